package engine

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/assemble"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

const tryElse = "try another degree, a bounded domain, a margin in the inequalities, or another solver"

// termOf describes the term that a row matches.
func termOf(t *assemble.Tables, row int) string {
	p, k := t.Plan, int(t.Analysis.Identity[row])
	id, place := &p.Identities[k], int(p.RowMonomial[row])
	term := "the term in " + id.Basis.At(place).String()
	if id.Basis.Degree(place) == 0 {
		term = "the constant term"
	}
	if entry := int(p.RowEntry[row]); id.Rows*id.Cols > 1 {
		term += fmt.Sprintf(" of entry [%d,%d]", entry/id.Cols, entry%id.Cols)
	}
	if len(p.Constraints[id.Constraint].Centred) > 0 {
		term += " (about the domain's centre)"
	}
	return term
}

// unreachable explains a row that no point can meet.
func unreachable(t *assemble.Tables, row int) string {
	p, k, term := t.Plan, int(t.Analysis.Identity[row]), termOf(t, row)
	id := &p.Identities[k]
	if names := thinned(p); len(names) > 0 && len(p.Identities) > 1 {
		term += " with what the other constraints leave of " + strings.Join(names, ", ")
	}
	if id.Equality {
		return fmt.Sprintf("%s cannot hold, since no decision can match %s; give the decisions more monomials, or check the model", p.Label(k), term)
	}
	return fmt.Sprintf("%s has no certificate of degree %d, since no square can match %s; %s", p.Label(k), id.Degree, term, advice(p, []int{id.Constraint}))
}

// thinned names the first few decisions that reduction has fixed at zero in part.
func thinned(p *plan.Plan) (names []string) {
	const most = 4
	x := make([]float64, p.Cone.Len())
	for k := range x {
		x[k] = math.Sqrt(float64(k + 2)) // so that no sum of them is 0
	}
	values := p.Expand(x, p.UserDecisions)
	for _, f := range p.Fields {
		if len(names) < most && slices.ContainsFunc(f.Expr().Decisions(), func(d dpvar.Decision) bool { return values[d-1] == 0 }) {
			names = append(names, f.Name)
		}
	}
	return names
}

// infeasible explains a conflict among the given constraints.
func infeasible(p *plan.Plan, constraints []int) string {
	const most = 6
	var names []string
	degree := -1
	for _, k := range constraints {
		con := &p.Constraints[k]
		if len(names) < most {
			names = append(names, con.Name)
		}
		for _, id := range p.Identities[con.First:con.End] {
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
	return fmt.Sprintf("no certificate of degree %d exists for %s; %s", degree, subject, advice(p, constraints))
}

// advice says what to try when the given constraints have no certificate.
func advice(p *plan.Plan, constraints []int) string {
	var steps []string
	add := func(step string) {
		if !slices.Contains(steps, step) {
			steps = append(steps, step)
		}
	}
	for _, k := range constraints {
		con := &p.Constraints[k]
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
	for _, b := range p.Blocks {
		if b.Cone != plan.PSD && b.First <= p.UserDecisions {
			add("drop the cone tag of an SOS field, which is conservative")
		}
	}
	for _, f := range p.Fields {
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

func unbounded(p *plan.Plan) string {
	reason := "the objective improves without end; check that the constraints limit every decision in it"
	if slices.ContainsFunc(p.Constraints, func(con plan.Constraint) bool { return len(con.Inequalities)+len(con.Equalities) > 0 }) {
		reason += ", and that no domain is empty"
	}
	return reason
}

func describe(point expand.Point) string {
	const most = 8
	var values []string
	for _, v := range slices.SortedFunc(maps.Keys(point), monomial.Compare) {
		values = append(values, string(v)+" = "+strconv.FormatFloat(point[v], 'g', -1, 64))
	}
	if len(values) > most {
		values = append(values[:most], fmt.Sprintf("and %d more", len(values)-most))
	}
	return strings.Join(values, ", ")
}

// refuted explains a point at which identity k fails. If it has a term that nothing can
// match, that is given too.
func refuted(p *plan.Plan, k int, point expand.Point, term string) string {
	reason := p.Label(k) + " is false"
	if len(point) > 0 {
		reason += " at " + describe(point)
	}
	if term != "" {
		reason += ", and nothing can match " + term
	}
	return reason + "; no certificate can prove it, so change the statement, its domain or the parameters"
}

// lostPremise explains a point at which a [plan.Premise] fails.
func lostPremise(premise string, point expand.Point) string {
	reason := "the model was compiled on the premise that " + premise + ", which fails for these parameters"
	if len(point) > 0 {
		reason += " at " + describe(point)
	}
	return reason + "; change them, or compile it with defaults like them"
}

// aside returns why the solver stopped, for the middle of a sentence.
func (s *search) aside() string {
	switch {
	case s.exhausted() == solverio.TimeLimit:
		return " (the time limit was reached)"
	case s.exhausted() == solverio.IterationLimit:
		return " (the iteration limit was reached)"
	case s.last.note != "":
		return " (" + s.last.note + ")"
	}
	return ""
}

const disputed = "one solve nearly satisfies the model and another calls it infeasible, and neither is proved; it may be on the edge: " + tryElse

// unproved explains a search that has no point that passes, and no ray that counts.
func (s *search) unproved() string {
	c := s.miss
	if c == nil || s.last.belied {
		return fmt.Sprintf("the solver calls the model %v, but its evidence fails the check; %s", s.last.status, tryElse)
	}
	if c.failsAt != nil {
		return fmt.Sprintf("the solver's decisions fail %s at %s, by less than the rounding of its expanded terms; the statement may be false, and if it is true, state it about that point",
			c.frame.Plan.Label(c.identity), describe(c.failsAt))
	}
	return fmt.Sprintf("the certificate of %s fails the check, with a relative residual of %.1e%s; the model may be on the edge of feasibility: %s",
		c.frame.Plan.Label(c.identity), c.residual, s.aside(), tryElse)
}

// unverified explains a point that passes but is not verified, and says what would verify it.
func (s *search) unverified(c *candidate) string {
	p := c.frame.Plan
	switch {
	case c.frame.missing != "":
		return "the answer is not verified, since " + c.frame.missing
	case s.best != nil:
		return "the answer is not verified; " + s.unsharp(s.best)
	case c.shortfall == 0:
		return fmt.Sprintf("the answer is not verified%s: the equations of %s hold to within %.0e, but may have no exact solution; remove those that repeat others, or state them with exact numbers",
			s.aside(), p.Label(c.identity), max(c.residual, 1e-16))
	}
	return fmt.Sprintf("the answer is not verified%s: %s holds with no room for rounding; a margin of %.0e of its terms would verify it, if it is true with that margin",
		s.aside(), p.Label(c.identity), 10*c.shortfall)
}

// unsharp explains a feasible point that is not shown to be optimal.
func (s *search) unsharp(c *candidate) string {
	p, kind := c.frame.Plan, "feasible"
	if c.verified() {
		kind = "verified"
	}
	doubt, remedy := "nothing shows that it is optimal", "inf"
	if gap := s.gap(c); !math.IsInf(gap, 1) {
		doubt, remedy = fmt.Sprintf("the optimum may be better by %.1e", gap), fmt.Sprintf("%.0e", math.Pow10(int(math.Ceil(math.Log10(gap/c.size())))))
	}
	return fmt.Sprintf("a %s point has the objective %v, but %s%s; accept it with a gap of %s (AcceptGap, or -gap), or %s",
		kind, userObjective(p, c.objective), doubt, s.aside(), remedy, tryElse)
}
