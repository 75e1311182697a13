// Package csc holds sparse matrices in compressed sparse column form.
//
// A *[Matrix] is a gonum [mat.Matrix]. As in gonum, an index out of range or
// a mismatch of lengths panics. Methods other than [Matrix.Validate] assume a
// valid matrix.
package csc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a sparse matrix in compressed sparse column form. Column j holds
// the entries ColPtr[j] to ColPtr[j+1]-1 of RowIdx and Values, by strictly
// increasing row. A stored entry may be zero. The zero value is a 0×0 matrix.
type Matrix struct {
	Rows, Cols int
	ColPtr     []int32
	RowIdx     []int32
	Values     []float64
}

var (
	_ mat.Matrix      = (*Matrix)(nil)
	_ mat.NonZeroDoer = (*Matrix)(nil)
)

// Column returns the rows and values stored in column j. They alias m.
func (m *Matrix) Column(j int) (rows []int32, values []float64) {
	lo, hi := m.ColPtr[j], m.ColPtr[j+1]
	return m.RowIdx[lo:hi], m.Values[lo:hi]
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (r, c int) { return m.Rows, m.Cols }

// At returns the element in row i and column j.
func (m *Matrix) At(i, j int) float64 {
	if i < 0 || i >= m.Rows {
		panic(mat.ErrRowAccess)
	}
	if j < 0 || j >= m.Cols {
		panic(mat.ErrColAccess)
	}
	rows, values := m.Column(j)
	if k, ok := slices.BinarySearch(rows, int32(i)); ok {
		return values[k]
	}
	return 0
}

// T returns the transpose as a view of m. [Matrix.Transpose] makes a copy.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls fn for each nonzero element, column by column.
func (m *Matrix) DoNonZero(fn func(i, j int, v float64)) {
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, v := range values {
			if v != 0 {
				fn(int(rows[k]), j, v)
			}
		}
	}
}

// Validate returns an error for the first fault in m's structure, or for a
// value that is NaN or infinite.
func (m *Matrix) Validate() error {
	switch {
	case m.Rows < 0 || m.Cols < 0 || m.Rows > math.MaxInt32 || m.Cols > math.MaxInt32:
		return fmt.Errorf("csc: the size is %d×%d; each side must be from 0 to %d", m.Rows, m.Cols, math.MaxInt32)
	case len(m.RowIdx) != len(m.Values):
		return fmt.Errorf("csc: %d row indices for %d values; give one for each", len(m.RowIdx), len(m.Values))
	case m.Cols == 0 && len(m.ColPtr) == 0 && len(m.Values) == 0:
		return nil
	case len(m.ColPtr) != m.Cols+1:
		return fmt.Errorf("csc: ColPtr has length %d; %d columns need %d", len(m.ColPtr), m.Cols, m.Cols+1)
	case m.ColPtr[0] != 0 || int(m.ColPtr[m.Cols]) != len(m.Values):
		return fmt.Errorf("csc: ColPtr runs from %d to %d; it must run from 0 to %d, the number of values", m.ColPtr[0], m.ColPtr[m.Cols], len(m.Values))
	}
	for j := range m.Cols {
		if m.ColPtr[j] > m.ColPtr[j+1] {
			return fmt.Errorf("csc: column %d starts at %d and ends at %d; ColPtr must not decrease", j, m.ColPtr[j], m.ColPtr[j+1])
		}
	}
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, i := range rows {
			switch {
			case i < 0 || int(i) >= m.Rows:
				return fmt.Errorf("csc: column %d has an entry in row %d; rows run from 0 to %d", j, i, m.Rows-1)
			case k > 0 && i <= rows[k-1]:
				return fmt.Errorf("csc: column %d has row %d after row %d; sort the rows and add up repeats", j, i, rows[k-1])
			case math.IsNaN(values[k]) || math.IsInf(values[k], 0):
				return fmt.Errorf("csc: the entry in row %d, column %d is %v; values must be finite", i, j, values[k])
			}
		}
	}
	return nil
}

// Transpose returns a new matrix that holds the transpose of m, stored zeros
// included.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{
		Rows: m.Cols, Cols: m.Rows,
		ColPtr: make([]int32, m.Rows+1),
		RowIdx: make([]int32, len(m.RowIdx)),
		Values: make([]float64, len(m.Values)),
	}
	// ColPtr[i+1] moves from the start of column i to its end as that fills.
	next := t.ColPtr[1:]
	for _, i := range m.RowIdx {
		next[i]++
	}
	sum := int32(0)
	for i, n := range next {
		next[i], sum = sum, sum+n
	}
	for j := range m.Cols {
		rows, values := m.Column(j)
		for k, i := range rows {
			t.RowIdx[next[i]], t.Values[next[i]] = int32(j), values[k]
			next[i]++
		}
	}
	return t
}

// MulVec sets dst to m·x. dst and x must not overlap.
func (m *Matrix) MulVec(dst, x []float64) {
	if len(dst) != m.Rows || len(x) != m.Cols {
		panic(mat.ErrShape)
	}
	clear(dst)
	for j, xj := range x {
		rows, values := m.Column(j)
		for k, i := range rows {
			dst[i] += values[k] * xj
		}
	}
}

// MulTransVec sets dst to mᵀ·x. dst and x must not overlap.
func (m *Matrix) MulTransVec(dst, x []float64) {
	if len(dst) != m.Cols || len(x) != m.Rows {
		panic(mat.ErrShape)
	}
	for j := range dst {
		rows, values := m.Column(j)
		sum := 0.0
		for k, i := range rows {
			sum += values[k] * x[i]
		}
		dst[j] = sum
	}
}
