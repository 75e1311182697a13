package model_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

type program = model.Program[model.Values, model.Result]

// statement is a small model in the variables x, y, z and the decisions a, c, g.
type statement struct {
	require, on string
	degree      int
	max, min    string
}

func (s statement) build(t testing.TB, opts ...model.Option) *program {
	t.Helper()
	p, err := model.Build(func(b *model.Builder) {
		for _, name := range []string{"x", "y", "z"} {
			b.Var(name)
		}
		for _, name := range []string{"a", "c", "g"} {
			b.Free(name, model.Shape{})
		}
		if s.require != "" {
			if r := b.Require("Claim", s.require).On(s.on); s.degree > 0 {
				r.Degree(s.degree)
			}
		}
		if s.max != "" {
			b.Maximize(b.Expr(s.max))
		}
		if s.min != "" {
			b.Minimize(b.Expr(s.min))
		}
	}, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

const (
	motzkin   = "(x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1)"
	camel     = "4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4"
	goldstein = "(1+(x+y+1)^2*(19-14*x+3*x^2-14*y+6*x*y+3*y^2))*(30+(2*x-3*y)^2*(18-32*x+12*x^2+48*y-36*x*y+27*y^2))"
	polytope  = "24-20*x+9*y-13*z+4*x^2-4*x*y+4*x*z+2*y^2-2*y*z+2*z^2 >= 0, x+y+z <= 4, 3*y+z <= 6, x >= 0, x <= 2, y >= 0, z >= 0, z <= 3"
)

func TestKnownOptima(t *testing.T) {
	for _, c := range []struct {
		statement
		want, tolerance float64
	}{
		{statement{require: goldstein + " >= g", max: "g"}, 3, 1e-5},
		{statement{require: camel + " >= g", max: "g"}, -1.0316285, 1e-6},
		{statement{require: motzkin + " >= g", on: "x^2 <= 4, y^2 <= 4", degree: 6, max: "g"}, 0, 1e-6},
		{statement{require: "-2*x+y-z >= g", on: polytope, degree: 2, max: "g"}, -6, 1e-4},
		{statement{require: "-2*x+y-z >= g", on: polytope, degree: 4, max: "g"}, -5.6923, 1e-4},
		{statement{require: "-2*x+y-z >= g", on: polytope, degree: 6, max: "g"}, -4.0685, 1e-4},
		{statement{require: "-2*x+y-z >= g", on: polytope, degree: 8, max: "g"}, -4, 1e-4},
		{statement{require: "g >= 1 + x", on: "x^2 == 1", min: "g"}, 2, 1e-6},
		{statement{require: "x + x^4 + y + y^4 + z + z^4 >= g", max: "g"}, -1.4174112, 1e-6},
		{statement{require: "(x*y)^2 >= g", max: "g"}, 0, 1e-6},
		{statement{require: "x*y >= g", on: "x^2 + y^2 == 1", max: "g"}, -0.5, 1e-6},
		{statement{require: "x + y >= g", on: "x >= 100, y >= 100, x + y <= 201", max: "g"}, 200, 1e-6},
		{statement{require: "x >= g", on: "(x-500)^2 + (x-500)*(y+300) + (y+300)^2 <= 0.75", max: "g"}, 499, 1e-6},
		{statement{require: "(x-1000)^6 - 3*(x-1000)^2 >= g", on: "998 <= x <= 1002", max: "g"}, -2, 1e-6},
		{statement{require: "x^4 - 2*x^2 >= g", on: "-1000 <= x <= 1000", max: "g"}, -1, 1e-6},
		{statement{require: "(x-1000)^2 + (y+0.001)^2 + 5 >= g", max: "g"}, 5, 1e-6},
		{statement{require: "(x-30)^4 + (x-30)^2 - 1 >= g", max: "g"}, -1, 1e-6},
		{statement{require: "1e-12*x^4 + x^2 - 2*x >= g", max: "g"}, -1, 1e-6},
		{statement{require: "1e8*x^4 - 2e4*x^2 + 1e-8*y^4 - 2e-4*y^2 >= g", max: "g"}, -2, 1e-6},
		{statement{require: "[a, 1000; 1000, c] >= 0", min: "1e6*a + 1e-6*c"}, 2000, 1e-6},
		{statement{require: "-1 <= a <= 3, c == 2*a", max: "c + 1"}, 7, 1e-6},
		{statement{require: "[a; c] >= [1; 2]", min: "a + c"}, 3, 1e-6},
		{statement{require: "a + c*x == x^3 + x^2", on: "x^2 == 2", max: "a + 10*c"}, 22, 1e-6},
		{statement{require: "-g <= 10*(x + 0.98)^2/0.98^2 - a - c*x <= g", on: "-1.96 <= x <= 0", min: "g"}, 5, 1e-6},
		{statement{require: "x^4 - 2*x^2 >= g, g >= -5", on: "x^2 <= 1e6", max: "g"}, -1, 1e-6},
		{statement{require: "0.006*x^2 + 2.9*y^2 + 870*x^2*y^2 >= g*(x^2 + y^2)", on: "x^2 <= 1e-7, y^2 <= 100", max: "g"}, 0.006, 1e-6},
		{statement{max: "4"}, 4, 0},
	} {
		r, err := c.build(t).Solve(t.Context(), nil)
		t.Logf("%.50s: %.10g, residual %.1e, gap %.1e, %d iterations", c.require, r.Objective, r.Residual, r.Gap, r.Iterations)
		if err != nil || !near(r.Objective, c.want, c.tolerance) {
			t.Errorf("%+v: got %.10g, %v; want %v", c.statement, r.Objective, err, c.want)
		}
	}
}

func TestKnownOutcomes(t *testing.T) {
	for _, c := range []struct {
		statement
		want error
		says string
	}{
		{statement{require: "2*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4 >= 0"}, nil, ""},
		{statement{require: motzkin + " >= 0"}, model.ErrInfeasible, "x^2*y^2"},
		{statement{require: "(x^2+y^2)*" + motzkin + " >= 0"}, nil, ""},
		{statement{require: "x^4*y^2 + y^4*z^2 + z^4*x^2 - 3*x^2*y^2*z^2 >= 0"}, model.ErrInfeasible, "Claim"},
		{statement{require: motzkin + " >= g", max: "g"}, model.ErrInfeasible, "degree 6"},
		{statement{require: "0 >= 0"}, nil, ""},
		{statement{require: "1 + x^2 - x*x >= 0"}, nil, ""},
		{statement{require: "-1 >= 0"}, model.ErrInfeasible, "constant term"},
		{statement{require: "1 + x >= 0"}, model.ErrInfeasible, "term in x"},
		{statement{require: "x + x*y + x*y^2 >= 0"}, model.ErrInfeasible, "term in x"},
		{statement{require: "x^3 >= g", max: "g"}, model.ErrInfeasible, "x^3"},
		{statement{}, nil, ""},
		{statement{max: "a"}, model.ErrUnbounded, "without end"},
		{statement{require: "x^2 >= g", max: "g + a"}, model.ErrUnbounded, ""},
		{statement{require: "x >= g", on: "x^2 <= -1", max: "g"}, model.ErrUnbounded, "empty"},
		{statement{require: "a <= 1, c >= 0", max: "a + 1e-6*c"}, model.ErrUnbounded, ""},
		{statement{require: "a*x^2 >= x^2, a*y^3 >= 0"}, model.ErrInfeasible, "what the other constraints leave of a"},
		{statement{require: "x^4 + a*x^2 + 1 >= g", max: "a"}, model.ErrUnbounded, ""},
		{statement{require: "a == 1, a == 1"}, nil, ""},
		{statement{require: "a == 1, a == 2"}, model.ErrInfeasible, "Claim"},
		{statement{require: "a == 1, a == 2", max: "c"}, model.ErrInfeasible, "Claim"},
		{statement{require: "a*x == x + y"}, model.ErrInfeasible, "term in y"},
		{statement{require: "1.1 - x^2 >= 0", on: "1+x >= 0, 1-x >= 0"}, model.ErrInfeasible, "raise deg"},
		{statement{require: "1.1 - x^2 >= 0", on: "1+x >= 0, 1-x >= 0", degree: 4}, nil, ""},
		{statement{require: "1.1 - x^2 >= 0", on: "-1 <= x <= 1"}, nil, ""},
		{statement{require: "(x - y)^2 + (x^2 - 1)^2 >= 0"}, nil, ""},
		{statement{require: "(x - 1)^2*(x + 2)^4 >= 0"}, nil, ""},
		{statement{require: "x^2 >= 1e-30"}, model.ErrInfeasible, ""},
		{statement{require: "1 + x^2 - 1e-20*x^4 >= 0"}, model.ErrInfeasible, ""},
		{statement{require: "x^2 - 3e-9*x + 1e-18 >= 0"}, model.ErrInfeasible, ""},
		{statement{require: "[1, x; x, x^2 - 1e-9] >= 0"}, model.ErrInfeasible, ""},
	} {
		r, err := c.build(t).Solve(t.Context(), nil)
		t.Logf("%.50s: residual %.1e, %d iterations; %v", c.require, r.Residual, r.Iterations, err)
		if !errors.Is(err, c.want) || !strings.Contains(r.Reason, c.says) {
			t.Errorf("%+v: got %v; want %v, with %q", c.statement, err, c.want, c.says)
		}
		if err != nil && !(math.IsNaN(r.Objective) && math.IsNaN(r.Float("g"))) {
			t.Errorf("%+v: a failed solve has the values %v and %v", c.statement, r.Objective, r.Float("g"))
		}
	}
}

// A false statement near the edge may be infeasible or inaccurate, but not solved.
func TestNearlyTrueIsNotSolved(t *testing.T) {
	for _, s := range []statement{
		{require: "(x - 1)^2 >= 1e-6"},
		{require: "(x - 1)^2*(x + 2)^2 >= 1e-5"},
		{require: "(x - y)^2 >= 1e-6*x^2"},
		{require: "(x*y - 1)^2 + x^2 >= 1e-3"},
		{require: "(x*y - 1)^2 + x^2 >= 1e-5"},
		{require: "(x - y)^2 + 1e-4*x + 1 >= 0"},
		{require: "(x - y)^2 + 1e-4*x >= g", max: "g"},
		{require: "[a, 1; 1, 0] >= 0"},
		{require: "[a, 1; 1, c] >= 0, c <= 0"},
		{require: "[a + c, a - c + 1; a - c + 1, a + c] >= 0, a + c <= 0, a == c"},
		{require: "x^6 >= 0.01", on: "0 <= x <= 1000"},
		{require: "1 - x^2 >= 1e-6", on: "-1 <= x <= 1"},
		{require: "x^4 - 2*x^2 + 0.99 >= 0", on: "-1000 <= x <= 1000"},
		{require: "x^8 + x^2 - 1e-3*x >= 0", on: "x^2 <= 1e4"},
	} {
		r, err := s.build(t).Solve(t.Context(), nil)
		t.Logf("%.50s: %d iterations; %.100v", s.require, r.Iterations, err)
		if !errors.Is(err, model.ErrInfeasible) && !errors.Is(err, model.ErrInaccurate) {
			t.Errorf("%+v: got %v with the objective %v and the residual %.1e", s, err, r.Objective, r.Residual)
		}
	}
}

// The largest leading coefficient of a polynomial within ±1 is 2^(n−1).
func TestHugeOptimumIsNotUnbounded(t *testing.T) {
	for _, n := range []int{20, 40} {
		p, err := model.Build(func(b *model.Builder) {
			b.Free("p", ofDegree(b.Var("x"), 0, n-1))
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Within", fmt.Sprintf("-1 <= g*x^%d + p <= 1", n)).On("-1 <= x <= 1")
		})
		if err != nil {
			t.Fatal(err)
		}
		want := planted{want: math.Ldexp(1, n-1), edge: n > 20}
		if err := want.check(p.Solve(t.Context(), nil)); err != nil {
			t.Errorf("degree %d: %v", n, err)
		}
	}
}

// counter counts the calls of the embedded solver, by their first iterates.
func counter(calls *int) model.Option {
	return model.WithSolver(&ipm.Solver{Progress: func(it ipm.Iteration) {
		if it.Number == 0 {
			*calls++
		}
	}})
}

// A model with no interior costs a solve for each face, and an optimum on the edge one more.
func TestOrdinarySolvesNeedFewCalls(t *testing.T) {
	for _, c := range []struct {
		*program
		model.Values
		most int
	}{
		{mustCompile(t, &paper.Chain{}), model.Values{"R": 1}, 1},
		{statement{require: camel + " >= g", max: "g"}.build(t), nil, 1},
		{statement{require: "-2*x+y-z >= g", on: polytope, degree: 4, max: "g"}.build(t), nil, 1},
		{mustCompile(t, &paper.Chain{}), nil, 2},
		{mustCompile(t, &paper.Rosenbrock{}), nil, 2},
		{mustCompile(t, &paper.VanDerPol{}), nil, 5},
	} {
		calls := 0
		if r, _ := c.Solve(t.Context(), c.Values, counter(&calls)); calls > c.most || r.Verified != (r.Status == solverio.Solved) {
			t.Errorf("%s %v: %v after %d calls, verified %v", c.Info().Name, c.Values, r.Status, calls, r.Verified)
		}
	}
}
