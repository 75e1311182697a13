package eval

import (
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// A division by a polynomial is a product with a new variable, until the relation is cleared of it,
// or taylor replaces it by a series.

// reciprocalsIn returns the variables of x that stand for one over a divisor.
func (e *evaluator) reciprocalsIn(x dpvar.Expr) []monomial.Var {
	return e.those(x, func(v monomial.Var) bool {
		_, ok := e.model.Divisor(v)
		return ok
	})
}

// oneOver returns the reciprocal of a scalar.
func (e *evaluator) oneOver(at expr.Node, d Divisor) dpvar.Poly {
	if !slices.ContainsFunc(d.Value.Vars(), func(v monomial.Var) bool { return !e.scope.IsParam(v) }) {
		return e.apply(at, "inv", d.Value)
	}
	if len(e.reciprocalsIn(d.Value.Expr())) > 0 {
		e.fail(at, "the divisor %v is itself a fraction; bring it over one denominator", at)
	}
	return e.model.Reciprocal(d)
}

// polynomialIn fails if a divisor of p holds one of vars.
func (e *evaluator) polynomialIn(p value, vars []monomial.Var) {
	for _, w := range e.reciprocalsIn(p.Expr) {
		if q, _ := e.model.Divisor(w); !q.Value.Jacobian(vars).IsZero() {
			e.fail(p.from, "%v is divided by %s, and only a polynomial can be integrated; take taylor of it first", p, q.Text)
		}
	}
}

// Clear returns x, a value at a place in text, times the least power of the divisor behind w that
// makes it a polynomial. With negative set, it multiplies by that of minus the divisor.
func Clear(text string, at expr.Node, s Model, x dpvar.Expr, w monomial.Var, negative bool) (dpvar.Expr, error) {
	q, _ := s.Divisor(w)
	return run(text, at, s, func(e *evaluator) dpvar.Expr {
		return derived.Clear(e.algebra(at), x, dpvar.Variable(w).Expr(), q.Value.Expr(), negative)
	})
}

// mostTerms bounds the degree of a Taylor polynomial. Past it, 1/k! is no float64.
const mostTerms = 150

func (e *evaluator) taylor(n *expr.Call) dpvar.Expr {
	outer := e.series
	defer func() { e.series = outer }()
	e.series = nil
	x, degree := e.eval(n.Args[1]), e.integer(e.eval(n.Args[2]))
	if e.variables(x); degree < 0 || degree > mostTerms {
		e.fail(n.Args[2], "the degree is %d; use one from 0 to %d", degree, mostTerms)
	}
	if angles := e.anglesIn(x.Expr); len(angles) > 0 {
		e.fail(x.from, "%s is an angle, whose sine and cosine are exact; declare it as a model.Var to expand in it", angles[0])
	}
	e.series = &derived.Series[dpvar.Expr]{Algebra: e.algebra(n), Vars: x.column().Expr, Degree: degree}
	return e.series.Truncate(e.withoutDivisors(e.eval(n.Args[0])))
}

// withoutDivisors replaces each reciprocal in v that holds a variable of the series by its own series.
func (e *evaluator) withoutDivisors(v value) dpvar.Expr {
	for _, w := range e.reciprocalsIn(v.Expr) {
		if q, _ := e.model.Divisor(w); e.inSeries(q.Value.Expr()) {
			v.Expr = e.copying(v.from, v.Subs([]monomial.Var{w}, e.expanded("inv", value{q.Value.Expr(), v.from})))
		}
	}
	return v.Expr
}

func (e *evaluator) inSeries(x dpvar.Expr) bool {
	return slices.ContainsFunc(e.series.Vars.Vars(), func(v monomial.Var) bool { return slices.Contains(x.Vars(), v) })
}

// expanded returns a function of a known scalar, within taylor.
func (e *evaluator) expanded(function string, v value) dpvar.Poly {
	switch v.Expr = e.withoutDivisors(v); {
	case e.inSeries(v.Expr):
		series := *e.series
		series.Algebra = e.algebra(v.from)
		v.Expr = series.Of(function, v.Expr)
	case function == "sin" || function == "cos":
		return e.circular(function, v)
	case function == "inv" && e.model != nil:
		return e.oneOver(v.from, Divisor{e.known(v, "a divisor"), e.source(v.from)})
	default:
		v.Expr = e.algebra(v.from).Apply(function, v.Expr)
	}
	return e.known(v, "a series")
}
