package ipm

import (
	"math"
	"time"

	"github.com/sosgen/sosgen/solverio"
)

const (
	// A certificate with the error e rules out equilibrated points smaller than
	// 1/e. One within rayAim ends the solve. One within rayLimit counts only if
	// rounding errors explain e, and progress ends with no point within nearSolution.
	rayAim       = 1e-12
	rayLimit     = 1e-8
	nearSolution = 1e-4
	// retryAbove is the error above which a second start is worth its time.
	retryAbove = 1e-9
	// wideAllowance is the work in wide arithmetic, about a tenth of a second,
	// after which it has to earn its cost.
	wideAllowance = 2e8
)

const (
	reasonTime       = "the time limit was reached"
	reasonIterations = "the iteration limit was reached"
	reasonStalled    = "rounding errors stopped progress; the problem may have no interior, or be on the edge of feasibility"
	reasonSlow       = "progress was too slow for its cost; the problem may have no interior. A tolerance below the default makes the solver persist"
	reasonRayOnly    = "the dual is infeasible; the constraints were found neither feasible nor infeasible"
	reasonRange      = "the data overflow the range of float64; rescale the problem"
)

// solve returns a solution that w owns.
func (w *work) solve(p *solverio.Problem, set settings) *solverio.Solution {
	w.iterations = 0
	sol := w.decide(p, set, true)
	if sol.Status == solverio.Unbounded {
		// A ray shows only that the dual is infeasible. The primal may be too.
		copy(w.saved, sol.X)
		residual := sol.PrimalResidual
		if sol = w.decide(p, set, false); sol.Status != solverio.Infeasible {
			feasible := sol.Status == solverio.Solved
			copy(sol.X, w.saved)
			clear(sol.Y)
			clear(sol.Z)
			if conclude(sol, solverio.Unbounded, residual); !feasible {
				sol.Reason = reasonRayOnly
			}
		}
	}
	sol.Iterations, sol.Stop = w.iterations, stopOf(sol)
	return sol
}

func stopOf(sol *solverio.Solution) solverio.Stop {
	switch {
	case sol.Status != solverio.Inaccurate && sol.Status != solverio.Unsolved:
		return solverio.NoStop
	case sol.Reason == reasonTime:
		return solverio.TimeLimit
	case sol.Reason == reasonIterations:
		return solverio.IterationLimit
	}
	return solverio.Stalled
}

// examine finds the status of the loaded problem.
func (w *work) examine(p *solverio.Problem, set settings, objective bool) *solverio.Solution {
	if w.trivialRay() {
		return &w.ray
	}
	w.pointError, w.rayError, w.wideWork = math.Inf(1), math.Inf(1), 0
	var reason string
	for attempt, at := range w.origins() {
		reason = w.follow(p, set, at, attempt > 0)
		if reason != reasonStalled || w.pointError <= max(set.tolerance, retryAbove) || w.rayError <= rayLimit {
			break
		}
	}

	sol := &w.point
	switch {
	case w.pointError <= set.tolerance && (!objective || w.verify(p) <= set.tolerance):
		sol.Status, sol.Reason = solverio.Solved, ""
	case w.rayError <= rayAim, w.rayError <= rayLimit && reason == reasonStalled && w.pointError > nearSolution:
		return &w.ray
	case finite(w.pointError) && finite(w.verify(p)):
		sol.Status, sol.Reason = solverio.Inaccurate, reason
	default:
		clear(sol.X)
		clear(sol.Y)
		clear(sol.Z)
		conclude(sol, solverio.Unsolved, math.NaN())
		if sol.Reason = reason; reason == reasonStalled {
			sol.Reason = reasonRange
		}
	}
	return sol
}

// origins returns the starts of the first attempt and of the second.
//
// A large Z makes the primal residual small beside the gap. That straightens the
// path when no X is strictly feasible, but costs a few iterations and as many
// digits of X. Problems with large or many matrices are the ones that gain.
func (w *work) origins() [2]origin {
	const far = 1 << 14
	if w.normC == 0 {
		// Z has no scale of its own, so it is X/τ that varies.
		return [2]origin{{1, 1}, {1, 1.0 / far}}
	}
	var order float64
	for _, b := range w.blocks {
		order = max(order, float64(b.n))
	}
	count := float64(len(w.blocks))
	first := powerOfTwo(max(1, min(1<<20, math.Pow(order/5.5, 4)), min(256, count*count/16)))
	if first > 100 {
		return [2]origin{{first, 1}, {1, 1}}
	}
	return [2]origin{{first, 1}, {far, 1}}
}

