package ipm

import (
	"math"
	"time"

	"github.com/sosgen/sosgen/internal/dense"
	"github.com/sosgen/sosgen/solverio"
)

const (
	// A certificate with the error e rules out equilibrated points smaller than
	// 1/e. One within rayAim ends the solve. One within rayLimit counts only if
	// the solve ends with no sign of a solution.
	rayAim   = 1e-13
	rayLimit = 1e-9
	// patience is the number of iterations allowed without progress.
	patience = 6
)

const (
	reasonTime       = "the time limit was reached"
	reasonIterations = "the iteration limit was reached"
	reasonStalled    = "rounding errors stopped progress; the problem may have no interior, or be on the edge of feasibility"
	reasonRange      = "the data overflow the range of float64; rescale the problem"
)

// solve fills in w.sol.
func (w *work) solve(p *solverio.Problem, set settings) *solverio.Solution {
	sol := &w.sol
	sol.Iterations = 0
	w.run(p, set, true)
	if sol.Status == solverio.Unbounded {
		// A ray shows only that the dual is infeasible. The primal may be too.
		copy(w.ray, sol.X)
		residual := sol.PrimalResidual
		w.run(p, set, false)
		if sol.Status != solverio.Infeasible {
			copy(sol.X, w.ray)
			clear(sol.Y)
			clear(sol.Z)
			w.conclude(solverio.Unbounded, residual)
		}
	}
	return sol
}

// run follows the central path, with the objective or without.
func (w *work) run(p *solverio.Problem, set settings, objective bool) {
	sol := &w.sol
	w.load(p, objective)
	if w.trivialRay() {
		return
	}
	var (
		best     = math.Inf(1) // the error of the point in sol
		marks    = [3]float64{best, best, best}
		idle     int
		alpha    float64
		reason   = reasonStalled
		now      quality
		measured bool
	)
	for ok := w.start(); ok; ok = alpha > 0 {
		w.residuals()
		now, measured = w.measure(p.Offset), true
		if set.progress != nil {
			now.Number, now.Step, now.Elapsed = sol.Iterations, alpha, time.Since(set.start)
			set.progress(now.Iteration)
		}
		if now.worst < best {
			best = now.worst
			w.storePrimal(w.primalUnit / w.tau)
			w.storeDual(w.dualUnit / w.tau)
		}
		if best <= 0.1*set.tolerance || min(now.infeasible, now.unbounded) <= rayAim {
			break
		}
		idle++
		for i, e := range [3]float64{now.worst, now.infeasible, now.unbounded} {
			if e < 0.9*marks[i] {
				marks[i], idle = e, 0
			}
		}
		if idle >= 3*patience || idle >= patience && w.compl < 1e-10 || idle >= 2 && best <= set.tolerance {
			break
		}
		if sol.Iterations >= set.iterations {
			reason = reasonIterations
			break
		}
		alpha = w.iterate()
		sol.Iterations++
	}
	if w.la.Canceled() {
		reason, measured = reasonTime, false
	}

	limit := rayAim
	if reason == reasonStalled {
		limit = rayLimit
	}
	switch {
	case best <= set.tolerance && w.verify(p) <= set.tolerance:
		sol.Status, sol.Reason = solverio.Solved, ""
	case measured && now.infeasible <= limit:
		w.storeInfeasible(now.infeasible)
	case measured && now.unbounded <= limit:
		w.storeUnbounded(now.unbounded)
	case finite(best):
		w.verify(p)
		sol.Status, sol.Reason = solverio.Inaccurate, reason
	default:
		clear(sol.X)
		clear(sol.Y)
		clear(sol.Z)
		w.conclude(solverio.Unsolved, math.NaN())
		if sol.Reason = reason; reason == reasonStalled {
			sol.Reason = reasonRange
		}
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
		used := c == 0
		for _, e := range w.scalarPos[w.scalarPtr[k]:w.scalarPtr[k+1]] {
			used = used || w.val[e] != 0
		}
		if !used {
			clear(w.sol.X)
			w.sol.X[k] = -w.colScale[k] / (c * w.dualUnit)
			w.conclude(solverio.Unbounded, 0)
			return true
		}
	}
	return false
}

// quality is how near an iterate is to each of the three ends.
type quality struct {
	Iteration
	worst                 float64 // error as a solution, scaled or not
	infeasible, unbounded float64 // errors as a certificate
}

func (w *work) measure(offset float64) quality {
	tau := w.tau
	cx, by := dense.Dot(w.c, w.x), dense.Dot(w.b, w.y)
	unit := w.primalUnit * w.dualUnit
	primal, dual := cx/tau*unit, by/tau*unit
	gap := unit * max(math.Abs(cx-by)/tau,
		max(dense.Dot(w.x, w.z), math.Abs(dense.Dot(w.y, w.rp)), math.Abs(dense.Dot(w.x, w.rd)))/(tau*tau))

	var rp, ax, sizeBY float64
	for i, r := range w.rp {
		rp = max(rp, math.Abs(r)/w.rowScale[i])
		ax = max(ax, math.Abs(tau*w.b[i]-r))
		sizeBY += math.Abs(w.b[i] * w.y[i])
	}
	var rd, z, aty, sizeCX float64
	for k, r := range w.rd {
		inverse := 1 / w.colScale[k]
		if v := math.Abs(r) * inverse; v > rd {
			rd = v
		}
		if v := math.Abs(w.z[k]) * inverse; v > z {
			z = v
		}
		if v := math.Abs(tau*w.c[k] - r); v > aty {
			aty = v
		}
		sizeCX += math.Abs(w.c[k] * w.x[k])
	}

	q := quality{infeasible: math.Inf(1), unbounded: math.Inf(1)}
	q.Primal, q.Dual = primal+offset, dual+offset
	size := min(math.Abs(primal), math.Abs(q.Primal))
	q.PrimalResidual = rp * w.primalUnit / tau / (1 + w.normB)
	q.DualResidual = rd * w.dualUnit / tau / (1 + max(w.normC, z*w.dualUnit/tau))
	q.Gap = gap / max(1, size)
	q.worst = max(q.PrimalResidual, q.DualResidual, q.Gap, gap/max(unit, math.Abs(primal)),
		normInf(w.rp)/tau/(1+normInf(w.b)), normInf(w.rd)/tau/(1+normInf(w.c)))

	// A certificate's objective must stand clear of its own rounding error.
	const clearance = 1e-11
	if w.kappa > tau && finite(q.worst) {
		if by > clearance*sizeBY {
			q.infeasible = aty / by
		}
		if -cx > clearance*sizeCX {
			q.unbounded = ax / -cx
		}
	}
	return q
}
