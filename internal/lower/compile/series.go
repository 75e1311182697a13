package compile

import (
	"cmp"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// buildSeries is build for a plan with axes. The product of two Chebyshev polynomials is a sum,
// which only the exact algebra knows, so each row is one of its rows, rounded.
func (l *lowering) buildSeries() {
	p := l.plan
	l.numberColumns()
	for k := range p.Blocks {
		p.Blocks[k].Parts = []plan.Part{{Column: int(l.blockColumn[k]), Elements: upTo(p.Blocks[k].Order)}}
	}
	values := p.NewValues()
	system := l.series.System(p, values)
	for k := range p.Blocks {
		p.Blocks[k].Parts = nil
	}
	round := func(r expand.Row) (index []int32, slots []plan.Slot, constant float64) {
		for column, value := range r.Rounded() {
			if column == plan.Constant {
				constant = value
			} else {
				index, slots = append(index, column), append(slots, l.forms.constant(value))
			}
		}
		return index, slots, constant
	}
	p.Ptr = []int32{0}
	for k := range p.Identities {
		end, _ := slices.BinarySearchFunc(system.Rows, k+1, func(r expand.Row, k int) int { return r.Identity - k })
		id, rows := &p.Identities[k], system.Rows[len(p.B):end]
		monomials := make([]monomial.Monomial, len(rows))
		for i := range rows {
			monomials[i] = l.series.Monomial(rows[i].Monomial)
		}
		id.Basis, id.First, id.End = monomial.List(monomials...), len(p.B), end
		places := make([]int32, len(rows))
		for i, m := range monomials {
			place, _ := id.Basis.Index(m)
			places[i] = int32(place)
		}
		order := upTo(len(rows))
		slices.SortFunc(order, func(a, b int32) int { return cmp.Or(rows[a].Element-rows[b].Element, int(places[a]-places[b])) })
		for _, i := range order {
			index, slots, constant := round(rows[i])
			p.Index, p.Slots, p.B = append(p.Index, index...), append(p.Slots, slots...), append(p.B, l.forms.constant(-constant))
			p.Ptr, p.RowEntry, p.RowMonomial = append(p.Ptr, int32(len(p.Index))), append(p.RowEntry, int32(rows[i].Element)), append(p.RowMonomial, places[i])
		}
	}
	var offset float64
	p.CIndex, p.C, offset = round(system.Objective)
	p.Offset = l.forms.constant(offset)
}
