package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// The orders up to which the least eigenvalue is found by full reduction, and up
// to which L⁻¹·D·L⁻ᵀ is formed.
const (
	exactOrder  = 32
	formedOrder = 120
)

// smallTolerance bounds the relative error of the least eigenvalue after full reduction.
const smallTolerance = 1e-4

// Eigen sets values to the eigenvalues of the symmetric A in increasing order,
// and the rows of vt to the eigenvectors: A = vtᵀ·diag(values)·vt. A zero
// Matrix for vt skips the vectors. A is unchanged, unless vt is a itself.
// It reports false if A is not finite. With vectors it is gonum's Dsyev, which is
// slow and cannot be cancelled.
func (c *Context) Eigen(a Matrix, values []float64, vt Matrix) bool {
	n := a.order()
	checkLength(values, n)
	t := c.full(a)
	factor := normalize(t)
	if math.IsNaN(factor) {
		return false
	}
	var ok bool
	if vt.Rows == 0 {
		tri := c.reduce(t)
		copy(values, tri.diagonal)
		ok = !c.Canceled() && gonum.Implementation{}.Dsterf(n, values, tri.beside)
	} else {
		work := c.scratch(vectors, 70*n)
		ok = gonum.Implementation{}.Dsyev(lapack.EVCompute, blas.Lower, n, t.Data, t.Stride, values, work, len(work))
		Transpose(vt, t)
	}
	scale(factor, values)
	return ok
}

// MinEigenvalueScaled returns the least eigenvalue λ of L⁻¹·D·L⁻ᵀ for a symmetric
// D, or NaN if that is not finite. If λ is negative, L·Lᵀ + α·D is positive
// definite for 0 ≤ α < −1/λ.
//
// Up to order 32 it errs low, by at most 1e-4·|λ| beyond rounding. At larger orders
// it is a Lanczos estimate, within about 1e-3·max(1, |λ|) and meant to err low.
// Rarely, when its start is nearly orthogonal to the eigenvector, it finds the next
// eigenvalue instead. That suits a step length, which a Cholesky factorisation then
// confirms; it proves nothing, for which use Eigen.
func (c *Context) MinEigenvalueScaled(l, d Matrix) float64 {
	l.check()
	n := d.order()
	if l.order() != n {
		panic(errShape)
	}
	if n == 1 || n == 2 {
		return leastScaled2(&l, &d)
	}
	if n > formedOrder {
		if least, ok := c.lanczos(l, d); ok || c.Canceled() {
			return least
		}
	}
	t := c.full(d)
	c.Trsm(Left, NoTrans, l, t)
	c.Trsm(Right, Trans, l, t)
	return c.least(t)
}

// leastScaled2 is MinEigenvalueScaled at orders 1 and 2.
func leastScaled2(l, d *Matrix) float64 {
	r := 1 / l.Data[0]
	a := d.Data[0] * r * r
	least := a
	if l.Rows == 2 {
		l21, s := l.At(1, 0), 1/l.At(1, 1)
		off := d.At(1, 0) * r
		b := (off - l21*a) * s
		c := ((d.At(1, 1)-l21*off)*s - l21*b) * s
		least = (a/2 + c/2) - math.Hypot(a/2-c/2, b)
	}
	if math.IsInf(least, 0) {
		return math.NaN()
	}
	return least
}

// full returns both triangles of a symmetric matrix, in the workspace and with no gaps.
func (c *Context) full(a Matrix) Matrix {
	n := a.order()
	t := Of(n, n, c.scratch(square, n*n))
	t.CopyFrom(a)
	t.MirrorLower()
	return t
}

// least returns the least eigenvalue of a result of full, which it destroys.
func (c *Context) least(t Matrix) float64 {
	if t.Rows == 0 {
		return math.Inf(1)
	}
	if t.Rows > exactOrder {
		if least, ok := c.lanczos(Matrix{}, t); ok {
			return least
		}
	}
	factor := normalize(t)
	if math.IsNaN(factor) {
		return factor
	}
	return factor * c.reduce(t).least(math.Inf(1), smallTolerance)
}

// Between these bounds on a sum of squares, no later square or reciprocal overflows.
const leastSquares, mostSquares = 1e-100, 1e100

// normalize divides a matrix with no gaps by a power of two, if it is very large or
// very small, and returns that. It returns NaN if the matrix is not finite.
func normalize(t Matrix) float64 {
	if s := dot(t.Data, t.Data); s > leastSquares && s < mostSquares {
		return 1
	}
	var largest float64
	for _, v := range t.Data {
		largest = max(largest, math.Abs(v))
	}
	if !(largest <= math.MaxFloat64) {
		return math.NaN()
	}
	_, exp := math.Frexp(largest)
	factor := math.Ldexp(1, exp-1)
	for i := range t.Data {
		t.Data[i] /= factor
	}
	return factor
}

// reduce brings a normalized, full symmetric matrix to tridiagonal form by
// Householder reflections, from the last row up. It destroys the matrix.
func (c *Context) reduce(t Matrix) tridiagonal {
	n, a := t.Rows, t.Data
	work := c.scratch(vectors, 5*n)
	tri, pair := tridiagonal{work[:n], work[n : 2*n]}, work[2*n:]
	var o operands // A −= [v w]·[w v]ᵀ, where pair holds v, w and v again
	o.k, o.alpha, o.beta, o.diagonal = 2, -1, 1, everywhere
	o.a, o.ai, o.ak = pair, 1, n
	o.b, o.bk, o.bj = pair[n:], n, tileCols()
	o.c, o.ci = a, n
	for m := n - 1; m > 0; m-- {
		row := a[m*n:][:m]
		last := row[m-1]
		tri.diagonal[m], tri.beside[m-1] = a[m*n+m], last
		if m == 1 || m > exactOrder && c.Canceled() {
			continue
		}
		squares := dot(row, row)
		if squares < leastSquares*leastSquares {
			continue
		}
		norm := math.Copysign(math.Sqrt(squares), last)
		tri.beside[m-1] = -norm
		tau := 1 / (squares + norm*last)
		row[m-1] += norm
		if m <= 6 {
			reflectSmall(a, n, row, pair, tau)
			continue
		}
		w := pair[n:][:m]
		copy(pair, row)
		copy(pair[2*n:], row)
		clear(w)
		dotRows(tau, a, n, row, w)
		axpy(-tau/2*dot(row, w), row, w)
		o.m, o.n = m, m
		multiply(&o)
	}
	if n > 0 {
		tri.diagonal[0] = a[0]
	}
	return tri
}

// reflectSmall applies I − tau·v·vᵀ to both sides of the leading lower triangle of a.
func reflectSmall(a []float64, stride int, v, w []float64, tau float64) {
	w = w[:len(v)]
	var along float64
	for i, vi := range v {
		row := a[i*stride:][:i+1]
		var sum float64
		for j, aij := range row[:i] {
			sum += aij * v[j]
			w[j] += aij * vi
		}
		w[i] = sum + row[i]*vi
		along += (w[i] + sum) * vi
	}
	along *= tau / 2
	for i, vi := range v {
		wi := tau * (w[i] - along*vi)
		w[i] = wi
		row := a[i*stride:][:i+1]
		for j := range row {
			row[j] -= vi*w[j] + wi*v[j]
		}
	}
}
