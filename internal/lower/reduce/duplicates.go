package reduce

import (
	"math"
	"slices"
)

// equation holds the live terms of a row, then B unless it is zero.
type equation []term

// term is a coefficient. Its variable is -1 for B, and its form is 0 for a number.
type term struct {
	variable, form int32
	value          float64
}

// duplicates holds the rows seen so far that could have a twin, by hash.
type duplicates map[uint64][]int32

// repeats reports whether row is an exact multiple of an earlier one.
func (d duplicates) repeats(r *reducer, row int32) bool {
	e := r.equation(row)
	if e == nil {
		return false
	}
	h := e.hash()
	if slices.ContainsFunc(d[h], func(earlier int32) bool { return e.multipleOf(r.equation(earlier)) }) {
		return true
	}
	d[h] = append(d[h], row)
	return false
}

// equation returns nil for a row that can have no twin: one that is empty, has a
// variable to itself, or holds an unknown value without a form.
func (r *reducer) equation(row int32) equation {
	vars, values := r.At.Column(int(row))
	private := func(v int32) bool { return r.state[v] != dead && len(r.rowsOf(v)) == 1 }
	for _, v := range slices.Backward(vars) {
		if private(v) {
			return nil
		}
	}
	var e equation
	add := func(v int32, value float64, forms []int32, k int) bool {
		t := term{variable: v, value: value}
		if math.IsNaN(value) && len(forms) > 0 {
			t.form, t.value = forms[k], 1
		}
		e = append(e, t)
		return t.form != 0 || signOf(value) != unknown
	}
	for k, v := range vars {
		if r.state[v] != dead && !add(v, values[k], r.Forms, int(r.At.ColPtr[row])+k) {
			return nil
		}
	}
	if len(e) == 0 || r.B[row] != 0 && !add(-1, r.B[row], r.BForms, int(row)) {
		return nil
	}
	return e
}

// hash is the same for exact multiples, since equal ratios round alike.
func (e equation) hash() uint64 {
	const mix = 0x9e3779b97f4a7c15
	var h uint64
	for _, t := range e {
		h = (h ^ h>>32 ^ uint64(uint32(t.variable)) ^ uint64(t.form)<<32) * mix
		h = (h ^ h>>32 ^ math.Float64bits(t.value/e[0].value)) * mix
	}
	return h
}

// multipleOf reports whether e is f times a number. A form stands for itself
// times 1, so rows with forms are multiples only when they are equal.
func (e equation) multipleOf(f equation) bool {
	return slices.Equal(e, f) || slices.EqualFunc(e, f, func(s, t term) bool {
		return s.variable == t.variable && s.form == t.form && sameProduct(s.value, f[0].value, t.value, e[0].value)
	})
}

// sameProduct reports whether a·b = c·d in exact arithmetic. It says no where
// the rounding error of a product may itself be out of range.
func sameProduct(a, b, c, d float64) bool {
	p := float64(a * b)
	return p == float64(c*d) && math.Abs(p) > 1e-280 && !math.IsInf(p, 0) && math.FMA(a, b, -p) == math.FMA(c, d, -p)
}
