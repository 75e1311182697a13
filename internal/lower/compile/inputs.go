package compile

import (
	"errors"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Variables declares independent variables, which may be angles.
func (c *Compiler) Variables(at Place, s Shape, angle bool) (dpvar.Expr, error) {
	return c.define(at, decl.Var, func() (dpvar.Expr, error) { return c.addVariables(at.Field, s, angle) })
}

// Param declares a parameter with its default.
func (c *Compiler) Param(at Place, s Shape, value dpvar.Poly) (dpvar.Expr, error) {
	return c.define(at, decl.Param, func() (dpvar.Expr, error) { return c.addParam(at, s, value) })
}

func (s Shape) public(name string) plan.Shape {
	return plan.Shape{Name: name, Doc: s.Doc, Type: s.Type, Rows: s.Rows, Cols: s.Cols}
}

// fromElements returns the matrix whose element (i, j) is f(i, j).
func fromElements(rows, cols int, f func(i, j int) dpvar.Poly) dpvar.Expr {
	all, row := make([]dpvar.Poly, rows), make([]dpvar.Poly, cols)
	for i := range all {
		for j := range row {
			row[j] = f(i, j)
		}
		all[i] = dpvar.HCat(row...)
	}
	return dpvar.VCat(all...).Expr()
}

func (c *Compiler) addVariables(name string, s Shape, angle bool) (dpvar.Expr, error) {
	if err := c.check(s); err != nil {
		return dpvar.Expr{}, err
	}
	if err := c.checkApart("field", float64(s.Rows*s.Cols), "variables"); err != nil {
		return dpvar.Expr{}, err
	}
	shape := s.public(name)
	vars := make([]monomial.Var, s.Rows*s.Cols)
	for k := range vars {
		vars[k] = monomial.Var(shape.Element(k/s.Cols, k%s.Cols))
	}
	if c.variables = append(c.variables, vars...); angle {
		c.angles = append(c.angles, vars...)
	}
	c.source.Variables = append(c.source.Variables, plan.Variables{Name: name, Rows: s.Rows, Cols: s.Cols, Vars: vars, Angle: angle})
	if s.Cols == 1 {
		return dpvar.Variables(vars...).Expr(), nil
	}
	return fromElements(s.Rows, s.Cols, func(i, j int) dpvar.Poly { return dpvar.Variable(vars[i*s.Cols+j]) }), nil
}

// addParam gives each coefficient of a parameter a variable of its own.
func (c *Compiler) addParam(at Place, s Shape, value dpvar.Poly) (dpvar.Expr, error) {
	if err := c.check(s); err != nil {
		return dpvar.Expr{}, err
	}
	if len(s.Bases) != 1 {
		return dpvar.Expr{}, errors.New("a parameter has one basis; list all its monomials in that")
	}
	p := plan.Param{Shape: s.public(at.Field), Sym: s.Sym, Basis: s.Bases[0], First: len(c.plan.Terms)}
	if err := c.checkApart("parameter", float64(p.Rows)*float64(p.Cols)*float64(p.Basis.Len()), "coefficients"); err != nil {
		return dpvar.Expr{}, err
	}
	if slices.ContainsFunc(value.Vars(), c.IsParam) {
		return dpvar.Expr{}, c.Errorf(at, "the default holds another parameter; use numbers, ints and variables alone, or make this a model.Let")
	}
	var err error
	if p.Default, err = p.Coefficients(c.ontoBasis(value, p.Basis)); err != nil {
		return dpvar.Expr{}, c.Errorf(at, "the default %v", err)
	}
	names := make([]monomial.Var, p.Inputs())
	for k := range p.Rows * p.Cols {
		i, j := k/p.Cols, k%p.Cols
		if p.Sym && i > j {
			continue
		}
		for m := range p.Basis.Len() {
			name := p.Element(i, j)
			if p.Type.Form == decl.Poly {
				name += "{" + p.Basis.At(m).String() + "}"
			}
			names[p.Input(i, j)-p.First+m] = monomial.Var(name)
		}
	}
	for _, name := range names {
		c.forms.name(plan.Term{Op: plan.Input, Name: string(name)})
	}
	c.plan.Params = append(c.plan.Params, p)

	ones, list := slices.Repeat([]float64{1}, p.Basis.Len()), make([]monomial.Monomial, p.Basis.Len())
	return fromElements(p.Rows, p.Cols, func(i, j int) dpvar.Poly {
		for m := range list {
			list[m] = append(p.Basis.At(m), monomial.Power{Var: names[p.Input(i, j)-p.First+m], Exp: 1})
		}
		return dpvar.FromCoefficients(monomial.List(list...), 1, 1, ones)
	}), nil
}
