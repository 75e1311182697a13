package dpvar

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// A builder forms a matrix element by element, from multiples of the terms of
// other matrices. Sums, products and substitutions all come down to it.
//
// Like entries are added in the order of the calls to add, whichever way they
// are merged, so rounding does not depend on how decisions are numbered.
type builder struct {
	out     *matrix
	sources []*matrix
	known   bool // all the sources are, so a term is just a number

	slots   []slot  // by monomial of out
	touched []int32 // the monomials that the open element has met
	marks   []uint64
	parts   []part

	// Entries to be taken in, and those taken so far. They predict the size of
	// out, so that it is allocated about once, and without slack.
	total, done int

	merger
}

// A slot gathers what falls on one monomial of the open element.
type slot struct {
	head, tail int32 // a list in parts
	entries    int32
	runs       int32 // stretches of increasing decisions; 0 marks a free slot
	last       Decision
	sum        float64 // used in place of the list when builder.known is set
}

// A part is the entries lo to hi-1 of a source, times scale.
type part struct {
	source, lo, hi, next int32
	scale                float64
}

// newBuilder starts a matrix over z that will take in total entries.
func newBuilder(rows, cols int, z monomial.Basis, total int, sources ...*matrix) *builder {
	b := &builder{sources: sources, known: true, slots: make([]slot, z.Len()), total: total}
	for _, s := range sources {
		b.known = b.known && s.known
	}
	const small = 16
	n := min(total, small)
	b.out = newMatrix(rows, cols, z, n, n)
	return b
}

// add adds scale times term t of a source to a monomial of the open element.
func (b *builder) add(mono, source, t int32, scale float64) {
	m, s := b.sources[source], &b.slots[mono]
	if b.known {
		if s.runs == 0 {
			s.runs, b.touched = 1, append(b.touched, mono)
		}
		// The conversion forbids a fused multiply-add, which not all machines have.
		s.sum += float64(scale * m.val[t])
		b.done++
		return
	}
	lo, hi, id := m.ptr[t], m.ptr[t+1], int32(len(b.parts))
	b.parts = append(b.parts, part{source, lo, hi, -1, scale})
	if s.runs == 0 {
		s.head, s.runs, b.touched = id, 1, append(b.touched, mono)
	} else {
		b.parts[s.tail].next = id
		if m.dec[lo] <= s.last {
			s.runs++
		}
	}
	s.tail, s.last = id, m.dec[hi-1]
	if s.entries += hi - lo; s.entries < 0 {
		checkCount(math.MaxInt32, "coefficients")
	}
}

// addElement adds scale times element e of a source, whose monomial k stands at
// place[k].
func (b *builder) addElement(source int32, e int, place []int32, scale float64) {
	m := b.sources[source]
	for t := m.elem[e]; t < m.elem[e+1]; t++ {
		b.add(place[m.mono[t]], source, t, scale)
	}
}

// endElement collects like terms and stores them as element e.
func (b *builder) endElement(e int) {
	out := b.out
	if len(b.touched) == 0 {
		out.endElement(e)
		return
	}
	b.sortTouched()
	if need := len(out.mono) + len(b.touched); need > cap(out.mono) {
		done := b.done
		for _, k := range b.touched {
			done += int(b.slots[k].entries)
		}
		n := b.predict(need, done)
		out.mono, out.ptr = regrow(out.mono, n), regrow(out.ptr, n+1)
	}
	if b.known {
		b.reserve(len(b.touched))
	}
	for _, k := range b.touched {
		s := &b.slots[k]
		if b.known {
			out.push(k, 0, s.sum)
		} else {
			b.done += int(s.entries)
			b.collect(s)
			out.endTerm(k)
		}
		*s = slot{}
	}
	b.touched, b.parts = b.touched[:0], b.parts[:0]
	out.endElement(e)
}

func (b *builder) finish() *matrix { return b.out.shrink().tighten() }

// sortTouched sorts b.touched, through a bit set when that is short enough.
func (b *builder) sortTouched() {
	words := len(b.slots)/64 + 1
	if len(b.touched) < 8 || words > 16*len(b.touched) {
		slices.Sort(b.touched)
		return
	}
	if b.marks == nil {
		b.marks = make([]uint64, words)
	}
	for _, k := range b.touched {
		b.marks[k>>6] |= 1 << (k & 63)
	}
	sorted := b.touched[:0]
	for i, w := range b.marks {
		for ; w != 0; w &= w - 1 {
			sorted = append(sorted, int32(i<<6+bits.TrailingZeros64(w)))
		}
	}
	clear(b.marks)
}

// predict returns the final length of an array that needs the given length once
// done entries have been taken in.
func (b *builder) predict(need, done int) int {
	checkCount(float64(need), "coefficients")
	// A short start says little about the whole.
	const sample = 2048
	n := float64(need) * float64(b.total) / float64(done) * 1.125
	if done < sample && done < b.total/64 {
		n = min(n, 4*sample)
	}
	return int(min(n, float64(need+max(b.total-done, 0)), math.MaxInt32-1))
}

// reserve makes room for n more entries.
func (b *builder) reserve(n int) {
	out := b.out
	if need := len(out.val) + n; need > cap(out.val) {
		n = max(need, b.predict(need, b.done))
		out.dec, out.val = regrow(out.dec, n), regrow(out.val, n)
	}
}

// regrow returns a copy of s with capacity n.
func regrow[T any](s []T, n int) []T {
	return append(make([]T, 0, n), s...)
}

// resize returns a slice of length n, with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}