// follow follows the central path from one start, keeps the best point and ray,
// and returns why it stopped.
func (w *work) follow(p *solverio.Problem, set settings, at origin, persist bool) (reason string) {
	watch := newWatch()
	var step float64
	for ok := w.start(at); ok; ok = step > 0 {
		w.residuals()
		now := w.measure(p.Offset)
		if set.progress != nil {
			now.Number, now.Step, now.Elapsed = w.iterations, step, time.Since(set.start)
			set.progress(now.Iteration)
		}
		before := w.pointError
		w.keep(&now)
		if w.finished(set.tolerance) || watch.stalled(&now, w.pointError <= set.tolerance) {
			if set.feasible && w.pointError < before && w.pointError <= set.tolerance {
				w.projectOptimum(&now, set.tolerance)
			}
			break
		}
		if w.costly() && watch.slow(w.pointError/before) && w.maySettle(set.tolerance) {
			return reasonSlow
		}
		if w.iterations >= set.iterations {
			return reasonIterations
		}
		w.iterations++
		w.factor()
		if w.project(&now, set.tolerance) {
			break
		}
		step = w.iterate(w.topLevel(&now, set.tolerance, persist))
		if w.rough && w.pointError <= set.tolerance {
			break // The step may have traded a small residual for a slightly smaller gap.
		}
		if m := &w.methods[w.level]; m.wide {
			w.wideWork += m.flops
		}
	}
	if w.la.Canceled() {
		return reasonTime
	}
	return reasonStalled
}

// finished reports whether the best point or ray is worth no further iteration.
func (w *work) finished(tolerance float64) bool {
	return w.pointError <= 0.1*tolerance || w.pointError <= tolerance && w.costly() ||
		w.rayError <= rayAim || w.rayError <= 0.01*rayLimit && w.rough
}

// costly reports whether wide arithmetic is in use and past its allowance.
func (w *work) costly() bool { return w.methods[w.level].wide && w.wideWork > wideAllowance }

// maySettle reports whether the best point is of some use, though not about to
// meet the tolerance, and the caller has asked for no more than the default.
func (w *work) maySettle(tolerance float64) bool {
	return tolerance >= defaultTolerance && 5*tolerance < w.pointError && w.pointError <= nearSolution
}

// topLevel returns the most accurate method that the next step may turn to.
func (w *work) topLevel(now *quality, tolerance float64, persist bool) int {
	top := len(w.methods) - 1
	switch last := &w.methods[top]; {
	case w.pointError <= tolerance:
		return w.level
	case last.wide && last.flops > wideAllowance/10 && !persist && now.margin > rayLimit && min(now.infeasible, now.unbounded) < nearSolution:
		return top - 1 // A ray in sight needs less accuracy than a solution.
	}
	return top
}

// keep stores the iterate if it is the best point or the best ray so far.
func (w *work) keep(now *quality) {
	if now.worst < w.pointError {
		w.pointError = now.worst
		w.storePrimal(&w.point, w.primalUnit/w.tau)
		w.storeDual(&w.point, w.dualUnit/w.tau)
	}
	switch e := min(now.infeasible, now.unbounded); {
	case e >= w.rayError || !w.credible(now, e):
	case e == now.infeasible:
		w.storeInfeasible(e)
	default:
		w.storeUnbounded(e)
	}
}

// credible reports whether the iterate, with the error e as a certificate, is
// one. A huge solution looks like a ray too, but its error is real, or else is
// hidden by the rounding of a nearly singular matrix.
func (w *work) credible(now *quality, e float64) bool {
	if now.margin > 10*rayLimit {
		noise := 1e-13
		if w.dependent {
			noise *= 30 // The proximal terms add to it.
		}
		return e <= rayAim || e <= rayLimit && e*now.margin <= noise || w.rough && e <= 0.1*rayLimit
	}
	if !(e <= rayAim) {
		return false
	}
	for _, b := range w.blocks {
		l := b.lx
		if e == now.infeasible {
			l = b.lz
		}
		for i := range b.n {
			if row := l.Row(i)[:i+1]; row[i] < 1e-6*normInf(row) {
				return false
			}
		}
	}
	return true
}

// trivialRay looks for an empty row with a right side, or an unused free
// variable with a cost, and stores the certificate.
func (w *work) trivialRay() bool {
	for i, b := range w.b {
		if b != 0 && normInf(w.val[w.ptr[i]:w.ptr[i+1]]) == 0 {
			clear(w.y)
			clear(w.z)
			w.y[i] = math.Copysign(1, b)
			w.storeInfeasible(0)
			return true
		}
	}
	for k, c := range w.c[:w.free] {
		if _, values := w.column(k); c != 0 && normInf(values) == 0 {
			clear(w.ray.X)
			w.ray.X[k] = -w.colScale[k] / (c * w.dualUnit)
			conclude(&w.ray, solverio.Unbounded, 0)
			return true
		}
	}
	return false
}
