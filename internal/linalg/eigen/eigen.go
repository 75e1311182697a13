// Package eigen finds the positive or the negative part of a symmetric matrix, as a
// projection onto the semidefinite cone needs.
//
// The matrix is reduced to tridiagonal form by blocked Householder reflections (Dongarra,
// Hammarling and Sorensen, 1989), which is solved by divide and conquer (Cuppen, 1981; Gu and
// Eisenstat, 1995). Only the eigenvectors on the smaller side of zero are formed and
// transformed back. Results do not depend on the number of threads.
//
// Matrices are held by their lower triangles, and eigenvectors are rows.
package eigen

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// Solver holds the workspace, and allocates only when the order grows. The zero value works.
type Solver struct {
	la *dense.Context
	reduction
	merger
	// values and the rows of vectors are the eigenpairs of the tridiagonal matrix, in no order.
	values  []float64
	vectors dense.Matrix
	storage [3][]float64
	// inner solves the small problems of a Tracker.
	inner *Solver
}

// Matrices is the number of matrices of its argument's order that a Solver holds.
const Matrices = 3

func (s *Solver) resize(n int) {
	if len(s.storage[0]) >= n*n && len(s.beside) >= n {
		return
	}
	dense.Allocate(n*n, &s.storage[0], &s.storage[1], &s.storage[2])
	dense.Allocate(n, &s.values, &s.beside, &s.tau, &s.z, &s.poles, &s.weights, &s.roots)
	dense.Allocate(2*panel*n, &s.left, &s.right)
	dense.Allocate(n, &s.partial[0], &s.partial[1])
	s.order, s.kept, s.halves = make([]int, n), make([]int, n), make([]half, n)
}

// Side returns H and a sign, where sign·HᵀH is the part of a whose eigenvalues have that sign.
// It chooses the side that has fewer. It destroys a, which must be finite, and the next call
// overwrites H. Once la is cancelled, H is undefined.
func (s *Solver) Side(la *dense.Context, a dense.Matrix) (h dense.Matrix, sign float64) {
	n := a.Rows
	size, sign := s.decompose(la, a, true)
	if size == 0 {
		return dense.Of(0, n, nil), 1
	}
	rank := 0
	for i, value := range s.values[:n] {
		if value*sign > 0 {
			dense.ScaleTo(s.vectors.Row(rank), math.Sqrt(value*sign*size), s.vectors.Row(i))
			rank++
		}
	}
	h = dense.Of(rank, n, s.storage[0][:rank*n])
	s.transformBack(a, h)
	return h, sign
}

// All returns the eigenvalues of a, in increasing order, and its eigenvectors. It destroys a, and
// its results are the caller's.
func (s *Solver) All(la *dense.Context, a dense.Matrix) (values []float64, vectors dense.Matrix) {
	n := a.Rows
	size, _ := s.decompose(la, a, false)
	values, vectors = make([]float64, n), dense.New(n, n)
	order := s.order[:n]
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.values[i], s.values[j]) })
	for k, i := range order {
		if values[k] = size * s.values[i]; size > 0 {
			copy(vectors.Row(k), s.vectors.Row(i))
		} else {
			vectors.Set(k, k, 1)
		}
	}
	s.transformBack(a, vectors)
	return values, vectors
}

// decompose reduces a, and solves the tridiagonal matrix over its size, unless that is 0.
func (s *Solver) decompose(la *dense.Context, a dense.Matrix, oneSide bool) (size, sign float64) {
	n := a.Rows
	s.la = la
	s.resize(n)
	s.reduce(a)
	// The tolerances of the tridiagonal solver are for entries of about 1.
	if size = max(dense.NormInf(s.values[:n]), dense.NormInf(s.beside[:n-1])); !(size > 0) || la.Canceled() {
		return 0, 1
	}
	for i := range n {
		s.values[i], s.beside[i] = s.values[i]/size, s.beside[i]/size
	}
	s.vectors = dense.Of(n, n, s.storage[0][:n*n])
	s.vectors.Zero()
	return size, s.divide(0, n, oneSide)
}

// fewer returns the sign that fewer of the values have.
func fewer(values ...[]float64) float64 {
	excess := 0
	for _, list := range values {
		for _, value := range list {
			if value > 0 {
				excess++
			} else if value < 0 {
				excess--
			}
		}
	}
	if excess > 0 {
		return -1
	}
	return 1
}
