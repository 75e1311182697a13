package kkt

import (
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/solver/ipm/cone"
)

// Extended factors the System in double-double arithmetic.
type Extended struct {
	// Scratch holds a workspace for each thread.
	Scratch []cone.ExtendedScratch

	w      *System
	ldl    *dd.LDL
	folded []bool // of each scalar column, as in sparsePattern
	border []int32
}

// NewExtended returns a factorisation with the structure of the given one.
func (w *System) NewExtended(like Factorisation) *Extended {
	n := &Extended{w: w, folded: make([]bool, w.Scalars)}
	if k, ok := like.(*sparseKKT); ok {
		n.ldl, n.border = dd.NewLDL(w.Rows+len(k.border), w.Rows, k.f), k.border
		for _, col := range k.folded {
			n.folded[col] = true
		}
	} else {
		n.ldl = dd.NewLDL(w.Rows+w.Free, w.Rows, nil)
		for col := range w.Scalars {
			if n.folded[col] = true; col < w.Free {
				n.border = append(n.border, int32(col))
			}
		}
	}
	for range w.la.Threads() {
		n.Scratch = append(n.Scratch, cone.NewExtendedScratch(w.Cones.Cost.ExtendedOrder))
	}
	return n
}

// Do forms a row of the lower triangle of M.
func (n *Extended) Do(worker, i int) {
	w, s := n.w, &n.Scratch[worker]
	j := w.Rows - 1 - i

	for e := w.Ptr[j]; e < w.Ptr[j+1] && int(w.Index[e]) < w.Scalars; e++ {
		if col := int(w.Index[e]); col >= w.Free && n.folded[col] {
			n.addColumn(j, col, w.Values[e])
		}
	}
	for _, p := range w.Cones.Parts(j) {
		w.Cones.Blocks[p.Block].AddSchurRowExtended(s, int(p.Index), n.ldl)
	}
}

// addColumn adds to row j of M the term of a column that has the value a there.
func (n *Extended) addColumn(j, col int, a float64) {
	scale := dd.Of(a).Mul(dd.Of(n.w.Weight[col]))
	rows, values := n.w.Column(col)
	for e := 0; e < len(rows) && int(rows[e]) <= j; e++ {
		n.ldl.Add(int(rows[e]), j, scale.Mul(dd.Of(values[e])))
	}
}

// Factor forms and factors the system.
func (n *Extended) Factor() {
	w := n.w
	n.ldl.Zero()
	w.each(w.Rows, n)
	for i := range w.Rows {
		w.diagonal[i] = n.ldl.Diagonal(i)
		n.ldl.Add(i, i, dd.Of(w.Proximal.Rows))
	}
	for j, col := range n.border {
		k, shift := int(col), dd.Of(w.Proximal.Free)
		switch {
		case k >= w.Free:
			shift = dd.Of(1).Div(dd.Of(w.Weight[k]))
		case n.folded[k]:
			w.weighFree(k)
		default:
			w.Weight[k] = 0
		}
		n.ldl.Add(w.Rows+j, w.Rows+j, shift.Neg())
		rows, values := w.Column(k)
		for e, i := range rows {
			if n.ldl.Add(int(i), w.Rows+j, dd.Of(values[e])); n.folded[k] {
				n.addColumn(int(i), k, values[e])
			}
		}
	}
	n.ldl.Factor(w.la)
}

// Solve is that of System.
func (n *Extended) Solve(v dd.Vector) {
	w := n.w
	for k := range w.Free {
		scale := v.At(w.Rows + k).Mul(dd.Of(w.Weight[k]))
		rows, values := w.Column(k)
		for e, i := range rows {
			v.AddMul(int(i), scale, dd.Of(values[e]))
		}
	}
	n.ldl.Solve(v)
	for k, gamma := range w.Weight[:w.Free] {
		v.AddMul(w.Rows+k, v.At(w.Rows+k), dd.Of(gamma).Mul(dd.Of(w.Proximal.Free)))
	}
}
