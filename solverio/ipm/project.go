package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// The projections below end a solve early when the answer has an interior, or
// is a matter of linear algebra. They use the factorisation that the next step needs anyway.

// projectPoint makes the least change of X in the barrier's metric that removes the
// residual. It stores the result if that is well inside the cone and feasible to
// rounding. With no objective, Y = Z = 0 is then optimal.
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
			if w.storePrimal(&w.point, w.primalUnit/w.tau); w.normC == 0 {
				w.pointError = e
				clear(w.point.Y)
				clear(w.point.Z)
			}
			return true
		}
	}
	return false
}

// projectOptimum removes the residual of the last iterate, unless that is already far below
// the gap. Near an optimum, only the barrier's metric knows where X has room to move.
func (w *work) projectOptimum(now *quality, tolerance float64) {
	const negligible = 1e-5
	if w.normC > 0 && !w.methods[w.level].wide && now.PrimalResidual > negligible*now.Gap {
		w.factor()
		w.projectPoint(tolerance)
	}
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

// nullVector leaves in u[from:to] the part of v along which the reduced system is
// singular, magnified by inverse iteration, and returns its product with v if
// that is not tiny.
func (w *work) nullVector(v []float64, from, to int) (float64, bool) {
	part := w.u[from:to]
	copy(part, v)
	for range 3 {
		clear(w.u[:from])
		clear(w.u[to:])
		w.solveReduced(w.u)
		dense.Scale(1/normInf(part), part)
	}
	product := dense.Dot(v, part)
	return product, math.Abs(product) > rayLimit
}

// findContradiction looks for dependent rows whose right sides disagree, or
// dependent free columns whose costs do, and stores the certificate.
func (w *work) findContradiction() bool {
	if rise, ok := w.nullVector(w.b, 0, w.m); ok {
		clear(w.in)
		w.subAt(w.in, w.u)
		if e := normInf(w.in) / math.Abs(rise); e <= 0.1*rayLimit {
			copy(w.y, w.u)
			clear(w.z)
			w.storeInfeasible(e)
			return true
		}
	}
	if fall, ok := w.nullVector(w.c[:w.free], w.m, w.m+w.free); ok {
		clear(w.in)
		copy(w.in[:w.free], w.u[w.m:])
		clear(w.res)
		w.mulA(w.res, 1, w.in)
		if e := normInf(w.res) / math.Abs(fall); e <= 0.1*rayLimit {
			clear(w.ray.X)
			for k, d := range w.in[:w.free] {
				w.ray.X[k] = -w.colScale[k] * d / (fall * w.dualUnit)
			}
			w.rayError = e
			conclude(&w.ray, solverio.Unbounded, e)
			return true
		}
	}
	return false
}

// project tries each projection that may apply at the iterate.
func (w *work) project(now *quality, tolerance float64) bool {
	if w.methods[w.level].wide {
		return false
	}
	if w.fresh && w.dependent && w.findContradiction() {
		return true
	}
	return w.normC == 0 && w.projectPoint(tolerance) || now.infeasible < 0.1 && w.projectRay()
}
