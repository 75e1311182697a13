package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// denseKKT eliminates dy and then dx by Cholesky factorisations.
type denseKKT struct {
	w     *work
	l     dense.Matrix // M + FΓFᵀ = LLᵀ
	bt    dense.Matrix // FᵀL⁻ᵀ
	s     dense.Matrix // the factor of bt·btᵀ
	floor []float64
}

func newDenseKKT(w *work) *denseKKT {
	return &denseKKT{
		w:     w,
		l:     dense.New(w.m, w.m),
		bt:    dense.New(w.free, w.m),
		s:     dense.New(w.free, w.free),
		floor: make([]float64, w.m+w.free),
	}
}

// Do forms a row of M, the costly ones first. One thread sums a row in a fixed
// order, so the result does not depend on the threads.
func (k *denseKKT) Do(worker, i int) {
	w := k.w
	j := w.m - 1 - i
	out := k.l.Row(j)[:j+1]
	clear(out)
	for e := w.ptr[j]; e < w.ptr[j+1] && int(w.idx[e]) < w.scalars; e++ {
		if col := int(w.idx[e]); col >= w.free {
			k.addColumn(out, col, w.val[e])
		}
	}
	la, s := w.la.Worker(worker), &w.scratch[worker]
	for _, p := range w.parts[w.partPtr[j]:w.partPtr[j+1]] {
		b := w.blocks[p.block]
		segments := b.segments[:p.seg+1]
		if first := int(segments[0].row); j-first == int(p.seg) {
			b.addSchurRow(la, s, out[first:])
			continue
		}
		local := s.row[:len(segments)]
		clear(local)
		b.addSchurRow(la, s, local)
		for i, v := range local {
			out[b.rows[i]] += v
		}
	}
}

// addColumn adds to a row of M the term of a column that has the value a there.
func (k *denseKKT) addColumn(out []float64, col int, a float64) {
	a *= k.w.weight[col]
	rows, values := k.w.column(col)
	for e, i := range rows {
		if int(i) >= len(out) {
			return
		}
		out[i] += a * values[e]
	}
}

func (k *denseKKT) form() {
	w := k.w
	w.each(w.m, k)
	for i := range w.m {
		w.diagonal[i] = k.l.At(i, i)
	}
	k.bt.Zero()
	for f := range w.free {
		w.weighFree(f)
		rows, values := w.column(f)
		for e, i := range rows {
			k.bt.Set(f, int(i), values[e])
		}
		for e, i := range rows {
			if out := k.l.Row(int(i))[:i+1]; 4*e > len(out) {
				dense.Axpy(w.weight[f]*values[e], k.bt.Row(f)[:i+1], out)
			} else {
				k.addColumn(out, f, values[e])
			}
		}
	}
}

func (k *denseKKT) factor(reg *regularisation) {
	la := k.w.la
	for k.form(); !k.cholesky(k.l, k.floor[:k.w.m], reg.rows, k.w.prox.rows) && !la.Canceled() && raise(&reg.rows); {
		k.form()
	}
	if k.w.free == 0 {
		return
	}
	la.Trsm(dense.Right, dense.Trans, k.l, k.bt)
	for again := true; again; again = !k.cholesky(k.s, k.floor[k.w.m:], reg.free, k.w.prox.free) && !la.Canceled() && raise(&reg.free) {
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

func (k *denseKKT) dependent() bool {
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
	p, d := v[:w.m], v[w.m:w.m+w.free]
	dense.Trsv(dense.NoTrans, k.l, p)
	if w.free > 0 {
		dense.Gemv(dense.NoTrans, 1, k.bt, p, -1, d)
		w.la.CholeskySolve(k.s, d)
		dense.Gemv(dense.Trans, -1, k.bt, d, 1, p)
	}
	dense.Trsv(dense.Trans, k.l, p)
}
