package dpvar

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// A source is a matrix whose terms go into a result, with a table of where.
type source struct {
	*matrix
	index []int32
}

// A batch is the terms lo to hi-1 of a source, times scale. They fall on the
// monomials that the source's index gives from place at on.
type batch struct {
	source, lo, hi, at int32
	scale              float64
}

// A lookup says how a term finds its place in an index.
type lookup bool

const (
	byMonomial lookup = false // at + its monomial
	byPosition lookup = true  // at + its position in the batch
)

// A builder forms a matrix element by element, from multiples of the terms of
// other matrices. Sums, products and substitutions all come down to it.
//
// Like entries are added in the order of the calls to add, whichever way they
// are merged, so rounding does not depend on how decisions are numbered.
type builder struct {
	out     *matrix
	sources []source
	lookup  lookup

	// The open element.
	batches []batch
	entries int       // of the batches
	targets []int32   // the monomial of each term of the batches
	counts  []int32   // by monomial: the terms that fall on it
	sums    []float64 // by monomial, in place of batches if all sources are known
	touched []int32   // the monomials whose count is not zero
	marks   []uint64

	// Entries to be taken in, and those taken so far. They predict the size of
	// out, so that it is allocated about once, and without slack.
	total, done int

	// Short terms are scattered entry by entry, and long ones merged whole.
	short bool
	merger
}

// newBuilder starts a matrix over z that will take in total entries.
func newBuilder(rows, cols int, z monomial.Basis, total float64, how lookup, sources ...source) *builder {
	b := &builder{sources: sources, lookup: how, counts: make([]int32, z.Len()), total: int(min(total, math.MaxInt/2))}
	known, terms, entries := true, 0, 0
	for _, s := range sources {
		known, terms, entries = known && s.known, terms+len(s.mono), entries+len(s.val)
	}
	if b.short = entries <= 6*terms; known {
		b.sums = make([]float64, z.Len())
	}
	const small = 16
	n := min(b.total, small)
	b.out = newMatrix(rows, cols, z, n, n)
	return b
}

// add adds a batch to the open element.
func (b *builder) add(c batch) {
	s := &b.sources[c.source]
	n, counts := len(b.targets), b.counts
	if b.sums != nil {
		n = 0
	}
	if end := n + int(c.hi-c.lo); end > cap(b.targets) {
		b.targets = regrow(b.targets, 2*end)
	}
	targets := b.targets[n : n+int(c.hi-c.lo)]
	if index := s.index[c.at:]; b.lookup == byPosition {
		for t := range targets {
			targets[t] = index[t]
		}
	} else {
		for t, k := range s.mono[c.lo:][:len(targets)] {
			targets[t] = index[k]
		}
	}
	if b.sums != nil {
		for t, v := range s.val[c.lo:][:len(targets)] {
			k := targets[t]
			if counts[k] == 0 {
				counts[k], b.touched = 1, append(b.touched, k)
			}
			// The conversion forbids a fused multiply-add, which not all machines have.
			b.sums[k] += float64(c.scale * v)
		}
		b.done += len(targets)
		return
	}
	if len(targets) > 0 {
		b.targets = b.targets[:n+len(targets)]
		b.batches = append(b.batches, c)
		b.entries += int(s.ptr[c.hi] - s.ptr[c.lo])
	}
}

// addElement adds scale times element e of a source.
func (b *builder) addElement(source, e int, scale float64) {
	elem := b.sources[source].elem
	b.add(batch{int32(source), elem[e], elem[e+1], 0, scale})
}

// count counts the terms that fall on each monomial.
func (b *builder) count() {
	checkCount(float64(b.entries), "coefficients")
	touched, counts, n := resize(b.touched, min(len(b.targets), len(b.counts))+1), b.counts, 0
	for _, k := range b.targets {
		count := counts[k]
		if touched[n] = k; count == 0 {
			n++
		}
		counts[k] = count + 1
	}
	b.touched = touched[:n]
}

// endElement collects like terms and stores them as element e.
func (b *builder) endElement(e int) {
	out := b.out
	if len(b.batches) > 0 {
		b.count()
	}
	if len(b.touched) == 0 {
		out.endElement(e)
		return
	}
	b.sortTouched()
	b.roomForTerms(len(b.touched))
	switch {
	case b.sums != nil:
		b.room(len(b.touched))
		for _, k := range b.touched {
			out.push(k, 0, b.sums[k])
			b.sums[k], b.counts[k] = 0, 0
		}
	case b.short:
		b.scatter()
	default:
		b.merge()
	}
	b.touched, b.batches, b.targets, b.entries = b.touched[:0], b.batches[:0], b.targets[:0], 0
	out.endElement(e)
}

// repeatElement stores a copy of an earlier element as element e, which would
// otherwise have taken in the given number of entries.
func (b *builder) repeatElement(e, earlier, taken int) {
	terms, entries := b.out.count(int32(earlier))
	b.done += taken
	b.roomForTerms(terms)
	b.room(entries)
	b.out.appendElement(b.out, earlier, nil)
	b.out.endElement(e)
}

func (b *builder) finish() *matrix { return b.out.shrink().tighten() }

// offsets turns the counts into the starts of consecutive ranges.
func (b *builder) offsets() []int32 {
	next, sum := b.counts, int32(0)
	for _, k := range b.touched {
		next[k], sum = sum, sum+next[k]
	}
	return next
}

// sortTouched sorts b.touched, through a bit set when that is short enough.
func (b *builder) sortTouched() {
	words := len(b.counts)/64 + 1
	if len(b.touched) < 8 || words > 16*len(b.touched) {
		slices.Sort(b.touched)
		return
	}
	b.marks = resize(b.marks, words)
	marks, sorted := b.marks, b.touched[:0]
	for _, k := range b.touched {
		marks[k>>6] |= 1 << (k & 63)
	}
	for i, w := range marks {
		for ; w != 0; w &= w - 1 {
			sorted = append(sorted, int32(i<<6+bits.TrailingZeros64(w)))
		}
	}
	clear(marks)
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
	return max(need, int(min(n, float64(need+b.total-done), math.MaxInt32-1)))
}

// roomForTerms makes room for n more terms.
func (b *builder) roomForTerms(n int) {
	if out := b.out; len(out.mono)+n > cap(out.mono) {
		size := b.predict(len(out.mono)+n, b.done+b.entries)
		out.mono, out.ptr = regrow(out.mono, size), regrow(out.ptr, size+1)
	}
}

// room returns space for n entries after those of the result.
func (b *builder) room(n int) column {
	out, at := b.out, len(b.out.val)
	if at+n > min(cap(out.dec), cap(out.val)) {
		size := b.predict(at+n, b.done)
		out.dec, out.val = regrow(out.dec, size), regrow(out.val, size)
	}
	return column{out.dec[at : at+n], out.val[at : at+n]}
}

// regrow returns a copy of s with capacity n.
func regrow[T any](s []T, n int) []T {
	return append(make([]T, 0, n), s...)
}

// resize returns a slice of length n: s if it is large enough, or else zeros.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}
