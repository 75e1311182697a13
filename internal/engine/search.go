package engine

import (
	"context"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// A search is one solve, and all that it has learnt.
type search struct {
	*Engine
	Settings
	budget
	calls int
	err   error
	// without names remedies to leave out, so that a test can show what each is for.
	without []string

	// frame is the one in use, and face its restriction, or nil. zero lists the
	// columns that were taken for zero to make that.
	frame *frame
	face  *face
	zero  []int32
	exact *expand.Expander

	// last is the latest solve of the model itself, and anchor the latest central point,
	// both in the present frame.
	last   trial
	anchor *candidate
	// best is the best point that is proved, near the best that only passes, and miss the
	// latest that does neither.
	best, near, miss *candidate
	// passedAtHome is set once a point has passed in the model's own frame, and contested once
	// the solver has called the model infeasible, whatever its ray was worth.
	passedAtHome, contested bool
	// floor bounds the objective from below by a dual point in float64, and shown by a
	// point of the domain or in high precision. Each is −Inf until there is one.
	floor, shown float64
	// against is the strongest evidence that there is no solution, or no optimum.
	against evidence
	// resume is set while the solver is to go on from where its last solve ended.
	resume bool
	// anyPoint is set while the objective is ignored.
	anyPoint bool
	// penalty is the cost of each diagonal entry of the view, and penalised the last frame that had one.
	penalty   float64
	penalised *frame
	// triedChebyshev is set once the basis has been changed.
	triedChebyshev bool
	// backedOff is set once the point that Backoff asks for is proved.
	backedOff bool
	// scales counts the scales and centres that have been tried, and rounded is that count
	// at the last search for a rational solution.
	scales, rounded int
	// certifying is set once the answer is known, and a point is sought for the certificate's checker to judge.
	certifying bool
	// used has a bit for each of the remedies that has been applied.
	used uint32
	// obstacle says why the last search for a rational solution failed.
	obstacle error
}

// run searches for the answer. The error is that of ctx or of the solver.
func (s *search) run(ctx context.Context) error {
	enclosure, err := s.model.Enclosure(ctx)
	if err != nil || ctx.Err() != nil {
		return ctx.Err()
	}
	if s.Solver == nil {
		s.Solver = &s.embedded
	}
	s.budget, s.floor, s.shown = newBudget(ctx, s.Solver), math.Inf(-1), math.Inf(-1)
	if s.Like.iterations > 0 {
		s.limit = min(s.limit, max(likeFactor*s.Like.iterations, likeIterations))
	}
	s.verifier.SetDone(ctx.Done())
	s.home.enclose(enclosure)
	s.pursue()
	// A ray shows that the objective has no bound, but not that there is any solution.
	if ray := s.against; ray.status == solverio.Unbounded {
		if s.against = (evidence{}); !s.feasible() {
			s.anyPoint, s.near, s.miss = true, nil, nil
			s.pursue()
		}
		if s.feasible() || s.lenient() {
			s.against, s.against.proved = ray, true
		}
	}
	if s.err == nil && !s.settled() {
		return ctx.Err()
	}
	return s.err
}

// pursue solves the model, and tries each remedy that applies until the budget is spent.
func (s *search) pursue() {
	s.enter(&s.home)
	if s.triedChebyshev = false; s.model.degree > hopelessDegree && s.Margin == 0 {
		s.try(changeBasis)
	}
	if s.frame == &s.home {
		s.solve(s.model.thin)
	}
	for k, r := range remedies {
		if (s.Like.iterations == 0 || s.Like.remedies>>k&1 == 1 || r.name == stepInside.name) && s.try(r) {
			s.used |= 1 << k
		}
	}
}

// try applies a remedy if it applies, and the budget is not spent, and reports whether it has.
func (s *search) try(r remedy) bool {
	applies := s.err == nil && s.timed.Err() == nil && s.exhausted() == solverio.NoStop && !slices.Contains(s.without, r.name) && r.applies(s)
	if applies {
		r.apply(s)
	}
	return applies
}

// enter makes f the frame in use.
func (s *search) enter(f *frame) {
	s.frame, s.face, s.zero, s.anchor, s.last = f, nil, nil, nil, trial{}
	s.scales++
}

// rescaled solves again if the scale has changed.
func (s *search) rescaled(changed bool) {
	if s.frame.Rescale(changed) {
		s.restrict(s.zero, s.face != nil)
		s.anchor = nil
		s.scales++
		s.solve(true)
		s.stepInside()
	}
}

// restrict sets the face on which the given columns are zero, or none.
func (s *search) restrict(zero []int32, wanted bool) {
	if s.zero, s.face = zero, nil; wanted {
		s.face = newFace(&s.frame.Problem, zero)
	}
}

func (s *search) optimises() bool {
	return !s.anyPoint && slices.ContainsFunc(s.frame.Plan.C, func(c plan.Slot) bool { return s.frame.Values.At(c) != 0 })
}

// feasible reports whether a point has been proved, as far as the frame allows.
func (s *search) feasible() bool { return s.best != nil }

// settled reports whether no remedy can improve the answer.
func (s *search) settled() bool {
	return s.against.proved || s.feasible() && s.optimal(s.best, sharp/2)
}

// open reports whether the answer is not settled, though the solver can be believed.
func (s *search) open() bool { return !s.settled() && !s.last.belied }

// gap returns how far c's objective may be from the optimum.
func (s *search) gap(c *candidate) float64 {
	if c.scale == 0 {
		return 0
	}
	// A bound that is shown wins if it is the nearer, or is near enough.
	gap, shown := math.Abs(c.objective-s.floor), math.Abs(c.objective-s.shown)
	if shown <= max(gap, sharp/2*c.size()) {
		return math.Nextafter(shown, math.Inf(1))
	}
	return gap
}

// optimal reports whether c's objective is within the given share of the optimum, or
// is as near as the user has asked for.
func (s *search) optimal(c *candidate, share float64) bool {
	if c.scale == 0 || s.anyPoint || c.heldBack || math.IsInf(s.AcceptGap, 1) {
		return true
	}
	return s.gap(c) <= max(share, s.AcceptGap)*c.size()
}

// offer keeps c if it is the best point so far.
func (s *search) offer(c *candidate) {
	if c.proved && c.objective < s.floor-sharp*c.size() {
		s.floor = math.Inf(-1) // The dual point was wrong.
	}
	switch {
	case c.proved && (s.best == nil || c.objective < s.best.objective):
		s.best = c
	case c.proved:
	// Another centre hides what is wrong near the user's origin, so it can only confirm a pass.
	case !c.passes || c.frame != &s.home && !s.passedAtHome:
		s.miss = c
	case s.near == nil || s.gap(c) <= s.gap(s.near):
		s.near, s.passedAtHome = c, true
	}
}

// lenient reports whether there is a point that passes, and nothing speaks against it. It
// does not count if the remedies had no budget to doubt it.
func (s *search) lenient() bool {
	return s.near != nil && s.exhausted() == solverio.NoStop && s.against.status == solverio.Unsolved && !s.contested
}

// answer says what the search has shown.
func (s *search) answer() (a Answer) {
	best, near, against, lenient := s.best, s.near, &s.against, s.lenient() && !s.Strict
	switch {
	case s.Like.iterations > 0 && against.status == solverio.Infeasible && !against.proved && !s.believesRay() && best == nil:
		a = Failure(solverio.Inaccurate, disputed)
	case against.proved || against.status != solverio.Unsolved && best == nil && near == nil:
		a = Failure(against.status, against.reason())
		a.Counterexample = against.counterexample
	case best != nil && s.optimal(best, sharp) && (best.verified() || !s.Strict):
		a = s.success(best)
	case lenient && s.optimal(near, sharp):
		a = s.success(near)
	case best != nil && !s.optimal(best, sharp):
		a = s.inaccurate(best, s.unsharp(best))
	case best != nil:
		a = s.inaccurate(best, s.unverified(best))
	case lenient:
		a = s.inaccurate(near, s.unsharp(near))
	case near != nil && (against.status != solverio.Unsolved || s.contested):
		a = s.inaccurate(near, disputed)
	case near != nil:
		a = s.inaccurate(near, s.unverified(near))
	case s.miss != nil || s.last.ray || s.last.belied:
		a = s.inaccurate(s.miss, s.unproved())
	default:
		a = Failure(solverio.Unsolved, "the solver found no point"+s.aside()+"; "+tryElse)
	}
	a.Iterations, a.Cost = s.iterations, Cost{max(s.iterations, 1), s.used}
	return a
}

func (s *search) inaccurate(c *candidate, reason string) Answer {
	a := Failure(solverio.Inaccurate, reason)
	if c != nil {
		a.Residual = c.residual
	}
	if c != nil && c != s.miss {
		a.Gap = s.gap(c)
	}
	return a
}

func (s *search) success(c *candidate) Answer {
	p := c.frame.Plan
	a := Answer{
		Status: solverio.Solved, Verified: c.verified(), Objective: userObjective(p, c.objective), Gap: s.gap(c), Residual: c.residual, Distance: c.distance,
		Point: s.Into,
	}
	if a.Point == nil {
		a.Point = new(Point)
	}
	if a.Point.set(c); !a.Verified {
		a.Reason, a.Distance = s.unverified(c), math.NaN()
	}
	return a
}

// userObjective returns the model's objective, given the SDP's.
func userObjective(p *plan.Plan, objective float64) float64 {
	if p.Sense == plan.Maximize {
		return 0 - objective // never −0
	}
	return objective
}
