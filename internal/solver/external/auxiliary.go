package external

import (
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// A program that diverges often stops before its iterate is a good certificate.
// The two problems here have bounded optima that are certificates. Each adds
// one nonnegative element t, just after the free ones.

// conflictProblem is min t subject to A x + t·(B − A·I) = B, which x = I and
// t = 1 satisfy strictly. If the minimum is positive, Y shows p infeasible.
func conflictProblem(p *solverio.Problem) *solverio.Problem {
	column, ones := make([]float64, len(p.B)), identity(p.Cone)
	for j, b := range p.B {
		rows, values := p.At.Column(j)
		column[j] = b - dense.SparseDot(rows, values, ones)
	}
	q := withElement(p, column)
	clear(q.C)
	q.C[p.Cone.Free] = 1
	return q
}

// rayProblem is min Cᵀx subject to A x = 0 and trace(x) + t = 1. If the minimum
// is negative, x is a ray of p.
func rayProblem(p *solverio.Problem) *solverio.Problem {
	q := withElement(p, make([]float64, len(p.B)))
	for k, v := range identity(q.Cone) {
		if v != 0 {
			q.At.RowIdx, q.At.Values = append(q.At.RowIdx, int32(k)), append(q.At.Values, v)
		}
	}
	q.At.Cols++
	q.At.ColPtr = append(q.At.ColPtr, int32(len(q.At.Values)))
	q.B = append(make([]float64, len(p.B)), 1)
	return q
}

// withElement returns p with the element t, whose coefficients are given.
func withElement(p *solverio.Problem, coefficients []float64) *solverio.Problem {
	t := p.Cone.Free
	q := &solverio.Problem{B: p.B, C: slices.Insert(slices.Clone(p.C), t, 0), Cone: p.Cone}
	q.Cone.Nonneg++
	q.At = csc.Matrix{Rows: len(q.C), Cols: len(q.B), ColPtr: []int32{0}}
	for j, v := range coefficients {
		rows, values := p.At.Column(j)
		split, _ := slices.BinarySearch(rows, int32(t))
		q.At.RowIdx = append(append(q.At.RowIdx, rows[:split]...), int32(t))
		for _, i := range rows[split:] {
			q.At.RowIdx = append(q.At.RowIdx, i+1)
		}
		q.At.Values = append(append(append(q.At.Values, values[:split]...), v), values[split:]...)
		q.At.ColPtr = append(q.At.ColPtr, int32(len(q.At.Values)))
	}
	return q
}

// withoutElement returns the part of an auxiliary problem's point that p has.
func withoutElement(p *solverio.Problem, at *solverio.Solution) *solverio.Solution {
	t := p.Cone.Free
	return &solverio.Solution{X: slices.Delete(at.X, t, t+1), Y: at.Y[:len(p.B)], Z: slices.Delete(at.Z, t, t+1)}
}

func identity(c solverio.Cone) []float64 {
	x := make([]float64, c.Len())
	for k := range layout.Cone(c).Leaders() {
		if k >= c.Free {
			x[k] = 1
		}
	}
	return x
}
