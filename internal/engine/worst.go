package engine

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/assemble"
	"github.com/sosgen/sosgen/internal/engine/moment"
	"github.com/sosgen/sosgen/internal/engine/witness"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// The remedies of this file look at the points of a domain where a constraint is at its
// worst. The dual of an identity is much like a measure that sits on those.

// userColumns marks the columns that the user's decisions are made of.
func userColumns(p *plan.Plan) []bool {
	user := make([]bool, p.Cone.Len())
	p.EachColumn(p.UserDecisions, func(_, column int, _ float64) { user[column] = true })
	return user
}

// identitiesWithoutDecisions returns those whose rows hold none of the user's decisions.
func identitiesWithoutDecisions(p *plan.Plan) (identities []int) {
	user := userColumns(p)
	for k, id := range p.Identities {
		if !slices.ContainsFunc(p.Index[p.Ptr[id.First]:p.Ptr[id.End]], func(column int32) bool { return user[column] }) {
			identities = append(identities, k)
		}
	}
	return identities
}

// momentsOf returns those of the dual y of scalar identity k, in its variables over their widths.
func momentsOf(p *plan.Plan, k int, y, widths []float64) ([]float64, []bool) {
	id := &p.Identities[k]
	moments, known := make([]float64, id.Basis.Len()), make([]bool, id.Basis.Len())
	for _, place := range id.Vanishing {
		known[place] = true
	}
	for r := id.First; r < id.End; r++ {
		place := p.RowMonomial[r]
		moments[place], known[place] = y[r], !math.IsNaN(y[r])
		for _, f := range id.Basis.Factors(int(place)) {
			if !p.IsAxis(id.Basis.Vars()[f.Index]) {
				moments[place] /= math.Pow(widths[f.Index], float64(f.Exp))
			}
		}
	}
	plainMoments(p, id.Basis, moments, known)
	return moments, known
}

// atomsOf returns the points that those moments sit on, if they are flat.
func atomsOf(p *plan.Plan, k int, y, widths []float64) [][]float64 {
	moments, known := momentsOf(p, k, y, widths)
	return moment.Minimizers(p.Identities[k].Basis, moments, known)
}

// starts returns where to look for the worst point of identity k: at the atoms of the dual
// y, which may be nil, at its mean, and at the centre.
func (f *frame) starts(k int, y []float64) (points []expand.Point) {
	p, widths := f.Plan, f.widthsOf(k)
	id := &p.Identities[k]
	add := func(u []float64) {
		point := originOf(p, k, f.Values)
		for i, v := range id.Basis.Vars() {
			point[v] += u[i] * widths[i]
		}
		if !slices.ContainsFunc(slices.Collect(maps.Values(point)), func(x float64) bool { return x-x != 0 }) {
			points = append(points, point)
		}
	}
	if y != nil && id.Rows*id.Cols == 1 && len(widths) > 0 {
		for _, u := range atomsOf(p, k, y, widths) {
			add(u)
		}
	}
	mean, mass, units := make([]float64, len(widths)), 0.0, f.Scaler.Widths(k)
	for r := id.First; r < id.End && y != nil; r++ {
		factors := id.Basis.Factors(int(p.RowMonomial[r]))
		switch nodes := f.Analysis.Nodes[r]; {
		case nodes[0] != nodes[1] || math.IsNaN(y[r]):
		case len(factors) == 0:
			mass += y[r]
		case len(factors) == 1 && factors[0].Exp == 1:
			mean[factors[0].Index] += y[r] / units[factors[0].Index]
		}
	}
	if slices.ContainsFunc(mean, func(x float64) bool { return x != 0 }) {
		for i := range mean {
			mean[i] /= mass
		}
		add(mean)
	}
	add(make([]float64, len(widths)))
	return points
}

