package dpvar

import (
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// places returns the index of each of vars among those of z, or nowhere.
func places(z monomial.Basis, vars []monomial.Var) []int32 {
	all, index := z.Vars(), make([]int32, len(vars))
	next := 0
	for k, v := range vars {
		// Variables most often come in order.
		ok := next < len(all) && all[next] == v
		if !ok {
			next, ok = slices.BinarySearchFunc(all, v, monomial.Compare)
		}
		if index[k] = nowhere; ok {
			index[k] = int32(next)
			next++
		}
	}
	return index
}

// positions returns, for each variable of z, its index in vars, or nowhere.
func positions(z monomial.Basis, vars []monomial.Var) []int32 {
	at := slices.Repeat([]int32{nowhere}, len(z.Vars()))
	for k, v := range places(z, vars) {
		if v == nowhere {
			continue
		}
		if at[v] != nowhere {
			fail("the variable %s is listed twice; list each once", vars[k])
		}
		at[v] = int32(k)
	}
	return at
}

// A monomialList collects monomials for monomial.FromFactors.
type monomialList struct {
	ptr     []int32
	factors []monomial.Factor
}

// end closes the monomial whose factors were appended last.
func (l *monomialList) end() {
	if l.ptr == nil {
		l.ptr = []int32{0}
	}
	checkCount(float64(len(l.factors)), "factors")
	l.ptr = append(l.ptr, int32(len(l.factors)))
}

// A slope is the derivative of a monomial by one variable.
type slope struct {
	by, mono int32
	exp      float64
}

// slopes differentiates z by each of vars. Monomial k has the derivatives
// list[start[k]:start[k+1]], which are multiples of monomials of dz.
func slopes(z monomial.Basis, vars []monomial.Var) (dz monomial.Basis, start []int32, list []slope) {
	at := positions(z, vars)
	start = make([]int32, z.Len()+1)
	count, factors := 0, 0
	for k := range z.Len() {
		fs := z.Factors(k)
		for _, f := range fs {
			if at[f.Index] != nowhere {
				count, factors = count+1, factors+len(fs)
			}
		}
	}
	checkCount(float64(factors), "factors")
	list = make([]slope, 0, count)
	lowered := monomialList{make([]int32, 1, count+1), make([]monomial.Factor, 0, factors)}
	for k := range z.Len() {
		fs := z.Factors(k)
		for i, f := range fs {
			if at[f.Index] == nowhere {
				continue
			}
			list = append(list, slope{by: at[f.Index], exp: float64(f.Exp)})
			lowered.factors = append(lowered.factors, fs[:i]...)
			if f.Exp--; f.Exp > 0 {
				lowered.factors = append(lowered.factors, f)
			}
			lowered.factors = append(lowered.factors, fs[i+1:]...)
			lowered.end()
		}
		start[k+1] = int32(len(list))
	}
	dz, place := monomial.FromFactors(z.Vars(), lowered.ptr, lowered.factors)
	for k, mono := range place {
		list[k].mono = mono
	}
	return dz, start, list
}

// partials returns the matrix whose row e holds the derivatives of element e
// of m. Differentiating keeps monomials apart and in order, so no terms merge.
func (m *matrix) partials(vars []monomial.Var) *matrix {
	dz, start, list := slopes(m.z, vars)
	of := func(t int32) []slope { return list[start[m.mono[t]]:start[m.mono[t]+1]] }
	terms, entries := 0, 0
	for t := range int32(len(m.mono)) {
		terms, entries = terms+len(of(t)), entries+len(of(t))*int(m.ptr[t+1]-m.ptr[t])
	}
	n := len(vars)
	out := newMatrix(m.size(), n, dz, terms, entries)
	out.mono, out.ptr = out.mono[:terms], out.ptr[:terms+1]
	out.dec, out.val = out.dec[:entries], out.val[:entries]

	// Each row is a counting sort of its terms by variable.
	type cursor struct{ term, entry int32 }
	next := make([]cursor, n)
	var end cursor
	for e := range m.size() {
		clear(next)
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			for _, s := range of(t) {
				next[s.by].term++
				next[s.by].entry += m.ptr[t+1] - m.ptr[t]
			}
		}
		for j, c := range next {
			next[j], end = end, cursor{end.term + c.term, end.entry + c.entry}
			out.elem[e*n+j+1] = end.term
		}
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			dec, val := m.dec[m.ptr[t]:m.ptr[t+1]], m.val[m.ptr[t]:m.ptr[t+1]]
			for _, s := range of(t) {
				c := &next[s.by]
				copy(out.dec[c.entry:], dec)
				to := out.val[c.entry:][:len(val)]
				for k, v := range val {
					to[k] = s.exp * v
				}
				c.entry += int32(len(val))
				out.mono[c.term], out.ptr[c.term+1] = s.mono, c.entry
				c.term++
			}
		}
	}
	return out.tighten()
}

func (m *matrix) diff(x monomial.Var) *matrix {
	return m.derivatives([]monomial.Var{x}).reshape(m.rows, m.cols)
}

func (m *matrix) jacobian(vars []monomial.Var) *matrix {
	if m.cols != 1 {
		fail("a %d×%d matrix has no Jacobian; give a scalar or a column", m.rows, m.cols)
	}
	return m.derivatives(vars)
}

func (m *matrix) antiderivative(x monomial.Var) *matrix {
	if len(m.val) == 0 {
		return m
	}
	raised := m.timesTerm(Variable(x).m)
	v := places(raised.z, []monomial.Var{x})[0]
	exps := make([]float64, m.z.Len())
	for k := range exps {
		fs := raised.z.Factors(k)
		exps[k] = float64(fs[slices.IndexFunc(fs, func(f monomial.Factor) bool { return f.Index == v })].Exp)
	}
	val := make([]float64, len(m.val))
	for t, k := range m.mono {
		for i := m.ptr[t]; i < m.ptr[t+1]; i++ {
			val[i] = m.val[i] / exps[k]
		}
	}
	return raised.withValues(val)
}

func (m *matrix) integrate(x monomial.Var, lo, hi *matrix) *matrix {
	if !lo.isScalar() || !hi.isScalar() {
		fail("the limits of an integral are %d×%d and %d×%d; give two scalars", lo.rows, lo.cols, hi.rows, hi.cols)
	}
	primitive, vars := Monomials(m.z).m.antiderivative(x), []monomial.Var{x}
	return m.compose(primitive.subs(vars, hi).plus(-1, primitive.subs(vars, lo)))
}

// compose replaces monomial k of m by element k of the known column images.
func (m *matrix) compose(images *matrix) *matrix {
	total := 0.0
	for t, k := range m.mono {
		total += float64(m.ptr[t+1]-m.ptr[t]) * float64(images.elem[k+1]-images.elem[k])
	}
	b := newBuilder(m.rows, m.cols, images.z, total, byPosition, source{m, images.mono})
	for e := range m.size() {
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			for u := images.elem[m.mono[t]]; u < images.elem[m.mono[t]+1]; u++ {
				b.add(batch{0, t, t + 1, u, images.val[u]})
			}
		}
		b.endElement(e)
	}
	return b.finish()
}
