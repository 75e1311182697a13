package cli_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// Parabola has the bound −Slope²/(4A) for A > 0, and none for A < 0.
type Parabola struct {
	N     int `default:"2"`
	X     model.Var[float64]
	A     model.Param[float64] `default:"1"`
	Slope model.Param[float64] `default:"2"`
	Gamma model.Free[float64]

	Below model.Constraint `require:"A*X^N + Slope*X >= Gamma"`
	Goal  model.Objective  `max:"Gamma"`
}

// Shapes copies a parameter of each shape to a decision.
type Shapes struct {
	X model.Var[float64]
	M model.Param[[2][3]float64] `default:"[1, 2, 3; 4, 5, 6]"`
	P model.Param[dpvar.Poly]    `deg:"2" default:"1 - X^2/3"`

	Matrix model.Free[[2][3]float64]
	Column model.Free[[2]float64]
	Poly   model.Free[dpvar.Poly] `deg:"2"`

	SameMatrix model.Constraint `require:"Matrix == M"`
	SameColumn model.Constraint `require:"Column == M[:,1]"`
	SamePoly   model.Constraint `require:"Poly == P"`
	Goal       model.Objective  `min:"sum(Column) + 100"`
}

type constructor = func() *model.Program[model.Values, model.Result]

func compiled[T any]() *model.Program[model.Values, model.Result] {
	prog, err := model.Compile(new(T))
	if err != nil {
		panic(err)
	}
	return prog
}

type outcome struct {
	code           int
	stdout, stderr string
}

