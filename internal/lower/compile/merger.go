package compile

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/plan"
)

// A merger turns the terms that share a monomial in x into one row's entries.
type merger struct {
	forms   *forms
	columns columns

	waiting      []waiting
	items, spare []item
	ends         []int
	sum          sum
	index        []int32
	slots        []plan.Slot
}

// columns maps the user's decisions to columns. A table would be as large as the
// SDP and read at random, but runs of decisions have consecutive columns.
type columns struct {
	// starts ends with one past every decision.
	starts []start
	// The last run used has so many decisions from last on.
	last  start
	count uint32
}

type start struct {
	decision dpvar.Decision
	column   int32
}

func (c *columns) of(d dpvar.Decision) int32 {
	if uint32(d-c.last.decision) >= c.count {
		c.seek(d)
	}
	return c.last.column + int32(d-c.last.decision)
}

func (c *columns) seek(d dpvar.Decision) {
	k := sort.Search(len(c.starts), func(k int) bool { return c.starts[k].decision > d })
	c.last, c.count = c.starts[k-1], uint32(c.starts[k].decision-c.starts[k-1].decision)
}

// An item is coef·term·decision.
type item struct {
	decision dpvar.Decision
	term     int32
	coef     float64
}

// waiting is a dpvar.Term, times a term of the parameters, in a linked list.
type waiting struct {
	decisions []dpvar.Decision
	values    []float64
	// previous counts from 1, and is 0 at the list's start.
	term, previous int32
}

// mergeWaiting writes an entry for each decision in the list that ends at last,
// by increasing decision, and returns their number and minus the constant part.
func (m *merger) mergeWaiting(last int32, index []int32, slots []plan.Slot) (n int, b plan.Slot) {
	var few [4]waiting
	first, k := len(few), last
	for ; k > 0 && first > 0; k = few[first].previous {
		first--
		few[first] = m.waiting[k-1]
	}
	if k == 0 {
		return m.mergeFew(few[first:], index, slots)
	}
	m.gather(last)
	m.mergeRuns()
	for items := m.items; len(items) > 0; {
		first, like := items[0], 1
		for like < len(items) && items[like].decision == first.decision {
			like++
		}
		var slot plan.Slot
		if like == 1 {
			slot = m.forms.multiple(first.term, first.coef)
		} else {
			m.sum.reset()
			for _, it := range items[:like] {
				m.sum.push(it.term, it.coef)
			}
			slot = m.forms.combination(m.sum.terms, m.sum.coefs)
		}
		if items = items[like:]; first.decision == 0 {
			b = m.forms.scaled(slot, -1)
			continue
		}
		index[n], slots[n] = m.columns.of(first.decision), slot
		n++
	}
	return n, b
}

// mergeFew is mergeWaiting for so few terms that it can compare all their first
// decisions, and copy nothing. It uses up the terms.
func (m *merger) mergeFew(terms []waiting, index []int32, slots []plan.Slot) (n int, b plan.Slot) {
	for len(terms) > 0 {
		// The term with the least decision is alone up to the second least.
		t, second := &terms[0], dpvar.Decision(math.MaxInt32)
		for i := 1; i < len(terms); i++ {
			d := terms[i].decisions[0]
			if d < t.decisions[0] {
				t, d = &terms[i], t.decisions[0]
			}
			second = min(second, d)
		}
		if d := t.decisions[0]; d != second && d != 0 {
			if n += m.takeBelow(t, second, index[n:], slots[n:]); len(t.values) > 0 {
				continue
			}
		} else if slot := m.takeLike(terms, d); d == 0 {
			b = m.forms.scaled(slot, -1)
		} else {
			index[n], slots[n] = m.columns.of(d), slot
			n++
		}
		terms = slices.DeleteFunc(terms, func(t waiting) bool { return len(t.values) == 0 })
	}
	return n, b
}

// takeLike removes the decision d from the start of each term, and returns the
// slot of its coefficient.
func (m *merger) takeLike(terms []waiting, d dpvar.Decision) plan.Slot {
	m.sum.reset()
	for i := range terms {
		if t := &terms[i]; t.decisions[0] == d {
			m.sum.push(t.term, t.values[0])
			t.decisions, t.values = t.decisions[1:], t.values[1:]
		}
	}
	return m.forms.combination(m.sum.terms, m.sum.coefs)
}

