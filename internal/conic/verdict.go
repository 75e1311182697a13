package conic

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// Clearance is the least share of its terms that a ray's objective must have, to stand clear
// of rounding errors.
const Clearance = 1e-11

// SignificantDot returns sign·aᵀb, and whether it is positive beyond doubt.
func SignificantDot(a, b []float64, sign float64) (float64, bool) {
	terms := 0.0
	for i, value := range a {
		terms += math.Abs(value * b[i])
	}
	sum := sign * dense.Dot(a, b[:len(a)])
	return sum, sum > Clearance*terms
}

// Conclude gives sol a status that has no objective, and its ray's residual.
func Conclude(sol *solverio.Solution, status solverio.Status, residual float64) *solverio.Solution {
	sol.Status, sol.Stop, sol.Reason, sol.Primal, sol.Dual = status, solverio.NoStop, "", math.NaN(), math.NaN()
	if sol.PrimalResidual, sol.DualResidual, sol.Gap = residual, 0, 0; status == solverio.Infeasible {
		sol.PrimalResidual, sol.DualResidual = 0, residual
	}
	return sol
}

// Infeasible returns the verdict that the ray y of the equilibrated problem p gives on the
// problem as given, or nil unless it rules out every point of p smaller than 1/limit.
func (d *Data) Infeasible(p *solverio.Problem, y []float64, limit float64) *solverio.Solution {
	rise, ok := SignificantDot(p.B, y, 1)
	if !ok {
		return nil
	}
	sol := NewSolution(p)
	dense.ScaleTo(sol.Y, 1/rise, y)
	p.At.MulVec(sol.Z, sol.Y)
	dense.Scale(-1, sol.Z)
	d.Cone.ScaleOffDiagonal(sol.Z, 0.5)
	residual := max(dense.NormInf(sol.Z[:d.Free]), new(Spectra).Outside(p.Cone, sol.Z))
	if clear(sol.Z[:d.Free]); !(residual <= limit) {
		return nil
	}
	d.Unscale(sol, 0, 1/d.PrimalUnit)
	return Conclude(sol, solverio.Infeasible, residual)
}

// Unbounded is Infeasible for a ray x along which the objective falls.
func (d *Data) Unbounded(p *solverio.Problem, x []float64, limit float64) *solverio.Solution {
	fall, ok := SignificantDot(p.C, x, -1)
	if !ok {
		return nil
	}
	sol := NewSolution(p)
	dense.ScaleTo(sol.X, 1/fall, x)
	residual := LargestResidual(p, sol.X, 0)
	if !(residual <= limit && new(Spectra).Outside(p.Cone, sol.X) <= limit) {
		return nil
	}
	d.Unscale(sol, 1/d.DualUnit, 0)
	return Conclude(sol, solverio.Unbounded, residual)
}

// RayError returns the error of sol's ray when only the rows of p are scaled. work has the length of X.
func RayError(p *solverio.Problem, sol *solverio.Solution, work []float64) float64 {
	var side, violation float64
	copy(work, sol.Z)
	layout.Cone(p.Cone).ScaleOffDiagonal(work, 2)
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		if size := dense.NormInf(values); size > 0 {
			side, violation = max(side, math.Abs(b)/size), max(violation, math.Abs(dense.SparseDot(rows, values, sol.X))/size)
		}
		for e, k := range rows {
			work[k] += sol.Y[i] * values[e]
		}
	}
	if sol.Status == solverio.Unbounded {
		return violation * dense.NormInf(p.C)
	}
	return dense.NormInf(work) * side
}
