package engine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/engine/precise"
	"github.com/sosgen/sosgen/internal/engine/prove"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// The remedies of this file find a rational solution, which needs no room around it.

// preciseWork estimates that of solving p's SDP in high precision.
func preciseWork(p *plan.Plan) int64 { return precise.Work(len(p.B)+p.Cone.Free, p.Cone.PSD) }

// system returns the exact equations of f, and leaves them the given work.
func (s *search) system(e *expand.Expander, f *frame, work int64) *prove.System {
	system := prove.NewSystem(cmp.Or(f.series, e), f.Plan, f.Values, f.Scaler.ColExp, s.certifying)
	e.Allow(work)
	return system
}

// mayRound reports whether there seems to be a solution, though none with room around it.
func (s *search) mayRound() bool {
	c := cmp.Or(s.near, s.miss)
	return s.mayRestate() && c != nil && c.residual <= knownShare && (s.best == nil || s.best.exact != nil) && s.rounded != s.scales
}

// searchExactly looks for a rational solution from float64 ones.
func (s *search) searchExactly(f *frame, work int64) {
	s.rounded = s.scales
	s.obstacle = s.exactly(func(e *expand.Expander) {
		oracle := prove.FloatOracle(func(p *solverio.Problem) []float64 { return slices.Clone(pointOf(s.call(p, true), p)) })
		system := s.system(e, f, work)
		var centre []float64
		if s.anchor != nil && s.anchor.frame == f && len(s.zero) == 0 {
			centre = s.anchor.x
		}
		s.accept(f, system, system.Search(oracle, centre, s.allowance()), nil)
	})
}

// mayRoundInterior reports whether a point has room in the cone, but equations that float64 cannot
// show to hold. That is so where they are dependent, as the multiples of several equalities can be.
func (s *search) mayRoundInterior() bool {
	c := s.last.interior
	return s.open() && c != nil && !c.proved && c.passes && c.shortfall == 0 && s.face == nil
}

// roundInterior rounds a point between the optimum and the interior one, which needs no further solve.
func (s *search) roundInterior() {
	optimum, inside := s.last.point, s.last.interior
	s.obstacle = s.exactly(func(e *expand.Expander) {
		system := s.system(e, s.frame, expand.Work(s.frame.Plan))
		x := s.between(optimum.x, inside.x, min(sharp/10*optimum.size()/math.Abs(inside.objective-optimum.objective), 1))
		s.accept(s.frame, system, system.Round(x), optimum.y)
	})
}

// allowance returns the objective that an exact solution may give up.
func (s *search) allowance() float64 {
	if c := cmp.Or(s.near, s.best, s.miss); c != nil {
		return sharp / 10 * min(c.size(), max(math.Abs(s.floor), 1))
	}
	return sharp / 10
}

// accept offers a rational solution of f's system, with the dual y if that is known. It
// fails if there is none.
func (s *search) accept(f *frame, system *prove.System, exact []*big.Rat, y []float64) {
	if exact == nil {
		rational.Fail("%w", system.Reason)
	}
	x, moves := make([]float64, len(exact)), make([]float64, len(exact))
	for k, value := range exact {
		b := ball.Rat(value)
		if x[k], moves[k] = b.Mid, b.Rad; math.IsInf(b.Mid, 0) {
			rational.Fail("the solution overflows")
		}
	}
	for _, c := range [...]*candidate{s.near, s.best, s.miss, s.last.point} {
		if y == nil && c != nil && c.frame == f {
			y = c.y
		}
	}
	if y == nil {
		y = slices.Repeat([]float64{math.NaN()}, len(f.Plan.B))
	}
	c := s.newCandidate(f, x, y)
	c.exact = exact
	c.prove(roundUp(system.Objective(exact)), moves)
	s.measure(c)
	s.offer(c)
}

// roundUp returns the least float64 that is not below x.
func roundUp(x *big.Rat) float64 {
	f, _ := x.Float64()
	if !math.IsInf(f, 0) && x.Cmp(new(big.Rat).SetFloat64(f)) > 0 {
		return math.Nextafter(f, math.Inf(1))
	}
	return f
}

