// Package layout says where each part of a cone lies in a vector.
//
// A vector holds the free elements, the nonnegative ones, each second-order cone, each
// rotated one, and then each symmetric matrix as its upper triangle by columns. A point
// holds the entries of a matrix, and a linear form twice those off the diagonal, so that
// their inner product is a plain dot product.
package layout

import (
	"iter"
	"math"
)

// Cone has the fields of solverio.Cone, and converts from it.
type Cone struct {
	Free, Nonneg         int
	SecondOrder, Rotated []int
	PSD                  []int
}

// Kind is that of a Block.
type Kind uint8

// The kinds, in the order of the vector.
const (
	// SecondOrder is x₀ ≥ ‖(x₁, …)‖.
	SecondOrder Kind = iota
	// Rotated is 2·x₀·x₁ ≥ ‖(x₂, …)‖², with x₀ and x₁ nonnegative.
	Rotated
	PSD
)

// Block is a cone that is more than a scalar.
type Block struct {
	Kind Kind
	// Order is that of a matrix, or the length of a vector. First is its first element.
	Order, First int
}

// Len returns the number of b's elements.
func (b Block) Len() int {
	if b.Kind == PSD {
		return Triangle(b.Order)
	}
	return b.Order
}

// Of returns b's part of x.
func (b Block) Of(x []float64) []float64 { return x[b.First:][:b.Len()] }

// At returns the element that holds entry (i, j) of a matrix.
func (b Block) At(i, j int) int { return b.First + Packed(i, j) }

// Scalars returns the number of free and nonnegative elements.
func (c Cone) Scalars() int { return c.Free + c.Nonneg }

// Blocks yields the blocks in order.
func (c Cone) Blocks() iter.Seq[Block] {
	return func(yield func(Block) bool) {
		first := c.Scalars()
		for kind, orders := range [...][]int{SecondOrder: c.SecondOrder, Rotated: c.Rotated, PSD: c.PSD} {
			for _, order := range orders {
				b := Block{Kind(kind), order, first}
				if first += b.Len(); !yield(b) {
					return
				}
			}
		}
	}
}

// Len returns the length of a vector.
func (c Cone) Len() int {
	n := c.Scalars()
	for b := range c.Blocks() {
		n = b.First + b.Len()
	}
	return n
}

// Leaders yields the elements that are scalars or lie on the diagonal of a matrix.
func (c Cone) Leaders() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k := range c.Scalars() {
			if !yield(k) {
				return
			}
		}
		for b := range c.Blocks() {
			for i := 0; i < b.Order && b.Kind == PSD; i++ {
				if !yield(b.At(i, i)) {
					return
				}
			}
		}
	}
}

// ScaleOffDiagonal multiplies each element of x that is off the diagonal of a matrix.
// A factor of 2 turns a point into a linear form.
func (c Cone) ScaleOffDiagonal(x []float64, factor float64) {
	for b := range c.Blocks() {
		for j := 1; j < b.Order && b.Kind == PSD; j++ {
			for i := range x[b.At(0, j):b.At(j, j)] {
				x[b.At(0, j)+i] *= factor
			}
		}
	}
}

// Position is the place of an element among the matrices. All three count from 0, and I ≤ J.
type Position struct{ Block, I, J int32 }

// Positions returns the place of each element of the matrices, which come last.
func (c Cone) Positions() (positions []Position) {
	for b, order := range c.PSD {
		for j := range int32(order) {
			for i := range j + 1 {
				positions = append(positions, Position{int32(b), i, j})
			}
		}
	}
	return positions
}

// Entry returns the entry of F at p, given the element's coefficient in ⟨F,X⟩.
func (p Position) Entry(coefficient float64) float64 {
	if p.I != p.J {
		return coefficient / 2
	}
	return coefficient
}

// Triangle returns the number of entries in the upper triangle of order n.
func Triangle(n int) int { return n * (n + 1) / 2 }

// Packed returns the place of (i, j) or (j, i) in an upper triangle stored by columns.
func Packed(i, j int) int { return Triangle(max(i, j)) + min(i, j) }

// Unpack returns the i ≤ j that Packed maps to k.
func Unpack(k int) (i, j int) {
	j = int(math.Sqrt(2*float64(k)+0.25) - 0.5)
	return k - Triangle(j), j
}
