package eigen

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// A Tracker follows the smaller side of a matrix that changes a little at a time. While that side
// has a low rank, it refines the last eigenvectors by restarted block Lanczos steps, in O(n²) work
// for each, and one Cholesky factorisation shows that none is missing. The error of the result
// is at most √2 times the residual of its vectors (Goulart, Nakatsukasa and Rontsis, 2020).
//
// The zero value works. It keeps only those vectors, so many Trackers can share a Solver.
type Tracker struct {
	// vectors holds the rank rows of the last H. sign is 0 if the rank was too high to follow.
	vectors []float64
	rank    int
	sign    float64
	// After each failure in a row the Tracker rests for twice as many calls.
	failures, rest int
}

const (
	// trackedOrder is the least at which tracking pays, and the rank may be the share 1/trackedShare of the order.
	trackedOrder, trackedShare = 48, 16
	// A cycle spans at least leastSpan vectors, in at least leastDepth blocks.
	leastSpan, leastDepth = 12, 4
)

// Side is [Solver.Side], but HᵀH may err by the tolerance, in the Frobenius norm.
func (t *Tracker) Side(s *Solver, la *dense.Context, a dense.Matrix, tolerance float64) (h dense.Matrix, sign float64) {
	n := a.Rows
	if t.rest--; t.sign != 0 && t.rest < 0 && tolerance > 0 {
		s.resize(n)
		if h, ok := t.refine(s, la, a, tolerance/2); ok && isWholeSide(s, la, a, h, t.sign, tolerance/2) {
			t.failures = 0
			return h, t.sign
		}
		t.failures, t.rest = t.failures+1, 1<<min(t.failures, 5)-1
	}
	h, sign = s.Side(la, a)
	if t.sign = 0; n >= trackedOrder && h.Rows*trackedShare <= n {
		t.sign = sign
		t.keep(h)
	}
	return h, sign
}

func (t *Tracker) keep(h dense.Matrix) {
	t.rank, t.vectors = h.Rows, append(t.vectors[:0], h.Data[:h.Rows*h.Cols]...)
}

// refine returns the part of a that the last vectors lead to, if that converges for less than
// a whole decomposition would cost. It fills in the upper triangle of a.
func (t *Tracker) refine(s *Solver, la *dense.Context, a dense.Matrix, tolerance float64) (h dense.Matrix, ok bool) {
	n := a.Rows
	if t.rank == 0 {
		return dense.Of(0, n, nil), true
	}
	if s.inner == nil {
		s.inner = new(Solver)
	}
	a.MirrorLower()
	for products := 0; products < 2*n && !la.Canceled(); {
		q, aq := krylov(s, la, a, dense.Of(t.rank, n, t.vectors))
		if products += q.Rows; q.Rows == 0 {
			break
		}
		// The Rayleigh–Ritz step is the same problem, on the span of q.
		projected := dense.Of(q.Rows, q.Rows, s.storage[2])
		la.GemmLower(dense.NoTrans, dense.Trans, 1, q, aq, 0, projected)
		y, sign := s.inner.Side(la, projected)
		if sign != t.sign || y.Rows == 0 || y.Rows*trackedShare > n {
			break
		}
		h = dense.Of(y.Rows, n, s.storage[2])
		ah := dense.Of(y.Rows, n, s.storage[2][y.Rows*n:])
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, y, q, 0, h)
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, y, aq, 0, ah)
		squares := 0.0
		for i := range h.Rows {
			size := dense.Dot(y.Row(i), y.Row(i))
			dense.Axpy(-sign*size, h.Row(i), ah.Row(i))
			squares += dense.Dot(ah.Row(i), ah.Row(i)) / size
		}
		if t.keep(h); 2*squares <= tolerance*tolerance {
			return dense.Of(t.rank, n, t.vectors), true
		}
	}
	return h, false
}

// krylov returns an orthonormal basis of the rows of start, start·A, start·A², …, and its product with A.
func krylov(s *Solver, la *dense.Context, a, start dense.Matrix) (q, aq dense.Matrix) {
	n, most := a.Rows, max(leastSpan, leastDepth*start.Rows)
	q, aq = dense.Of(most, n, s.storage[0]), dense.Of(most, n, s.storage[1])
	used := 0
	for block := start; used+block.Rows <= most && block.Rows > 0; {
		first := used
		for i := range block.Rows {
			if copy(q.Row(used), block.Row(i)); orthonormalise(q.Row(used), q.View(0, 0, used, n), s.z[:used]) {
				used++
			}
		}
		block = aq.View(first, 0, used-first, n)
		if block.Rows == 1 {
			dense.Symv(1, a, q.Row(first), 0, block.Row(0))
		} else {
			la.Gemm(dense.NoTrans, dense.NoTrans, 1, q.View(first, 0, block.Rows, n), a, 0, block)
		}
	}
	return q.View(0, 0, used, n), aq.View(0, 0, used, n)
}

// orthonormalise makes v a unit vector at right angles to the rows of q, unless it lies in their
// span. Two passes are enough, if the second removes little (Kahan and Parlett).
func orthonormalise(v []float64, q dense.Matrix, along []float64) bool {
	norm := 0.0
	for range 2 {
		dense.Gemv(dense.NoTrans, 1, q, v, 0, along)
		dense.Gemv(dense.Trans, -1, q, along, 1, v)
		norm = math.Sqrt(dense.Dot(v, v))
		dense.Scale(1/norm, v)
	}
	return norm > 0.5
}

// isWholeSide reports whether h leaves out no eigenvalue of the sign, beyond the tolerance in
// all: whether the matrix is definite once its part along h is reflected.
func isWholeSide(s *Solver, la *dense.Context, a, h dense.Matrix, sign, tolerance float64) bool {
	n := a.Rows
	reflected := dense.Of(n, n, s.storage[0])
	for i := range n {
		dense.ScaleTo(reflected.Row(i)[:i+1], -sign, a.Row(i))
		reflected.Row(i)[i] += tolerance / math.Sqrt(float64(n))
	}
	la.Syrk(dense.Trans, 2, h, 1, reflected)
	return la.Cholesky(reflected)
}
