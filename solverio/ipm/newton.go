package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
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
	frozen    bool // t is held at zero, and the last equation is dropped
	fresh     bool // the iterate is the start
	dependent bool // some rows or free columns are dependent, or nearly
	delicate  bool // X is so near singular that products with it need care
	rough     bool // rounding errors spoilt the last direction
	prox      proximal

	hrd   []float64 // H(rd)
	unit  []float64 // the reduced system's solution for t = 1
	row   []float64 // the last equation, reduced
	pivot float64   // its coefficient of t once the rest is eliminated

	limits   [3]float64 // the size of a negligible residual in each equation
	rhs, res []float64
	u, sum   []float64
	basis    [krylovSize][]float64
	images   [krylovSize][]float64
}

const krylovSize = 8

func (n *newton) allocate(l *layout) {
	size := l.m + l.free + 1
	allocate(len(l.element), &n.hrd)
	allocate(size, &n.unit, &n.row, &n.rhs, &n.res, &n.u, &n.sum)
	for i := range krylovSize {
		allocate(size, &n.basis[i], &n.images[i])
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

// calibrate fits the thresholds of the Newton system to the iterate.
func (w *work) calibrate() {
	const (
		noise    = 1e-14 // of a residual, beside the iterate
		slight   = 1e-2  // a residual that is harmless, beside μ
		singular = 1e-8  // μ, beside the iterate
	)
	mu := w.compl / float64(w.degree+1)
	normX, normY, normZ := normInf(w.x), normInf(w.y), normInf(w.z)
	w.delicate = mu < singular*normX*normZ
	w.prox = proximal{}
	if w.fresh || w.dependent {
		ratio := max(normX, w.tau) / max(normY, normZ, w.tau)
		w.prox = proximal{3 * noise * ratio, 3 * noise / ratio}
	}
	// A primal residual moves the objective by its product with y.
	harmless := slight * min(mu, w.compl/math.Sqrt(dense.Dot(w.y, w.y)))
	w.limits = [3]float64{max(normInf(w.rp), noise*normX, harmless), max(normInf(w.rd), noise*normY, slight*mu), w.compl}
}

// factor prepares the Newton system at the iterate.
func (w *work) factor() {
	m, free := w.m, w.free
	for k := free; k < w.scalars; k++ {
		w.weight[k] = w.x[k] / w.z[k]
	}
	w.calibrate()
	if w.methods[w.level].wide {
		w.wide.factor()
		return
	}
	w.kkt.factor(&w.reg)
	if w.fresh && w.level == 0 {
		// At the start M is a multiple of AAᵀ, so a small pivot is the data's doing.
		w.dependent = w.kkt.dependent()
	}
	copy(w.in, w.rd)
	w.scaleCones()
	copy(w.hrd, w.out)

	clear(w.row)
	w.mulA(w.row, -1, w.hrd)
	for i, r := range w.rp {
		w.unit[i] = r - w.row[i]
		w.row[i] += r
	}
	copy(w.out[free:], w.x[free:])
	w.mulA(w.unit, 2, w.out)
	copy(w.unit[m:], w.rd[:free])
	setScaled(w.row[m:m+free], -1, w.rd)
	w.solveReduced(w.unit)
	w.unit[m+free] = 1
	w.row[m+free] = w.compl + 2*dense.Dot(w.rd, w.out) + dense.Dot(w.rd, w.hrd)
	// In exact arithmetic the pivot is τκ plus two squares.
	w.pivot = max(dense.Dot(w.row, w.unit), w.tau*w.kappa)
}

func (w *work) solveReduced(v []float64) {
	for k := range w.free {
		scale := w.weight[k] * v[w.m+k]
		rows, values := w.column(k)
		for e, i := range rows {
			v[i] += scale * values[e]
		}
	}
	w.kkt.solve(v)
	for k, gamma := range w.weight[:w.free] {
		v[w.m+k] *= 1 + gamma*w.prox.free
	}
}

// precondition sets u to the factorisation's answer for the residual res.
func (w *work) precondition(u, res []float64) {
	last := len(u) - 1
	copy(u, res)
	w.solveReduced(u)
	u[last] = 0
	if w.frozen {
		return
	}
	dense.Axpy((res[last]-dense.Dot(w.row, u))/w.pivot, w.unit, u)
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
		rows, values := w.column(k)
		image[m+k] = sparseDot(rows, values, u) - t*w.rd[k]
	}
	if image[len(u)-1] = 0; w.frozen {
		return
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

// An aim holds the shares of the two residuals that a full step removes.
type aim struct{ primal, dual float64 }

// direction solves the Newton system to the given accuracy, relative to the
// iterate's residuals, and returns the accuracy reached. On entry dx holds the
// target, and dkappa that of τκ.
func (w *work) direction(aim aim, accuracy float64) (size float64) {
	m, last := w.m, w.m+w.free
	setScaled(w.rhs[:m], aim.primal, w.rp)
	setScaled(w.rhs[m:last], aim.dual, w.rd)
	w.rhs[last] = 0
	if !w.frozen {
		w.rhs[last] = aim.primal*w.compl + dense.Dot(w.z, w.dx) + w.dkappa
	}
	clear(w.sum)
	clear(w.dz)
	if w.methods[w.level].wide {
		w.wide.solve(aim)
	} else {
		size = w.solveNewton(aim, accuracy)
	}

	t := w.sum[last]
	copy(w.dy, w.sum)
	dense.Axpy(t, w.y, w.dy)
	dense.Axpy(t, w.z, w.dz)
	w.dtau = t * w.tau
	w.dkappa = w.dkappa/w.tau - t*w.kappa
	return size
}

// solveNewton sets sum to the unknowns, dz to z′ and dx to the direction.
func (w *work) solveNewton(aim aim, accuracy float64) float64 {
	copy(w.out, w.dx)
	dense.Axpy(-aim.dual, w.hrd, w.out)
	w.residual()
	w.precondition(w.u, w.res)
	size := w.apply(aim.dual)
	for round := 0; round < 3 && size > accuracy && !w.la.Canceled(); round++ {
		if !w.refine(size, accuracy) {
			break
		}
		before := size
		if size = w.apply(0); size > 0.5*before {
			break
		}
	}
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
