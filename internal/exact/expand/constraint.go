package expand

import (
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
)

// Constraint is a constraint in the user's variables.
type Constraint struct {
	// Required and Conditions follow the text, and then what Go code gave.
	Required, Conditions []Comparison
	// Claims holds what each of the constraint's identities must match.
	Claims []Matrix
	// The domain is where each of Inequalities is nonnegative and each of Equalities zero.
	Inequalities, Equalities []Poly
}

// Comparison says that its matrix, the greater side less the lesser, is
// nonnegative, or is zero.
type Comparison struct {
	Matrix
	Equality bool
	// Second marks the upper end of an interval, which follows its lower end.
	Second bool
}

// Constraint returns constraint k.
func (e *Expander) Constraint(k int) *Constraint {
	c := e.stated[k]
	if c == nil {
		guard(e.plan.Constraints[k].Name, func() { c = e.constraint(&e.plan.Source.Relations[k]) })
		e.stated[k] = c
	}
	return c
}

// domain returns a Constraint that has only r's domain.
func (e *Expander) domain(r *plan.Relation) *Constraint {
	c := &Constraint{Conditions: e.comparisons(r.On, true)}
	for _, g := range r.Inequalities {
		c.Conditions = append(c.Conditions, Comparison{Matrix: e.table(g)})
	}
	for _, h := range r.Equalities {
		c.Conditions = append(c.Conditions, Comparison{Matrix: e.table(h), Equality: true})
	}
	for _, k := range c.Conditions {
		e.mustBePolynomial(k.Matrix)
		for _, p := range k.Data {
			if !p.Known() {
				rational.Fail("read exactly, the domain holds a decision")
			}
		}
	}
	c.listDomain()
	return c
}

func (e *Expander) constraint(r *plan.Relation) *Constraint {
	c := e.domain(r)
	if c.Required = e.comparisons(r.Require, false); r.Require == "" {
		c.Required = []Comparison{{Matrix: e.table(r.Value), Equality: r.Equality}}
	}
	for i := range c.Required {
		k := &c.Required[i]
		for _, d := range r.Divisors {
			// That relation is g ≥ ε.
			g, _, _ := strings.Cut(e.plan.Source.Relations[d].Require, ">=")
			k.Matrix = e.cleared(k.Matrix, e.formula(plan.Formula{Text: g}).Data[0])
		}
		if e.mustBePolynomial(k.Matrix); !k.Equality && k.Rows == k.Cols {
			k.Matrix = e.symmetricPart(k.Matrix)
		}
	}
	c.listClaims()
	return c
}

// mapConstraint returns c with f of each of its polynomials.
func (e *Expander) mapConstraint(c *Constraint, f func(Poly) Poly) *Constraint {
	mapped := &Constraint{Required: slices.Clone(c.Required), Conditions: slices.Clone(c.Conditions)}
	for _, list := range [][]Comparison{mapped.Required, mapped.Conditions} {
		for i := range list {
			list[i].Matrix = e.each(list[i].Matrix, f)
		}
	}
	mapped.listDomain()
	mapped.listClaims()
	return mapped
}

func (c *Constraint) listDomain() {
	for _, k := range c.Conditions {
		if k.Equality {
			c.Equalities = append(c.Equalities, k.Data...)
		} else {
			c.Inequalities = append(c.Inequalities, k.Data...)
		}
	}
}

func (c *Constraint) listClaims() {
	for _, k := range c.Required {
		if k.Equality || k.Rows == k.Cols {
			c.Claims = append(c.Claims, k.Matrix)
			continue
		}
		for _, p := range k.Data {
			c.Claims = append(c.Claims, scalar(p))
		}
	}
}

func (e *Expander) comparisons(text string, isDomain bool) (list []Comparison) {
	if text == "" {
		return nil
	}
	relations, err := parser.ParseRelations(text)
	if err != nil {
		rational.Fail("%w", err)
	}
	defer e.reading(text)()
	for _, r := range relations {
		if isDomain {
			if g, ok := e.arc(r); ok {
				list = append(list, Comparison{Matrix: g})
				continue
			}
		}
		for i, op := range r.Ops {
			difference := e.sum(expr.Term{X: r.Sides[i], Minus: op == expr.LE}, expr.Term{X: r.Sides[i+1], Minus: op != expr.LE})
			list = append(list, Comparison{difference, op == expr.EQ, i > 0})
		}
	}
	return list
}

// symmetricPart returns (M + Mᵀ)/2, which has the same quadratic form as M. The
// compiler accepts a matrix whose triangles differ by rounding.
func (e *Expander) symmetricPart(m Matrix) Matrix {
	s := e.each(m, func(p Poly) Poly { return p })
	for j := range m.Cols {
		for i := range j {
			if upper, lower := m.At(i, j), m.At(j, i); !upper.equal(lower) {
				s.Data[i*m.Cols+j] = e.combine(half, upper, half, lower)
				s.Data[j*m.Cols+i] = s.Data[i*m.Cols+j]
			}
		}
	}
	return s
}
