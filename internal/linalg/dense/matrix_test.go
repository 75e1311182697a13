package dense

import (
	"math"
	"testing"
)

func (x *fixture) checkGemm(m, n, k int) {
	x.Helper()
	ta, tb, lower := ops[x.rng.IntN(2)], ops[x.rng.IntN(2)], x.rng.IntN(2) == 0
	alpha, beta := x.rng.Float64()-2, []float64{0, 1, -0.7}[x.rng.IntN(3)]
	a, b, dst := x.operand(ta, m, k), x.operand(tb, k, n), x.matrix(m, n)
	p := times(ta, tb, a, b)
	want := build(m, n, func(i, j int) float64 { return alpha*p.At(i, j) + beta*dst.At(i, j) })
	for i := 0; i < m && beta == 0; i++ {
		scaleGo(math.NaN(), dst.Row(i))
	}
	if lower {
		dst = x.lower(dst)
		x.GemmLower(ta, tb, alpha, a, b, beta, dst)
	} else {
		x.Gemm(ta, tb, alpha, a, b, beta, dst)
	}
	x.same("Gemm", dst, want, lower, rounding(k))
}

func TestGemm(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for m := range 19 {
			for n := range 51 {
				for range 3 {
					x.checkGemm(m, n, x.rng.IntN(11))
				}
			}
		}
		size := func() int { return 1 + x.rng.IntN([]int{10, 70, 330}[x.rng.IntN(3)]) }
		for range 300 {
			x.checkGemm(size(), size(), size())
		}
		for range 8 {
			x.checkGemm(checkRows+77, 50, 40)
			x.checkGemm(70, 30, 2*blockDepth+3)
			x.checkGemm(301, 290, blockDepth+9)
		}
	})
}

func TestSyrk(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			for _, t := range ops {
				a, dst := x.operand(t, n, 23), x.lower(New(n, n))
				x.Syrk(t, 1, a, 0, dst)
				x.same("Syrk", dst, times(t, !t, a, a), true, rounding(23))
			}
		}
	})
}

func TestTrsm(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			for _, t := range ops {
				for _, side := range []Side{Left, Right} {
					l, want := x.triangle(n), x.operand(Op(side), n, x.rng.IntN(60))
					b := x.matrix(want.Rows, want.Cols)
					if side == Left {
						b.CopyFrom(times(t, NoTrans, l, want))
					} else {
						b.CopyFrom(times(NoTrans, t, want, l))
					}
					x.Trsm(side, t, x.lower(l), b)
					x.same("Trsm", b, want, false, rounding(n))
				}
			}
		}
	})
}

func TestCholesky(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			l := x.triangle(n)
			a := x.lower(times(NoTrans, Trans, l, l))
			if !x.Cholesky(a) {
				x.Fatalf("order %d: not positive definite", n)
			}
			x.same("Cholesky", a, l, true, rounding(n))
			if n == 0 {
				continue
			}
			i := x.rng.IntN(n)
			for _, bad := range []float64{-1.001 * l.At(i, i) * l.At(i, i), math.NaN(), math.Inf(1), math.Inf(-1)} {
				for _, j := range []int{i, x.rng.IntN(i + 1)} {
					a := x.lower(times(NoTrans, Trans, l, l))
					a.Set(i, j, a.At(i, j)+bad)
					if (i == j || bad-bad != 0) && x.Cholesky(a) {
						x.Fatalf("order %d: accepted %g more at (%d, %d)", n, bad, i, j)
					}
				}
			}
		}
	})
}

func TestCholeskyFloorDropsDependentRows(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			l, floor, want := x.triangle(n), x.vector(n), x.vector(n)
			dropped := 0
			for i := range n {
				// Each row has a floor of its own, which only its own pivot passes.
				floor[i] = 0.99 * l.At(i, i) * l.At(i, i)
				if i > 0 && x.rng.IntN(5) == 0 {
					copy(l.Row(i), l.Row(x.rng.IntN(i)))
					for k := i + 1; k < n; k++ {
						l.Set(k, i, 0)
					}
					floor[i], want[i] = 1e-10, 0
					dropped++
				}
			}
			full := times(NoTrans, Trans, l, l)
			a, b := x.lower(full), times(NoTrans, NoTrans, full, column(want))
			if got := x.CholeskyFloor(a, floor, 1e128); got != dropped {
				x.Fatalf("order %d: %d pivots replaced, want %d", n, got, dropped)
			}
			x.CholeskySolve(a, b.Data)
			x.same("CholeskySolve", b, column(want), false, rounding(n))
		}
	})
}

func TestInverses(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			l := x.triangle(n)
			dst, own := x.matrix(n, n), apply(NoTrans, x.lower(l))
			x.TriangularInverse(dst, x.lower(l))
			x.same("TriangularInverse", times(NoTrans, NoTrans, l, dst), identity(n), false, rounding(n))
			x.TriangularInverse(own, own)
			x.same("TriangularInverse in place", own, dst, false, 0)

			dst, own = x.matrix(n, n), apply(NoTrans, x.lower(l))
			x.CholeskyInverse(dst, x.lower(l))
			x.same("CholeskyInverse", times(NoTrans, NoTrans, times(NoTrans, Trans, l, l), dst), identity(n), false, rounding(n))
			x.CholeskyInverse(own, own)
			x.same("CholeskyInverse in place, transposed", apply(Trans, own), dst, false, 0)
		}
	})
}

func TestMoves(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			m := x.rng.IntN(80)
			src, dst := x.matrix(m, n), x.matrix(n, m)
			Transpose(dst, src)
			x.same("Transpose", dst, apply(Trans, src), false, 0)
			dst = x.matrix(m, n)
			dst.CopyFrom(src)
			x.same("CopyFrom", dst, src, false, 0)
			dst = x.matrix(m, n)
			dst.Zero()
			x.same("Zero", dst, New(m, n), false, 0)

			a := x.matrix(n, n)
			want := build(n, n, func(i, j int) float64 { return a.At(max(i, j), min(i, j)) })
			a.MirrorLower()
			x.same("MirrorLower", a, want, false, 0)
			a = x.matrix(n, n)
			want = build(n, n, func(i, j int) float64 { return (a.At(i, j) + a.At(j, i)) / 2 })
			a.Symmetrize()
			x.same("Symmetrize", a, want, false, 0)
		}
	})
}

func TestMisusePanics(t *testing.T) {
	var c Context
	a, short := New(5, 5), Matrix{5, 5, 5, make([]float64, 24)}
	for name, call := range map[string]func(){
		"inner":     func() { c.Gemm(NoTrans, Trans, 1, a, New(5, 4), 0, New(5, 5)) },
		"storage":   func() { c.Gemm(NoTrans, NoTrans, 1, a, a, 0, short) },
		"trsm":      func() { c.Trsm(Right, Trans, a, New(5, 4)) },
		"cholesky":  func() { c.Cholesky(short) },
		"transpose": func() { Transpose(short, a) },
		"gemv":      func() { Gemv(NoTrans, 1, a, a.Row(0)[:4], 0, make([]float64, 5)) },
		"axpy":      func() { Axpy(1, a.Data, a.Row(0)) },
		"view":      func() { a.View(3, 3, 3, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
