package solverio

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
)

// The data types and array classes of a Level 5 MAT-file.
const (
	miInt8   = 1
	miInt32  = 5
	miUint32 = 6
	miDouble = 9
	miMatrix = 14

	mxStruct = 2
	mxSparse = 5
	mxDouble = 6
)

// writeSeDuMi writes At, b, c, K and offset as a MAT-file, for
// min cᵀx + offset subject to Atᵀx = b with x in K.
func writeSeDuMi(w *bufio.Writer, p *Problem) error {
	places := newSeDuMiLayout(p.Cone)
	// A variable holds under 2 GiB, and each coefficient takes up to 24 bytes.
	if size := max(24*float64(len(p.At.Values))+4*float64(len(p.B)), 12*float64(places.len)); size > math.MaxInt32-1024 {
		return fmt.Errorf("a variable would take up to %.3g GiB, and a MAT-file allows 2; write .dat-s or .cbf", size/(1<<30))
	}
	names, fields := "", [][]byte{}
	field := func(name string, sizes ...int) {
		values := make([]float64, len(sizes))
		for i, n := range sizes {
			values[i] = float64(n)
		}
		names, fields = names+name+strings.Repeat("\x00", 7), append(fields, matDense("", 1, len(values), values...))
	}
	field("f", p.Cone.Free)
	if field("l", p.Cone.Nonneg); len(p.Cone.SecondOrder)+len(p.Cone.Rotated) > 0 {
		field("q", p.Cone.SecondOrder...)
		field("r", p.Cone.Rotated...)
	}
	field("s", p.Cone.PSD...)
	header := fmt.Appendf(nil, "%-116s", "MATLAB 5.0 MAT-file, written by sosgen")
	_, _ = w.Write(append(header, "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM"...))
	_, _ = w.Write(matSparse("At", places.expand(len(p.B), p.equalityTerms(0, len(p.C)))))
	_, _ = w.Write(matDense("b", len(p.B), 1, p.B...))
	_, _ = w.Write(matSparse("c", places.expand(1, p.objectiveTerms(0, len(p.C)))))
	_, _ = w.Write(matArray("K", mxStruct, 0, 1, 1,
		// The length of a field name, 8, in the short form that readers insist on.
		[]byte{miInt32, 0, 4, 0, 8, 0, 0, 0},
		matElement(miInt8, []byte(names)), slices.Concat(fields...)))
	_, _ = w.Write(matDense("offset", 1, 1, p.Offset))
	return nil
}

// seDuMiLayout places x in SeDuMi's vector, which holds whole matrices by columns.
type seDuMiLayout struct {
	scalars, len   int
	orders, starts []int
	positions      []layout.Position
}

func newSeDuMiLayout(c Cone) seDuMiLayout {
	l := seDuMiLayout{orders: c.PSD, positions: layout.Cone(c).Positions()}
	l.scalars = c.Len() - len(l.positions)
	l.len = l.scalars
	for _, order := range c.PSD {
		l.starts = append(l.starts, l.len)
		l.len += order * order
	}
	return l
}

// expand returns a column of symmetric coefficients for each linear form.
func (l seDuMiLayout) expand(cols int, terms iter.Seq[term]) csc.Matrix {
	var entries []entry
	for t := range terms {
		add := func(row int, v float64) {
			entries = append(entries, entry{equality: int32(max(t.equality, 0)), element: int32(row), value: v})
		}
		if t.element < l.scalars {
			add(t.element, t.value)
			continue
		}
		at := l.positions[t.element-l.scalars]
		start, order, i, j := l.starts[at.Block], l.orders[at.Block], int(at.I), int(at.J)
		add(start+j*order+i, at.Entry(t.value))
		if i != j {
			add(start+i*order+j, at.Entry(t.value))
		}
	}
	slices.SortFunc(entries, compareEntries)
	return compress(l.len, cols, entries)
}

func matDense(name string, rows, cols int, values ...float64) []byte {
	return matArray(name, mxDouble, 0, rows, cols, matElement(miDouble, values))
}

func matSparse(name string, m csc.Matrix) []byte {
	if len(m.Values) == 0 {
		// A sparse array always has room for one entry.
		m.RowIdx, m.Values = []int32{0}, []float64{0}
	}
	return matArray(name, mxSparse, len(m.Values), m.Rows, m.Cols,
		matElement(miInt32, m.RowIdx), matElement(miInt32, m.ColPtr), matElement(miDouble, m.Values))
}

func matArray(name string, class int32, nonzeros, rows, cols int, content ...[]byte) []byte {
	parts := [][]byte{
		matElement(miUint32, []int32{class, int32(nonzeros)}),
		matElement(miInt32, []int32{int32(rows), int32(cols)}),
		matElement(miInt8, []byte(name)),
	}
	return matElement(miMatrix, slices.Concat(append(parts, content...)...))
}

// matElement returns a tag and the data, padded to a multiple of 8 bytes.
func matElement[T byte | int32 | float64](kind uint32, data []T) []byte {
	size := binary.Size(data)
	b := binary.LittleEndian.AppendUint32(make([]byte, 0, size+16), kind)
	b = binary.LittleEndian.AppendUint32(b, uint32(size))
	b, _ = binary.Append(b, binary.LittleEndian, data) // Every T has a fixed size.
	return append(b, make([]byte, -size&7)...)
}
