package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Held gives the coefficients of each decision that a turn holds, laid out as its default.
type Held map[string][]float64

// Loop solves a model that has products of decisions, by turns, by bisection or by both.
type Loop struct {
	// Plans holds that of each turn.
	Plans []*plan.Plan
	// Assemble returns the engine of a turn, assembled with the given values.
	Assemble func(turn int, held Held) (*Engine, error)
}

// Iterate is one solve of a Loop, with all that is needed to repeat it.
type Iterate struct {
	Answer
	Turn     int
	Held     Held
	Settings Settings
}

// The limits of an alternation. It ends after patience rounds in a row gain less than the share
// leastGain. Each solve gives up the share turnBackoff, which leaves the next one room to move in.
const (
	mostRounds, patience   = 60, 3
	leastGain, turnBackoff = 1e-4, 1e-3
)

// Solve returns the best iterate, from the given values of the first turn.
func (l *Loop) Solve(ctx context.Context, start Held, set Settings) (Iterate, error) {
	set.Into = nil
	if l.Plans[0].Turn == "" {
		return l.step(ctx, 0, start, set, sharp, math.Inf(1))
	}
	each := set
	each.Strict, each.AcceptGap, each.Backoff = false, math.Inf(1), cmp.Or(set.Backoff, turnBackoff)
	best, err := l.alternate(ctx, start, each)
	if err != nil || best.Status != solverio.Solved {
		return best, err
	}
	if set.Backoff == 0 && l.Plans[0].Sense != plan.Feasibility {
		// The last solve need leave no room.
		each.Backoff = 0
		last, err := l.step(ctx, best.Turn, best.Held, each, sharp, 2*turnBackoff*math.Abs(best.Objective))
		if err != nil {
			return last, err
		}
		if best.Iterations += last.Iterations; l.improves(last, best, 0) {
			last.Iterations = best.Iterations
			best = last
		}
	}
	if !best.Verified && set.Strict {
		return Iterate{Answer: Failure(solverio.Inaccurate, best.Reason)}, nil
	}
	if best.Local = l.Plans[0].Sense != plan.Feasibility; best.Local && best.Verified {
		best.Reason = "the optimum is local, since it was found by turns; another start may do better"
	}
	return best, nil
}

func (l *Loop) alternate(ctx context.Context, held Held, set Settings) (best Iterate, err error) {
	iterations, idle, stride := 0, 0, math.Inf(1)
	for k := 0; k < mostRounds*len(l.Plans) && idle < patience*len(l.Plans); k++ {
		turn := k % len(l.Plans)
		now, err := l.step(ctx, turn, held, set, turnBackoff/4, stride)
		if iterations += now.Iterations; err != nil {
			return now, err
		} else if now.Status != solverio.Solved && k == 0 {
			return l.badStart(now), nil
		} else if now.Status != solverio.Solved {
			break
		}
		if idle++; k == 0 || l.improves(now, best, leastGain) {
			idle = 0
		}
		if k == 0 || l.improves(now, best, 0) {
			best = now
		}
		if l.Plans[0].Sense == plan.Feasibility && best.Verified {
			break
		}
		if held, stride, err = l.advance(ctx, now, held); err != nil {
			return now, err
		}
	}
	best.Iterations = iterations
	return best, nil
}

// badStart explains a first solve that has failed. It shows nothing about other starts.
func (l *Loop) badStart(first Iterate) Iterate {
	var names []string
	for _, p := range l.Plans[0].Params {
		if p.Start != nil {
			names = append(names, l.Plans[0].Name+"."+p.Name)
		}
	}
	if first.Status == solverio.Infeasible && names != nil {
		first.Status, first.Counterexample = solverio.Unsolved, nil
		first.Reason = fmt.Sprintf("%s: tag start: the start is infeasible; give one at which the turn %q has a solution. At this one, %s",
			strings.Join(names, ", "), l.Plans[0].Turn, first.Reason)
	}
	return first
}

// improves reports whether a is solved and better than b, by the given share if both are verified or neither.
func (l *Loop) improves(a, b Iterate, share float64) bool {
	if a.Status != solverio.Solved || a.Verified != b.Verified {
		return a.Verified
	}
	return userObjective(l.Plans[0], b.Objective-a.Objective) > share*math.Abs(a.Objective)
}

