package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// quality is how near an iterate is to each of the three ends.
type quality struct {
	Iteration
	worst                 float64 // error as a solution, scaled or not
	infeasible, unbounded float64 // errors as a certificate
	margin                float64 // the better certificate's objective over its size
	compl                 float64 // xᵀz + τκ
	spent                 bool    // that is negligible beside the other errors
}

func (w *work) measure(offset float64) quality {
	tau := w.tau
	cx, by := dense.Dot(w.c, w.x), dense.Dot(w.b, w.y)
	unit := w.primalUnit * w.dualUnit
	primal, dual := cx/tau*unit, by/tau*unit
	xz := (w.compl - tau*w.kappa) / tau / tau
	gap := unit * max(math.Abs(cx-by)/tau, xz, max(math.Abs(dense.Dot(w.y, w.rp)), math.Abs(dense.Dot(w.x, w.rd)))/tau/tau)

	var rd, z float64
	for k, r := range w.rd {
		if v := math.Abs(r) * w.colUnit[k]; v > rd {
			rd = v
		}
		if v := math.Abs(w.z[k]) * w.colUnit[k]; v > z {
			z = v
		}
	}
	q := quality{infeasible: math.Inf(1), unbounded: math.Inf(1), compl: w.compl}
	q.Primal, q.Dual = primal+offset, dual+offset
	size := max(1, min(math.Abs(primal), math.Abs(q.Primal)))
	var scaled float64
	q.PrimalResidual, scaled = w.primalErrors(w.rp)
	q.DualResidual = rd * w.dualUnit / tau / (1 + max(w.normC, z*w.dualUnit/tau))
	q.Gap = gap / size
	size = min(size, max(unit, math.Abs(primal)))
	q.worst = max(q.PrimalResidual, q.DualResidual, gap/size, scaled, normInf(w.rd)/tau/(1+normInf(w.c)))
	q.spent = unit*w.compl/tau/tau/size < 1e-3*q.worst
	if w.kappa > tau && finite(q.worst) {
		w.measureRays(&q, by, -cx)
	}
	return q
}

// primalErrors returns the relative size of a primal residual, as given and as
// equilibrated.
func (w *work) primalErrors(rp []float64) (given, scaled float64) {
	for i, r := range rp {
		if v := math.Abs(r) / w.rowScale[i]; v > given {
			given = v
		}
	}
	return given * w.primalUnit / w.tau / (1 + w.normB), normInf(rp) / w.tau / (1 + normInf(w.b))
}

// measureRays judges y and x as certificates, given their objectives bᵀy and −cᵀx.
func (w *work) measureRays(q *quality, rise, fall float64) {
	if e, ok := rayError(w.b, w.y, rise, w.tau, w.c, w.rd); ok {
		q.infeasible = e
	}
	if e, ok := rayError(w.c, w.x, fall, w.tau, w.b, w.rp); ok {
		q.unbounded = e
	}
	if q.infeasible <= q.unbounded {
		q.margin = rise / normInf(w.y)
	} else {
		q.margin = fall / normInf(w.x)
	}
}

// rayError returns ‖τ·side − residual‖∞ over the objective of a ray, and whether
// that objective stands clear of its own rounding error.
func rayError(cost, ray []float64, objective, tau float64, side, residual []float64) (float64, bool) {
	var terms, violation float64
	for i, c := range cost {
		terms += math.Abs(c * ray[i])
	}
	for i, r := range residual {
		violation = max(violation, math.Abs(tau*side[i]-r))
	}
	return violation / objective, objective > 1e-11*terms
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
	if t.stuck++; now.compl < 0.5*t.compl {
		t.compl, t.stuck = now.compl, 0
	}
	switch {
	case answered:
		return t.idle >= 2
	case now.spent:
		return t.idle >= 3
	case t.marks[0] <= nearSolution, min(t.marks[1], t.marks[2]) <= rayLimit:
		return t.idle >= 8 || t.idle >= 3 && t.stuck >= 3
	}
	return t.idle >= 30 || t.idle >= 6 && t.stuck >= 6
}
