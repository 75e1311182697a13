package monomial

import (
	"math"
	"math/bits"
	"slices"
)

// A packing turns monomials of bounded degree into keys, such that a product has
// the sum of the keys, and graded order is the order of the keys.
//
// A key has a field for each variable, the first highest. It holds the degree in
// that variable and all later ones.
type packing struct {
	vars, degree, width int
	weights             [64]uint64 // by variable: the key of its first power
}

// newPacking returns nil if 64 bits cannot hold the keys.
func newPacking(vars int, degree int64) *packing {
	width := bits.Len64(uint64(degree))
	if vars == 0 || degree == 0 || degree > math.MaxInt32 || vars*width > 64 {
		return nil
	}
	p, weight := &packing{vars: vars, degree: int(degree), width: width}, uint64(0)
	for v := range vars {
		weight |= 1 << ((vars - 1 - v) * width)
		p.weights[v] = weight
	}
	return p
}

func (p *packing) keys(b *Basis) []uint64 {
	keys := make([]uint64, b.Len())
	for i := range keys {
		var key uint64
		for _, f := range b.row(i) {
			key += p.weights[f.Index&63] * uint64(f.Exp)
		}
		keys[i] = key
	}
	return keys
}

// basis returns the monomials of increasing keys.
func (p *packing) basis(vars []Var, keys []uint64) Basis {
	width, lowest := uint(p.width)&63, p.weights[p.vars-1]
	// unpack returns the exponents, and the lowest bit of each field that has one.
	top := (width - 1) & 63
	fields, below := lowest<<width-lowest, lowest<<top-lowest
	unpack := func(key uint64) (exps, used uint64) {
		exps = key - key<<width&fields
		// Any bit below a field's top one carries into that.
		return exps, ((exps&below + below) | exps) >> top & lowest
	}
	n := 0
	for _, key := range keys {
		_, used := unpack(key)
		n += bits.OnesCount64(used)
	}
	var varAt [64]int32
	for v := range p.vars {
		varAt[(p.vars-1-v)*p.width] = int32(v)
	}
	b := newBasis(vars, len(keys), n)
	ptr, factors, end := b.ptr[:len(keys)+1], b.factors[:n], 0
	for i, key := range keys {
		exps, used := unpack(key)
		end += bits.OnesCount64(used)
		for k := end - 1; used != 0; k, used = k-1, used&(used-1) {
			at := bits.OnesCount64((used-1)&^used) & 63 // TrailingZeros is slow on AMD
			factors[k] = Factor{varAt[at], int32(exps >> at & (1<<width - 1))}
		}
		ptr[i+1] = int32(end)
	}
	return Basis{vars, ptr, factors}
}

// A sumTable has a place for the sum of each key of a with each key of b. If a
// and b are equal, only its lower triangle is worked out.
type sumTable struct {
	a, b   []uint64
	square bool
	index  []int32
}

func (t *sumTable) row(i int) []int32 {
	if t.square {
		return t.index[i*len(t.b):][:i+1]
	}
	return t.index[i*len(t.b):][:len(t.b)]
}

// sums returns the distinct sums of a key of a and one of b, in increasing order.
// a[i] + b[j] stands at index[i*len(b)+j].
func (p *packing) sums(a, b []uint64) (keys []uint64, index []int32) {
	t := &sumTable{a, b, slices.Equal(a, b), make([]int32, len(a)*len(b))}
	var place []int32
	if all := upTo(p.vars, p.degree); all <= min(4*float64(len(t.index)), math.MaxInt32) {
		keys, place = p.numberByRank(t, int(all))
	} else {
		keys, place = numberByHash(t)
	}
	for i := 0; place != nil && i < len(a); i++ {
		row := t.row(i)
		for j, id := range row {
			row[j] = place[id]
		}
	}
	if t.square {
		mirror(t.index, len(b))
	}
	return keys, t.index
}

// rankTable returns what the fields lo to hi-1 of a key, counted from the lowest,
// add to its rank among all monomials. In the combinatorial number system, field
// f with the value s adds the number of monomials of degree below s in f+1
// variables.
func (p *packing) rankTable(lo, hi int) []int32 {
	table := make([]int32, 1<<((hi-lo)*p.width))
	for f := lo; f < hi; f++ {
		step, below := 1<<((f-lo)*p.width), int64(1)
		for s := 1; s <= p.degree; s++ {
			for k, rank := range table[:step] {
				table[s*step+k] = rank + int32(below)
			}
			below = below * int64(f+1+s) / int64(s)
		}
	}
	return table
}

// numberByRank fills t with the rank of each sum among all the monomials up to
// p's degree. It returns the sums in order, and their places by rank, or nil if
// those are the ranks.
func (p *packing) numberByRank(t *sumTable, all int) (keys []uint64, place []int32) {
	// Several fields share a table, as long as it is quick to fill and to read.
	fields := max(min(bits.Len(uint(len(t.index)))-4, 12)/p.width, 1)
	digits := make([]int32, len(t.b))
	for lo := 0; lo < p.vars; lo += fields {
		table, shift := p.rankTable(lo, min(lo+fields, p.vars)), lo*p.width
		mask := uint64(len(table) - 1)
		for j, y := range t.b {
			digits[j] = int32(y >> shift & mask)
		}
		for i, x := range t.a {
			row, from := t.row(i), table[x>>shift&mask:]
			for j, d := range digits[:len(row)] {
				row[j] += from[d]
			}
		}
	}

	// Only the monomial 1 has the key 0, which otherwise marks an unused rank.
	keys = make([]uint64, all)
	for i, x := range t.a {
		for j, rank := range t.row(i) {
			keys[rank] = x + t.b[j]
		}
	}
	n := 0
	if t.a[0]+t.b[0] == 0 {
		if n = 1; !slices.Contains(keys[1:], 0) {
			return keys, nil
		}
	}
	place = make([]int32, all)
	for rank, key := range keys {
		if key != 0 {
			keys[n], place[rank] = key, int32(n)
			n++
		}
	}
	return keys[:n], place
}

// numberByHash is numberByRank for sums that are few among all monomials. It
// numbers them as they come.
func numberByHash(t *sumTable) (keys []uint64, place []int32) {
	seen := newKeySet(min(len(t.index), 16*(len(t.a)+len(t.b))))
	for i, x := range t.a {
		row := t.row(i)
		for j := range row {
			row[j] = seen.intern(x + t.b[j])
		}
	}
	if keys = slices.Clone(seen.keys); len(keys) < radixMin {
		slices.Sort(keys)
	} else {
		keys = radixSort(keys, 0, bits.Len64(slices.Max(keys)))
	}
	place = make([]int32, len(keys))
	for k, key := range keys {
		place[*seen.find(key)-1] = int32(k)
	}
	return keys, place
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
