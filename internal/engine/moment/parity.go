package moment

import (
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// parities spans, modulo 2, the exponents of the known moments. A monomial outside
// the span is odd under some change of signs that keeps all of those, so its
// moment may be taken as 0. Term-sparse certificates leave such monomials out.
//
// Each vector lists its odd variables in increasing order, and is stored under
// the last.
type parities map[int32][]int32

func newParities(z monomial.Basis, known []bool) parities {
	span := make(parities)
	for i := range z.Len() {
		if known != nil && !known[i] {
			continue
		}
		var odd []int32
		for _, f := range z.Factors(i) {
			if f.Exp%2 == 1 {
				odd = append(odd, f.Index)
			}
		}
		if rest := span.reduce(odd); len(rest) > 0 {
			span[rest[len(rest)-1]] = rest
		}
	}
	return span
}

// reduce returns an empty list if odd is in the span.
func (span parities) reduce(odd []int32) []int32 {
	for len(odd) > 0 && span[odd[len(odd)-1]] != nil {
		for _, v := range span[odd[len(odd)-1]] {
			odd = toggle(odd, v)
		}
	}
	return odd
}

// vanishes reports whether m, a monomial in vars, is outside the span.
func (span parities) vanishes(m monomial.Monomial, vars []monomial.Var) bool {
	var odd []int32
	for _, p := range m {
		if i, _ := slices.BinarySearchFunc(vars, p.Var, monomial.Compare); p.Exp%2 == 1 {
			odd = toggle(odd, int32(i))
		}
	}
	return len(span.reduce(odd)) > 0
}

func toggle(set []int32, v int32) []int32 {
	i, ok := slices.BinarySearch(set, v)
	if ok {
		return slices.Delete(set, i, i+1)
	}
	return slices.Insert(set, i, v)
}
