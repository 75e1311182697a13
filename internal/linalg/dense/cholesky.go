package dense

import "math"

// choleskyLeaf is the greatest order that the Cholesky kernel takes at once.
const choleskyLeaf = 32

var noFloor [choleskyLeaf]float64

// Cholesky overwrites the lower triangle of A with L, where A = L·Lᵀ. It reports
// false, leaving that triangle undefined, unless A is finite and positive definite.
func (c *Context) Cholesky(a Matrix) bool { return c.cholesky(&a, nil, 1) == 0 }

// CholeskyFloor is Cholesky for a matrix that may be singular. Pivot j (the
// square of L[j,j]) is replaced by pivot when it is not above floor[j], as a
// NaN is not; the count of those is returned. A huge pivot such as 1e128 drops
// the row: its unknown comes out of CholeskySolve as zero.
func (c *Context) CholeskyFloor(a Matrix, floor []float64, pivot float64) (replaced int) {
	return c.cholesky(&a, floor[:a.Rows], pivot)
}

// cholesky halves the matrix (Gustavson, 1997). With no floor it stops soon after
// the first pivot that is not positive and finite.
func (c *Context) cholesky(a *Matrix, floor []float64, pivot float64) (replaced int) {
	a.check()
	n := a.order()
	if n <= choleskyLeaf {
		if floor != nil {
			return c.choleskySmall(n, a.Data, a.Stride, floor, pivot)
		}
		replaced = c.choleskySmall(n, a.Data, a.Stride, noFloor[:], pivot)
		for i := range n {
			if a.Data[i*a.Stride+i] > math.MaxFloat64 {
				replaced++
			}
		}
		return replaced
	}
	a11, a21, a22 := a.split()
	replaced = c.cholesky(&a11, floor, pivot)
	if floor != nil {
		floor = floor[a11.Rows:]
	} else if replaced > 0 || c.Canceled() {
		return 1
	}
	if c.Canceled() {
		return replaced
	}
	c.Trsm(Right, Trans, a11, a21)
	c.Syrk(NoTrans, -1, a21, 1, a22)
	return replaced + c.cholesky(&a22, floor, pivot)
}

// CholeskySolve sets x = (L·Lᵀ)⁻¹·x. For many right-hand sides use Trsm twice.
func (c *Context) CholeskySolve(l Matrix, x []float64) {
	Trsv(NoTrans, l, x)
	Trsv(Trans, l, x)
}

// CholeskyInverse sets both triangles of dst to (L·Lᵀ)⁻¹. dst may be l itself.
func (c *Context) CholeskyInverse(dst, l Matrix) {
	n := l.order()
	x := c.scratchMatrix(square, n, n)
	c.TriangularInverse(x, l)
	if n <= unit {
		c.gemm(Trans, NoTrans, 1, &x, &x, 0, &dst, everywhere) // Equal sums give equal bits, so this is symmetric.
		return
	}
	if dst.order() != n {
		panic(errShape)
	}
	// XᵀX by bands of rows, each of which skips the zeros above it.
	band := min(roundUp(n/8, unit), 240)
	for i := 0; i < n; i += band {
		rows := min(band, n-i)
		left, right, out := x.View(i, i, n-i, rows), x.View(i, 0, n-i, i+rows), dst.View(i, 0, rows, i+rows)
		c.gemm(Trans, NoTrans, 1, &left, &right, 0, &out, i)
	}
	dst.MirrorLower()
}
