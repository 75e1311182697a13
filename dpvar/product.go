package dpvar

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/monomial"
)

// A pair names an element of the left factor and one of the right.
type pair struct{ left, right int32 }

// A pairing appends the pairs whose products add up to element (i,j) of a result.
type pairing func(dst []pair, i, j int) []pair

// product returns the rows×cols matrix that pairs describes. At least one
// factor must be known.
func product(left, right *matrix, rows, cols int, pairs pairing) *matrix {
	checkDims(rows, cols)
	// x may hold decisions, and p is known.
	x, p, flip := left, right, !right.known
	if flip {
		x, p = right, left
	}
	var list []pair
	each := func(visit func(e int, list []pair)) {
		for i := range rows {
			for j := range cols {
				list = pairs(list[:0], i, j)
				for k := 0; flip && k < len(list); k++ {
					list[k] = pair{list[k].right, list[k].left}
				}
				visit(i*cols+j, list)
			}
		}
	}

	products, total := 0.0, 0.0
	each(func(_ int, list []pair) {
		for _, q := range list {
			terms, entries := x.count(q.left)
			n := float64(p.elem[q.right+1] - p.elem[q.right])
			products, total = products+n*float64(terms), total+n*float64(entries)
		}
	})

	// A table of all products of monomials pays only if most of them occur.
	//
	// The terms of p are taken last to first. Those of x then meet each monomial
	// of the result first to last, which most often keeps decisions in order.
	var z monomial.Basis
	var index []int32
	how := byMonomial
	if float64(x.z.Len())*float64(p.z.Len()) <= products {
		z, index = monomial.Product(p.z, x.z)
	} else {
		checkCount(products, "products of monomials")
		ix, ip := make([]int32, 0, int(products)), make([]int32, 0, int(products))
		each(func(_ int, list []pair) {
			for _, q := range list {
				for u := p.elem[q.right+1] - 1; u >= p.elem[q.right]; u-- {
					for _, k := range x.mono[x.elem[q.left]:x.elem[q.left+1]] {
						ix, ip = append(ix, k), append(ip, p.mono[u])
					}
				}
			}
		})
		z, index = monomial.PairProducts(x.z, p.z, ix, ip)
		how = byPosition
	}

	b := newBuilder(rows, cols, z, total, how, source{x, index})
	position, stride := int32(0), int32(x.z.Len())
	each(func(e int, list []pair) {
		for _, q := range list {
			lo, hi := x.elem[q.left], x.elem[q.left+1]
			for u := p.elem[q.right+1] - 1; u >= p.elem[q.right]; u-- {
				at := p.mono[u] * stride
				if how == byPosition {
					at, position = position, position+hi-lo
				}
				b.add(batch{0, lo, hi, at, p.val[u]})
			}
		}
		b.endElement(e)
	})
	return b.finish()
}

// isTerm reports whether m is a known 1×1 matrix of one term.
func (m *matrix) isTerm() bool { return m.isScalar() && m.known && len(m.val) == 1 }

// timesTerm multiplies by a matrix that isTerm. That keeps the order of
// monomials, and so their places.
func (m *matrix) timesTerm(term *matrix) *matrix {
	if term.degree() > 0 && len(m.val) > 0 {
		raised := *m
		raised.series = nil
		raised.z, _ = monomial.Product(m.z, term.z)
		m = &raised
	}
	return m.scale(term.val[0])
}

// number returns the value of a 1×1 constant.
func (m *matrix) number() (float64, bool) {
	switch {
	case !m.isScalar() || !m.known || m.degree() > 0:
		return 0, false
	case len(m.val) == 0:
		return 0, true
	}
	return m.val[0], true
}

