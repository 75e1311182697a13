package dpvar

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/monomial"
)

var texts = map[string]string{
	"(x - 1)^2/4":               "0.25 - 0.5*x + 0.25*x^2",
	"-x^2 + x*x":                "0",
	"2^-1 + 49*y/49":            "0.5 + y",
	"X[10] + X[ 2 ] - A[1, 02]": "-A[1,2] + X[2] + X[10]",
	"[x, y]*[x, y]'":            "x^2 + y^2",
	"[x; y].*[2; -1]":           "[2*x; -y]",
	"[[1; 0], [-1; θ]]":         "[1, -1; 0, θ]",
	"1e21*e + 5e-324":           "5e-324 + 1e+21*e",
	"zeros(0, 3)":               "zeros(0, 3)",
	"[x, 1; 0, x]^2":            "[x^2, 2*x; 0, x^2]",
	"[x, 2].^3":                 "[x^3, 8]",
}

var badTexts = map[string]string{
	"":                       "column 1: the expression is empty",
	"θ + 2x":                 "column 6: no operator",
	"x +\n 1/y":              "line 2, column 4: y cannot be a divisor",
	"x/0":                    "cannot be a divisor",
	"x^0.5":                  "cannot be an exponent",
	"x^-1":                   "cannot be an exponent",
	"(-1)^0.5":               "cannot be an exponent",
	"0^-1":                   "not finite",
	"(1e200*x)^2":            "not finite",
	"exp(x)":                 "calls a function",
	"x[i]":                   "is not a variable",
	"x[1:]":                  "is not a variable",
	"1 + [x, y; 1]":          "column 5: [x, y; 1] has no value",
	"[x, y]*[x, y]":          "cannot multiply a 1×2",
	"[x, y]^2":               "has no value",
	"(X+Y+Z)^100000":         "about 5e+09 terms",
	"[X+Y+Z, 1].^100000":     "about 5e+09 terms",
	"x^2000000000":           "Degree limit",
	"zeros(1e9, 1e9)":        "elements",
	strings.Repeat("(", 1e6): "nested",
}

func TestParse(t *testing.T) {
	for text, want := range texts {
		if got := parse(t, text).String(); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
	for text, want := range badTexts {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func TestTextIsExact(t *testing.T) {
	trials(t, func(t *trial) {
		m, n := t.side(), t.side()
		p := t.poly(m, n).Scale(math.Ldexp(t.NormFloat64(), t.IntN(2000)-1000)).Add(t.poly(m, n))
		data, err := json.Marshal(p)
		var q Poly
		if err != nil || json.Unmarshal(data, &q) != nil || !q.Equal(p) {
			t.Errorf("%v came back as %v, %v", p, q, err)
		}

		// The text of an expression names its decisions as variables.
		e := t.expr(m, n)
		for _, d := range e.Decisions() {
			t.at[monomial.Var(d.name())] = t.xi[d-1]
		}
		t.check("text", parse(t, e.String()), t.value(e))
	})
	if _, err := json.Marshal(Const(math.NaN())); err == nil {
		t.Error("NaN has a text")
	}
}

func FuzzParse(f *testing.F) {
	for _, cases := range []map[string]string{texts, badTexts} {
		for text := range cases {
			f.Add(text[:min(len(text), 300)])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := parseWithin(budget.Limits{Basis: 1e4, Nonzeros: 1e5}, text)
		if err != nil {
			return
		}
		checkCanonical(t, text, p.Expr())
		if q := parse(t, p.String()); !q.Equal(p) {
			t.Errorf("%v came back as %v", p, q)
		}
	})
}
