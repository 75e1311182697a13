// Package auto chooses between the two embedded solvers, solverio/ipm and solverio/admm. It is
// what a model uses when no solver is named.
//
// The interior-point method is the surer, and takes every problem that it can solve quickly.
// Where the first-order method is estimated to be faster, it goes first, for up to half of the
// other's time. Whichever goes first, the other follows if it ends with no answer. The choice
// rests on counts of operations and never on a clock, so results are as repeatable as theirs.
package auto

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/solver/admm"
	"github.com/sosgen/sosgen/internal/solver/ipm"
	"github.com/sosgen/sosgen/solverio"
)

// Solver is the chooser. The zero value works. It serves one goroutine at a time.
type Solver struct {
	// Tolerance bounds the relative errors of a solved problem, and is below 1. Zero means 1e-7.
	Tolerance float64
	// MaxIterations limits the iterations of both methods together. Zero means each one's default.
	MaxIterations int
	// TimeLimit limits the time of a solve. Zero means no limit.
	TimeLimit time.Duration
	// Threads limits the threads. Zero means runtime.GOMAXPROCS.
	Threads int
	// MemoryLimit is the most workspace, in bytes, that a method may need. A problem that is too
	// large for both is refused with a [*solverio.MemoryError]. Zero means 8 GiB,
	// or less if the machine, the cgroup or ulimit leaves the process less.
	MemoryLimit int64
	// Log, if not nil, receives the choice, its reason and the progress.
	Log io.Writer

	interior   ipm.Workspace
	firstOrder admm.Workspace
	last       method
	// tried is set if the first-order method has failed on a problem for the present answer.
	tried bool
}

// A method has the name of its package.
type method string

const interior, firstOrder method = "ipm", "admm"

// Effort returns the tolerance and the limits on iterations and time.
func (s *Solver) Effort() solverio.Effort {
	return solverio.Effort{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit}
}

// Clone returns a *Solver with the same settings and Log, and a workspace of its own.
func (s *Solver) Clone() solverio.Solver {
	return &Solver{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit, Threads: s.Threads, MemoryLimit: s.MemoryLimit, Log: s.Log}
}

// Method returns "ipm" or "admm": the one that gave the last answer.
func (s *Solver) Method() string { return string(cmp.Or(s.last, interior)) }

const (
	// These are typical counts of iterations.
	interiorIterations, firstOrderSteps = 20, 300
	// quick is the time, in nanoseconds, below which the surer method is always worth its cost.
	quick = 1e8
)

// A turn is a method, and the most iterations that it gets.
type turn struct {
	method     method
	iterations int
}

// Solve solves p and leaves it unchanged. An outcome is a status; the error is for a malformed or
// oversized problem, a bad setting or an ended context. The next call may overwrite the Solution.
func (s *Solver) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	effort := s.Effort()
	effort.MaxIterations = cmp.Or(effort.MaxIterations, admm.Iterations+conic.DefaultIterations)
	set, err := conic.NewSettings(ctx, effort, s.Threads, s.MemoryLimit)
	if err != nil {
		return nil, fmt.Errorf("auto: %w", err)
	}
	if err := cmp.Or(ctx.Err(), p.Validate()); err != nil {
		return nil, err
	}
	start := time.Now()
	s.tried = s.tried && set.Again
	first, second, err := s.choose(ctx, p, set)
	if err != nil {
		return nil, err
	}
	sol, err := s.run(ctx, p, set, first)
	if err != nil || second.iterations == 0 || isAnswer(sol) || sol.Stop == solverio.TimeLimit || sol.Iterations >= set.MaxIterations {
		return sol, err
	}
	s.logf("solver: %s, since %s has no answer: %s", second.method, first.method, sol.Reason)
	if set.MaxIterations -= sol.Iterations; set.TimeLimit > 0 {
		set.TimeLimit = max(set.TimeLimit-time.Since(start), 1)
	}
	other, err := s.run(ctx, p, set, second)
	if _, ok := errors.AsType[*solverio.MemoryError](err); ok {
		// Only its analysis has shown that the other does not fit.
		other, err = s.run(ctx, p, set, turn{first.method, set.MaxIterations})
	}
	if err != nil {
		return nil, err
	}
	total := sol.Iterations + other.Iterations
	if !isAnswer(other) && (other.Status == solverio.Unsolved || sol.Status == solverio.Inaccurate && worstError(sol) <= worstError(other)) {
		if s.last = first.method; other.Stop == solverio.TimeLimit {
			sol.Stop, sol.Reason = other.Stop, other.Reason
		}
		other = sol
	}
	other.Iterations = total
	return other, nil
}

func isAnswer(sol *solverio.Solution) bool {
	return sol.Status != solverio.Inaccurate && sol.Status != solverio.Unsolved
}

func worstError(sol *solverio.Solution) float64 {
	return max(sol.PrimalResidual, sol.DualResidual, sol.Gap)
}

// choose returns the turns of the two methods. The second may have no iterations.
func (s *Solver) choose(ctx context.Context, p *solverio.Problem, set conic.Settings) (first, second turn, err error) {
	bytes, step := admm.Cost(p)
	fits := bytes <= float64(set.MemoryLimit)
	enough := max(quick, 2*firstOrderSteps*step) / interiorIterations
	if s.tried {
		enough = math.Inf(1)
	}
	iteration, err := s.interior.Cost(ctx, p, set, enough)
	if refusal, ok := errors.AsType[*solverio.MemoryError](err); ok && fits {
		s.logf("solver: admm, since ipm would need %.3g GiB", refusal.Estimate/(1<<30))
		return turn{firstOrder, set.MaxIterations}, turn{}, nil
	} else if ok {
		refusal.Estimate = min(refusal.Estimate, bytes)
	}
	if err != nil {
		return first, second, err
	}
	whole := interiorIterations * iteration
	first = turn{interior, cmp.Or(s.MaxIterations, conic.DefaultIterations)}
	// The interior-point method keeps its usual share of a limit on iterations.
	second = turn{firstOrder, int(min(whole/2/step, float64(set.MaxIterations-conic.DefaultIterations)))}
	if whole < quick || !fits || s.tried || second.iterations < firstOrderSteps/3 {
		second = turn{}
	} else if firstOrderSteps*step < whole {
		first, second = second, first
	}
	if s.Log != nil {
		s.logf("solver: %s; the estimates are %.2g s for ipm and %.2g s for admm", first.method, whole/1e9, firstOrderSteps*step/1e9)
	}
	return first, second, nil
}

func (s *Solver) run(ctx context.Context, p *solverio.Problem, set conic.Settings, t turn) (*solverio.Solution, error) {
	if s.last, set.MaxIterations = t.method, min(set.MaxIterations, t.iterations); t.method == firstOrder {
		sol, err := s.firstOrder.Solve(ctx, p, set, admm.Logger(s.Log))
		s.tried = err == nil && !isAnswer(sol)
		return sol, err
	}
	var progress func(ipm.Iteration)
	if s.Log != nil {
		progress = func(it ipm.Iteration) { s.logf("%v", it) }
	}
	return s.interior.Solve(ctx, p, set, progress)
}

func (s *Solver) logf(format string, args ...any) {
	if s.Log != nil {
		_, _ = fmt.Fprintf(s.Log, format+"\n", args...)
	}
}
