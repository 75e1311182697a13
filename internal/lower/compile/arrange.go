package compile

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/lower/reduce"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// arrange reduces the SDP and gives each part of each Gram matrix its columns:
// one nonnegative column for order 1, and those of its cone otherwise.
// Reduction treats every block as PSD. Its steps hold in the smaller cones too,
// since zeroing a row or an off-diagonal block keeps a matrix in each of them.
func (l *lowering) arrange() {
	p := l.plan
	whole := reduce.Result{Rows: upTo(len(p.B)), Free: upTo(len(p.Free))}
	for k, b := range p.Blocks {
		whole.Parts = append(whole.Parts, reduce.Part{Block: k, Elements: upTo(b.Order)})
	}
	p.Full = plan.Size{Rows: len(p.B), Nonzeros: len(p.Index), Cone: l.coneOf(whole)}
	kept := whole
	if !l.opts.NoReduce {
		kept = reduce.Reduce(l.pattern())
	}
	old := p.Cone
	p.Cone = l.coneOf(kept)
	nonneg, psd := p.Cone.Free, p.Cone.Free+p.Cone.Nonneg
	for _, part := range kept.Parts {
		b, next := &p.Blocks[part.Block], &psd
		if len(part.Elements) == 1 || b.Cone == plan.DD {
			next = &nonneg
		}
		b.Parts = append(b.Parts, plan.Part{Column: *next, Elements: part.Elements})
		*next += b.Cone.Width(len(part.Elements))
	}
	plain := !slices.ContainsFunc(p.Blocks, func(b plan.Block) bool { return b.Cone != plan.PSD })
	if plain && len(kept.Rows) == len(p.B) && old.Free == p.Cone.Free && p.Cone.Nonneg == 0 && slices.Equal(old.PSD, p.Cone.PSD) {
		return
	}
	l.moveEntries(l.newMover(kept.Free, old.Len()), kept.Rows)
	l.keepRows(kept)
	p.Free = pick(p.Free, kept.Free)
}

func pick[T any](s []T, places []int32) []T {
	picked := make([]T, len(places))
	for k, place := range places {
		picked[k] = s[place]
	}
	return picked
}

func (l *lowering) coneOf(kept reduce.Result) solverio.Cone {
	cone := solverio.Cone{Free: len(kept.Free)}
	for _, part := range kept.Parts {
		switch n, kind := len(part.Elements), l.plan.Blocks[part.Block].Cone; {
		case n == 1 || kind == plan.DD:
			cone.Nonneg += kind.Width(n)
		case kind == plan.SDD:
			cone.PSD = append(cone.PSD, slices.Repeat([]int{2}, layout.Triangle(n-1))...)
		default:
			cone.PSD = append(cone.PSD, n)
		}
	}
	return cone
}

// pattern returns the SDP with NaN for each value that depends on parameters.
func (l *lowering) pattern() reduce.Input {
	p := l.plan
	values := func(slots []plan.Slot) []float64 {
		x := make([]float64, len(slots))
		for k, s := range slots {
			if x[k] = math.NaN(); s >= 0 {
				x[k] = p.Constants[s]
			}
		}
		return x
	}
	c := make([]float64, p.Cone.Len())
	for k, x := range values(p.C) {
		c[p.CIndex[k]] = x
	}
	at := &csc.Matrix{Rows: len(c), Cols: len(p.B), ColPtr: p.Ptr, RowIdx: p.Index, Values: values(p.Slots)}
	return reduce.Input{At: at, B: values(p.B), C: c, Cone: p.Cone, Forms: p.Slots, BForms: p.B}
}

// A mover rewrites linear forms from the old columns to the new.
type mover struct {
	forms *forms
	// to[c] is 1 + the new column, or 0 if c is dropped, or ^k if c is the sum
	// of the columns spreads[k].
	to      []int32
	spreads [][]signed
	// keys holds a new column above each slot, so that sorting them sorts a row.
	keys []uint64
}

