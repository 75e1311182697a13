package eval

import (
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

func (e *evaluator) diff(at expr.Node, args []value) dpvar.Expr {
	x := e.variable(args[1], "write grad or jacobian for several")
	m, n := args[0].Dims()
	return e.derivatives(at, args[0].Reshape(m*n, 1), []monomial.Var{x}).Reshape(m, n)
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
	d := value{f.Jacobian(vars), at}
	for _, w := range e.reciprocalsIn(f) {
		// The derivative of w = 1/q is −w² times that of q.
		q, _ := e.model.Divisor(w)
		slope := q.Value.Jacobian(vars).Mul(dpvar.Variable(w).Pow(2))
		d.Expr = d.Sub(e.multiply(at, value{f.Diff(w), at}, value{slope.Expr(), at}).Expr)
	}
	return d.Expr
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
	return e.substitute(at, args[0], vars, values, func(q string) string {
		return fmt.Sprintf("subs(%s, %s, %s)", q, e.source(args[1].from), e.source(v.from))
	})
}

// substitute replaces vars in p, and with them what stands for their cosines, their sines and the
// divisors that hold them. rewrite returns the text of a divisor after the change.
func (e *evaluator) substitute(at expr.Node, p value, vars []monomial.Var, values dpvar.Poly, rewrite func(string) string) dpvar.Expr {
	all, images := slices.Clone(vars), []dpvar.Poly{values}
	for _, v := range p.Vars() {
		if k := slices.Index(vars, v.Angle()); k >= 0 && e.model != nil && e.model.IsAngle(v.Angle()) {
			all, images = append(all, v), append(images, e.circular(string(v[:len("cos")]), value{values.At(k, 0).Expr(), at}))
		}
	}
	for _, w := range e.reciprocalsIn(p.Expr) {
		q, _ := e.model.Divisor(w)
		if moved, _ := e.substitute(at, value{q.Value.Expr(), at}, vars, values, nil).Known(); !moved.Equal(q.Value) {
			all, images = append(all, w), append(images, e.oneOver(at, Divisor{moved, rewrite(q.Text)}))
		}
	}
	values = dpvar.VCat(images...)
	e.spend(at, substitutionCost(p, all, values))
	return p.Subs(all, values)
}

func (e *evaluator) integrate(at expr.Node, args []value) dpvar.Expr {
	const role = "a limit of integration"
	x := e.variable(args[1], "nest one integrate for each")
	e.polynomialIn(args[0], []monomial.Var{x})
	var limits [2]dpvar.Poly
	for i, v := range args[2:] {
		limits[i] = e.known(e.scalar(v, role, "take one element"), role)
	}
	if e.model != nil && e.model.IsAngle(x) && (slices.Contains(args[0].Vars(), monomial.Cos(x)) || slices.Contains(args[0].Vars(), monomial.Sin(x))) {
		if slices.Contains(args[0].Vars(), x) {
			e.fail(args[0].from, "%v holds the angle %s outside sin and cos; integrate a polynomial in sin(%[2]s) and cos(%[2]s)", args[0], x)
		}
		primitive := value{derived.Primitive(e.algebra(at), args[0].Expr, angle(x)), at}
		return e.substitute(at, primitive, []monomial.Var{x}, limits[1], nil).Sub(e.substitute(at, primitive, []monomial.Var{x}, limits[0], nil))
	}
	primitive := value{args[0].Antiderivative(x), at}
	for _, limit := range limits {
		e.spend(at, substitutionCost(primitive, []monomial.Var{x}, limit))
	}
	return args[0].Integrate(x, limits[0], limits[1])
}

func (e *evaluator) ballIntegral(at expr.Node, args []value) dpvar.Expr {
	vars := e.variables(args[1])
	e.polynomialIn(args[0], vars)
	radius := e.parametric(e.scalar(args[2], "the radius", "take one element"), "the radius", "use a number")
	if r, ok := radius.Float(); ok && r < 0 {
		e.fail(args[2].from, "the radius is %v; use one of at least 0", r)
	}
	var each []dpvar.Expr
	for _, x := range vars {
		if each = append(each, dpvar.Variable(x).Expr()); e.model != nil && e.model.IsAngle(x) {
			e.fail(args[1].from, "%s is an angle, which lies in no ball; write integrate for it", x)
		}
	}
	return derived.BallIntegral(e.algebra(at), args[0].Expr, dpvar.VCat(each...), each, radius.Expr())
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
