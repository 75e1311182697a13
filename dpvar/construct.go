package dpvar

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/monomial"
)

// Const returns the 1×1 constant c.
func Const(c float64) Poly { return constant(1, 1, 1, func(_, _ int) float64 { return c }) }

// Zeros returns the rows×cols zero matrix.
func Zeros(rows, cols int) Poly { return Poly{newMatrix(rows, cols, monomial.Basis{}, 0, 0).tighten()} }

// Ones returns the rows×cols matrix of ones.
func Ones(rows, cols int) Poly {
	return constant(rows, cols, rows*cols, func(_, _ int) float64 { return 1 })
}

// Eye returns the n×n identity.
func Eye(n int) Poly {
	return constant(n, n, n, func(i, j int) float64 {
		if i == j {
			return 1
		}
		return 0
	})
}

// FromMatrix returns a copy of a as a constant. [Poly.Eval] is the way back.
func FromMatrix(a mat.Matrix) Poly {
	rows, cols := a.Dims()
	return constant(rows, cols, rows*cols, a.At)
}

// constant returns the matrix of the numbers at(i, j), of which at most n are not zero.
func constant(rows, cols, n int, at func(i, j int) float64) Poly {
	m := newMatrix(rows, cols, unit, n, n)
	for i := range rows {
		for j := range cols {
			m.push(0, 0, at(i, j))
			m.endElement(i*cols + j)
		}
	}
	return Poly{m.shrink().tighten()}
}

// Variable returns the 1×1 polynomial v.
func Variable(v monomial.Var) Poly { return Monomials(monomial.Degrees([]monomial.Var{v}, 1, 1)) }

// Variables returns the column of the given variables, in that order.
func Variables(vars ...monomial.Var) Poly {
	z := monomial.Degrees(vars, 1, 1)
	return Poly{monomialColumn(z, places(z, vars))}
}

// Monomials returns the column of the monomials of z.
func Monomials(z monomial.Basis) Poly { return Poly{monomialColumn(z, identity(z.Len()))} }

// monomialColumn returns the column of the monomials at the given places of z.
func monomialColumn(z monomial.Basis, places []int32) *matrix {
	m := newMatrix(len(places), 1, z, len(places), len(places))
	for e, k := range places {
		m.push(k, 0, 1)
		m.endElement(e)
	}
	return m.tighten()
}

// FromCoefficients returns the matrix in whose element (i,j) monomial k of z
// has the coefficient c[(i*cols+j)*z.Len()+k].
func FromCoefficients(z monomial.Basis, rows, cols int, c []float64) Poly {
	if checkDims(rows, cols); float64(len(c)) != float64(rows*cols)*float64(z.Len()) {
		fail("%d coefficients do not fill a %d×%d matrix over %d monomials; give one for each monomial of each element", len(c), rows, cols, z.Len())
	}
	m := newMatrix(rows, cols, z, len(c), len(c))
	for e := range m.size() {
		for k, v := range c[e*z.Len():][:z.Len()] {
			m.push(int32(k), 0, v)
		}
		m.endElement(e)
	}
	return Poly{m.shrink().tighten()}
}

// Coefficients is the inverse of [FromCoefficients]. If p has a monomial that z
// lacks, the error names it.
func (p Poly) Coefficients(z monomial.Basis) ([]float64, error) {
	m := p.get()
	place := make([]int, m.z.Len())
	for k := range place {
		var ok bool
		if place[k], ok = z.Index(m.z.At(k)); !ok {
			return nil, fmt.Errorf("the monomial %v is outside the basis", m.z.At(k))
		}
	}
	c := make([]float64, m.size()*z.Len())
	for e := range m.size() {
		for t := m.elem[e]; t < m.elem[e+1]; t++ {
			c[e*z.Len()+place[m.mono[t]]] = m.val[t]
		}
	}
	return c, nil
}

// checkDecisions panics unless count decisions can be numbered from first on.
func checkDecisions(first Decision, count float64) {
	if first < 1 {
		fail("decisions cannot start at %d; number them from 1", first)
	}
	checkCount(float64(first)+count-1, "decisions")
}

// triangle numbers the entry (a,b) of a symmetric matrix: the upper triangle,
// column by column.
func triangle(a, b int) int {
	a, b = min(a, b), max(a, b)
	return int(int64(b)*int64(b+1)/2) + a
}

