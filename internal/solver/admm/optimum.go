package admm

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// minimise solves a problem with an objective, by Douglas–Rachford splitting. When there is no
// solution, r tends to the shortest vector between the two sets, which is a ray (Banjac, Goulart,
// Stellato and Boyd, 2019).
func (s *splitting) minimise() *solverio.Solution {
	if !s.warm {
		clear(s.w)
		s.polish(s.w)
		s.sigma, s.margin = cmp.Or(s.norm(s.w), 1)/math.Sqrt(dense.Dot(s.c, s.c)), 0
		clear(s.w)
	}
	var progress trend
	firstMet, nextBalance, feasible := 0, period, s.warm
	for {
		if s.split(); !s.due() {
			s.mixer.step(s.w, s.r)
			continue
		}
		sol, worst := s.look(s.x, true)
		stalled := progress.stalled(worst, s.steps)
		switch slow := s.steps-progress.steps >= patience/2; {
		case worst <= s.set.Tolerance:
			if inside := s.insideOptimum(); inside != nil {
				return solved(inside)
			}
			// There may be no inside.
			if firstMet = cmp.Or(firstMet, s.steps); !s.set.Feasible || s.steps >= 2*firstMet || s.halted() {
				return solved(sol)
			}
		case s.halted():
			return s.stopped(sol)
		case slow && !feasible && sol.PrimalResidual > nearlyFeasible:
			if sol := s.findPoint(false); sol != nil && sol.Status != solverio.Solved {
				return sol
			}
			feasible, progress.steps = true, s.steps
			s.mixer.reset()
			continue
		case slow:
			if ray := s.data.Unbounded(s.scaled, floats.MulTo(s.work, s.r, s.unit), rayLimit/100); ray != nil {
				return ray
			} else if stalled {
				return s.stopped(sol)
			}
		}
		if s.steps >= nextBalance {
			// Changes become rarer, so that the iteration can converge between them.
			nextBalance = s.steps + max(period, s.steps/8)
			if s.fitMargin(sol, worst); s.balance() {
				continue
			}
		}
		s.mixer.step(s.w, s.r)
	}
}

// split makes one step's two projections, and sets x, y, v and r.
func (s *splitting) split() {
	s.cone.project(s.x, s.w, s.margin, false, looseness*math.Sqrt(dense.Dot(s.r, s.r)))
	for k, x := range s.x {
		s.v[k] = 2*x - s.w[k] - s.sigma*s.c[k]
	}
	s.ontoEqualities(s.v, s.y, accuracy)
	floats.SubTo(s.r, s.v, s.x)
	s.steps++
}

// insideOptimum returns the point on the equalities, if the caller wants one, and it is inside
// the cone and within the tolerance.
func (s *splitting) insideOptimum() *solverio.Solution {
	if !s.set.Feasible || !s.cone.contains(s.v, s.margin/100) {
		return nil
	}
	s.polish(s.v)
	if sol, worst := s.solution(s.v, true); worst <= s.set.Tolerance {
		return sol
	}
	return nil
}

// fitMargin sets the widest margin that costs the objective half of the tolerance, if the caller
// wants a feasible point. That cost is the margin times the trace of the dual slack. Near the end
// the margin stays, since a change would undo the convergence.
func (s *splitting) fitMargin(sol *solverio.Solution, worst float64) {
	const near = 100
	trace := (s.cone.trace(s.x) - s.cone.trace(s.w)) / s.sigma * s.data.PrimalUnit * s.data.DualUnit
	if s.set.Feasible && trace > 0 && (worst > near*s.set.Tolerance || s.margin == 0) {
		size := max(1, min(math.Abs(sol.Primal), math.Abs(sol.Primal-s.given.Offset)))
		s.margin = s.set.Tolerance * min(size/2/trace, 1)
	}
}

// balance changes sigma if one residual is far above the other, and reports whether it has.
// The part of r across the equalities is the primal residual, and that along them sigma times the dual one.
func (s *splitting) balance() bool {
	const uneven, most = 3, 10
	copy(s.work, s.x)
	clear(s.spare)
	s.ontoEqualities(s.work, s.spare, accuracy)
	across, along := floats.Distance(s.work, s.x, 2), floats.Distance(s.work, s.v, 2)
	ratio := (along / floats.Distance(s.x, s.w, 2)) / (across / s.norm(s.x))
	if math.IsNaN(ratio) || ratio < uneven && ratio > 1.0/uneven {
		return false
	}
	factor := min(max(math.Sqrt(ratio), 1.0/most), most)
	for k, x := range s.x {
		s.w[k] = x + factor*(s.w[k]-x)
	}
	dense.Scale(factor, s.y)
	s.sigma *= factor
	s.mixer.reset()
	return true
}
