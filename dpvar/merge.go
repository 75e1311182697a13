package dpvar

// A column is a list of entries.
type column struct {
	dec []Decision
	val []float64
}

func (c column) slice(lo, hi int) column { return column{c.dec[lo:hi], c.val[lo:hi]} }

func (c column) resize(n int) column { return column{resize(c.dec, n), resize(c.val, n)} }

// A merger holds the scratch space for adding columns.
type merger struct {
	front, back column
	ends        []int
	dense       []float64 // all zero between uses
}

func (b *builder) column(p *part) column {
	m := b.sources[p.source]
	return column{m.dec[p.lo:p.hi], m.val[p.lo:p.hi]}
}

// room returns space for n entries after those of the result.
func (b *builder) room(n int) column {
	b.reserve(n)
	at := len(b.out.val)
	return column{b.out.dec[at : at+n], b.out.val[at : at+n]}
}

// collect appends the sum of the parts of s to the entries of the result.
func (b *builder) collect(s *slot) {
	var n int
	switch first, last := &b.parts[s.head], &b.parts[s.tail]; {
	case s.runs == 1:
		n = b.concatenate(b.room(int(s.entries)), s)
	case first.next == s.tail:
		n = addColumns(b.room(int(s.entries)), b.column(first), b.column(last), first.scale, last.scale)
	default:
		n = b.addMany(s)
	}
	n += len(b.out.val)
	b.out.dec, b.out.val = b.out.dec[:n], b.out.val[:n]
}

// concatenate writes the scaled parts of s to dst, less any zeros, and returns
// their length.
func (b *builder) concatenate(dst column, s *slot) int {
	n := 0
	dec, val := dst.dec, dst.val[:len(dst.dec)]
	for id := s.head; id >= 0; {
		p := &b.parts[id]
		m, scale := b.sources[p.source], p.scale
		id = p.next
		if p.hi-p.lo >= 16 && scale == 1 {
			copy(dec[n:], m.dec[p.lo:p.hi])
			n += copy(val[n:], m.val[p.lo:p.hi])
			continue
		}
		from := m.val[p.lo:p.hi]
		for k, d := range m.dec[p.lo:p.hi] {
			if v := scale * from[k]; v != 0 {
				dec[n], val[n] = d, v
				n++
			}
		}
	}
	return n
}

// addColumns writes α·x + β·y to dst, less any zeros, and returns its length.
func addColumns(dst, x, y column, alpha, beta float64) int {
	n, i, j := 0, 0, 0
	dec, val := dst.dec, dst.val[:len(dst.dec)]
	xv, yv := x.val[:len(x.dec)], y.val[:len(y.dec)]
	for i < len(x.dec) && j < len(y.dec) {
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
	for ; i < len(x.dec); i++ {
		if v := alpha * x.val[i]; v != 0 {
			dec[n], val[n] = x.dec[i], v
			n++
		}
	}
	return n
}

// addMany is collect for any parts. It returns the number of entries written.
func (b *builder) addMany(s *slot) int {
	lo, hi := s.last, s.last
	for id := s.head; id >= 0; id = b.parts[id].next {
		p := &b.parts[id]
		dec := b.sources[p.source].dec
		lo, hi = min(lo, dec[p.lo]), max(hi, dec[p.hi-1])
	}
	if span := int(hi-lo) + 1; span <= 3*int(s.entries) {
		return b.addDense(s, lo, span)
	}
	b.front = b.front.resize(int(s.entries))
	b.front = b.front.slice(0, b.concatenate(b.front, s))
	c := b.sortFront()
	dst, n := b.room(len(c.dec)), 0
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

// addDense is addMany for decisions that lie within span of lo.
func (b *builder) addDense(s *slot, lo Decision, span int) int {
	b.dense = resize(b.dense, span)
	sums := b.dense
	for id := s.head; id >= 0; id = b.parts[id].next {
		c, scale := b.column(&b.parts[id]), b.parts[id].scale
		val := c.val[:len(c.dec)]
		for k, d := range c.dec {
			sums[d-lo] += float64(scale * val[k])
		}
	}
	dst, n := b.room(min(span, int(s.entries))), 0
	for k, v := range sums {
		if v != 0 {
			dst.dec[n], dst.val[n] = lo+Decision(k), v
			n++
		}
	}
	clear(sums)
	return n
}

// sortFront sorts the entries of g.front stably, by merging the runs in them.
func (g *merger) sortFront() column {
	from := g.front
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
