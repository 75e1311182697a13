//go:build !noasm

package dense

import "golang.org/x/sys/cpu"

func best() instructions {
	switch x := cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI2:
		return portable
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return avx512
	}
	return avx2
}

func multiply(o *operands) {
	switch kernels {
	case avx2:
		multiplyAVX2(o.m, o.n, o.k, &o.a[0], 8*o.ai, 8*o.ak, &o.b[0], 8*o.bk, 8*o.bj, &o.c[0], 8*o.ci, o.alpha, o.beta, o.diagonal)
	case avx512:
		multiplyAVX512(o.m, o.n, o.k, &o.a[0], 8*o.ai, 8*o.ak, &o.b[0], 8*o.bk, 8*o.bj, &o.c[0], 8*o.ci, o.alpha, o.beta, o.diagonal)
	default:
		multiplyGo(o)
	}
}

func substitute(t Op, n, width int, l []float64, stride int, x []float64) {
	l0, li, lk, x0, xk := substitutionOrder(t, n, stride)
	switch kernels {
	case avx2:
		substituteAVX2(n, width, &l[l0], 8*li, 8*lk, &x[x0], 8*xk)
	case avx512:
		substituteAVX512(n, width, &l[l0], 8*li, 8*lk, &x[x0], 8*xk)
	default:
		substituteGo(t, n, width, l, stride, x)
	}
}

func (c *Context) choleskySmall(n int, a []float64, stride int, floor []float64, pivot float64) int {
	if kernels == portable || n < 4 {
		return choleskyGo(n, a, stride, floor, pivot)
	}
	u := c.scratch(packedLeft, choleskyLeaf*choleskyLeaf)
	transposeAVX2(n, n, &u[(choleskyLeaf-n)*(choleskyLeaf+1)], 8*choleskyLeaf, &a[0], 8*stride)
	return choleskyAVX2(n, &u[0], &a[0], 8*stride, &floor[0], pivot)
}

func copyBlock(m, n int, dst []float64, di int, src []float64, si int) {
	if kernels == portable || m == 0 || n < 4 || n > 64 {
		copyGo(m, n, dst, di, src, si)
		return
	}
	copyAVX2(m, n, &dst[0], 8*di, &src[0], 8*si)
}

func transposeBlock(m, n int, dst []float64, di int, src []float64, si int) {
	if kernels == portable || m < 4 || n < 4 {
		transposeGo(m, n, dst, di, src, si)
		return
	}
	transposeAVX2(m, n, &dst[0], 8*di, &src[0], 8*si)
}

func average(m, n int, a, b []float64, stride int) {
	if kernels == portable || m < 4 || n < 4 {
		averageGo(m, n, a, b, stride)
		return
	}
	averageAVX2(m, n, &a[0], &b[0], 8*stride)
}

func dot(x, y []float64) float64 {
	if kernels == portable || len(x) == 0 {
		return dotGo(x, y)
	}
	return dotAVX2(len(x), &x[0], &y[0])
}

func axpy(alpha float64, x, y []float64) {
	if kernels == portable || len(x) == 0 {
		axpyGo(alpha, x, y)
		return
	}
	axpyAVX2(len(x), alpha, &x[0], &y[0])
}

func scale(alpha float64, x []float64) {
	if kernels == portable || len(x) == 0 {
		scaleGo(alpha, x)
		return
	}
	scaleAVX2(len(x), alpha, &x[0])
}

func dotRows(alpha float64, a []float64, stride int, x, y []float64) {
	if kernels == portable {
		dotRowsGo(alpha, a, stride, x, y)
		return
	}
	dotRowsAVX2(len(y), len(x), alpha, &a[0], 8*stride, &x[0], &y[0])
}

func addRows(alpha float64, a []float64, stride int, x, y []float64) {
	if kernels == portable {
		addRowsGo(alpha, a, stride, x, y)
		return
	}
	addRowsAVX2(len(x), len(y), alpha, &a[0], 8*stride, &x[0], &y[0])
}

func combineExtended(yHi, yLo, aHi, aLo, bHi, bLo []float64, stride int) {
	if kernels == portable {
		combineExtendedGo(yHi, yLo, aHi, aLo, bHi, bLo, stride)
		return
	}
	combineExtendedAVX2(len(aHi), len(yHi), &yHi[0], &yLo[0], &aHi[0], &aLo[0], &bHi[0], &bLo[0], 8*stride)
}
