package dpvar

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A column is a list of entries.
type column struct {
	dec []Decision
	val []float64
}

func (c column) slice(lo, hi int) column { return column{c.dec[lo:hi], c.val[lo:hi]} }

func (c column) resize(n int) column { return column{resize(c.dec, n), resize(c.val, n)} }

func (m *matrix) column(lo, hi int32) column { return column{m.dec[lo:hi], m.val[lo:hi]} }

// A part is the entries lo to hi-1 of a source, times scale.
type part struct {
	source, lo, hi int32
	scale          float64
}

// A merger holds the scratch space for adding columns.
type merger struct {
	parts       []part
	front, back column
	ends        []int
}

func (b *builder) column(p part) column { return b.sources[p.source].column(p.lo, p.hi) }

// merge stores the open element by adding the parts that fall on each monomial.
func (b *builder) merge() {
	// A counting sort groups the parts by monomial.
	next := b.offsets()
	b.parts = resize(b.parts, len(b.targets))
	targets := b.targets
	for _, c := range b.batches {
		ptr := b.sources[c.source].ptr[c.lo : c.hi+1]
		for t, k := range targets[:len(ptr)-1] {
			b.parts[next[k]] = part{c.source, ptr[t], ptr[t+1], c.scale}
			next[k]++
		}
		targets = targets[len(ptr)-1:]
	}
	out, lo := b.out, int32(0)
	for _, k := range b.touched {
		n := b.addParts(b.parts[lo:next[k]]) + len(out.val)
		out.dec, out.val = out.dec[:n], out.val[:n]
		out.endTerm(k)
		lo, next[k] = next[k], 0
	}
}

// addParts writes the sum of parts after the entries of the result, and returns
// its length.
func (b *builder) addParts(parts []part) int {
	entries, ordered := 0, true
	lo, hi := b.column(parts[0]).dec[0], Decision(-1)
	for _, p := range parts {
		dec := b.column(p).dec
		entries, ordered = entries+len(dec), ordered && dec[0] > hi
		lo, hi = min(lo, dec[0]), max(hi, dec[len(dec)-1])
	}
	b.done += entries
	span := int(hi-lo) + 1
	dst := b.room(min(entries, span))
	switch {
	case ordered:
		return b.concatenate(dst, parts)
	case entries >= 64 && span <= 16*entries && (span/windowSize)*len(parts) <= entries:
		return b.addDense(dst, parts, lo, span, entries)
	case len(parts) <= 4:
		return b.fold(dst, parts, entries)
	}
	b.front = b.front.resize(entries)
	return combine(dst, b.sort(b.front.slice(0, b.concatenate(b.front, parts))))
}

// concatenate writes the scaled parts to dst, less any zeros, and returns their
// length.
func (b *builder) concatenate(dst column, parts []part) int {
	n := 0
	for _, p := range parts {
		n += scaleColumn(dst.slice(n, len(dst.dec)), b.column(p), p.scale)
	}
	return n
}

// scaleColumn writes α·x to dst, less any zeros, and returns its length. x holds
// no zeros.
func scaleColumn(dst, x column, alpha float64) int {
	if alpha == 1 {
		copy(dst.dec, x.dec)
		return copy(dst.val, x.val)
	}
	underflow := false
	// A piece is searched for zeros while it is still in the cache.
	const piece = 2048
	for lo := 0; lo < len(x.val); lo += piece {
		hi := min(lo+piece, len(x.val))
		val := floats.ScaleTo(dst.val[lo:hi], alpha, x.val[lo:hi])
		underflow = underflow || math.Abs(alpha) < 1 && slices.Contains(val, 0)
	}
	if n := copy(dst.dec, x.dec); !underflow {
		return n
	}
	return combine(dst, dst.slice(0, len(x.val)))
}

