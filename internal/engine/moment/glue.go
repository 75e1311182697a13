package moment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// glue finds the rows of the variables that share no clique with some pivot. One
// that is affine in its neighbours takes its row from theirs, and may then serve
// its own neighbours. It reports whether that explains them all.
func (f *factor) glue() bool {
	distant := func(r *row) bool { return r != nil && r.distant }
	if !slices.ContainsFunc(f.variables, distant) {
		return true
	}
	neighbours := make([][]int32, len(f.variables))
	for k := 0; k < f.z.Len() && f.z.Degree(k) <= 2; k++ {
		if pair := f.z.Factors(k); len(pair) == 2 {
			i, j := pair[0].Index, pair[1].Index
			neighbours[i], neighbours[j] = append(neighbours[i], j), append(neighbours[j], i)
		}
	}
	var queue []int32
	for i, r := range f.variables {
		if !distant(r) {
			queue = append(queue, int32(i))
		}
	}
	for k := 0; k < len(queue); k++ {
		for _, i := range neighbours[queue[k]] {
			if r := f.variables[i]; r.distant && f.explain(r, neighbours[i]) {
				queue = append(queue, i)
			}
		}
	}
	return len(queue) == len(f.variables)
}

// explain projects r on the span of 1 and of its neighbours that have rows, and
// keeps the result if nothing is left over.
func (f *factor) explain(r *row, neighbours []int32) bool {
	others := []*row{f.pivots[0]}
	for _, i := range neighbours {
		others = append(others, f.variables[i])
	}
	var span [][]float64 // orthonormal
	entries := make([]float64, len(f.pivots))
	for _, other := range others {
		cross, ok := f.at(r.monomial, other.monomial)
		if !ok || other.distant {
			continue
		}
		q := slices.Clone(other.entries)
		cross -= floats.Dot(entries, q)
		for _, earlier := range span {
			floats.AddScaled(q, -floats.Dot(earlier, q), earlier)
		}
		if square := floats.Dot(q, q); square > f.tolerance*other.scale {
			floats.Scale(1/math.Sqrt(square), q)
			floats.AddScaled(entries, cross/math.Sqrt(square), q)
			span = append(span, q)
		}
	}
	square, _ := f.at(r.monomial, r.monomial)
	residual := square - floats.Dot(entries, entries)
	if math.Abs(residual) > f.tolerance*r.scale {
		return false
	}
	r.entries, r.residual, r.distant = entries, residual, false
	return true
}
