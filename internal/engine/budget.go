package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/solverio"
)

// A budget is what one Solve or Prove may spend, over all its calls of the solver.
type budget struct {
	// caller is the caller's context, and timed also ends at the time limit.
	caller, timed context.Context
	cancel        context.CancelFunc
	// deadline is zero if there is no time limit.
	deadline          time.Time
	iterations, limit int
}

// newBudget starts the clock on the limits that solver has.
func newBudget(ctx context.Context, solver solverio.Solver) budget {
	b := budget{caller: ctx, timed: ctx}
	var effort solverio.Effort
	if limited, ok := solver.(solverio.Limited); ok {
		effort = limited.Effort()
	}
	if b.limit = cmp.Or(max(effort.MaxIterations, 0), math.MaxInt); effort.TimeLimit > 0 {
		b.deadline = time.Now().Add(effort.TimeLimit)
		b.timed, b.cancel = context.WithDeadline(ctx, b.deadline)
	}
	return b
}

// exhausted returns the limit that has been reached, if any.
func (b *budget) exhausted() solverio.Stop {
	switch {
	case !b.deadline.IsZero() && time.Until(b.deadline) <= 0:
		return solverio.TimeLimit
	case b.iterations >= b.limit:
		return solverio.IterationLimit
	}
	return solverio.NoStop
}

// call runs the solver on what is left of the budget. It returns nil if nothing is
// left after the first call, or if the solver fails, which ends the search.
func (s *search) call(p *solverio.Problem, tight bool) *solverio.Solution {
	if s.err != nil || s.calls > 0 && s.exhausted() != solverio.NoStop {
		return nil
	}
	s.calls++
	s.effort = solverio.EffortContext{Context: s.caller, Effort: solverio.Effort{MaxIterations: s.limit - s.iterations, Feasible: true, Warm: s.resume || s.Warm && s.calls == 1, Again: s.calls > 1}}
	if !s.deadline.IsZero() {
		s.effort.Effort.TimeLimit = max(time.Until(s.deadline), 1)
	}
	if tight {
		s.effort.Effort.Tolerance = tightTolerance
	}
	sol, err := s.Solver.Solve(&s.effort, p)
	if _, ok := errors.AsType[*solverio.MemoryError](err); ok {
		err = fmt.Errorf("%w; in the model, %s", err, compile.Cheaper)
	}
	if s.err = err; err != nil {
		return nil
	}
	// A limit that the solver has not declared is the user's too, unless it is the usual one.
	switch s.iterations += sol.Iterations; {
	case sol.Stop == solverio.IterationLimit && sol.Iterations < runIterations:
		s.limit = s.iterations
	case sol.Stop == solverio.TimeLimit:
		s.deadline = time.Now()
	}
	return sol
}

// callReduced is call on the view, or on that with one more row. It uses the model's symmetry if it can.
func (s *search) callReduced(p *solverio.Problem, tight bool) *solverio.Solution {
	f := s.frame
	if f != &s.home || s.face != nil || s.Margin > 0 || len(p.B) != len(f.Plan.B) || s.model.Symmetry() == nil {
		return s.call(p, tight)
	}
	reduced := s.model.Symmetry().Reduce(p, f.Scaler.RowExp, f.Scaler.ColExp)
	if sol := s.call(&reduced.Problem, tight); sol != nil {
		return reduced.Lift(sol)
	}
	return nil
}

// end releases what the budget holds.
func (s *search) end() {
	if s.cancel != nil {
		s.cancel()
	}
	s.effort.Context = nil
	s.verifier.SetDone(nil)
	*s = search{}
}
