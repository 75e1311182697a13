package conic

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// NewSolution returns a point of p that is all zeros.
func NewSolution(p *solverio.Problem) *solverio.Solution {
	return &solverio.Solution{X: make([]float64, len(p.C)), Y: make([]float64, len(p.B)), Z: make([]float64, len(p.C))}
}

// Measure sets the objectives and the three relative errors of sol from p alone, and returns the
// largest error. Package solverio/ipm defines them. work has the length of X.
func Measure(p *solverio.Problem, sol *solverio.Solution, work []float64) float64 {
	copy(work, sol.Z)
	layout.Cone(p.Cone).ScaleOffDiagonal(work, 2)
	complementarity, normZ := dense.Dot(sol.X, work), dense.NormInf(work)
	floats.SubTo(work, p.C, work)
	var primalResidual, primalEffect float64
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		r := b - dense.SparseDot(rows, values, sol.X)
		primalResidual, primalEffect = max(primalResidual, math.Abs(r)), primalEffect+sol.Y[i]*r
		for e, k := range rows {
			work[k] -= sol.Y[i] * values[e]
		}
	}
	primal, dual := dense.Dot(p.C, sol.X), dense.Dot(p.B, sol.Y)
	sol.Primal, sol.Dual = primal+p.Offset, dual+p.Offset
	sol.PrimalResidual = primalResidual / (1 + dense.NormInf(p.B))
	sol.DualResidual = dense.NormInf(work) / (1 + max(dense.NormInf(p.C), normZ))
	sol.Gap = max(math.Abs(primal-dual), complementarity, math.Abs(primalEffect), math.Abs(dense.Dot(sol.X, work))) /
		max(1, min(math.Abs(primal), math.Abs(sol.Primal)))
	return max(sol.PrimalResidual, sol.DualResidual, sol.Gap)
}

// LargestResidual returns ‖share·B − A·x‖∞.
func LargestResidual(p *solverio.Problem, x []float64, share float64) (largest float64) {
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		largest = max(largest, math.Abs(share*b-dense.SparseDot(rows, values, x)))
	}
	return largest
}

// HoldsByRow reports whether the residual of each row of A·x = share·B is within the given
// share of its own terms, where each element of x counts with the given size. Unlike a norm,
// that does not depend on the units.
func HoldsByRow(p *solverio.Problem, x, sizes []float64, share, tolerance float64) bool {
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		terms := math.Abs(share * b)
		for e, k := range rows {
			terms += math.Abs(values[e] * sizes[k])
		}
		if !(math.Abs(share*b-dense.SparseDot(rows, values, x)) <= tolerance*terms) {
			return false
		}
	}
	return true
}

// Sizes sets dst to the natural size of each element of x, and returns it. That is
// √(X[i,i]·X[j,j]) in a matrix, the norm of a second-order cone's part, and |x| elsewhere,
// with 0 for a scalar or a diagonal entry that is negative in its cone.
func Sizes(dst []float64, cone solverio.Cone, x []float64) []float64 {
	for k, value := range x[:cone.Free+cone.Nonneg] {
		if dst[k] = math.Abs(value); k >= cone.Free && value < 0 {
			dst[k] = 0
		}
	}
	for b := range layout.Cone(cone).Blocks() {
		part := b.Of(dst)
		if b.Kind != layout.PSD {
			clear(part)
			floats.AddConst(dense.NormInf(b.Of(x)), part)
			continue
		}
		// The last column holds the roots of the diagonal until its own turn.
		roots := part[len(part)-b.Order:]
		for i := range roots {
			roots[i] = math.Sqrt(max(x[b.At(i, i)], 0))
		}
		for j := range b.Order {
			dense.ScaleTo(part[:j+1], roots[j], roots)
			part = part[j+1:]
		}
	}
	return dst
}

// Spectra finds how far a vector lies outside a cone. The zero value works, and keeps its workspace.
type Spectra struct {
	la             dense.Context
	matrix, values []float64
}

// Deficit returns how far below zero the least eigenvalue of a matrix lies, given its triangle
// with the entries off the diagonal divided by off. It is NaN if that cannot be found.
func (s *Spectra) Deficit(n int, packed []float64, off float64) float64 {
	if len(s.values) < n {
		s.matrix, s.values = make([]float64, n*n), make([]float64, n)
	}
	m := dense.Of(n, n, s.matrix[:n*n])
	unpack := func() {
		for j := range n {
			dense.ScaleTo(m.Row(j)[:j], off, packed[layout.Triangle(j):])
			m.Set(j, j, packed[layout.Packed(j, j)])
		}
	}
	if unpack(); s.la.Cholesky(m) {
		return 0
	}
	if unpack(); !s.la.Eigen(m, s.values[:n], dense.Matrix{}) {
		return math.NaN()
	}
	return max(0, -s.values[0])
}

// Outside returns the least t ≥ 0 that puts x + t·I in a cone with no second-order part, or NaN.
func (s *Spectra) Outside(cone solverio.Cone, x []float64) (t float64) {
	for _, value := range x[cone.Free:][:cone.Nonneg] {
		t = max(t, -value)
	}
	for b := range layout.Cone(cone).Blocks() {
		t = max(t, s.Deficit(b.Order, b.Of(x), 1))
	}
	return t
}
