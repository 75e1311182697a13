package ipm

import (
	"math"
	"time"

	"github.com/sosgen/sosgen/solverio"
)

const (
	// A certificate with the error e rules out equilibrated points smaller than
	// 1/e. One within rayAim ends the solve. One within rayLimit counts only if
	// progress ends with no point within nearSolution.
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
			copy(sol.X, w.saved)
			clear(sol.Y)
			clear(sol.Z)
			conclude(sol, solverio.Unbounded, residual)
		}
	}
	sol.Iterations = w.iterations
	return sol
}

// decide finds the status of p, with its objective or without.
func (w *work) decide(p *solverio.Problem, set settings, objective bool) *solverio.Solution {
	w.load(p, objective)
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
// digits of X. Large matrices are the ones that gain.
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
	first := powerOfTwo(max(1, min(2e6, math.Pow(order/5.5, 4))))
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
		if w.pointError <= 0.1*set.tolerance || w.rayError <= rayAim || w.rough && w.rayError <= 0.1*rayLimit || watch.stalled(&now, w.pointError <= set.tolerance) {
			break
		}
		if m := &w.methods[w.level]; m.wide {
			if w.wideWork += m.flops; w.wideWork > wideAllowance {
				if w.pointError <= set.tolerance {
					break
				}
				if watch.slow(w.pointError/before) && set.tolerance >= defaultTolerance && 5*set.tolerance < w.pointError && w.pointError <= nearSolution {
					return reasonSlow
				}
			}
		}
		if w.iterations >= set.iterations {
			return reasonIterations
		}
		w.iterations++
		w.factor()
		if w.project(&now, set.tolerance) {
			break
		}
		top := len(w.methods) - 1
		switch last := &w.methods[top]; {
		case w.pointError <= set.tolerance:
			top = w.level
		case last.wide && last.flops > wideAllowance/10 && !persist && now.firm && min(now.infeasible, now.unbounded) < nearSolution:
			top-- // A ray in sight needs less accuracy than a solution.
		}
		step = w.iterate(top)
	}
	if w.la.Canceled() {
		return reasonTime
	}
	return reasonStalled
}

// keep stores the iterate if it is the best point or the best ray so far.
func (w *work) keep(now *quality) {
	if now.worst < w.pointError {
		w.pointError = now.worst
		w.storePrimal(&w.point, w.primalUnit/w.tau)
		w.storeDual(&w.point, w.dualUnit/w.tau)
	}
	switch e := min(now.infeasible, now.unbounded); {
	case e >= w.rayError || e > rayLimit || e > rayAim && !now.firm:
	case e == now.infeasible:
		w.storeInfeasible(e)
	default:
		w.storeUnbounded(e)
	}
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