func run(t *testing.T, prog constructor, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	code := cli.Run(t.Context(), prog, args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

type record struct {
	Status, Reason, Error string
	Objective             *float64
	Values                map[string]any
	ID                    any
	Row, Line             int
}

func records(t *testing.T, text string) []record {
	t.Helper()
	var all []record
	for line := range strings.Lines(text) {
		var r record
		if err := json.Unmarshal([]byte(line), &r); err != nil || !strings.HasSuffix(line, "\n") {
			t.Fatalf("%q is not a whole line of JSON: %v", line, err)
		}
		if solved := r.Status == "solved"; solved != (r.Objective != nil) || solved != (r.Values != nil) {
			t.Fatalf("values must come with the status solved, and with no other: %s", line)
		}
		all = append(all, r)
	}
	return all
}

func near(got *float64, want float64) bool {
	return got != nil && math.Abs(*got-want) <= 1e-6*max(1, math.Abs(want))
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sweep.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReport(t *testing.T) {
	got := run(t, compiled[Shapes], "", "-set", "M[1,2]=-0.125", "-set", "m[0][0]=10")
	want := `Shapes: solved
  minimum = 107
  Matrix =
    10  2       3
     4  5  -0.125
  Column =
    2
    5
  Poly = 1 - 0.3333333*X^2
`
	if got != (outcome{stdout: want}) {
		t.Errorf("got %+v, want\n%s", got, want)
	}
}

func TestReportCountsTheTermsThatItHides(t *testing.T) {
	got := run(t, compiled[Shapes], "", "-set", "P=1e4 + 2e-4*X - X^2")
	if want := "Poly = 10000 - X^2 + … (1 more, with coefficients up to 2e-04)\n"; !strings.HasSuffix(got.stdout, want) {
		t.Errorf("got %+v, want %s", got, want)
	}
}

func TestReportShowsNoDigitsOfAZeroOptimum(t *testing.T) {
	got := run(t, compiled[Parabola], "", "-set", "Slope=0")
	if !strings.Contains(got.stdout, "maximum = 0 (within") && !strings.Contains(got.stdout, "maximum = 0\n") {
		t.Errorf("got %+v", got)
	}
}

func TestFailuresHaveAReasonAndNoValues(t *testing.T) {
	for status, c := range map[string]struct {
		code int
		args []string
	}{
		"infeasible": {0, []string{"-set", "A=-1"}},
		"inaccurate": {1, []string{"-iterations", "2"}},
	} {
		text := run(t, compiled[Parabola], "", c.args...)
		got := run(t, compiled[Parabola], "", append(c.args, "-json")...)
		r := records(t, got.stdout)[0]
		if got.code != c.code || r.Status != status || r.Reason == "" {
			t.Errorf("%s: got %+v", status, got)
		}
		if want := "Parabola: " + status + "\n  " + r.Reason + "\n"; text != (outcome{code: c.code, stdout: want}) {
			t.Errorf("%s: got %+v", status, text)
		}
	}
	if got := run(t, compiled[Parabola], "", "-time-limit", "1ns", "-json"); got.code != 1 || !strings.Contains(records(t, got.stdout)[0].Reason, "time") {
		t.Errorf("out of time: got %+v", got)
	}
}

func TestJSONValuesReadBackAsParameters(t *testing.T) {
	first := records(t, run(t, compiled[Shapes], "", "-json", "-set", "M=[1,2,3;4,5,6]/7").stdout)[0]
	again, err := json.Marshal(map[string]any{"M": first.Values["Matrix"], "P": first.Values["Poly"], "id": 7})
	if err != nil {
		t.Fatal(err)
	}
	second := records(t, run(t, compiled[Shapes], string(again), "-json", "-params", "-").stdout)[0]
	column, _ := second.Values["Column"].([]any)
	if !near(second.Objective, 101) || len(column) != 2 || second.ID != 7.0 {
		t.Errorf("got %+v", second)
	}
}

func TestBadUsage(t *testing.T) {
	two, missing := writeFile(t, "A\n1\n2\n"), filepath.Join(t.TempDir(), "no", "such")
	for args, want := range map[string]string{
		"-set Slop=1":                          "did you mean Slope?",
		"-set N=4":                             "sosgen -set N=",
		"-set A":                               "A has no value",
		"-set A=NaN":                           "A",
		"-set A=1,5":                           "A",
		"-set A=[1,2]":                         "A",
		"-set A=X":                             "A",
		"-set Gamma=1":                         "is a decision",
		"-set A(1,2)=1":                        "A[i,j], counting from 0",
		"-set A = 1":                           "no space around",
		"-set A=1,Slope=2":                     "its own -set",
		"-set A=1:3":                           "several values with -params",
		"-set A=a.csv":                         "not read from a file",
		"-certificate -json":                   "before the next flag",
		"-slope 3":                             "write -set Slope=VALUE",
		"-jsno":                                "did you mean -json?",
		"A=2":                                  "write -set before",
		"sweep.csv":                            "-params",
		"-json -csv":                           "keep one",
		"-solver mosek":                        "ipm, admm, csdp, sdpa",
		"-workers -1":                          "-workers is -1",
		"-shard 0/4":                           "I from 1 to N",
		"-shard 1/4":                           "needs -params",
		"-decimal dot":                         "point or comma",
		"-memory 1":                            "memory",
		"-params=":                             "name a file",
		"-params " + missing:                   "no such file",
		"-params " + t.TempDir():               "is a folder",
		"-params " + writeFile(t, "A\n"):       "holds no parameter set",
		"-params " + writeFile(t, "Slop\n1"):   "sweep.csv:1: column 1: unknown parameter",
		"-params " + two + " -memory 1":        "memory",
		"-params " + two + " -set A=X":         "A",
		"-params " + two + " -export p.dat-s":  "sweep.csv:3: a second parameter set",
		"-export " + missing + ".txt":          "unknown format",
		"-export " + missing + ".cbf":          "no such file",
		"-export p.cbf -certificate proof.txt": "run the command twice",
	} {
		if got := run(t, compiled[Parabola], "", strings.Fields(args)...); got.code != 2 || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", args, got, want)
		}
	}
}

func TestHelpAndVerbose(t *testing.T) {
	help := run(t, compiled[Parabola], "", "-help")
	for _, want := range []string{"Slope  number, default 2", "N  number, is 2", "Gamma", "-shard I/N", "-time-limit"} {
		if help.code != 0 || !strings.Contains(help.stdout, want) {
			t.Errorf("no %q in %+v", want, help)
		}
	}
	quiet, verbose := run(t, compiled[Parabola], ""), run(t, compiled[Parabola], "", "-v")
	if verbose.stdout != quiet.stdout || !strings.Contains(verbose.stderr, "after reduction") || strings.Count(verbose.stderr, "\n") < 5 {
		t.Errorf("got %+v", verbose)
	}
}

func TestExportStatesTheObjective(t *testing.T) {
	for _, c := range []struct {
		prog constructor
		args string
		want float64
	}{{compiled[Parabola], "Slope=600", -90000}, {compiled[Shapes], "M[0,1]=30", 135}} {
		for _, name := range []string{"p.dat-s", "p.cbf.gz"} {
			path := filepath.Join(t.TempDir(), name)
			got := run(t, c.prog, "", "-set", c.args, "-json", "-export", path)
			var note struct{ Factor float64 }
			if err := json.Unmarshal([]byte(got.stdout), &note); err != nil {
				t.Fatalf("%+v: %v", got, err)
			}
			file, err := solverio.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			sol, err := new(ipm.Solver).Solve(t.Context(), file.Problem)
			if err != nil {
				t.Fatal(err)
			}
			if v := note.Factor * file.Objective(sol); !near(&v, c.want) {
				t.Errorf("%s with %s: got %g, want %g", name, c.args, v, c.want)
			}
		}
	}
}

func TestSDPASolvesAnExportWithItsDefaults(t *testing.T) {
	if _, err := exec.LookPath("sdpa"); err != nil {
		t.Skip("sdpa is not installed")
	}
	type Box struct {
		X, Y  model.Var[float64]
		Gamma model.Free[float64]
		Below model.Constraint `require:"X^4 + Y^4 - 2*Y*X^3 - 3*Y^2*X^2 + 150*(X^2 + Y^2) >= Gamma" on:"X^2 <= 144, Y^2 <= 144"`
		Goal  model.Objective  `max:"Gamma"`
	}
	path := filepath.Join(t.TempDir(), "p.dat-s")
	run(t, compiled[Box], "", "-export", path)
	out, err := exec.CommandContext(t.Context(), "sdpa", path, path+".out").Output()
	if !regexp.MustCompile(`(?s)pdOPT.*objValPrimal = -1.900(799|800)\d*e\+04`).Match(out) {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestCertificate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	if got := run(t, compiled[Parabola], "", "-set", "A=-1", "-certificate", path); got.code != 1 || !strings.Contains(got.stderr, "was not written") {
		t.Errorf("got %+v", got)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("an infeasible program has a certificate")
	}
	if got := run(t, compiled[Parabola], "", "-certificate", path); got.code != 0 {
		t.Fatalf("got %+v", got)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := certificate.Read(bytes.NewReader(text), certificate.DefaultBytes)
	if err == nil {
		_, err = certificate.Check(t.Context(), file, 1e9)
	}
	if err != nil {
		t.Error(err)
	}
}

func TestExternalSolvers(t *testing.T) {
	sweep := writeFile(t, "A\n2\n-1\n")
	for _, name := range []string{"csdp", "sdpa"} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); err != nil {
				t.Skipf("%s is not installed", name)
			}
			got := run(t, compiled[Parabola], "", "-solver", name, "-json", "-params", sweep, "-workers", "2")
			if r := records(t, got.stdout); got.code != 0 || len(r) != 2 || !near(r[0].Objective, -0.5) || r[1].Status != "infeasible" {
				t.Errorf("got %+v", got)
			}
		})
	}
	t.Setenv("PATH", t.TempDir())
	if got := run(t, compiled[Parabola], "", "-solver", "csdp", "-params", sweep); got.code != 2 || got.stdout != "" || !strings.Contains(got.stderr, "coinor-csdp") {
		t.Errorf("with no csdp: got %+v", got)
	}
}

