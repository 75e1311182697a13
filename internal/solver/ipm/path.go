package ipm

import (
	"math"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/newton"
	"github.com/sosgen/sosgen/solverio"
)

// A path follows the central path of one problem, and keeps the best that it has seen.
type path struct {
	*newton.System
	la *dense.Context

	problem  *solverio.Problem
	settings conic.Settings
	progress func(Iteration)
	started  time.Time

	iterations int
	// point and ray are the best of each, as given, and have the errors pointError and rayError.
	point, ray           solverio.Solution
	pointError, rayError float64
	// rough is set if rounding errors spoilt the last direction.
	rough bool
	// resumable is set if the iterate led to the last solution, and projected if a projection did that.
	resumable, projected bool
	// extendedWork counts the multiplications in double-double arithmetic.
	extendedWork float64

	fitted   solverio.Solution // the outcome in fitted units, while the given ones are tried
	savedRay []float64         // kept while feasibility is checked
	// work has the length of a Solution's X, and u and res that of the reduced system.
	work, u, res []float64
}

// follow follows the central path from the iterate, if that is inside the cone, and returns why it
// stopped. With persist set, it may use double-double arithmetic though a ray is in sight.
func (w *path) follow(inside, persist bool) stop {
	tolerance, watch, step := w.settings.Tolerance, newWatch(), 0.0
	w.rough, w.projected = false, false
	w.Use(0)
	for ; inside; inside = step > 0 {
		now, before := w.measure(step), w.pointError
		w.keep(&now)
		switch {
		case w.finished() || watch.stalled(&now, w.pointError <= tolerance):
			if w.settings.Feasible && w.pointError < before && w.pointError <= tolerance {
				w.projectOptimum(&now)
			}
			return stalled
		case w.costly() && watch.slow(w.pointError/before) && w.maySettle():
			return slow
		case w.iterations >= w.settings.MaxIterations:
			return outOfIterations
		}
		w.iterations++
		if w.Factor(); w.project(&now) {
			w.projected = true
			break
		}
		step = w.step(w.topLevel(&now, persist))
		if w.rough && w.pointError <= tolerance {
			break // The step may have traded a small residual for a slightly smaller gap.
		}
	}
	if w.la.Canceled() {
		return outOfTime
	}
	return stalled
}

// These bound the residual of the Newton system, as a share of the iterate's own.
const (
	roughAccuracy  = 1    // for the predictor
	fineAccuracy   = 1e-2 // for the corrector
	spoiltAccuracy = 0.1  // past which the method has failed
)

// step takes one predictor-corrector step from a factored iterate and returns its length,
// which is zero if no step is possible. It answers rounding errors with a more accurate
// method, up to the given level.
func (w *path) step(top int) float64 {
	w.Predict(roughAccuracy)
	shortfall := 1 - min(1, w.MaxStep())
	w.rough = !(w.Correct(shortfall*shortfall, fineAccuracy) <= spoiltAccuracy)
	plans, level := w.Methods()
	if w.rough && level < top && !w.la.Canceled() {
		w.Use(level + 1)
		w.Factor()
		return w.step(top)
	}
	if w.Extended() {
		w.extendedWork += plans[level].Flops
	}

	// A short step is a sign of poor centring, so it stops further from the boundary.
	const cautious, bold, retreat, shortest = 0.7, 0.29, 0.7, 1e-4
	limit := w.MaxStep()
	for alpha := min(1, (cautious+bold*min(1, limit))*limit); alpha > shortest && !w.la.Canceled(); alpha *= retreat {
		if w.Move(alpha) {
			return alpha
		}
	}
	return 0
}

// extendedAllowance is the work in double-double arithmetic, about a tenth of a second,
// after which it has to earn its cost.
const extendedAllowance = 2e8

// finished reports whether the best point or ray is worth no further iteration.
func (w *path) finished() bool {
	tolerance := w.settings.Tolerance
	return w.pointError <= 0.1*tolerance || w.pointError <= tolerance && w.costly() ||
		w.rayError <= rayAim || w.rayError <= 0.01*rayLimit && w.rough
}

// costly reports whether double-double arithmetic is in use and past its allowance.
func (w *path) costly() bool { return w.Extended() && w.extendedWork > extendedAllowance }

// maySettle reports whether the best point is of some use, though not about to
// meet the tolerance, and the caller has asked for no more than the default.
func (w *path) maySettle() bool {
	tolerance := w.settings.Tolerance
	return tolerance >= conic.DefaultTolerance && 5*tolerance < w.pointError && w.pointError <= nearSolution
}

// topLevel returns the most accurate method that the next step may turn to.
func (w *path) topLevel(now *quality, persist bool) int {
	plans, level := w.Methods()
	top := len(plans) - 1
	switch last := &plans[top]; {
	case w.pointError <= w.settings.Tolerance:
		return level
	case last.Extended && last.Flops > extendedAllowance/10 && !persist && now.margin > rayLimit && min(now.infeasible, now.unbounded) < nearSolution:
		return top - 1 // A ray in sight needs less accuracy than a solution.
	}
	return top
}

// An origin is a central point with X = I and Z = slack·I.
type origin struct{ slack, tau float64 }

// origins returns the starts of the first attempt and of the second.
//
// A large Z makes the primal residual small beside the gap. That straightens the
// path when no X is strictly feasible, but costs a few iterations and as many
// digits of X. Problems with large or many matrices are the ones that gain.
func (w *path) origins() [2]origin {
	const far = 1 << 14
	if w.NormC == 0 {
		// Z has no scale of its own, so it is X/τ that varies.
		return [2]origin{{1, 1}, {1, 1.0 / far}}
	}
	order, count := 0.0, float64(len(w.Blocks))
	for _, n := range w.Cone.PSD {
		order = max(order, float64(n))
	}
	// These powers of the order and of the count were fitted to sum-of-squares programs and SDPLIB.
	first := conic.PowerOfTwo(max(1, min(1<<20, math.Pow(order/5.5, 4)), min(256, count*count/16)))
	if first > 100 {
		return [2]origin{{first, 1}, {1, 1}}
	}
	return [2]origin{{first, 1}, {far, 1}}
}
