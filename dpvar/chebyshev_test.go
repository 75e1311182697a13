package dpvar_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
)

// waves returns T₆₀((x − 3)/2)·y. At x = 3 + 2·cos θ that is cos(60·θ)·y.
func waves() dpvar.Poly {
	return dpvar.FromChebyshev(dpvar.Variable("x").Pow(60).Mul(dpvar.Variable("y")), dpvar.Axis{Var: "x", Centre: 3, Width: 2})
}

func TestSeriesKeepTheirDigits(t *testing.T) {
	const theta, y = 0.7, 1.5
	p, value, slope := waves(), math.Cos(60*theta)*y, 30*math.Sin(60*theta)/math.Sin(theta)*y
	read, err := dpvar.Parse(p.String())
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		p    dpvar.Poly
		want float64
	}{
		"itself":     {p, value},
		"its text":   {read, value},
		"a sum":      {p.Scale(3).Sub(dpvar.Variable("x")), 3*value - 3 - 2*math.Cos(theta)},
		"its square": {p.Mul(p), value * value},
		"its slope":  {p.Diff("x"), slope},
		"its area":   {p.Integrate("x", dpvar.Const(1), dpvar.Const(5)), 4 * y / (1 - 60*60)},
	} {
		if got := c.p.Evaluator("x", "y").Value([]float64{3 + 2*math.Cos(theta), y}); math.Abs(got-c.want) > 1e-10 {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestCFuncComputesValuesAndGradients(t *testing.T) {
	if _, err := waves().CFunc("double"); err == nil {
		t.Error("a keyword was taken for a name")
	}
	cc, err := exec.LookPath("cc")
	if err != nil {
		t.Skip("there is no C compiler")
	}
	column, _ := dpvar.Parse("[x^3/2 - x*y + 1e21*y^40; 7]")
	scalar, errScalar := waves().CFunc("waves", "x", "y")
	vector, errVector := column.CFunc("column", "x", "y")
	if errScalar != nil || errVector != nil {
		t.Fatal(errScalar, errVector)
	}
	const theta = 0.7
	x, dir := 3+2*math.Cos(theta), t.TempDir()
	source := scalar + vector + fmt.Sprintf(`#include <stdio.h>
int main(void) {
	double x[2] = {%v, 0.25}, out[9];
	out[0] = waves(x);
	waves_gradient(x, out + 1);
	column(x, out + 3);
	column_gradient(x, out + 5);
	for (int i = 0; i < 9; i++) printf("%%.17g\n", out[i]);
	return 0;
}
`, x)
	if err := os.WriteFile(filepath.Join(dir, "main.c"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(dir, "main")
	if out, err := exec.CommandContext(t.Context(), cc, "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-o", program, program+".c").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	out, err := exec.CommandContext(t.Context(), program).Output()
	if err != nil {
		t.Fatal(err)
	}
	tiny := 1e21 * math.Pow(0.25, 40)
	for k, want := range []float64{
		math.Cos(60*theta) / 4, 7.5 * math.Sin(60*theta) / math.Sin(theta), math.Cos(60 * theta),
		x*x*x/2 - x/4 + tiny, 7, 1.5*x*x - 0.25, 160*tiny - x, 0, 0,
	} {
		if got, _ := strconv.ParseFloat(strings.Fields(string(out))[k], 64); math.Abs(got-want) > 1e-10 {
			t.Errorf("number %d is %v, want %v", k, got, want)
		}
	}
}
