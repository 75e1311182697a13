package main

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/command/solvers"
	"github.com/sosgen/sosgen/solverio"
)

const smallSDP = "../../solverio/testdata/small.dat-s"

func solveCommand(ctx context.Context, args ...string) (code int, stdout, stderr string) {
	var out, log strings.Builder
	code = run(ctx, append([]string{"solve"}, args...), &out, &log)
	return code, out.String(), log.String()
}

// solveJSON also checks that the exit code and the objective suit the status.
func solveJSON(t *testing.T, args ...string) fileResult {
	t.Helper()
	code, stdout, stderr := solveCommand(t.Context(), append(args, "-json")...)
	var r fileResult
	if err := json.Unmarshal([]byte(stdout), &r); err != nil || strings.Count(stdout, "\n") != 1 {
		t.Fatalf("exit %d, %v:\n%s%s", code, err, stdout, stderr)
	}
	failed := r.Status == solverio.Inaccurate || r.Status == solverio.Unsolved
	hasPoint := r.Status == solverio.Inaccurate || r.Status == solverio.Solved
	if code > exitFailed || (code == exitFailed) != failed || (r.Objective != nil) != hasPoint {
		t.Fatalf("exit %d with %s", code, stdout)
	}
	return r
}

func sdpFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "p.dat-s")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSolveSDPLIB(t *testing.T) {
	dir := os.Getenv("SDPLIB")
	if dir == "" {
		t.Skip("set SDPLIB to a folder with SDPLIB's files and expected.tsv")
	}
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	_, rows, _ := strings.Cut(string(table), "\n")
	for row := range strings.Lines(rows) {
		fields := append(strings.Fields(row), "", "")
		t.Run(fields[0], func(t *testing.T) {
			r, want := solveJSON(t, filepath.Join(dir, fields[0]+".dat-s")), fields[1]
			if want == "hard" {
				if r.Status == solverio.Inaccurate {
					return
				}
				want = "solved"
			}
			if r.Status.String() != want {
				t.Fatalf("got %v (%s), want %s", r.Status, r.Reason, want)
			}
			value, _ := strconv.ParseFloat(fields[2], 64)
			tolerance, _ := strconv.ParseFloat(fields[3], 64)
			if want == "solved" && math.Abs(*r.Objective-value) > tolerance*max(1, math.Abs(value)) {
				t.Errorf("got %v, want %v within %v", *r.Objective, value, tolerance)
			}
		})
	}
}

func TestSolveDIMACS(t *testing.T) {
	dir := os.Getenv("DIMACS")
	if dir == "" {
		t.Skip("set DIMACS to a folder with the DIMACS library's files and expected.tsv")
	}
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	_, rows, _ := strings.Cut(string(table), "\n")
	for row := range strings.Lines(rows) {
		fields := strings.Fields(row)
		value, _ := strconv.ParseFloat(fields[1], 64)
		tolerance, _ := strconv.ParseFloat(fields[2], 64)
		r := solveJSON(t, filepath.Join(dir, fields[0]+".mat.gz"))
		if r.Status != solverio.Solved || math.Abs(*r.Objective-value) > tolerance*max(1, math.Abs(value)) {
			t.Errorf("%s: got %v, want %v within %v", fields[0], &r, value, tolerance)
		}
	}
}

func TestSolveEachChange(t *testing.T) {
	// Minimise x subject to x ≥ 1, then x ≥ 2, then 4x ≥ 2.
	path := filepath.Join(t.TempDir(), "p.cbf")
	const text = "VER 1\nOBJSENSE MIN\nVAR 1 1\nF 1\nCON 1 1\nL+ 1\nOBJACOORD 1\n0 1\nACOORD 1\n0 0 1\nBCOORD 1\n0 -1\nCHANGE\nBCOORD 1\n0 -2\nCHANGE\nACOORD 1\n0 0 4\n"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	code, stdout, stderr := solveCommand(t.Context(), "-json", path)
	lines := json.NewDecoder(strings.NewReader(stdout))
	for i, want := range []float64{1, 2, 0.5} {
		var r fileResult
		if err := lines.Decode(&r); err != nil || code != exitOK || r.Problem != i+1 || math.Abs(*r.Objective-want) > 1e-6 {
			t.Fatalf("problem %d: exit %d, %v:\n%s%s", i+1, code, err, stdout, stderr)
		}
	}
	if code, _, stderr := solveCommand(t.Context(), "-export", path+".mat", path); code != exitUsage || !strings.Contains(stderr, "3 problems") {
		t.Errorf("converting: exit %d, %s", code, stderr)
	}
	if _, err := solverio.ReadFile(path); err == nil || !strings.Contains(err.Error(), "ReadAll") {
		t.Errorf("ReadFile: got %v", err)
	}
}

func TestInterruptedConversionLeavesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	code, _, stderr := solveCommand(ctx, "-export", filepath.Join(dir, "p.cbf"), smallSDP)
	file, err := solverio.ReadFile(smallSDP)
	if err != nil {
		t.Fatal(err)
	}
	err = solverio.WriteFileContext(ctx, filepath.Join(dir, "p.mat.gz"), file.Problem)
	if left, _ := os.ReadDir(dir); code != exitFailed || !strings.Contains(stderr, "interrupted") || !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("exit %d, %q, %v, leaving %v", code, stderr, err, left)
	}
}

func TestSolveStatuses(t *testing.T) {
	for _, solver := range solvers.Names {
		t.Run(solver, func(t *testing.T) {
			if _, err := exec.LookPath(solver); err != nil && solver != "ipm" {
				t.Skip(solver, "is not installed")
			}
			r := solveJSON(t, "-solver", solver, smallSDP)
			if x := r.Values["x"]; r.Status != solverio.Solved || math.Abs(*r.Objective-math.Sqrt(8)) > 1e-6 || math.Abs(x[0]+2*x[1]-*r.Objective) > 1e-12 {
				t.Errorf("got %v with x = %v", &r, x)
			}
			if r := solveJSON(t, "-solver", solver, "-iterations", "2", smallSDP); r.Status != solverio.Inaccurate || r.Reason == "" {
				t.Errorf("after two iterations, got %v", &r)
			}
			for _, c := range []struct {
				name, text string
				want       solverio.Status
			}{
				{"min −x, x ≥ 0", "1\n1\n-1\n-1\n1 1 1 1 1\n", solverio.Unbounded},
				{"x ≥ 1, −x ≥ 0", "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n", solverio.Infeasible},
				{"min −x, x ≥ 0, 0 ≥ 1", "1\n1\n-2\n-1\n0 1 2 2 1\n1 1 1 1 1\n", solverio.Infeasible},
				{"1 ≥ 0", "0\n1\n-1\n\n0 1 1 1 -1\n", solverio.Solved},
			} {
				if r := solveJSON(t, "-solver", solver, sdpFile(t, c.text)); r.Status != c.want {
					t.Errorf("%s: got %v, want %v", c.name, r.Status, c.want)
				}
			}
		})
	}
}

func TestSolveText(t *testing.T) {
	code, stdout, stderr := solveCommand(t.Context(), "-v", smallSDP)
	if code != exitOK || !strings.HasPrefix(stdout, "status     solved\nobjective  2.828427") || !strings.HasPrefix(stderr, "2 equalities") || !strings.Contains(stderr, "gap") {
		t.Errorf("exit %d:\n%s%s", code, stdout, stderr)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code, stdout, _ := solveCommand(ctx, smallSDP); code != exitFailed || stdout != "" {
		t.Errorf("interrupted, exit %d:\n%s", code, stdout)
	}
}

func TestSolveConverts(t *testing.T) {
	from, want := smallSDP, math.Sqrt(8)
	for _, name := range []string{"a.cbf.gz", "b.cbf", "c.dat-s.gz", "d.dat-s"} {
		to := filepath.Join(t.TempDir(), name)
		code, stdout, stderr := solveCommand(t.Context(), "-export", to, from)
		if strings.Contains(stderr, "minus") {
			want = -want
		}
		if r := solveJSON(t, to); code != exitOK || stdout != "" || math.Abs(*r.Objective-want) > 1e-6 {
			t.Errorf("%s: exit %d, %s%v, want %v", name, code, stderr, &r, want)
		}
		from = to
	}
}

func TestSolveBadInput(t *testing.T) {
	for want, args := range map[string][]string{
		"name one file":         {smallSDP, smallSDP},
		"absent.dat-s":          {"absent.dat-s"},
		"read as SDPA":          {"main.go"},
		"ipm, admm, csdp, sdpa": {"-solver", "mosek", smallSDP},
		"-tolerance is 2":       {"-tolerance", "2", smallSDP},
		"none may be negative":  {"-threads", "-1", smallSDP},
		"such as 500MiB":        {"-memory", "lots", smallSDP},
		"memory limit":          {"-memory", "100B", smallSDP},
		"limit on file size":    {"-max-file-size", "0.1kB", smallSDP},
		"unknown format":        {"-export", "p.txt", smallSDP},
		"p.dat-s:5: the value":  {sdpFile(t, "1\n1\n2\n1\n1 1 1 1 NaN\n")},
		"p.dat-s:3: the block ": {sdpFile(t, "1\n1\n2000000\n1\n1 1 1 1 1\n")},
	} {
		if code, stdout, stderr := solveCommand(t.Context(), args...); code != exitUsage || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, want %q in:\n%s%s", args, code, want, stdout, stderr)
		}
	}
}
