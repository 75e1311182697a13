package model

import (
	"cmp"
	"context"
	"iter"
	"runtime"
	"slices"

	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/platform/ordered"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/admm"
	"github.com/sosgen/sosgen/solverio/auto"
	"github.com/sosgen/sosgen/solverio/csdp"
	"github.com/sosgen/sosgen/solverio/ipm"
	"github.com/sosgen/sosgen/solverio/sdpa"
)

// SweepPoint is one solve of a [Sweep].
type SweepPoint[P any, S Solution] struct {
	// Index is the place of Params in the sweep, from 0.
	Index    int
	Params   P
	Solution S
}

// Sweep solves prog for each set of parameters, several at a time. It yields the
// points in the order of params, each with the error of its solve, and the same
// bits for any number of workers. A failure does not stop the rest. Only a few
// points for each worker are held at once, so params may be endless.
//
// If workers is not positive there is one for each core. Each solves on its own
// clone of prog and of the solver, with one thread unless the solver's Threads is
// set. A solver with no method Clone() solverio.Solver gets one worker, and so does
// the option [Warm], since each solve then starts from the one before.
//
// If ctx ends, the last point has its error and no solution. The sequence params
// runs ahead on another goroutine, so it must not reuse a map or a slice that it
// has yielded. The sweep waits for it to return, so one that blocks should obey a
// context too.
func Sweep[P any, S Solution](ctx context.Context, prog *Program[P, S], params iter.Seq[P], workers int, opts ...Option) iter.Seq2[SweepPoint[P, S], error] {
	type outcome struct {
		SweepPoint[P, S]
		err error
	}
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	settings := prog.options.with(opts).solve
	solver := settings.Solver
	if solver == nil {
		solver = new(auto.Solver)
	}
	cloner, clones := solver.(interface{ Clone() solverio.Solver })
	if !clones || settings.Warm {
		workers = 1
	}
	start := func() func(context.Context, P) outcome {
		own, ownSolver := prog.Clone(), solver
		if workers > 1 {
			ownSolver = oneThread(cloner.Clone())
		} else if clones {
			ownSolver = cloner.Clone()
		}
		opts := append(slices.Clip(opts), WithSolver(ownSolver))
		return func(ctx context.Context, p P) outcome {
			sol, err := own.Solve(ctx, p, opts...)
			return outcome{SweepPoint[P, S]{Params: p, Solution: sol}, err}
		}
	}
	return func(yield func(SweepPoint[P, S], error) bool) {
		index := 0
		for o := range ordered.Map(ctx, params, workers, start) {
			if o.err != nil && ctx.Err() != nil {
				break
			}
			if o.Index = index; !yield(o.SweepPoint, o.err) {
				return
			}
			index++
		}
		if err := ctx.Err(); err != nil {
			yield(SweepPoint[P, S]{Index: index, Solution: prog.noSolution(err.Error())}, err)
		}
	}
}

// oneThread sets a solver's threads to one, if they are left to the default.
func oneThread(solver solverio.Solver) solverio.Solver {
	switch s := solver.(type) {
	case *ipm.Solver:
		s.Threads = cmp.Or(s.Threads, 1)
	case *admm.Solver:
		s.Threads = cmp.Or(s.Threads, 1)
	case *auto.Solver:
		s.Threads = cmp.Or(s.Threads, 1)
	case *csdp.Solver:
		s.Threads = cmp.Or(s.Threads, 1)
	case *sdpa.Solver:
		s.Threads = cmp.Or(s.Threads, 1)
	}
	return solver
}

// noSolution returns a solution in which nothing can pass for an answer.
func (p *Program[P, S]) noSolution(reason string) S {
	return unusable[S](p.newResult(0, engine.Failure(solverio.Unsolved, reason)))
}
