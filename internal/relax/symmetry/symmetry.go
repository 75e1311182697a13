package symmetry

import (
	"maps"
	"math"
	"runtime"
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Symmetry is the reduction of one plan's SDP. It is immutable.
type Symmetry struct {
	// Rows and Cone are those of the reduced SDP.
	Rows int
	Cone solverio.Cone

	whole layout.Cone
	// rows and columns hold each one's orbit, counted from 1 with its sign. The orbits of the
	// scalars come first, and are the first columns of the reduced SDP.
	rows, columns []int32
	// members lists the rows of each orbit, and sizes counts the columns of each.
	members    [][]int32
	sizes      []float64
	components []component
	// images holds the value of each orbit of columns, as a form in the reduced SDP's.
	images [][]entry
}

const (
	// An SDP of fewer than leastRows is solved before its symmetry would repay its cost.
	leastRows = 40
	// Up to manyRows, a third of the rows is worth losing. Past that, the first-order solver gains
	// more from rows that share no entry, unless most of them go.
	manyRows = 2000
	// noise is the share of a coefficient that rounding may have left in the place of a zero.
	noise = 1e-13
)

// Find returns the Symmetry of p, or nil if it has none worth using.
func Find(p *plan.Plan) *Symmetry {
	most := 2 * len(p.B) / 3
	if len(p.B) > manyRows {
		most = len(p.B) / 3
	}
	if p.NoReduce || len(p.B) < leastRows {
		return nil
	}
	la := dense.NewContext(runtime.GOMAXPROCS(0))
	columns, rows := refine(p, la, most)
	if rows == nil {
		return nil
	}
	s := &Symmetry{whole: layout.Cone(p.Cone), components: split(layout.Cone(p.Cone), la, columns)}
	s.rows, s.Rows = number(rows)
	s.members = make([][]int32, s.Rows)
	for r, orbit := range s.rows {
		if orbit != 0 {
			s.members[abs(orbit)-1] = append(s.members[abs(orbit)-1], int32(r))
		}
	}
	var count int
	s.columns, count = number(columns)
	s.sizes = make([]float64, count+1)
	for _, orbit := range s.columns {
		s.sizes[abs(orbit)]++
	}
	_, s.Cone.Free = number(columns[:p.Cone.Free])
	_, s.Cone.Nonneg = number(columns[p.Cone.Free:s.whole.Scalars()])
	for _, c := range s.components {
		s.Cone.PSD = append(s.Cone.PSD, c.v.Rows)
	}
	s.images = s.findImages()
	return s
}

func abs(orbit int32) int32 { return max(orbit, -orbit) }

func sign(orbit int32) float64 { return float64(max(min(orbit, 1), -1)) }

// Reduced is a scaled SDP of the plan, reduced.
type Reduced struct {
	solverio.Problem
	symmetry *Symmetry
	// These factors make the scale the same within each orbit.
	rowFactor, columnFactor []float64
}

// Reduce reduces p, whose rows and columns are the plan's times 2 to the given exponents.
func (s *Symmetry) Reduce(p *solverio.Problem, rowExp, colExp []int16) *Reduced {
	r := &Reduced{symmetry: s, rowFactor: make([]float64, len(p.B)), columnFactor: s.evenColumns(colExp)}
	r.Cone, r.Offset, r.At = s.Cone, p.Offset, csc.Matrix{Rows: s.Cone.Len(), Cols: s.Rows, ColPtr: []int32{0}}
	// A form that is constant on the orbits is known by its sum over each.
	sums, form := make([]float64, len(s.sizes)), make([]float64, s.Cone.Len())
	reduce := func() (largest float64) {
		clear(form)
		for orbit, sum := range sums {
			for k := 0; sum != 0 && k < len(s.images[orbit]); k++ {
				form[s.images[orbit][k].column] += sum * s.images[orbit][k].value
			}
		}
		clear(sums)
		return dense.NormInf(form)
	}
	add := func(column int32, value float64) {
		sums[abs(s.columns[column])] += sign(s.columns[column]) * value * r.columnFactor[column]
	}
	for _, members := range s.members {
		side := 0.0
		for _, row := range members {
			r.rowFactor[row] = math.Ldexp(sign(s.rows[row])/float64(len(members)), int(rowExp[members[0]]-rowExp[row]))
			side += r.rowFactor[row] * p.B[row]
		}
		// All the rows of an orbit have the same sums.
		columns, values := p.At.Column(int(members[0]))
		for k, column := range columns {
			add(column, sign(s.rows[members[0]])*values[k])
		}
		least := noise * reduce()
		for column, value := range form {
			if math.Abs(value) > least {
				r.At.RowIdx, r.At.Values = append(r.At.RowIdx, int32(column)), append(r.At.Values, value)
			}
		}
		r.At.ColPtr, r.B = append(r.At.ColPtr, int32(len(r.At.RowIdx))), append(r.B, side)
	}
	for column, cost := range p.C {
		add(int32(column), cost)
	}
	reduce()
	r.C = form
	return r
}

// evenColumns returns the factors that give each column the scale of the first of its orbit.
func (s *Symmetry) evenColumns(exp []int16) []float64 {
	first, factors := make(map[int32]int16), make([]float64, len(exp))
	target := func(column int) int {
		orbit := abs(s.columns[column])
		if _, ok := first[orbit]; !ok {
			first[orbit] = exp[column]
		}
		return int(first[orbit])
	}
	for column := range s.whole.Scalars() {
		factors[column] = math.Ldexp(1, target(column)-int(exp[column]))
	}
	for b := range s.whole.Blocks() {
		halves := make([]int, b.Order)
		for j := range halves {
			halves[j] = target(b.At(j, j)) / 2
			for i, half := range halves[:j+1] {
				factors[b.At(i, j)] = math.Ldexp(1, half+halves[j]-int(exp[b.At(i, j)]))
			}
		}
	}
	return factors
}

// An entry is a coefficient of a column of the reduced SDP.
type entry struct {
	column int
	value  float64
}

func (s *Symmetry) findImages() [][]entry {
	images := make([][]entry, len(s.sizes))
	scalars := s.Cone.Free + s.Cone.Nonneg
	for column := range scalars {
		images[column+1] = []entry{{column, 1}}
	}
	first := scalars
	for _, c := range s.components {
		// at lists the rows of V that are not zero at each element.
		at, sums := make([][]entry, c.v.Cols), make(map[[2]int32]float64)
		for k := range c.v.Rows {
			for i, value := range c.v.Row(k) {
				if value != 0 {
					at[i] = append(at[i], entry{k, value})
				}
			}
		}
		for j := range at {
			for i := 0; i <= j && at[j] != nil; i++ {
				orbit := s.columns[c.block.At(i, j)]
				if at[i] == nil || orbit == 0 {
					continue
				}
				for _, a := range at[i] {
					for _, b := range at[j] {
						sums[[2]int32{abs(orbit), int32(layout.Packed(a.column, b.column))}] += sign(orbit) * a.value * b.value
					}
				}
			}
		}
		for _, key := range slices.SortedFunc(maps.Keys(sums), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }) {
			if orbit := key[0]; math.Abs(sums[key]) > noise {
				images[orbit] = append(images[orbit], entry{first + int(key[1]), sums[key] / s.sizes[orbit]})
			}
		}
		first += layout.Triangle(c.v.Rows)
	}
	return images
}

// Lift returns a solution of r as one of the whole SDP, but for its Z.
func (r *Reduced) Lift(reduced *solverio.Solution) *solverio.Solution {
	s, sol := r.symmetry, *reduced
	point := func(x []float64) []float64 {
		if len(x) != len(r.C) {
			return nil
		}
		values := make([]float64, len(s.images))
		for orbit, image := range s.images {
			for _, e := range image {
				values[orbit] += e.value * x[e.column]
			}
		}
		whole := slices.Clone(r.columnFactor)
		for column, orbit := range s.columns {
			whole[column] *= sign(orbit) * values[abs(orbit)]
		}
		return whole
	}
	if sol.X, sol.Interior, sol.Y, sol.Z = point(reduced.X), point(reduced.Interior), nil, nil; len(reduced.Y) == len(r.B) {
		sol.Y = slices.Clone(r.rowFactor)
		for row, orbit := range s.rows {
			if orbit != 0 {
				sol.Y[row] *= reduced.Y[abs(orbit)-1]
			}
		}
	}
	return &sol
}
