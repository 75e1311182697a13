package model_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// These statements are false, but by less than the rounding of their expanded terms.
func TestFalseStatementsHaveCounterexamples(t *testing.T) {
	for _, c := range []struct {
		statement
		fails func(x, y float64) bool
	}{
		{statement{require: "(x-300)^4 >= 1"}, func(x, _ float64) bool { return x == 300 }},
		{statement{require: "(x-50)^6 >= 1"}, func(x, _ float64) bool { return x == 50 }},
		{statement{require: "(100-x)^2 + 100*(y-x^2)^2 >= 1"}, func(x, y float64) bool { return (100-x)*(100-x)+100*(y-x*x)*(y-x*x) < 1 }},
		{statement{require: "(x-100)^6 >= 100", on: "0 <= x <= 1000"}, func(x, _ float64) bool { return x == 100 }},
		{statement{require: "(x-1)^4 >= 1e-4", on: "0 <= x <= 100"}, func(x, _ float64) bool { return x == 1 }},
		{statement{require: "x + y >= -1.41421356", on: "x^2 + y^2 == 1"}, func(x, y float64) bool { return x+y < -1.41421356 && near(x*x+y*y, 1, 1e-13) }},
		{statement{require: "x + y >= -1.41421356", on: "x^2 + y^2 <= 1"}, func(x, y float64) bool { return x+y < -1.41421356 && x*x+y*y <= 1 }},
		{statement{require: "[(x-200)^2 + 1, 1.001; 1.001, (y+70)^4 + 1] >= 0"}, func(x, y float64) bool { return ((x-200)*(x-200)+1)*(math.Pow(y+70, 4)+1) < 1.001*1.001 }},
		{statement{require: "(x+1)^2 == x^2 + 2*x + 1 + 1e-30*y"}, func(_, y float64) bool { return y != 0 }},
		{statement{require: "(x - 100*sqrt(2))^6 >= 1"}, func(x, _ float64) bool { return math.Abs(x-100*math.Sqrt2) < 1 }},
		{statement{require: "(x-sqrt(2))^2 >= 1e-9"}, func(x, _ float64) bool { return math.Abs(x-math.Sqrt2) < 3e-5 }},
	} {
		r, err := c.build(t).Solve(t.Context(), nil)
		point := r.Counterexample()
		if !errors.Is(err, model.ErrInfeasible) || r.Verified || point == nil || !c.fails(point["x"], point["y"]) || !strings.Contains(r.Reason, "false at") {
			t.Errorf("%+v: got %v at %v", c.statement, err, point)
		}
	}
}

// A constraint that holds a decision has no counterexample, and is no less false.
func TestFalseStatementsWithDecisions(t *testing.T) {
	for _, s := range []statement{
		{require: "(x-300)^4 >= 1 + a, a >= 0"},
		{require: "(x-100)^6 >= a, a >= 100", on: "0 <= x <= 1000"},
		{require: "(x-5*y)^4*y^2 + (x-5*y)^2*y^4 - 3*(x-5*y)^2*y^2 + 1000 >= 0"},
	} {
		if r, err := s.build(t).Solve(t.Context(), nil); !errors.Is(err, model.ErrInfeasible) || r.Counterexample() != nil {
			t.Errorf("%+v: got %v, %s", s, r.Status, r.Reason)
		}
	}
}

// No remedy settles these, so the answer may be inaccurate. It is never solved.
func TestCancellationHidesNoFalseStatement(t *testing.T) {
	for _, s := range []statement{
		{require: "(x-1)^4 + (y-1)^4 + (z-y)^2 >= a, a >= 0.01", on: "0 <= x <= 100, 0 <= y <= 100, 0 <= z <= 100"},
		{require: "(x - 100*sqrt(2))^6 >= a, a >= 1"},
		{require: "(x - 100*sqrt(2))^6 >= g + 1e-3", max: "g - 1e9"},
		{require: "x + a >= 0", on: "y == x^2", degree: 8},
		{require: "log(2^-1070) + 720 + x^2 >= 0"},
	} {
		if r, err := s.build(t).Solve(t.Context(), nil); err == nil && (s.max == "" || r.Float("g") > -1e-3) {
			t.Errorf("%+v: got %v, %s", s, r.Status, r.Reason)
		}
	}
}

func TestRaysAreDoubted(t *testing.T) {
	for _, c := range []struct {
		statement
		want error
	}{
		{statement{require: "(x-100)^4 >= 1, g >= 0", max: "g"}, model.ErrInfeasible},
		{statement{require: "g <= 1 + a, a <= (1 - 1e-9)*g", max: "g"}, nil},
		{statement{require: "a <= 1, g >= 0", max: "a + 1e-8*g"}, model.ErrUnbounded},
		{statement{require: "a + c == 1, a + (1 + 1e-10)*c == 2"}, nil},
		{statement{require: "(1 + 1e-20)*x^4 - x^4 + x^3 + 1e60 >= 0"}, nil},
	} {
		if r, err := c.build(t).Solve(t.Context(), nil); !errors.Is(err, c.want) || r.Verified != (c.want == nil) {
			t.Errorf("%+v: got %v, verified %v; want %v", c.statement, err, r.Verified, c.want)
		}
	}
}

