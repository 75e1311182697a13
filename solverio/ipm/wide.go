package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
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

func (a wide) half() wide { return wide{a.hi / 2, a.lo / 2} }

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

// A wideSum accumulates products without normalising each partial sum.
type wideSum wide

func (s wideSum) addMul(a float64, b wide) wideSum {
	p := float64(a * b.hi)
	t := twoSum(s.hi, p)
	return wideSum{t.hi, s.lo + (t.lo + math.FMA(a, b.hi, -p) + a*b.lo)}
}

func (s wideSum) total() wide { return twoSum(s.hi, s.lo) }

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

func (v wideVector) dot(u wideVector) wide {
	var sum wideSum
	for i, hi := range v.hi {
		sum = sum.addMul(hi, u.at(i))
		sum.lo += v.lo[i] * u.hi[i]
	}
	return sum.total()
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
