package compile

import (
	"errors"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Restatement is a constraint at given parameters, expanded about a new centre.
type Restatement struct {
	// Required and Conditions follow the constraint's text, and then its Go values.
	Required, Conditions []Comparison
	// Both are in x − Centre, for each variable in Centred. Those are sorted.
	Centred []monomial.Var
	Centre  []float64
}

// Comparison is Value ≥ 0, or Value = 0.
type Comparison struct {
	Value    dpvar.Expr
	Equality bool
	// Second marks the upper end of an interval, which follows its lower end.
	Second bool
}

// Restate compiles the model of p again, from its constraints and objective as
// given. The new plan has p's decisions, identities, degrees and Source. e expands p.
func Restate(p *plan.Plan, e *expand.Expander, constraints []Restatement, objective dpvar.Expr) (*plan.Plan, error) {
	c := newCompiler(&decl.Model{Name: p.Name}, Options{NoReduce: p.NoReduce, NoScale: p.NoScale})
	c.keepDeclarations(p)
	l := &lowering{Compiler: c, original: p, series: e}
	for k, stated := range constraints {
		con, source := &p.Constraints[k], &p.Source.Relations[k]
		r := &Relation{
			At: Place{Field: con.Name}, Degree: -1, Cone: con.Cone, Sparsity: con.Sparsity,
			Products: source.Products, Order: source.Order, Closure: source.Closure,
		}
		for _, id := range p.Identities[con.First:con.End] {
			r.Degree = max(r.Degree, id.Degree)
		}
		c.source.Relations = append(c.source.Relations, r)
		_ = c.guard(r.At, func() error { return l.prepareRestated(r, stated) })
	}
	if p.Sense != plan.Feasibility {
		_ = c.Objective(Place{}, p.Sense, Formula{Value: objective})
	}
	return l.finish()
}

// keepDeclarations gives c the ints, parameters and user's decisions of p.
func (c *Compiler) keepDeclarations(p *plan.Plan) {
	q := c.plan
	q.Ints, q.Params, q.Fields, q.Source, q.Axes = p.Ints, p.Params, p.Fields, p.Source, p.Axes
	q.Terms, q.FormPtr, q.FormTerm, q.FormCoef = slices.Clip(p.Terms), slices.Clip(p.FormPtr), slices.Clip(p.FormTerm), slices.Clip(p.FormCoef)
	for _, b := range p.Blocks {
		if b.First <= p.UserDecisions {
			c.newFree(b.First - 1 - q.Decisions)
			c.newBlock(b.Order, b.Cone)
		}
	}
	c.newFree(p.UserDecisions - q.Decisions)
	q.UserDecisions = q.Decisions
}

func (l *lowering) prepareRestated(r *Relation, stated Restatement) error {
	convert := func(list []Comparison) (converted []comparison) {
		for _, k := range list {
			converted = append(converted, comparison{value: k.Value, equality: k.Equality, second: k.Second})
		}
		return converted
	}
	d, err1 := l.domainOf(r, convert(stated.Conditions))
	in, cone, err2 := l.certificate(r)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	con := plan.Constraint{Name: r.At.Field, Cone: r.Cone, Sparsity: r.Sparsity, First: len(l.plan.Identities), Centred: stated.Centred}
	original := &l.original.Constraints[len(l.plan.Constraints)]
	con.Pivots, con.Axes = original.Pivots, original.Axes
	for _, x := range stated.Centre {
		con.Centre = append(con.Centre, l.forms.constant(x))
	}
	return l.addConstraint(con, r, d, convert(stated.Required), in, cone)
}
