package dpvar

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/monomial"
)

// Eval returns the value of p at a point, which must give each variable of p a
// value. A constant needs no point. [Poly.Evaluator] is faster for many points.
func (p Poly) Eval(point map[monomial.Var]float64) *mat.Dense {
	m := p.get()
	if m.size() == 0 {
		return &mat.Dense{}
	}
	x := make([]float64, len(m.z.Vars()))
	for k, v := range m.z.Vars() {
		value, given := point[v]
		if angle, ok := point[v.Angle()]; !given && ok && v.Angle() != "" {
			if value, given = math.Sin(angle), true; v == monomial.Cos(v.Angle()) {
				value = math.Cos(angle)
			}
		}
		if !given {
			fail("the variable %s has no value; give one for each of Vars", v)
		}
		x[k] = value
	}
	values := make([]float64, m.size())
	t, _ := m.tapes(m.z.Vars(), false)
	t.run(values, x)
	return mat.NewDense(m.rows, m.cols, values)
}

// Evaluator evaluates a polynomial matrix and its first derivatives without
// allocating. It is safe for concurrent use.
//
// A point x holds a value for each variable, in the order given to
// [Poly.Evaluator]. It must not overlap dst.
type Evaluator struct{ value, slope tape }

// Evaluator prepares p for evaluation in vars, which must include those of p.
// An angle x stands for cos(x) and sin(x). With no vars, they are p.Vars().
func (p Poly) Evaluator(vars ...monomial.Var) *Evaluator {
	m := p.get()
	if len(vars) == 0 {
		vars = m.z.Vars()
	}
	value, slope := m.tapes(vars, true)
	return &Evaluator{value, slope}
}

// tapes returns that of m and, if asked, that of its derivatives.
func (m *matrix) tapes(vars []monomial.Var, derivatives bool) (value, slope tape) {
	s := m.series
	if value = newTape(m.held(), vars); derivatives && s == nil {
		slope = newTape(m.derivatives(vars), vars)
	} else if derivatives {
		slope = newTape(s.derivatives(vars).m, vars)
	}
	for k := 0; k < len(vars) && s != nil; k++ {
		a, _ := s.axis(vars[k])
		value.axes = append(value.axes, a)
	}
	slope.axes = value.axes
	return value, slope
}

// Value returns the value of a 1×1 polynomial at x.
func (ev *Evaluator) Value(x []float64) float64 {
	var y [1]float64
	ev.value.run(y[:], x)
	return y[0]
}

// Values sets dst to the elements of the matrix at x, row by row.
func (ev *Evaluator) Values(dst, x []float64) { ev.value.run(dst, x) }

// Gradient sets dst[j] to the derivative by variable j at x. For a matrix, dst
// holds the gradients of the elements one after another: the Jacobian, row by row.
func (ev *Evaluator) Gradient(dst, x []float64) { ev.slope.run(dst, x) }

// A tape lists the terms of a known matrix with their factors, which index a point.
type tape struct {
	vars    int
	elem    []int32 // as in matrix
	val     []float64
	ptr     []int32 // term t has factors[ptr[t]:ptr[t+1]]
	factors []monomial.Factor
	// axes is empty, or has an Axis for each variable, with no width for one that is none.
	axes []Axis
}

// axis returns that of a variable whose powers stand for Chebyshev polynomials, or nil.
func (p *tape) axis(variable int32) *Axis {
	if int(variable) >= len(p.axes) || p.axes[variable].Width == 0 {
		return nil
	}
	return &p.axes[variable]
}

func newTape(m *matrix, vars []monomial.Var) tape {
	at := inputs(m.z, vars)
	if k := slices.Index(at, nowhere); k >= 0 {
		fail("the variable %s is not listed; list every variable of the polynomial", m.z.Vars()[k])
	}
	list := monomialList{ptr: make([]int32, 1, len(m.mono)+1)}
	for _, k := range m.mono {
		for _, f := range m.z.Factors(int(k)) {
			list.factors = append(list.factors, monomial.Factor{Index: at[f.Index], Exp: f.Exp})
		}
		list.end()
	}
	return tape{len(vars), m.elem, m.val, list.ptr, list.factors, nil}
}

func (p *tape) run(dst, x []float64) {
	if len(x) != p.vars {
		fail("a point has %d values for %d variables; give one for each", len(x), p.vars)
	}
	if len(dst) != len(p.elem)-1 {
		fail("there is room for %d values, and the result has %d; give a slice of that length to Values or Gradient", len(dst), len(p.elem)-1)
	}
	for e := range dst {
		sum := 0.0
		for t := p.elem[e]; t < p.elem[e+1]; t++ {
			y := p.val[t]
			for _, f := range p.factors[p.ptr[t]:p.ptr[t+1]] {
				if a := p.axis(f.Index); a != nil {
					y *= a.chebyshevAt(int(f.Exp), x[f.Index])
				} else {
					y *= power(input(x, f.Index), f.Exp)
				}
			}
			sum += y
		}
		dst[e] = sum
	}
}

// power returns xⁿ for n ≥ 0.
func power(x float64, n int32) float64 {
	y := 1.0
	for ; n > 1; n, x = n>>1, x*x {
		if n&1 == 1 {
			y *= x
		}
	}
	if n == 1 {
		y *= x
	}
	return y
}
