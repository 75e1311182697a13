//go:build unix

package external_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/csdp"
)

// simplex is min x₀/2 + x₁ with x₀ + x₁ = 1 and x ≥ 0. Scaling leaves it as it is.
var simplex = planted.Problem(solverio.Cone{Nonneg: 2}, []float64{0.5, 1}, []float64{1}, []float64{1, 1})

// script returns a program that runs the shell's commands. At the end of the
// test, no temporary file may be left.
func script(t *testing.T, commands string) string {
	path, temp := filepath.Join(t.TempDir(), "program"), t.TempDir()
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+commands+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", temp)
	t.Cleanup(func() {
		if left, _ := os.ReadDir(temp); len(left) > 0 {
			t.Errorf("%v was left behind", left)
		}
	})
	return path
}

func TestVerdictsAreNotTrusted(t *testing.T) {
	const optimal = `-0.5\n1 1 2 2 0.5\n2 1 1 1 1\n`
	for _, c := range []struct {
		name, solution, exit string
		want                 solverio.Status
	}{
		{"the truth", optimal, "0", solverio.Solved},
		{"a good point called a failure", optimal, "7", solverio.Solved},
		{"a good point called a certificate", optimal, "1", solverio.Solved},
		{"not optimal", `-0.5\n1 1 2 2 0.5\n2 1 2 2 1\n`, "0", solverio.Inaccurate},
		{"not feasible", `-0.5\n1 1 2 2 0.5\n2 1 1 1 0.9\n`, "0", solverio.Inaccurate},
		{"outside the cone", `-1\n1 1 1 1 -0.5\n2 1 2 2 1\n`, "0", solverio.Unsolved},
		{"a false ray", `-1\n2 1 1 1 1\n`, "2", solverio.Inaccurate},
		{"a false certificate", `-1\n2 1 1 1 1\n`, "1", solverio.Inaccurate},
		{"NaN", `nan\n2 1 1 1 1\n`, "0", solverio.Unsolved},
		{"cut short", `-0.5\n1 1 2`, "0", solverio.Unsolved},
		{"bad input", optimal, "201", solverio.Unsolved},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := csdp.Solver{Path: script(t, "printf -- '"+c.solution+`' > "$2"; exit `+c.exit)}
			sol, err := s.Solve(t.Context(), simplex)
			if err != nil || sol.Status != c.want || (sol.Reason == "") != (c.want == solverio.Solved) {
				t.Errorf("got %+v, %v; want %v", sol, err, c.want)
			}
		})
	}
}

// cancelOnWrite ends a context when the program has started.
type cancelOnWrite context.CancelFunc

func (c cancelOnWrite) Write(p []byte) (int, error) {
	c()
	return len(p), nil
}

func TestFailures(t *testing.T) {
	for name, pkg := range map[string]string{"csdp": "coinor-csdp", "sdpa": "sdpa"} {
		t.Run(name+" is missing", func(t *testing.T) {
			t.Setenv("PATH", t.TempDir())
			_, err := program(name, csdp.Solver{}).Solve(t.Context(), simplex)
			if err == nil || !strings.Contains(err.Error(), "apt-get install "+pkg) {
				t.Errorf("got %v", err)
			}
		})
		t.Run(name+" writes nothing", func(t *testing.T) {
			sol, err := program(name, csdp.Solver{Path: script(t, "echo out of memory")}).Solve(t.Context(), simplex)
			if err != nil || sol.Status != solverio.Unsolved || !strings.Contains(sol.Reason, "out of memory") {
				t.Errorf("got %+v, %v", sol, err)
			}
		})
		t.Run(name+" is cancelled", func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			s := program(name, csdp.Solver{Path: script(t, "echo started; exec sleep 3600"), Log: cancelOnWrite(cancel)})
			if _, err := s.Solve(ctx, simplex); !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
		})
		t.Run(name+" runs out of time", func(t *testing.T) {
			s := program(name, csdp.Solver{Path: script(t, "exec sleep 3600"), TimeLimit: 20 * time.Millisecond})
			if sol, err := s.Solve(t.Context(), simplex); err != nil || sol.Status != solverio.Unsolved || !strings.Contains(sol.Reason, "time limit") {
				t.Errorf("got %+v, %v", sol, err)
			}
		})
		t.Run(name+" refuses", func(t *testing.T) {
			path := script(t, "")
			_, err := program(name, csdp.Solver{Path: path, MemoryLimit: 100}).Solve(t.Context(), simplex)
			if e, ok := errors.AsType[*solverio.MemoryError](err); !ok || e.Estimate <= 100 {
				t.Errorf("past the memory limit: got %v", err)
			}
			if _, err := program(name, csdp.Solver{Path: path, Tolerance: -1}).Solve(t.Context(), simplex); err == nil {
				t.Error("a negative tolerance passed")
			}
			if _, err := program(name, csdp.Solver{Path: path}).Solve(t.Context(), &solverio.Problem{C: []float64{1}}); err == nil {
				t.Error("a malformed problem passed")
			}
		})
	}
}