func TestIllConditionedTruthsAreVerified(t *testing.T) {
	lyapunov := func(order int, a string) problem {
		return problem{Order: order, Require: fmt.Sprintf("P >= eye(%[1]d), %[2]s'*P + P*%[2]s <= -eye(%[1]d)", order, a)}
	}
	for _, p := range []problem{
		lyapunov(2, "[-1000001, 1000000; -1000000, 999999]"),
		lyapunov(3, "[-1, 1000, 0; -500, -1, 500; 0, 1000, -1]"),
		{Vars: []string{"X"}, Require: "(X-100)^6 + 1 >= 0"},
		{Vars: []string{"X"}, Require: "(3*X^3 + 2*X^2 + 2*X - 2)^2 >= 0"},
		{Vars: []string{"X", "Y", "Z"}, Order: 1, Require: "(X-200)^6 + (Y-X)^4 + (Z-400)^6 >= P, P >= -0.5"},
		{Vars: []string{"X"}, Require: "0.1*X^3 + 0.2*X^3 - 0.3*X^3 + X^2 >= 0"},
	} {
		prog := p.build(t)
		if r, err := prog.Solve(t.Context(), nil, model.Strict()); err != nil || !r.Verified {
			t.Errorf("%s: %v", p.Require, err)
		}
		if _, err := prog.Prove(t.Context(), nil); err != nil {
			t.Errorf("%s: %v", p.Require, err)
		}
	}
}

func TestGapCoversTheOptimum(t *testing.T) {
	for _, c := range []struct {
		statement
		want      float64
		minimiser float64
	}{
		{statement{require: "(x-100)^6 >= g", on: "0 <= x <= 1000", max: "g"}, 0, 100},
		{statement{require: "x^2 >= g", on: "x^2 == x, x^2 >= 1e-8", degree: 4, max: "g"}, 1, 1},
		{statement{require: "x^2 >= g", on: "x^2 == x, x^2 >= 1e-14", degree: 4, max: "g"}, 1, 1},
		{statement{require: "x >= g", on: "(x-1)*(x-2) == 0, x >= 1 + 1e-10", degree: 4, max: "g"}, 2, 2},
		{statement{require: "x^2 >= g", on: "x^2 == x, x^2 >= 1e-8, y^2 + z^2 <= 1", degree: 4, max: "g"}, 1, 1},
		{statement{require: "(100-x)^2 + 100*(y-x^2)^2 + 3 >= g", max: "g"}, 3, 100},
	} {
		r, err := c.build(t).Solve(t.Context(), nil)
		if err != nil || !r.Verified || r.Objective > c.want || r.Objective+r.Gap < c.want || !near(r.Objective, c.want, 1e-6) || r.Float("g") != r.Objective {
			t.Errorf("%+v: got %v with the gap %.1e, verified %v, %v; want %v", c.statement, r.Objective, r.Gap, r.Verified, err, c.want)
			continue
		}
		for _, point := range certificateOf(t, r, "Claim").Minimizers() {
			if !near(point[monomial.Var("x")], c.minimiser, 1e-3) {
				t.Errorf("%+v: got the minimiser %v", c.statement, point)
			}
		}
	}
}

// The supremum 1 is not attained, and the certificates that approach it grow without end.
func TestAcceptGapReturnsAVerifiedPoint(t *testing.T) {
	p, err := model.Build(func(b *model.Builder) {
		b.Var("x")
		b.Var("y")
		b.Free("q", model.Shape{Basis: monomial.Degrees([]monomial.Var{"x", "y"}, 0, 2)})
		b.Maximize(b.Free("g", model.Shape{}))
		b.Require("Below", "x^6 + y^4 + 1 - 2*x + q*(x^2 - y) >= g").On("x*y == 0").Degree(8)
	}, model.NoReduce())
	if err != nil {
		t.Fatal(err)
	}
	r, err := p.Solve(t.Context(), nil)
	if !errors.Is(err, model.ErrInaccurate) || !strings.Contains(r.Reason, "a verified point has the objective 0.99") {
		t.Errorf("got %v", err)
	}
	for _, share := range []float64{1e-2, math.Inf(1)} {
		if r, err := p.Solve(t.Context(), nil, model.AcceptGap(share)); err != nil || !r.Verified || r.Objective > 1 || r.Objective+r.Gap < 1 {
			t.Errorf("within %v: got %v with the gap %v, %v", share, r.Objective, r.Gap, err)
		}
	}
	if _, err := p.Solve(t.Context(), nil, model.AcceptGap(math.NaN())); err == nil || !strings.Contains(err.Error(), "accepted gap") {
		t.Errorf("got %v", err)
	}
}

// Its zero is irrational, so the Gram matrix is singular, and no fraction solves it.
func TestStrictRefusesWhatIsNotVerified(t *testing.T) {
	p := statement{require: "(x - sqrt(2))^2 >= 0"}.build(t)
	if r, err := p.Solve(t.Context(), nil); err != nil || r.Verified || !math.IsNaN(r.Distance) || !strings.Contains(r.Reason, "a margin of") {
		t.Errorf("got %+v, %v", r, err)
	}
	if r, err := p.Solve(t.Context(), nil, model.Strict()); !errors.Is(err, model.ErrInaccurate) || !strings.Contains(r.Reason, "not verified") {
		t.Errorf("got %v", err)
	}
	if r, err := (statement{require: "(x - sqrt(2))^2 + 1e-12 >= 0"}).build(t).Solve(t.Context(), nil, model.Strict()); err != nil || !r.Verified {
		t.Errorf("with a margin: got %v", err)
	}
}