// mul returns the matrix product, or scales by a 1×1 factor.
func mul(a, b *matrix) *matrix {
	if a.isScalar() || b.isScalar() {
		return kron(a, b)
	}
	if a.cols != b.rows {
		fail("cannot multiply a %d×%d matrix by a %d×%d matrix; the left needs as many columns as the right has rows", a.rows, a.cols, b.rows, b.cols)
	}
	inRow, inCol := a.occupied(a.rows, a.cols, a.cols, 1), b.occupied(b.cols, b.rows, 1, b.cols)
	return product(a, b, a.rows, b.cols, func(dst []pair, i, j int) []pair {
		row, col := &inRow[i], &inCol[j]
		for w, end := max(row.lo, col.lo), min(row.hi, col.hi); w < end; w++ {
			for both := row.words[w] & col.words[w]; both != 0; both &= both - 1 {
				k := w<<6 + bits.TrailingZeros64(both)
				dst = append(dst, pair{int32(i*a.cols + k), int32(k*b.cols + j)})
			}
		}
		return dst
	})
}

// A bitSet has members only in the words lo to hi-1.
type bitSet struct {
	words  []uint64
	lo, hi int
}

// occupied returns, for each of the lines (rows or columns) of m, the places on
// it that are not zero. Place k of line i is element i·across + k·along.
func (m *matrix) occupied(lines, length, across, along int) []bitSet {
	n := (length + 63) / 64
	sets, words := make([]bitSet, lines), make([]uint64, lines*n)
	for i := range sets {
		s := bitSet{words: words[i*n:][:n], lo: n}
		for k := range length {
			if e := i*across + k*along; m.elem[e] < m.elem[e+1] {
				s.words[k>>6] |= 1 << (k & 63)
				s.lo, s.hi = min(s.lo, k>>6), k>>6+1
			}
		}
		sets[i] = s
	}
	return sets
}

func mulElem(a, b *matrix) *matrix {
	if a.isScalar() || b.isScalar() {
		return kron(a, b)
	}
	if !a.sameShape(b) {
		fail("cannot pair the elements of a %d×%d matrix and a %d×%d matrix; give them the same shape", a.rows, a.cols, b.rows, b.cols)
	}
	return product(a, b, a.rows, a.cols, func(dst []pair, i, j int) []pair {
		e := int32(i*a.cols + j)
		return append(dst, pair{e, e})
	})
}

func kron(a, b *matrix) *matrix {
	if a.isTerm() {
		return b.timesTerm(a)
	}
	if b.isTerm() {
		return a.timesTerm(b)
	}
	checkCount(max(float64(a.rows)*float64(b.rows), float64(a.cols)*float64(b.cols)), "elements")
	return product(a, b, a.rows*b.rows, a.cols*b.cols, func(dst []pair, i, j int) []pair {
		return append(dst, pair{int32(i/b.rows*a.cols + j/b.cols), int32(i%b.rows*b.cols + j%b.cols)})
	})
}

// pow raises a known square matrix to the nth power, by repeated squaring.
func (m *matrix) pow(n int) *matrix {
	if n < 0 || m.rows != m.cols {
		fail("cannot raise a %d×%d matrix to the power %d; give a square matrix and a power that is not negative", m.rows, m.cols, n)
	}
	switch n {
	case 0:
		return Eye(m.rows).m
	case 1:
		return m
	}
	if m.isTerm() && float64(n)*float64(max(m.degree(), 1)) <= math.MaxInt32 {
		factors := slices.Clone(m.z.Factors(0))
		for k := range factors {
			factors[k].Exp *= int32(n)
		}
		raised := *m
		raised.series = nil
		raised.z, _ = monomial.FromFactors(m.z.Vars(), []int32{0, int32(len(factors))}, factors)
		return raised.withValues([]float64{power(m.val[0], int32(n))})
	}
	if m.size() == 1 {
		terms := budget.Poly{Terms: m.z.Len(), Vars: len(m.z.Vars()), Degree: m.degree()}.PowerTerms(n)
		if terms > math.MaxInt32 {
			fail("the power %d would have about %.2g terms, over the limit of %d; lower it", n, terms, math.MaxInt32)
		}
	}
	half := m.pow(n / 2)
	square := mul(half, half)
	if n%2 == 0 {
		return square
	}
	return mul(square, m)
}
