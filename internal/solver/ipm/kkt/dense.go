package kkt

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// denseKKT eliminates dy and then dx by Cholesky factorisations.
type denseKKT struct {
	w     *System
	l     dense.Matrix // M + FΓFᵀ = LLᵀ
	bt    dense.Matrix // FᵀL⁻ᵀ
	s     dense.Matrix // the factor of bt·btᵀ
	floor []float64
}

func newDenseKKT(w *System) *denseKKT {
	return &denseKKT{
		w:     w,
		l:     dense.New(w.Rows, w.Rows),
		bt:    dense.New(w.Free, w.Rows),
		s:     dense.New(w.Free, w.Free),
		floor: make([]float64, w.Rows+w.Free),
	}
}

// Do forms a row of M, the costly ones first. One thread sums a row in a fixed
// order, so the result does not depend on the threads.
func (k *denseKKT) Do(worker, i int) {
	w := k.w
	j := w.Rows - 1 - i
	out := k.l.Row(j)[:j+1]
	clear(out)
	for e := w.Ptr[j]; e < w.Ptr[j+1] && int(w.Index[e]) < w.Scalars; e++ {
		if col := int(w.Index[e]); col >= w.Free {
			k.addColumn(out, col, w.Values[e])
		}
	}
	la, s := w.la.Worker(worker), &w.scratch[worker]
	for _, p := range w.Cones.Parts(j) {
		b := w.Cones.Blocks[p.Block]
		rows := b.Rows()[:p.Index+1]
		if first := int(rows[0]); j-first == int(p.Index) {
			b.AddSchurRow(la, s, out[first:])
			continue
		}
		local := s.Row[:len(rows)]
		clear(local)
		b.AddSchurRow(la, s, local)
		for i, v := range local {
			out[rows[i]] += v
		}
	}
}

// addColumn adds to a row of M the term of a column that has the value a there.
func (k *denseKKT) addColumn(out []float64, col int, a float64) {
	a *= k.w.Weight[col]
	rows, values := k.w.Column(col)
	for e, i := range rows {
		if int(i) >= len(out) {
			return
		}
		out[i] += a * values[e]
	}
}

func (k *denseKKT) form() {
	w := k.w
	w.each(w.Rows, k)
	for i := range w.Rows {
		w.diagonal[i] = k.l.At(i, i)
	}
	k.bt.Zero()
	for f := range w.Free {
		w.weighFree(f)
		rows, values := w.Column(f)
		for e, i := range rows {
			k.bt.Set(f, int(i), values[e])
		}
		for e, i := range rows {
			if out := k.l.Row(int(i))[:i+1]; 4*e > len(out) {
				dense.Axpy(w.Weight[f]*values[e], k.bt.Row(f)[:i+1], out)
			} else {
				k.addColumn(out, f, values[e])
			}
		}
	}
}

func (k *denseKKT) Factor() {
	la, reg := k.w.la, &k.w.reg
	for k.form(); !k.cholesky(k.l, k.floor[:k.w.Rows], reg.rows, k.w.Proximal.Rows) && !la.Canceled() && raise(&reg.rows); {
		k.form()
	}
	if k.w.Free == 0 {
		return
	}
	la.Trsm(dense.Right, dense.Trans, k.l, k.bt)
	for again := true; again; again = !k.cholesky(k.s, k.floor[k.w.Rows:], reg.free, k.w.Proximal.Free) && !la.Canceled() && raise(&reg.free) {
		la.Syrk(dense.NoTrans, 1, k.bt, 0, k.s)
	}
}

// cholesky reports whether every pivot was sound.
func (k *denseKKT) cholesky(a dense.Matrix, floor []float64, reg, prox float64) bool {

	for i := range floor {
		d := math.Abs(a.At(i, i))
		if d == 0 {
			d = 1 // An empty row or an unused variable.
		}
		a.Set(i, i, d+(reg*d+prox))
		floor[i] = 0.1 * (reg*d + prox)
	}
	return k.w.la.CholeskyFloor(a, floor, droppedPivot) == 0
}

func (k *denseKKT) Dependent() bool {
	for i, floor := range k.floor {
		a := k.l
		if i >= a.Rows {
			a, i = k.s, i-a.Rows
		}
		if d := a.At(i, i); d*d < tinyPivot*floor {
			return true
		}
	}
	return false
}

func (k *denseKKT) solve(v []float64) {
	w := k.w
	p, d := v[:w.Rows], v[w.Rows:w.Rows+w.Free]
	dense.Trsv(dense.NoTrans, k.l, p)
	if w.Free > 0 {
		dense.Gemv(dense.NoTrans, 1, k.bt, p, -1, d)
		w.la.CholeskySolve(k.s, d)
		dense.Gemv(dense.Trans, -1, k.bt, d, 1, p)
	}
	dense.Trsv(dense.Trans, k.l, p)
}
