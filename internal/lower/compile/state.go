package compile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/sparsity"
)

// evaluated is a Relation as polynomials, with the choices that it makes for its certificate.
type evaluated struct {
	required, conditions []comparison
	domain               domain
	in                   sparsity.Input
	cone                 plan.Cone
}

// evaluate is the front end: it gives every name, relation and objective its value, and finds every
// fault but those of size. A relation may bring more, for a divisor or a norm in it.
func (c *Compiler) evaluate() {
	for k := 0; k < len(c.names); k++ {
		if c.symbols[c.names[k]].kind == decl.Let {
			_, _ = c.Lookup(c.names[k]) // a fault is recorded
		}
	}
	c.recheckBases()
	c.setStarts()
	if c.objective != nil {
		_ = c.guard(*c.objective, c.evaluateObjective)
	}
	for k := 0; k < len(c.source.Relations); k++ {
		r := c.source.Relations[k]
		_ = c.guard(r.At, func() error { return c.evaluateRelation(r) })
	}
	c.dropHeldEqualities()
}

func (c *Compiler) evaluateRelation(r *Relation) error {
	var v evaluated
	var faults [3]error
	v.required, faults[0] = c.requirements(r)
	if v.conditions, faults[1] = c.conditions(r); faults[1] != nil {
		_, _ = c.domainOf(r, v.conditions) // its faults are recorded too
	}
	v.in, v.cone, faults[2] = c.certificate(r)
	if err := errors.Join(faults[:]...); err != nil {
		return err
	}
	if err := checkOwn(r.Value, c.plan.Decisions); err != nil {
		return err
	}
	for _, step := range []func(*Relation, *evaluated) error{c.checkConvexity, c.clearDivisors, c.addCircles} {
		if err := step(r, &v); err != nil {
			return err
		}
	}
	var err error
	if v.domain, err = c.domainOf(r, v.conditions); err != nil {
		return err
	}
	for _, k := range slices.Concat(v.required, v.conditions) {
		if err := c.checkVariables(k.value); err != nil {
			return err
		}
	}
	for _, k := range v.required {
		if degree := c.knownDegree(k.value, r.Degree); degree > r.Degree && !k.equality {
			return c.Errorf(r.At.tag("deg"), "the expression has degree %d, so no certificate of degree %d can hold it; raise deg", degree, r.Degree)
		}
	}
	r.evaluated = &v
	return nil
}

func (c *Compiler) evaluateObjective() (err error) {
	f := &c.source.Objective
	if f.Text != "" {
		if f.Value, err = c.Eval(*c.objective, f.Text); err != nil {
			return err
		}
	}
	if rows, cols := f.Value.Dims(); rows*cols != 1 {
		return fmt.Errorf("the objective is %d×%d; make it a scalar, with sum, trace or dot", rows, cols)
	}
	for _, v := range f.Value.Vars() {
		if !c.IsParam(v) {
			return fmt.Errorf("the objective holds the variable %s; to bound a polynomial F, maximise a model.Free Gamma with F >= Gamma, or remove %[1]s with subs or integrate", v)
		}
	}
	gain := f.Value
	if c.plan.Sense == plan.Minimize {
		gain = gain.Neg()
	}
	return errors.Join(checkOwn(f.Value, c.plan.Decisions), c.checkSides(*c.objective, f.Text, comparison{value: gain}, nil))
}
