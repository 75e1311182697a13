package sparse

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// checkClose fails on a NaN too.
func checkClose(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if d := floats.Distance(got, want, 2); !(d <= tolerance*floats.Norm(want, 2)) {
		t.Fatalf("the solution is off by %g, and has norm %g", d, floats.Norm(want, 2))
	}
}

func TestSolveMatchesGonum(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		q := newProblem(rng, randomPattern(rng, []int{4, 30, 200}[seed%3]))
		n, k, f := q.order(), q.matrix(), q.factor(t, 1+int(seed%2))
		for i := range n {
			if got := f.Diagonal(i); got != k.At(i, i) {
				t.Fatalf("seed %d: diagonal %d is %g, want %g", seed, i, got, k.At(i, i))
			}
		}
		if replaced := f.Factorize(nil, math.NaN()); replaced != 0 {
			t.Fatalf("seed %d: %d pivots replaced", seed, replaced)
		}
		x := randomVector(rng, n)
		var want mat.VecDense
		if err := want.SolveVec(k, mat.NewVecDense(n, x)); err != nil {
			t.Fatal(err)
		}
		f.Solve(x)
		checkClose(t, x, want.RawVector().Data, 1e-12)
	}
}

func shapes() map[string]Pattern {
	return map[string]Pattern{
		"chain":     chain(40, 60, 20, 0, false),
		"free":      chain(30, 50, 10, 6, true),
		"scattered": scattered(chain(12, 150, 70, 3, true)),
		"apart":     chain(50, 40, 0, 2, false),
		"grid":      grid(14, 4),
		"wide":      scattered(chain(3, 700, 300, 0, false)),
		"diagonal":  {Positive: 500, Negative: 20},
		"empty":     {},
	}
}

func TestThreadsGiveTheSameBits(t *testing.T) {
	for name, p := range shapes() {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(2, 0))
			q := newProblem(rng, p)
			want := randomVector(rng, q.order())
			var first []float64
			for _, threads := range []int{1, 2, 5} {
				f := q.factor(t, threads)
				for range 2 {
					q.assemble(f)
					f.Factorize(nil, math.NaN())
					x := q.times(want)
					f.Solve(x)
					checkClose(t, x, want, 1e-12)
					if first == nil {
						first = x
					} else if !slices.Equal(x, first) {
						t.Fatalf("%d threads changed the solution", threads)
					}
				}
			}
		})
	}
}

// With D = 0, any order that takes a free variable too early meets a zero pivot.
func TestZeroNegativeBlock(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p := randomPattern(rng, 120)
		p.Negative = min(p.Negative, p.Positive)
		p.Entries = slices.DeleteFunc(p.Entries, func(e Entry) bool {
			return int(min(e.Row, e.Col)) >= p.Positive || int(max(e.Row, e.Col)) >= p.order()
		})
		own := len(p.Entries)
		for j, i := range rng.Perm(p.Positive)[:p.Negative] {
			p.Entries = append(p.Entries, Entry{int32(p.Positive + j), int32(i)})
		}
		q := newProblem(rng, p)
		clear(q.diagonal[p.Positive:])
		for k := own; k < len(q.values); k++ {
			q.values[k] = 30 // Full column rank.
		}
		f := q.factor(t, 2)
		if replaced := f.Factorize(nil, math.NaN()); replaced != 0 {
			t.Fatalf("seed %d: %d pivots replaced", seed, replaced)
		}
		want := randomVector(rng, q.order())
		x := q.times(want)
		f.Solve(x)
		checkClose(t, x, want, 1e-10)
	}
}

func TestDependentRowsAreDropped(t *testing.T) {
	// Rows 0 and 1 are equal, as are the two free variables, and row 3 is empty.
	q := &problem{
		Pattern:  Pattern{Positive: 4, Negative: 2, Cliques: [][]int32{{0, 1, 2}}, Entries: []Entry{{2, 4}, {2, 5}}},
		blocks:   []dense.Matrix{dense.Of(3, 3, []float64{4, 0, 0, 4, 4, 0, 2, 2, 5})},
		values:   []float64{3, 3},
		diagonal: make([]float64, 6),
	}
	f := q.factor(t, 1)
	if replaced := f.Factorize(slices.Repeat([]float64{1e-12}, 6), 1e128); replaced != 3 {
		t.Fatalf("%d pivots replaced, want 3", replaced)
	}
	b := q.times([]float64{1, 2, 3, 4, 5, 6})
	x := slices.Clone(b)
	f.Solve(x)
	checkClose(t, q.times(x), b, 1e-14)
	if size := math.Abs(x[0]*x[1]) + math.Abs(x[3]) + math.Abs(x[4]*x[5]); size > 1e-100 {
		t.Errorf("x = %v; the dropped unknowns should be zero", x)
	}
}

func TestNaNPivotIsCounted(t *testing.T) {
	q := newProblem(rand.New(rand.NewPCG(4, 0)), chain(4, 10, 3, 1, false))
	q.diagonal[5] = math.NaN()
	if q.factor(t, 1).Factorize(nil, 1) == 0 {
		t.Error("no pivot was replaced")
	}
}

func TestFactorizeStopsWhenCanceled(t *testing.T) {
	q := newProblem(rand.New(rand.NewPCG(5, 0)), chain(20, 60, 20, 0, false))
	for threads := 1; threads <= 2; threads++ {
		f := q.factor(t, threads)
		before := slices.Clone(f.values)
		done := make(chan struct{})
		close(done)
		f.dense.SetDone(done)
		f.Factorize(nil, 1)
		if !slices.Equal(f.values, before) {
			t.Errorf("%d threads: work was done after the signal", threads)
		}
	}
}

func BenchmarkFactor(b *testing.B) {
	for _, c := range []struct {
		name string
		Pattern
	}{
		{"small", scattered(chain(1000, 15, 5, 1, true))},
		{"medium", scattered(chain(300, 70, 15, 0, true))},
		{"large", scattered(chain(200, 210, 28, 4, true))},
		{"grid", grid(40, 6)},
	} {
		q := newProblem(rand.New(rand.NewPCG(7, 0)), c.Pattern)
		f, x := q.factor(b, runtime.GOMAXPROCS(0)), make([]float64, q.order())
		b.Run(c.name+"/assemble", func(b *testing.B) {
			for b.Loop() {
				q.assemble(f)
			}
		})
		q.assemble(f)
		values := slices.Clone(f.values)
		b.Run(c.name+"/factorize", func(b *testing.B) {
			for b.Loop() {
				copy(f.values, values)
				f.Factorize(nil, 1)
			}
			b.ReportMetric(f.a.Flops*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
		b.Run(c.name+"/solve", func(b *testing.B) {
			for b.Loop() {
				f.Solve(x)
			}
		})
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	q := newProblem(rand.New(rand.NewPCG(6, 0)), scattered(chain(10, 60, 20, 2, true)))
	f, x := q.factor(t, 1), make([]float64, q.order())
	if n := testing.AllocsPerRun(5, func() {
		q.assemble(f)
		f.Factorize(nil, 1)
		f.Solve(x)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
