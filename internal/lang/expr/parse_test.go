package expr

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/lang/budget"
)

// show prints n with every operation in parentheses.
func show(n Node) string {
	all := func(ns []Node) string {
		var s []string
		for _, n := range ns {
			s = append(s, show(n))
		}
		return strings.Join(s, ",")
	}
	pick := func(b bool, yes, no string) string {
		if b {
			return yes
		}
		return no
	}
	var s string
	switch n := n.(type) {
	case *Number:
		return n.Text
	case *Ident:
		return n.Name
	case *Paren:
		return show(n.X)
	case *Sign:
		return "(" + pick(n.Minus, "-", "+") + show(n.X) + ")"
	case *Transpose:
		return "(" + show(n.X) + "')"
	case *Power:
		return "(" + show(n.Base) + pick(n.ByElement, ".^", "^") + show(n.Exp) + ")"
	case *Call:
		return n.Func + "(" + all(n.Args) + ")"
	case *Sum:
		for _, t := range n.Terms {
			s += pick(t.Minus, "-", "+") + show(t.X)
		}
		return "(" + s[1:] + ")"
	case *Product:
		for _, f := range n.Factors {
			s += pick(f.ByElement, ".", "") + pick(f.Divide, "/", "*") + show(f.X)
		}
		return "(" + s[1:] + ")"
	case *Index:
		for _, sub := range n.Subscripts {
			s += "," + show(sub.Lo) + pick(sub.Slice, ":", "") + show(sub.Hi)
		}
		return show(n.X) + "[" + s[1:] + "]"
	case *Matrix:
		for _, row := range n.Rows {
			s += ";" + all(row)
		}
		return "[" + s[1:] + "]"
	}
	return ""
}

var trees = map[string]string{
	"-X^2":              "(-(X^2))",
	"a - b - c*d/e":     "(a-b-(c*d/e))",
	"2^3^2":             "(2^(3^2))",
	"M^-2*X":            "((M^(-2))*X)",
	"A^2'":              "((A^2)')",
	"A'^2":              "((A')^2)",
	"X'*A*X":            "((X')*A*X)",
	"2.*X.^2 + 1./R":    "((2.*(X.^2))+(1./R))",
	"1.5e-3 + .5 + 2.":  "(1.5e-3+.5+2.)",
	"X[1:]-X[:N-1]":     "(X[1:]-X[:(N-1)])",
	"X[0]^D[1]":         "(X[0]^D[1])",
	"A[:, 0]'":          "(A[:,0]')",
	"[a, -b; c-d, 1]":   "[a,(-b);(c-d),1]",
	"[(a -b), f(a -b)]": "[(a-b),f((a-b))]",
	"γ_1*\n\tx":         "(γ_1*x)",
}

func TestParse(t *testing.T) {
	for text, want := range trees {
		n, err := Parse(text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := show(n); got != want || n.Pos() != 0 || n.End() != len(text) {
			t.Errorf("%q is %s at %d:%d, want %s", text, got, n.Pos(), n.End(), want)
		}
	}
}

var faults = []struct {
	text   string
	offset int
	want   string
}{
	{" ", 0, "empty"},
	{"2X >= 0", 1, "write 2*X"},
	{"(a)(b) >= 0", 3, "no operator"},
	{"X > 0", 2, "write >="},
	{"X = 0", 2, "write =="},
	{"X => 0", 2, "write >="},
	{"X**2 >= 0", 1, "write ^"},
	{"X² >= 0", 1, "write ^2"},
	{"X ≥ 0", 2, "write >="},
	{"X + 1", 0, "X + 1 >= 0"},
	{"X >= ", 5, "ends after >="},
	{"X + * Y", 4, "missing before *"},
	{"1 >= 2*(X + 1", 7, "never closed"},
	{"X >= 1)", 6, "closes nothing"},
	{"(X >= 1)", 3, "outside any brackets"},
	{"[1 2] >= 0", 3, "commas"},
	{"[1 -2] >= 0", 3, "one element or two"},
	{"[X [0]] >= 0", 3, "commas"},
	{"A[1,2,3] >= 0", 6, "too many"},
	{"1e999 >= X", 0, "range"},
	{"1e-999 >= X", 0, "range"},
	{"0 <= X >= 1", 7, "interval"},
	{"a == b == c", 7, "interval"},
	{"X >= 0 and Y >= 0", 7, "with a comma"},
	{"X >= 0; Y >= 0", 6, "with a comma"},
	{"A.T >= 0", 1, "write ' to transpose"},
	{"X >= $", 5, "unexpected character"},
	{strings.Repeat("(", 1e6), defaults.Nesting, "nested"},
	{strings.Repeat("-", 1e5), defaults.Nesting, "nested"},
	{"A" + strings.Repeat("'", 1e5), defaults.Nesting + 1, "nested"},
}

func TestErrors(t *testing.T) {
	for _, c := range faults {
		_, err := ParseRelations(c.text)
		e, ok := errors.AsType[*Error](err)
		if !ok || e.Offset != c.offset || !strings.Contains(e.Msg, c.want) {
			t.Errorf("%.20q: got %#v, want %q at %d", c.text, err, c.want, c.offset)
		}
	}
	if _, err := Parse(strings.Repeat("1", defaults.ExpressionLength+1)); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("overlong text: %v", err)
	}
}

