package dpvar

import (
	"github.com/sosgen/sosgen/monomial"
	"gonum.org/v1/gonum/mat"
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
		var ok bool
		if x[k], ok = point[v]; !ok {
			fail("the variable %s has no value; give one for each of Vars", v)
		}
	}
	monos := make([]float64, m.z.Len())
	for k := range monos {
		monos[k] = 1
		for _, f := range m.z.Factors(k) {
			monos[k] *= power(x[f.Index], f.Exp)
		}
	}
	values := make([]float64, m.size())
	for e := range values {
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			values[e] += m.val[t] * monos[m.mono[t]]
		}
	}
	return mat.NewDense(m.rows, m.cols, values)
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
