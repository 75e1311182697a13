// Package csc holds sparse matrices in compressed sparse column form.
package csc

// Matrix is a sparse matrix in compressed sparse column form. Column j holds
// the entries ColPtr[j] to ColPtr[j+1]-1 of RowIdx and Values, by strictly
// increasing row. A stored entry may be zero.
type Matrix struct {
	Rows, Cols int
	ColPtr     []int32
	RowIdx     []int32
	Values     []float64
}

// Column returns the rows and values stored in column j. They alias m.
func (m *Matrix) Column(j int) (rows []int32, values []float64) {
	lo, hi := m.ColPtr[j], m.ColPtr[j+1]
	return m.RowIdx[lo:hi], m.Values[lo:hi]
}
