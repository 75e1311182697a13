package sparse

import (
	"fmt"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// productWidth limits the columns of an update that are formed at a time.
const productWidth = 256

// workspace is the scratch memory of one thread.
type workspace struct {
	local    []int32 // by pivot, its row in the panel being updated
	target   []int32 // by row of an update, likewise
	product  []float64
	replaced int
}

func newWorkspace(a *Analysis) workspace {
	return workspace{
		local:   make([]int32, len(a.perm)),
		target:  make([]int32, a.size.below),
		product: make([]float64, a.size.product),
	}
}

// Factorize overwrites the matrix with its factor. When the pivot of row i,
// times its expected sign, is not above floor[i] (a NaN is not), it is replaced
// by pivot with that sign; the count of those is returned. A nil floor is all
// zeros. A huge pivot such as 1e128 drops the row: its unknown comes out of
// Solve as zero.
//
// If the dense context is cancelled, Factorize returns early and leaves the
// factor undefined, so check its Canceled method before trusting a result.
func (f *Factor) Factorize(floor []float64, pivot float64) (replaced int) {
	if floor == nil {
		clear(f.floor)
	} else {
		f.checkLength("floor", floor)
		for j, i := range f.a.perm {
			f.floor[j] = floor[i]
		}
	}
	f.pivot = pivot
	f.schedule.upwards((*Factor).eliminate)
	for w := range f.work {
		replaced += f.work[w].replaced
		f.work[w].replaced = 0
	}
	return replaced
}

func (f *Factor) checkLength(name string, v []float64) {
	if len(v) != len(f.x) {
		panic(fmt.Sprintf("sparse: %s has length %d, and the matrix has %d rows", name, len(v), len(f.x)))
	}
}

// eliminate finishes supernode k, whose descendants are finished.
func (f *Factor) eliminate(c *dense.Context, w *workspace, k int32) {
	s := &f.nodes[k]
	for j := range s.width {
		w.local[s.first+j] = j
	}
	for i, pivot := range s.rows {
		w.local[pivot] = s.width + int32(i)
	}
	for _, u := range f.updates.at(k) {
		if c.Canceled() {
			return
		}
		f.subtract(c, w, s, u)
	}
	w.replaced += f.factorPanel(c, s)
}

// subtract takes one source's share of L·S·Lᵀ from the panel of s.
func (f *Factor) subtract(c *dense.Context, w *workspace, s *supernode, u update) {
	src := &f.nodes[u.source]
	target := w.target[:src.below-u.lo]
	for i, pivot := range src.rows[u.lo:] {
		target[i] = w.local[pivot]
	}
	l := f.panel(src).View(int(src.width+u.lo), 0, len(target), int(src.width))
	dst, cols := f.panel(s), int(u.hi-u.lo)
	if int(target[len(target)-1]-target[0]) == len(target)-1 {
		first := int(target[0])
		signedProduct(c, l, int(src.positive), 1, dst.View(first, first, len(target), cols))
		return
	}
	for j := 0; j < cols; j += productWidth {
		target := target[j:]
		product := dense.Of(len(target), min(cols-j, productWidth), w.product)
		signedProduct(c, l.View(j, 0, len(target), l.Cols), int(src.positive), 0, product)
		for i, t := range target {
			row, from := dst.Row(int(t)), product.Row(i)[:min(i+1, product.Cols)]
			for k, col := range target[:len(from)] {
				row[col] += from[k]
			}
		}
	}
}

// signedProduct sets the lower part of dst to beta·dst − L·S·L₁ᵀ, where L₁ is
// the top of L, and S has the given number of ones followed by minus ones.
func signedProduct(c *dense.Context, l dense.Matrix, positive int, beta float64, dst dense.Matrix) {
	if positive > 0 {
		c.GemmLower(dense.NoTrans, dense.Trans, -1, l.View(0, 0, l.Rows, positive), l.View(0, 0, dst.Cols, positive), beta, dst)
		beta = 1
	}
	if negative := l.Cols - positive; negative > 0 {
		c.GemmLower(dense.NoTrans, dense.Trans, 1, l.View(0, positive, l.Rows, negative), l.View(0, positive, dst.Cols, negative), beta, dst)
	}
}

// factorPanel factors a panel that has received all its updates. The negative
// columns are the Cholesky factor of minus what the positive ones leave.
func (f *Factor) factorPanel(c *dense.Context, s *supernode) (replaced int) {
	panel, floor := f.panel(s), f.floor[s.first:s.first+s.width]
	p, q := int(s.positive), int(s.width-s.positive)
	if p > 0 {
		replaced = f.cholesky(c, panel.View(0, 0, panel.Rows, p), floor[:p])
	}
	if q == 0 {
		return replaced
	}
	rest := panel.View(p, p, panel.Rows-p, q)
	if p > 0 {
		c.GemmLower(dense.NoTrans, dense.Trans, 1, panel.View(p, 0, rest.Rows, p), panel.View(p, 0, q, p), -1, rest)
	} else {
		dense.Scale(-1, panel.Data)
	}
	return replaced + f.cholesky(c, rest, floor[p:])
}

// cholesky factors the top square of m and solves for the rows under it.
func (f *Factor) cholesky(c *dense.Context, m dense.Matrix, floor []float64) (replaced int) {
	top := m.View(0, 0, m.Cols, m.Cols)
	replaced = c.CholeskyFloor(top, floor, f.pivot)
	if m.Rows > m.Cols {
		c.Trsm(dense.Right, dense.Trans, top, m.View(m.Cols, 0, m.Rows-m.Cols, m.Cols))
	}
	return replaced
}
