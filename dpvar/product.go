package dpvar

import (
	"math"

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
	each := func(visit func(ex, ep int32), end func(e int)) {
		for i := range rows {
			for j := range cols {
				list = pairs(list[:0], i, j)
				for _, q := range list {
					if flip {
						q.left, q.right = q.right, q.left
					}
					visit(q.left, q.right)
				}
				if end != nil {
					end(i*cols + j)
				}
			}
		}
	}

	products, total := 0.0, 0.0
	each(func(ex, ep int32) {
		terms, entries := x.count(ex)
		n := float64(p.elem[ep+1] - p.elem[ep])
		products, total = products+n*float64(terms), total+n*float64(entries)
	}, nil)

	// A table of all products of monomials pays only if most of them occur.
	var z monomial.Basis
	var index []int32
	np := p.z.Len()
	table := float64(x.z.Len())*float64(np) <= products
	if table {
		z, index = monomial.Product(x.z, p.z)
	} else {
		checkCount(products, "products of monomials")
		ix, ip := make([]int32, 0, int(products)), make([]int32, 0, int(products))
		each(func(ex, ep int32) {
			for _, k := range x.mono[x.elem[ex]:x.elem[ex+1]] {
				for _, l := range p.mono[p.elem[ep]:p.elem[ep+1]] {
					ix, ip = append(ix, k), append(ip, l)
				}
			}
		}, nil)
		z, index = monomial.PairProducts(x.z, p.z, ix, ip)
	}

	b := newBuilder(rows, cols, z, int(min(total, math.MaxInt/2)), x)
	each(func(ex, ep int32) {
		monos, values := p.mono[p.elem[ep]:p.elem[ep+1]], p.val[p.elem[ep]:p.elem[ep+1]]
		for t := x.elem[ex]; t < x.elem[ex+1]; t++ {
			if table {
				row := index[int(x.mono[t])*np:]
				for u, l := range monos {
					b.add(row[l], 0, t, values[u])
				}
				continue
			}
			for u, v := range values {
				b.add(index[u], 0, t, v)
			}
			index = index[len(values):]
		}
	}, b.endElement)
	return b.finish()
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
		inner := inRow[i]
		if len(inCol[j]) < len(inner) {
			inner = inCol[j]
		}
		for _, k := range inner {
			dst = append(dst, pair{int32(i*a.cols) + k, k*int32(b.cols) + int32(j)})
		}
		return dst
	})
}

// occupied lists, for each of the lines (rows or columns) of m, the places on it
// that are not zero. Place k of line i is element i·across + k·along.
func (m *matrix) occupied(lines, length, across, along int) [][]int32 {
	lists, all := make([][]int32, lines), make([]int32, 0, min(m.size(), len(m.mono)))
	for i := range lists {
		start := len(all)
		for k := range length {
			if e := i*across + k*along; m.elem[e] < m.elem[e+1] {
				all = append(all, int32(k))
			}
		}
		lists[i] = all[start:]
	}
	return lists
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
	if c, ok := a.number(); ok {
		return b.scale(c)
	}
	if c, ok := b.number(); ok {
		return a.scale(c)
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
	half := m.pow(n / 2)
	square := mul(half, half)
	if n%2 == 0 {
		return square
	}
	return mul(square, m)
}
