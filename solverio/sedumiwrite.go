package solverio

import (
	"bufio"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/platform/matfile"
)

// writeSeDuMi writes At, b, c, K and offset as a MAT-file, for
// min cᵀx + offset subject to Atᵀx = b with x in K.
func writeSeDuMi(w *bufio.Writer, p *Problem) error {
	places := newSeDuMiLayout(p.Cone)
	// A variable holds under 2 GiB, and each coefficient takes up to 24 bytes.
	if size := max(24*float64(len(p.At.Values))+4*float64(len(p.B)), 12*float64(places.len)); size > math.MaxInt32-1024 {
		return fmt.Errorf("a variable would take up to %.3g GiB, and a MAT-file allows 2; write .dat-s or .cbf", size/(1<<30))
	}
	var names []string
	var fields [][]byte
	field := func(name string, sizes ...int) {
		values := make([]float64, len(sizes))
		for i, n := range sizes {
			values[i] = float64(n)
		}
		names, fields = append(names, name), append(fields, matfile.Dense("", 1, len(values), values...))
	}
	field("f", p.Cone.Free)
	if field("l", p.Cone.Nonneg); len(p.Cone.SecondOrder)+len(p.Cone.Rotated) > 0 {
		field("q", p.Cone.SecondOrder...)
		field("r", p.Cone.Rotated...)
	}
	field("s", p.Cone.PSD...)
	_, _ = w.Write(matfile.Header("written by sosgen"))
	_, _ = w.Write(matfile.Sparse("At", places.expand(len(p.B), p.equalityTerms(0, len(p.C)))))
	_, _ = w.Write(matfile.Dense("b", len(p.B), 1, p.B...))
	_, _ = w.Write(matfile.Sparse("c", places.expand(1, p.objectiveTerms(0, len(p.C)))))
	_, _ = w.Write(matfile.Structure("K", names, fields))
	_, _ = w.Write(matfile.Dense("offset", 1, 1, p.Offset))
	return nil
}

// seDuMiLayout places x in SeDuMi's vector, which holds whole matrices by columns.
type seDuMiLayout struct {
	scalars, len int
	// Each matrix has an order, a start in SeDuMi's vector, and a first element in x.
	orders, starts, firsts []int
}

func newSeDuMiLayout(c Cone) seDuMiLayout {
	scalars := c.Len() - Cone{PSD: c.PSD}.Len()
	l := seDuMiLayout{scalars: scalars, len: scalars, orders: c.PSD}
	for b := range layout.Cone(c).Blocks() {
		if b.Kind == layout.PSD {
			l.starts, l.firsts = append(l.starts, l.len), append(l.firsts, b.First)
			l.len += b.Order * b.Order
		}
	}
	return l
}

// expand returns a column of symmetric coefficients for each linear form.
func (l seDuMiLayout) expand(cols int, terms iter.Seq[term]) csc.Matrix {
	var entries []entry
	positions := layout.Cone{PSD: l.orders}.Positions()
	for t := range terms {
		add := func(row int, v float64) {
			entries = append(entries, entry{equality: int32(max(t.equality, 0)), element: int32(row), value: v})
		}
		if t.element < l.scalars {
			add(t.element, t.value)
			continue
		}
		at := positions[t.element-l.scalars]
		start, order, i, j := l.starts[at.Block], l.orders[at.Block], int(at.I), int(at.J)
		add(start+j*order+i, at.Entry(t.value))
		if i != j {
			add(start+i*order+j, at.Entry(t.value))
		}
	}
	slices.SortFunc(entries, compareEntries)
	return compress(l.len, cols, entries)
}
