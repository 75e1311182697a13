package ipm

import (
	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// A warm start keeps the last iterate and its equilibration. That iterate lies at the edge of the cone,
// where no step could absorb the change of the data, so it first moves inside by about as much as the
// data have changed (Skajaa, Andersen and Ye, 2013).

const (
	// inward is that move, as a share of the change. Anything from 0.03 to 1 does about as well.
	inward = 0.2
	// farthest is the residual, beside the data, past which a cold start is as good.
	farthest = 0.25
	// warmIterations is what a warm start may spend before the cold one.
	warmIterations = 15
)

// resume solves from the last iterate. It returns nil if that leads to no verdict.
func (w *path) resume() *solverio.Solution {
	hadCost := w.NormC > 0
	w.Reload(w.problem)
	if w.UpdateResiduals(); hadCost != (w.NormC > 0) {
		return nil
	}
	change := dense.NormInf(w.Primal) / w.Tau
	if hadCost {
		change = max(change, dense.NormInf(w.Dual)/w.Tau)
	}
	if w.projected {
		change = 0 // The iterate is still well inside, and the last answer was a projection from it.
	}
	if !(change < farthest) {
		return nil
	}
	limit := w.settings.MaxIterations
	w.settings.MaxIterations = min(limit, warmIterations)
	w.forget()
	w.follow(w.MoveInside(w.Tau*max(inward*change, 1e-9)), false)
	switch w.settings.MaxIterations = limit; {
	case w.isSolved(true):
		return stop{}.give(&w.point, solverio.Solved)
	case w.rayError <= rayAim && conic.RayError(w.problem, &w.ray, w.work) <= rayLimit:
		return &w.ray
	}
	return nil
}
