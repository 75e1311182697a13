// Package newton finds the directions of the interior-point solver: it holds an iterate of
// the homogeneous self-dual embedding, and solves its Newton system. Each way to solve that
// is one file, which implements the interface named method.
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
package newton

import (
	"context"
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/kkt"
)

// System is the Newton system at an Iterate.
type System struct {
	*Iterate
	// Dependent is set if some rows or free columns are dependent, or nearly.
	Dependent bool

	kkt *kkt.System
	// plans lists the methods from the fastest to the most accurate, and level is the one in
	// use. Each is allocated when it is first needed.
	plans   []kkt.Method
	methods []method
	level   int
	shared  *refinement

	frozen         bool       // t is held at zero, and the last equation is dropped
	nearlySingular bool       // X is, so that products with it need care
	limits         [3]float64 // the size of a negligible residual in each equation
	rhs, sum       []float64  // the right-hand sides, and the unknowns
}

// A method is a way to solve the Newton system.
type method interface {
	// factor prepares for the present iterate.
	factor()
	// aimCentre is that of cone.Cone.
	aimCentre(mu float64)
	// solve sets sum to the unknowns for the right-hand sides, DZ to z′, and DX, which holds the
	// target, to the direction. It returns the residual that is left, as a share of the limits.
	solve(aim Aim, accuracy float64) float64
}

// NewSystem plans the methods that fit in the given bytes. If none does, it returns nil and
// the least that one needs.
func NewSystem(ctx context.Context, it *Iterate, room float64) (w *System, least float64, err error) {
	w = &System{Iterate: it, kkt: kkt.NewSystem(it.Data, it.Cones, it.Weight, it.la)}
	if w.plans, least, err = w.kkt.Plan(ctx, room); len(w.plans) == 0 {
		return nil, least, err
	}
	w.methods, w.shared = make([]method, len(w.plans)), newRefinement(it.Data)
	dense.Allocate(it.Rows+it.Free+1, &w.rhs, &w.sum)
	return w, 0, nil
}

// Methods returns the plans, and the place of the one in use.
func (w *System) Methods() (plans []kkt.Method, level int) { return w.plans, w.level }

// SchurTime returns the estimated nanoseconds that the first method takes to form the Schur complement.
func (w *System) SchurTime() float64 { return w.kkt.SchurTime(w.plans[0]) }

// Extended reports whether the method in use works in double-double arithmetic.
func (w *System) Extended() bool { return w.plans[w.level].Extended }

// Use selects a method. An extended one borrows the structure of the one before it, which must
// have been used.
func (w *System) Use(level int) {
	switch plan := w.plans[level]; {
	case w.methods[level] != nil:
	case plan.Extended:
		w.methods[level] = newExtended(w, w.methods[level-1].(*double).factorisation)
	default:
		w.methods[level] = &double{w, w.kkt.NewFactorisation(plan), w.shared}
	}
	w.level = level
	w.kkt.ResetRegularisation()
}

// Factor prepares the system at the iterate, and fits its thresholds to that.
func (w *System) Factor() {
	const (
		noise    = 1e-14 // of a residual, beside the iterate
		slight   = 1e-2  // a residual that is harmless, beside μ
		singular = 1e-8  // μ, beside the iterate
	)
	mu := w.Mu()
	normX, normY, normZ := dense.NormInf(w.X), dense.NormInf(w.Y), dense.NormInf(w.Z)
	w.nearlySingular = mu < singular*normX*normZ
	w.kkt.Proximal = kkt.Proximal{}
	if w.Fresh || w.Dependent {
		ratio := max(normX, w.Tau) / max(normY, normZ, w.Tau)
		w.kkt.Proximal = kkt.Proximal{Rows: 3 * noise * ratio, Free: 3 * noise / ratio}
	}
	// A primal residual moves the objective by its product with y.
	harmless := slight * min(mu, w.Complementarity/math.Sqrt(dense.Dot(w.Y, w.Y)))
	w.limits = [3]float64{max(dense.NormInf(w.Primal), noise*normX, harmless), max(dense.NormInf(w.Dual), noise*normY, slight*mu), w.Complementarity}
	w.methods[w.level].factor()
}

// SolveReduced solves the system of package kkt, by a method that is not extended.
func (w *System) SolveReduced(v []float64) {
	w.kkt.Solve(w.methods[w.level].(*double).factorisation, v)
}

// Aim holds the shares of the two residuals that a full step removes.
type Aim struct{ Primal, Dual float64 }

// Predict finds the direction to no residual and no complementarity. It solves the Newton system
// to the given accuracy, as a share of the iterate's residuals.
func (w *System) Predict(accuracy float64) {
	w.Cones.AimAlong(-1)
	w.DKappa = -w.Tau * w.Kappa
	w.direction(Aim{1, 1}, accuracy)
}

// Correct replaces the predictor by the direction to the central point at σμ, with its
// second-order term (Mehrotra, 1992). It returns the accuracy reached.
func (w *System) Correct(sigma, accuracy float64) float64 {
	centre := sigma * w.Mu()
	w.methods[w.level].aimCentre(centre)
	w.DKappa = centre - w.Tau*w.Kappa - w.DTau*w.DKappa
	return w.direction(Aim{1 - sigma, 1 - sigma}, accuracy)
}

// Project finds the least change of x, in the barrier's metric, that brings the primal
// residual down to the given size.
func (w *System) Project(residual float64) {
	w.Cones.AimAlong(0)
	w.frozen = true
	w.direction(Aim{Primal: 1}, residual/w.limits[0])
	w.frozen = false
}

// direction solves the system. On entry DX holds the cones' target, and DKappa that of τκ.
func (w *System) direction(aim Aim, accuracy float64) (size float64) {
	clear(w.DX[:w.Free])
	m, last := w.Rows, w.Rows+w.Free
	dense.ScaleTo(w.rhs[:m], aim.Primal, w.Primal)
	dense.ScaleTo(w.rhs[m:last], aim.Dual, w.Dual)
	w.rhs[last] = 0
	if !w.frozen {
		w.rhs[last] = aim.Primal*w.Complementarity + dense.Dot(w.Z, w.DX) + w.DKappa
	}
	clear(w.sum)
	clear(w.DZ)
	size = w.methods[w.level].solve(aim, accuracy)

	t := w.sum[last]
	copy(w.DY, w.sum)
	dense.Axpy(t, w.Y, w.DY)
	dense.Axpy(t, w.Z, w.DZ)
	w.DTau = t * w.Tau
	w.DKappa = w.DKappa/w.Tau - t*w.Kappa
	return size
}