// solvePrecisely solves a small SDP in high precision, from its exact data, and rounds
// that solution. It returns why it found none.
func (s *search) solvePrecisely(work int64) error {
	f := &s.home
	if preciseWork(f.Plan) > work {
		return errors.New("the program is too large to solve in high precision")
	}
	return s.exactly(func(e *expand.Expander) {
		system := s.system(e, f, 2*work)
		top := system.Precise(false)
		// Iterates that diverge rule out every point that float64 could have found.
		if (top.Outcome == precise.Infeasible || top.Outcome == precise.Diverged) && !s.feasible() {
			s.near = nil
			s.accuse(evidence{status: solverio.Infeasible, reason: func() string { return infeasible(f.Plan, f.conflict(nil)) }})
		}
		var y []float64
		if top.Outcome == precise.Converged && s.optimises() {
			if optimum := system.Precise(true); optimum.Outcome == precise.Converged || optimum.X != nil && s.against.status != solverio.Unbounded {
				for r := range f.Plan.B {
					multiplier, _ := optimum.Y[r].Float64()
					y = append(y, multiplier)
				}
				s.floor, _ = optimum.Bound.Float64()
				s.floor = math.Nextafter(s.floor, math.Inf(-1))
				if s.shown = s.floor; optimum.Outcome == precise.Converged && s.against.status == solverio.Unbounded {
					s.against = evidence{}
				}
			}
		}
		s.accept(f, system, system.Search(prove.PreciseOracle(system, top), nil, s.allowance()), y)
	})
}

// Proof is an exact solution that the certificate's checker has accepted.
type Proof struct {
	*prove.Found
	// Bound is the proved objective, rounded to its safe side, and Optimum that of Solve.
	Bound, Optimum float64
	// Answer holds the proved point, rounded.
	Answer Answer
}

// Prove solves the assembled SDP and makes its solution exact, under one budget. With no
// proof, it returns the answer of the solve, and why if that has a point. The error is
// that of ctx or of the solver.
func (e *Engine) Prove(ctx context.Context, set Settings) (_ *Proof, _ Answer, obstacle, err error) {
	set.Strict, set.Into = false, nil
	s := e.begin(set)
	defer s.end()
	if err := s.run(ctx); err != nil {
		return nil, Answer{}, nil, err
	}
	answer := s.answer()
	if s.against.proved || cmp.Or(s.best, s.near, s.miss) == nil {
		return nil, answer, nil, nil
	}
	c := s.makeExact()
	if err := cmp.Or(s.err, ctx.Err()); c == nil {
		return nil, answer, s.obstacle, err
	}
	p, proof := c.frame.Plan, new(Proof)
	obstacle = s.exactly(func(e *expand.Expander) {
		objective := s.system(e, c.frame, expand.Work(p)).Objective(c.exact)
		if proof.Found, err = prove.Certify(s.timed, prove.Input{Plan: p, Terms: c.frame.Terms, Exact: cmp.Or(c.frame.series, e)}, c.exact, objective); err != nil {
			rational.Fail("%w", err)
		}
		if proof.Bound, proof.Optimum = userObjective(p, roundUp(objective)), answer.Objective; math.IsNaN(proof.Optimum) {
			proof.Optimum = userObjective(p, c.objective)
		}
	})
	if obstacle != nil {
		return nil, answer, obstacle, ctx.Err()
	}
	proof.Answer = s.success(c)
	return proof, answer, nil, nil
}

// makeExact returns the best candidate that has a rational solution, and looks for one
// with all the effort that a proof is worth.
func (s *search) makeExact() *candidate {
	const work = prove.Effort * rational.DefaultWork
	c := s.best
	if s.certifying = true; c != nil && c.exact != nil {
		return c
	}
	// From here on, only exact points compete.
	if s.best, s.near = nil, cmp.Or(c, s.near); c != nil {
		s.obstacle = s.exactly(func(e *expand.Expander) {
			system := s.system(e, c.frame, work)
			s.accept(c.frame, system, system.Round(c.x), c.y)
		})
	}
	if s.best == nil {
		s.searchExactly(cmp.Or(s.near, s.miss).frame, work)
	}
	if s.best == nil {
		_ = s.solvePrecisely(prove.Effort * solveWork)
	}
	return s.best
}
