package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/kernel"
	"github.com/sosgen/sosgen/solverio"
)

// A trial is one solve of the model, judged.
type trial struct {
	tight  bool
	status solverio.Status
	// stop and note are the solver's reason for stopping short.
	stop solverio.Stop
	note string
	// point is the solver's, if it has one. y is its dual or its ray, unscaled.
	point *candidate
	y     []float64
	// interior is a point well inside the cone that the solver passed on its way, if point is not proved.
	interior *candidate
	// ray is set if the solver has called the model infeasible or unbounded.
	ray bool
	// belied is set if the solver's answer is nowhere near what its status says.
	belied bool
}

// problem returns the scaled SDP on the present face.
func (s *search) problem() *solverio.Problem {
	if s.face != nil {
		return &s.face.problem
	}
	return &s.frame.Problem
}

// setView makes the problem that the solver gets, and returns the factor on its
// objective. Solvers measure their gap against max(1, |objective|), so a small
// objective is scaled up.
func (s *search) setView() (factor float64) {
	const largest = 16
	p, v := s.problem(), &s.view
	v.At, v.Cone, v.C, v.B, factor = p.At, p.Cone, append(v.C[:0], p.C...), append(v.B[:0], p.B...), 1
	if size := floats.Norm(p.C, math.Inf(1)); size > 0 {
		exp := math.Ilogb(size)
		factor = math.Ldexp(1, min(min(max(exp, 0), largest)-exp, 2*kernel.MaxExp))
	}
	if floats.Scale(factor, v.C); s.anyPoint {
		clear(v.C)
	}
	for column := range layout.Cone(p.Cone).Leaders() {
		if s.penalty == 0 {
			break
		} else if column >= p.Cone.Free {
			v.C[column] += s.penalty * factor
		}
	}
	if v.Offset = p.Offset * factor; math.IsInf(v.Offset, 0) {
		v.Offset = 0
	}
	if s.Margin > 0 {
		p.At.MulTransVec(v.B, s.addMargin(s.scratch(0, len(p.C))))
		floats.SubTo(v.B, p.B, v.B)
	}
	return factor
}

// addMargin adds the margin to each diagonal of x, a point of the scaled problem.
func (s *search) addMargin(x []float64) []float64 {
	if cone := layout.Cone(s.problem().Cone); s.Margin > 0 {
		for column := range cone.Leaders() {
			if column >= cone.Free {
				x[column] += s.Margin
			}
		}
	}
	return x
}

// pointOf returns the point of sol, or nil if it has none for p.
func pointOf(sol *solverio.Solution, p *solverio.Problem) []float64 {
	if sol == nil || sol.Status != solverio.Solved && sol.Status != solverio.Inaccurate || len(sol.X) != len(p.C) || len(sol.Y) != len(p.B) {
		return nil
	}
	if sum := floats.Sum(sol.X) + floats.Sum(sol.Y); sum-sum != 0 {
		return nil
	}
	return sol.X
}

// unscaled returns a point of the view as one of the frame's plan.
func (s *search) unscaled(x []float64) []float64 {
	if s.Margin > 0 {
		x = s.addMargin(append(s.scratch(0, len(x))[:0], x...))
	}
	return s.frame.Unscale(s.lift(x))
}

// solve solves the model in the present frame and face, and judges the answer.
func (s *search) solve(tight bool) {
	if s.findContradiction() {
		s.last = trial{status: solverio.Infeasible, ray: !s.isGuess()}
		return
	}
	optimises, factor := s.optimises(), s.setView()
	faint := faintCost * floats.Norm(s.view.C, math.Inf(1))
	tight = tight || !optimises || slices.ContainsFunc(s.view.C, func(c float64) bool { return c != 0 && math.Abs(c) < faint })
	sol := s.callReduced(&s.view, tight)
	if sol == nil {
		return
	}
	t := trial{tight: tight, status: sol.Status, stop: sol.Stop, note: sol.Reason}
	switch x := pointOf(sol, &s.view); {
	case sol.Status == solverio.Infeasible && len(sol.Y) == len(s.view.B) && s.isMoot(sol.Y):
		t.note = "it calls the model infeasible, by less than rounding"
	case sol.Status == solverio.Infeasible && len(sol.Y) == len(s.view.B):
		t.ray, t.y, t.belied = true, s.frame.UnscaleDual(s.liftDual(sol.Y)), !s.nearlyRefutes(sol)
		s.judgeInfeasible(sol.Y)
	case sol.Status == solverio.Unbounded && len(sol.X) == len(s.view.C):
		t.ray, t.belied = true, !s.nearlyEscapes(sol)
		s.judgeUnbounded(sol.X)
	case sol.Status == solverio.Infeasible || sol.Status == solverio.Unbounded:
		t.ray, t.belied = true, true
	case sol.Status == solverio.Solved && (x == nil || !s.nearlySolves(sol)):
		t.belied = true
	case x != nil:
		t.y = s.frame.UnscaleDual(s.liftDual(sol.Y))
		floats.Scale(1/factor, t.y)
		t.point = s.judge(s.unscaled(x), t.y)
		t.point.heldBack = s.Margin > 0 && sol.Status == solverio.Solved
		if optimises && s.penalty == 0 {
			bound := s.dualBound(x, sol.Y, factor)
			if sol.Status != solverio.Solved {
				bound -= growthAllowance * sol.Gap * max(math.Abs(bound), 1/factor)
			}
			s.raiseFloor(bound)
		}
		if s.offer(t.point); !t.point.proved && s.Margin == 0 && len(sol.Interior) == len(x) {
			if t.interior = s.judge(s.unscaled(sol.Interior), t.y); t.interior.proved {
				s.blend(t.point, t.interior)
			}
		}
	}
	s.last = t
}

// raiseFloor records a lower bound on the objective, which may be NaN.
func (s *search) raiseFloor(bound float64) {
	// A guessed face may have cut off the optimum, so it can only refine the whole SDP's bound.
	if len(s.zero) > 0 && !math.IsInf(s.floor, -1) && bound-s.floor > faceShare*max(math.Abs(bound), 1) {
		return
	}
	if bound > s.floor && !(s.feasible() && s.best.objective < bound-sharp*s.best.size()) {
		s.floor = bound
	}
}
