package eigen

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// A reduction is A = Q·T·Qᵀ, where Q is the product of the reflections I − tau[m]·v·vᵀ from
// the last row m to row 2. Each v is left in its row of A, before the diagonal.
type reduction struct {
	// beside[i] joins rows i and i+1 of T.
	beside, tau []float64
	// left and right hold the rows (v, w, …) and (w, v, …) of a panel's update A −= v·wᵀ + w·vᵀ.
	left, right []float64
	product
}

// panel is the number of reflections that are applied together.
const panel = 32

// reduce sets values and beside to T.
func (s *Solver) reduce(a dense.Matrix) {
	n := a.Rows
	left, right := dense.Of(2*panel, n, s.left[:2*panel*n]), dense.Of(2*panel, n, s.right[:2*panel*n])
	var along [2 * panel]float64
	used := 0
	for m := n - 1; m >= 0 && !s.la.Canceled(); m-- {
		if used == 2*panel {
			s.la.GemmLower(dense.Trans, dense.NoTrans, -1, left.View(0, 0, used, m+1), right.View(0, 0, used, m+1), 1, a.View(0, 0, m+1, m+1))
			used = 0
		}
		// The row first gets the updates that the panel still owes it.
		row := a.Row(m)[:m+1]
		for j := range used {
			along[j] = left.At(j, m)
		}
		dense.Gemv(dense.Trans, -1, right.View(0, 0, used, m+1), along[:used], 1, row)
		if s.values[m], s.tau[m] = row[m], 0; m == 0 {
			break
		}
		v, last := row[:m], row[m-1]
		squares := dense.Dot(v, v)
		if s.beside[m-1] = last; m == 1 || squares < 0x1p-600 {
			clear(v)
			continue
		}
		norm := math.Copysign(math.Sqrt(squares), last)
		s.beside[m-1], s.tau[m], v[m-1] = -norm, 1/(squares+norm*last), last+norm

		w := left.Row(used + 1)[:m]
		s.multiply(s.la, a.View(0, 0, m, m), v, w)
		dense.Gemv(dense.NoTrans, 1, left.View(0, 0, used, m), v, 0, along[:used])
		dense.Gemv(dense.Trans, -s.tau[m], right.View(0, 0, used, m), along[:used], s.tau[m], w)
		dense.Axpy(-s.tau[m]/2*dense.Dot(w, v), v, w)
		copy(left.Row(used), v)
		copy(right.Row(used), w)
		copy(right.Row(used+1), v)
		used += 2
	}
}

// A product multiplies a symmetric matrix by a vector, in two tasks of equal area.
type product struct {
	a       dense.Matrix
	v       []float64
	partial [2][]float64
}

// sharedOrder is that from which a product is worth two threads.
const sharedOrder = 192

func (p *product) multiply(la *dense.Context, a dense.Matrix, v, dst []float64) {
	if a.Rows < sharedOrder {
		dense.Symv(1, a, v, 0, dst)
		return
	}
	p.a, p.v = a, v
	la.Parallel(2, p)
	copy(dst, p.partial[1])
	dense.Axpy(1, p.partial[0][:p.split()], dst[:p.split()])
}

func (p *product) split() int { return p.a.Rows * 707 / 1000 }

// Do multiplies by the upper rows of the triangle if i is 0, and by the others if it is 1.
func (p *product) Do(_, i int) {
	n, split, out := p.a.Rows, p.split(), p.partial[i]
	if i == 0 {
		dense.Symv(1, p.a.View(0, 0, split, split), p.v[:split], 0, out[:split])
		return
	}
	dense.Symv(1, p.a.View(split, split, n-split, n-split), p.v[split:], 0, out[split:n])
	clear(out[:split])
	// A few rows at a time stay in cache between their two uses.
	const rows = 8
	for r := split; r < n; r += rows {
		k := min(rows, n-r)
		strip := p.a.View(r, 0, k, split)
		dense.Gemv(dense.NoTrans, 1, strip, p.v[:split], 1, out[r:r+k])
		dense.Gemv(dense.Trans, 1, strip, p.v[r:r+k], 1, out[:split])
	}
}

// transformBack turns rows that are eigenvectors of T into those of A. The reflections of a
// panel multiply to I − Vᵀ·L⁻ᵀ·V, where L is the lower triangle of V·Vᵀ with 1/tau on its diagonal.
func (s *Solver) transformBack(a, h dense.Matrix) {
	for lo := 2; lo < a.Rows && h.Rows > 0; lo += panel {
		k := min(panel, a.Rows-lo)
		width := lo + k - 1
		v, l, y := dense.Of(k, width, s.left[:k*width]), dense.Of(k, k, s.right[:k*k]), dense.Of(h.Rows, k, s.storage[1][:h.Rows*k])
		v.Zero()
		for i := range k {
			copy(v.Row(i), a.Row(lo + i)[:lo+i])
		}
		s.la.Syrk(dense.NoTrans, 1, v, 0, l)
		for i, tau := range s.tau[lo : lo+k] {
			if l.Set(i, i, 1); tau != 0 {
				l.Set(i, i, 1/tau)
			}
		}
		part := h.View(0, 0, h.Rows, width)
		s.la.Gemm(dense.NoTrans, dense.Trans, 1, part, v, 0, y)
		s.la.Trsm(dense.Right, dense.Trans, l, y)
		s.la.Gemm(dense.NoTrans, dense.NoTrans, -1, y, v, 1, part)
	}
}
