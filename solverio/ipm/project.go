package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
)

// The projections below end a solve early when the answer has an interior. Both
// use the factorisation that the next step needs anyway.

// projectPoint tries to end a problem with no objective at once, by the least change
// of X in the barrier's metric that removes the residual. It stores the result
// if that is well inside the cone and feasible to rounding; then Y = Z = 0 is
// optimal.
func (w *work) projectPoint(tolerance float64) bool {
	// The change has the squared length yᵀ·rp/μ in that metric.
	clear(w.u)
	copy(w.u, w.rp)
	w.solveReduced(w.u)
	if dense.Dot(w.u[:w.m], w.rp) > w.compl {
		return false
	}
	goal := min(0.1*tolerance, 1e-12)
	w.frozen = true
	defer func() { w.frozen = false }()
	for _, accuracy := range [2]float64{math.Inf(1), 0.01 * goal * w.tau / w.limits[0]} {
		clear(w.dx)
		w.eachBlock((*block).aimStill)
		w.direction(aim{primal: 1}, accuracy)
		if !w.wellInside() {
			return false
		}
		rp := w.res[:w.m]
		copy(rp, w.rp)
		w.mulA(rp, -1, w.dx)
		if e := max(w.primalErrors(rp)); e <= goal && !w.la.Canceled() {
			dense.Axpy(1, w.dx[:w.scalars], w.x[:w.scalars])
			for _, b := range w.blocks {
				dense.Axpy(1, b.dx.Data, b.x.Data)
			}
			w.pointError = e
			w.storePrimal(&w.point, w.primalUnit/w.tau)
			clear(w.point.Y)
			clear(w.point.Z)
			return true
		}
	}
	return false
}

// wellInside reports whether X + dX is at least a quarter of X.
func (w *work) wellInside() bool {
	w.alpha = 4.0 / 3
	for k := w.free; k < w.scalars; k++ {
		if !(w.x[k]+w.alpha*w.dx[k] > 0) {
			return false
		}
	}
	w.eachBlock((*block).probe)
	return w.allOK()
}

// projectRay tries to turn y into a certificate of infeasibility, by the least
// change of Z in the barrier's metric that makes Z = −Aᵀy. It stores the result
// if that Z is inside the cone.
func (w *work) projectRay() bool {
	y, z := w.dy, w.dz
	copy(y, w.y)
	setScaled(w.in, -1, w.z)
	w.subAt(w.in, y)
	w.scaleCones()
	clear(w.u)
	w.mulA(w.u, 1, w.out)
	copy(w.u[w.m:], w.in[:w.free])
	// Later rounds refine the equations of the free columns.
	for range 3 {
		w.solveReduced(w.u)
		dense.Axpy(1, w.u[:w.m], y)
		clear(z)
		w.subAt(z, y)
		rise := dense.Dot(w.b, y)
		if !(rise > 0) || !w.dualInside() {
			return false
		}
		if e := max(normInf(z[:w.free]), 1e-16*normInf(y)) / rise; e <= rayAim && !w.la.Canceled() {
			clear(z[:w.free])
			copy(w.y, y)
			copy(w.z, z)
			w.storeInfeasible(e)
			return true
		}
		clear(w.u)
		copy(w.u[w.m:], z[:w.free])
	}
	return false
}

// dualInside reports whether dz is inside the cone.
func (w *work) dualInside() bool {
	for _, z := range w.dz[w.free:w.scalars] {
		if !(z > 0) {
			return false
		}
	}
	w.eachBlock((*block).probeDual)
	return w.allOK()
}

// project tries each projection that may apply at the iterate.
func (w *work) project(now *quality, tolerance float64) bool {
	if w.methods[w.level].wide {
		return false
	}
	return w.normC == 0 && w.projectPoint(tolerance) || now.infeasible < 0.1 && w.projectRay()
}
