package check

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/reduce"
	"github.com/sosgen/sosgen/solverio"
)

// negligible is the relative size below which a term is taken for a zero that
// the solver has only approached.
const negligible = 1e-6

// Noise returns the columns of pt that should be exactly zero for it to hold far
// out and at the origin too, and the leading columns that are negligible with them.
//
// Where constraints force a polynomial's highest or lowest terms to vanish, a
// solver leaves them tiny, with either sign. They are within any tolerance on a
// box, yet in the end they outweigh all else. pt must be the last of Feasible.
func (c *Checker) Noise(p *solverio.Problem, pt *Point) (columns, leaders []int32) {
	c.setRows(p, pt)
	for k := range c.plan.Identities {
		id, weight := &c.plan.Identities[k], c.now
		size := func(r int) float64 { return weight[r] * max(c.terms[r], math.Abs(p.B[r])) }
		least, known := 0.0, false
		for r := id.First; r < id.End; r++ {
			least, known = max(least, negligible*size(r)), known || p.B[r] != 0
		}
		if !known && least < negligible*negligible {
			// The whole identity has vanished.
			least = negligible
		}
		var outside func(r int) bool
		for r := id.First; r < id.End; r++ {
			if p.B[r] != 0 || size(r) >= least || math.Abs(pt.rows[r]) <= 1e-4*c.terms[r] {
				continue
			}
			if outside == nil {
				outside = c.beyond(k, func(r int) bool { return size(r) >= least || p.B[r] != 0 })
			}
			if outside(r) {
				index, _ := p.At.Column(r)
				columns = append(columns, index...)
			}
		}
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)
	leaders = c.leadersOf(columns, pt.X)
	return slices.DeleteFunc(columns, func(column int32) bool { return !(math.Abs(pt.X[column]) < 10*negligible) }), leaders
}

// beyond returns a test of whether a row of identity k can outweigh all the rows
// that matter: near the origin or, if the domain is not bounded, far out.
func (c *Checker) beyond(k int, matters func(r int) bool) func(r int) bool {
	id := &c.plan.Identities[k]
	// A span holds the lowest and highest degree of some rows that matter.
	type span struct{ lo, hi float64 }
	widen := func(s *span, degree float64) { s.lo, s.hi = min(s.lo, degree), max(s.hi, degree) }
	all := span{math.Inf(1), 0}
	powers := slices.Repeat([]span{all}, len(id.Basis.Vars()))
	axes := slices.Clone(powers)
	for r := id.First; r < id.End; r++ {
		if !matters(r) {
			continue
		}
		widen(&all, c.degree[r])
		for _, f := range c.factors(r) {
			if widen(&powers[f.Index], float64(f.Exp)); len(c.factors(r)) == 1 {
				widen(&axes[f.Index], c.degree[r])
			}
		}
	}
	// Once the widths have shrunk, the rest of the domain is far out.
	shrunk := c.first[id.End-1]/c.first[id.First] > c.now[id.End-1]/c.now[id.First]
	bounded := c.scaler.Bounded(k) && !shrunk
	return func(r int) bool {
		factors, degree := c.factors(r), c.degree[r]
		higher, lower := degree > all.hi, degree < all.lo
		for _, f := range factors {
			higher = higher || float64(f.Exp) > powers[f.Index].hi
		}
		if len(factors) == 1 {
			axis := axes[factors[0].Index]
			higher, lower = higher || degree > axis.hi, lower || all.lo > 0 && degree < axis.lo
		}
		return higher && !bounded || lower && !c.lifted[k]
	}
}

// leadersOf returns the negligible leading columns of the sorted columns: each
// itself or, for an entry of a PSD matrix, the smaller of its two diagonals.
func (c *Checker) leadersOf(columns []int32, x []float64) (leaders []int32) {
	first, blocks := c.plan.Cone.Free+c.plan.Cone.Nonneg, c.plan.Cone.PSD
	for _, column := range columns {
		leader := int(column)
		if leader >= first {
			for leader >= first+plan.Triangle(blocks[0]) {
				first, blocks = first+plan.Triangle(blocks[0]), blocks[1:]
			}
			a, b := plan.Unpack(leader - first)
			if leader = first + plan.Packed(a, a); x[first+plan.Packed(b, b)] < x[leader] {
				leader = first + plan.Packed(b, b)
			}
		}
		if math.Abs(x[leader]) < 10*negligible {
			leaders = append(leaders, int32(leader))
		}
	}
	slices.Sort(leaders)
	return slices.Compact(leaders)
}

