package dense

import "math"

const (
	epsilon = 0x1p-52

	lanczosTolerance = 1e-3
	lanczosSteps     = 400
)

// lanczos estimates the least eigenvalue of L⁻¹·A·L⁻ᵀ or, for an empty L, of an A
// that has both triangles. It returns the least Ritz value less its residual, and
// false if that has not settled or the numbers are too large. Lost orthogonality
// only repeats Ritz values (Paige, 1980), so three vectors are enough.
func (c *Context) lanczos(l, a Matrix) (least float64, ok bool) {
	n := a.Rows
	steps := min(n, lanczosSteps)
	work := c.scratch(vectors, 4*n+3*steps)
	q, before, next, solved := work[:n], work[n:2*n], work[2*n:3*n], work[3*n:4*n]
	alpha, beta, pivots := work[4*n:][:steps], work[4*n+steps:][:steps], work[4*n+2*steps:]

	// A fixed start with no pattern, since symmetric problems hide eigenvectors from any that has one.
	state := uint64(1)
	for i := range q {
		state = state*6364136223846793005 + 1442695040888963407
		u := float64(int64(state)) * 0x1p-63
		q[i] = u + math.Copysign(0.25, u)
	}
	scale(1/math.Sqrt(dot(q, q)), q)

	ritz, size, check := math.Inf(1), 0.0, 8
	for k := range steps {
		if l.Rows == 0 {
			clear(next)
			dotRows(1, a.Data, a.Stride, q, next)
		} else {
			copy(solved, q)
			backward(l.Data, l.Stride, solved)
			Symv(1, a, solved, 0, next)
			forward(l.Data, l.Stride, next)
		}
		if k > 0 {
			axpy(-beta[k-1], before, next)
		}
		alpha[k] = dot(q, next)
		axpy(-alpha[k], q, next)
		squares := dot(next, next)
		size = max(size, squares+alpha[k]*alpha[k])
		if !(size > leastSquares && size < mostSquares) || c.Canceled() {
			return math.NaN(), false
		}
		beta[k] = math.Sqrt(squares)
		spent := squares <= epsilon*epsilon*size
		if spent || k+1 == check {
			check += 4 + k/8
			t := tridiagonal{alpha[:k+1], beta[:k+1]}
			ritz = t.least(ritz, 1e-9)
			residual := beta[k] * t.lastComponent(ritz, pivots)
			if spent || residual <= lanczosTolerance*max(1, math.Abs(ritz)) {
				return ritz - residual, true
			}
		}
		scale(1/beta[k], next)
		before, q, next = q, next, before
	}
	return math.NaN(), false
}
