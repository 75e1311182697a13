// Package basis rewrites a constraint in the basis that its certificate is sought in.
//
// That is the monomials in x − c, for a centre c of the domain, without the variables that its
// linear equalities fix or the monomials that the others make needless (quotient.go). At a high
// degree it is Chebyshev polynomials (chebyshev.go).
//
// Far from the origin the
// terms of an expanded polynomial cancel, so that (X−1000)⁶ has no correct digit left in
// float64 on a unit interval. The part of a relation that is free of decisions is
// therefore evaluated again from its text in rational arithmetic, rewritten exactly, and
// rounded once. Nothing here needs to be trusted: verification expands the model again.
package basis

import (
	"context"
	"slices"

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

// Change is a change of variables. The zero value is none.
type Change struct {
	// The variables of Pivots are replaced first, by their images.
	Pivots []plan.Pivot
	images expand.Matrix
	// Then each of Centred is replaced by itself plus its element of Centre.
	Centred []monomial.Var
	Centre  dpvar.Poly
}

// Eliminate returns the Change that solves the linear equalities of relation k. It is none if
// the domain has no exact value. See [expand.Expander.ChoosePivots] for preference.
func (s *Shifter) Eliminate(k int, preference func(monomial.Var) float64) (c Change) {
	var err error
	defer rational.Catch(&err)
	s.exact.Allow(exactWork)
	c.Pivots, c.images = s.exact.ChoosePivots(k, preference)
	return c
}

func (c *Change) eliminated() (vars []monomial.Var) {
	for _, p := range c.Pivots {
		vars = append(vars, p.Var)
	}
	return vars
}

// inFloats applies c in float64.
func (s *Shifter) inFloats(c *Change, x dpvar.Expr) dpvar.Expr {
	if len(c.Pivots) > 0 {
		x = x.Subs(c.eliminated(), s.exact.RoundMatrix(c.images))
	}
	if len(c.Centred) > 0 {
		x = x.Subs(c.Centred, dpvar.Variables(c.Centred...).Add(c.Centre))
	}
	return x
}

// Apply returns x after the change. x is the value of greater − less, which are nil if Go code built it.
func (s *Shifter) Apply(c *Change, x dpvar.Expr, greater, less expr.Node) dpvar.Expr {
	known := x.Resolve(s.zeros)
	moved, err := s.rewrite(c, known, func() expand.Matrix {
		if greater == nil {
			rational.Fail("there is no text")
		}
		return s.exact.Difference(greater, less)
	})
	if err != nil {
		// Go code built it, or it holds a value such as sqrt(2) or 1/M.
		moved, err = s.rewrite(c, known, func() expand.Matrix { return s.exact.Exactly(known) })
	}
	if s.exact.Allow(exactWork); err != nil {
		return s.inFloats(c, x)
	}
	return s.inFloats(c, x.Sub(known.Expr())).Add(moved.Expr())
}

// rewrite returns the exact value of known after the change, rounded.
func (s *Shifter) rewrite(c *Change, known dpvar.Poly, value func() expand.Matrix) (_ dpvar.Poly, err error) {
	defer rational.Catch(&err)
	s.exact.Allow(exactWork)
	m := value()
	if rows, cols := known.Dims(); rows != m.Rows || cols != m.Cols {
		rational.Fail("it has another shape")
	}
	var centred expand.Matrix
	if len(c.Centred) > 0 {
		centred = s.exact.Exactly(dpvar.Variables(c.Centred...).Add(c.Centre))
	}
	eliminate, move := s.exact.Substitution(c.eliminated(), c.images), s.exact.Substitution(c.Centred, centred)
	m.Data = slices.Clone(m.Data)
	for k, p := range m.Data {
		m.Data[k] = move(eliminate(p))
	}
	return s.exact.RoundMatrix(m), nil
}
