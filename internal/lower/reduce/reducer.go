package reduce

import (
	"slices"
	"sort"
)

// sign is what is known of a coefficient, a variable or their product.
type sign uint8

const (
	unknown  sign = iota
	positive      // or, for a variable, zero
	negative
)

func signOf(v float64) sign {
	switch {
	case v > 0:
		return positive
	case v < 0:
		return negative
	}
	return unknown
}

func (s sign) times(t sign) sign {
	const table = uint32(positive)<<10 | uint32(negative)<<12 | uint32(negative)<<18 | uint32(positive)<<20
	return sign(table >> (8*s + 2*t) & 3)
}

// link packs a row or a variable with the sign of a coefficient.
type link uint64

func newLink(index int32, s sign) link { return link(index)<<2 | link(s) }
func (l link) index() int32            { return int32(l >> 2) }
func (l link) sign() sign              { return sign(l & 3) }

// state is the fate of a variable.
type state uint8

const (
	idle   state = iota // not forced to zero, nor yet known to be needed
	dead                // zero at every feasible point
	active              // needed
)

// reducer holds the pattern by rows and by variables.
type reducer struct {
	Input
	// Variable v is in the rows links[ptr[v]:ptr[v+1]].
	ptr   []int32
	links []link
	// start holds the first variable of each PSD block.
	start []int32

	state []state
	sign  []sign
	tally []tally
	queue []int32
}

func newReducer(in Input) *reducer {
	n := in.Cone.Len()
	r := &reducer{
		Input: in,
		ptr:   make([]int32, n+2),
		state: make([]state, n),
		sign:  make([]sign, n),
		tally: make([]tally, len(in.B)),
	}
	next := int32(in.Cone.Free + in.Cone.Nonneg)
	for v := int32(in.Cone.Free); v < next; v++ {
		r.sign[v] = positive
	}
	for _, order := range in.Cone.PSD {
		r.start = append(r.start, next)
		for j := range int32(order) {
			next += j + 1
			r.sign[next-1] = positive
		}
	}

	for _, v := range in.At.RowIdx {
		r.ptr[v+2]++
	}
	for v := 2; v < len(r.ptr); v++ {
		r.ptr[v] += r.ptr[v-1]
	}
	r.links = make([]link, len(in.At.RowIdx))
	for row := range in.B {
		vars, values := in.At.Column(row)
		t := &r.tally[row]
		for k, v := range vars {
			s := signOf(values[k])
			r.links[r.ptr[v+1]] = newLink(int32(row), s)
			r.ptr[v+1]++
			t.change(newLink(v, s), r.sign[v], 1)
		}
	}
	return r
}

func (r *reducer) rowsOf(v int32) []link { return r.links[r.ptr[v]:r.ptr[v+1]] }

// entry returns the variable at [i,j] of a PSD block.
func (r *reducer) entry(block int, i, j int32) int32 {
	lo, hi := int64(min(i, j)), int64(max(i, j))
	return r.start[block] + int32(hi*(hi+1)/2+lo)
}

// locate is the inverse of entry. The block is -1 for a scalar variable.
func (r *reducer) locate(v int32) (block int, i, j int32) {
	block, _ = slices.BinarySearch(r.start, v+1)
	if block--; block < 0 {
		return -1, 0, 0
	}
	j = int32(sort.Search(r.Cone.PSD[block], func(j int) bool { return r.entry(block, int32(j), int32(j)) >= v }))
	return block, v - r.entry(block, 0, j), j
}
