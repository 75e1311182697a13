package eval

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

func (e *evaluator) diff(_ expr.Node, args []value) dpvar.Expr {
	return args[0].Diff(e.variable(args[1], "write grad or jacobian for several"))
}

func (e *evaluator) grad(at expr.Node, args []value) dpvar.Expr {
	p := e.scalar(args[0], "the first argument of grad", "write jacobian for a column")
	return e.derivatives(at, p.Expr, e.variables(args[1])).T()
}

func (e *evaluator) jacobian(at expr.Node, args []value) dpvar.Expr {
	f := args[0]
	if _, n := f.Dims(); n != 1 {
		e.fail(f.from, "the first argument of jacobian must be a column, but %v is %s; join its elements with semicolons, as in [f; g]", f, f.shape())
	}
	return e.derivatives(at, f.Expr, e.variables(args[1]))
}

// derivatives returns the Jacobian of the column f.
func (e *evaluator) derivatives(at expr.Node, f dpvar.Expr, vars []monomial.Var) dpvar.Expr {
	m, _ := f.Dims()
	cost, z := budget.Cost{Rows: float64(m), Cols: float64(len(vars))}, f.Basis()
	// A term has a derivative for each of its factors, and each is about as long.
	value{Expr: f}.each(func(_, _ int, t dpvar.Term) {
		n := len(z.Factors(t.Monomial))
		cost.Terms += float64(min(n, len(vars))) * float64(max(n, len(t.Values)))
	})
	e.spend(at, cost)
	return f.Jacobian(vars)
}

func (e *evaluator) hessian(at expr.Node, args []value) dpvar.Expr {
	p := e.scalar(args[0], "the first argument of hessian", "take one element")
	vars := e.variables(args[1])
	h := e.derivatives(at, e.derivatives(at, p.Expr, vars).T(), vars)
	// The two orders of differentiation round differently, and an inequality
	// needs a symmetric matrix.
	return h.Triu(0).Add(h.Triu(1).T())
}

func (e *evaluator) subs(at expr.Node, args []value) dpvar.Expr {
	vars, v := e.variables(args[1]), args[2]
	if m, n := v.Dims(); !v.isScalar() && (!v.isVector() || m*n != len(vars)) {
		e.fail(v.from, "%v is %s, but %v is %s; give a value for each variable, or one scalar for all", v, v.shape(), args[1], args[1].shape())
	}
	values := e.known(v.column(), "a substituted value")
	if v.isScalar() {
		values = dpvar.Ones(len(vars), 1).Mul(values)
	}
	e.spend(at, substitutionCost(args[0], vars, values))
	return args[0].Subs(vars, values)
}

func (e *evaluator) integrate(at expr.Node, args []value) dpvar.Expr {
	const role = "a limit of integration"
	x := e.variable(args[1], "nest one integrate for each")
	primitive := value{args[0].Antiderivative(x), at}
	var limits [2]dpvar.Poly
	for i, v := range args[2:] {
		limits[i] = e.known(e.scalar(v, role, "take one element"), role)
		e.spend(at, substitutionCost(primitive, []monomial.Var{x}, limits[i]))
	}
	return args[0].Integrate(x, limits[0], limits[1])
}

// substitutionCost estimates p.Subs(vars, values).
func substitutionCost(p value, vars []monomial.Var, values dpvar.Poly) budget.Cost {
	images := make(map[monomial.Var]budget.Poly, len(vars))
	for i, x := range vars {
		images[x] = summary(values.At(i, 0))
	}
	var cost budget.Cost
	z, work := p.Basis(), 0.0
	expanded := make([]float64, z.Len())
	for k := range expanded {
		terms, degree := 1.0, 0.0
		for _, f := range z.At(k) {
			image, ok := images[f.Var]
			if !ok {
				image = budget.Poly{Terms: 1, Vars: 1, Degree: 1}
			}
			power := image.Power(f.Exp)
			terms *= image.PowerTerms(f.Exp)
			degree += power.Degree
			cost.Monomials, work = max(cost.Monomials, terms), max(work, power.Terms)
		}
		expanded[k], cost.Degree = terms, max(cost.Degree, degree)
	}
	p.each(func(_, _ int, t dpvar.Term) { cost.Terms += float64(len(t.Values)) * expanded[t.Monomial] })
	cost.Terms = max(cost.Terms, work)
	return cost
}
