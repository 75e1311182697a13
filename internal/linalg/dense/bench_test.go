package dense

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
)

// BenchmarkRoutines uses as many threads as the -cpu flag says.
func BenchmarkRoutines(b *testing.B) {
	for _, n := range []int{3, 6, 10, 16, 28, 36, 60, 100, 130, 256, 500, 1000, 2048} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			x := &fixture{Context: new(Context), rng: rand.New(rand.NewPCG(1, 2))}
			l, a, dst, v := x.triangle(n), New(n, n), New(n, n), make([]float64, n)
			d := build(n, n, func(int, int) float64 { return x.rng.NormFloat64() })
			x.Syrk(NoTrans, 1, l, 0, a)
			thin, cube := d.View(0, 0, min(n, 12), n), float64(n)*float64(n)*float64(n)
			for _, r := range []struct {
				name  string
				flops float64
				run   func(c *Context)
			}{
				{"Gemm", 2 * cube, func(c *Context) { c.Gemm(NoTrans, NoTrans, 1, d, l, 0, dst) }},
				{"GemmTrans", 2 * cube, func(c *Context) { c.Gemm(Trans, NoTrans, 1, d, l, 0, dst) }},
				{"Syrk", cube, func(c *Context) { c.Syrk(NoTrans, 1, d, 0, dst) }},
				{"Thin", float64(n * n * thin.Rows), func(c *Context) { c.Syrk(Trans, 1, thin, 0, dst) }},
				{"Trsm", cube, func(c *Context) { dst.CopyFrom(d); c.Trsm(Right, Trans, l, dst) }},
				{"Cholesky", cube / 3, func(c *Context) { dst.CopyFrom(a); c.Cholesky(dst) }},
				{"Inverse", 2 * cube / 3, func(c *Context) { c.CholeskyInverse(dst, l) }},
				{"Solve", float64(2 * n * n), func(c *Context) { copy(v, d.Data); c.CholeskySolve(l, v) }},
				{"Symmetrize", float64(n * n), func(*Context) { dst.Symmetrize() }},
				{"Least", 0, func(c *Context) { c.MinEigenvalueScaled(l, d) }},
			} {
				b.Run(r.name, func(b *testing.B) {
					c := NewContext(runtime.GOMAXPROCS(0))
					r.run(c)
					for b.Loop() {
						r.run(c)
					}
					b.ReportMetric(r.flops*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
				})
			}
		})
	}
}

func BenchmarkCombineExtended(b *testing.B) {
	const m, n = 64, 64
	y, a, hi, lo := New(2, n), New(2, m), New(m, n), New(m, n)
	for b.Loop() {
		CombineExtended(y.Row(0), y.Row(1), a.Row(0), a.Row(1), hi, lo)
	}
}
