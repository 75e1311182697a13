package model

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// Var declares independent variables. T is float64 for one, [n]float64 for a
// column, or []float64 with a size tag. They are named X, or X[0], X[1] and so on.
type Var[T any] struct {
	_ [0]T
	symbol
}

// Angle declares variables on the circle. T is as for [Var]. An angle enters through sin and cos of
// its whole multiples, and a polynomial holds it as the variables cos(Theta) and sin(Theta).
type Angle[T any] struct {
	_ [0]T
	symbol
}

// Param declares numbers or polynomials that are given at each solve. T is
// float64, [n]float64, [m][n]float64, []float64, *mat.Dense or dpvar.Poly.
type Param[T any] struct {
	_ [0]T
	symbol
}

// Free declares a decision. T is as for [Param].
type Free[T any] struct {
	_ [0]T
	symbol
}

// SOS declares a nonnegative decision: a number, a positive semidefinite matrix,
// a sum of squares or an SOS matrix; in a column, each element on its own. T is
// as for [Param].
type SOS[T any] struct {
	_ [0]T
	symbol
}

// Let names the expression in its tag "is". With no tag, Define gives it one.
type Let struct{ symbol }

// Constraint states the relation in its tag "require".
type Constraint struct{}

// Objective states what to minimise or maximise, in its tag "min" or "max".
type Objective struct{}

// A symbol gives a field its value while Define runs.
type symbol struct {
	builder *Builder
	name    string
}

func (s *symbol) bind(b *Builder, name string) { *s = symbol{b, name} }

func (s symbol) value() dpvar.Expr {
	if s.builder == nil || s.builder.compiler == nil {
		panic(dpvar.Error("model: a field has a value only in Define; read a solution from its Result"))
	}
	return s.builder.expr(s.builder.open().Lookup(s.name))
}

func (s symbol) known() dpvar.Poly {
	p, ok := s.value().Known()
	if !ok {
		panic(dpvar.Error(s.name + " holds a decision; use Expr"))
	}
	return p
}

// Poly returns the variables, for use in Define.
func (v Var[T]) Poly() dpvar.Poly { return v.known() }

// Vars returns the variables' names in order, for use in Define.
func (v Var[T]) Vars() []monomial.Var { return v.known().Vars() }

// Vars returns the angles' names in order, for use in Define. [monomial.Cos] and [monomial.Sin] take those.
func (a Angle[T]) Vars() []monomial.Var { return a.known().Vars() }

// Poly returns the parameter as a symbol, for use in Define.
func (p Param[T]) Poly() dpvar.Poly { return p.known() }

// Expr returns the decision, for use in Define.
func (f Free[T]) Expr() dpvar.Expr { return f.value() }

// Expr returns the decision, for use in Define.
func (s SOS[T]) Expr() dpvar.Expr { return s.value() }

// Expr returns the expression, for use in Define.
func (l Let) Expr() dpvar.Expr { return l.value() }

// Poly returns the expression, which must be free of decisions, for use in Define.
func (l Let) Poly() dpvar.Poly { return l.known() }
