package dpvar

// scatter stores the open element by a counting sort of its entries.
func (b *builder) scatter() {
	b.done += b.entries
	dst := b.room(b.entries)
	if len(b.sources) == 1 && b.entries == len(b.targets) {
		b.scatterSingles(dst)
	} else {
		b.scatterColumns(dst)
	}
	b.settle(dst)
}

// scatterSingles serves one source whose terms have one entry each.
func (b *builder) scatterSingles(dst column) {
	next, targets, from := b.offsets(), b.targets, b.sources[0].column(0, int32(len(b.sources[0].val)))
	dec, val, values := dst.dec, dst.val[:len(dst.dec)], from.val[:len(from.dec)]
	ptr := b.sources[0].ptr
	batches, t, end, scale := b.batches, int32(0), int32(0), 0.0
	for _, k := range targets {
		if t == end {
			t, end, scale, batches = ptr[batches[0].lo], ptr[batches[0].hi], batches[0].scale, batches[1:]
		}
		at := next[k]
		next[k] = at + 1
		dec[at], val[at] = from.dec[t], scale*values[t]
		t++
	}
}

func (b *builder) scatterColumns(dst column) {
	targets := b.targets
	for _, c := range b.batches {
		ptr := b.sources[c.source].ptr[c.lo : c.hi+1]
		for t, k := range targets[:len(ptr)-1] {
			b.counts[k] += ptr[t+1] - ptr[t] - 1
		}
		targets = targets[len(ptr)-1:]
	}
	next, targets := b.offsets(), b.targets
	dec, val := dst.dec, dst.val[:len(dst.dec)]
	for _, c := range b.batches {
		s := b.sources[c.source]
		i, ends := s.ptr[c.lo], s.ptr[c.lo+1:c.hi+1]
		from, values := s.dec, s.val[:len(s.dec)]
		for t, k := range targets[:len(ends)] {
			at := next[k]
			for end := ends[t]; i < end; i, at = i+1, at+1 {
				dec[at], val[at] = from[i], c.scale*values[i]
			}
			next[k] = at
		}
		targets = targets[len(ends):]
	}
}

// settle makes terms of the scattered entries; b.counts holds the end of each
// range. Most have come out in order, and stay where they are.
func (b *builder) settle(dst column) {
	out := b.out
	base, terms := len(out.val), len(out.mono)
	mono, ends := out.mono[:cap(out.mono)], out.ptr[1:cap(out.ptr)]
	dec, val := dst.dec, dst.val[:len(dst.dec)]
	lo, n := 0, 0
	for _, k := range b.touched {
		hi, start := int(b.counts[k]), n
		b.counts[k] = 0
		switch {
		case !canonical(dec[lo:hi], val[lo:hi]):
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

// canonical reports whether the decisions increase and no value is zero.
func canonical(dec []Decision, val []float64) bool {
	last := Decision(-1)
	for i, v := range val[:len(dec)] {
		if dec[i] <= last || v == 0 {
			return false
		}
		last = dec[i]
	}
	return true
}