type signed struct {
	column   int32
	negative bool
}

func (l *lowering) newMover(free []int32, columns int) *mover {
	m := &mover{forms: l.forms, to: make([]int32, columns)}
	for k, column := range free {
		m.to[column] = int32(k) + 1
	}
	for k, block := range l.plan.Blocks {
		to := m.to[l.blockColumn[k]:]
		for _, part := range block.Parts {
			for b, eb := range part.Elements {
				for a, ea := range part.Elements[:b+1] {
					old := layout.Packed(int(ea), int(eb))
					if block.Cone == plan.PSD {
						to[old] = int32(part.Column+layout.Packed(a, b)) + 1
						continue
					}
					var spread []signed
					block.Cone.Spread(len(part.Elements), a, b, func(column int, sign float64) {
						spread = append(spread, signed{int32(part.Column + column), sign < 0})
					})
					to[old], m.spreads = ^int32(len(m.spreads)), append(m.spreads, spread)
				}
			}
		}
	}
	return m
}

// move appends the form with the given old columns and slots to a new one.
func (m *mover) move(toIndex []int32, toSlots []plan.Slot, index []int32, slots []plan.Slot) ([]int32, []plan.Slot) {
	keys := m.keys[:0]
	for k, column := range index {
		to := m.to[column]
		if to > 0 {
			keys = append(keys, uint64(to-1)<<32|uint64(uint32(slots[k])))
		}
		if to >= 0 {
			continue
		}
		for _, s := range m.spreads[^to] {
			slot := slots[k]
			if s.negative {
				slot = m.forms.scaled(slot, -1)
			}
			keys = append(keys, uint64(s.column)<<32|uint64(uint32(slot)))
		}
	}
	if m.keys = keys; !slices.IsSorted(keys) {
		slices.Sort(keys)
	}
	for len(keys) > 0 {
		column, slot := int32(keys[0]>>32), plan.Slot(keys[0])
		for keys = keys[1:]; len(keys) > 0 && int32(keys[0]>>32) == column; keys = keys[1:] {
			slot = m.forms.linear([]plan.Slot{slot, plan.Slot(keys[0])}, 1, 1)
		}
		if slot != plan.Zero {
			toIndex, toSlots = append(toIndex, column), append(toSlots, slot)
		}
	}
	return toIndex, toSlots
}

func (l *lowering) moveEntries(m *mover, rows []int32) {
	p, room := l.plan, 0
	for _, r := range rows {
		room += int(p.Ptr[r+1] - p.Ptr[r])
	}
	ptr, index, slots := make([]int32, 1, len(rows)+1), make([]int32, 0, room), make([]plan.Slot, 0, room)
	for _, r := range rows {
		lo, hi := p.Ptr[r], p.Ptr[r+1]
		index, slots = m.move(index, slots, p.Index[lo:hi], p.Slots[lo:hi])
		ptr = append(ptr, int32(len(index)))
	}
	p.Ptr, p.Index, p.Slots = ptr, index, slots
	p.CIndex, p.C = m.move(nil, nil, p.CIndex, p.C)
}

// keepRows renumbers what describes the rows.
func (l *lowering) keepRows(kept reduce.Result) {
	p := l.plan
	for k := range p.Identities {
		id := &p.Identities[k]
		for r := id.First; r < id.End && kept.Zero != nil && id.Rows*id.Cols == 1; r++ {
			if kept.Zero[r] {
				id.Vanishing = append(id.Vanishing, p.RowMonomial[r])
			}
		}
		id.First, _ = slices.BinarySearch(kept.Rows, int32(id.First))
		id.End, _ = slices.BinarySearch(kept.Rows, int32(id.End))
	}
	p.B, p.RowEntry, p.RowMonomial = pick(p.B, kept.Rows), pick(p.RowEntry, kept.Rows), pick(p.RowMonomial, kept.Rows)
}
