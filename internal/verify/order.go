package verify

import (
	"math"

	"github.com/sosgen/sosgen/internal/exact/ball"
)

// An order says which column takes up the residual of each row.
//
// It is found by peeling. At level 1 go the rows that have a column to themselves,
// as nearly all rows of an identity have in its plain sum of squares. At each later
// level go those that have one among the rows that are left. So a row's columns of
// its own level appear only in rows of lower levels, and solving from the highest
// level down disturbs no row that has been solved. The rest are the core.
type order struct {
	pivots []pivot
	// level is, by column, that of the row that may change it, or 0.
	level     []int32
	lastLevel int32
	// idle lists the rows that hold exactly because all their terms are zero.
	idle []int

	open []pivot
	uses []int32
}

// A pivot is the entry that a row is solved for.
type pivot struct {
	row, place int
	level      int32
	// residual is the row's before anything moved, and reach how far the entry can
	// move the row within its room.
	residual, reach float64
}

// leastReach is how many times its residual an entry must be able to move a row to
// be its pivot. A row whose own entries are all but zero does better in the core.
const leastReach = 4

func (v *Verifier) chooseOrder() {
	v.level, v.uses = resize(v.level, len(v.x)), resize(v.uses, len(v.x))
	v.pivots, v.idle, v.open = v.pivots[:0], v.idle[:0], v.open[:0]
	for r := range v.p.B {
		if v.isIdle(r) {
			v.idle = append(v.idle, r)
			v.eachEntry(r, func(column int32, _ ball.Ball) { v.room[column] = 0 })
			continue
		}
		v.open = append(v.open, pivot{row: r, residual: v.p.residual(r, v.x).Mid})
		v.eachEntry(r, func(column int32, _ ball.Ball) { v.uses[column]++ })
	}
	for v.lastLevel = 0; v.peel(v.lastLevel + 1); {
		v.lastLevel++
	}
	v.groupCore()
}

// eachEntry calls f for the entries of row r that may not be zero.
func (v *Verifier) eachEntry(r int, f func(column int32, a ball.Ball)) {
	columns, slots := v.p.row(r)
	for k, column := range columns {
		if a := v.p.At(slots[k]); a != (ball.Ball{}) {
			f(column, a)
		}
	}
}

func (v *Verifier) isIdle(r int) bool {
	columns, slots := v.p.row(r)
	for k, column := range columns {
		if v.x[column] != 0 && v.p.At(slots[k]) != (ball.Ball{}) {
			return false
		}
	}
	return v.p.At(v.p.B[r]) == ball.Ball{}
}

// peel gives the open rows that have a column to themselves the given level, and
// reports whether there were any.
func (v *Verifier) peel(level int32) bool {
	first, left := len(v.pivots), v.open[:0]
	for _, row := range v.open {
		columns, slots := v.p.row(row.row)
		// own reports whether entry k is the row's alone, and surely not zero.
		own := func(k int) bool {
			a := v.p.At(slots[k])
			return v.uses[columns[k]] == 1 && math.Abs(a.Mid) > 2*a.Rad
		}
		row.reach = 0
		for k, column := range columns {
			if reach := math.Abs(v.p.Values.At(slots[k])) * v.room[column]; reach > row.reach && own(k) {
				row.place, row.reach = k, reach
			}
		}
		free := row.reach > 0 && int(columns[row.place]) < v.p.Cone.Free
		if !free && !(row.reach > leastReach*math.Abs(row.residual)) {
			left = append(left, row)
			continue
		}
		for k, column := range columns {
			if own(k) {
				v.level[column] = level
			}
		}
		row.level = level
		v.pivots = append(v.pivots, row)
	}
	v.open = left
	for k := first; k < len(v.pivots) && len(left) > 0; k++ {
		v.eachEntry(v.pivots[k].row, func(column int32, _ ball.Ball) { v.uses[column]-- })
	}
	return len(v.pivots) > first
}
