package dense

import "math"

// tridiagonal is a symmetric tridiagonal matrix. beside[i] joins rows i and i+1,
// and has one spare element at its end.
type tridiagonal struct{ diagonal, beside []float64 }

// least returns the least eigenvalue, erring low by at most the given share of it and
// a few roundings of the largest entry. guess is a value a little above it, or +Inf.
//
// Laguerre's iteration rises to the least root of the characteristic polynomial
// without passing it. It crawls towards a cluster, where the upper bound that
// comes with each step is sharp, so slow progress is met by a jump towards that.
func (t tridiagonal) least(guess, share float64) float64 {
	lo, hi, size, left := math.Inf(1), math.Inf(1), 0.0, 0.0
	for i, d := range t.diagonal {
		right := 0.0
		if i+1 < len(t.diagonal) {
			right = math.Abs(t.beside[i])
		}
		if v := d - left - right; v < lo { // Gershgorin
			lo = v
		}
		if d < hi {
			hi = d
		}
		size += math.Abs(d) + right
		left = right
	}
	n := float64(len(t.diagonal))
	slack := 4 * epsilon * size / n
	x := lo
	if near := guess - 0.02*math.Abs(guess); near > lo && near < hi {
		x = near
	}
	for range 200 {
		gap := hi - lo
		if !(gap > slack+share*math.Abs(hi)) {
			break
		}
		first, second, below := t.powerSums(x)
		if !below {
			hi, x = x, lo
			continue
		}
		spread := n*second - first*first
		if spread < 0 {
			spread = 0
		}
		// The small addition covers the rounding of spread.
		lo = x + n/(first+math.Sqrt((n-1)*(spread+8*epsilon*n*second)))
		if v := x + first/second; v < hi {
			hi = v
		}
		if x = lo; hi-lo > gap/4 {
			x = hi - (hi-lo)/4
		}
	}
	return min(lo, hi) - slack
}

// powerSums returns Σ 1/(λ−x) and Σ 1/(λ−x)² over the eigenvalues, if x is below
// them all. It differentiates the pivots of T − x·I.
func (t tridiagonal) powerSums(x float64) (first, second float64, below bool) {
	var ratio, slope, bend float64 // beside²/pivot, −pivot′/pivot and −pivot″/pivot of the row above
	beside := t.beside[:len(t.diagonal)]
	for i, d := range t.diagonal {
		pivot := d - x - ratio
		if !(pivot > leastSquares) {
			return 0, 0, false
		}
		inverse := 1 / pivot
		bend = ratio * (bend + 2*slope*slope) * inverse
		slope = (1 + ratio*slope) * inverse
		first += slope
		second += slope*slope + bend
		ratio = beside[i] * beside[i] * inverse
	}
	return first, second, true
}

// lastComponent returns the size of the last element of the unit eigenvector whose
// eigenvalue lies just above x, by one step of inverse iteration from the first row.
func (t tridiagonal) lastComponent(x float64, work []float64) float64 {
	n := len(t.diagonal)
	var ratio float64
	for i := n - 1; i > 0; i-- {
		work[i] = t.beside[i-1] / (t.diagonal[i] - x - ratio)
		ratio = t.beside[i-1] * work[i]
	}
	z, squares := 1.0, 1.0
	for _, f := range work[1:n] {
		z *= f
		squares += z * z
	}
	if s := math.Abs(z) / math.Sqrt(squares); s <= 1 {
		return s
	}
	return 1
}
