package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	gblas "gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack"
	glapack "gonum.org/v1/gonum/lapack/gonum"
)

var (
	bl gblas.Implementation
	la glapack.Implementation
)

func (t Op) blas() blas.Transpose {
	if t {
		return blas.Trans
	}
	return blas.NoTrans
}

func (s Side) blas() blas.Side {
	if s {
		return blas.Right
	}
	return blas.Left
}

func (m Matrix) ld() int { return max(m.Stride, 1) }

func (m Matrix) clone() Matrix {
	r := New(m.Rows, m.Cols)
	r.CopyFrom(m)
	return r
}

// Dot returns xᵀy. The lengths must agree.
func Dot(x, y []float64) float64 { return bl.Ddot(len(x), x, 1, y, 1) }

// Axpy sets y += alpha·x. The lengths must agree.
func Axpy(alpha float64, x, y []float64) { bl.Daxpy(len(x), alpha, x, 1, y, 1) }

// Scale sets x *= alpha.
func Scale(alpha float64, x []float64) { bl.Dscal(len(x), alpha, x, 1) }

// Gemv sets y = alpha·op(A)·x + beta·y. With beta = 0, y is not read.
func Gemv(t Op, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	bl.Dgemv(t.blas(), a.Rows, a.Cols, alpha, a.Data, a.ld(), x, 1, beta, y, 1)
}

// Symv sets y = alpha·A·x + beta·y for a symmetric A. With beta = 0, y is not read.
func Symv(alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	bl.Dsymv(blas.Lower, a.Rows, alpha, a.Data, a.ld(), x, 1, beta, y, 1)
}

// Trsv sets x = op(L)⁻¹·x for a lower triangular L.
func Trsv(t Op, l Matrix, x []float64) {
	bl.Dtrsv(blas.Lower, t.blas(), blas.NonUnit, l.Rows, l.Data, l.ld(), x, 1)
}

// Gemm sets dst = alpha·op(A)·op(B) + beta·dst. With beta = 0, dst is not read.
func (c *Context) Gemm(ta, tb Op, alpha float64, a, b Matrix, beta float64, dst Matrix) {
	k := a.Cols
	if ta {
		k = a.Rows
	}
	bl.Dgemm(ta.blas(), tb.blas(), dst.Rows, dst.Cols, k, alpha, a.Data, a.ld(), b.Data, b.ld(), beta, dst.Data, dst.ld())
}

// GemmLower is Gemm on the lower triangle of dst alone (the elements with
// j ≤ i; dst need not be square), at half the cost.
func (c *Context) GemmLower(ta, tb Op, alpha float64, a, b Matrix, beta float64, dst Matrix) {
	t := dst.clone()
	c.Gemm(ta, tb, alpha, a, b, beta, t)
	for i := range t.Rows {
		copy(dst.Row(i), t.Row(i)[:min(i+1, t.Cols)])
	}
}

// Syrk sets the lower triangle of dst to alpha·op(A)·op(A)ᵀ + beta·dst.
func (c *Context) Syrk(t Op, alpha float64, a Matrix, beta float64, dst Matrix) {
	c.GemmLower(t, !t, alpha, a, a, beta, dst)
}

// Trsm sets B = op(L)⁻¹·B (Left) or B = B·op(L)⁻¹ (Right) for a lower triangular L.
func (c *Context) Trsm(side Side, t Op, l, b Matrix) {
	bl.Dtrsm(side.blas(), blas.Lower, t.blas(), blas.NonUnit, b.Rows, b.Cols, 1, l.Data, l.ld(), b.Data, b.ld())
}

// Trmm sets B = op(L)·B (Left) or B = B·op(L) (Right) for a lower triangular L.
func (c *Context) Trmm(side Side, t Op, l, b Matrix) {
	bl.Dtrmm(side.blas(), blas.Lower, t.blas(), blas.NonUnit, b.Rows, b.Cols, 1, l.Data, l.ld(), b.Data, b.ld())
}

// Cholesky overwrites the lower triangle of A with L, where A = L·Lᵀ. It
// reports false, leaving that triangle undefined, unless A is positive definite.
func (c *Context) Cholesky(a Matrix) bool { return la.Dpotrf(blas.Lower, a.Rows, a.Data, a.ld()) }

