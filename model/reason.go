package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/check"
	"github.com/sosgen/sosgen/internal/plan"
)

const tryElse = "try another degree, a bounded domain, a margin in the inequalities, or another solver"

// label names identity k: its constraint, with a number if that has several.
func (c *compiled) label(k int) string {
	con := &c.plan.Constraints[c.plan.Identities[k].Constraint]
	if con.End-con.First > 1 {
		return fmt.Sprintf("%s[%d]", con.Name, k-con.First)
	}
	return con.Name
}

// unreachable explains a row that no point can meet.
func (c *compiled) unreachable(row int) string {
	k := int(c.analysis.Identity[row])
	id, place := &c.plan.Identities[k], int(c.plan.RowMonomial[row])
	term := "the term in " + id.Basis.At(place).String()
	if id.Basis.Degree(place) == 0 {
		term = "the constant term"
	}
	if entry := int(c.plan.RowEntry[row]); id.Rows*id.Cols > 1 {
		term += fmt.Sprintf(" of entry [%d,%d]", entry/id.Cols, entry%id.Cols)
	}
	if len(c.plan.Constraints[id.Constraint].Centred) > 0 {
		term += " (about the domain's centre)"
	}
	if names := c.thinned(); len(names) > 0 && len(c.plan.Identities) > 1 {
		term += " with what the other constraints leave of " + strings.Join(names, ", ")
	}
	if id.Equality {
		return fmt.Sprintf("%s cannot hold, since no decision can match %s; give the decisions more monomials, or check the model", c.label(k), term)
	}
	return fmt.Sprintf("%s has no certificate of degree %d, since no square can match %s; %s", c.label(k), id.Degree, term, c.advice([]int{id.Constraint}))
}

// thinned names the first few decisions that reduction has fixed at zero in part.
func (c *compiled) thinned() (names []string) {
	const most = 4
	x := make([]float64, c.plan.Cone.Len())
	for k := range x {
		x[k] = math.Sqrt(float64(k + 2)) // so that no sum of them is 0
	}
	values := c.plan.Expand(x, c.plan.UserDecisions)
	for k, f := range c.plan.Fields {
		if len(names) < most && slices.ContainsFunc(c.exprs[k]().Decisions(), func(d dpvar.Decision) bool { return values[d-1] == 0 }) {
			names = append(names, f.Name)
		}
	}
	return names
}

// infeasible explains a conflict among the given constraints.
func (c *compiled) infeasible(constraints []int) string {
	const most = 6
	var names []string
	degree := -1
	for _, k := range constraints {
		con := &c.plan.Constraints[k]
		if len(names) < most {
			names = append(names, con.Name)
		}
		for _, id := range c.plan.Identities[con.First:con.End] {
			if !id.Equality && len(id.Basis.Vars()) > 0 {
				degree = max(degree, id.Degree)
			}
		}
	}
	subject := strings.Join(names, ", ")
	if len(constraints) > most {
		subject += fmt.Sprintf(" and %d more", len(constraints)-most)
	}
	if len(constraints) > 1 {
		subject += " together"
	}
	if degree < 0 {
		return fmt.Sprintf("no decisions satisfy %s; loosen a constraint, or check the parameters", subject)
	}
	return fmt.Sprintf("no certificate of degree %d exists for %s; %s", degree, subject, c.advice(constraints))
}

// advice says what to try when the given constraints have no certificate.
func (c *compiled) advice(constraints []int) string {
	var steps []string
	add := func(step string) {
		if !slices.Contains(steps, step) {
			steps = append(steps, step)
		}
	}
	for _, k := range constraints {
		con := &c.plan.Constraints[k]
		if con.Sparsity != "" && con.Sparsity != "none" {
			add(fmt.Sprintf("drop sparsity:%q, which can be conservative", con.Sparsity))
		}
		if con.Cone != "" && con.Cone != "sos" {
			add(fmt.Sprintf("drop cone:%q, which is conservative", con.Cone))
		}
		if len(con.Inequalities)+len(con.Equalities) > 0 {
			add("raise deg on the constraint")
		}
		if len(con.Inequalities) > 1 {
			add(`add products:"2"`)
		}
	}
	for _, b := range c.plan.Blocks {
		if b.Cone != plan.PSD && b.First <= c.plan.UserDecisions {
			add("drop the cone tag of an SOS field, which is conservative")
		}
	}
	for _, f := range c.plan.Fields {
		if len(f.Pieces[0].Basis.Vars()) > 0 {
			add("raise deg on the decisions")
		}
	}
	if len(steps) == 0 {
		add("state a domain with on")
		add("multiply it by a positive polynomial")
	}
	return "the statement may be false, and if it is true, " + strings.Join(steps, ", or ")
}

func (c *compiled) unbounded() string {
	reason := "the objective improves without end; check that the constraints limit every decision in it"
	if slices.ContainsFunc(c.plan.Constraints, func(con plan.Constraint) bool { return len(con.Inequalities)+len(con.Equalities) > 0 }) {
		reason += ", and that no domain is empty"
	}
	return reason
}

func aside(note string) string {
	if note == "" {
		return ""
	}
	return " (" + note + ")"
}

const unconfirmed = "the solver calls the model infeasible at one scale but not at another; it may be on the edge: " + tryElse

// unproved explains a point whose residual is too large.
func (c *compiled) unproved(pt *check.Point, tolerance float64, note string) string {
	return fmt.Sprintf("the certificate of %s has a relative residual of %.1e, over the limit of %.0e%s; the model may be on the edge of feasibility: %s",
		c.label(pt.Identity), pt.Residual, tolerance, aside(note), tryElse)
}

// unsharp explains a feasible point that may not be optimal.
func (c *compiled) unsharp(gap float64, note string) string {
	doubt := fmt.Sprintf("its objective is uncertain by %.1e", gap)
	if math.IsInf(gap, 1) {
		doubt = "nothing shows that it is optimal"
	}
	return fmt.Sprintf("the solver found a feasible point, but %s%s; %s", doubt, aside(note), tryElse)
}
