package ipm

import (
	"math"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// quality is how near an iterate is to each of the three verdicts.
type quality struct {
	Iteration
	worst                 float64 // error as a solution, scaled or not
	infeasible, unbounded float64 // errors as a certificate
	margin                float64 // the better certificate's objective over its size
	complementarity       float64 // xᵀz + τκ
	spent                 bool    // complementarity is negligible beside the other errors
}

// measure measures the iterate, and reports it to the caller with the step that led to it.
func (w *path) measure(step float64) quality {
	tau, offset := w.Tau, w.problem.Offset
	cx, by := dense.Dot(w.C, w.X), dense.Dot(w.B, w.Y)
	unit := w.PrimalUnit * w.DualUnit
	primal, dual := cx/tau*unit, by/tau*unit
	xz := (w.Complementarity - tau*w.Kappa) / tau / tau
	gap := unit * max(math.Abs(cx-by)/tau, xz, max(math.Abs(dense.Dot(w.Y, w.Primal)), math.Abs(dense.Dot(w.X, w.Dual)))/tau/tau)

	var rd, z float64
	for k, r := range w.Dual {
		if v := math.Abs(r) * w.ColUnit[k]; v > rd {
			rd = v
		}
		if v := math.Abs(w.Z[k]) * w.ColUnit[k]; v > z {
			z = v
		}
	}
	q := quality{infeasible: math.Inf(1), unbounded: math.Inf(1), complementarity: w.Complementarity}
	q.Primal, q.Dual = primal+offset, dual+offset
	size := max(1, min(math.Abs(primal), math.Abs(q.Primal)))
	var scaled float64
	q.PrimalResidual, scaled = w.primalErrors(w.Primal)
	q.DualResidual = rd * w.DualUnit / tau / (1 + max(w.NormC, z*w.DualUnit/tau))
	q.Gap = gap / size
	size = min(size, max(unit, math.Abs(primal)))
	q.worst = max(q.PrimalResidual, q.DualResidual, gap/size, scaled, dense.NormInf(w.Dual)/tau/(1+dense.NormInf(w.C)))
	q.spent = unit*w.Complementarity/tau/tau/size < 1e-3*q.worst
	if w.Kappa > tau && dense.Finite(q.worst) {
		w.measureRays(&q, by, -cx)
	}
	if w.progress != nil {
		q.Number, q.Step, q.Elapsed = w.iterations, step, time.Since(w.started)
		w.progress(q.Iteration)
	}
	return q
}

// primalErrors returns the relative size of a primal residual, as given and as
// equilibrated.
func (w *path) primalErrors(rp []float64) (given, scaled float64) {
	for i, r := range rp {
		if v := math.Abs(r) / w.RowScale[i]; v > given {
			given = v
		}
	}
	return given * w.PrimalUnit / w.Tau / (1 + w.NormB), dense.NormInf(rp) / w.Tau / (1 + dense.NormInf(w.B))
}

// measureRays judges y and x as certificates, given their objectives bᵀy and −cᵀx.
func (w *path) measureRays(q *quality, rise, fall float64) {
	if e, ok := rayViolation(w.B, w.Y, rise, w.Tau, w.C, w.Dual); ok {
		q.infeasible = e
	}
	if e, ok := rayViolation(w.C, w.X, fall, w.Tau, w.B, w.Primal); ok {
		q.unbounded = e
	}
	if q.infeasible <= q.unbounded {
		q.margin = rise / dense.NormInf(w.Y)
	} else {
		q.margin = fall / dense.NormInf(w.X)
	}
}

// rayViolation returns ‖τ·side − residual‖∞ over the objective of a ray, and whether
// that objective stands clear of its own rounding error.
func rayViolation(cost, ray []float64, objective, tau float64, side, residual []float64) (float64, bool) {
	var terms, violation float64
	for i, c := range cost {
		terms += math.Abs(c * ray[i])
	}
	for i, r := range residual {
		violation = max(violation, math.Abs(tau*side[i]-r))
	}
	return violation / objective, objective > conic.Clearance*terms
}

// A watch tells when a path has stopped making progress.
type watch struct {
	marks [3]float64 // the errors as a solution and as each certificate, when last improved
	idle  int        // iterations since then
	compl float64    // when last halved
	stuck int        // iterations since then
	ratio float64    // the last one given to slow
}

func newWatch() watch {
	inf := math.Inf(1)
	return watch{marks: [3]float64{inf, inf, inf}, compl: inf}
}

// slow takes the ratio of the best error to the one before, and reports whether
// the last two iterations gained little.
func (t *watch) slow(ratio float64) bool {
	both := ratio * t.ratio
	t.ratio = ratio
	return both > 0.15
}

// stalled takes the next iterate. It is less patient once an answer is in hand.
// The errors may rightly grow for many iterations, on the way to a solution far
// larger than the start, but complementarity must keep falling.
func (t *watch) stalled(now *quality, answered bool) bool {
	t.idle++
	for i, e := range [3]float64{now.worst, now.infeasible, now.unbounded} {
		if e < 0.8*t.marks[i] {
			t.marks[i], t.idle = e, 0
		}
	}
	if t.stuck++; now.complementarity < 0.5*t.compl {
		t.compl, t.stuck = now.complementarity, 0
	}
	switch {
	case answered:
		return t.idle >= 2
	case now.spent:
		return t.idle >= 3
	case t.marks[0] <= nearSolution, min(t.marks[1], t.marks[2]) <= rayLimit:
		return t.idle >= 8 || t.idle >= 3 && t.stuck >= 3
	}
	return t.idle >= 30 && t.stuck >= 3 || t.idle >= 6 && t.stuck >= 12
}
