package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

// Step is one half of an alternation: it solves with parameters P, and makes the
// other half's parameters from what it found.
type Step[P any, S Solution, Next any] struct {
	// Solve is usually the method of a Program. A function that wraps one, to
	// bisect for instance, should pass the options on.
	Solve func(ctx context.Context, params P, opts ...Option) (S, error)
	// Next is called only with a certified solution.
	Next func(params P, sol S) Next
}

// Then returns the Step with these two functions, and infers its types.
func Then[P any, S Solution, Next any](solve func(context.Context, P, ...Option) (S, error), next func(P, S) Next) Step[P, S, Next] {
	return Step[P, S, Next]{solve, next}
}

// AlternateSettings holds the settings of [Alternate]. The zero value works.
type AlternateSettings struct {
	// Rounds limits the rounds. Zero means 50.
	Rounds int
	// Tolerance is the least gain in the best score, relative to its size, that
	// counts as progress. Zero means 1e-4.
	Tolerance float64
	// Patience is the number of rounds in a row without progress that ends the
	// alternation. Zero means 3.
	Patience int
	// Backoff is given to each solve as the option [Backoff]. An optimum lies on
	// the edge of the cone, where round-off can leave the next step infeasible,
	// and where that step has no room to improve. Zero means 1e-3, and a negative
	// value none.
	Backoff float64
	// Margin, if positive, is given to each solve as the option [Margin].
	Margin float64
	// Progress, if not nil, is called with the score of each round, from round 0.
	Progress func(round int, score float64)
}

// Iterate is the outcome of [Alternate]: the best certified solve of its first step.
type Iterate[P any, S Solution] struct {
	Params   P
	Solution S
	// Score is NaN if no solve was certified.
	Score float64
	// Round is the round of this iterate, where 0 is the start, and Rounds the
	// last round that was certified.
	Round, Rounds int
	// Stopped is the error of the solve that ended the alternation by finding no
	// certificate, or nil if it ended for another reason.
	Stopped error
}

// Alternate improves a solution of a bilinear problem by solving for each of two
// groups of unknowns in turn, with the other group as parameters, as in the V–s
// iteration. It finds a local optimum at best.
//
// Round 0 solves the first step at start. Each later round solves the second
// step and then the first again. Every solve of the first step gets a score, of
// which more is better, and Alternate returns the best that is verified, or the best
// of all if none is. So the first step should
// state all that is to be proved. The options go to every solve.
//
// If start is not certified, the error is that of its solve. A later solve that
// finds no certificate ends the alternation with a nil error. If ctx ends or a
// solve cannot be run, Alternate returns the error with the best iterate so far.
func Alternate[P, Q any, S, T Solution](ctx context.Context, start P, first Step[P, S, Q], second Step[Q, T, P],
	score func(P, S) float64, settings AlternateSettings, opts ...Option,
) (Iterate[P, S], error) {
	best := Iterate[P, S]{Score: math.NaN()}
	if settings.Rounds < 0 || settings.Patience < 0 || !(settings.Tolerance >= 0) {
		return best, errors.New("model: the Rounds, Patience and Tolerance of AlternateSettings must be at least 0")
	}
	opts = append(settings.options(), opts...)
	stop := func(round int, step string, err error) (Iterate[P, S], error) {
		err = fmt.Errorf("alternation, round %d, %s step: %w", round, step, cause(ctx, err))
		if round > 0 && isOutcome(err) {
			best.Stopped, err = err, nil
		}
		return best, err
	}
	highest := math.Inf(-1)
	for round, params, idle := 0, start, 0; ; round++ {
		sol, err := first.Solve(ctx, params, opts...)
		if err != nil {
			if round == 0 {
				best.Params, best.Solution = params, sol
			}
			return stop(round, "first", err)
		}
		value := score(params, sol)
		if math.IsNaN(value) {
			return stop(round, "first", errors.New("the score is NaN"))
		}
		if settings.Progress != nil {
			settings.Progress(round, value)
		}
		if idle++; round == 0 || value-highest > cmp.Or(settings.Tolerance, 1e-4)*math.Abs(value) {
			idle = 0
		}
		highest = max(highest, value)
		verified, bestVerified := ResultOf(sol).Verified, round > 0 && ResultOf(best.Solution).Verified
		if best.Rounds = round; round == 0 || verified && !bestVerified || verified == bestVerified && value > best.Score {
			best.Params, best.Solution, best.Score, best.Round = params, sol, value, round
		}
		if round == cmp.Or(settings.Rounds, 50) || idle == cmp.Or(settings.Patience, 3) {
			return best, nil
		}
		otherParams := first.Next(params, sol)
		other, err := second.Solve(ctx, otherParams, opts...)
		if err != nil {
			return stop(round+1, "second", err)
		}
		params = second.Next(otherParams, other)
	}
}

func (a AlternateSettings) options() []Option {
	var opts []Option
	if backoff := cmp.Or(a.Backoff, 1e-3); backoff > 0 {
		opts = append(opts, Backoff(backoff))
	}
	if a.Margin > 0 {
		opts = append(opts, Margin(a.Margin))
	}
	return opts
}
