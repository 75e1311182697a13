package expand

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// NewKnownPart returns an Expander for a plan that is still being compiled. It takes every
// decision for zero, and a parameter for one more variable, as the compiler does.
func NewKnownPart(a *rational.Arith, p *plan.Plan) *Expander {
	e := New(a, p, nil)
	e.knownPart = true
	return e
}

// Difference returns greater − less.
func (e *Expander) Difference(greater, less expr.Node) (m Matrix) {
	guard("the relation", func() { m = e.sum(expr.Term{X: greater}, expr.Term{X: less, Minus: true}) })
	return m
}

// Exactly returns p with each float64 coefficient taken exactly.
func (e *Expander) Exactly(p dpvar.Poly) Matrix { return e.table(plan.NewTable(p.Expr())) }

// Substitution returns the map that replaces each of vars by its element of images.
func (e *Expander) Substitution(vars []monomial.Var, images Matrix) func(Poly) Poly {
	byVariable := make(map[rational.Var]Poly, len(vars))
	for i, v := range vars {
		byVariable[e.variable(v)] = images.Data[i]
	}
	return e.substitution(byVariable)
}
