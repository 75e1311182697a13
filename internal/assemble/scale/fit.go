package scale

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/cg"
	"github.com/sosgen/sosgen/internal/plan"
)

// A fit finds the widths of variables that no domain bounds. It minimises, by
// conjugate gradients, the spread of the sizes of the terms within each known
// polynomial, plus a pull towards a prior.
type fit struct {
	// By variable.
	width, prior, pull, residual []float64
	// By entry of the evidence: its size where the fitted widths are 0, and so on.
	size, weight, term []float64
	solver             cg.Solver
}

func newFit(a *Analysis) fit {
	variable := func() []float64 { return make([]float64, a.variables) }
	entry := func() []float64 { return make([]float64, len(a.evidence.rows)) }
	return fit{variable(), variable(), variable(), variable(), entry(), entry(), entry(), cg.Solver{}}
}

// The pull is in units of one term's weight. A variable that some domain bounds
// is drawn to that bound, and any other weakly to 1.
const (
	weakPull   = 1e-3
	domainPull = 4
)

// fitWidths sets s.fit.width. trust is the weight of a term of a right-hand side.
func (s *Scaler) fitWidths(v plan.Values, trust float64) {
	f, e := &s.fit, &s.evidence
	full := func(k int) float64 {
		if k < s.sides {
			return trust
		}
		return 1
	}
	for k, r := range e.rows {
		f.size[k], f.weight[k] = log2(v.At(e.slots[k])), full(k)
		if !finite(f.size[k]) {
			f.size[k], f.weight[k] = 0, 0
		}
		factors, first := s.factors(r)
		for _, factor := range factors {
			if axis := first + int(factor.Index); s.bounded[axis] {
				f.size[k] += float64(factor.Exp) * s.width[axis]
			}
		}
	}
	copy(f.width, f.prior)
	// A term far below the rest of its polynomial is noise, not a sign of scale.
	const rounds, small = 4, 4
	for range rounds {
		s.descend()
		s.deviations(f.width, true)
		settled := true
		for k, d := range f.term {
			if f.weight[k] > 0 && d < -small {
				f.weight[k], settled = full(k)*small*small*small/-(d*d*d), false
			} else if f.weight[k] > 0 {
				f.weight[k] = full(k)
			}
		}
		if settled {
			return
		}
	}
}

// deviations sets term to each entry's size at the given widths, less the mean
// of its polynomial. Without sizes it is the linear part of that map.
func (s *Scaler) deviations(width []float64, sizes bool) {
	f, e := &s.fit, &s.evidence
	for g := range e.len() {
		sum, total := 0.0, 0.0
		for k := e.ptr[g]; k < e.ptr[g+1]; k++ {
			x := 0.0
			if sizes {
				x = f.size[k]
			}
			factors, first := s.factors(e.rows[k])
			for _, factor := range factors {
				if axis := first + int(factor.Index); !s.bounded[axis] {
					x += float64(factor.Exp) * width[s.axes[axis].variable]
				}
			}
			f.term[k], sum, total = x, sum+f.weight[k]*x, total+f.weight[k]
		}
		if total > 0 {
			floats.AddConst(-sum/total, f.term[e.ptr[g]:e.ptr[g+1]])
		}
	}
}

// gradient sets dst to half the cost's gradient at width or, without sizes, to
// half its Hessian times width.
func (s *Scaler) gradient(dst, width []float64, sizes bool) {
	f := &s.fit
	s.deviations(width, sizes)
	for k, x := range width {
		if sizes {
			x -= f.prior[k]
		}
		dst[k] = f.pull[k] * x
	}
	for k, r := range s.evidence.rows {
		factors, first := s.factors(r)
		for _, factor := range factors {
			if axis := first + int(factor.Index); !s.bounded[axis] {
				dst[s.axes[axis].variable] += float64(factor.Exp) * f.weight[k] * f.term[k]
			}
		}
	}
}

func (s *Scaler) descend() {
	const iterations, settled = 40, 1e-3
	f := &s.fit
	s.gradient(f.residual, f.width, true)
	floats.Scale(-1, f.residual)
	f.solver.Solve(f.width, f.residual, nil, func(dst, v []float64) { s.gradient(dst, v, false) },
		func(steps int, size float64) bool { return steps == iterations || !(math.Sqrt(size) > settled) })
}
