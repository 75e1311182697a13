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
	targets []int32   // the monomial of each term of the batches
	counts  []int32   // by monomial: the entries that fall on it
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
	index, monos, counts := s.index[c.at:], s.mono[c.lo:c.hi], b.counts
	if b.sums != nil {
		for t, v := range s.val[c.lo:c.hi] {
			if b.lookup == byMonomial {
				t = int(monos[t])
			}
			k := index[t]
			if counts[k] == 0 {
				counts[k], b.touched = 1, append(b.touched, k)
			}
			// The conversion forbids a fused multiply-add, which not all machines have.
			b.sums[k] += float64(c.scale * v)
		}
		b.done += len(monos)
		return
	}
	if len(monos) > 0 {
		b.batches = append(grow(b.batches, 1), c)
	}
}

// addElement adds scale times element e of a source.
func (b *builder) addElement(source, e int, scale float64) {
	elem := b.sources[source].elem
	b.add(batch{int32(source), elem[e], elem[e+1], 0, scale})
}

// aim finds the monomials of the terms of the batches, and returns the number
// of their entries.
func (b *builder) aim() int {
	terms, entries := 0, 0
	for _, c := range b.batches {
		ptr := b.sources[c.source].ptr
		terms, entries = terms+int(c.hi-c.lo), entries+int(ptr[c.hi]-ptr[c.lo])
	}
	checkCount(float64(entries), "coefficients")
	b.targets, b.touched = resize(b.targets, terms), resize(b.touched, min(terms, len(b.counts))+1)
	targets, touched, counts, n := b.targets, b.touched, b.counts, 0
	for _, c := range b.batches {
		s := &b.sources[c.source]
		index, monos := s.index[c.at:], s.mono[c.lo:c.hi]
		own := targets[:len(monos)]
		if targets = targets[len(monos):]; b.lookup == byPosition {
			copy(own, index)
		} else {
			for t, k := range monos {
				own[t] = index[k]
			}
		}
		start, ends := s.ptr[c.lo], s.ptr[c.lo+1:][:len(own)]
		for t, k := range own {
			count := counts[k]
			if touched[n] = k; count == 0 {
				n++
			}
			counts[k], start = count+ends[t]-start, ends[t]
		}
	}
	b.touched = touched[:n]
	return entries
}

// endElement collects like terms and stores them as element e.
func (b *builder) endElement(e int) {
	out, entries := b.out, 0
	if len(b.batches) > 0 {
		entries = b.aim()
	}
	if len(b.touched) == 0 {
		out.endElement(e)
		return
	}
	b.sortTouched()
	if need := len(out.mono) + len(b.touched); need > cap(out.mono) {
		n := b.predict(need, b.done+entries)
		out.mono, out.ptr = regrow(out.mono, n), regrow(out.ptr, n+1)
	}
	switch {
	case b.sums != nil:
		b.room(len(b.touched))
		for _, k := range b.touched {
			out.push(k, 0, b.sums[k])
			b.sums[k], b.counts[k] = 0, 0
		}
	case b.short:
		b.scatter(entries)
	default:
		b.merge()
	}
	b.touched, b.batches = b.touched[:0], b.batches[:0]
	out.endElement(e)
}

func (b *builder) finish() *matrix { return b.out.shrink().tighten() }

// scatter stores the open element by a counting sort of its entries.
func (b *builder) scatter(entries int) {
	b.done += entries
	dst, next, sum := b.room(entries), b.counts, int32(0)
	for _, k := range b.touched {
		next[k], sum = sum, sum+next[k]
	}
	dec, val, targets := dst.dec, dst.val[:len(dst.dec)], b.targets
	for _, c := range b.batches {
		s := &b.sources[c.source]
		own := targets[:c.hi-c.lo]
		targets = targets[len(own):]
		from := s.column(s.ptr[c.lo], s.ptr[c.hi])
		if len(from.dec) == len(own) {
			for t, k := range own {
				at := next[k]
				dec[at], val[at], next[k] = from.dec[t], c.scale*from.val[t], at+1
			}
			continue
		}
		i, ends := s.ptr[c.lo], s.ptr[c.lo+1:][:len(own)]
		for t, k := range own {
			at := next[k]
			for ; i < ends[t]; i, at = i+1, at+1 {
				dec[at], val[at] = s.dec[i], c.scale*s.val[i]
			}
			next[k] = at
		}
	}

	// Most terms have come out in order, and stay where they are.
	out, base := b.out, len(b.out.val)
	terms := len(out.mono)
	mono, ends := out.mono[:cap(out.mono)], out.ptr[1:cap(out.ptr)]
	lo, n := 0, 0
	for _, k := range b.touched {
		hi, start := int(next[k]), n
		next[k] = 0
		i, last := lo, Decision(-1)
		for ; i < hi && dec[i] > last && val[i] != 0; i++ {
			last = dec[i]
		}
		switch {
		case i < hi:
			n += combine(dst.slice(n, hi), b.sort(dst.slice(lo, hi)))
		case n < lo:
			for i := lo; i < hi; i, n = i+1, n+1 {
				dec[n], val[n] = dec[i], val[i]
			}
		default:
			n = hi
		}
		if lo = hi; n > start {
			mono[terms], ends[terms] = k, int32(base+n)
			terms++
		}
	}
	out.mono, out.ptr = out.mono[:terms], out.ptr[:terms+1]
	out.dec, out.val = out.dec[:base+n], out.val[:base+n]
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

// grow makes room for n more elements. It doubles, where append soon slows down.
func grow[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		return regrow(s, max(len(s)+n, 2*cap(s)))
	}
	return s
}

// resize returns a slice of length n: s if it is large enough, or else zeros.
func resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}
