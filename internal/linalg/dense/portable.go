package dense

import "math"

// instructions names a set of kernels.
type instructions int

const (
	portable instructions = iota
	avx2
	avx512
)

// kernels is the set in use. Only tests change it.
var kernels = best()

// tileCols returns the columns of the tiles that the kernels work in.
func tileCols() int {
	if kernels == avx512 {
		return 24
	}
	return 12
}

// unit is a multiple of the rows and columns of every tile.
const unit = 24

// everywhere is a diagonal that leaves no element above it.
const everywhere = 1 << 30

// operands describes C = alpha·A·B + beta·C for an m×k A and a k×n B, none of
// them empty. B is cut into strips of tileCols columns.
//
//	A[i,p] = a[i*ai + p*ak]
//	B[p,j] = b[j/tileCols*bj + p*bk + j%tileCols]
//	C[i,j] = c[i*ci + j], for j ≤ i + diagonal, where diagonal ≥ 0
type operands struct {
	m, n, k            int
	a, b, c            []float64
	ai, ak, bk, bj, ci int
	alpha, beta        float64
	diagonal           int
}

// multiplyGo forms the product in tiles of 4×2. A tile at an edge repeats the
// last row or column, so that all sums round alike.
func multiplyGo(o *operands) {
	strip := tileCols()
	for i := 0; i < o.m; i += 4 {
		row := func(r int) []float64 { return o.a[min(i+r, o.m-1)*o.ai:] }
		a3 := row(3)
		a0, a1, a2 := row(0)[:len(a3)], row(1)[:len(a3)], row(2)[:len(a3)]
		for j := 0; j < min(o.n, o.diagonal+i+4); j += 2 {
			start := j/strip*o.bj + j%strip
			b1 := o.b[start+min(1, o.n-1-j):]
			b0 := o.b[start:][:len(b1)]
			var s00, s01, s10, s11, s20, s21, s30, s31 float64
			for k, p, q, ak, bk := o.k, 0, 0, o.ak, o.bk; k > 0; k, p, q = k-1, p+ak, q+bk {
				x, y := b0[q], b1[q]
				s00, s01 = s00+a0[p]*x, s01+a0[p]*y
				s10, s11 = s10+a1[p]*x, s11+a1[p]*y
				s20, s21 = s20+a2[p]*x, s21+a2[p]*y
				s30, s31 = s30+a3[p]*x, s31+a3[p]*y
			}
			o.store(i, j, 2, []float64{s00, s01, s10, s11, s20, s21, s30, s31})
		}
	}
}

// store adds to C the sums of the tile at (i, j), which has four rows of the given width.
func (o *operands) store(i, j, width int, sums []float64) {
	for r := range min(4, o.m-i) {
		c := o.c[(i+r)*o.ci+j:]
		for q, sum := range sums[r*width:][:max(0, min(width, o.n-j, o.diagonal+i+r+1-j))] {
			if o.beta == 0 {
				c[q] = o.alpha * sum
			} else {
				c[q] = o.alpha*sum + o.beta*c[q]
			}
		}
	}
}

// substituteGo sets X = op(L)⁻¹·X for the first width columns of a strip X, whose
// rows lie tileCols apart. L has order n ≥ 1, and its rows lie stride apart.
func substituteGo(t Op, n, width int, l []float64, stride int, x []float64) {
	l0, li, lk, x0, xk := substitutionOrder(t, n, stride)
	for i := range n {
		row := l0 + i*li
		inverse := 1 / l[row+i*lk]
		for j := 0; j < width; j += 4 {
			out := (*[4]float64)(x[x0+i*xk+j:])
			s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
			for k := range i {
				f, v := l[row+k*lk], (*[4]float64)(x[x0+k*xk+j:])
				s0, s1, s2, s3 = s0-f*v[0], s1-f*v[1], s2-f*v[2], s3-f*v[3]
			}
			*out = [4]float64{s0 * inverse, s1 * inverse, s2 * inverse, s3 * inverse}
		}
	}
}

// substitutionOrder returns the first places and the strides that make either
// solve a forward substitution: Lᵀ is lower triangular when read backwards.
func substitutionOrder(t Op, n, stride int) (l0, li, lk, x0, xk int) {
	if t {
		return (n - 1) * (stride + 1), -1, -stride, (n - 1) * tileCols(), -tileCols()
	}
	return 0, stride, 1, 0, tileCols()
}

// choleskyGo is CholeskyFloor for a small matrix whose rows lie stride apart.
func choleskyGo(n int, a []float64, stride int, floor []float64, pivot float64) (replaced int) {
	for i := range n {
		row := a[i*stride:][:i+1]
		d := row[i]
		for j := range i {
			row[j] = (row[j] - dotGo(row[:j], a[j*stride:])) / a[j*stride+j]
			d -= row[j] * row[j]
		}
		if !(d > floor[i]) {
			d = pivot
			replaced++
		}
		row[i] = math.Sqrt(d)
	}
	return replaced
}

// copyGo copies an m×n block.
func copyGo(m, n int, dst []float64, di int, src []float64, si int) {
	for i := range m {
		copy(dst[i*di:][:n], src[i*si:][:n])
	}
}

// transposeGo writes the transpose of the m×n src.
func transposeGo(m, n int, dst []float64, di int, src []float64, si int) {
	for i := range m {
		for j, v := range src[i*si:][:n] {
			dst[j*di+i] = v
		}
	}
}

// averageGo sets the m×n A, and the transpose of B, to the mean of the two.
// They may share a square on the diagonal.
func averageGo(m, n int, a, b []float64, stride int) {
	for i := range m {
		row := a[i*stride:][:n]
		for j, v := range row {
			v = (v + b[j*stride+i]) / 2
			row[j], b[j*stride+i] = v, v
		}
	}
}

// dotGo returns xᵀy.
func dotGo(x, y []float64) float64 {
	y = y[:len(x)]
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s2) + (s1 + s3)
}

// axpyGo sets y += alpha·x.
func axpyGo(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// scaleGo sets x *= alpha.
func scaleGo(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// dotRowsGo sets y += alpha·A·x, where the rows of A lie stride apart.
func dotRowsGo(alpha float64, a []float64, stride int, x, y []float64) {
	for i := range y {
		y[i] += alpha * dotGo(x, a[i*stride:])
	}
}

// addRowsGo sets y += alpha·Aᵀ·x, where the rows of A lie stride apart.
func addRowsGo(alpha float64, a []float64, stride int, x, y []float64) {
	for i, v := range x {
		axpyGo(alpha*v, a[i*stride:][:len(y)], y)
	}
}

// combineExtendedGo is CombineExtended, where the rows of B lie stride apart.
func combineExtendedGo(yHi, yLo, aHi, aLo, bHi, bLo []float64, stride int) {
	for k, ah := range aHi {
		for j, bh := range bHi[k*stride:][:len(yHi)] {
			p := float64(ah * bh) // The conversion forbids fusing this with a sum.
			e := math.FMA(aLo[k], bh, math.FMA(ah, bLo[k*stride+j], math.FMA(ah, bh, -p)))
			yHi[j], p = twoSum(yHi[j], p)
			yLo[j] += e + p
		}
	}
	for j := range yHi {
		yHi[j], yLo[j] = twoSum(yHi[j], yLo[j])
	}
}

// twoSum returns a+b and its rounding error (Knuth).
func twoSum(a, b float64) (sum, err float64) {
	sum = a + b
	part := sum - a
	return sum, (b - part) + (a - (sum - part))
}
