package solverio_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

func write(t *testing.T, name string, p *solverio.Problem) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := solverio.WriteFile(path, p); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, path string) *solverio.File {
	t.Helper()
	f, err := solverio.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func solve(t *testing.T, f *solverio.File) *solverio.Solution {
	t.Helper()
	sol, err := new(ipm.Solver).Solve(t.Context(), f.Problem)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-6*max(1, math.Abs(want)) }

func TestRoundTrips(t *testing.T) {
	for seed := range uint64(20) {
		p, _ := planted.Random(seed, solverio.Solved, seed%2 == 0)
		for _, name := range []string{"p.cbf", "P.CBF.GZ", "p.mat", "p.mat.gz"} {
			if f := load(t, write(t, name, p)); !reflect.DeepEqual(f.Problem, p) || f.Dual || f.Negated {
				t.Errorf("%d: %s changed the problem", seed, name)
			}
		}
		// SDPA has no free variable, offset or empty row, so the first trip restates.
		first := load(t, write(t, "p.dat-s", p))
		if second := load(t, write(t, "p.dat-s.gz", first.Problem)); !reflect.DeepEqual(first, second) {
			t.Errorf("%d: a second trip through SDPA changed the problem", seed)
		}
	}
}

func TestSDPAExportKeepsTheAnswer(t *testing.T) {
	for seed := range uint64(12) {
		status := []solverio.Status{solverio.Solved, solverio.Solved, solverio.Infeasible, solverio.Unbounded}[seed%4]
		p, optimum := planted.Random(seed, status, seed%3 == 0)
		f := load(t, write(t, "p.dat-s", p))
		if sol := solve(t, f); sol.Status != status || status == solverio.Solved && !near(f.Objective(sol), -optimum) {
			t.Errorf("%d: got %v at %v, want %v at %v", seed, sol.Status, f.Objective(sol), status, -optimum)
		}
	}
}

func TestCSDPSolvesExports(t *testing.T) {
	if _, err := exec.LookPath("csdp"); err != nil {
		t.Skip("csdp is not installed")
	}
	check := func(p *solverio.Problem, optimum float64) {
		t.Helper()
		out, err := exec.CommandContext(t.Context(), "csdp", write(t, "p.dat-s", p)).Output()
		match := regexp.MustCompile(`Primal objective value: (\S+)`).FindSubmatch(out)
		if match == nil {
			t.Fatalf("%v:\n%s", err, out)
		}
		if got, _ := strconv.ParseFloat(string(match[1]), 64); !near(got, -optimum) {
			t.Errorf("got %v, want %v", got, -optimum)
		}
	}
	for seed := range uint64(8) {
		check(planted.Random(seed, solverio.Solved, false))
	}
	check(&solverio.Problem{Offset: -7}, -7)
	check(planted.Problem(solverio.Cone{Free: 2}, []float64{0, 1}, []float64{0, -0.5}, nil, []float64{0, 1}), -0.5)
}

func TestCBFMeaning(t *testing.T) {
	// With a matrix variable the file stays primal: min trace(X) − x₁ with
	// X₁₀ ≥ 1, x₁ ≤ −4, x₂ ≤ 0.5, X₁₀ = 4x₂ and [4x₂ 1; 1 x₂] PSD.
	const mixed = `VER 1
OBJSENSE MIN
PSDVAR 1
2
VAR 3 3
L= 1
L- 1
F 1
PSDCON 1
2
CON 5 4
L+ 1
L- 2
F 1
L= 1
OBJFCOORD 2
0 0 0 1
0 1 1 1
OBJACOORD 2
0 9
1 -1
FCOORD 2
0 0 1 0 1
4 0 1 0 0.5
ACOORD 4
1 1 1
2 2 1
3 1 7
4 2 -4
BCOORD 3
0 -2
1 4
2 -0.5
HCOORD 2
0 2 0 0 4
0 2 1 1 1
DCOORD 1
0 1 0 1
`
	path := filepath.Join(t.TempDir(), "mixed.cbf")
	if err := os.WriteFile(path, []byte(mixed), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		path    string
		optimum float64
		x       []float64
	}{
		{"testdata/small.cbf", 1.5 - math.Sqrt(8), []float64{math.Sqrt2, 1 / math.Sqrt2}},
		{path, 8, []float64{0, -4, 0.5}},
	} {
		f := load(t, c.path)
		sol := solve(t, f)
		// Where the cone is curved, a point is as good as the root of the gap.
		if f.Status(sol) != solverio.Solved || !near(f.Objective(sol), c.optimum) || !floats.EqualApprox(f.Variables(sol), c.x, 1e-3) {
			t.Errorf("%s: got %v, %v at %v", c.path, f.Status(sol), f.Objective(sol), f.Variables(sol))
		}
	}
}

func TestWriteRefuses(t *testing.T) {
	dir := t.TempDir()
	valid := func() *solverio.Problem {
		return planted.Problem(solverio.Cone{Nonneg: 2}, []float64{1, 1}, []float64{1}, []float64{1, 1})
	}
	if err := solverio.WriteFile(filepath.Join(dir, "p.txt"), valid()); err == nil || !strings.Contains(err.Error(), ".dat-s") {
		t.Errorf("an unknown extension: got %v", err)
	}
	for want, spoil := range map[string]func(*solverio.Problem){
		"B[0] is NaN":        func(p *solverio.Problem) { p.B[0] = math.NaN() },
		"At[1,0] is +Inf":    func(p *solverio.Problem) { p.At.Values[1] = math.Inf(1) },
		"len(C) is 2":        func(p *solverio.Problem) { p.Cone.Free = 1 },
		"Cone.PSD[0] is 0":   func(p *solverio.Problem) { p.Cone.PSD = []int{0} },
		"has row 2, outside": func(p *solverio.Problem) { p.At.RowIdx[1] = 2 },
		"rows must increase": func(p *solverio.Problem) { p.At.RowIdx[1] = 0 },
		"At.ColPtr run":      func(p *solverio.Problem) { p.At.ColPtr[1] = 3 },
	} {
		p := valid()
		spoil(p)
		if err := solverio.WriteFile(filepath.Join(dir, "p.cbf"), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}

func TestOctaveLoadsMAT(t *testing.T) {
	if _, err := exec.LookPath("octave-cli"); err != nil {
		t.Skip("octave-cli is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "octave-cli", "--norc", "--no-history", "--eval",
		`load p.mat; printf("%g ", size(At), full(At), b, full(c), K.f, K.l, K.s, offset)`)
	cmd.Dir = filepath.Dir(write(t, "p.mat", matProblem()))
	const want = "6 2 1 0 2 1.5 1.5 0 0 4 0 0 0 5 8 9 0 1 0 -3 -3 7 1 1 2 0.5 "
	if got, err := cmd.Output(); err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

// Octave has loaded the golden file, which the test above compares with the problem.
func TestMATGolden(t *testing.T) {
	got, _ := os.ReadFile(write(t, "p.mat", matProblem()))
	if want, err := os.ReadFile("testdata/small.mat"); err != nil || string(got) != string(want) {
		t.Errorf("the MAT-file differs from testdata/small.mat (%v)", err)
	}
}

func matProblem() *solverio.Problem {
	p := planted.Problem(solverio.Cone{Free: 1, Nonneg: 1, PSD: []int{2}}, []float64{0, 1, 0, -6, 7}, []float64{8, 9},
		[]float64{1, 0, 2, 3, 0}, []float64{0, 4, 0, 0, 5})
	p.Offset = 0.5
	return p
}

func TestSecondOrderConesAreExported(t *testing.T) {
	p, optimum := planted.RandomSecondOrder(1, solverio.Solved, false)
	dir := t.TempDir()
	for name, want := range map[string][]string{
		"p.cbf": {fmt.Sprintf("\nQ %d\n", p.Cone.SecondOrder[0]), fmt.Sprintf("\nQR %d\n", p.Cone.Rotated[0])},
		"p.mat": {"l\x00\x00\x00\x00\x00\x00\x00q\x00\x00\x00\x00\x00\x00\x00r"}, "p.dat-s": nil,
	} {
		if err := solverio.WriteFile(filepath.Join(dir, name), p); err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(filepath.Join(dir, name))
		for _, part := range want {
			if !strings.Contains(string(text), part) {
				t.Errorf("%s lacks %q", name, part)
			}
		}
	}
	file, err := solverio.ReadFile(filepath.Join(dir, "p.dat-s"))
	if err != nil {
		t.Fatal(err)
	}
	if sol, err := new(ipm.Solver).Solve(t.Context(), file.Problem); err != nil || math.Abs(file.Objective(sol)+optimum) > 1e-6*max(1, math.Abs(optimum)) {
		t.Errorf("as matrices: got %v, %v; want %v", file.Objective(sol), err, -optimum)
	}
}

func TestSeDuMiFromOtherWriters(t *testing.T) {
	for _, name := range []string{"scipy-dense", "scipy-sparse", "octave-v6", "octave-v7"} {
		f := load(t, "testdata/sedumi/"+name+".mat")
		sol := solve(t, f)
		if want := []float64{-1, 2, 5, 3, 4, math.Sqrt2, math.Sqrt2, 2}; !near(f.Objective(sol), 8+2*math.Sqrt2) || !floats.EqualApprox(f.Variables(sol), want, 1e-3) {
			t.Errorf("%s: got %v at %v", name, f.Objective(sol), f.Variables(sol))
		}
	}
}

func TestSecondOrderRoundTrips(t *testing.T) {
	for seed := range uint64(20) {
		p, _ := planted.RandomSecondOrder(seed, solverio.Solved, false)
		p.Cone.PSD = append([]int(nil), p.Cone.PSD...)
		for _, name := range []string{"p.cbf", "p.mat"} {
			if f := load(t, write(t, name, p)); !reflect.DeepEqual(f.Problem, p) {
				t.Errorf("%d: %s changed the problem", seed, name)
			}
		}
	}
}

func TestCBFConicInequalities(t *testing.T) {
	// Maximise x + y subject to ‖(x, y)‖ ≤ 5 and 2·x·1 ≥ y², whose optimum is at x = y = 5/√2 until
	// the second binds, at x = √26 − 1. Further free variables make the primal form the smaller.
	x := math.Sqrt(26) - 1
	for _, variables := range []int{2, 9} {
		path := filepath.Join(t.TempDir(), "p.cbf")
		text := fmt.Sprintf("VER 2\nOBJSENSE MAX\nVAR %[1]d 1\nF %[1]d\nCON 6 2\nQ 3\nQR 3\nOBJACOORD 2\n0 1\n1 1\nACOORD 4\n1 0 1\n2 1 1\n3 0 1\n5 1 1\nBCOORD 2\n0 5\n4 1\n", variables)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		f := load(t, path)
		sol := solve(t, f)
		if got := f.Variables(sol); f.Dual != (variables == 2) || !near(f.Objective(sol), x+math.Sqrt(2*x)) || !near(got[0], x) {
			t.Errorf("%d variables: got %v at %v", variables, f.Objective(sol), got)
		}
	}
}
