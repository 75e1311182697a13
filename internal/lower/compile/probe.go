package compile

import (
	"math/bits"
	"slices"

	"github.com/sosgen/sosgen/internal/plan"
)

// sampled is about the most entries that the probe takes from one column, beside
// those on the diagonal of a matrix.
const sampled = 8

// leaders is the set of a plan's Leaders, small enough to stay in the cache.
type leaders struct {
	bits []uint64
	// before counts the members in the earlier words.
	before []int32
}

func newLeaders(p *plan.Plan) (l leaders, n int32) {
	words := p.Cone.Len()/64 + 1
	l = leaders{make([]uint64, words), make([]int32, words)}
	for column := range p.Leaders() {
		if l.bits[column/64] == 0 {
			l.before[column/64] = n
		}
		l.bits[column/64] |= 1 << (column % 64)
		n++
	}
	return l, n
}

// number counts column among the leaders from 1, or returns 0.
func (l *leaders) number(column int32) int32 {
	upTo := l.bits[column>>6] << (63 - column&63)
	if upTo>>63 == 0 {
		return 0
	}
	return l.before[column>>6] + int32(bits.OnesCount64(upTo))
}

// probe samples the columns that set the scale, so that scaling at each solve
// need not read the whole SDP.
func probe(p *plan.Plan) plan.Probe {
	leaders, n := newLeaders(p)
	linear := int32(p.Cone.Free + p.Cone.Nonneg)
	count := make([]int32, n+1)
	for r := range p.B {
		// A Gram matrix's diagonal is in few rows, so all of its entries are taken.
		for _, column := range p.Index[p.Ptr[r]:p.Ptr[r+1]] {
			if column >= linear {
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
			slots := p.Slots[p.Ptr[r]:p.Ptr[r+1]]
			for at, column := range p.Index[p.Ptr[r]:p.Ptr[r+1]] {
				k := column + 1
				if column >= linear {
					if k = leaders.number(column); k == 0 {
						continue
					}
				}
				if wait[k]--; wait[k] < 0 {
					wait[k] = stride[k] - 1
				} else if !diagonal {
					continue
				}
				taken = append(taken, entry{k, int32(r), slots[at]})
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
