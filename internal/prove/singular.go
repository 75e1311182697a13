package prove

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/internal/rational"
)

// singular returns an exact solution near p on the edge of the cone, or nil. It
// gives up at most the share loss of the objective at p.
//
// When every solution has singular Gram matrices, rounding leaves the cone unless
// it keeps their kernels. Those often have bases of simple fractions, which are
// guessed and imposed as extra rows. Failing that, the point itself may be made
// of simple fractions.
func (s *searcher) singular(p *estimate, loss float64) []*big.Rat {
	if s.singularWork <= 0 {
		return nil
	}
	tolerances := []float64{1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-9}
	spectra, top := s.spectra(p)
	tried := map[string]bool{"": true}
	for _, small := range []float64{1e-11, 1e-9, 1e-7, 1e-5, 1e-3} {
		for _, tolerance := range tolerances {
			rows, key := guessKernels(spectra, small*top, tolerance)
			if tried[key] {
				continue
			}
			tried[key] = true
			if x := p.round(fineBits); s.attempt(p, x, rows) && s.loss(p, x) <= loss {
				return x
			}
		}
	}
	for _, tolerance := range tolerances {
		x := p.round(fineBits)
		for u := range x {
			if p.role[u] != objective {
				x[u] = simplest(p.X[u], tolerance*p.Unit[u])
			}
		}
		if s.attempt(p, x, nil) && s.loss(p, x) <= loss {
			return x
		}
	}
	return nil
}

// attempt projects x, and reports whether it then lies in the cone. Wrong guesses
// make long numbers, so each attempt gets only a part of the work that is left.
func (s *searcher) attempt(p *estimate, x []*big.Rat, extra []row) bool {
	a := rational.NewArith(s.ctx, min(s.singularWork/4, 2e8+2e5*int64(s.size)))
	ok, err := func() (ok bool, err error) {
		defer rational.Catch(&err)
		return s.project(a, p, x, extra) == nil && s.inCone(x, a.IsPSD), nil
	}()
	if s.singularWork -= a.Spent(); err != nil {
		s.note(errBoundary)
	}
	return ok
}

// loss returns how far the objective at x is from that at p, relative to its size
// or, near zero, to that of its terms.
func (s *system) loss(p *estimate, x []*big.Rat) float64 {
	before, unit := float(cmp.Or(s.goal.constant, zero)), 0.0
	for _, t := range s.goal.terms {
		before += float(t.coef) * p.X[t.unknown]
		unit = max(unit, math.Abs(float(t.coef)*p.Unit[t.unknown]))
	}
	if unit == 0 {
		return 0
	}
	return math.Abs(float(s.goal.at(s.Arith, x))-before) / max(math.Abs(before), min(unit, 1))
}

// A spectrum is the eigendecomposition of a Gram matrix in the scaled units.
type spectrum struct {
	gram
	// live lists the rows that are not fixed at zero, and scale has the root of the
	// unit of each one's diagonal entry.
	live    []int
	scale   []float64
	values  []float64
	vectors mat.Dense
}

// spectra also returns the size beside which an eigenvalue is small.
func (s *system) spectra(p *estimate) (spectra []spectrum, top float64) {
	top = 1
	for _, g := range s.grams {
		sp := spectrum{gram: g}
		for i := range g.order {
			if u := g.at(i, i); u != fixed {
				sp.live, sp.scale = append(sp.live, i), append(sp.scale, math.Sqrt(cmp.Or(p.Unit[u], 1)))
			}
		}
		if len(sp.live) == 0 {
			continue
		}
		q := mat.NewSymDense(len(sp.live), nil)
		for a, i := range sp.live {
			for b, j := range sp.live[:a+1] {
				if u := g.at(i, j); u != fixed {
					q.SetSym(a, b, p.X[u]/sp.scale[a]/sp.scale[b])
				}
			}
		}
		var eigen mat.EigenSym
		if eigen.Factorize(q, true) {
			sp.values = eigen.Values(nil)
			eigen.VectorsTo(&sp.vectors)
			spectra, top = append(spectra, sp), max(top, slices.Max(sp.values))
		}
	}
	return spectra, top
}

// guessKernels returns the rows that impose a kernel on each Gram matrix, and a
// key that tells one guess from another. Both are empty if there is no guess.
func guessKernels(spectra []spectrum, small, tolerance float64) (rows []row, key string) {
	var b strings.Builder
	for k := range spectra {
		kernel, ok := spectra[k].kernel(small, tolerance)
		if !ok {
			return nil, ""
		}
		for _, v := range kernel {
			rows = append(rows, spectra[k].annihilate(v)...)
			fmt.Fprint(&b, k, v)
		}
	}
	return rows, b.String()
}

// kernel returns vectors of simple fractions, in the user's units, that span
// about the same space as the eigenvectors with values up to small. It reports
// false if a fraction is no simpler than any number has within the tolerance.
func (sp *spectrum) kernel(small, tolerance float64) ([][]*big.Rat, bool) {
	var basis [][]float64
	for k, value := range sp.values {
		if value <= small {
			basis = append(basis, mat.Col(nil, k, &sp.vectors))
		}
	}
	// The reduced echelon form of a rational space is rational.
	pivots := make([]int, len(basis))
	for k, v := range basis {
		for j := range v {
			if math.Abs(v[j]) > math.Abs(v[pivots[k]]) {
				pivots[k] = j
			}
		}
		floats.Scale(1/v[pivots[k]], v)
		for other, w := range basis {
			if other != k {
				floats.AddScaled(w, -w[pivots[k]], v)
			}
		}
	}
	kernel := make([][]*big.Rat, len(basis))
	for k, v := range basis {
		for j := range v {
			unit := sp.scale[pivots[k]] / sp.scale[j]
			x := simplest(v[j]*unit, tolerance*unit)
			if q, _ := x.Denom().Float64(); q > 1 && q*q*tolerance*unit > 1 {
				return nil, false
			}
			kernel[k] = append(kernel[k], x)
		}
	}
	return kernel, true
}

// annihilate returns the rows that say Q·v = 0.
func (sp *spectrum) annihilate(v []*big.Rat) []row {
	rows := make([]row, len(sp.live))
	for a, i := range sp.live {
		for b, j := range sp.live {
			if u := sp.at(i, j); u != fixed && v[b].Sign() != 0 {
				rows[a].terms = append(rows[a].terms, term{u, v[b]})
			}
		}
		slices.SortFunc(rows[a].terms, byUnknown)
	}
	return rows
}
