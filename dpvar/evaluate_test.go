package dpvar

import (
	"fmt"
	"go/format"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/monomial"
)

func TestEvaluator(t *testing.T) {
	trials(t, func(t *trial) {
		m, n, vars := t.side(), t.side(), slices.Clone(names)
		t.Shuffle(len(vars), func(i, j int) { vars[i], vars[j] = vars[j], vars[i] })
		x := t.value(Variables(vars...)).RawMatrix().Data
		p := t.poly(m, n)
		t.check("Eval", p, p.Eval(t.at))

		ev, values, slopes := p.Evaluator(vars...), make([]float64, m*n), make([]float64, m*n*len(vars))
		first, y := p.At(0, 0).Evaluator(vars...), 0.0
		if allocs := testing.AllocsPerRun(2, func() { ev.Values(values, x); ev.Gradient(slopes, x); y = first.Value(x) }); allocs != 0 {
			t.Errorf("%v allocations", allocs)
		}
		t.check("Value", p.At(0, 0), scalar(y))
		t.check("Values", p, mat.NewDense(m, n, values))
		want := table(m*n, len(vars), func(e, k int) float64 { return t.slope(p, e/n, e%n, vars[k]) })
		if !floats.EqualApprox(slopes, want.RawMatrix().Data, 1e-9) {
			t.Errorf("%v has the gradient %v, want %v", p, slopes, want.RawMatrix().Data)
		}
	})
}

func TestGoFuncRuns(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("the go command is not on PATH")
	}
	const odd = "a\nfunc*/"
	vars, at := []monomial.Var{"y", odd, "x"}, point{"y": 0.9, odd: 3, "x": -1.1}
	source, calls := "package main\n\nimport \"fmt\"\n", ""
	var want []float64
	for k, text := range []string{"0", "-1", "1e21*x^13*y^6 - x^7/3 + y", "[x; 0; 1 - y^2]", "[x, y, 1; 2, x*y, -x]"} {
		p := parse(t, text).Mul(Variable(odd).Pow(k / 3))
		f, err := p.GoFunc(fmt.Sprint("f", k), vars...)
		if err != nil {
			t.Fatal(err)
		}
		source, calls = source+"\n"+f, calls+fmt.Sprintf("\tfmt.Println(f%d([3]float64{0.9, 3, -1.1}))\n", k)
		want = append(want, valueAt(p.Expr(), at, nil).RawMatrix().Data...)
	}
	source += "\nfunc main() {\n" + calls + "}\n"
	if formatted, err := format.Source([]byte(source)); err != nil || string(formatted) != source {
		t.Fatalf("gofmt changes or refuses (%v)\n%s", err, source)
	}
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "go", "run", path).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	var got []float64
	for _, word := range strings.FieldsFunc(string(out), func(r rune) bool { return strings.ContainsRune("[] \n", r) }) {
		y, _ := strconv.ParseFloat(word, 64)
		got = append(got, y)
	}
	if !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestGoFuncRefuses(t *testing.T) {
	for _, name := range []string{"", "func", "f()", "init"} {
		if _, err := Const(1).GoFunc(name); err == nil {
			t.Errorf("%q names a function", name)
		}
	}
	if _, err := Const(math.Inf(1)).GoFunc("f"); err == nil {
		t.Error("an infinite coefficient is written out")
	}
	if _, err := Variable("x").GoFunc("f", "y"); err == nil {
		t.Error("a variable that is not listed is written out")
	}
}
