package find_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/find"
	"github.com/sosgen/sosgen/monomial"
)

const motzkin = "(x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1)"

type point = map[monomial.Var]float64

func parse(t *testing.T, text string) dpvar.Poly {
	t.Helper()
	p, err := dpvar.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestSOS(t *testing.T) {
	const corner = "x*y*z^2 - x^3*y - x*y*(y^2 + 2*z^2)"
	for _, text := range []string{
		"0", "4", "[0, 0; 0, 0]", "[1, 0; 0, 0]", "1 + x^2 - x*x", "(x - y)^2",
		"2*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4",
		"(x^2 + y^2)*" + motzkin,
		"[x^4 + x^2*y^2 + x^2*z^2, " + corner + "; " + corner + ", x^2*y^2 + y^2*z^2 + (y^2 + 2*z^2)^2]",
		"polynomial^2 + A[1,2]^2 + B[3]^2",
	} {
		p := parse(t, text)
		fromText, errText := find.SOS(t.Context(), text)
		fromValue, errValue := find.SOS(t.Context(), p)
		if err := errors.Join(errText, errValue); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if rest := fromText.T().Mul(fromText).Sub(p).Chop(1e-6); !rest.IsZero() || !fromText.Equal(fromValue) {
			t.Errorf("%s: the squares %v and %v leave %v", text, fromText, fromValue, rest)
		}
	}
	for _, text := range []string{"-1", "1 + x", "x + x*y + x*y^2", motzkin, "x^4*y^2 + y^4*z^2 + z^4*x^2 - 3*x^2*y^2*z^2", "[1, 2*x; 2*x, x^2]"} {
		if _, err := find.SOS(t.Context(), text); !errors.Is(err, model.ErrInfeasible) {
			t.Errorf("%s: got %v, want infeasible", text, err)
		}
	}
}

func TestLowerBound(t *testing.T) {
	const (
		camel     = "4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4"
		goldstein = "(1 + (x+y+1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2))*(30 + (2*x-3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))"
		quartic   = "x^4 + y^4 - 2*y*x^3 - 3*y^2*x^2 + 150*(x^2 + y^2)"
		polytope  = "24 - 20*x + 9*y - 13*z + 4*x^2 - 4*x*y + 4*x*z + 2*y^2 - 2*y*z + 2*z^2 >= 0, x + y + z <= 4, 3*y + z <= 6, x >= 0, x <= 2, y >= 0, z >= 0, z <= 3"
	)
	root := -math.Cbrt(0.25)
	for _, c := range []struct {
		f, on     string
		degree    int
		want, tol float64
		at        []point
	}{
		{camel, "", 0, -1.0316285, 1e-6, []point{{"x": 0.0898, "y": -0.7127}, {"x": -0.0898, "y": 0.7127}}},
		{goldstein, "", 0, 3, 1e-5, []point{{"x": 0, "y": -1}}},
		{quartic, "x^2 <= 144, y^2 <= 144", 0, -19008, 1e-6, []point{{"x": 12, "y": 12}, {"x": -12, "y": -12}}},
		{motzkin, "x^2 <= 4, y^2 <= 4", 8, 0, 1e-6, []point{{"x": 1, "y": 1}, {"x": 1, "y": -1}, {"x": -1, "y": 1}, {"x": -1, "y": -1}}},
		{"-2*x + y - z", polytope, 2, -6, 1e-4, nil},
		{"-2*x + y - z", polytope, 8, -4, 1e-4, []point{{"x": 2, "y": 0, "z": 0}, {"x": 0.5, "y": 0, "z": 3}}},
		{"x + x^4 + y + y^4 + z + z^4", "", 0, -1.4174112, 1e-6, []point{{"x": root, "y": root, "z": root}}},
		{"(y^2 - 1)^2 + (x - 2*y)^2", "", 0, 0, 1e-6, []point{{"x": 2, "y": 1}, {"x": -2, "y": -1}}},
		{"(x*y)^2", "", 0, 0, 1e-6, nil},
		{"(x^2 + y^2 - 1)^2", "", 0, 0, 1e-6, nil},
		{"-1 - x", "x^2 == 1", 0, -2, 1e-6, []point{{"x": 1}}},
		{"(x-1000)^6 - (x-1000)", "999 <= x <= 1001", 0, -5 / math.Pow(6, 1.2), 1e-6, []point{{"x": 1000 + math.Pow(6, -0.2)}}},
		{"(bound - 1)^2 + (X[2] + 2)^2 + (A[0,1] - 3)^2", "", 0, 0, 1e-6, []point{{"bound": 1, "X[2]": -2, "A[0,1]": 3}}},
		{"7", "", 0, 7, 1e-6, nil},
	} {
		got, err := find.LowerBound(t.Context(), c.f, find.BoundSettings{On: c.on, Degree: c.degree})
		if err != nil || math.Abs(got.Value-c.want) > c.tol*max(1, math.Abs(c.want)) {
			t.Errorf("%s: got %v and %v, want %v", c.f, got.Value, err, c.want)
			continue
		}
		missing := func(want point) bool {
			return !slices.ContainsFunc(got.Minimizers, func(p point) bool {
				for v, x := range want {
					if y, ok := p[v]; !ok || math.Abs(x-y) > 1e-4 {
						return false
					}
				}
				return true
			})
		}
		if len(got.Minimizers) != len(c.at) || slices.ContainsFunc(c.at, missing) {
			t.Errorf("%s: got the minimisers %v, want %v", c.f, got.Minimizers, c.at)
		}
	}
}

func TestNoLowerBound(t *testing.T) {
	for _, c := range []struct {
		f, on string
		want  error
	}{
		{motzkin, "", model.ErrInfeasible},
		{"x^3", "", model.ErrInfeasible},
		{"-x^2", "x >= 0", model.ErrInfeasible},
		{"x", "x >= 1, x <= 0", model.ErrUnbounded},
	} {
		if got, err := find.LowerBound(t.Context(), c.f, find.BoundSettings{On: c.on}); !errors.Is(err, c.want) || !math.IsNaN(got.Value) {
			t.Errorf("%s on %s: got %v and %v, want %v", c.f, c.on, got.Value, err, c.want)
		}
	}
}

func TestLyapunov(t *testing.T) {
	xyz := []monomial.Var{"x", "y", "z"}
	var ring []string
	var many []monomial.Var
	for i := range 30 {
		ring, many = append(ring, fmt.Sprintf("-x%d - x%[1]d^3 + x%d/2", i, (i+1)%30)), append(many, monomial.Var(fmt.Sprint("x", i)))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		f      string
		states []monomial.Var
		s      find.LyapunovSettings
	}{
		{"[(-x^3 - x*z^2)*(z^2+1); (-y - x^2*y)*(z^2+1); (-z + 3*x^2*z)*(z^2+1) - 3*z]", xyz, find.LyapunovSettings{}},
		{"-x^3", xyz[:1], find.LyapunovSettings{}},
		{"[y; -x]", xyz[:2], find.LyapunovSettings{}},
		{"[-y; x + (x^2 - 1)*y]", xyz[:2], find.LyapunovSettings{On: "x^2 + y^2 <= 2", Degree: 4, Rate: 0.01}},
		{"[V; -x - (2 + a)*V]", []monomial.Var{"x", "V"}, find.LyapunovSettings{On: "-1 <= a <= 1", Rate: 0.1}},
		{"[" + strings.Join(ring, ";") + "]", many, find.LyapunovSettings{Rate: 0.5, Sparsity: model.CorrelativeSparsity}},
	} {
		v, err := find.Lyapunov(t.Context(), c.f, c.states, c.s)
		if err != nil {
			t.Errorf("%.60s: %v", c.f, err)
			continue
		}
		f, x := parse(t, c.f), dpvar.Variables(c.states...)
		slacks := dpvar.VCat(v.Sub(x.T().Mul(x)), v.Jacobian(c.states).Mul(f).Add(v.Scale(c.s.Rate)).Neg())
		for range 100 {
			p := point{"a": 2*rng.Float64() - 1}
			for _, state := range c.states {
				p[state] = 2*rng.Float64() - 1
			}
			if s := slacks.Eval(p); min(s.At(0, 0), s.At(1, 0)) < -1e-6 {
				t.Fatalf("%.60s: V = %v fails at %v", c.f, v, p)
			}
		}
	}
	for f, s := range map[string]find.LyapunovSettings{
		"[x; -y]":                {},
		"[1e-9*x; -y]":           {},
		"[-x + x^3; -y]":         {On: "x^2 + y^2 <= 1.1", Degree: 4, Rate: 0.01},
		"[-x^3; -y]":             {Rate: 0.1},
		"[y; -x]":                {Rate: 0.01},
		"[y; -x - (0.9 + a)*y]":  {On: "-1 <= a <= 1"},
		"[y + x^3/99; -x + y^3]": {On: "x^2 + y^2 <= 1e-4"},
	} {
		if v, err := find.Lyapunov(t.Context(), f, xyz[:2], s); !errors.Is(err, model.ErrInfeasible) {
			t.Errorf("%s: got %v and %v, want infeasible", f, v, err)
		}
	}
}

func TestBadInput(t *testing.T) {
	bound := func(f string, s find.BoundSettings) error {
		_, err := find.LowerBound(t.Context(), f, s)
		return err
	}
	lyapunov := func(f string, s find.LyapunovSettings, states ...monomial.Var) error {
		_, err := find.Lyapunov(t.Context(), f, states, s)
		return err
	}
	_, column := find.SOS(t.Context(), "[x^2; 1]")
	_, skew := find.SOS(t.Context(), "[1, 4; 0, 1]")
	_, nan := find.SOS(t.Context(), dpvar.Const(math.NaN()))
	for want, err := range map[string]error{
		"symmetric matrix":         column,
		"[0,1]":                    skew,
		"not finite":               nan,
		"polynomial, column 1":     bound("", find.BoundSettings{}),
		"polynomial, column 5":     bound("x + )", find.BoundSettings{}),
		"line 2, column 5":         bound("x +\nexp(y)", find.BoundSettings{}),
		"domain, column":           bound("x", find.BoundSettings{On: "x >= 0, 1/x >= 1"}),
		"same number everywhere":   bound("x + x[0]", find.BoundSettings{}),
		"whole numbers":            bound("x[i]", find.BoundSettings{}),
		"number them from 0":       bound("x[99999999999999999999]", find.BoundSettings{}),
		"give a scalar":            bound("[x, y]", find.BoundSettings{}),
		"raise the degree":         bound("x^4", find.BoundSettings{Degree: 2}),
		"negative":                 bound("x^2", find.BoundSettings{Degree: -2}),
		"correlative":              bound("x^2", find.BoundSettings{Sparsity: "chordal"}),
		"not an equilibrium":       lyapunov("1 - x", find.LyapunovSettings{}, "x"),
		"each of the 2 states":     lyapunov("-x", find.LyapunovSettings{}, "x", "y"),
		"named twice":              lyapunov("[-x; -x]", find.LyapunovSettings{}, "x", "x"),
		"no states":                lyapunov("-x", find.LyapunovSettings{}),
		"use an even one":          lyapunov("-x", find.LyapunovSettings{Degree: 3}, "x"),
		"the rate is -1":           lyapunov("x/2", find.LyapunovSettings{Rate: -1}, "x"),
		"not hold at the origin":   lyapunov("x - x^3", find.LyapunovSettings{On: "2 <= x <= 3"}, "x"),
		"divides by x":             lyapunov("-x/x", find.LyapunovSettings{}, "x"),
		"lower the degree, or use": lyapunov("-x", find.LyapunovSettings{Degree: 1 << 30}, "x"),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), ".go:") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func FuzzLowerBound(f *testing.F) {
	f.Add("x[1]^2 + a[0,1]^2", "-1 <= x[1] <= 2")
	f.Add("-x*y", "x^2 + y^2 == 1")
	f.Fuzz(func(t *testing.T, polynomial, domain string) {
		small := model.WithLimits(model.Limits{Degree: 8, Basis: 50, Nonzeros: 2000})
		bound, err := find.LowerBound(t.Context(), polynomial, find.BoundSettings{On: domain}, small)
		if (err != nil) != math.IsNaN(bound.Value) {
			t.Errorf("got %v with the error %v", bound.Value, err)
		}
	})
}
