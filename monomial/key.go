package monomial

import (
	"math/bits"
	"slices"
)

// packing returns weights that turn monomials into keys, such that a product
// has the sum of the keys, and the products of a and b are in the order of their
// keys. It reports false if 64 bits cannot hold them. Neither basis is empty.
//
// A key is the degree, less the exponents as a mixed-radix fraction. The last
// exponent follows from the others, and takes no digit.
func packing(a, b *Basis) (weights []uint64, ok bool) {
	weights = make([]uint64, len(a.vars))
	highest := make([]int32, len(a.vars))
	for _, z := range [...]*Basis{a, b} {
		clear(highest)
		for _, f := range z.factors {
			highest[f.Index] = max(highest[f.Index], f.Exp)
		}
		for v, e := range highest {
			weights[v] += uint64(e)
		}
	}
	span, carry := uint64(1), uint64(0)
	weights[len(weights)-1] = 0
	for v := len(weights) - 2; v >= 0; v-- {
		radix := weights[v] + 1
		weights[v] = span
		if carry, span = bits.Mul64(span, radix); carry != 0 {
			return nil, false
		}
	}
	for v, w := range weights {
		weights[v] = span - w
	}
	carry, _ = bits.Mul64(span, uint64(degree(a.row(a.Len()-1))+degree(b.row(b.Len()-1))))
	return weights, carry == 0
}

func (b *Basis) keys(weights []uint64) []uint64 {
	keys := make([]uint64, b.Len())
	for i := range keys {
		for _, f := range b.row(i) {
			keys[i] += weights[f.Index] * uint64(f.Exp)
		}
	}
	return keys
}

// rankSums ranks the distinct sums of a key of a and one of b, which both
// increase. The sum of rank r is a[ia[r]] + b[ib[r]], and a[i] + b[j] has the
// rank index[i*len(b)+j].
func rankSums(a, b []uint64) (ia, ib, index []int32) {
	index = make([]int32, len(a)*len(b))
	top := a[len(a)-1] + b[len(b)-1]
	if top < uint64(len(index)) {
		ia, ib = rankByTable(index, a, b, int(top))
	} else {
		ia, ib = rankByHash(index, a, b, top)
	}
	return ia, ib, index
}

// rankByTable is rankSums with a place for each sum up to top.
func rankByTable(index []int32, a, b []uint64, top int) (ia, ib []int32) {
	table, square := make([]int32, top+1), slices.Equal(a, b)
	for i, x := range a {
		row, ys := table[x:], b
		if square {
			ys = b[:i+1]
		}
		for j, y := range ys {
			row[y] = int32(i*len(b) + j + 1)
		}
	}
	for key, pair := range table {
		if pair--; pair >= 0 {
			table[key] = int32(len(ia))
			ia, ib = append(ia, pair/int32(len(b))), append(ib, pair%int32(len(b)))
		}
	}
	for i, x := range a {
		row, ranks := table[x:], index[i*len(b):][:len(b)]
		for j, y := range b {
			ranks[j] = row[y]
		}
	}
	return ia, ib
}

// rankByHash is rankSums for sums that lie far apart.
func rankByHash(index []int32, a, b []uint64, top uint64) (ia, ib []int32) {
	nb, square := len(b), slices.Equal(a, b)
	seen := newKeySet(min(len(index), 16*(len(a)+nb)))
	row := func(i int) []int32 {
		if square {
			return index[i*nb:][:i+1]
		}
		return index[i*nb:][:nb]
	}
	first := make([]int32, 0, cap(seen.keys)) // by number: the first pair with that sum
	for i, x := range a {
		ids := row(i)
		for j := range ids {
			if ids[j] = seen.intern(x + b[j]); int(ids[j]) == len(first) {
				first = append(first, int32(i*nb+j))
			}
		}
	}
	rank := seen.ranks(top)
	ia, ib = make([]int32, len(rank)), make([]int32, len(rank))
	for id, r := range rank {
		ia[r], ib[r] = first[id]/int32(nb), first[id]%int32(nb)
	}
	for i := range a {
		ids := row(i)
		for j, id := range ids {
			ids[j] = rank[id]
		}
	}
	if square {
		mirror(index, nb)
	}
	return ia, ib
}

// mirror copies the lower triangle of an n×n table to the upper, in strips as
// wide as a cache line.
func mirror(table []int32, n int) {
	const width = 16
	for lo := 0; lo < n; lo += width {
		for i := lo + 1; i < n; i++ {
			for j, v := range table[i*n+lo : i*n+min(lo+width, i)] {
				table[(lo+j)*n+i] = v
			}
		}
	}
}

// keySet numbers keys in order of arrival, by open addressing.
type keySet struct {
	slots []int32  // a key's number plus one, or 0 when free
	keys  []uint64 // by number
	shift uint
}

func newKeySet(size int) *keySet {
	s := new(keySet)
	s.resize(bits.Len(uint(size)) + 1)
	return s
}

// find returns the slot that holds key, or the free one that is to.
func (s *keySet) find(key uint64) *int32 {
	h := int(key * 0x9e3779b97f4a7c15 >> (s.shift & 63))
	for s.slots[h] != 0 && s.keys[s.slots[h]-1] != key {
		h = (h + 1) & (len(s.slots) - 1)
	}
	return &s.slots[h]
}

func (s *keySet) resize(log int) {
	s.slots, s.shift = make([]int32, 1<<log), uint(64-log)
	s.keys = append(make([]uint64, 0, len(s.slots)/2), s.keys...)
	for id, key := range s.keys {
		*s.find(key) = int32(id + 1)
	}
}

// intern returns the number of key.
func (s *keySet) intern(key uint64) int32 {
	slot := s.find(key)
	if *slot != 0 {
		return *slot - 1
	}
	s.keys = append(s.keys, key)
	if *slot = int32(len(s.keys)); len(s.keys) == cap(s.keys) {
		s.resize(bits.Len(uint(len(s.slots))) + 1)
	}
	return int32(len(s.keys) - 1)
}

// ranks returns, by number, the place of each key among all in increasing order.
// No key exceeds top.
func (s *keySet) ranks(top uint64) []int32 {
	rank := make([]int32, len(s.keys))
	keyBits, idBits := bits.Len64(top), bits.Len(uint(len(rank)))
	if keyBits+idBits > 64 {
		for r, key := range radixSort(slices.Clone(s.keys), 0, keyBits) {
			rank[*s.find(key)-1] = int32(r)
		}
		return rank
	}
	words := make([]uint64, len(rank))
	for id, key := range s.keys {
		words[id] = key<<idBits | uint64(id)
	}
	for r, w := range radixSort(words, idBits, idBits+keyBits) {
		rank[w&(1<<idBits-1)] = int32(r)
	}
	return rank
}
