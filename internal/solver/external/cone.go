package external

import (
	"iter"
	"math"
	"sort"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// blockStarts returns the first element of each matrix.
func blockStarts(c solverio.Cone) []int {
	starts := make([]int, len(c.PSD))
	next := c.Free + c.Nonneg
	for b, order := range c.PSD {
		starts[b] = next
		next += order * (order + 1) / 2
	}
	return starts
}

// blockOf returns the matrix that holds an element, or −1 for a scalar.
func blockOf(starts []int, element int) int { return sort.SearchInts(starts, element+1) - 1 }

// place is a row and a column of one matrix that has all of x on its diagonal.
type place struct{ i, j int }

// weight returns how often the entry counts in an inner product.
func (p place) weight() float64 {
	if p.i == p.j {
		return 1
	}
	return 2
}

// places yields each element of x with its place.
func places(c solverio.Cone) iter.Seq2[int, place] {
	return func(yield func(int, place) bool) {
		k := 0
		for ; k < c.Free+c.Nonneg; k++ {
			if !yield(k, place{k, k}) {
				return
			}
		}
		first := k
		for _, order := range c.PSD {
			for j := range order {
				for i := range j + 1 {
					if !yield(k, place{first + i, first + j}) {
						return
					}
					k++
				}
			}
			first += order
		}
	}
}

// outside returns the least t ≥ 0 that puts x + t·I in the cone, or NaN.
func outside(c solverio.Cone, x []float64) float64 {
	t := 0.0
	for _, v := range x[c.Free:][:c.Nonneg] {
		t = max(t, -v)
	}
	var la dense.Context
	x = x[c.Free+c.Nonneg:]
	for _, order := range c.PSD {
		m, values := dense.New(order, order), make([]float64, order)
		for i := range order {
			x = x[copy(m.Row(i)[:i+1], x):]
		}
		if !la.Eigen(m, values, dense.Matrix{}) {
			return math.NaN()
		}
		t = max(t, -values[0])
	}
	return t
}

// norm returns the largest magnitude in x, or NaN if x holds one.
func norm(x []float64) float64 {
	n := 0.0
	for _, v := range x {
		n = max(n, math.Abs(v))
	}
	return n
}
