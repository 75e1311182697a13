package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// These bound the residual of the Newton system, as a share of the iterate's own.
const (
	roughAccuracy  = 1    // for the predictor
	fineAccuracy   = 1e-2 // for the corrector
	spoiltAccuracy = 0.1  // past which the method has failed
)

// An origin is a central point with X = I and Z = slack·I.
type origin struct{ slack, tau float64 }

// start moves to an origin.
func (w *work) start(at origin) bool {
	for _, v := range [...][]float64{w.x, w.y, w.z, w.dx, w.dy, w.dz} {
		clear(v)
	}
	for k := w.free; k < w.scalars; k++ {
		w.x[k], w.z[k] = 1, 1
	}
	w.eachBlock((*block).reset)
	dense.Scale(at.slack, w.z)
	w.tau, w.kappa, w.dtau, w.dkappa = at.tau, at.slack/at.tau, 0, 0
	w.rough = false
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
// its length, which is zero if no step is possible. It answers rounding errors
// with a more accurate method, up to the given level.
func (w *work) iterate(top int) float64 {
	w.aimAffine()
	w.direction(aim{1, 1}, roughAccuracy)
	affine := min(1, w.maxStep())

	sigma := (1 - affine) * (1 - affine)
	w.aimCentre(sigma)
	size := w.direction(aim{1 - sigma, 1 - sigma}, fineAccuracy)
	if w.rough = !(size <= spoiltAccuracy); w.rough && w.level < top && !w.la.Canceled() {
		w.use(w.level + 1)
		w.factor()
		return w.iterate(top)
	}

	limit := w.maxStep()
	// A short step is a sign of poor centring, so it stops further from the boundary.
	alpha := min(1, (0.7+0.29*min(1, limit))*limit)
	for ; alpha > 1e-4 && !w.la.Canceled(); alpha *= 0.7 {
		if w.move(alpha) {
			return alpha
		}
	}
	return 0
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
	if w.methods[w.level].wide {
		w.wide.aimCentre()
	} else {
		w.eachBlock((*block).aimCentre)
	}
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
	for i := range w.least {
		w.least[i].value = least
	}
	w.eachBlock((*block).bound)
	for i := range w.least {
		least = min(least, w.least[i].value)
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
	w.fresh = alpha == 0
	copy(w.z, w.in)
	dense.Axpy(alpha, w.dx[:w.scalars], w.x[:w.scalars])
	dense.Axpy(alpha, w.dy, w.y)
	w.tau += alpha * w.dtau
	w.kappa += alpha * w.dkappa
	w.eachBlock((*block).accept)
	return !w.la.Canceled()
}
