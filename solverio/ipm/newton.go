package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
)

// newton is the workspace of the Newton system of the embedding.
//
// With t = dτ/τ, write the direction as (dx, dy, dz) = t·(x, y, z) + (x′, y′, z′).
// A step that removes the share η of the residuals then satisfies
//
//	z′ = (η+t)·rd − Aᵀy′           in the cones
//	x′ = target − 2t·x − H(z′)     in the cones
//	A·x′ − t·rp = η·rp
//	Fᵀy′ − t·rd = η·rd             in the free elements
//	rpᵀy′ − rdᵀx′ + t·(xᵀz + τκ) = η·(xᵀz + τκ) + zᵀtarget + (the target of τκ)
//
// Neither b nor c appears, so every term shrinks with the residuals; the usual
// form finds dτ from a difference of terms of order 1/μ. An unknown vector joins
// y′, the free part of x′, and t; a residual joins the last three equations.
type newton struct {
	reg    float64   // the regularisation, which only grows during a solve
	hrd    []float64 // H(rd)
	column []float64 // the reduced system's solution for t = 1
	row    []float64 // the last equation, reduced
	pivot  float64   // its coefficient of t once the rest is eliminated

	limits   [3]float64 // the size of a negligible residual in each equation
	rhs, res []float64
	u, sum   []float64
	basis    [krylovSize][]float64
	images   [krylovSize][]float64
}

const (
	krylovSize = 8
	minReg     = 1e-15
	maxReg     = 1e-7
)

func (n *newton) allocate(l *layout) {
	size := l.m + l.free + 1
	allocate(len(l.element), &n.hrd)
	allocate(size, &n.column, &n.row, &n.rhs, &n.res, &n.u, &n.sum)
	for i := range krylovSize {
		allocate(size, &n.basis[i], &n.images[i])
	}
}

// weighFree chooses Γ as large as it can be while no term of FΓFᵀ swamps the
// diagonal of the Schur complement.
func (w *work) weighFree() {
	for k := range w.free {
		gamma := math.Inf(1)
		for e := w.scalarPtr[k]; e < w.scalarPtr[k+1]; e++ {
			if d, a := w.diagonal[w.scalarRow[e]], w.val[w.scalarPos[e]]; d > 0 && a != 0 {
				gamma = min(gamma, d/(a*a))
			}
		}
		if !finite(gamma) {
			gamma = 1
		}
		w.weight[k] = gamma
	}
}

// scaleCones sets w.out = H(w.in), with zeros in the free elements.
func (w *work) scaleCones() {
	clear(w.out[:w.free])
	for k := w.free; k < w.scalars; k++ {
		w.out[k] = w.weight[k] * w.in[k]
	}
	w.eachBlock((*block).scale)
}

// factor prepares the Newton system at the iterate.
func (w *work) factor() {
	m, free := w.m, w.free
	for k := free; k < w.scalars; k++ {
		w.weight[k] = w.x[k] / w.z[k]
	}
	for !w.kkt.factor(w, w.reg) && w.reg < maxReg && !w.la.Canceled() {
		w.reg *= 10
	}
	copy(w.in, w.rd)
	w.scaleCones()
	copy(w.hrd, w.out)

	clear(w.row)
	w.mulA(w.row, -1, w.hrd)
	for i, r := range w.rp {
		w.column[i] = r - w.row[i]
		w.row[i] += r
	}
	copy(w.out[free:], w.x[free:])
	w.mulA(w.column, 2, w.out)
	copy(w.column[m:], w.rd[:free])
	setScaled(w.row[m:m+free], -1, w.rd)
	w.solveReduced(w.column)
	w.column[m+free] = 1
	w.row[m+free] = w.compl + 2*dense.Dot(w.rd, w.out) + dense.Dot(w.rd, w.hrd)
	// In exact arithmetic the pivot is τκ plus two squares.
	w.pivot = max(dense.Dot(w.row, w.column), w.tau*w.kappa)

	mu := w.compl / float64(w.degree+1)
	w.limits = [3]float64{max(normInf(w.rp), 1e-2*mu), max(normInf(w.rd), 1e-2*mu), w.compl}
}

func (w *work) solveReduced(v []float64) {
	for k := range w.free {
		scale := w.weight[k] * v[w.m+k]
		for e := w.scalarPtr[k]; e < w.scalarPtr[k+1]; e++ {
			v[w.scalarRow[e]] += scale * w.val[w.scalarPos[e]]
		}
	}
	w.kkt.solve(w, v)
}

// precondition sets u to the factorisation's answer for the residual res.
func (w *work) precondition(u, res []float64) {
	last := len(u) - 1
	copy(u, res)
	w.solveReduced(u)
	u[last] = 0
	dense.Axpy((res[last]-dense.Dot(w.row, u))/w.pivot, w.column, u)
}

// slackOf sets w.in = share·rd − Aᵀy′ for the unknowns u.
func (w *work) slackOf(u []float64, share float64) {
	setScaled(w.in, share, w.rd)
	w.subAt(w.in, u)
}

