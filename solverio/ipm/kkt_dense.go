package ipm

import "github.com/sosgen/sosgen/internal/dense"

// A kkt solves the reduced Newton system
//
//	[ M   F ] [ dy ]   [ p ]
//	[ Fᵀ  0 ] [ dx ] = [ d ]
//
// where M = A·H·Aᵀ is the Schur complement and F holds the free columns of A.
// M is singular when a row holds only free variables, so F·Γ·(Fᵀdy − d) = 0 is
// added to the first equation, with the diagonal Γ of work.weighFree.
type kkt interface {
	// factor forms and factors the system, with each diagonal element raised
	// by the share reg of itself. It reports whether every pivot was sound.
	factor(w *work, reg float64) bool
	// solve overwrites p and d, joined in v, with dy and dx. The caller has
	// added F·Γ·d to p.
	solve(w *work, v []float64)
}

// denseKKT eliminates dy and then dx by Cholesky factorisations.
type denseKKT struct {
	w     *work
	l     dense.Matrix // M + FΓFᵀ = LLᵀ
	bt    dense.Matrix // FᵀL⁻ᵀ
	s     dense.Matrix // the factor of bt·btᵀ
	floor []float64
}

func denseKKTBytes(m, free int) float64 {
	a, b := float64(m), float64(free)
	return 8 * (a*a + a*b + b*b)
}

func newDenseKKT(w *work) *denseKKT {
	return &denseKKT{
		w:     w,
		l:     dense.New(w.m, w.m),
		bt:    dense.New(w.free, w.m),
		s:     dense.New(w.free, w.free),
		floor: make([]float64, max(w.m, w.free)),
	}
}

// Do forms a row of M, the costly ones first.
func (k *denseKKT) Do(worker, i int) {
	j := k.w.m - 1 - i
	row := k.l.Row(j)[:j+1]
	clear(row)
	k.w.addSchurRow(k.w.la.Worker(worker), &k.w.scratch[worker], j, row)
}

func (k *denseKKT) factor(w *work, reg float64) bool {
	clear(w.weight[:w.free])
	w.eachRow(k)
	if w.free == 0 {
		return k.cholesky(k.l, reg)
	}
	for i := range w.m {
		w.diagonal[i] = k.l.At(i, i)
	}
	w.weighFree()
	k.bt.Zero()
	for f := range w.free {
		lo, hi := w.scalarPtr[f], w.scalarPtr[f+1]
		for e := lo; e < hi; e++ {
			i, a := int(w.scalarRow[e]), w.val[w.scalarPos[e]]
			k.bt.Set(f, i, a)
			row := k.l.Row(i)
			a *= w.weight[f]
			for g := lo; g <= e; g++ {
				row[w.scalarRow[g]] += a * w.val[w.scalarPos[g]]
			}
		}
	}
	sound := k.cholesky(k.l, reg)
	w.la.Trsm(dense.Right, dense.Trans, k.l, k.bt)
	w.la.Syrk(dense.NoTrans, 1, k.bt, 0, k.s)
	return k.cholesky(k.s, reg) && sound
}

// droppedPivot replaces a pivot lost to rounding, and so fixes its unknown at zero.
const droppedPivot = 1e128

func (k *denseKKT) cholesky(a dense.Matrix, reg float64) bool {
	floor := k.floor[:a.Rows]
	for i := range floor {
		d := a.At(i, i)
		if d == 0 {
			d = 1 // An empty row or an unused variable.
		}
		a.Set(i, i, d+reg*d)
		floor[i] = 0.1 * reg * d
	}
	return k.w.la.CholeskyFloor(a, floor, droppedPivot) == 0
}

func (k *denseKKT) solve(w *work, v []float64) {
	p, d := v[:w.m], v[w.m:w.m+w.free]
	dense.Trsv(dense.NoTrans, k.l, p)
	if w.free > 0 {
		dense.Gemv(dense.NoTrans, 1, k.bt, p, -1, d)
		w.la.CholeskySolve(k.s, d)
		dense.Gemv(dense.Trans, -1, k.bt, d, 1, p)
	}
	dense.Trsv(dense.Trans, k.l, p)
}