// bisected returns the decision that is found by bisection, or nil.
func bisected(p *plan.Plan) *plan.Param {
	if k := slices.IndexFunc(p.Params, func(p plan.Param) bool { return p.Range != nil }); k >= 0 {
		return &p.Params[k]
	}
	return nil
}

// advance returns the values for the next turn, and the first step of its bisection.
func (l *Loop) advance(ctx context.Context, now Iterate, before Held) (_ Held, stride float64, err error) {
	if b := bisected(l.Plans[0]); b != nil {
		// A bisection ends at the edge, so it steps back to a point that has room.
		at, easy, held := now.Held[b.Name][0], b.Range[0], maps.Clone(now.Held)
		room := now.Settings.Backoff * math.Abs(at)
		held[b.Name], stride = []float64{at + math.Copysign(min(room, math.Abs(easy-at)), easy-at)}, max(math.Abs(at-before[b.Name][0])/2, room)
		inside, err := l.solve(ctx, now.Turn, held, now.Settings)
		if err != nil {
			return nil, 0, err
		} else if inside.Status == solverio.Solved {
			now = inside
		}
	}
	held, p := maps.Clone(now.Held), l.Plans[now.Turn]
	for _, next := range l.Plans {
		for _, param := range next.Params {
			if k := slices.IndexFunc(p.Fields, func(f plan.Field) bool { return f.Name == param.Name }); k >= 0 && param.Held {
				held[param.Name], _ = p.Fields[k].Expr().Resolve(now.Point.InPowers()).Coefficients(param.Basis) // that basis holds it
			}
		}
	}
	return held, stride, nil
}

// step solves one turn, by bisection if the model asks for that. The bisection starts at the held value
// with the given stride, and ends within the given share.
func (l *Loop) step(ctx context.Context, turn int, held Held, set Settings, share, stride float64) (Iterate, error) {
	b := bisected(l.Plans[turn])
	if b == nil {
		return l.solve(ctx, turn, held, set)
	}
	var best Iterate
	iterations := 0
	search := Bisection{Probe: func(x float64, strict bool, like Cost) (Answer, error) {
		at, limited := maps.Clone(held), set
		at[b.Name], limited.Strict, limited.Like = []float64{x}, set.Strict || strict, like
		it, err := l.solve(ctx, turn, at, limited)
		if iterations += it.Iterations; it.Status == solverio.Solved || best.Held == nil {
			best, best.Settings = it, set
		}
		return it.Answer, err
	}}
	if !math.IsInf(set.AcceptGap, 1) {
		share = max(share, set.AcceptGap)
	}
	unit := min(1, math.Abs(b.Range[1]-b.Range[0]))
	if l.Plans[turn].Turn != "" {
		unit *= turnBackoff // Turns may start from a value far below their last.
	}
	tolerance := func(at float64) float64 { return share / 2 * max(math.Abs(at), unit) }
	err := search.Run(held[b.Name][0], b.Range[1], max(stride, tolerance(held[b.Name][0])), tolerance)
	if best.Iterations = iterations; err != nil {
		return best, err
	}
	switch best.Gap = math.Abs(cmp.Or(finiteOrZero(search.Refuted-search.At), b.Range[1]-search.At)); {
	case best.Status != solverio.Solved:
		best.Gap, best.Reason = math.NaN(), fmt.Sprintf("at %s = %v, where its bisection starts, %s", b.Name, held[b.Name][0], best.Reason)
	case search.At == b.Range[1] && best.Verified:
		best.Reason = fmt.Sprintf("%s has reached the end of its range; widen that in the tag bisect", b.Name)
	}
	return best, nil
}

func finiteOrZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func (l *Loop) solve(ctx context.Context, turn int, held Held, set Settings) (it Iterate, err error) {
	e, err := l.Assemble(turn, held)
	if it = (Iterate{Turn: turn, Held: held, Settings: set}); err == nil {
		it.Answer, err = e.Solve(ctx, set)
	}
	if it.Status == solverio.Solved && l.Plans[turn].Partial {
		it.Verified, it.Distance = false, math.NaN()
		it.Reason = "the answer is not verified: an equality holds only decisions that its turn had rounded; remove it by writing one decision in terms of the others"
	}
	if b := bisected(l.Plans[turn]); b != nil && it.Status == solverio.Solved {
		it.Objective = held[b.Name][0]
	}
	for _, values := range held {
		for _, x := range values {
			it.Distance = max(it.Distance, ball.Decimal(x).Rad)
		}
	}
	return it, err
}