// CholeskyFloor is Cholesky for a matrix that may be singular. Pivot j (the
// square of L[j,j]) is replaced by pivot when it is not above floor[j], as a
// NaN is not; the count of those is returned. A huge pivot such as 1e128 drops
// the row: its unknown comes out of CholeskySolve as zero.
func (c *Context) CholeskyFloor(a Matrix, floor []float64, pivot float64) (replaced int) {
	for i := range a.Rows {
		r := a.Row(i)
		for j := range i {
			r[j] = (r[j] - Dot(r[:j], a.Row(j)[:j])) / a.At(j, j)
		}
		d := r[i] - Dot(r[:i], r[:i])
		if !(d > floor[i]) {
			d = pivot
			replaced++
		}
		r[i] = math.Sqrt(d)
	}
	return replaced
}

// CholeskySolve sets x = (L·Lᵀ)⁻¹·x. For many right-hand sides use Trsm twice.
func (c *Context) CholeskySolve(l Matrix, x []float64) {
	Trsv(NoTrans, l, x)
	Trsv(Trans, l, x)
}

// TriangularInverse sets dst = L⁻¹, with zeros above the diagonal. dst may be l itself.
func (c *Context) TriangularInverse(dst, l Matrix) {
	dst.CopyFrom(l)
	dst.ZeroUpper()
	la.Dtrtri(blas.Lower, blas.NonUnit, dst.Rows, dst.Data, dst.ld())
}

// CholeskyInverse sets both triangles of dst to (L·Lᵀ)⁻¹. dst may be l itself.
func (c *Context) CholeskyInverse(dst, l Matrix) {
	dst.CopyFrom(l)
	la.Dpotri(blas.Lower, dst.Rows, dst.Data, dst.ld())
	dst.MirrorLower()
}

// Eigen sets values to the eigenvalues of the symmetric A in increasing order,
// and the rows of vt to the eigenvectors: A = vtᵀ·diag(values)·vt. A zero
// Matrix for vt skips the vectors. A is unchanged, unless vt is a itself.
// It reports false if A is not finite.
func (c *Context) Eigen(a Matrix, values []float64, vt Matrix) bool {
	t := a.clone()
	if s := Dot(t.Data, t.Data); math.IsNaN(s) {
		return false
	}
	c.work = slices.Grow(c.work[:0], 70*t.Rows+1)[:70*t.Rows+1]
	job := lapack.EVCompute
	if vt.Rows == 0 {
		job = lapack.EVNone
	}
	ok := la.Dsyev(job, blas.Lower, t.Rows, t.Data, t.ld(), values, c.work, len(c.work))
	if vt.Rows > 0 {
		Transpose(vt, t)
	}
	return ok
}

// SVD factors the square A as utᵀ·diag(s)·vt, with s decreasing: the singular
// vectors are the rows of ut and vt. A zero Matrix for either skips it. A is
// unchanged. It reports false if A is not finite.
func (c *Context) SVD(a Matrix, s []float64, ut, vt Matrix) bool {
	n := a.order()
	t, u, v := a.clone(), New(n, n), New(n, n)
	if s := Dot(t.Data, t.Data); math.IsNaN(s) {
		return false
	}
	c.work = slices.Grow(c.work[:0], 70*n+1)[:70*n+1]
	ok := la.Dgesvd(lapack.SVDAll, lapack.SVDAll, n, n, t.Data, t.ld(), s, u.Data, u.ld(), v.Data, v.ld(), c.work, len(c.work))
	if ut.Rows > 0 {
		Transpose(ut, u)
	}
	if vt.Rows > 0 {
		vt.CopyFrom(v)
	}
	return ok
}

// MinEigenvalue returns the least eigenvalue of the symmetric A, or NaN if A is
// not finite. A is unchanged. At large orders it is a Lanczos estimate, within
// about 1e-3·max(1, |λ|) and meant to err low. That suits a step length, which
// a Cholesky factorisation then confirms; it proves nothing, for which use Eigen.
func (c *Context) MinEigenvalue(a Matrix) float64 {
	w := make([]float64, a.Rows)
	if !c.Eigen(a, w, Matrix{}) {
		return math.NaN()
	}
	return w[0]
}

// MinEigenvalueScaled is MinEigenvalue of L⁻¹·D·L⁻ᵀ for a symmetric D, which
// at large orders it does not form. If the result λ is negative, L·Lᵀ + α·D is
// positive definite for 0 ≤ α < −1/λ.
func (c *Context) MinEigenvalueScaled(l, d Matrix) float64 {
	t := d.clone()
	t.MirrorLower()
	c.Trsm(Left, NoTrans, l, t)
	c.Trsm(Right, Trans, l, t)
	return c.MinEigenvalue(t)
}
