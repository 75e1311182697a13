package solverio

import (
	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
)

// Problem is the conic program
//
//	minimise Cᵀx + Offset  subject to  A x = B,  x in Cone.
//
// Its dual is to maximise Bᵀy + Offset with z = C − Aᵀy in the dual cone.
type Problem struct {
	// At is the transpose of A: a column for each equality, a row for each
	// element of x.
	At     csc.Matrix
	B      []float64
	C      []float64
	Offset float64
	Cone   Cone
}

// Cone lays out x: the free elements, the nonnegative ones, each second-order cone,
// each rotated one, and then each positive semidefinite matrix X as its upper triangle,
// column by column.
//
// An element of x is the entry X[i,j] itself, with no factor √2. So the linear
// form ⟨F,X⟩ has the coefficient F[i,i] on the diagonal and 2·F[i,j] off it.
type Cone struct {
	Free   int
	Nonneg int
	// SecondOrder holds the length of each cone x₀ ≥ ‖(x₁, x₂, …)‖, and Rotated that of each
	// cone 2·x₀·x₁ ≥ ‖(x₂, …)‖² with x₀ and x₁ nonnegative. A model gives a Solver neither, and
	// [Problem.Semidefinite] removes them for one that knows only matrices.
	SecondOrder, Rotated []int
	// PSD holds the order of each matrix.
	PSD []int
}

// Len returns the length of x.
func (c Cone) Len() int { return layout.Cone(c).Len() }
