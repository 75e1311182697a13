package dpvar

import (
	"cmp"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

func checkValues(values *matrix, n int, things string) {
	if values.size() != n || min(values.rows, values.cols) > 1 {
		fail("cannot substitute a %d×%d matrix for %d %s; give a column with a value for each", values.rows, values.cols, n, things)
	}
}

// subs works out what becomes of each monomial, and only then touches the
// coefficients, once.
func (m *matrix) subs(vars []monomial.Var, values *matrix) *matrix {
	checkValues(values, len(vars), "variables")
	at, n := positions(m.z, vars), m.z.Len()

	// Split each monomial into the factors that stay and those that go. The
	// latter are indexed as in vars.
	var stay, leave monomialList
	longest := 0
	for k := range n {
		before := len(leave.factors)
		for _, f := range m.z.Factors(k) {
			if v := at[f.Index]; v == nowhere {
				stay.factors = append(stay.factors, f)
			} else {
				leave.factors = append(leave.factors, monomial.Factor{Index: v, Exp: f.Exp})
			}
		}
		stay.end()
		leave.end()
		longest = max(longest, len(leave.factors)-before)
	}
	if longest == 0 {
		return m
	}
	images := monomialColumn(monomial.FromFactors(m.z.Vars(), stay.ptr, stay.factors))
	if values.degree() == 0 {
		// Numbers only scale what stays.
		for k := range images.val {
			for _, f := range leave.factors[leave.ptr[k]:leave.ptr[k+1]] {
				c := 0.0
				if t := values.elem[f.Index]; t < values.elem[f.Index+1] {
					c = values.val[t]
				}
				images.val[k] *= power(c, f.Exp)
			}
		}
		return m.compose(images.withValues(images.val))
	}
	powers, which := powersOf(values, leave.factors)
	one := int32(powers.rows - 1)
	for round := range int32(longest) {
		images = product(images, powers, n, 1, func(dst []pair, k, _ int) []pair {
			if f := leave.ptr[k] + round; f < leave.ptr[k+1] {
				return append(dst, pair{int32(k), which[f]})
			}
			return append(dst, pair{int32(k), one})
		})
	}
	return m.compose(images)
}

// powersOf returns a column that holds element f.Index of values to the power
// f.Exp at which[k], for each f = factors[k], and ends with 1.
func powersOf(values *matrix, factors []monomial.Factor) (powers *matrix, which []int32) {
	order := func(f, g monomial.Factor) int {
		return cmp.Or(cmp.Compare(f.Index, g.Index), cmp.Compare(f.Exp, g.Exp))
	}
	distinct := slices.Clone(factors)
	slices.SortFunc(distinct, order)
	distinct = slices.Compact(distinct)
	which = make([]int32, len(factors))
	for k, f := range factors {
		i, _ := slices.BinarySearchFunc(distinct, f, order)
		which[k] = int32(i)
	}
	distinct = append(distinct, monomial.Factor{})

	// Square and multiply, for all at once, from the highest bit of the exponents.
	n, top := len(distinct), int32(0)
	for _, f := range distinct {
		top = max(top, f.Exp)
	}
	bases := join([]*matrix{values.reshape(values.size(), 1), Const(1).m}, true, false)
	powers = Ones(n, 1).m
	for bit := 30; bit >= 0; bit-- {
		if top>>bit == 0 {
			continue
		}
		if top>>bit > 1 {
			powers = mulElem(powers, powers)
		}
		powers = product(powers, bases, n, 1, func(dst []pair, k, _ int) []pair {
			if f := distinct[k]; f.Exp>>bit&1 == 1 {
				return append(dst, pair{int32(k), f.Index})
			}
			return append(dst, pair{int32(k), int32(bases.rows - 1)})
		})
	}
	return powers, which
}

func (m *matrix) swap(x, y monomial.Var) *matrix {
	if x == y {
		return m
	}
	return m.subs([]monomial.Var{x, y}, Variables(y, x).m)
}

// SubsDecisions replaces each of decisions by the matching element of the column
// values, all at once. A value may hold variables and decisions.
func (e Expr) SubsDecisions(decisions []Decision, values Expr) Expr {
	m := e.get()
	checkValues(values.get(), len(decisions), "decisions")
	index := make(map[Decision]int32, len(decisions))
	for k, d := range decisions {
		if _, repeated := index[d]; repeated || d < 1 {
			fail("cannot substitute for decision %d; list each once, and number them from 1", d)
		}
		index[d] = int32(k)
	}
	rest := m.filter(func(d Decision, _ float64) bool { _, ok := index[d]; return !ok })

	// Each entry that goes becomes an element of factors, to multiply its value.
	n := len(m.val) - len(rest.val)
	factors := newMatrix(n, 1, m.z, n, n)
	pairs, start := make([]pair, 0, n), make([]int, m.size()+1)
	for el := range m.size() {
		for t := m.elem[el]; t < m.elem[el+1]; t++ {
			for k := m.ptr[t]; k < m.ptr[t+1]; k++ {
				if v, ok := index[m.dec[k]]; ok {
					factors.push(m.mono[t], 0, m.val[k])
					factors.endElement(len(pairs))
					pairs = append(pairs, pair{v, int32(len(pairs))})
				}
			}
		}
		start[el+1] = len(pairs)
	}
	return Expr{rest.plus(1, product(values.get(), factors.tighten(), m.rows, m.cols, func(dst []pair, i, j int) []pair {
		el := i*m.cols + j
		return append(dst, pairs[start[el]:start[el+1]]...)
	}))}
}

// Resolve returns e with xi[d-1] in the place of each decision d.
func (e Expr) Resolve(xi []float64) Poly {
	m := e.get()
	out := newMatrix(m.rows, m.cols, m.z, len(m.mono), len(m.mono))
	for el := range m.size() {
		for t := m.elem[el]; t < m.elem[el+1]; t++ {
			out.push(m.mono[t], 0, m.resolve(t, xi))
		}
		out.endElement(el)
	}
	return Poly{out.tighten()}
}

// resolve returns the coefficient of term t at the decisions xi.
func (m *matrix) resolve(t int32, xi []float64) (sum float64) {
	lo, hi := m.ptr[t], m.ptr[t+1]
	if last := m.dec[hi-1]; int(last) > len(xi) {
		fail("decision %d has no value among %d; give one for each decision", last, len(xi))
	}
	if m.dec[lo] == 0 {
		sum, lo = m.val[lo], lo+1
	}
	for k := lo; k < hi; k++ {
		sum += float64(m.val[k] * xi[m.dec[k]-1])
	}
	return sum
}

// ResolveInto is [Expr.Resolve], but allocates nothing if the result has the monomials of old. It is
// the one operation that changes a value: old, and whatever was made from it, must no longer be in use.
func (e Expr) ResolveInto(old Poly, xi []float64) Poly {
	m, out := e.get(), old.get()
	fits := out.rows == m.rows && out.cols == m.cols && out.series == nil
	same := func(f, g monomial.Factor) bool { return f.Exp == g.Exp && m.z.Vars()[f.Index] == out.z.Vars()[g.Index] }
	for el, next := 0, int32(0); fits && el < m.size(); el++ {
		for t := m.elem[el]; fits && t < m.elem[el+1]; t++ {
			sum := m.resolve(t, xi)
			if sum == 0 {
				continue
			}
			if fits = next < out.elem[el+1] && slices.EqualFunc(m.z.Factors(int(m.mono[t])), out.z.Factors(int(out.mono[next])), same); fits {
				out.val[next], next = sum, next+1
			}
		}
		fits = fits && next == out.elem[el+1]
	}
	if !fits {
		return e.Resolve(xi)
	}
	return old
}

// Coefficient returns the coefficient of xᵏ in e, which is a polynomial in the other variables.
func (e Expr) Coefficient(x monomial.Var, k int) Expr {
	m := e.get()
	v, list, kept := places(m.z, []monomial.Var{x})[0], monomialList{ptr: []int32{0}}, make([]int32, m.z.Len())
	for i := range kept {
		factors, exp := m.z.Factors(i), 0
		at := slices.IndexFunc(factors, func(f monomial.Factor) bool { return f.Index == v })
		if at >= 0 {
			exp, factors = int(factors[at].Exp), slices.Delete(slices.Clone(factors), at, at+1)
		}
		if kept[i] = nowhere; exp == k {
			kept[i], list.factors = int32(len(list.ptr)-1), append(list.factors, factors...)
			list.end()
		}
	}
	// Dividing by one monomial keeps the order of the others.
	z, _ := monomial.FromFactors(m.z.Vars(), list.ptr, list.factors)
	out := newMatrix(m.rows, m.cols, z, len(m.mono), 0)
	for el := range m.size() {
		for t := m.elem[el]; t < m.elem[el+1]; t++ {
			if place := kept[m.mono[t]]; place != nowhere {
				out.dec, out.val = append(out.dec, m.dec[m.ptr[t]:m.ptr[t+1]]...), append(out.val, m.val[m.ptr[t]:m.ptr[t+1]]...)
				out.endTerm(place)
			}
		}
		out.endElement(el)
	}
	return Expr{out.tighten()}
}
