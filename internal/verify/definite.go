package verify

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// Sizes that are scaled to 1 must lie in this range, so that scaling cannot overflow.
// An entry that underflows as it is scaled is then within negligible of zero.
const (
	minScale, maxScale = 0x1p-800, 0x1p800
	negligible         = 0x1p-200
)

// powerOfTwo returns the greatest power of two up to x ≥ 0, or 0 if x is subnormal.
func powerOfTwo(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ (1<<52 - 1)) }

// definite is the workspace of withstands.
type definite struct {
	la             *dense.Context
	matrix, scales []float64
}

// withstands proves that a symmetric matrix of order n, given by its packed
// triangle, stays semidefinite when each entry changes by up to that of moves, which
// may be nil. With a positive boost it proves that of a matrix whose diagonal is
// larger by that share.
//
// Powers of two bring the diagonal to between 1 and 4. Any change is then outweighed
// by the sums of its rows, which are taken off the diagonal. So is a bound on the
// error of the factorisation: if Cholesky's algorithm completes on M in any order,
// then M + E is semidefinite for some |E[i,j]| ≤ γ·√(M[i,i]·M[j,j]) (Higham, 2002,
// Theorem 10.5), and such an E is outweighed by n·γ times the diagonal. Here γ counts
// n + 4 roundings twice over, which covers multiplying by a reciprocal, and underflow.
func (d *definite) withstands(n int, packed, moves []float64, boost float64) bool {
	d.scales = resize(d.scales, n)
	if cap(d.matrix) < n*n {
		d.matrix = make([]float64, n*n)
	}
	for i := range n {
		switch diagonal := packed[layout.Packed(i, i)]; {
		case diagonal > minScale && diagonal < maxScale:
			d.scales[i] = math.Ldexp(1, -(math.Ilogb(diagonal) >> 1))
		case diagonal != 0:
			return false
		}
	}
	m := dense.Of(n, n, d.matrix[:n*n])
	// The diagonal of m first collects the sums of the rows of the changes.
	for i, si := range d.scales {
		row, first, sum := m.Row(i), layout.Triangle(i), 0.0
		for j, sj := range d.scales[:i+1] {
			scale, move := si*sj, 0.0
			if moves != nil {
				move = moves[first+j]
			}
			if scale == 0 && (packed[first+j] != 0 || move != 0) {
				return false // A zero on the diagonal needs a row of zeros.
			}
			if row[j], sum = packed[first+j]*scale, sum+move*scale; j < i && move != 0 {
				m.Data[j*n+j] += move * scale
			}
		}
		row[i] = sum
	}
	for i, scale := range d.scales {
		diagonal := packed[layout.Packed(i, i)] * scale * scale
		if scale == 0 {
			diagonal = 1
		}
		m.Set(i, i, diagonal*(1+boost-float64(n+1)*gamma(n+4))-upSum(m.At(i, i), n))
	}
	return d.context().Cholesky(m) && !d.la.Canceled()
}

// InCone reports whether x lies in the cone once each diagonal has grown by the
// share boost.
func (v *Verifier) InCone(cone solverio.Cone, x []float64, boost float64) bool {
	for _, value := range x[cone.Free:][:cone.Nonneg] {
		if !(value >= 0) {
			return false
		}
	}
	for b := range layout.Cone(cone).Blocks() {
		if !v.withstands(b.Order, b.Of(x), nil, boost) {
			return false
		}
	}
	return true
}
