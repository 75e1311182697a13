package algebra

import (
	"fmt"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Matrix is a matrix of polynomials with at least one element.
type Matrix struct {
	Rows, Cols int
	// Data holds the elements row by row.
	Data []Poly
}

// Scalar returns p as a 1×1 matrix.
func Scalar(p Poly) Matrix { return Matrix{1, 1, []Poly{p}} }

// At returns element (i, j).
func (m Matrix) At(i, j int) Poly { return m.Data[i*m.Cols+j] }

// IsScalar reports whether m is 1×1.
func (m Matrix) IsScalar() bool { return len(m.Data) == 1 }

// IsVector reports whether m is a scalar, a row or a column.
func (m Matrix) IsVector() bool { return m.Rows == 1 || m.Cols == 1 }

// Shape formats the dimensions like 2×3.
func (m Matrix) Shape() string { return fmt.Sprintf("%d×%d", m.Rows, m.Cols) }

func (m Matrix) sameShape(n Matrix) bool { return m.Rows == n.Rows && m.Cols == n.Cols }

// column returns the elements of m as a column.
func (m Matrix) column() Matrix { return Matrix{len(m.Data), 1, m.Data} }

// Build returns the matrix whose elements f gives, row by row.
func (a *Arith) Build(rows, cols int, f func(i, j int) Poly) Matrix {
	const maxSize = 1 << 30
	if rows < 1 || cols < 1 || rows > maxSize || cols > maxSize {
		rational.Fail("a matrix cannot be %d×%d; sizes run from 1 to %d", rows, cols, maxSize)
	}
	a.Spend(rows, int64(cols)*elementCost)
	m := Matrix{rows, cols, make([]Poly, 0, rows*cols)}
	for i := range rows {
		for j := range cols {
			m.Data = append(m.Data, f(i, j))
		}
	}
	return m
}

// Map applies f to each element of m.
func (a *Arith) Map(m Matrix, f func(Poly) Poly) Matrix {
	return a.Build(m.Rows, m.Cols, func(i, j int) Poly { return f(m.At(i, j)) })
}

func (a *Arith) transpose(m Matrix) Matrix {
	return a.Build(m.Cols, m.Rows, func(i, j int) Poly { return m.At(j, i) })
}

func (a *Arith) negate(m Matrix) Matrix { return a.mulElements(m, Scalar(Const(minusOne))) }

func (a *Arith) identity(n int) Matrix {
	return a.Build(n, n, func(i, j int) Poly { return keep(i == j, Const(one)) })
}

// keep returns p if wanted, and else zero.
func keep(wanted bool, p Poly) Poly {
	if wanted {
		return p
	}
	return nil
}

// sum adds matrices. A scalar spreads over a row or a column, and zero over
// any matrix.
func (a *Arith) sum(terms ...Matrix) Matrix {
	wide := terms[0]
	for _, t := range terms {
		if wide.IsScalar() {
			wide = t
		}
	}
	total := a.Build(wide.Rows, wide.Cols, func(int, int) Poly { return Poly{} })
	for _, t := range terms {
		spreads := t.IsScalar() && (wide.IsVector() || len(t.Data[0]) == 0)
		if !spreads && !t.sameShape(wide) {
			rational.Fail("cannot add a %s and a %s matrix", wide.Shape(), t.Shape())
		}
		a.Spend(len(total.Data), 20)
		for k, dst := range total.Data {
			a.Add(dst, t.Data[k%len(t.Data)])
		}
	}
	return total
}

// Difference returns m − n, spreading a scalar as a sum does.
func (a *Arith) Difference(m, n Matrix) Matrix { return a.sum(m, a.negate(n)) }

// mul returns the matrix product, or scales by a scalar on either side.
func (a *Arith) mul(m, n Matrix) Matrix {
	if m.IsScalar() || n.IsScalar() {
		return a.mulElements(m, n)
	}
	if m.Cols != n.Rows {
		rational.Fail("cannot multiply a %s by a %s matrix", m.Shape(), n.Shape())
	}
	a.Spend(len(m.Data), 10*int64(n.Cols))
	return a.Build(m.Rows, n.Cols, func(i, j int) Poly {
		total := Poly{}
		for k := range m.Cols {
			a.AddProduct(total, m.At(i, k), n.At(k, j))
		}
		return total
	})
}

// mulElements multiplies by element, or scales by a scalar on either side.
func (a *Arith) mulElements(m, n Matrix) Matrix {
	if m.IsScalar() {
		m, n = n, m
	}
	if n.IsScalar() {
		return a.Map(m, func(p Poly) Poly { return a.Mul(p, n.Data[0]) })
	}
	if !m.sameShape(n) {
		rational.Fail("cannot pair the elements of a %s and a %s matrix", m.Shape(), n.Shape())
	}
	return a.Build(m.Rows, m.Cols, func(i, j int) Poly { return a.Mul(m.At(i, j), n.At(i, j)) })
}

// join returns the matrix with the given rows of blocks.
func (a *Arith) join(rows [][]Matrix) Matrix {
	var m Matrix
	for r, blocks := range rows {
		height, width := blocks[0].Rows, 0
		for _, b := range blocks {
			if b.Rows != height {
				rational.Fail("blocks side by side have the heights %d and %d", height, b.Rows)
			}
			a.Spend(len(b.Data), elementCost)
			width += b.Cols
		}
		if r > 0 && width != m.Cols {
			rational.Fail("rows of blocks have the widths %d and %d", m.Cols, width)
		}
		m.Rows, m.Cols = m.Rows+height, width
		for i := range height {
			for _, b := range blocks {
				m.Data = append(m.Data, b.Data[i*b.Cols:(i+1)*b.Cols]...)
			}
		}
	}
	return m
}
