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

// order returns the order of a matrix that must be square.
func (m Matrix) order() int {
	if m.Rows != m.Cols {
		panic(errShape)
	}
	return m.Rows
}

// dims returns the shape of op(m).
func (m *Matrix) dims(t Op) (rows, cols int) {
	if t {
		return m.Cols, m.Rows
	}
	return m.Rows, m.Cols
}

// check panics unless Data holds every element. The assembly kernels test no bounds.
func (m *Matrix) check() {
	if m.Rows|m.Cols|m.Stride < 0 || m.Rows > 0 && m.Cols > 0 && (m.Rows-1)*m.Stride+m.Cols > len(m.Data) {
		panic(errShape)
	}
}

// from returns the storage from element (i, j) on.
func (m *Matrix) from(i, j int) []float64 { return m.Data[i*m.Stride+j:] }

// split cuts a lower triangle in two near its middle, at a multiple of every tile size.
func (m *Matrix) split() (l11, l21, l22 Matrix) {
	n := m.Rows
	h := roundUp(n/2-unit/2, unit)
	return m.View(0, 0, h, h), m.View(h, 0, n-h, h), m.View(h, h, n-h, n-h)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
func roundUp(a, b int) int { return ceilDiv(a, b) * b }
