package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// The projections below end a solve early when the answer has an interior, or
// is a matter of linear algebra. They use the factorisation that the next step needs anyway.

// projectPoint makes the least change of X in the barrier's metric that removes the
// residual. It stores the result if that is well inside the cone and feasible to
// rounding. With no objective, Y = Z = 0 is then optimal.
func (w *path) projectPoint() bool {
	// The change has the squared length yᵀ·rp/μ in that metric.
	clear(w.u)
	copy(w.u, w.Primal)
	w.SolveReduced(w.u)
	if dense.Dot(w.u[:w.Rows], w.Primal) > w.Complementarity {
		return false
	}
	goal := min(0.1*w.settings.Tolerance, 1e-12)
	for _, residual := range [2]float64{math.Inf(1), 0.01 * goal * w.Tau} {
		// Well inside means that X + dX is at least a quarter of X.
		if w.Project(residual); !w.Cones.Inside(4.0 / 3) {
			return false
		}
		rp := w.res[:w.Rows]
		copy(rp, w.Primal)
		w.AddAx(rp, -1, w.DX)
		if e := max(w.primalErrors(rp)); e <= goal && !w.la.Canceled() {
			if w.StorePrimal(&w.point, 1, w.PrimalUnit/w.Tau); w.NormC == 0 {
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
func (w *path) projectOptimum(now *quality) {
	const negligible = 1e-5
	if w.NormC > 0 && !w.Extended() && now.PrimalResidual > negligible*now.Gap {
		w.Factor()
		w.projectPoint()
	}
}

// projectRay tries to turn y into a certificate of infeasibility, by the least
// change of Z in the barrier's metric that makes Z = −Aᵀy. It stores the result
// if that Z is inside the cone.
func (w *path) projectRay() bool {
	y, z := w.DY, w.DZ
	copy(y, w.Y)
	dense.ScaleTo(w.In, -1, w.Z)
	w.SubAty(w.In, y)
	w.Scale()
	clear(w.u)
	w.AddAx(w.u, 1, w.Out)
	copy(w.u[w.Rows:], w.In[:w.Free])
	// Later rounds refine the equations of the free columns.
	for range 3 {
		w.SolveReduced(w.u)
		dense.Axpy(1, w.u[:w.Rows], y)
		clear(z)
		w.SubAty(z, y)
		rise := dense.Dot(w.B, y)
		if !(rise > 0) || !w.Cones.DualInside() {
			return false
		}
		if e := max(dense.NormInf(z[:w.Free]), 1e-16*dense.NormInf(y)) / rise; e <= rayAim && !w.la.Canceled() {
			clear(z[:w.Free])
			w.storeInfeasible(y, z, e)
			return true
		}
		clear(w.u)
		copy(w.u[w.Rows:], z[:w.Free])
	}
	return false
}

// nullVector leaves in u[from:to] the part of v along which the reduced system is
// singular, magnified by inverse iteration, and returns its product with v if
// that is not tiny.
func (w *path) nullVector(v []float64, from, to int) (float64, bool) {
	part := w.u[from:to]
	copy(part, v)
	for range 3 {
		clear(w.u[:from])
		clear(w.u[to:])
		w.SolveReduced(w.u)
		dense.Scale(1/dense.NormInf(part), part)
	}
	product := dense.Dot(v, part)
	return product, math.Abs(product) > rayLimit
}

// findContradiction looks for dependent rows whose right sides disagree, or
// dependent free columns whose costs do, and stores the certificate.
func (w *path) findContradiction() bool {
	if rise, ok := w.nullVector(w.B, 0, w.Rows); ok {
		clear(w.In)
		w.SubAty(w.In, w.u)
		if e := dense.NormInf(w.In) / math.Abs(rise); e <= 0.1*rayLimit {
			clear(w.Z)
			w.storeInfeasible(w.u, w.Z, e)
			return true
		}
	}
	if fall, ok := w.nullVector(w.C[:w.Free], w.Rows, w.Rows+w.Free); ok {
		clear(w.In)
		copy(w.In[:w.Free], w.u[w.Rows:])
		clear(w.res)
		w.AddAx(w.res, 1, w.In)
		if e := dense.NormInf(w.res) / math.Abs(fall); e <= 0.1*rayLimit {
			w.storeFreeRay(w.In[:w.Free], fall, e)
			return true
		}
	}
	return false
}

// project tries each projection that may apply at the iterate.
func (w *path) project(now *quality) bool {
	if w.Extended() {
		return false
	}
	if w.Fresh && w.Dependent && w.findContradiction() {
		return true
	}
	return w.NormC == 0 && w.projectPoint() || now.infeasible < 0.1 && w.projectRay()
}
