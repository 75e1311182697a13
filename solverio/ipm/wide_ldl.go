package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
)

// wideLDL factors a symmetric quasi-definite matrix as UᵀD⁻¹U, where D is the
// diagonal of the upper triangular U. It works a panel of rows at a time.
type wideLDL struct {
	n       int
	u       wideVector // the matrix, and then U, in the upper triangle
	inverse wideVector // D⁻¹, with zero for a pivot lost to rounding
	size    []float64  // the sum of the magnitudes of the terms of each pivot
	weights wideVector // row j holds −U[k,j]/D[k] for the rows k of the panel

	first, end int // the rows of the panel
}

// wideReg is the regularisation of a wideLDL.
const wideReg = 1e-28

func newWideLDL(n int) wideLDL {
	return wideLDL{
		n: n, u: newWideVector(n * n), inverse: newWideVector(n), size: make([]float64, n),
		weights: newWideVector((n + 1) * widePanel),
	}
}

// factor expects the given number of positive pivots, and then negative ones.
func (f *wideLDL) factor(la *dense.Context, positive int) {
	n := f.n
	for j := range n {
		f.size[j] = math.Abs(f.u.hi[j*n+j])
	}
	for f.first = 0; f.first < n && !la.Canceled(); f.first = f.end {
		f.end = min(n, f.first+widePanel)
		for j := f.first; j < f.end; j++ {
			f.update(j, j, n, f.weigh(j, j))
			size := f.size[j]
			if j >= positive {
				size = -size
			}
			f.inverse.set(j, wide{})
			if pivot := f.u.at(j*n + j).add(widen(wideReg * size)); size != 0 && pivot.hi/size > 0.1*wideReg {
				f.inverse.set(j, widen(1).div(pivot))
			}
		}
		if f.end < n {
			la.Parallel((n-f.end+widePanel-1)/widePanel, f)
		}
	}
}

// weigh returns the multiples of the panel's rows before end that row j loses.
func (f *wideLDL) weigh(j, end int) wideVector {
	weights := f.weights.row(j, widePanel).slice(0, end-f.first)
	for k := f.first; k < end; k++ {
		entry := f.u.at(k*f.n + j)
		weight := entry.mul(f.inverse.at(k))
		weights.set(k-f.first, weight.neg())
		f.size[j] += math.Abs(weight.hi * entry.hi)
	}
	return weights
}

// update adds multiples of the panel's rows to some columns of row j.
func (f *wideLDL) update(j, from, to int, weights wideVector) {
	if normInf(weights.hi) != 0 {
		f.u.row(j, f.n).slice(from, to).combine(weights, f.u.slice(f.first*f.n+from, f.n*f.n), f.n)
	}
}

// Do updates a batch of the rows below the panel, a tile at a time so that the
// panel is read from cache.
func (f *wideLDL) Do(_, i int) {
	const tile = 256
	first := f.end + i*widePanel
	end := min(f.n, first+widePanel)
	for j := first; j < end; j++ {
		f.weigh(j, f.end)
	}
	for from := first; from < f.n; from += tile {
		for j := first; j < end; j++ {
			f.update(j, max(j, from), min(f.n, from+tile), f.weights.row(j, widePanel))
		}
	}
}

// solve overwrites the first n elements of v with the solution.
func (f *wideLDL) solve(v wideVector) {
	n := f.n
	for j := range n {
		f.weights.set(0, v.at(j).mul(f.inverse.at(j)).neg())
		v.slice(j+1, n).combine(f.weights.slice(0, 1), f.u.row(j, n).slice(j+1, n), n)
	}
	for j := n - 1; j >= 0; j-- {
		rest := f.u.row(j, n).slice(j+1, n).dot(v.slice(j+1, n))
		v.set(j, v.at(j).add(rest.neg()).mul(f.inverse.at(j)))
	}
}
