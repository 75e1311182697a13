package compile

import (
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Solve implements eval.Model.
func (c *Compiler) Solve(e eval.Equation) []dpvar.Poly {
	solution := make([]dpvar.Poly, len(e.Names))
	for k, name := range e.Names {
		if name != "" {
			solution[k] = dpvar.Variable(monomial.Var(name))
		}
	}
	first := slices.IndexFunc(e.Names, func(name string) bool { return name != "" })
	if c.IsParam(monomial.Var(e.Names[first])) {
		return solution
	}
	terms, coefs := []int32{0, 0}, []float64{float64(e.N), float64(e.M)}
	for _, p := range e.Data {
		x, isNumber := p.Float()
		term := int32(0)
		if !isNumber {
			term, x = c.forms.named[c.Derive("value", p).Vars()[0]], 1
		}
		terms, coefs = append(terms, term), append(coefs, x)
	}
	t := plan.Term{Op: plan.Solve, A: ^c.forms.combination(terms, coefs)}
	if e.Riccati {
		// lqr returns the rows that follow those of care.
		design := plan.Design{Call: e.Call, First: len(c.plan.Terms) + first, Rows: e.N, Cols: e.N}
		if t.Op = plan.Riccati; first > 0 {
			design.Rows = e.M
		}
		c.source.Designs = append(c.source.Designs, design)
	}
	for k, name := range e.Names {
		if t.B, t.Name = int32(k), name; name == "" {
			c.plan.Terms = append(c.plan.Terms, t)
		} else {
			c.forms.name(t)
		}
	}
	return solution
}
