package dense

import (
	"os"
	"runtime/debug"
	"syscall"
	"testing"
	"unsafe"
)

// fenced returns memory between two pages that fault when touched.
func fenced(t *testing.T) []float64 {
	page := os.Getpagesize()
	all, err := syscall.Mmap(-1, 0, 10*page, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(all) })
	inner := all[page : 9*page]
	if err := syscall.Mprotect(inner, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&inner[0])), len(inner)/8)
}

// A NaN guard misses a stray read into a lane that is thrown away.
func TestKernelsTouchOnlyTheirOperands(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		memory := [3][]float64{fenced(x.T), fenced(x.T), fenced(x.T)}
		for trial := range 600 {
			m, n, k := 1+x.rng.IntN(35), 1+x.rng.IntN(35), 1+x.rng.IntN(9)
			// workload runs every kernel, on operands from the given source.
			workload := func(place func(slot, rows, cols int) Matrix) (results []float64) {
				var c Context
				get := func(slot, rows, cols int) Matrix {
					a := place(slot, rows, cols)
					a.CopyFrom(build(rows, cols, func(i, j int) float64 { return 1 / float64(1+8*(i-j)*(i-j)) }))
					return a
				}
				keep := func(a Matrix) { results = append(results, a.Data...) }
				a, b, dst := get(0, m, k), get(1, k, n), get(2, m, n)
				c.Gemm(NoTrans, NoTrans, 1, a, b, 1, dst)
				c.GemmLower(Trans, Trans, 1, get(0, k, m), get(1, n, k), 1, dst)
				l := get(0, n, n)
				l.Symmetrize()
				c.Cholesky(l)
				c.Trsm(Right, ops[trial/2%2], l, dst)
				keep(dst)
				u, v := get(0, 1, n).Data, get(1, 1, m).Data
				Gemv(NoTrans, 1, dst, u, 1, v)
				Gemv(Trans, 1, dst, v, 2, u)
				Axpy(Dot(v, v), dst.Row(m-1), u)
				keep(column(u))
				return results
			}
			got := workload(func(slot, rows, cols int) Matrix {
				return Of(rows, cols, memory[slot][trial%2*(len(memory[slot])-rows*cols):])
			})
			want := workload(func(_, rows, cols int) Matrix { return New(rows, cols) })
			x.same("beside a fence", column(got), column(want), false, 0)
		}
	})
}