// Linear returns a rows×cols matrix with a decision of its own for each monomial
// of z in each element. Decisions are numbered from first: by monomial within an
// element, and by element row by row. If sym is set the matrix is symmetric, and
// its elements go through the upper triangle column by column.
func Linear(first Decision, z monomial.Basis, rows, cols int, sym bool) Expr {
	checkDims(rows, cols)
	if sym && rows != cols {
		fail("a %d×%d matrix cannot be symmetric; make it square", rows, cols)
	}
	n, distinct := z.Len(), rows*cols
	checkCount(float64(distinct)*float64(n), "coefficients")
	if sym {
		distinct = triangle(0, rows)
	}
	checkDecisions(first, float64(distinct*n))
	m := newMatrix(rows, cols, z, rows*cols*n, rows*cols*n)
	for e := range m.size() {
		own := e
		if sym {
			own = triangle(e/cols, e%cols)
		}
		for k := range n {
			m.push(int32(k), first+Decision(own*n+k), 1)
		}
		m.endElement(e)
	}
	return Expr{m.tighten()}
}

// Gram returns the m×m matrix (I_m⊗z)ᵀ Q (I_m⊗z) for a symmetric matrix Q of
// decisions. Q[a,b] with a ≤ b is decision first + b(b+1)/2 + a, and monomial k
// of block i has the index i*z.Len() + k.
func Gram(first Decision, z monomial.Basis, m int) Expr {
	checkDims(m, m)
	n := z.Len()
	side := float64(m) * float64(n)
	checkDecisions(first, side*(side+1)/2)
	square, index := monomial.Product(z, z)
	checkCount(side*side, "coefficients")

	// Each element has a term for every product, filled by a counting sort.
	// One on the diagonal holds a triangle of Q, and any other a whole block.
	whole, half := make([]int32, square.Len()), make([]int32, square.Len())
	for l := range n {
		for _, t := range index[l*n : l*n+l+1] {
			half[t]++
		}
		whole[index[l*n+l]] = -1
	}
	for t, c := range half {
		whole[t] += 2 * c
	}
	out := newMatrix(m, m, square, m*m*square.Len(), m*(m-1)*n*n+m*triangle(0, n))
	out.dec, out.val = out.dec[:cap(out.dec)], out.val[:cap(out.val)]
	next, dec := make([]int32, square.Len()), out.dec
	for e := range m * m {
		i, j := min(e/m, e%m), max(e/m, e%m)
		counts, weight := whole, 1.0
		if i == j {
			counts, weight = half, 2
		}
		for t, c := range counts {
			next[t] = out.ptr[len(out.mono)]
			out.mono, out.ptr = append(out.mono, int32(t)), append(out.ptr, next[t]+c)
		}
		out.endElement(e)
		val := out.val[out.ptr[out.elem[e]]:out.ptr[out.elem[e+1]]]
		for k := range val {
			val[k] = weight
		}
		for l := range n {
			d, row := first+Decision(triangle(i*n, j*n+l)), index[l*n:(l+1)*n]
			if i == j {
				row = row[:l+1]
				out.val[next[row[l]]] = 1
			}
			for k, t := range row {
				dec[next[t]] = d + Decision(k)
				next[t]++
			}
		}
	}
	return Expr{out.tighten()}
}

// Quadratic returns the m×n matrix (I_m⊗left)ᵀ Q (I_n⊗right), where Q[a,b] is
// the decision q(a, b). Monomial k of block i has the index a = i*left.Len() + k,
// and likewise b. A decision may stand in several places, as in a symmetric Q or
// in a block of a larger one.
func Quadratic(left, right monomial.Basis, m, n int, q func(a, b int) Decision) Expr {
	checkDims(m, n)
	nl, nr := left.Len(), right.Len()
	checkCount(float64(m*n)*float64(nl)*float64(nr), "coefficients")
	z, index := monomial.Product(right, left)

	// The source is one block of Q, with a term for each entry.
	size := nl * nr
	block := &matrix{mono: index, ptr: identity(size + 1), dec: make([]Decision, size), val: slices.Repeat([]float64{1}, size)}
	b := newBuilder(m, n, z, float64(m*n*size), byPosition, source{block, index})
	for e := range m * n {
		for l := range nr {
			for k := range nl {
				row, col := e/n*nl+k, e%n*nr+l
				d := q(row, col)
				if d < 1 || d == math.MaxInt32 {
					fail("Q[%d,%d] cannot be decision %d; number decisions from 1 to %d", row, col, d, math.MaxInt32-1)
				}
				block.dec[l*nl+k] = d
			}
		}
		b.add(batch{hi: int32(size), scale: 1})
		b.endElement(e)
	}
	return Expr{b.finish()}
}
