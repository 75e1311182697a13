package engine

import (
	"math"

	"github.com/sosgen/sosgen/solverio"
)

// Bisection seeks how far along a line a model stays solvable.
//
// Near the limit every answer is in doubt, and the remedies could spend many solves on each. To give up
// there is safe, so a step gets only what a verified one has needed.
type Bisection struct {
	// Probe solves at x, with the settings of those names.
	Probe func(x float64, strict bool, like Cost) (Answer, error)

	// At is the last point that was solved, and Answer its own, or that of the start if there is none.
	At     float64
	Answer Answer
	// Beyond is the nearest point that was not, and Refuted the nearest that is infeasible. Each may be NaN.
	Beyond, Refuted float64
	BeyondStatus    solverio.Status

	like Cost
}

// Run searches from one end towards the other, until At and Beyond are within the tolerance at At. While
// nothing has failed, it goes by a step that doubles.
func (b *Bisection) Run(from, to, step float64, tolerance func(at float64) float64) error {
	// Far from the limit, a step that shows nothing is worth all the remedies. This is that share of the range.
	const far = 1e-2
	b.At, b.Beyond, b.Refuted, b.BeyondStatus, b.Answer = math.NaN(), math.NaN(), math.NaN(), solverio.Unsolved, Answer{}
	for x := from; ; step *= 2 {
		if err := b.try(x, !(math.Abs(x-b.At) <= far*math.Abs(to-from))); err != nil {
			return err
		}
		switch x = b.At/2 + b.Beyond/2; {
		case math.IsNaN(b.At) || b.At == to || math.Abs(b.Beyond-b.At) <= tolerance(b.At) || x == b.At || x == b.Beyond:
			return nil
		case math.IsNaN(b.Beyond) && step < math.Abs(to-b.At):
			x = b.At + math.Copysign(step, to-from)
		case math.IsNaN(b.Beyond):
			x = to
		}
	}
}

func (b *Bisection) try(x float64, thorough bool) error {
	// Nothing less may replace a verified point.
	a, err := b.Probe(x, b.Answer.Verified, b.like)
	if err == nil && thorough && b.like != (Cost{}) && (a.Status == solverio.Inaccurate || a.Status == solverio.Unsolved) {
		a, err = b.Probe(x, b.Answer.Verified, Cost{})
	}
	switch {
	case err != nil:
		return err
	case a.Status == solverio.Solved:
		if b.At, b.Answer = x, a; a.Verified && (thorough || b.like == Cost{}) {
			b.like = Cost{max(b.like.iterations, a.Cost.iterations), b.like.remedies | a.Cost.remedies}
		}
		return nil
	case a.Status == solverio.Infeasible:
		b.Refuted = x
	}
	if b.Beyond, b.BeyondStatus = x, a.Status; math.IsNaN(b.At) {
		b.Answer = a
	}
	return nil
}
