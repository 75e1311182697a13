package engine

import (
	"maps"
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/basis"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/linalg/kernel"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// degreeOf returns the highest degree of p's certificates, or 0 if one depends on its basis.
func degreeOf(p *plan.Plan) (degree int) {
	for _, id := range p.Identities {
		if degree = max(degree, id.Degree); !movable(p, id.Constraint) {
			return 0
		}
	}
	if len(p.Source.Angles()) > 0 || slices.ContainsFunc(p.Blocks, func(b plan.Block) bool { return b.Cone != plan.PSD }) {
		return 0
	}
	return degree
}

// axes returns the variables that the domain of every inequality in them bounds, each on the
// hull of those bounds.
func (s *search) axes() (axes []plan.Axis) {
	f := &s.home
	hulls := make(map[monomial.Var][2]float64)
	for _, id := range f.Plan.Identities {
		for _, v := range id.Basis.Vars() {
			lo, hi := f.Scaler.Interval(f.Values, id.Constraint, v)
			if old, ok := hulls[v]; ok {
				lo, hi = min(lo, old[0]), max(hi, old[1])
			}
			if !id.Equality {
				hulls[v] = [2]float64{lo, hi}
			}
		}
	}
	for _, con := range f.Plan.Constraints {
		for _, pivot := range con.Pivots {
			delete(hulls, pivot.Var)
		}
	}
	for _, v := range slices.SortedFunc(maps.Keys(hulls), monomial.Compare) {
		if lo, hi := hulls[v][0], hulls[v][1]; lo < hi && !math.IsInf(hi-lo, 0) {
			axes = append(axes, basis.NewAxis(v, lo, hi, s.model.degree))
		}
	}
	return axes
}

// ownAxes returns each constraint's. On a narrow domain, squares in the polynomials of a wide one
// could be huge and yet all but vanish.
func (s *search) ownAxes(axes []plan.Axis) (own [][]plan.Axis) {
	for k := range s.home.Plan.Constraints {
		own = append(own, slices.Clone(axes))
		for i, a := range axes {
			if lo, hi := s.home.Scaler.Interval(s.home.Values, k, a.Var); lo < hi && !math.IsInf(hi-lo, 0) {
				own[k][i] = basis.NewAxis(a.Var, lo, hi, s.model.degree)
			}
		}
	}
	return own
}

// mayChangeBasis reports whether monomials may be what stands in the way. They can also hide a
// better optimum, whose coefficients would cancel beyond the solver's sight. The solver's point
// is then already far larger than the data.
func (s *search) mayChangeBasis() bool {
	if s.model.degree < chebyshevDegree || s.Margin > 0 || s.triedChebyshev || s.against.proved || s.last.belied {
		return false
	}
	c := s.best
	if s.open() || c.scale == 0 || c.frame != &s.home {
		return s.open()
	}
	for column, x := range c.x {
		if math.Abs(x) > cancelling*kernel.Pow2(int(c.frame.Scaler.ColExp[column])) {
			return true
		}
	}
	return false
}

// changeBasis solves the model in Chebyshev polynomials, and goes back if that settles nothing.
func (s *search) changeBasis() {
	s.triedChebyshev = true
	axes := s.axes()
	var f *frame
	_ = s.exactly(func(e *expand.Expander) {
		centres := make([]expand.Point, len(s.home.Plan.Constraints))
		for k := range centres {
			centres[k] = centreOf(&s.home.Plan.Constraints[k], s.home.Values)
			for _, a := range axes {
				delete(centres[k], a.Var)
			}
		}
		if len(axes) > 0 {
			p := basis.WithAxes(s.home.Plan, axes, s.ownAxes(axes))
			e.Allow(seriesWork * expand.Work(p))
			f = s.restate(p, expand.New(e.Arith, p, s.home.Terms), centres)
		}
	})
	if f == nil || f.missing != "" {
		return
	}
	before := *s
	s.enter(f)
	// What monomials have said of the optimum is in doubt.
	s.floor, s.against, s.contested = math.Inf(-1), evidence{}, false
	// A point from monomials, however poor, may be within the gap that the user accepts.
	s.best = nil
	s.solve(true)
	for _, r := range []remedy{roundInterior, penalise, stepInside, roundOnFace} {
		s.try(r)
	}
	if before.best != nil {
		s.offer(before.best)
	}
	// Every coefficient of a series is as large as the polynomial gets anywhere on the domain. An
	// optimum that is lost beside that needs powers about the point where it is attained.
	if s.settled() || s.best != nil && s.best.frame == f && s.optimal(s.best, resolved) || s.against.status != solverio.Unsolved {
		return
	}
	s.frame, s.face, s.zero, s.anchor, s.last = before.frame, before.face, before.zero, before.anchor, before.last
	if math.IsInf(s.floor, -1) || s.feasible() {
		s.floor, s.against, s.contested = before.floor, before.against, before.contested
	}
}

// plainMoments turns the moments of Chebyshev polynomials into those of the powers of their arguments.
func plainMoments(p *plan.Plan, z monomial.Basis, moments []float64, known []bool) {
	if len(p.Axes) == 0 {
		return
	}
	var unit []plan.Axis
	for _, a := range p.Axes {
		unit = append(unit, plan.Axis{Var: a.Var, Width: 1})
	}
	series, given, wasKnown := dpvar.Monomials(z).ToChebyshev(unit...), slices.Clone(moments), slices.Clone(known)
	for k := range moments {
		moments[k] = 0
		for t := range series.Terms(k, 0) {
			place, ok := z.Index(series.Basis().At(t.Monomial))
			if known[k] = known[k] && ok && wasKnown[place]; known[k] {
				moments[k] += t.Values[0] * given[place]
			}
		}
	}
}
