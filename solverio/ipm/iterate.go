package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
)

// start moves to the centre of the cone.
func (w *work) start() bool {
	for _, v := range [...][]float64{w.x, w.y, w.z, w.dx, w.dy, w.dz} {
		clear(v)
	}
	for k := w.free; k < w.scalars; k++ {
		w.x[k], w.z[k] = 1, 1
	}
	w.eachBlock((*block).reset)
	w.tau, w.kappa, w.dtau, w.dkappa = 1, 1, 0, 0
	w.reg = minReg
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

// iterate takes one predictor-corrector step and returns its length, which is
// zero if no step is possible.
func (w *work) iterate() float64 {
	w.factor()

	w.aimAffine()
	w.direction(1, 1e-1)
	affine := min(1, w.maxStep())

	sigma := math.Pow(1-affine, 3)
	sigma = max(sigma, 0*(1-affine))
	w.aimCentre(sigma, 1)
	w.direction(1-sigma, 1e-3)
	limit := w.maxStep()

	alpha := min(1, (0.9+(0.99-0.9)*min(1, limit))*limit)
	for ; alpha > 1e-4 && !w.la.Canceled(); alpha *= 0.7 {
		if w.move(alpha) {
			return alpha
		}
	}
	return 0
}

// aimAffine sets the target of the predictor: no complementarity at all.
func (w *work) aimAffine() {
	setScaled(w.dx, -1, w.x)
	clear(w.dx[:w.free])
	w.eachBlock((*block).aimAffine)
	w.dkappa = -w.tau * w.kappa
}

// aimCentre sets the target of the corrector: the central point at σμ, less the
// given share of the current direction's second-order term.
func (w *work) aimCentre(sigma, second float64) {
	w.centre, w.second = sigma*w.compl/float64(w.degree+1), second
	clear(w.dx[:w.free])
	for k := w.free; k < w.scalars; k++ {
		w.dx[k] = (w.centre-second*w.dx[k]*w.dz[k])/w.z[k] - w.x[k]
	}
	w.eachBlock((*block).aimCentre)
	w.dkappa = w.centre - w.tau*w.kappa - second*w.dtau*w.dkappa
}

// maxStep returns the distance to the boundary along the direction.
func (w *work) maxStep() float64 {
	least := min(-1e-3, w.dtau/w.tau, w.dkappa/w.kappa)
	for k := w.free; k < w.scalars; k++ {
		least = min(least, w.dx[k]/w.x[k], w.dz[k]/w.z[k])
	}
	w.eachBlock((*block).bound)
	for _, b := range w.blocks {
		least = min(least, b.eigX, b.eigZ)
	}
	if math.IsNaN(least) {
		return 0
	}
	return -1 / least
}

// move takes a step of length alpha, unless it would leave the cone.
func (w *work) move(alpha float64) bool {
	w.alphaX = alpha
	copy(w.in, w.z)
	dense.Axpy(alpha, w.dz, w.in)
	w.eachBlock((*block).try)
	for _, b := range w.blocks {
		if !b.ok {
			return false
		}
	}
	copy(w.z, w.in)
	dense.Axpy(alpha, w.dx[:w.scalars], w.x[:w.scalars])
	dense.Axpy(alpha, w.dy, w.y)
	w.tau += alpha * w.dtau
	w.kappa += alpha * w.dkappa
	w.eachBlock((*block).accept)
	return !w.la.Canceled()
}
