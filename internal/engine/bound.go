package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/plan"
)

// dualBound returns the lower bound on the objective that the dual point y/factor of the
// view gives, or −Inf.
//
// Where z = C − Aᵀy leaves its cone by d, the bound holds for points up to some times the
// size of x once as many times d·trace(X) is taken off. A far larger optimum arises when d hides a small negative term of
// z, as the 10⁻⁸ of x² ≥ 10⁻⁸ at x = 0, so there is no bound unless d is below each term.
func (s *search) dualBound(x, y []float64, factor float64) float64 {
	p := s.problem()
	// signed and terms are the part of z that significant multipliers make, and its size.
	z, signed, terms, top := s.scratch(0, len(p.C)), s.scratch(1, len(p.C)), s.scratch(2, len(p.C)), floats.Norm(y, math.Inf(1))
	// effect is that of the primal residual on the objective, and shows how far the solver is from its end.
	bound, doubt, effect := 0.0, 0.0, 0.0
	for r, multiplier := range y {
		columns, values := p.At.Column(r)
		residual := s.view.B[r]
		for k, column := range columns {
			// The rounding of z may hide a deficit.
			residual, doubt = residual-values[k]*x[column], doubt+ball.Unit*math.Abs(values[k]*multiplier*x[column])
			if z[column] -= values[k] * multiplier; math.Abs(multiplier) > significant*top {
				signed[column], terms[column] = signed[column]-values[k]*multiplier, terms[column]+math.Abs(values[k]*multiplier)
			}
		}
		bound, effect = bound+p.B[r]*multiplier, effect+residual*multiplier
	}
	floats.Add(z, s.view.C)
	worst, least := 0.0, dualError*max(floats.Norm(z, math.Inf(1)), floats.Norm(s.view.C, math.Inf(1)))
	account := func(column int, deficit float64) {
		if worst, doubt = max(worst, deficit), doubt+deficit*math.Abs(x[column]); column >= p.Cone.Free && signed[column] < 0 {
			least = min(least, resolved*terms[column])
		}
	}
	first := p.Cone.Free + p.Cone.Nonneg
	for column, value := range z[:first] {
		if column < p.Cone.Free {
			value = -math.Abs(value)
		}
		account(column, max(-value, 0))
	}
	for _, n := range p.Cone.PSD {
		deficit := s.spectra.deficit(n, z[first:])
		for i := range n {
			account(first+plan.Packed(i, i), deficit)
		}
		first += plan.Triangle(n)
	}
	if !(worst <= least) {
		return math.Inf(-1)
	}
	// The sum with the offset may cancel, and leave its rounding error.
	bound = (bound - growthAllowance*(doubt+math.Abs(effect))) / factor
	return bound + p.Offset - 0x1p-50*(math.Abs(bound)+math.Abs(p.Offset))
}

// spectra is the workspace of deficit.
type spectra struct {
	la           *dense.Context
	matrix, list []float64
}

// deficit returns how far below zero the least eigenvalue of a matrix lies, given the
// coefficients of its linear form, which are twice its entries off the diagonal.
func (w *spectra) deficit(n int, form []float64) float64 {
	if w.la == nil {
		w.la = dense.NewContext(1)
	}
	if len(w.list) < n {
		w.matrix, w.list = make([]float64, n*n), make([]float64, n)
	}
	m := dense.Of(n, n, w.matrix[:n*n])
	unpack := func() {
		for j := range n {
			for i, value := range form[plan.Triangle(j):][:j] {
				m.Set(j, i, value/2)
				m.Set(i, j, value/2)
			}
			m.Set(j, j, form[plan.Packed(j, j)])
		}
	}
	if unpack(); w.la.Cholesky(m) {
		return 0
	}
	if unpack(); !w.la.Eigen(m, w.list[:n], dense.Matrix{}) {
		return math.Inf(1)
	}
	return max(0, -w.list[0])
}
