package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/solverio"
)

// Bracket is the outcome of [Bisect].
type Bracket[P any, S Solution] struct {
	// At is the last certified point, or NaN if there is none.
	At float64
	// Params and Solution are those of the solve at At.
	Params   P
	Solution S
	// Beyond is the nearest point at which no certificate was found, or NaN if
	// there is none.
	Beyond float64
	// BeyondStatus is the status at Beyond. It is Infeasible only if Solve would say so too.
	// Otherwise the true limit may lie further on.
	BeyondStatus solverio.Status
	// Solves counts the solves.
	Solves int
}

// Bisect finds how far from one point towards another a program stays solvable.
// The function at gives the parameters for a point. The program must be solvable
// at from, and to may lie on either side of it. The search ends when At and
// Beyond are within tol, or when to itself is certified.
//
// Only a solved status certifies a point: an inaccurate solve counts as a
// failure, so At errs on the safe side. Once one point is verified, every later
// one must be, and gets about the work that that one needed. If from is not certified, the error is
// that of its solve. If ctx ends or a solve cannot be run, Bisect returns the
// error with the bracket so far, whose At is still certified unless it is NaN.
func Bisect[P any, S Solution](ctx context.Context, prog *Program[P, S], at func(float64) P, from, to, tol float64, opts ...Option) (Bracket[P, S], error) {
	b := Bracket[P, S]{At: math.NaN(), Beyond: math.NaN(), Solution: prog.noSolution("no point was certified")}
	if !(math.Abs(from) <= math.MaxFloat64 && math.Abs(to) <= math.MaxFloat64 && tol >= 0) {
		return b, fmt.Errorf("model: cannot bisect from %g to %g within %g; give finite ends and a tolerance of at least 0", from, to, tol)
	}
	search := engine.Bisection{Probe: func(x float64, strict bool, like engine.Cost) (engine.Answer, error) {
		params := at(x)
		sol, err := prog.Solve(ctx, params, append(slices.Clip(opts), func(o *options) { o.solve.Strict, o.solve.Like = o.solve.Strict || strict, like })...)
		r := ResultOf(sol)
		if b.Solves++; err == nil {
			b.At, b.Params, b.Solution = x, params, sol
		} else if ctx.Err() == nil && isOutcome(err) {
			b.Beyond, b.BeyondStatus = x, r.Status
		}
		if err != nil && (ctx.Err() != nil || !isOutcome(err) || x == from) {
			return engine.Answer{}, fmt.Errorf("bisection at %g: %w", x, cause(ctx, err))
		}
		return engine.Answer{Status: r.Status, Verified: r.Verified, Cost: r.cost}, nil
	}}
	err := search.Run(from, to, math.Inf(1), func(float64) float64 { return tol })
	if err == nil {
		b.Beyond, b.BeyondStatus = search.Beyond, search.BeyondStatus
	}
	return b, err
}

// isOutcome tells a solve that ran and found no certificate from one that could
// not be run.
func isOutcome(err error) bool {
	return errors.Is(err, ErrInfeasible) || errors.Is(err, ErrUnbounded) || errors.Is(err, ErrInaccurate) || errors.Is(err, ErrUnsolved)
}

// cause returns the error of ctx if it has ended, and err otherwise.
func cause(ctx context.Context, err error) error {
	if ended := ctx.Err(); ended != nil {
		return ended
	}
	return err
}