// gather sets items to the coefficients in the list that ends at last, as sorted
// runs. Terms that alternate between two sequences, as those of AᵀP + PA do, make
// two runs, since each goes to the first that it continues.
func (m *merger) gather(last int32) {
	m.index = m.index[:0]
	for k := last; k > 0; k = m.waiting[k-1].previous {
		m.index = append(m.index, k-1)
	}
	items, spare, ends := m.items[:0], m.spare[:0], m.ends[:0]
	continues := func(run []item, d dpvar.Decision) bool { return len(run) == 0 || run[len(run)-1].decision <= d }
	for _, k := range slices.Backward(m.index) {
		t, to := &m.waiting[k], &items
		switch {
		case continues(items, t.decisions[0]):
		case continues(spare, t.decisions[0]):
			to = &spare
		default:
			ends = append(ends, len(items))
		}
		for i, d := range t.decisions {
			*to = append(*to, item{d, t.term, t.values[i]})
		}
	}
	if ends = append(ends, len(items)); len(spare) > 0 {
		items = append(items, spare...)
		ends = append(ends, len(items))
	}
	m.items, m.spare, m.ends = items, spare, ends
}

// single is mergeWaiting for one term.
func (m *merger) single(t waiting, index []int32, slots []plan.Slot) (n int, b plan.Slot) {
	if t.decisions[0] == 0 {
		b = m.forms.multiple(t.term, -t.values[0])
		t.decisions, t.values = t.decisions[1:], t.values[1:]
	}
	return m.takeBelow(&t, math.MaxInt32, index, slots), b
}

// takeBelow moves the decisions of t that are below limit to entries, and returns
// their number. Neighbours often have the same value.
func (m *merger) takeBelow(t *waiting, limit dpvar.Decision, index []int32, slots []plan.Slot) (n int) {
	decisions, values, last, slot := t.decisions, t.values[:len(t.decisions)], 0.0, plan.Zero
	for ; n < len(decisions) && decisions[n] < limit; n++ {
		if x := values[n]; x != last {
			last, slot = x, m.forms.multiple(t.term, x)
		}
		index[n], slots[n] = m.columns.of(decisions[n]), slot
	}
	t.decisions, t.values = decisions[n:], values[n:]
	return n
}

// mergeRuns sorts items, whose sorted runs end at ends, keeping the order of ties.
func (m *merger) mergeRuns() {
	for len(m.ends) > 1 {
		out, start, runs := slices.Grow(m.spare[:0], len(m.items)), 0, 0
		for k := 0; k < len(m.ends); k += 2 {
			middle, end := m.ends[k], m.ends[min(k+1, len(m.ends)-1)]
			a, b := m.items[start:middle], m.items[middle:end]
			for len(a) > 0 && len(b) > 0 {
				if a[0].decision <= b[0].decision {
					out, a = append(out, a[0]), a[1:]
				} else {
					out, b = append(out, b[0]), b[1:]
				}
			}
			out = append(append(out, a...), b...)
			m.ends[runs], start, runs = end, end, runs+1
		}
		m.items, m.spare, m.ends = out, m.items, m.ends[:runs]
	}
}

// freeFirst moves the entries in columns below free to the front. Columns
// increase with decisions within each kind, so that sorts a row.
func (m *merger) freeFirst(index []int32, slots []plan.Slot, free int32) {
	n := 0
	for n < len(index) && index[n] < free {
		n++
	}
	if !slices.ContainsFunc(index[n:], func(column int32) bool { return column < free }) {
		return
	}
	m.index, m.slots = m.index[:0], m.slots[:0]
	for k := n; k < len(index); k++ {
		if index[k] < free {
			index[n], slots[n] = index[k], slots[k]
			n++
		} else {
			m.index, m.slots = append(m.index, index[k]), append(m.slots, slots[k])
		}
	}
	copy(index[n:], m.index)
	copy(slots[n:], m.slots)
}

// finite returns an error if a coefficient so far is NaN or infinite.
func (f *forms) finite() error {
	if f.overflowed {
		return errors.New("a coefficient is NaN or too large for a float64; check the data, or rescale the problem")
	}
	return nil
}
