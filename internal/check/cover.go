package check

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// cover marks the rows of pt that would hold exactly if an entry that is in that
// row alone took up the rounding, with its matrix still definite. Such a row has
// no error, however small its known part is beside its terms. cover reports
// whether it marked any.
func (c *Checker) cover(p *solverio.Problem, pt *Point) (some bool) {
	// change holds, by column, how far the entry may have to move.
	change, taker := c.slack, make([]int32, len(p.B))
	clear(change)
	// Room that a true residual has made is no room.
	open := make([]bool, len(c.plan.Identities))
	for r, k := range c.scaler.Identity {
		open[k] = open[k] || !c.holds(p, pt, r)
	}
	for r := range p.B {
		columns, values := p.At.Column(r)
		best := -1
		size := func(k int) float64 { return math.Abs(values[k] * pt.X[columns[k]]) }
		for k, column := range columns {
			if c.owned[column] && values[k] != 0 && (best < 0 || size(k) > size(best)) {
				best = k
			}
		}
		if taker[r] = -1; best >= 0 && !open[c.scaler.Identity[r]] {
			taker[r] = columns[best]
			change[taker[r]] = (math.Abs(pt.rows[r]) + c.rounding(p, r)) / math.Abs(values[best])
		}
	}
	for k, x := range c.nonneg(pt.X) {
		if !(x >= c.nonneg(change)[k]) {
			c.nonneg(change)[k] = 0
		}
	}
	first := c.plan.Cone.Free + c.plan.Cone.Nonneg
	c.eachBlock(pt.X, func(n int, packed []float64) {
		if moves := change[first:][:len(packed)]; !c.withstands(n, packed, moves) {
			clear(moves)
		}
		first += len(packed)
	})
	for r, column := range taker {
		pt.covered[r] = column >= 0 && change[column] > 0
		some = some || pt.covered[r]
	}
	return some
}

// withstands reports whether a matrix stays semidefinite when each entry moves by
// up to that of change. With the diagonal scaled to 1, a change is outweighed by
// the sums of its rows.
func (c *Checker) withstands(n int, packed, change []float64) bool {
	m, root := dense.Of(n, n, c.matrix), c.roots[:n]
	for a := range root {
		root[a] = math.Sqrt(packed[plan.Packed(a, a)])
	}
	for b := range n {
		// Cholesky's own rounding takes the first share (Rump, 2006).
		room := 1 - 2*float64(n*(n+2))*epsilon
		for a := range n {
			at, entry := plan.Packed(a, b), 0.0
			if size := root[a] * root[b]; size > 0 {
				entry, room = packed[at]/size, room-change[at]/size
			} else if packed[at] != 0 || change[at] != 0 {
				return false
			}
			m.Set(a, b, entry)
		}
		m.Set(b, b, room)
	}
	return c.la.Cholesky(m)
}
