package dense

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

// workload calls every routine that shares its work, and returns all the results.
func workload(x *fixture, n int) func(c *Context) []float64 {
	l := x.triangle(n)
	a, b, all := times(NoTrans, Trans, l, l), x.matrix(n, n), New(5*n+1, n)
	part := func(i int) Matrix { return all.View(i*n, 0, n, n) }
	return func(c *Context) []float64 {
		part(0).CopyFrom(a)
		c.Cholesky(part(0))
		c.CholeskyInverse(part(1), part(0))
		c.Gemm(Trans, NoTrans, 0.3, b, part(1), 0, part(2))
		c.GemmLower(NoTrans, Trans, 0.3, b, a, 0.7, part(2))
		c.Gemm(NoTrans, NoTrans, 1, a, b.View(0, 0, n, 17), 0, part(3).View(0, 0, n, 17))
		part(4).CopyFrom(b)
		c.Trsm(Left, Trans, l, part(4))
		all.Set(5*n, 0, c.MinEigenvalueScaled(l, b))
		return all.Data
	}
}

func TestThreadsGiveTheSameBits(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range []int{70, 131, 290} {
			run := workload(x, n)
			want := slices.Clone(run(new(Context)))
			for _, threads := range []int{2, 3, 16} {
				if !slices.Equal(run(NewContext(threads)), want) {
					x.Errorf("order %d: %d threads changed the result", n, threads)
				}
			}
		}
	})
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range []int{20, 190} {
			run := workload(x, n)
			if count := testing.AllocsPerRun(5, func() { run(x.Context) }); count != 0 {
				x.Errorf("order %d: %v allocations", n, count)
			}
		}
	})
}

func TestParallelRunsEachStepOnce(t *testing.T) {
	for _, threads := range []int{0, 1, 2, 7} {
		c := NewContext(threads)
		for round := range 2000 {
			counts, busy := make([]int, round%9), make([]atomic.Bool, c.Threads())
			c.Parallel(len(counts), steps(func(worker, i int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d runs two steps at once", worker)
				}
				if round%200 == 5 {
					time.Sleep(time.Duration(worker) * 4 * patience) // The caller falls asleep.
				}
				counts[i]++
				busy[worker].Store(false)
			}))
			if slices.ContainsFunc(counts, func(n int) bool { return n != 1 }) {
				t.Fatalf("%d threads: steps ran %v times", threads, counts)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	for _, threads := range []int{1, 2} {
		c, done := NewContext(threads), make(chan struct{})
		c.SetDone(done)
		var ran atomic.Int64
		c.Parallel(1000, steps(func(_, i int) {
			ran.Add(1)
			if i == 0 {
				close(done)
			}
			<-done
		}))
		if int(ran.Load()) > threads || !c.Canceled() || !c.Worker(0).Canceled() {
			t.Errorf("%d threads: %d steps ran", threads, ran.Load())
		}
		a, dst := identity(300), New(300, 300)
		c.Gemm(NoTrans, NoTrans, 1, a, a, 0, dst)
		if slices.Max(dst.Data) != 0 || c.Cholesky(a) {
			t.Errorf("%d threads: work went on after the signal", threads)
		}
	}
}

// steps makes a function a Task.
type steps func(worker, i int)

func (f steps) Do(worker, i int) { f(worker, i) }
