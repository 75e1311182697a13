package eval

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

type limitedScope struct {
	scope
	limits budget.Limits
}

func (s limitedScope) Limits() budget.Limits { return s.limits }

func evalIn(tb testing.TB, s Scope, text string) (dpvar.Expr, error) {
	n, err := expr.Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	return Eval(text, n, s)
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		limits     budget.Limits
		text, want string
	}{
		{budget.Limits{}, "X^2000000", "Degree limit"},
		{budget.Limits{Degree: 2e6}, "X^2000000", ""},
		{budget.Limits{Degree: 3}, "X^2*Y^2", "degree 4"},
		{budget.Limits{Basis: 15}, "(X+Y+Z)^4", ""},
		{budget.Limits{Basis: 14}, "(X+Y+Z)^4", "15 terms"},
		{budget.Limits{Basis: 21}, "(1+X)^10*(1-X)^10", ""},
		{budget.Limits{Nonzeros: 100}, "(1+X)^10*(1-X)^10", "121 terms"},
		{budget.Limits{Nonzeros: 100}, "[ones(8,8), ones(8,8)]", "128 terms"},
		{budget.Limits{Nonzeros: 100}, "ones(8,8)''''''''", "whole expression"},
		{budget.Limits{}, "[X+Y+Z; 1].^100000", "about 5e+09 terms"},
		{budget.Limits{}, "integrate(X^100000, X, 0, Y+Z+R)", "about 5e+09 terms"},
	} {
		_, err := evalIn(t, limitedScope{newScope(), c.limits}, c.text)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s within %+v: got %v, want %q", c.text, c.limits, err, c.want)
		}
	}
}

// chainScope has n variables X, a quartic V with 2n decisions, and a cubic field F.
func chainScope(n int) scope {
	vars := make([]monomial.Var, n)
	var terms []monomial.Monomial
	for i := range vars {
		vars[i] = monomial.Var(fmt.Sprintf("X[%d]", i))
		terms = append(terms, monomial.Monomial{{Var: vars[i], Exp: 2}}, monomial.Monomial{{Var: vars[i], Exp: 2}, {Var: vars[i/2], Exp: 2}})
	}
	x := dpvar.Variables(vars...)
	next := dpvar.VCat(x.Slice(1, n, 0, 1), x.At(0, 0))
	return scope{
		"X": x.Expr(), "N": constant(float64(n)), "F": next.Sub(x.MulElem(x).MulElem(next)).Expr(),
		"V": dpvar.Linear(1, monomial.List(terms...), 1, 1, false),
	}
}

var chains = map[string]string{
	"rosenbrock": "sum(100*(X[1:]-X[:N-1].^2).^2 + (1-X[1:]).^2)",
	"lie":        "grad(V,X)'*F",
	"subs":       "subs(V, X, 2*X)",
}

// Estimates must follow the terms that meet, and not the sizes of the bases.
func TestManyVariables(t *testing.T) {
	const n = 5000
	s := chainScope(n)
	for name, text := range chains {
		x, err := evalIn(t, s, text)
		if err != nil {
			t.Fatal(err)
		}
		// 1; xᵢ and xᵢ² for i > 0; xᵢxᵢ₋₁² and xᵢ₋₁⁴.
		if want := 1 + 4*(n-1); name == "rosenbrock" && x.Nonzeros() != want {
			t.Errorf("%d terms, want %d", x.Nonzeros(), want)
		}
	}
}

func BenchmarkManyVariables(b *testing.B) {
	for _, name := range []string{"rosenbrock", "lie", "subs"} {
		for _, n := range []int{200, 1000, 10000} {
			b.Run(fmt.Sprint(name, n), func(b *testing.B) {
				s := chainScope(n)
				for b.Loop() {
					if _, err := evalIn(b, s, chains[name]); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
