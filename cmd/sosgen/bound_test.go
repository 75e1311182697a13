package main

import (
	"context"
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/solverio"
)

func callBound(ctx context.Context, args ...string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	code = run(ctx, append([]string{"bound"}, args...), &out, &errs)
	return code, out.String(), errs.String()
}

func TestBoundJSON(t *testing.T) {
	for _, c := range []struct {
		args       []string
		status     solverio.Status
		bound      float64
		minimisers int
	}{
		{[]string{"(x^2 - 1)^2 + 2"}, solverio.Solved, 2, 2},
		{[]string{"-x^2", "-on", "-1 <= x <= 2"}, solverio.Solved, -4, 1},
		{[]string{"-on=x >= 1", "--on", "y >= 2", "-deg", "2", "x + y"}, solverio.Solved, 3, 1},
		{[]string{"-on", "v^2 == 1", "-x + x^2 + v", "-sparsity", "correlative"}, solverio.Solved, -1.25, 1},
		{[]string{"-on", "v^2 == 1", "--", "-v"}, solverio.Solved, -1, 1},
		{[]string{"-products", "2", "-on", "x >= -1, x <= 1", "-x^2"}, solverio.Solved, -1, 2},
		{[]string{"-sparsity=correlative", "(x^2 - 1)^2 + (y - x)^2 + (z - y)^2"}, solverio.Solved, 0, 2},
		{[]string{"-sparsity=term", "-order=2", "-chordal", "(x^2 - 1)^2 + (y - 2)^2"}, solverio.Solved, 0, 2},
		{[]string{"(x*y)^2"}, solverio.Solved, 0, 0},
		{[]string{"-x"}, solverio.Infeasible, 0, 0},
		{[]string{"-on", "x^2 <= -1", "x"}, solverio.Unbounded, 0, 0},
	} {
		code, stdout, stderr := callBound(t.Context(), append([]string{"-json"}, c.args...)...)
		var r boundResult
		if err := json.Unmarshal([]byte(stdout), &r); err != nil || code != exitOK || stderr != "" {
			t.Fatalf("%q: exit %d, %v\n%s%s", c.args, code, err, stdout, stderr)
		}
		solved := c.status == solverio.Solved
		if r.Status != c.status || len(r.Minimizers) != c.minimisers || solved != (r.Objective != nil) || solved != (r.Reason == "") ||
			solved && math.Abs(*r.Objective-c.bound) > 1e-6 {
			t.Errorf("%q: got %s", c.args, stdout)
		}
	}
}

func TestBoundMessages(t *testing.T) {
	for _, c := range []struct {
		args           []string
		code           int
		stdout, stderr string
	}{
		{[]string{"(x10 - 1)^2 + (x2 + 3)^2"}, exitOK, "minimiser  x2 = -3, x10 = 1\n", ""},
		{[]string{"-iterations", "1", "x^6 - x^3 + x"}, exitFailed, "reason", ""},
		{[]string{"-h"}, exitOK, "", "-sparsity"},
		{nil, exitUsage, "", "one polynomial"},
		{[]string{"x^2", "+", "1"}, exitUsage, "", "in quotes"},
		{[]string{"-jsn", "x^2"}, exitUsage, "", "not defined: -jsn"},
		{[]string{"x^2", "-deg"}, exitUsage, "", "needs an argument"},
		{[]string{"x^2 + 2y"}, exitUsage, "", "polynomial, column 8"},
		{[]string{"-on", "x > 0", "x"}, exitUsage, "", "domain, column 3"},
		{[]string{"-solver", "none", "x^2"}, exitUsage, "", "csdp"},
		{[]string{"-deg", "100000", "-on", "x >= 0", "x + y^2"}, exitUsage, "", "lower -deg, or use -sparsity"},
		{[]string{"-memory", "1KiB", "x^8 + y^8 - x*y - x"}, exitUsage, "", "raise -memory; lower -deg"},
		{[]string{"-deg", "2", "x^4"}, exitUsage, "", "raise -deg"},
		{[]string{"x^3"}, exitOK, "a bounded domain with -on", ""},
		{[]string{"-on", "x^2 + y^2 <= 1", "xy"}, exitOK, "infeasible", "write x*y"},
		{[]string{"-on", "X >= 1", "x^2"}, exitOK, "solved", "X and x are two variables"},
		{[]string{"(x - pi)^2"}, exitOK, "solved", "pi is a variable"},
	} {
		code, stdout, stderr := callBound(t.Context(), c.args...)
		if code != c.code || !strings.Contains(stdout, c.stdout) || !strings.Contains(stderr, c.stderr) || c.stdout == "" && stdout != "" {
			t.Errorf("%q: exit %d\n%s%s", c.args, code, stdout, stderr)
		}
	}
}

func TestBoundInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code, stdout, stderr := callBound(ctx, "x^4 - x"); code != exitFailed || stdout != "" || !strings.Contains(stderr, "interrupted") {
		t.Errorf("exit %d\n%s%s", code, stdout, stderr)
	}
}

func TestBoundOfFractionsAndAnglesHasACertificate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	for text, want := range map[string]string{"(x^2 + 1)/(x^2 + x + 1)": "at least 0.66666", "cos(t) + cos(2*t)": "at least -1.12500", "x^4 - 2*x^2": "at least -1.00000"} {
		var stdout, stderr strings.Builder
		if run(t.Context(), []string{"bound", "-certificate", path, text}, &stdout, &stderr) != exitOK ||
			run(t.Context(), []string{"verify", path}, &stdout, &stderr) != exitOK || !strings.Contains(stdout.String(), want) {
			t.Errorf("%s: got %s%s", text, &stdout, &stderr)
		}
	}
}