const mixed = "id;a\n007;0,5\n=1+1;-1\nbad;x\n\"two\nlines\";4\n"

func TestBadRowKeepsItsPlace(t *testing.T) {
	path := writeFile(t, mixed)
	got := run(t, compiled[Parabola], "", "-params", path, "-set", "Slope=4", "-json")
	r := records(t, got.stdout)
	if got.code != 2 || len(r) != 4 || !strings.Contains(got.stderr, `sweep.csv:4: A: "x" is not a number`) {
		t.Fatalf("got %+v", got)
	}
	if !near(r[0].Objective, -8) || r[0].ID != "007" || r[1].Status != "infeasible" || r[2].Error == "" || r[2].Line != 4 || !near(r[3].Objective, -1) {
		t.Errorf("got %s", got.stdout)
	}
	lines := strings.Split(run(t, compiled[Parabola], "", "-params", path).stdout, "\n")
	if len(lines) != 5 || lines[0] != "007 A=0.5: solved, maximum = -2, Gamma = -2" || lines[2] != "bad: unsolved, bad input on line 4" {
		t.Errorf("got %q", lines)
	}
}

func TestCSV(t *testing.T) {
	got := run(t, compiled[Parabola], "", "-params", writeFile(t, mixed), "-csv")
	rows, err := csv.NewReader(strings.NewReader(got.stdout)).ReadAll()
	if err != nil || len(rows) != 5 {
		t.Fatalf("%+v: %v", got, err)
	}
	for i, want := range [][]string{
		{"row", "id", "A", "status", "objective", "Gamma", "iterations", "reason"},
		{"1", "007", "0.5", "solved"},
		{"2", "'=1+1", "-1", "infeasible", "", ""},
		{"3", "bad", "", "unsolved", "", ""},
		{"4", "two\nlines", "4", "solved"},
	} {
		if !slices.Equal(rows[i][:len(want)], want) {
			t.Errorf("got %q, want %q", rows[i], want)
		}
	}
	got = run(t, compiled[Shapes], "", "-csv", "-set", "P=-X")
	if !strings.Contains(got.stdout, `"Matrix[1,2]",Column[0],Column[1],Poly,`) || !strings.Contains(got.stdout, `1,,"'-X",solved`) {
		t.Errorf("got %+v", got)
	}
}

func TestRowsOverrideSet(t *testing.T) {
	got := run(t, compiled[Shapes], `{} {"M":[[0,1,0],[0,1,0]]} {"M[1,1]":0}`, "-json", "-params", "-", "-set", "M[0,1]=10")
	if r := records(t, got.stdout); len(r) != 3 || !near(r[0].Objective, 115) || !near(r[1].Objective, 102) || !near(r[2].Objective, 110) {
		t.Errorf("got %+v", got)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteErrorEndsAWaitingStream(t *testing.T) {
	stdin, w := io.Pipe()
	defer func() { _ = w.Close() }()
	var stderr strings.Builder
	code := cli.Run(t.Context(), compiled[Parabola], []string{"-params", "-"}, io.MultiReader(strings.NewReader("{}\n"), stdin), fullDisk{}, &stderr)
	if code != 1 || !strings.Contains(stderr.String(), "cannot write") {
		t.Errorf("got %d, %s", code, &stderr)
	}
}
