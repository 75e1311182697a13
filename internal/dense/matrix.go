// Package dense is the dense linear algebra of the interior-point solver.
//
// Matrices are row-major views. Symmetric and triangular operands are read
// from their lower triangle alone, and a routine whose result is "lower"
// leaves the strict upper triangle untouched. An output must not overlap an
// input unless the routine says so. Mismatched shapes panic.
//
// A [Context] holds the workspace and the threads. Once it has seen a size, no
// call allocates, and on one machine results are bit-identical for any number
// of threads.
package dense

// Matrix is a view of a row-major matrix: element (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Op says whether an operand is transposed.
type Op bool

// The operand as it is, and its transpose.
const (
	NoTrans Op = false
	Trans   Op = true
)

// Side says on which side a triangular factor stands.
type Side bool

// The two sides of a product.
const (
	Left  Side = false
	Right Side = true
)

const errShape = "dense: mismatched shapes"

// New returns a zero matrix.
func New(rows, cols int) Matrix { return Of(rows, cols, make([]float64, rows*cols)) }

// Of views the first rows·cols elements of data as a matrix.
func Of(rows, cols int, data []float64) Matrix {
	return Matrix{rows, cols, cols, data[:rows*cols]}
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set sets element (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Row returns row i, sharing its storage.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride : i*m.Stride+m.Cols]
}

// View returns the rows×cols block whose first element is (i, j), sharing its storage.
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if i|j|rows|cols < 0 || i+rows > m.Rows || j+cols > m.Cols {
		panic(errShape)
	}
	if rows == 0 || cols == 0 {
		return Matrix{rows, cols, m.Stride, nil}
	}
	return Matrix{rows, cols, m.Stride, m.Data[i*m.Stride+j : (i+rows-1)*m.Stride+j+cols]}
}

// Zero sets every element to zero.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// CopyFrom copies src, which has the same shape, into m.
func (m Matrix) CopyFrom(src Matrix) {
	if m.Rows != src.Rows || m.Cols != src.Cols {
		panic(errShape)
	}
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// ZeroUpper clears the strict upper triangle of a square matrix.
func (m Matrix) ZeroUpper() {
	for i := range m.order() {
		clear(m.Row(i)[i+1:])
	}
}

// MirrorLower copies the lower triangle of a square matrix onto the upper one.
func (m Matrix) MirrorLower() {
	for i := range m.order() {
		for j := range i {
			m.Set(j, i, m.At(i, j))
		}
	}
}

// Symmetrize replaces a square matrix M by (M + Mᵀ)/2.
func (m Matrix) Symmetrize() {
	for i := range m.order() {
		for j := range i {
			v := (m.At(i, j) + m.At(j, i)) / 2
			m.Set(i, j, v)
			m.Set(j, i, v)
		}
	}
}

// Transpose sets dst = srcᵀ.
func Transpose(dst, src Matrix) {
	for i := range src.Rows {
		for j, v := range src.Row(i) {
			dst.Set(j, i, v)
		}
	}
}

// order returns the order of a matrix that must be square.
func (m Matrix) order() int {
	if m.Rows != m.Cols {
		panic(errShape)
	}
	return m.Rows
}
