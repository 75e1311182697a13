package ipm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/solverio"
)

// solve returns a solution that later solves leave alone.
func solve(t testing.TB, s solverio.Solver, p *solverio.Problem) *solverio.Solution {
	t.Helper()
	sol, err := s.Solve(context.Background(), p)
	if err != nil {
		t.Fatal(err)
	}
	own := *sol
	own.X, own.Y, own.Z = slices.Clone(sol.X), slices.Clone(sol.Y), slices.Clone(sol.Z)
	return &own
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// judge returns an error unless sol proves the given status and optimum.
func judge(p *solverio.Problem, sol *solverio.Solution, status solverio.Status, optimum, tolerance float64) error {
	if sol.Status != status {
		return fmt.Errorf("the status is %v (%s), want %v", sol.Status, sol.Reason, status)
	}
	if status == solverio.Solved && !near(sol.Primal, optimum, tolerance) {
		return fmt.Errorf("the objective is %.12g, want %.12g", sol.Primal, optimum)
	}
	return planted.Check(p, sol, tolerance)
}

// spectrum returns the least and greatest eigenvalues of the matrices in x.
func spectrum(cone solverio.Cone, x []float64) (least, greatest float64) {
	least, x = math.Inf(1), x[cone.Free+cone.Nonneg:]
	for _, n := range cone.PSD {
		m := mat.NewSymDense(n, nil)
		for j := range n {
			for i, v := range x[:j+1] {
				m.SetSym(i, j, v)
			}
			x = x[j+1:]
		}
		var e mat.EigenSym
		e.Factorize(m, false)
		least, greatest = min(least, e.Values(nil)[0]), max(greatest, e.Values(nil)[n-1])
	}
	return least, greatest
}

func TestDegenerateShapes(t *testing.T) {
	type v = []float64
	free, nonneg, matrix := solverio.Cone{Free: 2}, solverio.Cone{Nonneg: 2}, solverio.Cone{PSD: []int{2}}
	for name, c := range map[string]struct {
		p       *solverio.Problem
		status  solverio.Status
		optimum float64
	}{
		"nothing":                  {&solverio.Problem{Offset: 3}, solverio.Solved, 3},
		"no columns":               {planted.Problem(solverio.Cone{}, nil, v{0}, nil), solverio.Solved, 0},
		"no columns, a right side": {planted.Problem(solverio.Cone{}, nil, v{1}, nil), solverio.Infeasible, 0},
		"no rows":                  {planted.Problem(matrix, v{1, 1, 1}, nil), solverio.Solved, 0},
		"no rows, no cost":         {planted.Problem(matrix, v{0, 0, 0}, nil), solverio.Solved, 0},
		"no rows, indefinite cost": {planted.Problem(matrix, v{1, 4, 1}, nil), solverio.Unbounded, 0},
		"only free":                {planted.Problem(free, v{1, 2}, v{3, 1}, v{1, 1}, v{1, -1}), solverio.Solved, 4},
		"unused free":              {planted.Problem(free, v{1, 0}, v{3}, v{1, 0}), solverio.Solved, 3},
		"unused free with a cost":  {planted.Problem(free, v{1, 1}, v{3}, v{1, 0}), solverio.Unbounded, 0},
		"unused nonnegative":       {planted.Problem(nonneg, v{1, 1}, v{3}, v{1, 0}), solverio.Solved, 3},
		"equal free columns":       {planted.Problem(free, v{1, 1}, v{3}, v{1, 1}), solverio.Solved, 3},
		"and unequal costs":        {planted.Problem(free, v{1, 2}, v{3}, v{1, 1}), solverio.Unbounded, 0},
		"the same row twice":       {planted.Problem(nonneg, v{1, 2}, v{1, 1}, v{1, 1}, v{1, 1}), solverio.Solved, 1},
		"and unequal sides":        {planted.Problem(free, v{0, 0}, v{1, 2}, v{1, 0}, v{1, 0}), solverio.Infeasible, 0},
		"both sides infeasible":    {planted.Problem(nonneg, v{0, -1}, v{-1}, v{1, 0}), solverio.Infeasible, 0},
		"no interior":              {planted.Problem(matrix, v{0, 0, 1}, v{0, 1}, v{1, 0, 0}, v{0, 1, 1}), solverio.Solved, 1},
		"a row in tiny units":      {planted.Problem(nonneg, v{1, 1}, v{1, -1e-30}, v{1, 0}, v{0, 1e-30}), solverio.Infeasible, 0},
	} {
		if err := judge(c.p, solve(t, &Solver{}, c.p), c.status, c.optimum, 1e-6); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestHugeSolutionIsNoRay(t *testing.T) {
	type v = []float64
	p := planted.Problem(solverio.Cone{PSD: []int{2}}, v{0, 0, 1}, v{1e-14, 1}, v{1, 0, 0}, v{0, 1, 0})
	if sol := solve(t, &Solver{}, p); sol.Status != solverio.Solved || !near(sol.Primal, 1e14, 1e-6) {
		t.Errorf("%v with the objective %g, want 1e14", sol.Status, sol.Primal)
	}
}

// Turned by 45°, the problem has no units in which its solution is small.
func TestHugeSolutionIsNoRayInAnyBasis(t *testing.T) {
	type v = []float64
	for small := 1e-3; small > 1e-11; small *= 0.8 {
		for _, cost := range (v{0, 1}) {
			p := planted.Problem(solverio.Cone{PSD: []int{2}}, v{cost, -2 * cost, cost}, v{small, 1}, v{1, 2, 1}, v{1, 0, -1})
			sol := solve(t, &Solver{}, p)
			if sol.Status != solverio.Inaccurate && !(sol.Status == solverio.Solved && near(sol.Primal, cost/small, 1e-6)) {
				t.Errorf("%v with the objective %g, want %g", sol.Status, sol.Primal, cost/small)
			}
		}
	}
}

func TestIllPosedProblemsAreNotSolved(t *testing.T) {
	type v = []float64
	for name, p := range map[string]*solverio.Problem{
		"weakly infeasible": planted.Problem(solverio.Cone{PSD: []int{2}}, v{0, 0, 0}, v{0, 1}, v{1, 0, 0}, v{0, 1, 0}),
		"Motzkin's bound":   globalBound(motzkin(), monomials(variables(2), 0, 3)),
	} {
		if sol := solve(t, &Solver{}, p); sol.Status != solverio.Infeasible && sol.Status != solverio.Inaccurate {
			t.Errorf("%s: the status is %v", name, sol.Status)
		}
	}
	// The optimum is 2^(d−1).
	for d := 16; d <= 36; d += 4 {
		sol := solve(t, &Solver{}, chebyshev(d))
		if sol.Status != solverio.Inaccurate && !(sol.Status == solverio.Solved && near(sol.Primal, -math.Ldexp(1, d-1), 1e-6)) {
			t.Errorf("Chebyshev, degree %d: %v with the objective %g", d, sol.Status, sol.Primal)
		}
	}
}

func TestExtremeValues(t *testing.T) {
	type v = []float64
	for _, a := range (v{5e-324, 1e-300, 1, 1e300, math.MaxFloat64}) {
		for _, b := range (v{5e-324, 1e-300, 1, 1e300}) {
			for _, c := range (v{0, 1e-300, 1, 1e300}) {
				p := planted.Problem(solverio.Cone{PSD: []int{2}}, v{c, 0, c}, v{b}, v{a, 0, a})
				sol := solve(t, &Solver{}, p)
				want := math.Exp2(math.Log2(c) + math.Log2(b) - math.Log2(a))
				if sol.Status == solverio.Infeasible || sol.Status == solverio.Unbounded || sol.Status == solverio.Solved && !near(sol.Primal, want, 1e-6) {
					t.Errorf("min %g·tr X with %g·tr X = %g: %v with the objective %g", c, a, b, sol.Status, sol.Primal)
				}
			}
		}
	}
}

// varied holds a problem for each way through the solver.
func varied() []*solverio.Problem {
	return []*solverio.Problem{
		levelSet(1), levelSet(2), goldsteinPrice(), boxBound(5, 12, 12), rosenbrock(40), oscillators(3, 2, 0.5), oscillators(3, 2, 1),
		robustStability(4), sphereBound(6, scaledDominant), sphereBound(6, dominant), cycleCut(131), bisection(40),
	}
}

func TestResultsDependOnTheProblemAlone(t *testing.T) {
	reused := &Solver{Threads: 2}
	for i, p := range varied() {
		before := fmt.Sprint(*p)
		want := fmt.Sprint(*solve(t, &Solver{Threads: 1}, p))
		other := *p
		other.B, other.C = slices.Clone(p.B), slices.Clone(p.C)
		other.B[0], other.C[0] = -1, 1
		for _, earlier := range []*solverio.Problem{p, &other} {
			solve(t, reused, earlier)
			if fmt.Sprint(*solve(t, reused, p)) != want {
				t.Errorf("problem %d: the solution depends on the threads or on an earlier solve", i)
			}
		}
		if fmt.Sprint(*p) != before {
			t.Errorf("problem %d was changed", i)
		}
	}
}

func TestRepeatedSolvesAllocateNothing(t *testing.T) {
	for i, p := range varied() {
		s := &Solver{Threads: 1}
		if n := testing.AllocsPerRun(3, func() { _, _ = s.Solve(context.Background(), p) }); n != 0 {
			t.Errorf("problem %d: %g allocations", i, n)
		}
	}
}

func TestClone(t *testing.T) {
	s := &Solver{Tolerance: 1e-4, MaxIterations: 30, TimeLimit: time.Hour, Threads: 1, MemoryLimit: 1 << 20}
	want := *s
	solve(t, s, levelSet(1))
	if got := s.Clone(); !reflect.DeepEqual(got, &want) {
		t.Errorf("the clone is %+v, want %+v", got, want)
	}
}

func TestLimits(t *testing.T) {
	p := boxBound(3, 12, 12)
	var seen []Iteration
	sol := solve(t, &Solver{MaxIterations: 4, Progress: func(it Iteration) { seen = append(seen, it) }}, p)
	if sol.Status != solverio.Inaccurate || sol.Stop != solverio.IterationLimit || sol.Iterations != 4 || len(seen) != 5 {
		t.Fatalf("%v after %d iterations and %d reports: %s", sol.Status, sol.Iterations, len(seen), sol.Reason)
	}
	if !slices.ContainsFunc(seen, func(it Iteration) bool { return near(it.Primal, sol.Primal, 1e-12) && near(it.Gap, sol.Gap, 1e-9) }) {
		t.Errorf("the solution %g is none of the iterates %v", sol.Primal, seen)
	}

	s := &Solver{TimeLimit: time.Millisecond}
	s.Progress = func(Iteration) { time.Sleep(20 * time.Millisecond) }
	if sol = solve(t, s, p); sol.Status != solverio.Inaccurate && sol.Status != solverio.Unsolved || sol.Stop != solverio.TimeLimit {
		t.Errorf("past the time limit: %v: %s", sol.Status, sol.Reason)
	}
}

func TestCancel(t *testing.T) {
	for i, p := range varied() {
		ctx, cancel := context.WithCancel(context.Background())
		var reports int
		s := &Solver{Progress: func(Iteration) { reports++; cancel() }}
		if _, err := s.Solve(ctx, p); !errors.Is(err, context.Canceled) || reports != 1 {
			t.Errorf("problem %d: the error is %v after %d iterates", i, err, reports)
		}
		if fmt.Sprint(*solve(t, s, p)) != fmt.Sprint(*solve(t, &Solver{}, p)) {
			t.Errorf("problem %d: a cancelled solve changed the next", i)
		}
	}
}

func TestMemoryLimit(t *testing.T) {
	// One matrix in 200,000 rows has a dense Schur complement of 320 GB.
	const m = 200_000
	p := &solverio.Problem{
		At: csc.Matrix{Rows: 1, Cols: m, RowIdx: make([]int32, m), Values: slices.Repeat([]float64{1}, m)},
		B:  make([]float64, m), C: []float64{1}, Cone: solverio.Cone{PSD: []int{1}},
	}
	for i := range int32(m + 1) {
		p.At.ColPtr = append(p.At.ColPtr, i)
	}
	var refusal *solverio.MemoryError
	if _, err := new(Solver).Solve(context.Background(), p); !errors.As(err, &refusal) || refusal.Estimate < 8*m*m || refusal.Rows != m {
		t.Fatalf("the error is %v", err)
	}

	s, small := &Solver{}, boxBound(3, 12, 12)
	solve(t, s, small)
	s.MemoryLimit = 1000
	if _, err := s.Solve(context.Background(), small); !errors.As(err, &refusal) || refusal.Limit != 1000 {
		t.Errorf("under a lower limit the error is %v", err)
	}
}

func TestBadInput(t *testing.T) {
	nan := levelSet(1)
	nan.B[2] = math.NaN()
	for want, c := range map[string]struct {
		s Solver
		p *solverio.Problem
	}{
		"nil":       {Solver{}, nil},
		"NaN":       {Solver{}, nan},
		"Tolerance": {Solver{Tolerance: math.NaN()}, levelSet(1)},
		"negative":  {Solver{Threads: -1}, levelSet(1)},
	} {
		if _, err := c.s.Solve(context.Background(), c.p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one that says %q", err, want)
		}
	}
}
