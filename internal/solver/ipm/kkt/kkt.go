// Package kkt solves the reduced Newton system of the interior-point solver,
//
//	[ M   F ] [ dy ]   [ p ]
//	[ Fᵀ  0 ] [ dx ] = [ d ]
//
// where M = A·H·Aᵀ is the Schur complement and F holds the free columns of A. Each way to
// factor it is one file: dense, sparse, and in double-double arithmetic.
//
// M is singular when a row holds only free variables, and nearly so close to an optimum, so
// F·Γ·(Fᵀdy − d) = 0 is added to the first equation, with a diagonal Γ that changes no solution.
package kkt

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/cone"
)

// System is what all factorisations of one problem share.
type System struct {
	*conic.Data
	Cones *cone.Product
	// Weight holds Γ for the free elements, and H for the nonnegative ones.
	Weight   []float64
	Proximal Proximal

	la       *dense.Context
	reg      regularisation
	diagonal []float64 // of M
	scratch  []cone.Scratch
}

// NewSystem returns the System of a problem.
func NewSystem(d *conic.Data, cones *cone.Product, weight []float64, la *dense.Context) *System {
	return &System{Data: d, Cones: cones, Weight: weight, la: la, diagonal: make([]float64, d.Rows)}
}

// Factorisation is a way to solve the System in float64.
type Factorisation interface {
	// Factor forms and factors the system, raising the regularisation until the pivots are sound.
	Factor()
	// Dependent reports whether a pivot of the factor is tiny beside its diagonal.
	Dependent() bool
	// solve overwrites p and d, joined in v, with dy and dx. The caller has added F·Γ·d to p.
	solve(v []float64)
}

// Solve overwrites p and d, joined in v, with dy and dx.
func (w *System) Solve(f Factorisation, v []float64) {
	for k := range w.Free {
		scale := w.Weight[k] * v[w.Rows+k]
		rows, values := w.Column(k)
		for e, i := range rows {
			v[i] += scale * values[e]
		}
	}
	f.solve(v)
	for k, gamma := range w.Weight[:w.Free] {
		v[w.Rows+k] *= 1 + gamma*w.Proximal.Free
	}
}

// regularisation holds the shares of themselves by which the diagonals of M and
// of FᵀM⁻¹F are raised. It lets rows and free columns be dependent, refinement
// undoes it, and it only grows while a method is in use.
type regularisation struct{ rows, free float64 }

// Proximal holds amounts added to those diagonals as they stand. Along a
// dependence the right side is rounding error alone, and these keep the answer to
// it small beside the iterate. They bias the equations by less than their noise.
type Proximal struct{ Rows, Free float64 }

const (
	minReg = 1e-15
	maxReg = 1e-8
	// tinyPivot is the most that the pivot of a dependent row may be, in
	// multiples of its floor.
	tinyPivot = 1e7
	// droppedPivot replaces a pivot lost to rounding, and so fixes its unknown at zero.
	droppedPivot = 1e128
)

// raise increases a regularisation, unless it is at its limit.
func raise(reg *float64) bool {
	if *reg >= maxReg {
		return false
	}
	*reg *= 30
	return true
}

// ResetRegularisation returns to the least, as a new method should.
func (w *System) ResetRegularisation() { w.reg = regularisation{minReg, minReg} }

// each runs the n tasks that form M, on all threads if that takes long enough.
func (w *System) each(n int, t dense.Task) {
	const sharedCost, sharedRows = 20e3, 200
	if w.Cones.Cost.Schur > sharedCost || w.Rows > sharedRows {
		w.la.Parallel(n, t)
		return
	}
	for i := range n {
		t.Do(0, i)
	}
}

// weighFree chooses an element of Γ as large as it can be while no term of FΓFᵀ
// swamps the diagonal of the Schur complement.
func (w *System) weighFree(k int) {
	gamma := math.Inf(1)
	rows, values := w.Column(k)
	for e, i := range rows {
		if d, a := w.diagonal[i], values[e]; d > 0 && a != 0 {
			gamma = min(gamma, d/(a*a))
		}
	}
	if !dense.Finite(gamma) {
		gamma = 1
	}
	w.Weight[k] = min(gamma, 1/w.Proximal.Free)
}
