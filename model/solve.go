package model

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/check"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// settings are the options of one solve, and what it has learnt.
type settings struct {
	options
	// tolerance is the largest residual to accept, and size that of the objective
	// at the first scale.
	tolerance, size float64
	// accepted is the gap of the best solution so far.
	accepted float64
}

// solve solves the assembled SDP. When the answer fails its check, or its
// objective is less sharp than it should be, it tries a tighter tolerance, and
// then other scales. So it does for a ray that holds only at this scale.
func (e *engine) solve(ctx context.Context, given options) (Result, error) {
	o := settings{options: given}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	a := e.assembly
	if e.checker == nil {
		e.checker = check.New(e.plan, a.scaler)
	}
	if row := e.checker.Contradiction(&a.problem); row >= 0 {
		return e.failure(solverio.Infeasible, e.unreachable(row)), nil
	}
	if o.solver == nil {
		o.solver = &e.embedded
	}
	o.tolerance = check.Tolerance
	embedded, tunable := o.solver.(*ipm.Solver)
	if tunable = tunable && embedded.Tolerance == 0; tunable {
		defer func() { embedded.Tolerance = 0 }()
		if floats.Norm(a.problem.C, math.Inf(1)) == 0 {
			// Here the status is the whole answer. A true statement's residual goes
			// on falling, where that of a nearly true one stalls.
			embedded.Tolerance, o.tolerance = tightest, stalled
		}
	}
	s := search{engine: e, ctx: ctx, settings: o}
	s.begin()
	// A ray may only show that the solution is larger than was expected.
	if s.open() && s.best.ray() {
		if k, zoom := e.checker.Farthest(&a.problem); zoom != nil && a.rescale(a.scaler.Zoom(a.values, k, zoom)) {
			s.begin()
		}
	}
	if s.try(s.open() && s.best.ray() && a.rescale(a.scaler.Enlarge(a.values))); s.best.ray() {
		return s.result()
	}
	if s.open() && tunable && embedded.Tolerance == 0 {
		embedded.Tolerance = tightest
		s.try(s.last.converged && !scale.Misjudged(s.last.sizes))
	}
	s.rescale()
	return s.result()
}

// A search is the attempts of one solve.
type search struct {
	*engine
	ctx        context.Context
	settings   settings
	best, last attempt
	attempts   int
	iterations int
	err        error
}

func (s *search) open() bool { return s.err == nil && !s.best.final && !s.last.final }

func (s *search) result() (Result, error) {
	s.best.Iterations = s.iterations
	return s.best.Result, s.err
}

// begin makes an attempt at a scale that all later ones must hold at too.
func (s *search) begin() {
	s.checker.Begin(s.assembly.values, s.settings.tolerance)
	s.attempts, s.settings.size = 0, floats.Norm(s.assembly.problem.C, math.Inf(1))
	s.try(true)
}

// try makes an attempt if the problem or the tolerance has changed.
func (s *search) try(changed bool) {
	if !changed {
		return
	}
	s.last, s.err = s.attempt(s.ctx, s.settings)
	s.attempts, s.iterations = s.attempts+1, s.iterations+s.last.Iterations
	switch {
	case s.err != nil:
	case s.attempts == 1 || s.last.beats(&s.best):
		s.best = s.last
	case s.best.ray() && s.last.Status != s.best.Status:
		s.best.set(s.failure(solverio.Inaccurate, unconfirmed), false)
		s.best.disputed = true
	}
	if s.best.Status == solverio.Solved {
		s.settings.accepted = s.best.Gap
	}
}

// rescale tries the scales that the attempts point to, and then two guesses.
func (s *search) rescale() {
	a, scaler := s.assembly, s.assembly.scaler
	const relevels, moves = 2, 3
	for k := 0; k < relevels && s.open() && s.last.zoom == nil; k++ {
		s.try(a.rescale(scaler.Relevel(a.values, s.last.sizes)))
	}
	for k := 0; k < moves && s.open(); k++ {
		if s.last.zoom != nil {
			s.try(a.rescale(scaler.Zoom(a.values, s.last.identity, s.last.zoom)))
		} else if s.last.moments != nil {
			s.try(a.rescale(scaler.Follow(a.values, s.last.moments)))
		}
	}
	s.try(s.open() && scaler.Adjustable() && a.rescale(scaler.Reset(a.values)))
	s.try(s.open() && a.rescale(scaler.Enlarge(a.values)))
}

const (
	// tightest is the embedded solver's tolerance when its default will not do.
	tightest = 1e-11
	// stalled is the largest residual that it may leave in a model with
	// no objective.
	stalled = 1e-10
)

func (t *attempt) beats(u *attempt) bool {
	switch {
	case u.Status == solverio.Solved:
		return t.Status == solverio.Solved && t.Gap < u.Gap
	case t.Status == solverio.Solved:
		// Only an exact point outweighs a ray.
		return t.exact || !u.ray() && !u.disputed
	}
	return t.final && t.ray()
}

func (t *attempt) ray() bool {
	return t.Status == solverio.Infeasible || t.Status == solverio.Unbounded
}
