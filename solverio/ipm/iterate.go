package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
)

// start moves to the central point with X = I and Z = slack·I.
func (w *work) start(slack float64) bool {
	for _, v := range [...][]float64{w.x, w.y, w.z, w.dx, w.dy, w.dz} {
		clear(v)
	}
	for k := w.free; k < w.scalars; k++ {
		w.x[k], w.z[k] = 1, 1
	}
	w.eachBlock((*block).reset)
	dense.Scale(slack, w.z)
	w.tau, w.kappa, w.dtau, w.dkappa = 1, slack, 0, 0
	w.use(0)
	return w.move(0)
}

// residuals updates rp, rd and compl.
func (w *work) residuals() {
	setScaled(w.rp, w.tau, w.b)
	w.mulA(w.rp, -1, w.x)
	setScaled(w.rd, w.tau, w.c)
	w.subAt(w.rd, w.y)
	dense.Axpy(-1, w.z, w.rd)
	w.compl = dense.Dot(w.x, w.z) + w.tau*w.kappa
}

// iterate takes one predictor-corrector step from a factored iterate and returns
// its length, which is zero if no step is possible. If insist is set, it answers
// rounding errors with a more accurate method.
func (w *work) iterate(insist bool) float64 {
	w.aimAffine()
	w.direction(aim{1, 1}, 1e-1)
	affine := min(1, w.maxStep())

	sigma := math.Pow(1-affine, 3)
	w.aimCentre(sigma)
	size := w.direction(aim{1 - sigma, 1 - sigma}, 1e-3)
	if !(size <= 0.1) && insist && w.level+1 < len(w.methods) && !w.la.Canceled() {
		w.use(w.level + 1)
		w.factor()
		return w.iterate(insist)
	}

	limit := w.maxStep()
	alpha := min(1, (0.9+(0.99-0.9)*min(1, limit))*limit)
	for ; alpha > 1e-4 && !w.la.Canceled(); alpha *= 0.7 {
		if w.move(alpha) {
			return alpha
		}
	}
	return 0
}

// project tries to end a problem with no objective at once, by the least change
// of X in the barrier's metric that removes the residual. It stores the result
// if that is well inside the cone and feasible to rounding; then Y = Z = 0 is
// optimal.
func (w *work) project(tolerance float64) bool {
	// The change has the squared length yᵀ·rp/μ in that metric.
	clear(w.u)
	copy(w.u, w.rp)
	if w.methods[w.level].wide {
		return false
	}
	w.solveReduced(w.u)
	if degree := float64(w.degree + 1); dense.Dot(w.u[:w.m], w.rp)*degree > 1*degree*w.compl {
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

func (w *work) allOK() bool {
	for _, b := range w.blocks {
		if !b.ok {
			return false
		}
	}
	return true
}

// aimAffine sets the target of the predictor: no complementarity at all.
func (w *work) aimAffine() {
	setScaled(w.dx, -1, w.x)
	clear(w.dx[:w.free])
	w.eachBlock((*block).aimAffine)
	w.dkappa = -w.tau * w.kappa
}

// aimCentre sets the target of the corrector: the central point at σμ, less the
// current direction's second-order term.
func (w *work) aimCentre(sigma float64) {
	w.centre = sigma * w.compl / float64(w.degree+1)
	clear(w.dx[:w.free])
	for k := w.free; k < w.scalars; k++ {
		w.dx[k] = (w.centre-w.dx[k]*w.dz[k])/w.z[k] - w.x[k]
	}
	w.eachBlock((*block).aimCentre)
	w.dkappa = w.centre - w.tau*w.kappa - w.dtau*w.dkappa
}

// maxStep returns the distance to the boundary along the direction, if that is
// not far beyond a full step.
func (w *work) maxStep() float64 {
	least := min(-0.9, w.dtau/w.tau, w.dkappa/w.kappa)
	for k := w.free; k < w.scalars; k++ {
		if least*w.x[k] > w.dx[k] || least*w.z[k] > w.dz[k] {
			least = min(w.dx[k]/w.x[k], w.dz[k]/w.z[k])
		}
	}
	w.eachBlock((*block).bound)
	for _, b := range w.blocks {
		least = min(least, b.least)
	}
	if math.IsNaN(least) {
		return 0
	}
	return -1 / least
}

// move takes a step of length alpha, unless it would leave the cone.
func (w *work) move(alpha float64) bool {
	w.alpha = alpha
	copy(w.in, w.z)
	dense.Axpy(alpha, w.dz, w.in)
	w.eachBlock((*block).try)
	if !w.allOK() {
		return false
	}
	copy(w.z, w.in)
	dense.Axpy(alpha, w.dx[:w.scalars], w.x[:w.scalars])
	dense.Axpy(alpha, w.dy, w.y)
	w.tau += alpha * w.dtau
	w.kappa += alpha * w.dkappa
	w.eachBlock((*block).accept)
	return !w.la.Canceled()
}
