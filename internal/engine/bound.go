package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/ball"
)

// dualBound returns the lower bound on the objective that the dual point y/factor of the
// view gives, or −Inf.
//
// Where z = C − Aᵀy leaves its cone by d, the bound holds for points up to some times the size
// of x once as many times d·trace(X) is taken off. There is none unless d is small.
func (s *search) dualBound(x, y []float64, factor float64) float64 {
	p := s.problem()
	z := s.scratch(0, len(p.C))
	// effect is that of the primal residual on the objective, and shows how far the solver is from its end.
	bound, doubt, effect := 0.0, 0.0, 0.0
	for r, multiplier := range y {
		columns, values := p.At.Column(r)
		residual := s.view.B[r]
		for k, column := range columns {
			// The rounding of z may hide a deficit.
			residual, doubt = residual-values[k]*x[column], doubt+ball.Unit*math.Abs(values[k]*multiplier*x[column])
			z[column] -= values[k] * multiplier
		}
		bound, effect = bound+p.B[r]*multiplier, effect+residual*multiplier
	}
	floats.Add(z, s.view.C)
	limit := dualError * max(floats.Norm(z, math.Inf(1)), floats.Norm(s.view.C, math.Inf(1)))
	account := func(column int, deficit float64) {
		if doubt += deficit * math.Abs(x[column]); !(deficit <= limit) {
			doubt = math.Inf(1)
		}
	}
	for column, value := range z[:layout.Cone(p.Cone).Scalars()] {
		if column < p.Cone.Free {
			value = -math.Abs(value)
		}
		account(column, max(-value, 0))
	}
	for b := range layout.Cone(p.Cone).Blocks() {
		deficit := s.spectra.Deficit(b.Order, b.Of(z), 0.5)
		for i := range b.Order {
			account(b.At(i, i), deficit)
		}
	}
	// The sum with the offset may cancel, and leave its rounding error.
	bound = (bound - growthAllowance*(doubt+math.Abs(effect))) / factor
	return bound + p.Offset - 0x1p-50*(math.Abs(bound)+math.Abs(p.Offset))
}
