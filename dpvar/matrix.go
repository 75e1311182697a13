package dpvar

import (
	"iter"
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// Decision numbers a decision variable, from 1. In a [Term], 0 stands for the
// constant.
type Decision int32

// Term is the coefficient of one monomial in one element: the sum of each value
// times its decision.
type Term struct {
	// Monomial is a place in the basis.
	Monomial int
	// Decisions increase. No value is zero.
	Decisions []Decision
	Values    []float64
}

// A matrix stores C by columns, one for each monomial of each element, and
// leaves out the empty ones. Elements are numbered row by row.
type matrix struct {
	rows, cols int
	z          monomial.Basis
	elem       []int32 // element e has the terms elem[e] to elem[e+1]-1
	mono       []int32 // by term: its place in z, increasing within an element
	ptr        []int32 // term t has the entries ptr[t] to ptr[t+1]-1
	dec        []Decision
	val        []float64
	known      bool // every decision is 0, so term t has the one entry t
	// series is nil, or the same known matrix in a form that evaluates accurately.
	series *series
}

var (
	unit = monomial.List(nil) // the basis {1}
	zero = newMatrix(1, 1, monomial.Basis{}, 0, 0).tighten()
)

// held returns the coefficients that m is evaluated from.
func (m *matrix) held() *matrix {
	if m.series != nil {
		return m.series.m
	}
	return m
}

// checkCount panics unless n things can be indexed by an int32.
func checkCount(n float64, things string) {
	if n >= math.MaxInt32 {
		fail("the result needs %.3g %s, over the limit of %d; lower the degree or the size", n, things, math.MaxInt32-1)
	}
}

func checkDims(rows, cols int) {
	if rows < 0 || cols < 0 {
		fail("a matrix cannot be %d×%d; give sizes that are not negative", rows, cols)
	}
	checkCount(max(float64(rows), 1)*max(float64(cols), 1), "elements")
}

// newMatrix returns a zero matrix with room for the given counts. Its maker
// appends terms, sets elem as each element ends, and then calls tighten.
func newMatrix(rows, cols int, z monomial.Basis, terms, entries int) *matrix {
	checkDims(rows, cols)
	checkCount(float64(entries), "coefficients")
	n := rows*cols + 1
	index := make([]int32, n+2*terms+1)
	return &matrix{
		rows: rows, cols: cols, z: z,
		elem: index[:n:n], mono: index[n : n : n+terms], ptr: index[n+terms : n+terms+1],
		dec: make([]Decision, 0, entries), val: make([]float64, 0, entries),
	}
}

// push appends a term with one entry, unless its value is zero.
func (m *matrix) push(mono int32, d Decision, v float64) {
	if v != 0 {
		m.dec, m.val = append(m.dec, d), append(m.val, v)
		m.endTerm(mono)
	}
}

// endTerm makes a term of the entries appended since the last, if there are any.
func (m *matrix) endTerm(mono int32) {
	if n := int32(len(m.dec)); n > m.ptr[len(m.ptr)-1] {
		m.mono, m.ptr = append(m.mono, mono), append(m.ptr, n)
	}
}

func (m *matrix) endElement(e int) { m.elem[e+1] = int32(len(m.mono)) }

// tighten brings a matrix under construction into canonical form.
func (m *matrix) tighten() *matrix {
	m.known = len(m.dec) == len(m.mono) && !slices.ContainsFunc(m.dec, func(d Decision) bool { return d != 0 })
	n := m.z.Len()
	var keep []int
	switch {
	case n <= 1 && len(m.mono) >= n:
		m.z = m.z.Trim()
		return m
	case n > 16*len(m.mono):
		// A small part of a large matrix must not pay for the whole basis.
		for _, k := range m.mono {
			keep = append(keep, int(k))
		}
		slices.Sort(keep)
		keep = slices.Compact(keep)
		for t, k := range m.mono {
			at, _ := slices.BinarySearch(keep, int(k))
			m.mono[t] = int32(at)
		}
	default:
		place := make([]int32, n)
		for _, k := range m.mono {
			place[k] = 1
		}
		if !slices.Contains(place, 0) {
			m.z = m.z.Trim()
			return m
		}
		for k, used := range place {
			if used != 0 {
				place[k] = int32(len(keep))
				keep = append(keep, k)
			}
		}
		for t, k := range m.mono {
			m.mono[t] = place[k]
		}
	}
	m.z = m.z.Select(keep).Trim()
	return m
}

func (m *matrix) size() int      { return m.rows * m.cols }
func (m *matrix) isScalar() bool { return m.rows == 1 && m.cols == 1 }

func (m *matrix) sameShape(b *matrix) bool { return m.rows == b.rows && m.cols == b.cols }

// count returns the numbers of terms and entries of element e.
func (m *matrix) count(e int32) (terms, entries int) {
	lo, hi := m.elem[e], m.elem[e+1]
	return int(hi - lo), int(m.ptr[hi] - m.ptr[lo])
}

func (m *matrix) checkElement(i, j int) {
	if i < 0 || i >= m.rows || j < 0 || j >= m.cols {
		fail("element (%d,%d) is outside a %d×%d matrix; count from 0", i, j, m.rows, m.cols)
	}
}

func (m *matrix) terms(i, j int) iter.Seq[Term] {
	return func(yield func(Term) bool) {
		m.checkElement(i, j)
		e := i*m.cols + j
		for t, end := m.elem[e], m.elem[e+1]; t < end; t++ {
			lo, hi := m.ptr[t], m.ptr[t+1]
			if !yield(Term{int(m.mono[t]), m.dec[lo:hi:hi], m.val[lo:hi:hi]}) {
				return
			}
		}
	}
}

func (m *matrix) degree() int {
	if m.z.Len() == 0 {
		return 0
	}
	return m.z.Degree(m.z.Len() - 1)
}

func (m *matrix) equal(b *matrix) bool {
	if !m.sameShape(b) || m.z.Len() != b.z.Len() || !slices.Equal(m.z.Vars(), b.z.Vars()) {
		return false
	}
	for k := range m.z.Len() {
		if !slices.Equal(m.z.Factors(k), b.z.Factors(k)) {
			return false
		}
	}
	return slices.Equal(m.elem, b.elem) && slices.Equal(m.mono, b.mono) && slices.Equal(m.ptr, b.ptr) &&
		slices.Equal(m.dec, b.dec) && slices.Equal(m.val, b.val)
}

func (m *matrix) finite() bool {
	for _, v := range m.val {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// withValues returns m with other values, of which it takes ownership.
func (m *matrix) withValues(val []float64) *matrix {
	r := *m
	r.series = nil
	r.val = val
	if !slices.Contains(val, 0) {
		return &r
	}
	return r.filter(func(_ Decision, v float64) bool { return v != 0 })
}

// filter returns the entries of m that keep accepts.
func (m *matrix) filter(keep func(Decision, float64) bool) *matrix {
	r := newMatrix(m.rows, m.cols, m.z, len(m.mono), len(m.val))
	for e := range m.size() {
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			for k := m.ptr[t]; k < m.ptr[t+1]; k++ {
				if keep(m.dec[k], m.val[k]) {
					r.dec, r.val = append(r.dec, m.dec[k]), append(r.val, m.val[k])
				}
			}
			r.endTerm(m.mono[t])
		}
		r.endElement(e)
	}
	return r.shrink().tighten()
}

// shrink gives up spare capacity that is worth a copy.
func (m *matrix) shrink() *matrix {
	if n := len(m.val); cap(m.val) > n+n/4+64 {
		m.dec, m.val = slices.Clone(m.dec), slices.Clone(m.val)
	}
	if n := len(m.mono); cap(m.mono) > n+n/4+64 {
		m.elem, m.mono, m.ptr = slices.Clone(m.elem), slices.Clone(m.mono), slices.Clone(m.ptr)
	}
	return m
}

func (m *matrix) scale(c float64) *matrix {
	if c == 1 {
		return m
	}
	val := make([]float64, len(m.val))
	for k, v := range m.val {
		val[k] = c * v
	}
	return m.withValues(val)
}

// chop drops the coefficients whose magnitude is at most tol.
func (m *matrix) chop(tol float64) *matrix {
	return m.filter(func(_ Decision, v float64) bool { return !(math.Abs(v) <= tol) })
}

func (m *matrix) clone() *matrix {
	if cap(m.val) == len(m.val) && cap(m.mono) == len(m.mono) {
		return m
	}
	return m.pick(m.rows, m.cols, func(i, j int) int { return i*m.cols + j })
}
