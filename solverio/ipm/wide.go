package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
)

// A wide is a double-double number: the unevaluated sum of hi and a much smaller
// lo, good to about 32 digits (Dekker, 1971).
type wide struct{ hi, lo float64 }

func widen(v float64) wide { return wide{hi: v} }

// twoSum returns a + b exactly.
func twoSum(a, b float64) wide {
	s := a + b
	v := s - a
	return wide{s, (a - (s - v)) + (b - v)}
}

func (a wide) neg() wide { return wide{-a.hi, -a.lo} }

func (a wide) add(b wide) wide {
	s := twoSum(a.hi, b.hi)
	return twoSum(s.hi, s.lo+a.lo+b.lo)
}

// addMul returns a + b·c.
func (a wide) addMul(b, c wide) wide {
	p := float64(b.hi * c.hi) // The conversion forbids fusing the product into a sum.
	return a.add(wide{p, math.FMA(b.hi, c.hi, -p) + (b.hi*c.lo + b.lo*c.hi)})
}

func (a wide) mul(b wide) wide { return wide{}.addMul(a, b) }

func (a wide) div(b wide) wide {
	q := a.hi / b.hi
	return twoSum(q, a.addMul(b, widen(-q)).hi/b.hi)
}

// A wideVector keeps the two halves of its numbers apart, as the kernel wants.
type wideVector struct{ hi, lo []float64 }

func newWideVector(n int) wideVector { return wideVector{make([]float64, n), make([]float64, n)} }

func (v wideVector) at(i int) wide     { return wide{v.hi[i], v.lo[i]} }
func (v wideVector) set(i int, a wide) { v.hi[i], v.lo[i] = a.hi, a.lo }

func (v wideVector) addMul(i int, a, b wide) { v.set(i, v.at(i).addMul(a, b)) }

func (v wideVector) slice(from, to int) wideVector { return wideVector{v.hi[from:to], v.lo[from:to]} }

// row returns row i of the matrix with n columns that v holds.
func (v wideVector) row(i, n int) wideVector { return v.slice(i*n, (i+1)*n) }

func (v wideVector) zero() {
	clear(v.hi)
	clear(v.lo)
}

func (v wideVector) dot(u wideVector) (sum wide) {
	for i := range v.hi {
		sum = sum.addMul(v.at(i), u.at(i))
	}
	return sum
}

// combine adds to v the combination, with the weights a, of rows that start in b
// at the given stride.
func (v wideVector) combine(a, b wideVector, stride int) {
	if len(v.hi) == 0 || len(a.hi) == 0 {
		return
	}
	hi := dense.Matrix{Rows: len(a.hi), Cols: len(v.hi), Stride: stride, Data: b.hi}
	lo := hi
	lo.Data = b.lo
	dense.WideCombine(v.hi, v.lo, a.hi, a.lo, hi, lo)
}

// wideLDL factors a symmetric quasi-definite matrix as UᵀD⁻¹U, where D is the
// diagonal of the upper triangular U.
type wideLDL struct {
	n       int
	u       wideVector // the matrix, and then U, in the upper triangle
	inverse wideVector // D⁻¹, with zero for a pivot lost to rounding
	weights wideVector
	j       int // the row being eliminated
}

const (
	// wideReg is the regularisation of a wideLDL.
	wideReg = 1e-28
	// wideChunk is the number of columns in a task of the elimination.
	wideChunk = 64
)

func newWideLDL(n int) wideLDL {
	return wideLDL{n: n, u: newWideVector(n * n), inverse: newWideVector(n), weights: newWideVector(n)}
}

// factor expects the given number of positive pivots, and then negative ones.
func (f *wideLDL) factor(la *dense.Context, positive int) {
	n := f.n
	for j := 0; j < n && !la.Canceled(); j++ {
		size := f.u.hi[j*n+j]
		for k := range j {
			weight := f.u.at(k*n + j).mul(f.inverse.at(k))
			f.weights.set(k, weight.neg())
			size += math.Abs(weight.hi * f.u.hi[k*n+j])
		}
		f.j = j
		if chunks := (n - j + wideChunk - 1) / wideChunk; j >= wideChunk && chunks > 1 {
			la.Parallel(chunks, f)
		} else {
			for i := range chunks {
				f.Do(0, i)
			}
		}
		if j >= positive {
			size = -size
		}
		f.inverse.set(j, wide{})
		if pivot := f.u.at(j*n + j).add(widen(wideReg * size)); size != 0 && pivot.hi/size > 0.1*wideReg {
			f.inverse.set(j, widen(1).div(pivot))
		}
	}
}

// Do subtracts the earlier rows from a chunk of row j.
func (f *wideLDL) Do(_, i int) {
	from := f.j + i*wideChunk
	f.u.row(f.j, f.n).slice(from, min(from+wideChunk, f.n)).combine(f.weights.slice(0, f.j), f.u.slice(from, f.n*f.n), f.n)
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