// equations sets image to the left sides for the unknowns u and the x′ that goes
// with them.
func (w *work) equations(image, u, x []float64) {
	m, t := w.m, u[len(u)-1]
	setScaled(image[:m], -t, w.rp)
	w.mulA(image, 1, x)
	for k := range w.free {
		sum := -t * w.rd[k]
		for e := w.scalarPtr[k]; e < w.scalarPtr[k+1]; e++ {
			sum += w.val[w.scalarPos[e]] * u[w.scalarRow[e]]
		}
		image[m+k] = sum
	}
	image[len(u)-1] = dense.Dot(w.rp, u[:m]) - dense.Dot(w.rd, x) + t*w.compl
}

// weigh divides each equation of v by its limit, or multiplies if undo is set.
func (w *work) weigh(v []float64, undo bool) {
	for i, part := range [3][]float64{v[:w.m], v[w.m : w.m+w.free], v[w.m+w.free:]} {
		if undo {
			dense.Scale(w.limits[i], part)
		} else {
			dense.Scale(1/w.limits[i], part)
		}
	}
}

// direction solves the Newton system to the given accuracy, relative to the
// iterate's residuals, and returns the accuracy reached. On entry dx holds the
// target, and dkappa that of τκ.
func (w *work) direction(eta, accuracy float64) float64 {
	m, last := w.m, w.m+w.free
	setScaled(w.rhs[:m], eta, w.rp)
	setScaled(w.rhs[m:last], eta, w.rd)
	w.rhs[last] = eta*w.compl + dense.Dot(w.z, w.dx) + w.dkappa

	clear(w.sum)
	clear(w.dz)
	copy(w.out, w.dx)
	dense.Axpy(-eta, w.hrd, w.out)
	w.residual()
	w.precondition(w.u, w.res)
	size := w.apply(eta)
	for round := 0; round < 3 && size > accuracy && !w.la.Canceled(); round++ {
		if !w.refine(size, accuracy) {
			break
		}
		before := size
		if size = w.apply(0); size > 0.5*before {
			break
		}
	}

	t := w.sum[last]
	copy(w.dy, w.sum)
	dense.Axpy(t, w.y, w.dy)
	dense.Axpy(t, w.z, w.dz)
	w.dtau = t * w.tau
	w.dkappa = w.dkappa/w.tau - t*w.kappa
	return size
}

// residual sets res for the unknowns in sum and the x′ in out.
func (w *work) residual() {
	w.equations(w.res, w.sum, w.out)
	for i, r := range w.rhs {
		w.res[i] = r - w.res[i]
	}
}

// apply adds the unknowns u to the direction, and returns the size of the
// residual, which it leaves weighed in res. Corrections are added to dX itself,
// so that they also undo the rounding errors of earlier products.
func (w *work) apply(eta float64) float64 {
	t := w.u[len(w.u)-1]
	dense.Axpy(1, w.u, w.sum)
	w.slackOf(w.u, eta+t)
	dense.Axpy(1, w.in[w.free:], w.dz[w.free:])
	for k := range w.free {
		w.dx[k] += w.u[w.m+k] + t*w.x[k]
	}
	for k := w.free; k < w.scalars; k++ {
		w.dx[k] -= t*w.x[k] + w.weight[k]*w.in[k]
	}
	w.shift = t
	w.eachBlock((*block).advance)
	copy(w.out, w.dx)
	dense.Axpy(-w.sum[len(w.sum)-1], w.x, w.out)
	w.residual()
	w.weigh(w.res, false)
	return normInf(w.res)
}

// refine sets u to a correction for the weighed residual res, by the generalised
// conjugate residual method, and reports whether it is worth applying. Unlike
// plain refinement, this converges when the regularisation exceeds a few of the
// eigenvalues.
func (w *work) refine(size, accuracy float64) bool {
	clear(w.u)
	for j := range krylovSize {
		v, image := w.basis[j], w.images[j]
		copy(image, w.res)
		w.weigh(image, true)
		w.precondition(v, image)
		t := v[len(v)-1]
		w.slackOf(v, t)
		w.scaleCones()
		dense.Scale(-1, w.out)
		dense.Axpy(-2*t, w.x, w.out)
		copy(w.out[:w.free], v[w.m:])
		w.equations(image, v, w.out)
		w.weigh(image, false)
		for i := range j {
			overlap := dense.Dot(w.images[i], image)
			dense.Axpy(-overlap, w.images[i], image)
			dense.Axpy(-overlap, w.basis[i], v)
		}
		scale := 1 / math.Sqrt(dense.Dot(image, image))
		if !finite(scale) || scale == 0 || w.la.Canceled() {
			break
		}
		dense.Scale(scale, image)
		dense.Scale(scale, v)
		share := dense.Dot(image, w.res)
		dense.Axpy(share, v, w.u)
		dense.Axpy(-share, image, w.res)
		if normInf(w.res) < 0.5*accuracy {
			break
		}
	}
	return normInf(w.res) < 0.9*size
}