// newClaim returns identity k of p as a claim about the points of its domain, at the given
// values of the user's decisions. With none given, it is nil if the identity holds any.
func newClaim(e *expand.Expander, p *plan.Plan, k int, decisions, widths []float64) *witness.Claim {
	id := &p.Identities[k]
	stated := *e.Eliminated(id.Constraint)
	stated.Equalities = slices.DeleteFunc(slices.Clone(stated.Equalities), func(h expand.Poly) bool { return len(h) == 0 })
	sizes := make(map[monomial.Var]float64, len(widths))
	for i, v := range id.Basis.Vars() {
		sizes[v] = widths[i]
	}
	return witness.NewClaim(e, &stated, stated.Claims[k-p.Constraints[id.Constraint].First], id.Equality, decisions, sizes)
}

func (s *search) mayBeFalse() bool {
	return !s.feasible() && !s.last.belied && s.against.counterexample == nil && len(s.model.decisionFree()) > 0
}

// refute looks for a point of a domain where a constraint with no decisions fails.
func (s *search) refute() {
	f := s.frame
	_ = s.exactly(func(e *expand.Expander) {
		for _, k := range s.model.decisionFree() {
			claim := newClaim(e, f.Plan, k, nil, f.widthsOf(k))
			if claim == nil {
				continue
			}
			if point := claim.Counterexample(f.starts(k, s.last.y), 0, 0); point != nil {
				e.Complete(f.Plan.Identities[k].Constraint, point)
				term := ""
				if s.against.identity == k {
					term = s.against.unmatched
				}
				s.against = evidence{status: solverio.Infeasible, proved: true, counterexample: point, reason: func() string { return refuted(f.Plan, k, point, term) }}
				if premise, ok := strings.CutPrefix(f.Plan.Label(k), plan.Premise); ok {
					s.against = evidence{status: solverio.Unsolved, proved: true, reason: func() string { return lostPremise(premise, point) }}
				}
				return
			}
		}
	})
}

func (s *search) mayDoubtPass() bool { return s.open() && s.near != nil && s.near.frame.series == nil }

// doubtPass drops the point that passes if its decisions plainly fail a constraint somewhere.
// The terms of an expanded polynomial may be far larger than its value, and hide that.
func (s *search) doubtPass() {
	c := s.near
	f, decisions := c.frame, c.frame.Plan.Expand(c.x, c.frame.Plan.UserDecisions)
	_ = s.exactly(func(e *expand.Expander) {
		for k, id := range f.Plan.Identities {
			if id.Equality || len(id.Basis.Vars()) == 0 || slices.Contains(s.model.decisionFree(), k) {
				continue
			}
			// An optimum of zero is right to within a share of its unit, and no nearer.
			if point := newClaim(e, f.Plan, k, decisions, widthsAt(f.Plan, c.widths, k)).Counterexample(f.starts(k, c.y), pointError, backwardError*min(c.scale, 1)); point != nil {
				e.Complete(id.Constraint, point)
				c.passes, c.identity, c.failsAt = false, k, point
				s.near, s.miss = nil, c
				return
			}
		}
	})
}

// recentre expands each constraint about its worst point, from the exact text, scales for
// what happens there, and solves again. A point that only passed elsewhere no longer counts.
func (s *search) recentre() {
	from, y := s.frame, s.last.y
	decisions := make([]float64, from.Plan.UserDecisions)
	if c := cmp.Or(s.last.point, s.near, s.best); c != nil {
		decisions = c.frame.Plan.Expand(c.x, len(decisions))
	}
	var f *frame
	_ = s.exactly(func(e *expand.Expander) {
		centres, moved := make([]expand.Point, len(from.Plan.Constraints)), !from.signsAreCertain()
		for k, con := range from.Plan.Constraints {
			centres[k] = centreOf(&con, from.Values)
			// The identities of a constraint share its centre, which the first inequality chooses.
			first := slices.IndexFunc(from.Plan.Identities[con.First:con.End], func(id plan.Identity) bool { return !id.Equality && len(id.Basis.Vars()) > 0 })
			if first < 0 || !movable(from.Plan, k) {
				continue
			}
			first += con.First
			claim := newClaim(e, from.Plan, first, decisions, from.widthsOf(first))
			starts := from.starts(first, y)
			if s.last.ray {
				// A false ray has its mass beyond the scale, and does not say where.
				starts = append(starts, claim.Scatter(starts[0])...)
			}
			if worst := claim.Worst(starts); worst != nil && !maps.Equal(worst, centres[k]) {
				centres[k], moved = worst, true
			}
		}
		if moved {
			f = s.restate(s.home.Plan, e, centres)
		}
	})
	if f == nil || f.missing != "" {
		return
	}
	if len(from.enclosed.Strays) > 0 && len(f.enclosed.Strays) == 0 && !s.against.proved {
		s.against, s.contested = evidence{}, false // They were of an SDP that lacked some terms.
	}
	passed := s.near
	s.enter(f)
	f.Rescale(f.Scaler.Focus(f.Values, s.sizeAtCentre))
	s.near = nil
	s.solve(true)
	if s.stepInside(); s.mayBeFalse() {
		s.refute()
	}
	// The pass stands if this centre has nothing to say against it.
	if passed != nil && (!s.last.ray || s.last.status != solverio.Infeasible) && s.exhausted() == solverio.NoStop {
		s.offer(passed)
	}
}

