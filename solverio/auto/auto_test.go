package auto_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/auto"
)

func sphere(t *testing.T, n int) *solverio.Problem {
	t.Helper()
	program, err := paper.Dense(n, 4, "dot(X, X) == 1")
	if err != nil {
		t.Fatal(err)
	}
	p, err := program.Assemble(nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestChoice(t *testing.T) {
	small, large := sphere(t, 4), sphere(t, 11)
	optimum := math.NaN()
	for _, c := range []struct {
		name        string
		p           *solverio.Problem
		solver      auto.Solver
		method, log string
	}{
		{"small", small, auto.Solver{}, "ipm", "solver: ipm; the estimates are"},
		{"large", large, auto.Solver{}, "admm", "solver: admm; the estimates are"},
		{"no room", large, auto.Solver{MemoryLimit: 10 << 20}, "admm", "since ipm would need"},
		{"few iterations", large, auto.Solver{MaxIterations: 50}, "ipm", "solver: ipm"},
		{"fallback", large, auto.Solver{MaxIterations: 300, Tolerance: 1e-9}, "ipm", "since admm has no answer"},
	} {
		var log strings.Builder
		c.solver.Log = &log
		sol, err := c.solver.Solve(t.Context(), c.p)
		if err != nil || sol.Status != solverio.Solved || c.solver.Method() != c.method || !strings.Contains(log.String(), c.log) {
			t.Fatalf("%s: %v by %s, with the log\n%s", c.name, err, c.solver.Method(), log.String())
		}
		if c.p == large {
			if math.Abs(sol.Primal-optimum) > 1e-6*math.Abs(optimum) {
				t.Errorf("%s: the objective is %v, and was %v", c.name, sol.Primal, optimum)
			}
			optimum = sol.Primal
		}
	}
	if _, err := (&auto.Solver{MemoryLimit: 1 << 20}).Solve(t.Context(), large); !errors.As(err, new(*solverio.MemoryError)) {
		t.Errorf("got %v, want a refusal", err)
	}
}
