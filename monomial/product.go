package monomial

import "math/bits"

// Product returns the basis of all products of a monomial of a and one of b.
// The product of monomials i and j stands at index[i*b.Len()+j].
func Product(a, b Basis) (p Basis, index []int32) {
	na, nb := a.Len(), b.Len()
	checkSize(float64(na) * float64(nb))
	a, b = align(a, b)
	square := identical(a, b)

	// Packed keys find most repeats before any product is written out.
	var seen *keySet
	var ka, kb []uint64
	if min(na, nb) > 1 && na*nb >= radixMin {
		if weights, ok := packing(&a, &b); ok {
			ka, kb, seen = a.keys(weights), b.keys(weights), newKeySet(2*(na+nb))
		}
	}
	index = make([]int32, na*nb)
	ia, ib := make([]int32, 0, na+nb), make([]int32, 0, na+nb)
	for i := range na {
		row := index[i*nb : (i+1)*nb]
		if square {
			row = row[:i+1]
		}
		for j := range row {
			id := int32(len(ia))
			if seen != nil {
				id = seen.intern(ka[i]+kb[j], id)
			}
			if int(id) == len(ia) {
				ia, ib = append(ia, int32(i)), append(ib, int32(j))
			}
			row[j] = id
		}
	}
	p, place := multiply(&a, &b, ia, ib)
	if !square {
		for k, id := range index {
			index[k] = place[id]
		}
		return p, index
	}
	for i := range na {
		for j, id := range index[i*nb : i*nb+i+1] {
			index[i*nb+j], index[j*nb+i] = place[id], place[id]
		}
	}
	return p, index
}

// PairProducts is [Product] for chosen pairs: the product of monomial ia[k] of
// a and monomial ib[k] of b stands at index[k].
func PairProducts(a, b Basis, ia, ib []int32) (p Basis, index []int32) {
	if len(ia) != len(ib) {
		fail("%d monomials cannot be paired with %d; give lists of one length", len(ia), len(ib))
	}
	a, b = align(a, b)
	return multiply(&a, &b, ia, ib)
}

// multiply is PairProducts for aligned bases.
func multiply(a, b *Basis, ia, ib []int32) (Basis, []int32) {
	n := 0
	for k, i := range ia {
		n += min(len(a.row(int(i)))+len(b.row(int(ib[k]))), len(a.vars))
	}
	p := newBasis(a.vars, len(ia), n)
	out := p.factors
	for k, i := range ia {
		x, y := a.row(int(i)), b.row(int(ib[k]))
		for len(x) > 0 || len(y) > 0 {
			switch {
			case len(y) == 0 || len(x) > 0 && x[0].Index < y[0].Index:
				out, x = append(out, x[0]), x[1:]
			case len(x) == 0 || y[0].Index < x[0].Index:
				out, y = append(out, y[0]), y[1:]
			default:
				out = append(out, Factor{x[0].Index, exponent(int64(x[0].Exp) + int64(y[0].Exp))})
				x, y = x[1:], y[1:]
			}
		}
		p.ptr = append(p.ptr, int32(len(out)))
	}
	p.factors = out
	return p.sorted()
}

// packing returns mixed-radix weights under which distinct products of a and b
// have distinct keys. It reports false if 64 bits cannot hold them.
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
	span := uint64(1)
	for v, e := range weights {
		weights[v] = span
		var carry uint64
		if carry, span = bits.Mul64(span, e+1); carry != 0 {
			return nil, false
		}
	}
	return weights, true
}

// keys packs each monomial, so that multiplying monomials adds their keys.
func (b *Basis) keys(weights []uint64) []uint64 {
	keys := make([]uint64, b.Len())
	for i := range keys {
		for _, f := range b.row(i) {
			keys[i] += weights[f.Index] * uint64(f.Exp)
		}
	}
	return keys
}

// keySet numbers packed keys in order of arrival, by open addressing.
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

func (s *keySet) home(key uint64) int { return int(key * 0x9e3779b97f4a7c15 >> (s.shift & 63)) }

func (s *keySet) resize(log int) {
	s.slots, s.shift = make([]int32, 1<<log), uint(64-log)
	s.keys = append(make([]uint64, 0, len(s.slots)/2), s.keys...)
	for id, key := range s.keys {
		h := s.home(key)
		for s.slots[h] != 0 {
			h = (h + 1) & (len(s.slots) - 1)
		}
		s.slots[h] = int32(id + 1)
	}
}

// intern returns the number of key. A new key gets next, the count so far.
func (s *keySet) intern(key uint64, next int32) int32 {
	h := s.home(key)
	for ; s.slots[h] != 0; h = (h + 1) & (len(s.slots) - 1) {
		if id := s.slots[h] - 1; s.keys[id] == key {
			return id
		}
	}
	s.slots[h], s.keys = next+1, append(s.keys, key)
	if len(s.keys) == cap(s.keys) {
		s.resize(bits.Len(uint(len(s.slots))) + 1)
	}
	return next
}
