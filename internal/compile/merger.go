package compile

import (
	"errors"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/plan"
)

// A merger turns the terms that share a monomial in x into one row's entries.
type merger struct {
	forms *forms

	items, spare []item
	ends         []int
	sum          sum
	index        []int32
	slots        []plan.Slot
}

// An item is coef·term·decision.
type item struct {
	decision dpvar.Decision
	term     int32
	coef     float64
}

// merge writes an entry for each decision in terms, by increasing decision, and
// returns their number and minus the constant part. The monomial k has the
// parameter term termOf[k], and decision d the column column[d].
func (m *merger) merge(terms []dpvar.Term, termOf, column, index []int32, slots []plan.Slot) (n int, b plan.Slot) {
	if len(terms) == 1 {
		return m.single(terms[0], termOf[terms[0].Monomial], column, index, slots)
	}
	m.items, m.ends = m.items[:0], m.ends[:0]
	for _, t := range terms {
		if n := len(m.items); n > 0 && m.items[n-1].decision > t.Decisions[0] {
			m.ends = append(m.ends, n)
		}
		for k, d := range t.Decisions {
			m.items = append(m.items, item{d, termOf[t.Monomial], t.Values[k]})
		}
	}
	m.ends = append(m.ends, len(m.items))
	m.mergeRuns()
	for items := m.items; len(items) > 0; {
		d := items[0].decision
		for m.sum.reset(); len(items) > 0 && items[0].decision == d; items = items[1:] {
			m.sum.push(items[0].term, items[0].coef)
		}
		if slot := m.forms.combination(m.sum.terms, m.sum.coefs); d == 0 {
			b = m.forms.scaled(slot, -1)
		} else {
			index[n], slots[n] = column[d], slot
			n++
		}
	}
	return n, b
}

// single is merge for one term, where neighbours often have the same value.
func (m *merger) single(t dpvar.Term, term int32, column, index []int32, slots []plan.Slot) (n int, b plan.Slot) {
	terms, decisions, values := []int32{term}, t.Decisions, t.Values
	if decisions[0] == 0 {
		b = m.forms.combination(terms, []float64{-values[0]})
		decisions, values = decisions[1:], values[1:]
	}
	last, slot := 0.0, plan.Zero
	for k, d := range decisions {
		switch x := values[k]; {
		case x == last:
		case term == 0:
			last, slot = x, m.forms.constant(x)
		default:
			last, slot = x, m.forms.combination(terms, values[k:k+1])
		}
		index[k], slots[k] = column[d], slot
	}
	return len(decisions), b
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
