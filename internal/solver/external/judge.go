package external

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/solverio"
)

const (
	// A certificate with the error e rules out equilibrated points smaller than 1/e.
	rayLimit = 1e-9
	// clearance is the least share of its terms that a certificate's objective
	// must have, to stand clear of rounding errors.
	clearance = 1e-11
)

// measure returns the point as an inaccurate solution of p, and its largest
// error. The errors are those of package ipm.
func measure(p *solverio.Problem, at point) (*solverio.Solution, float64) {
	rp, rd := floats.SubTo(make([]float64, len(p.B)), p.B, timesA(p, at.x)), timesAt(p, at.y)
	var xz, normZ float64
	for k, place := range places(p.Cone) {
		z := place.weight() * at.z[k]
		rd[k] = p.C[k] - rd[k] - z
		xz += at.x[k] * z
		normZ = max(normZ, math.Abs(z))
	}
	primal, dual := floats.Dot(p.C, at.x), floats.Dot(p.B, at.y)
	gap := max(math.Abs(primal-dual), xz, math.Abs(floats.Dot(at.y, rp)), math.Abs(floats.Dot(at.x, rd)))
	s := &solverio.Solution{
		Status: solverio.Inaccurate,
		X:      at.x, Y: at.y, Z: at.z,
		Primal: primal + p.Offset, Dual: dual + p.Offset,
		PrimalResidual: norm(rp) / (1 + norm(p.B)),
		DualResidual:   norm(rd) / (1 + max(norm(p.C), normZ)),
		Gap:            gap / max(1, min(math.Abs(primal), math.Abs(primal+p.Offset))),
	}
	return s, max(s.PrimalResidual, s.DualResidual, s.Gap)
}

// inCones reports whether x and z lie in their cones, but for rounding errors.
func inCones(c solverio.Cone, at point) bool {
	const rounding = 1e-12
	return outside(c, at.x) <= rounding*norm(at.x[c.Free:]) && outside(c, at.z) <= rounding*norm(at.z)
}

// infeasible returns the solution that y certifies, or nil if it does not. Like
// the other rays, y belongs to the scaled problem.
func (s *scaling) infeasible(y []float64) *solverio.Solution {
	p := s.scaled
	by, ok := clearDot(p.B, y)
	if !ok {
		return nil
	}
	at := newPoint(p)
	floats.ScaleTo(at.y, 1/by, y)
	aty := timesAt(p, at.y)
	for k, place := range places(p.Cone) {
		if k >= p.Cone.Free {
			at.z[k] = -aty[k] / place.weight()
		}
	}
	residual := max(norm(aty[:p.Cone.Free]), outside(p.Cone, at.z))
	if !(residual <= rayLimit) {
		return nil
	}
	sol := s.certificate(solverio.Infeasible, at)
	sol.DualResidual = residual
	return sol
}

// unbounded returns the solution that the ray x certifies, or nil if it does not.
func (s *scaling) unbounded(x []float64) *solverio.Solution {
	p := s.scaled
	at := newPoint(p)
	floats.ScaleTo(at.x, -1, x)
	fall, ok := clearDot(p.C, at.x)
	if !ok {
		return nil
	}
	floats.ScaleTo(at.x, 1/fall, x)
	residual := norm(timesA(p, at.x))
	if !(residual <= rayLimit && outside(p.Cone, at.x) <= rayLimit) {
		return nil
	}
	sol := s.certificate(solverio.Unbounded, at)
	sol.PrimalResidual = residual
	return sol
}

// certificate unscales a ray, keeping its objective at ±1.
func (s *scaling) certificate(status solverio.Status, at point) *solverio.Solution {
	at = s.undo(at)
	for _, v := range [][]float64{at.x, at.y, at.z} {
		floats.Scale(1/(s.primal*s.dual), v)
	}
	return &solverio.Solution{Status: status, X: at.x, Y: at.y, Z: at.z, Primal: math.NaN(), Dual: math.NaN()}
}

// clearDot returns aᵀb, and whether it is positive beyond doubt.
func clearDot(a, b []float64) (float64, bool) {
	terms := slices.Clone(a)
	floats.Mul(terms, b)
	sum := floats.Sum(terms)
	return sum, sum > clearance*floats.Norm(terms, 1)
}

func timesA(p *solverio.Problem, x []float64) []float64 {
	out := make([]float64, len(p.B))
	if len(out) > 0 {
		p.At.MulTransVec(out, x)
	}
	return out
}

func timesAt(p *solverio.Problem, y []float64) []float64 {
	out := make([]float64, len(p.C))
	if len(y) > 0 {
		p.At.MulVec(out, y)
	}
	return out
}
