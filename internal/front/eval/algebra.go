package eval

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// algebra is the evaluator's arithmetic for package derived. Its faults lie at one node.
type algebra struct {
	*evaluator
	at expr.Node
}

func (e *evaluator) algebra(at expr.Node) derived.Algebra[dpvar.Expr] { return algebra{e, at} }

func (algebra) Ratio(a, b int) dpvar.Expr { return constant(float64(a) / float64(b)) }
func (algebra) Pi() dpvar.Expr            { return constant(math.Pi) }
func (algebra) Marker() dpvar.Expr        { return dpvar.Variable("\x00").Expr() }
func (algebra) IsZero(a dpvar.Expr) bool  { return a.IsZero() }

func (r algebra) Add(a, b dpvar.Expr) dpvar.Expr { return r.copying(r.at, a.Add(b)) }

func (r algebra) Mul(a, b dpvar.Expr) dpvar.Expr {
	return r.multiply(r.at, value{a, r.at}, value{b, r.at}).Expr
}

func (r algebra) Apply(function string, a dpvar.Expr) dpvar.Expr {
	remedy := "give sin and cos a model.Angle, or list the variable in a call of taylor"
	return r.apply(r.at, function, r.parametric(value{a, r.at}, "the rest of the argument", remedy)).Expr()
}

func (r algebra) Diff(a, x dpvar.Expr) dpvar.Expr { return r.copying(r.at, a.Diff(x.Vars()[0])) }

func (r algebra) Subs(a, x, v dpvar.Expr) dpvar.Expr {
	vars, values := r.variables(value{x, r.at}), r.known(value{v, r.at}, "a substituted value")
	if rows, _ := values.Dims(); rows < len(vars) {
		values = dpvar.Ones(len(vars), 1).Mul(values)
	}
	return r.copying(r.at, a.Subs(vars, values))
}

func (r algebra) Powers(a, x dpvar.Expr) (powers []dpvar.Expr) {
	v, z, highest := x.Vars()[0], a.Basis(), 0
	for k := range z.Len() {
		for _, f := range z.Factors(k) {
			if z.Vars()[f.Index] == v {
				highest = max(highest, int(f.Exp))
			}
		}
	}
	for k := range highest + 1 {
		powers = append(powers, r.copying(r.at, a).Coefficient(v, k))
	}
	return powers
}

// source returns the text of a node.
func (e *evaluator) source(n expr.Node) string { return e.text[n.Pos():n.End()] }

// those returns the variables of x that the model, if there is one, knows in some way.
func (e *evaluator) those(x dpvar.Expr, wanted func(monomial.Var) bool) []monomial.Var {
	if e.model == nil || !slices.ContainsFunc(x.Vars(), wanted) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(x.Vars()), func(v monomial.Var) bool { return !wanted(v) })
}
