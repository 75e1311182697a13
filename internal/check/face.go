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

// Noise returns the leading columns of pt that should be exactly zero for it to
// hold far out and at the origin too, in increasing order.
//
// Where constraints force a polynomial's highest or lowest terms to vanish, a
// solver leaves them tiny, with either sign. They are within any tolerance on a
// box, yet in the end they outweigh all else. pt must be the last of Feasible.
func (c *Checker) Noise(p *solverio.Problem, pt *Point) (columns []int32) {
	c.setRows(p, pt)
	for k := range c.plan.Identities {
		id, weight := &c.plan.Identities[k], c.weights[0]
		size := func(r int) float64 { return weight[r] * max(c.terms[r], math.Abs(p.B[r])) }
		least := 0.0
		for r := id.First; r < id.End; r++ {
			least = max(least, negligible*size(r))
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
	if columns == nil {
		return nil
	}
	slices.Sort(columns)
	return c.leadersOf(slices.Compact(columns), pt.X)
}

// beyond returns a test of whether a row of identity k can outweigh all the rows
// that matter: near the origin or, if the domain is not bounded, far out.
func (c *Checker) beyond(k int, matters func(r int) bool) func(r int) bool {
	id := &c.plan.Identities[k]
	lo, hi, highest := math.Inf(1), 0.0, make([]int32, len(id.Basis.Vars()))
	for r := id.First; r < id.End; r++ {
		if matters(r) {
			lo, hi = min(lo, c.degree[r]), max(hi, c.degree[r])
			for _, f := range id.Basis.Factors(int(c.plan.RowMonomial[r])) {
				highest[f.Index] = max(highest[f.Index], f.Exp)
			}
		}
	}
	// Once the widths have shrunk, the rest of the domain is far out.
	bounded := c.scaler.Bounded(k) && c.weights[1][id.End-1]/c.weights[1][id.First] <= c.weights[0][id.End-1]/c.weights[0][id.First]
	return func(r int) bool {
		higher := c.degree[r] > hi
		for _, f := range id.Basis.Factors(int(c.plan.RowMonomial[r])) {
			higher = higher || f.Exp > highest[f.Index]
		}
		return higher && !bounded || c.degree[r] < lo && !c.lifted[k]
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

// Without returns a copy of x with the given leading columns at zero, and with
// them their rows and columns in a matrix.
func (c *Checker) Without(x []float64, leaders []int32) []float64 {
	x = slices.Clone(x)
	for _, column := range leaders {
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