// Without returns a copy of x with the given columns at zero, and with each
// diagonal entry of a matrix its row and column.
func (c *Checker) Without(x []float64, columns []int32) []float64 {
	x = slices.Clone(x)
	for _, column := range columns {
		x[column] = 0
	}
	c.drop(x, 0)
	return x
}

// Face is an SDP with some variables fixed at zero and left out.
type Face struct {
	Problem solverio.Problem
	// from holds the original column of each of its own.
	from    []int32
	columns int
}

// NewFace returns p with the given leading columns at zero, and all that follows
// from that.
func NewFace(p *solverio.Problem, zero []int32) *Face {
	at := csc.Matrix{Rows: p.At.Rows, ColPtr: []int32{0}}
	appendRow := func(m *csc.Matrix) { m.ColPtr, m.Cols = append(m.ColPtr, int32(len(m.RowIdx))), m.Cols+1 }
	for r := range p.B {
		columns, values := p.At.Column(r)
		for k, value := range values {
			if value != 0 {
				at.RowIdx, at.Values = append(at.RowIdx, columns[k]), append(at.Values, value)
			}
		}
		appendRow(&at)
	}
	for _, column := range zero {
		at.RowIdx, at.Values = append(at.RowIdx, column), append(at.Values, 1)
		appendRow(&at)
	}
	b := append(slices.Clone(p.B), make([]float64, len(zero))...)
	kept := reduce.Reduce(reduce.Input{At: &at, B: b, C: p.C, Cone: p.Cone})

	f := &Face{columns: len(p.C)}
	f.setColumns(p.Cone, kept)
	to := make([]int32, len(p.C))
	for k, column := range f.from {
		to[column], f.Problem.C = int32(k)+1, append(f.Problem.C, p.C[column])
	}
	m := &f.Problem.At
	*m, f.Problem.Offset = csc.Matrix{Rows: len(f.from), ColPtr: []int32{0}}, p.Offset
	value := make([]float64, len(f.from))
	for _, r := range kept.Rows {
		start := len(m.RowIdx)
		columns, values := at.Column(int(r))
		for k, column := range columns {
			if to[column] > 0 {
				m.RowIdx, value[to[column]-1] = append(m.RowIdx, to[column]-1), values[k]
			}
		}
		slices.Sort(m.RowIdx[start:])
		for _, column := range m.RowIdx[start:] {
			m.Values = append(m.Values, value[column])
		}
		appendRow(m)
		f.Problem.B = append(f.Problem.B, b[r])
	}
	return f
}

func (f *Face) setColumns(cone solverio.Cone, kept reduce.Result) {
	f.Problem.Cone = solverio.Cone{Free: len(kept.Free), Nonneg: len(kept.Nonneg)}
	f.from = slices.Clone(kept.Free)
	for _, k := range kept.Nonneg {
		f.from = append(f.from, int32(cone.Free)+k)
	}
	first, block := cone.Free+cone.Nonneg, 0
	for _, part := range kept.Parts {
		for ; block < part.Block; block++ {
			first += plan.Triangle(cone.PSD[block])
		}
		f.Problem.Cone.PSD = append(f.Problem.Cone.PSD, len(part.Elements))
		for b, eb := range part.Elements {
			for _, ea := range part.Elements[:b+1] {
				f.from = append(f.from, int32(first+plan.Packed(int(ea), int(eb))))
			}
		}
	}
}

// Lift returns a point of the face as one of the whole SDP.
func (f *Face) Lift(x []float64) []float64 {
	whole := make([]float64, f.columns)
	for k, column := range f.from {
		whole[column] = x[k]
	}
	return whole
}
