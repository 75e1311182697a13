package dpvar

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// derivatives returns those of each element by each of vars. A variable cos(x) or sin(x) follows
// the angle x by the chain rule.
func (m *matrix) derivatives(vars []monomial.Var) *matrix {
	d := m.partials(vars)
	for _, v := range m.z.Vars() {
		k := slices.Index(vars, v.Angle())
		if v.Angle() == "" || k < 0 {
			continue
		}
		slope := Variable(monomial.Cos(v.Angle()))
		if v == monomial.Cos(v.Angle()) {
			slope = Variable(monomial.Sin(v.Angle())).Neg()
		}
		d = d.plus(1, mul(m.partials([]monomial.Var{v}), Zeros(1, len(vars)).Set(0, k, slope).m))
	}
	return d
}

// inputs returns the place in vars of each variable of z. Past those, the places n + 2k and
// n + 2k + 1 stand for the cosine and the sine of vars[k].
func inputs(z monomial.Basis, vars []monomial.Var) []int32 {
	at := positions(z, vars)
	for i, v := range z.Vars() {
		if at[i] != nowhere || v.Angle() == "" || !slices.Contains(vars, v.Angle()) {
			continue
		}
		if at[i] = int32(len(vars) + 2*slices.Index(vars, v.Angle())); v != monomial.Cos(v.Angle()) {
			at[i]++
		}
	}
	return at
}

// input returns the value at x of what inputs has put at place k.
func input(x []float64, k int32) float64 {
	switch past := int(k) - len(x); {
	case past < 0:
		return x[k]
	case past%2 == 0:
		return math.Cos(x[past/2])
	default:
		return math.Sin(x[past/2])
	}
}
