package dpvar

import (
	"fmt"
	"testing"

	"github.com/sosgen/sosgen/monomial"
)

func numbered(name string, n int) []monomial.Var {
	vars := make([]monomial.Var, n)
	for i := range vars {
		vars[i] = monomial.Var(fmt.Sprintf("%s[%d]", name, i))
	}
	return vars
}

func perNonzero(b *testing.B, f func() Expr) {
	b.ReportAllocs()
	var e Expr
	for b.Loop() {
		e = f()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*e.Nonzeros()), "ns/nonzero")
	b.ReportMetric(float64(e.Nonzeros()), "nonzeros")
}

func BenchmarkLowerBound(b *testing.B) {
	domain := []Poly{parse(b, "144 - x^2"), parse(b, "144 - y^2"), parse(b, "288 - x^2 - y^2")}
	for _, d := range []int{30, 54} {
		b.Run(fmt.Sprint(d), func(b *testing.B) {
			perNonzero(b, func() Expr {
				z := monomial.Degrees(names[:2], 0, d)
				var terms []Expr
				for k, g := range domain {
					terms = append(terms, Gram(Decision(1+k*triangle(0, z.Len())), z, 1).Mul(g))
				}
				return Sum(terms...)
			})
		})
	}
}

func BenchmarkRobust(b *testing.B) {
	for _, c := range []struct {
		n          int
		parameters bool
	}{{50, false}, {110, false}, {50, true}} {
		b.Run(fmt.Sprint(c), func(b *testing.B) {
			n, z, g := c.n, monomial.Degrees(names[:2], 0, 2), parse(b, "1 - x^2 - y^2")
			a := Sum(Eye(n), Ones(n, n).Triu(1).Mul(parse(b, "x/4")), Ones(n, n).Tril(-1).Mul(parse(b, "-y/4")))
			if c.parameters {
				a = a.MulElem(Variables(numbered("a", n*n)...).Reshape(n, n))
			}
			perNonzero(b, func() Expr {
				p, q := Linear(1, z, n, n, true), Linear(Decision(1+z.Len()*triangle(0, n)), z, n, n, true)
				return Sum(q.Mul(g.Neg()), a.T().Neg().MulExpr(p), p.Mul(a.Neg()))
			})
		})
	}
}

func BenchmarkLocal(b *testing.B) {
	vars := numbered("x", 14)
	x := Variables(vars...)
	next := VCat(x.Slice(1, 14, 0, 1), x.At(0, 0))
	f, g := Sum(x, next, x.MulElem(x).MulElem(next)), Const(1).Sub(x.T().Mul(x))
	perNonzero(b, func() Expr {
		z := monomial.Degrees(vars, 0, 2)
		return Gram(1, z, 1).Jacobian(vars).Mul(f).Add(Gram(Decision(1+triangle(0, z.Len())), z, 1).Mul(g))
	})
}

func BenchmarkEvaluator(b *testing.B) {
	ev, x, gradient := parse(b, "(1 + x + y)^6").Evaluator(), []float64{0.3, -0.2}, make([]float64, 2)
	b.ReportAllocs()
	for b.Loop() {
		ev.Value(x)
		ev.Gradient(gradient, x)
	}
}
