package moment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/monomial"
)

// maxAtoms limits the rank that is searched for.
const maxAtoms = 64

// factor is a pivoted Cholesky factor of the moment matrix. Its rows are the
// pivots and their border: the products of a pivot and a pivot variable. The
// other variables are affine in those, and need no border of their own.
type factor struct {
	moments
	tolerance float64
	rows      []*row
	byName    map[string]*row
	pivots    []*row
	// variables holds the row of each of z.Vars(), or nil for an unused one.
	variables []*row
	// axes holds the places in z.Vars() of the variables that are pivots.
	axes []int
	// least is the smallest pivot, relative to its diagonal.
	least float64
}

// row is one monomial's row of the factor.
type row struct {
	monomial monomial.Monomial
	entries  []float64
	// residual is the part of the diagonal that the pivots leave unexplained.
	// It is judged against scale.
	residual, scale float64
	// unchecked marks a variable whose square is unknown.
	unchecked bool
	// shallow marks a variable whose fourth power is unknown, which as a pivot
	// would have no border.
	shallow bool
	// distant marks a variable whose product with a pivot is unknown.
	distant bool
}

func (r *row) relative() float64 { return r.residual / r.scale }

// flatFactor factors the moment matrix degree by degree, until a degree brings
// no pivot above the tolerance. It reports false if the moments run out first.
func flatFactor(m moments, tolerance float64) (*factor, bool) {
	f := &factor{moments: m, tolerance: tolerance, byName: make(map[string]*row), least: 1}
	one, _ := f.add(nil)
	f.pivot(one)

	vars, used := m.z.Vars(), m.z.Trim().Vars()
	f.variables = make([]*row, len(vars))
	for i, v := range vars {
		if _, ok := slices.BinarySearchFunc(used, v, monomial.Compare); !ok {
			continue
		}
		var ok bool
		if f.variables[i], ok = f.add(monomial.Monomial{{Var: v, Exp: 1}}); !ok {
			return nil, false
		}
	}
	for done := 1; ; {
		if !f.pivotAll() || !f.glue() {
			return nil, false
		}
		if done == len(f.pivots) {
			return f, done == 1 || !slices.ContainsFunc(f.rows, func(r *row) bool { return r.unchecked })
		}
		if done == 1 {
			for i, r := range f.variables {
				if slices.Contains(f.pivots, r) {
					f.axes = append(f.axes, i)
				}
			}
		}
		for _, p := range f.pivots[done:] {
			for _, i := range f.axes {
				if r, ok := f.add(times(p.monomial, vars[i])); !ok || r.unchecked {
					return nil, false
				}
			}
		}
		done = len(f.pivots)
	}
}

// times returns m·v, with its variables sorted as they are in m.
func times(m monomial.Monomial, v monomial.Var) monomial.Monomial {
	m = slices.Clone(m)
	i, ok := slices.BinarySearchFunc(m, v, func(p monomial.Power, v monomial.Var) int { return monomial.Compare(p.Var, v) })
	if !ok {
		m = slices.Insert(m, i, monomial.Power{Var: v})
	}
	m[i].Exp++
	return m
}

// add returns the row of m, and reports whether its moments are known.
func (f *factor) add(m monomial.Monomial) (*row, bool) {
	name := m.String()
	if r := f.byName[name]; r != nil {
		return r, true
	}
	square, known := f.at(m, m)
	r := &row{monomial: m, residual: square, scale: max(square, 1), unchecked: !known}
	if !known && f.parities.vanishes(m, f.z.Vars()) {
		return nil, false // a mean of 0 by symmetry says nothing of the atoms
	}
	if m.Degree() == 1 {
		_, deep := f.at(m, m, m, m)
		r.shallow = !deep
	}
	for k := range f.pivots {
		if !f.eliminate(r, k) {
			return nil, false
		}
	}
	f.rows, f.byName[name] = append(f.rows, r), r
	return r, true
}

// eliminate appends entry k to r.
func (f *factor) eliminate(r *row, k int) bool {
	p := f.pivots[k]
	cross, ok := f.at(r.monomial, p.monomial)
	if !ok {
		// A row that is already explained has no part along a later pivot.
		r.entries = append(r.entries, 0)
		explained := !r.unchecked && r.relative() <= f.tolerance
		r.distant = r.distant || !explained && !r.unchecked && k > 0 && r.monomial.Degree() == 1
		return explained || r.distant
	}
	e := (cross - floats.Dot(r.entries, p.entries[:k])) / p.entries[k]
	r.entries = append(r.entries, e)
	if !r.unchecked {
		r.residual -= e * e
	}
	return true
}

// pivotAll takes the largest residual as a pivot until none is over the tolerance.
func (f *factor) pivotAll() bool {
	for {
		p := f.rows[0]
		for _, r := range f.rows {
			if !r.shallow && !r.distant && r.relative() > p.relative() {
				p = r
			}
		}
		if p.relative() <= f.tolerance {
			return !slices.ContainsFunc(f.rows, func(r *row) bool { return !r.distant && r.relative() > f.tolerance })
		}
		if len(f.pivots) == maxAtoms || !f.pivot(p) {
			return false
		}
	}
}

func (f *factor) pivot(p *row) bool {
	f.least = min(f.least, p.relative())
	p.entries, p.residual = append(p.entries, math.Sqrt(p.residual)), 0
	for _, earlier := range f.pivots {
		earlier.entries = append(earlier.entries, 0)
	}
	f.pivots = append(f.pivots, p)
	for _, r := range f.rows {
		if k := len(f.pivots) - 1; len(r.entries) == k && !f.eliminate(r, k) {
			return false
		}
	}
	return true
}

// gap returns the ratio of the smallest pivot to the largest residual.
func (f *factor) gap() float64 {
	noise := noiseFloor
	for _, r := range f.rows {
		noise = max(noise, math.Abs(r.relative()))
	}
	return f.least / noise
}
