package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

func benchKernels(ctx context.Context, r *report) error {
	orders, budget := []int{16, 60, 256, 1024}, time.Second/5
	if r.quick {
		orders, budget = orders[:1], time.Millisecond
	}
	r.notef("GFLOP/s, on two threads at most. gonum uses every core for its larger products.")
	c, random := dense.NewContext(2), rand.New(rand.NewPCG(1, 1))
	for _, n := range orders {
		a, out := dense.New(n, n), dense.New(n, n)
		for i := range a.Data {
			a.Data[i] = random.Float64()
		}
		for i := range n {
			a.Set(i, i, float64(n))
		}
		general := func(m dense.Matrix) blas64.General { return blas64.General{Rows: n, Cols: n, Stride: n, Data: m.Data} }
		add := func(routine string, cubes float64, ours, gonum func()) {
			if name := fmt.Sprintf("%s, n = %d", routine, n); r.wants(name) && ctx.Err() == nil {
				work := cubes * float64(n*n*n) / 1e9
				r.add(figure{name: name, unit: plain, value: work / timeOf(budget, ours), baseline: work / timeOf(budget, gonum), against: "gonum"})
			}
		}
		add("Product", 2,
			func() { c.Gemm(dense.NoTrans, dense.NoTrans, 1, a, a, 0, out) },
			func() { blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, general(a), general(a), 0, general(out)) })
		add("Cholesky", 1.0/3,
			func() { out.CopyFrom(a); c.Cholesky(out) },
			func() {
				out.CopyFrom(a)
				lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: n, Data: out.Data})
			})
	}
	return ctx.Err()
}
