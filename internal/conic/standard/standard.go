// Package standard restates a semidefinite program in the form that SDPA files
// hold and that CSDP and SDPA accept: no free variable, no constant in the
// objective, no empty equality, and at least one equality.
package standard

import (
	"bufio"
	"slices"
	"strconv"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
)

// Form is a restated problem. Its blocks are the PSD matrices and then, unless
// it would be empty, one diagonal block. That block holds the nonnegative
// elements, two parts x⁺ and x⁻ of each free element in use, and an element for
// each extra equality.
type Form struct {
	// Rows lists the equalities that are kept, in order. The extra ones follow.
	Rows []int
	// Diagonal is the order of the diagonal block.
	Diagonal int

	at    *csc.Matrix
	b, c  []float64
	cone  layout.Cone
	plus  []int // where each free element's x⁺ is, just before x⁻; −1 if unused
	extra []pin
}

// pin is the equality coefficient·t = b on a nonnegative element t of its own.
type pin struct{ coefficient, b, cost float64 }

// New restates min cᵀx + offset subject to atᵀx = b, x in cone, with the same
// optimal value. The data must be valid, with no second-order cone,
// and the Form aliases them.
func New(at *csc.Matrix, b, c []float64, offset float64, cone layout.Cone) *Form {
	f := &Form{at: at, b: b, c: c, cone: cone, Diagonal: cone.Nonneg}
	used := make([]bool, cone.Free)
	var impossible []pin
	for j := range b {
		rows, values := at.Column(j)
		empty := true
		for k, i := range rows {
			if values[k] != 0 {
				empty = false
				if int(i) < cone.Free {
					used[i] = true
				}
			}
		}
		if !empty {
			f.Rows = append(f.Rows, j)
		} else if b[j] != 0 {
			// No t ≥ 0 meets this, just as nothing meets 0 = b.
			impossible = []pin{{coefficient: -1, b: 1}}
		}
	}
	f.extra = impossible
	if offset != 0 || len(f.Rows)+len(f.extra) == 0 {
		f.extra = append(f.extra, pin{coefficient: 1, b: 1, cost: offset})
	}
	f.plus = make([]int, cone.Free)
	for i := range f.plus {
		f.plus[i] = -1
		if used[i] || c[i] != 0 {
			f.plus[i] = f.Diagonal
			f.Diagonal += 2
		}
	}
	f.Diagonal += len(f.extra)
	return f
}

// Equalities returns the number of equalities of the form.
func (f *Form) Equalities() int { return len(f.Rows) + len(f.extra) }

// Sizes returns the orders of the blocks, with that of the diagonal one negative.
func (f *Form) Sizes() []int {
	sizes := slices.Clone(f.cone.PSD)
	if f.Diagonal > 0 {
		sizes = append(sizes, -f.Diagonal)
	}
	return sizes
}

// Scalars sets the free and nonnegative elements of x from the diagonal block.
func (f *Form) Scalars(x, diagonal []float64) {
	for i, k := range f.plus {
		x[i] = 0
		if k >= 0 {
			x[i] = diagonal[k] - diagonal[k+1]
		}
	}
	copy(x[f.cone.Free:], diagonal[:f.cone.Nonneg])
}

// WriteSDPA writes the form as an SDPA sparse file, with F₀ = −C, Fᵢ = Aᵢ and
// c = b. Flushing w reports any error.
func (f *Form) WriteSDPA(w *bufio.Writer) {
	sizes := f.Sizes()
	head := []byte("\"Written by sosgen. The optimal value here is minus the minimum of the source problem.\n")
	head = AppendLine(head, f.Equalities())
	head = AppendLine(head, len(sizes))
	head = AppendLine(head, sizes...)
	for _, j := range f.Rows {
		head = append(appendNumber(head, f.b[j]), ' ')
	}
	for _, t := range f.extra {
		head = append(appendNumber(head, t.b), ' ')
	}
	head[len(head)-1] = '\n'
	_, _ = w.Write(head)

	out := entryWriter{f, w, f.cone.Positions()}
	first := f.Diagonal - len(f.extra)
	for i, v := range f.c {
		out.element(0, i, -v)
	}
	for k, t := range f.extra {
		out.scalar(0, first+k, -t.cost)
	}
	for r, j := range f.Rows {
		rows, values := f.at.Column(j)
		for k, i := range rows {
			out.element(r+1, int(i), values[k])
		}
	}
	for k, t := range f.extra {
		out.scalar(len(f.Rows)+k+1, first+k, t.coefficient)
	}
}

// entryWriter writes the nonzero entries of an SDPA file.
type entryWriter struct {
	*Form
	w         *bufio.Writer
	positions []layout.Position
}

// element writes the coefficient v of element i of the source problem.
func (e entryWriter) element(matrix, i int, v float64) {
	switch scalars := e.cone.Free + e.cone.Nonneg; {
	case v == 0:
	case i < e.cone.Free:
		e.scalar(matrix, e.plus[i], v)
		e.scalar(matrix, e.plus[i]+1, -v)
	case i < scalars:
		e.scalar(matrix, i-e.cone.Free, v)
	default:
		p := e.positions[i-scalars]
		WriteEntry(e.w, p.Entry(v), matrix, int(p.Block)+1, int(p.I)+1, int(p.J)+1)
	}
}

// scalar writes v at place k of the diagonal block.
func (e entryWriter) scalar(matrix, k int, v float64) {
	if v != 0 {
		WriteEntry(e.w, v, matrix, len(e.cone.PSD)+1, k+1, k+1)
	}
}

// WriteEntry writes a line of indices and then a value. Flushing w reports any error.
func WriteEntry(w *bufio.Writer, value float64, indices ...int) {
	_, _ = w.Write(append(appendNumber(appendInts(w.AvailableBuffer(), indices), value), '\n'))
}

// AppendLine appends a line of one or more integers.
func AppendLine(dst []byte, ints ...int) []byte {
	dst = appendInts(dst, ints)
	dst[len(dst)-1] = '\n'
	return dst
}

func appendInts(dst []byte, ints []int) []byte {
	for _, n := range ints {
		dst = append(strconv.AppendInt(dst, int64(n), 10), ' ')
	}
	return dst
}

// appendNumber appends the shortest text that reads back as v. It never starts
// with a point, which SDPA would skip.
func appendNumber(dst []byte, v float64) []byte {
	if v == 0 {
		return append(dst, '0')
	}
	return strconv.AppendFloat(dst, v, 'g', -1, 64)
}