// fold adds two or more parts one after another.
func (b *builder) fold(dst column, parts []part, entries int) int {
	sum, scale := b.column(parts[0]), parts[0].scale
	for _, p := range parts[1 : len(parts)-1] {
		b.front, b.back = b.back.resize(entries), b.front
		sum, scale = b.front.slice(0, addColumns(b.front, sum, b.column(p), scale, p.scale)), 1
	}
	last := parts[len(parts)-1]
	return addColumns(dst, sum, b.column(last), scale, last.scale)
}

// addColumns writes α·x + β·y to dst, less any zeros, and returns its length.
func addColumns(dst, x, y column, alpha, beta float64) int {
	n, i, j := 0, 0, 0
	dec, val := dst.dec, dst.val[:len(dst.dec)]
	xv, yv := x.val[:len(x.dec)], y.val[:len(y.dec)]
	for uint(i) < uint(len(x.dec)) && uint(j) < uint(len(y.dec)) {
		d, e := x.dec[i], y.dec[j]
		var v float64
		switch {
		case d < e:
			v = alpha * xv[i]
			i++
		case e < d:
			d, v = e, beta*yv[j]
			j++
		default:
			v = float64(alpha*xv[i]) + float64(beta*yv[j])
			i, j = i+1, j+1
		}
		if v != 0 {
			dec[n], val[n] = d, v
			n++
		}
	}
	if j < len(y.dec) {
		x, i, alpha = y, j, beta
	}
	return n + scaleColumn(dst.slice(n, len(dec)), x.slice(i, len(x.dec)), alpha)
}

// combine writes the sorted column c to dst, with like entries added and zeros
// left out, and returns its length. dst may overlap c if it starts no later.
func combine(dst, c column) int {
	n := 0
	for k := 0; k < len(c.dec); {
		d, v := c.dec[k], c.val[k]
		for k++; k < len(c.dec) && c.dec[k] == d; k++ {
			v += c.val[k]
		}
		if v != 0 {
			dst.dec[n], dst.val[n] = d, v
			n++
		}
	}
	return n
}

// sort returns the entries of from, sorted stably, in its own storage or in g.back.
func (g *merger) sort(from column) column {
	const few = 16
	if dec, val := from.dec, from.val; len(dec) <= few {
		for i := 1; i < len(dec); i++ {
			d, v, j := dec[i], val[i], i
			for ; j > 0 && dec[j-1] > d; j-- {
				dec[j], val[j] = dec[j-1], val[j-1]
			}
			dec[j], val[j] = d, v
		}
		return from
	}
	g.back = g.back.resize(len(from.dec))
	to, ends := g.back, g.ends[:0]
	for k := 1; k < len(from.dec); k++ {
		if from.dec[k] < from.dec[k-1] {
			ends = append(ends, k)
		}
	}
	ends = append(ends, len(from.dec))
	g.ends = ends
	for len(ends) > 1 {
		lo := 0
		for r := 0; r < len(ends); r += 2 {
			mid, hi := ends[r], ends[min(r+1, len(ends)-1)]
			mergeRuns(to, from, lo, mid, hi)
			ends[r/2], lo = hi, hi
		}
		ends, from, to = ends[:(len(ends)+1)/2], to, from
	}
	return from
}

// mergeRuns merges the entries lo to mid-1 and mid to hi-1 of src into dst.
func mergeRuns(dst, src column, lo, mid, hi int) {
	i, j, n := lo, mid, lo
	for ; i < mid && j < hi; n++ {
		// This form compiles without a branch that depends on the data.
		right := 0
		if src.dec[j] < src.dec[i] {
			right = 1
		}
		k := i + (j-i)&-right
		dst.dec[n], dst.val[n] = src.dec[k], src.val[k]
		i, j = i+1-right, j+right
	}
	if i == mid {
		i = j
	}
	for ; n < hi; n, i = n+1, i+1 {
		dst.dec[n], dst.val[n] = src.dec[i], src.val[i]
	}
}
