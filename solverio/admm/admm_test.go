package admm_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/admm"
	"github.com/sosgen/sosgen/solverio/ipm"
)

type program = model.Program[model.Values, model.Result]

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sphere(n int) *program { return must(paper.Dense(n, 4, "dot(X, X) == 1")) }

// A first-order method may fail on a planted problem now and then, but must never mislead.
func TestPlanted(t *testing.T) {
	for _, status := range []solverio.Status{solverio.Solved, solverio.Infeasible, solverio.Unbounded} {
		const count = 60
		failures := 0
		for seed := range uint64(count) {
			plant := planted.Random
			if seed%3 == 0 {
				plant = planted.RandomSecondOrder
			}
			p, optimum := plant(seed, status, seed%2 == 0)
			sol := must(new(admm.Solver).Solve(t.Context(), p))
			switch err := planted.Check(p, sol, 1e-6); {
			case sol.Status == solverio.Inaccurate || sol.Status == solverio.Unsolved:
				failures++
			case sol.Status != status || err != nil:
				t.Errorf("seed %d: got %v, want %v: %v", seed, sol.Status, status, err)
			case status == solverio.Solved && math.Abs(sol.Primal-optimum) > 1e-6*max(1, math.Abs(optimum)):
				t.Errorf("seed %d: the objective is %v, want %v", seed, sol.Primal, optimum)
			}
		}
		if failures > count/10 {
			t.Errorf("%v: %d of %d have no answer", status, failures, count)
		}
	}
}

func TestModelsAgreeWithTheInteriorPointSolver(t *testing.T) {
	for name, c := range map[string]struct {
		program *program
		values  model.Values
		status  solverio.Status
	}{
		"sphere":   {sphere(9), nil, solverio.Solved},
		"cube":     {must(paper.Dense(7, 2, "X.^2 == 1")), nil, solverio.Solved},
		"ball":     {must(paper.Dense(5, 4, "dot(X, X) <= 1")), nil, solverio.Solved},
		"robust":   {must(model.Compile(&paper.Robust{N: 6})), model.Values{"Diagonal": -2.5}, solverio.Solved},
		"local":    {must(model.Compile(&paper.LocalStrict{N: 3})), nil, solverio.Solved},
		"too wide": {must(model.Compile(&paper.LocalStrict{N: 3})), model.Values{"R": 1.0}, solverio.Infeasible},
	} {
		want, _ := c.program.Solve(t.Context(), c.values, model.WithSolver(new(ipm.Solver)))
		got, _ := c.program.Solve(t.Context(), c.values, model.WithSolver(new(admm.Solver)))
		if got.Status != c.status || want.Status != c.status || got.Verified != want.Verified || math.Abs(got.Objective-want.Objective) > 1e-6*math.Abs(want.Objective) {
			t.Errorf("%s: got %v %v (%s), and ipm has %v %v", name, got.Status, got.Objective, got.Reason, want.Status, want.Objective)
		}
	}
}

func TestResultsDependOnTheProblemAlone(t *testing.T) {
	for _, prog := range []*program{sphere(19), must(model.Compile(&paper.LocalStrict{N: 3}))} {
		p := must(prog.Assemble(nil))
		want := must((&admm.Solver{Threads: 1, MaxIterations: 60}).Solve(t.Context(), p))
		solver := &admm.Solver{Threads: 2, MaxIterations: 60}
		for range 2 {
			if got := must(solver.Solve(t.Context(), p)); !slices.Equal(got.X, want.X) || !slices.Equal(got.Y, want.Y) {
				t.Error("the result changed")
			}
		}
	}
}

func TestWarmStartGoesOn(t *testing.T) {
	p, solver := must(sphere(8).Assemble(nil)), new(admm.Solver)
	cold := must(solver.Solve(t.Context(), p))
	warm := must(solver.Solve(&solverio.EffortContext{Context: t.Context(), Effort: solverio.Effort{Warm: true}}, p))
	if warm.Status != solverio.Solved || 3*warm.Iterations > cold.Iterations {
		t.Errorf("%v after %d steps, and cold after %d", warm.Status, warm.Iterations, cold.Iterations)
	}
}

type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) { f(); return len(p), nil }

func TestLimitsAndCancel(t *testing.T) {
	p := must(sphere(8).Assemble(nil))
	for stop, solver := range map[solverio.Stop]*admm.Solver{solverio.IterationLimit: {MaxIterations: 7}, solverio.TimeLimit: {TimeLimit: time.Nanosecond}} {
		if sol := must(solver.Solve(t.Context(), p)); sol.Stop != stop || sol.Status == solverio.Solved || sol.Iterations > 7 {
			t.Errorf("got %v, stop %v, after %d steps; want stop %v", sol.Status, sol.Stop, sol.Iterations, stop)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	lines := 0
	if _, err := (&admm.Solver{Log: writerFunc(func() { lines++; cancel() })}).Solve(ctx, p); !errors.Is(err, context.Canceled) || lines > 2 {
		t.Errorf("got %v after %d lines", err, lines)
	}
	if _, err := (&admm.Solver{MemoryLimit: 1000}).Solve(t.Context(), p); !errors.As(err, new(*solverio.MemoryError)) {
		t.Errorf("got %v, want a refusal", err)
	}
	if _, err := (&admm.Solver{Tolerance: 2}).Solve(t.Context(), p); err == nil {
		t.Error("a tolerance of 2 was accepted")
	}
}

// Other first-order solvers call control1 solved, at a wrong value.
func TestSDPLIBIsNeverWrong(t *testing.T) {
	dir := os.Getenv("SDPLIB")
	if dir == "" {
		t.Skip("set SDPLIB to a folder of SDPLIB files with an expected.tsv")
	}
	for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(dir, "expected.tsv"))))), "\n")[1:] {
		row := strings.Split(line, "\t")
		file := must(solverio.ReadFile(filepath.Join(dir, row[0]+".dat-s")))
		if len(file.Problem.C) > 3000 {
			continue
		}
		sol := must((&admm.Solver{MaxIterations: 3000}).Solve(t.Context(), file.Problem))
		status := file.Status(sol)
		t.Log(row[0], status, sol.Iterations)
		if status == solverio.Inaccurate || status == solverio.Unsolved {
			continue
		}
		if status.String() != strings.Replace(row[1], "hard", "solved", 1) {
			t.Errorf("%s: the status is %v, want %s", row[0], status, row[1])
		} else if status == solverio.Solved {
			value, tolerance := must(strconv.ParseFloat(row[2], 64)), must(strconv.ParseFloat(row[3], 64))
			if got := file.Objective(sol); math.Abs(got-value) > tolerance*max(1, math.Abs(value)) {
				t.Errorf("%s: the objective is %.9g, want %s", row[0], got, row[2])
			}
		}
	}
}
