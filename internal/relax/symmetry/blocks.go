package symmetry

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/eigen"
)

// A component is a simple part of the algebra. Every semidefinite matrix of it is the mean over
// the orbits of Vᵀ·Y·V, in one block of the SDP, for a small semidefinite Y.
type component struct {
	block layout.Block
	// v holds V, whose rows are orthonormal. Each lies within one orbit of the diagonal.
	v dense.Matrix
}

// An eigenspace is one of a random matrix of the algebra, within one orbit of a block's diagonal.
// Its eigenvalue names it across blocks. vectors holds an orthonormal basis, on the given elements.
type eigenspace struct {
	value    float64
	elements []int
	vectors  dense.Matrix
}

// negligible is the share of a vector or of an eigenvalue that is taken for rounding error.
const negligible = 1e-9

// entrySize bounds those of a random matrix.
const entrySize = 1 << 19

// split returns the components. Each starts from an eigenvector whose eigenvalue no earlier one has met.
func split(cone layout.Cone, la *dense.Context, columns []colour) (components []component) {
	const generators = 3
	var met []float64
	var solver eigen.Solver
	for b := range cone.Blocks() {
		var matrices []dense.Matrix
		spaces := eigenspaces(&solver, la, b, columns)
		for k, space := range spaces {
			if at, _ := slices.BinarySearch(met, space.value-negligible*entrySize); at < len(met) && met[at] < space.value+negligible*entrySize {
				continue
			}
			for len(matrices) < generators {
				matrices = append(matrices, matrixOf(b, columns, -2-len(matrices)))
			}
			v, values := generate(spaces, k, matrices)
			components, met = append(components, component{b, v}), append(met, values...)
			slices.Sort(met)
		}
	}
	return components
}

func eigenspaces(solver *eigen.Solver, la *dense.Context, b layout.Block, columns []colour) (spaces []eigenspace) {
	diagonal := make([]colour, b.Order)
	for i := range diagonal {
		diagonal[i] = columns[b.At(i, i)]
	}
	orbits, count := number(diagonal)
	members := make([][]int, count)
	for i, orbit := range orbits {
		members[orbit-1] = append(members[orbit-1], i)
	}
	for _, elements := range members {
		m := dense.New(len(elements), len(elements))
		for j, b2 := range elements {
			for i, a := range elements[:j+1] {
				m.Set(j, i, float64(columns[b.At(a, b2)].random(-1))*entrySize/math.MaxInt64)
			}
		}
		values, vectors := solver.All(la, m)
		for lo, hi := 0, 0; lo < len(values); lo = hi {
			for hi < len(values) && values[hi]-values[lo] < negligible*entrySize {
				hi++
			}
			spaces = append(spaces, eigenspace{values[lo], elements, vectors.View(lo, 0, hi-lo, len(elements))})
		}
	}
	return spaces
}

// generate returns a basis of all that the matrices make of a vector of one eigenspace, and the
// eigenvalues that it meets.
func generate(spaces []eigenspace, first int, matrices []dense.Matrix) (v dense.Matrix, values []float64) {
	n := matrices[0].Rows
	var rows []float64
	// found holds each eigenspace's vectors so far, in its own coordinates.
	found := make([][][]float64, len(spaces))
	add := func(k int, coordinates []float64) {
		space, row := &spaces[k], make([]float64, n)
		part := make([]float64, len(space.elements))
		dense.Gemv(dense.Trans, 1, space.vectors, coordinates, 0, part)
		for i, element := range space.elements {
			row[element] = part[i]
		}
		found[k], rows, values = append(found[k], coordinates), append(rows, row...), append(values, space.value)
	}
	start := make([]float64, spaces[first].vectors.Rows)
	start[0] = 1
	add(first, start)
	image, part := make([]float64, n), make([]float64, n)
	for next := 0; next < len(values); next++ {
		for _, m := range matrices {
			dense.Gemv(dense.NoTrans, 1.0/entrySize, m, rows[next*n:][:n], 0, image)
			for k, space := range spaces {
				for i, element := range space.elements {
					part[i] = image[element]
				}
				coordinates := make([]float64, space.vectors.Rows)
				dense.Gemv(dense.NoTrans, 1, space.vectors, part[:len(space.elements)], 0, coordinates)
				for _, old := range found[k] {
					dense.Axpy(-dense.Dot(old, coordinates), old, coordinates)
				}
				if norm := math.Sqrt(dense.Dot(coordinates, coordinates)); norm > math.Sqrt(negligible) && len(found[k]) < len(coordinates) {
					dense.Scale(1/norm, coordinates)
					add(k, coordinates)
				}
			}
		}
	}
	return dense.Of(len(values), n, rows), values
}
