// Package basis rewrites a constraint in the basis that its certificate is sought in.
//
// That is the monomials in x − c, for a centre c of the domain. Far from the origin the
// terms of an expanded polynomial cancel, so that (X−1000)⁶ has no correct digit left in
// float64 on a unit interval. The part of a relation that is free of decisions is
// therefore evaluated again from its text in rational arithmetic, rewritten exactly, and
// rounded once. Nothing here needs to be trusted: verification expands the model again.
package basis

import (
	"context"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Shifter rewrites the relations of one model, and keeps the exact value of each name.
type Shifter struct {
	exact *expand.Expander
	// zeros is a value for each of the user's decisions.
	zeros []float64
}

// NewShifter returns the Shifter of a plan that has its declarations and its Source.
func NewShifter(p *plan.Plan) *Shifter {
	return &Shifter{expand.NewKnownPart(rational.NewArith(context.Background(), 0), p), make([]float64, p.UserDecisions)}
}

// exactWork bounds one exact evaluation to about a second.
const exactWork = 1_000_000_000

// Shift returns x with vars + centre in the place of vars. x is the value of greater − less,
// which are nil if Go code built it.
func (s *Shifter) Shift(x dpvar.Expr, greater, less expr.Node, vars []monomial.Var, centre dpvar.Poly) dpvar.Expr {
	known, images := x.Resolve(s.zeros), dpvar.Variables(vars...).Add(centre)
	moved, err := s.rewrite(known, vars, images, func() expand.Matrix {
		if greater == nil {
			rational.Fail("there is no text")
		}
		return s.exact.Difference(greater, less)
	})
	if err != nil {
		// Go code built it, or it holds a value such as sqrt(2) or 1/M.
		moved, err = s.rewrite(known, vars, images, func() expand.Matrix { return s.exact.Exactly(known) })
	}
	if err != nil {
		moved = known.Subs(vars, images)
	}
	return x.Sub(known.Expr()).Subs(vars, images).Add(moved.Expr())
}

// rewrite returns the exact value of known with images in the place of vars, rounded.
func (s *Shifter) rewrite(known dpvar.Poly, vars []monomial.Var, images dpvar.Poly, value func() expand.Matrix) (_ dpvar.Poly, err error) {
	defer rational.Catch(&err)
	s.exact.Allow(exactWork)
	m := value()
	if rows, cols := known.Dims(); rows != m.Rows || cols != m.Cols {
		rational.Fail("it has another shape")
	}
	move, elements := s.exact.Substitution(vars, s.exact.Exactly(images)), make([]dpvar.Poly, len(m.Data))
	for k, p := range m.Data {
		elements[k] = s.exact.Round(move(p)).Poly()
	}
	rows := make([]dpvar.Poly, m.Rows)
	for i := range rows {
		rows[i] = dpvar.HCat(elements[i*m.Cols:][:m.Cols]...)
	}
	return dpvar.VCat(rows...), nil
}
