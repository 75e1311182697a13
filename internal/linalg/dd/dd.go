// Package dd is double-double arithmetic: numbers, vectors and a sparse LDLᵀ factorisation
// good to about 32 digits, at about ten times the cost of float64 (Dekker, 1971).
package dd

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// A Number is the unevaluated sum of Hi and a much smaller Lo.
type Number struct{ Hi, Lo float64 }

func Of(v float64) Number { return Number{Hi: v} }

// TwoSum returns a + b exactly.
func TwoSum(a, b float64) Number {
	s := a + b
	v := s - a
	return Number{s, (a - (s - v)) + (b - v)}
}

func (a Number) Neg() Number { return Number{-a.Hi, -a.Lo} }

func (a Number) Half() Number { return Number{a.Hi / 2, a.Lo / 2} }

func (a Number) Add(b Number) Number {
	s := TwoSum(a.Hi, b.Hi)
	return TwoSum(s.Hi, s.Lo+a.Lo+b.Lo)
}

// AddMul returns a + b·c.
func (a Number) AddMul(b, c Number) Number {
	p := float64(b.Hi * c.Hi) // The conversion forbids fusing the product into a sum.
	return a.Add(Number{p, math.FMA(b.Hi, c.Hi, -p) + (b.Hi*c.Lo + b.Lo*c.Hi)})
}

func (a Number) Mul(b Number) Number { return Number{}.AddMul(a, b) }

func (a Number) Div(b Number) Number {
	q := a.Hi / b.Hi
	return TwoSum(q, a.AddMul(b, Of(-q)).Hi/b.Hi)
}

// A Sum accumulates products without normalising each partial sum.
type Sum Number

func (s Sum) AddMul(a float64, b Number) Sum {
	p := float64(a * b.Hi)
	t := TwoSum(s.Hi, p)
	return Sum{t.Hi, s.Lo + (t.Lo + math.FMA(a, b.Hi, -p) + a*b.Lo)}
}

func (s Sum) Total() Number { return TwoSum(s.Hi, s.Lo) }

// A Vector keeps the two halves of its numbers apart, as the kernel wants.
type Vector struct{ Hi, Lo []float64 }

func NewVector(n int) Vector { return Vector{make([]float64, n), make([]float64, n)} }

func (v Vector) At(i int) Number     { return Number{v.Hi[i], v.Lo[i]} }
func (v Vector) Set(i int, a Number) { v.Hi[i], v.Lo[i] = a.Hi, a.Lo }

func (v Vector) AddMul(i int, a, b Number) { v.Set(i, v.At(i).AddMul(a, b)) }

func (v Vector) Slice(from, to int) Vector { return Vector{v.Hi[from:to], v.Lo[from:to]} }

// Row returns row i of the matrix with n columns that v holds.
func (v Vector) Row(i, n int) Vector { return v.Slice(i*n, (i+1)*n) }

func (v Vector) Zero() {
	clear(v.Hi)
	clear(v.Lo)
}

func (v Vector) Dot(u Vector) Number {
	var sum Sum
	for i, hi := range v.Hi {
		sum = sum.AddMul(hi, u.At(i))
		sum.Lo += v.Lo[i] * u.Hi[i]
	}
	return sum.Total()
}

// Combine adds to v the combination, with the weights a, of rows that start in b
// at the given stride.
func (v Vector) Combine(a, b Vector, stride int) {
	if len(v.Hi) == 0 || len(a.Hi) == 0 {
		return
	}
	hi := dense.Matrix{Rows: len(a.Hi), Cols: len(v.Hi), Stride: stride, Data: b.Hi}
	lo := hi
	lo.Data = b.Lo
	dense.CombineExtended(v.Hi, v.Lo, a.Hi, a.Lo, hi, lo)
}
