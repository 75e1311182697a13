package dense

import (
	"math"
	"math/big"
	"testing"
)

func TestVectors(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range orders() {
			u, v := x.vector(n), x.vector(n)
			want := build(n, 1, func(i, _ int) float64 { return -3 * (v[i] + 0.7*u[i]) })
			product, got := times(Trans, NoTrans, column(u), column(v)), Dot(u, v)
			Axpy(0.7, u, v)
			Scale(-3, v)
			x.same("Axpy and Scale", column(v), want, false, rounding(1))
			x.same("Dot", column([]float64{got}), product, false, rounding(n))
		}
	})
}

func TestMatrixTimesVector(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		check := func(what string, full Matrix, multiply func(u []float64, beta float64, y []float64)) {
			u, y, beta := x.vector(full.Cols), x.vector(full.Rows), []float64{0, 1, 0.3}[x.rng.IntN(3)]
			p := times(NoTrans, NoTrans, full, column(u))
			want := build(len(y), 1, func(i, _ int) float64 { return -1.5*p.Data[i] + beta*y[i] })
			if beta == 0 {
				scaleGo(math.NaN(), y)
			}
			multiply(u, beta, y)
			x.same(what, column(y), want, false, rounding(len(u)))
		}
		for _, n := range orders() {
			for _, t := range ops {
				for m := range 10 {
					a := x.matrix(m, n)
					check("Gemv", apply(t, a), func(u []float64, beta float64, y []float64) { Gemv(t, -1.5, a, u, beta, y) })
				}
				l, want, b := x.triangle(n), x.vector(n), x.vector(n)
				copy(b, times(t, NoTrans, l, column(want)).Data)
				Trsv(t, x.lower(l), b)
				x.same("Trsv", column(b), column(want), false, rounding(n))
			}
			a := x.matrix(n, n)
			a.Symmetrize()
			check("Symv", a, func(u []float64, beta float64, y []float64) { Symv(-1.5, x.lower(a), u, beta, y) })
		}
	})
}

func TestCombineExtended(t *testing.T) {
	exact := func(hi, lo float64) *big.Float {
		return new(big.Float).SetPrec(400).Add(big.NewFloat(hi), big.NewFloat(lo))
	}
	eachKernel(t, func(x *fixture) {
		for n := range 40 {
			m := x.rng.IntN(3) * x.rng.IntN(70)
			yHi, yLo, aHi, aLo, b := x.vector(n), x.vector(n), x.vector(m), x.vector(m), x.matrix(2*m, n)
			bHi, bLo := b.View(0, 0, m, n), b.View(m, 0, m, n)
			scaleGo(epsilon, yLo)
			scaleGo(epsilon, aLo)
			for i := range m {
				scaleGo(epsilon, bLo.Row(i))
			}
			want := make([]*big.Float, n)
			for j := range n {
				want[j] = exact(yHi[j], yLo[j])
				for i := range m {
					term := exact(aHi[i], aLo[i])
					want[j].Add(want[j], term.Mul(term, exact(bHi.At(i, j), bLo.At(i, j))))
				}
			}
			CombineExtended(yHi, yLo, aHi, aLo, bHi, bLo)
			for j, w := range want {
				if d, _ := w.Sub(w, exact(yHi[j], yLo[j])).Float64(); math.Abs(d) > epsilon*rounding(m) {
					x.Fatalf("%d×%d: element %d is off by %g", m, n, j, d)
				}
			}
		}
	})
}
