package newton

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/kkt"
)

// double solves the Newton system in float64, with a factorisation as the preconditioner of
// a few steps of refinement.
type double struct {
	*System
	factorisation kkt.Factorisation
	*refinement
}

// refinement is the workspace that all factorisations share.
type refinement struct {
	hrd   []float64 // H(rd)
	unit  []float64 // the reduced system's solution for t = 1
	row   []float64 // the last equation, reduced
	pivot float64   // its coefficient of t once the rest is eliminated

	res, u        []float64
	basis, images [KrylovSize][]float64
}

// KrylovSize is the most directions that one refinement combines.
const KrylovSize = 8

func newRefinement(d *conic.Data) *refinement {
	r, size := &refinement{hrd: make([]float64, len(d.Element))}, d.Rows+d.Free+1
	dense.Allocate(size, &r.unit, &r.row, &r.res, &r.u)
	for i := range KrylovSize {
		dense.Allocate(size, &r.basis[i], &r.images[i])
	}
	return r
}

func (w *double) aimCentre(mu float64) { w.Cones.AimCentre(mu) }

func (w *double) factor() {
	m, free := w.Rows, w.Free
	w.factorisation.Factor()
	if w.Fresh && w.level == 0 {
		// At the start M is a multiple of AAᵀ, so a small pivot is the data's doing.
		w.Dependent = w.factorisation.Dependent()
	}
	copy(w.In, w.Dual)
	w.Scale()
	copy(w.hrd, w.Out)

	clear(w.row)
	w.AddAx(w.row, -1, w.hrd)
	for i, r := range w.Primal {
		w.unit[i] = r - w.row[i]
		w.row[i] += r
	}
	copy(w.Out[free:], w.X[free:])
	w.AddAx(w.unit, 2, w.Out)
	copy(w.unit[m:], w.Dual[:free])
	dense.ScaleTo(w.row[m:m+free], -1, w.Dual)
	w.SolveReduced(w.unit)
	w.unit[m+free] = 1
	w.row[m+free] = w.Complementarity + 2*dense.Dot(w.Dual, w.Out) + dense.Dot(w.Dual, w.hrd)
	// In exact arithmetic the pivot is τκ plus two squares.
	w.pivot = max(dense.Dot(w.row, w.unit), w.Tau*w.Kappa)
}

// precondition sets u to the factorisation's answer for the residual res.
func (w *double) precondition(u, res []float64) {
	last := len(u) - 1
	copy(u, res)
	w.SolveReduced(u)
	u[last] = 0
	if w.frozen {
		return
	}
	dense.Axpy((res[last]-dense.Dot(w.row, u))/w.pivot, w.unit, u)
}

// slackOf sets w.In = share·rd − Aᵀy′ for the unknowns u.
func (w *double) slackOf(u []float64, share float64) {
	dense.ScaleTo(w.In, share, w.Dual)
	w.SubAty(w.In, u)
}

// equations sets image to the left sides for the unknowns u and the x′ that goes
// with them.
func (w *double) equations(image, u, x []float64) {
	m, t := w.Rows, u[len(u)-1]
	dense.ScaleTo(image[:m], -t, w.Primal)
	w.AddAx(image, 1, x)
	for k := range w.Free {
		rows, values := w.Column(k)
		image[m+k] = dense.SparseDot(rows, values, u) - t*w.Dual[k]
	}
	if image[len(u)-1] = 0; w.frozen {
		return
	}
	image[len(u)-1] = dense.Dot(w.Primal, u[:m]) - dense.Dot(w.Dual, x) + t*w.Complementarity
}

// weigh divides each equation of v by its limit, or multiplies if undo is set.
func (w *double) weigh(v []float64, undo bool) {
	for i, part := range [3][]float64{v[:w.Rows], v[w.Rows : w.Rows+w.Free], v[w.Rows+w.Free:]} {
		if undo {
			dense.Scale(w.limits[i], part)
		} else {
			dense.Scale(1/w.limits[i], part)
		}
	}
}

func (w *double) solve(aim Aim, accuracy float64) float64 {
	copy(w.Out, w.DX)
	dense.Axpy(-aim.Dual, w.hrd, w.Out)
	w.residual()
	w.precondition(w.u, w.res)
	size := w.apply(aim.Dual)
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
func (w *double) residual() {
	w.equations(w.res, w.sum, w.Out)
	for i, r := range w.rhs {
		w.res[i] = r - w.res[i]
	}
}

// apply adds the unknowns u to the direction, and returns the size of the
// residual, which it leaves weighed in res. Corrections are added to dX itself,
// so that they also undo the rounding errors of earlier products.
func (w *double) apply(eta float64) float64 {
	t := w.u[len(w.u)-1]
	dense.Axpy(1, w.u, w.sum)
	w.slackOf(w.u, eta+t)
	dense.Axpy(1, w.In[w.Free:], w.DZ[w.Free:])
	for k := range w.Free {
		w.DX[k] += w.u[w.Rows+k] + t*w.X[k]
	}
	w.Cones.Advance(t, w.nearlySingular)
	copy(w.Out, w.DX)
	dense.Axpy(-w.sum[len(w.sum)-1], w.X, w.Out)
	w.residual()
	w.weigh(w.res, false)
	return dense.NormInf(w.res)
}

// refine sets u to a correction for the weighed residual res, by the generalised
// conjugate residual method, and reports whether it is worth applying. Unlike
// plain refinement, this converges when the regularisation exceeds a few of the
// eigenvalues.
func (w *double) refine(size, accuracy float64) bool {
	clear(w.u)
	for j := range KrylovSize {
		v, image := w.basis[j], w.images[j]
		copy(image, w.res)
		w.weigh(image, true)
		w.precondition(v, image)
		t := v[len(v)-1]
		w.slackOf(v, t)
		w.Scale()
		dense.Scale(-1, w.Out)
		dense.Axpy(-2*t, w.X, w.Out)
		copy(w.Out[:w.Free], v[w.Rows:])
		w.equations(image, v, w.Out)
		w.weigh(image, false)
		for i := range j {
			overlap := dense.Dot(w.images[i], image)
			dense.Axpy(-overlap, w.images[i], image)
			dense.Axpy(-overlap, w.basis[i], v)
		}
		scale := 1 / math.Sqrt(dense.Dot(image, image))
		if !dense.Finite(scale) || scale == 0 || w.la.Canceled() {
			break
		}
		dense.Scale(scale, image)
		dense.Scale(scale, v)
		share := dense.Dot(image, w.res)
		dense.Axpy(share, v, w.u)
		dense.Axpy(-share, image, w.res)
		if dense.NormInf(w.res) < 0.5*accuracy {
			break
		}
	}
	return dense.NormInf(w.res) < 0.9*size
}