func TestLongSumIsFlat(t *testing.T) {
	n, err := Parse("1" + strings.Repeat(" + X[0]'^2", 1e4))
	if err != nil || len(n.(*Sum).Terms) != 1e4+1 {
		t.Fatal(err)
	}
}

func TestRelationsListsAndRanges(t *testing.T) {
	rs, err := ParseRelations("a <= X[i] <= b, dot(Y, Z) == 1")
	if err != nil || len(rs) != 2 || fmt.Sprint(rs[0].Ops, rs[1].Ops) != "[<= <=] [==]" {
		t.Fatal(rs, err)
	}
	var names []string
	for _, id := range append(Names(rs[0]), Names(rs[1])...) {
		names = append(names, id.Name)
	}
	if want := []string{"a", "X", "i", "b", "Y", "Z"}; !slices.Equal(names, want) {
		t.Errorf("names %v, want %v", names, want)
	}
	if ns, err := (Parser{}).ParseList("X^2, [a, b]"); err != nil || len(ns) != 2 {
		t.Error(ns, err)
	}
	if lo, hi, err := (Parser{}).ParseRange("2*D"); err != nil || lo != nil || show(hi) != "(2*D)" {
		t.Error(lo, hi, err)
	}
	for _, text := range []string{"2,4", "2..4"} {
		if _, _, err := (Parser{}).ParseRange(text); err == nil || !strings.Contains(err.Error(), "2:4") {
			t.Errorf("%s: %v", text, err)
		}
	}
	if lo, hi, err := (Parser{}).ParseRange("2:4"); err != nil || show(lo) != "2" || show(hi) != "4" {
		t.Error(lo, hi, err)
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"X", "Y", "Gamma", "Radius", "V2", "V1"}
	for name, want := range map[string]string{"x": "X", "Z": "", "Gama": "Gamma", "Raduis": "Radius", "V3": "V1", "Other": ""} {
		if got := Suggest(name, known); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", name, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range trees {
		f.Add(text)
	}
	for _, c := range faults {
		f.Add(c.text[:min(len(c.text), 300)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := Parse(text)
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Offset < 0 || e.Offset > len(text) {
				t.Fatalf("%#v", err)
			}
			return
		}
		again, err := Parse(text[n.Pos():n.End()])
		if err != nil || show(again) != show(n) {
			t.Fatalf("the span of %s parses as %s, %v", show(n), show(again), err)
		}
	})
}

var defaults = budget.Limits{}.OrDefault()

func TestLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("(", n) + "X" + strings.Repeat(")", n) }
	for _, c := range []struct {
		limits budget.Limits
		text   string
		want   string
	}{
		{budget.Limits{Nesting: 1001}, nested(1000), ""},
		{budget.Limits{Nesting: 5}, nested(5), "more than 5 deep"},
		{budget.Limits{Nesting: 1e9}, nested(1e6), "more than 100000 deep"},
		{budget.Limits{ExpressionLength: 5}, "X + 1", ""},
		{budget.Limits{ExpressionLength: 4}, "X + 1", "limit is 4"},
	} {
		_, err := Parser{c.limits}.Parse(c.text)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.limits, err, c.want)
		}
	}
}