// sizeAtCentre returns the size of identity k's known part at its centre. Decisions may add to
// that, and are taken to come to 1, which is also what a bound's accuracy is measured against.
func (s *search) sizeAtCentre(k int) (size float64) {
	p := s.frame.Plan
	if !slices.Contains(s.model.decisionFree(), k) {
		size = 1
	}
	for r := p.Identities[k].First; r < p.Identities[k].End; r++ {
		if p.Identities[k].Basis.Degree(int(p.RowMonomial[r])) == 0 {
			size = max(size, math.Abs(s.frame.Values.At(p.B[r])))
		}
	}
	return size
}

// boundsPolynomial reports whether the model is f ≥ γ on a domain, with γ as the objective.
func boundsPolynomial(t *assemble.Tables) bool {
	p, others := t.Plan, false
	if len(t.Analysis.Bounds) != 1 || len(p.C) != 1 || len(p.Identities) != 1 || p.Identities[0].Rows != 1 || p.Identities[0].Equality {
		return false
	}
	bound, user := t.Analysis.Bounds[0], userColumns(p)
	for _, column := range p.Index {
		others = others || user[column] && int(column) != bound.Column
	}
	return !others && p.Identities[0].Basis.Degree(int(p.RowMonomial[bound.Row])) == 0
}

// mayAttain reports whether a point of the domain could show how good a bound is.
func (s *search) mayAttain() bool {
	return s.feasible() && s.model.boundsPolynomial() && (s.open() || s.doubtsGap())
}

// doubtsGap reports whether only a dual point speaks for the gap on a domain, and the model is
// so small that more is cheap. A domain can be so thin that a point just outside it passes
// for one inside. A bound is always doubted, and another objective if the solver stalled.
func (s *search) doubtsGap() bool {
	p, c := s.home.Plan, s.best
	if !s.feasible() || c.heldBack || c.scale == 0 || c.objective-s.shown <= sharp*c.size() || preciseWork(p) > confirmWork {
		return false
	}
	return s.model.thin && s.last.stop == solverio.Stalled ||
		s.model.boundsPolynomial() && len(p.Constraints[0].Inequalities)+len(p.Constraints[0].Equalities) > 0
}

// attain looks for a point of the domain where the polynomial is least. No bound is above that.
func (s *search) attain() {
	c := s.best
	f := c.frame
	_ = s.exactly(func(e *expand.Expander) {
		claim := newClaim(e, f.Plan, 0, f.Plan.Expand(c.x, f.Plan.UserDecisions), widthsAt(f.Plan, c.widths, 0))
		worst := claim.Worst(f.starts(0, c.y)[:1])
		if worst == nil {
			return
		}
		if point, slack := claim.Confirm(worst); point != nil {
			bound := f.Scaler.Bounds[0]
			least := f.objective(c.x) - slack*math.Abs(f.Values.At(bound.Cost)/bound.A)
			s.shown = max(s.shown, least-8*ball.Unit*(math.Abs(least)+math.Abs(c.objective)))
		}
	})
}
