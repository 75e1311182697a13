package monomial

import (
	"math/bits"
	"slices"
)

// radixMin is the length from which a radix sort beats comparisons.
const radixMin = 96

// sorted turns b, whose monomials may be out of order or repeated, into a true
// basis, and returns the place of each.
func (b Basis) sorted() (Basis, []int32) {
	n := b.Len()
	i := 1
	for i < n && compareGraded(b.row(i-1), b.row(i)) < 0 {
		i++
	}
	if i >= n {
		return b, identity(n)
	}
	order := b.order()
	place := make([]int32, n)
	distinct, factors := 0, 0
	var last []Factor
	for k, i := range order {
		if fs := b.row(int(i)); k == 0 || !slices.Equal(fs, last) {
			order[distinct] = i
			distinct++
			factors += len(fs)
			last = fs
		}
		place[i] = int32(distinct - 1)
	}
	s := newBasis(b.vars, distinct, factors)
	for _, i := range order[:distinct] {
		s.push(b.row(int(i)))
	}
	return s, place
}

// order returns the indices of b's monomials in graded order.
//
// It sorts words that hold an index under as much of the monomial as fits: the
// degree, then the leading factors. Where the words tie and something was left
// out, the monomials themselves decide, so no width is ever too small.
func (b *Basis) order() []int32 {
	n := b.Len()
	order := identity(n)
	byMonomial := func(i, j int32) int { return compareGraded(b.row(int(i)), b.row(int(j))) }
	if n < radixMin {
		slices.SortFunc(order, byMonomial)
		return order
	}
	var maxDegree int64
	var maxExp int32
	longest := 0
	for i := range n {
		fs := b.row(i)
		maxDegree, longest = max(maxDegree, degree(fs)), max(longest, len(fs))
	}
	for _, f := range b.factors {
		maxExp = max(maxExp, f.Exp)
	}
	indexBits, degreeBits := bits.Len(uint(n)), bits.Len64(uint64(maxDegree))
	if indexBits+degreeBits > 64 {
		slices.SortFunc(order, byMonomial)
		return order
	}
	expBits := bits.Len32(uint32(maxExp))
	factorBits := max(bits.Len(uint(len(b.vars)))+expBits, 1)
	packed := min(longest, (64-indexBits-degreeBits)/factorBits)

	words := make([]uint64, n)
	for i := range words {
		fs := b.row(i)
		w := uint64(degree(fs))
		fs = fs[:min(len(fs), packed)]
		for _, f := range fs {
			w = w<<factorBits | uint64(f.Index)<<expBits | uint64(maxExp-f.Exp)
		}
		words[i] = w<<((packed-len(fs))*factorBits+indexBits) | uint64(i)
	}
	words = radixSort(words, indexBits, indexBits+degreeBits+packed*factorBits)
	for k, w := range words {
		order[k] = int32(w & (1<<indexBits - 1))
	}
	for lo, hi := 0, 0; packed < longest && lo < n; lo = hi {
		for hi < n && words[hi]>>indexBits == words[lo]>>indexBits {
			hi++
		}
		if hi-lo > 1 {
			slices.SortFunc(order[lo:hi], byMonomial)
		}
	}
	return order
}

// radixSort sorts words by their bits lo to hi-1. It overwrites its argument.
func radixSort(words []uint64, lo, hi int) []uint64 {
	const width = 10
	const mask = 1<<width - 1
	spare := make([]uint64, len(words))
	for shift := uint(lo); shift < uint(hi); shift += width {
		var next [mask + 1]int32
		for _, w := range words {
			next[w>>(shift&63)&mask]++
		}
		sum := int32(0)
		for d, c := range next {
			next[d], sum = sum, sum+c
		}
		for _, w := range words {
			d := w >> (shift & 63) & mask
			spare[next[d]] = w
			next[d]++
		}
		words, spare = spare, words
	}
	return words
}
