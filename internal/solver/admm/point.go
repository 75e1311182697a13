package admm

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// The margin of a descent starts wide, since that gets inside soonest if the set is so wide. It
// narrows each time that the two sets are seen not to meet. Both are shares of the largest entry.
const widestMargin, narrowestMargin = 0.1, 1e-9

// The sets are taken not to meet when the gradient is a share of their distance. That share starts
// hasty and halves at each narrowing, down to sure: a set that lies far off has a gentle slope too.
const hasty, sure = 0.1, 0.01

// findPoint solves the problem with no objective. It ends at the first point that is inside the
// cone. Unless it is to persist, it also ends at one that is merely near, with a nil Solution.
func (s *splitting) findPoint(persist bool) *solverio.Solution {
	d := s.newDescent(false, func(v []float64) { s.ontoEqualities(v, s.y, accuracy) })
	s.polish(d.w)
	size, share := cmp.Or(dense.NormInf(d.w[s.cone.Free:]), 1), hasty
	if persist {
		d.margin = widestMargin * size
	}
	if s.warm {
		copy(d.w, s.x)
		s.polish(d.w)
		d.margin = s.margin
	}
	// A ray that was sought in vain is sought again only from a much better start.
	rayShare, progress := sure, trend{steps: s.steps}
	for d.restart(); ; d.step() {
		if d.inside() {
			if s.polish(d.v); s.cone.contains(d.v, d.margin/200) {
				if sol, worst := s.solution(d.v, false); worst <= s.set.Tolerance {
					s.margin = d.margin
					copy(s.x, d.v)
					return solved(sol)
				}
			}
		}
		stalled := progress.stalled(math.Sqrt(d.f), s.steps)
		if s.due() || stalled {
			switch sol, worst := s.look(d.x, false); {
			case !persist && (worst <= nearlyFeasible || stalled):
				return nil
			case worst <= s.set.Tolerance && (d.margin <= narrowestMargin*size || !s.set.Feasible || stalled):
				return solved(sol)
			case s.halted() || stalled:
				return s.stopped(sol)
			}
		}
		if widest := d.widest(); d.slope() < rayShare && widest < -d.margin {
			rayShare, progress = rayShare/100, trend{steps: s.steps}
			if sol := s.seekRay(floats.SubTo(d.v, d.x, d.w)); sol != nil {
				return sol
			}
			d.restart()
		} else if d.slope() < share && d.margin > narrowestMargin*size {
			d.margin, share = max(widest/2, d.margin/10), max(share/2, sure)
			d.restart()
		}
	}
}

// nearlyFeasible is the residual at which a point is near enough to rule out a ray.
const nearlyFeasible = 1e-5

// A ray with the error e rules out equilibrated points smaller than 1/e. One within rayAim ends
// the search for it. When progress ends, one within rayLimit counts, and one within rayHint is reported.
const rayAim, rayLimit, rayHint = 1e-11, 1e-8, 1e-5

// seekRay returns the verdict infeasible, a failure that says how nearly so it is, or nil. It
// descends from the near ray z, between the dual cone and the −Aᵀy with bᵀy = 1. The margin makes
// it end inside the cone if it can, where a ray can be verified.
func (s *splitting) seekRay(z []float64) *solverio.Solution {
	b := s.scaled.B
	var y, towards, multipliers []float64
	dense.Allocate(len(b), &y, &towards, &multipliers)
	for range 2 {
		s.affine.solve(towards, b, exact)
	}
	d := s.newDescent(true, func(z []float64) {
		s.affine.rows.MulTransVec(s.side, z)
		dense.Scale(-1, s.side)
		s.affine.solve(multipliers, s.side, accuracy)
		floats.AddScaledTo(y, multipliers, (1-dense.Dot(b, multipliers))/dense.Dot(b, towards), towards)
		clear(z)
		s.affine.addAty(z, -1, y)
	})
	dense.ScaleTo(d.w, 1/dense.Dot(z, z), z)
	d.onto(d.w)
	size, progress := dense.NormInf(d.w), trend{steps: s.steps}
	d.margin = widestMargin / 10 * size
	for d.restart(); !s.halted(); d.step() {
		miss := floats.Distance(d.v, d.x, 2)
		if miss < rayAim || dense.NormInf(d.v[:s.cone.Free]) < rayAim && d.inside() {
			if sol := s.data.Infeasible(s.scaled, y, rayAim); sol != nil {
				return sol
			}
		}
		if progress.stalled(miss, s.steps) {
			if sol := s.data.Infeasible(s.scaled, y, rayLimit); sol != nil || !(miss < rayHint) {
				return sol
			}
			return s.failure(solverio.Stalled, fmt.Sprintf("the problem looks infeasible, since any solution is %.0e times the size of its data, but the method cannot show it", 1/miss))
		}
		if d.slope() < hasty && d.margin > 0 {
			if d.margin = max(d.widest()/2, d.margin/30); d.margin < 100*narrowestMargin*size {
				d.margin = 0
			}
			d.restart()
		}
	}
	return nil
}
