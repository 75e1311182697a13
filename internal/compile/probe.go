package compile

import (
	"slices"

	"github.com/sosgen/sosgen/internal/plan"
)

// sampled is about the most entries that the probe takes from one column, beside
// those on the diagonal of a matrix.
const sampled = 8

// probe samples the columns that set the scale, so that scaling at each solve
// need not read the whole SDP.
func probe(p *plan.Plan) plan.Probe {
	// leader[c] is 1 + the number of column c among the probed ones, or 0.
	leader, n := make([]int32, p.Cone.Len()), int32(0)
	for column := range p.Leaders() {
		n++
		leader[column] = n
	}
	count := make([]int32, n+1)
	for r := range p.B {
		// A Gram matrix's diagonal is in few rows, so all of its entries are taken.
		for _, column := range p.Index[p.Ptr[r]:p.Ptr[r+1]] {
			if int(column) >= p.Cone.Free+p.Cone.Nonneg {
				break
			}
			count[column+1]++
		}
	}
	// Of a column's entries, each stride-th is taken; wait counts down to it.
	stride, wait := count, make([]int32, n+1)
	room := 4 * int(n)
	for k, entries := range count {
		stride[k], room = max(entries/sampled, 1), room+int(min(entries, sampled))
	}
	type entry struct{ leader, row, slot int32 }
	taken := make([]entry, 0, room)
	ptr := make([]int32, n+2)
	for i := range p.Identities {
		id := &p.Identities[i]
		for r := id.First; r < id.End; r++ {
			diagonal := id.Rows > 1 && !id.Equality && int(p.RowEntry[r])%(id.Cols+1) == 0
			for at := p.Ptr[r]; at < p.Ptr[r+1]; at++ {
				k := leader[p.Index[at]]
				if k == 0 {
					continue
				}
				if wait[k]--; wait[k] < 0 {
					wait[k] = stride[k] - 1
				} else if !diagonal {
					continue
				}
				taken = append(taken, entry{k, int32(r), p.Slots[at]})
				ptr[k+1]++
			}
		}
	}
	for k := range n + 1 {
		ptr[k+1] += ptr[k]
	}
	probe := plan.Probe{Ptr: slices.Clone(ptr[1:]), Rows: make([]int32, len(taken)), Slots: make([]plan.Slot, len(taken))}
	for _, e := range taken {
		at := ptr[e.leader]
		probe.Rows[at], probe.Slots[at], ptr[e.leader] = e.row, e.slot, at+1
	}
	return probe
}
