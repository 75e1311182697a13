package dpvar

import (
	"math/bits"
	"runtime"
	"slices"
	"sync"
)

// windowSize is the number of decisions whose sums stay in the fastest cache.
const windowSize = 4096

// sharedFrom is the number of entries from which a second core repays its start.
const sharedFrom = 1 << 16

// addDense adds parts whose decisions lie within span of lo. It uses up the parts.
// Each sum is formed in the same order on one core as on two.
func (b *builder) addDense(dst column, parts []part, lo Decision, span, entries int) int {
	if entries < sharedFrom || entries > len(dst.dec) || runtime.GOMAXPROCS(0) == 1 {
		return b.addWindows(dst, parts, lo, span)
	}
	half, upper, before := span/2, slices.Clone(parts), 0
	for i, p := range parts {
		k, _ := slices.BinarySearch(b.column(p).dec, lo+Decision(half))
		parts[i].hi, upper[i].lo, before = p.lo+int32(k), p.lo+int32(k), before+k
	}
	var second int
	var wg sync.WaitGroup
	wg.Go(func() { second = b.addWindows(dst.slice(before, entries), upper, lo+Decision(half), span-half) })
	first := b.addWindows(dst.slice(0, before), parts, lo, half)
	if wg.Wait(); first < before {
		copy(dst.dec[first:], dst.dec[before:][:second])
		copy(dst.val[first:], dst.val[before:][:second])
	}
	return first + second
}

// A window is the set of decisions that occur from some decision on. An entry's
// place in the sum is the number of members below its own, so nothing is compared.
type window struct {
	present [windowSize / 64]uint64
	// before counts the members in the earlier words.
	before [windowSize / 64]int32
}

// addWindows is addDense on one core, a window at a time.
func (b *builder) addWindows(dst column, parts []part, lo Decision, span int) int {
	n := 0
	for at := 0; at < span; at += windowSize {
		var w window
		from, count := lo+Decision(at), 0
		for _, p := range parts {
			w.mark(b.column(p).dec, from)
		}
		for i, word := range w.present {
			w.before[i], count = int32(count), count+bits.OnesCount64(word)
		}
		sum := dst.slice(n, n+count)
		clear(sum.val)
		zeros := false
		for i, p := range parts {
			taken, zero := w.add(sum, b.column(p), p.scale, from)
			parts[i].lo, zeros = p.lo+int32(taken), zeros || zero
		}
		if zeros {
			count = combine(sum, sum)
		}
		n += count
	}
	return n
}

// mark adds the decisions before lo+windowSize. None comes before lo.
func (w *window) mark(dec []Decision, lo Decision) {
	for _, d := range dec {
		at := uint32(d - lo)
		if at >= windowSize {
			return
		}
		w.present[at>>6] |= 1 << (at & 63)
	}
}

// add adds α times the marked entries of x to sum. It returns their number, and
// whether a sum has come out as zero.
func (w *window) add(sum, x column, alpha float64, lo Decision) (n int, zero bool) {
	dec, val, values := sum.dec, sum.val[:len(sum.dec)], x.val[:len(x.dec)]
	for k, d := range x.dec {
		at := uint32(d - lo)
		if at >= windowSize {
			return k, zero
		}
		place := int(w.before[at>>6]) + bits.OnesCount64(w.present[at>>6]<<(^at&63)) - 1
		v := val[place] + float64(alpha*values[k])
		if dec[place], val[place] = d, v; v == 0 {
			zero = true
		}
	}
	return len(values), zero
}
