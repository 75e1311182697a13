package external

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// cancelled is the share of its terms below which a sum counts as zero.
const cancelled = 1e-12

// term is a coefficient, with the size of the largest number that went into it.
type term struct {
	column      int32
	value, size float64
}

func (t term) minus(factor float64, u term) term {
	t.value -= factor * u.value
	t.size = max(t.size, math.Abs(factor)*u.size)
	if math.Abs(t.value) <= cancelled*t.size {
		t.value = 0
	}
	return t
}

// equation is a sparse row, by increasing column, and its right side.
type equation struct {
	terms []term
	right term
}

func (e equation) at(column int32) float64 {
	k, ok := slices.BinarySearchFunc(e.terms, column, func(t term, c int32) int { return cmp.Compare(t.column, c) })
	if !ok {
		return 0
	}
	return e.terms[k].value
}

func (e equation) norm() float64 {
	n := 0.0
	for _, t := range e.terms {
		n = max(n, math.Abs(t.value))
	}
	return n
}

// step records that row target lost factor times row pivot.
type step struct {
	target, pivot int32
	factor        float64
}

// elimination is sparse Gaussian elimination with threshold pivoting. Its last
// row is the objective, which is updated but never a pivot. Terms are never
// changed in place, so a copy of rows is a snapshot.
type elimination struct {
	rows    []equation
	pivoted []bool
	// users lists for each column the rows that hold it or once did.
	users [][]int32
	steps []step
	// budget is how many more terms may be written.
	budget int
}

// threshold is the least share of the largest candidate that a pivot may have.
const threshold = 0.25

// live returns the rows that are not pivots and hold a column.
func (e *elimination) live(column int32) []int32 {
	users := slices.DeleteFunc(e.users[column], func(r int32) bool { return e.pivoted[r] || e.rows[r].at(column) == 0 })
	slices.Sort(users)
	e.users[column] = slices.Compact(users)
	return e.users[column]
}

// pivotRow returns the shortest equality in which a column is large, or −1.
func (e *elimination) pivotRow(column int32) int32 {
	users := e.live(column)
	if n := len(users); n > 0 && int(users[n-1]) == len(e.rows)-1 {
		users = users[:n-1]
	}
	largest := 0.0
	for _, r := range users {
		largest = max(largest, math.Abs(e.rows[r].at(column)))
	}
	best := int32(-1)
	for _, r := range users {
		if math.Abs(e.rows[r].at(column)) >= threshold*largest && (best < 0 || len(e.rows[r].terms) < len(e.rows[best].terms)) {
			best = r
		}
	}
	return best
}

// pivotColumn returns a column that is large in a row and in few others.
func (e *elimination) pivotColumn(row int32) int32 {
	least := threshold * e.rows[row].norm()
	best := int32(-1)
	for _, t := range e.rows[row].terms {
		// A column of the row's own needs no arithmetic, so its size is no matter.
		if len(e.users[t.column]) == 1 {
			return t.column
		}
		if math.Abs(t.value) >= least && (best < 0 || len(e.users[t.column]) < len(e.users[best])) {
			best = t.column
		}
	}
	return best
}

// pivot clears a column from the other rows. It does nothing, and reports
// false, if that would pass the budget or ctx has ended.
func (e *elimination) pivot(ctx context.Context, row, column int32) bool {
	users, source := e.live(column), e.rows[row]
	cost := 0
	for _, r := range users {
		if r != row {
			cost += len(source.terms) + len(e.rows[r].terms)
		}
	}
	if cost > e.budget || ctx.Err() != nil {
		return false
	}
	e.budget -= cost
	e.pivoted[row] = true
	for _, r := range users {
		if r != row {
			e.subtract(step{r, row, e.rows[r].at(column) / source.at(column)})
		}
	}
	return true
}

func (e *elimination) subtract(s step) {
	e.steps = append(e.steps, s)
	a, b := e.rows[s.target].terms, e.rows[s.pivot].terms
	out := make([]term, 0, len(a)+len(b))
	for _, u := range b {
		for len(a) > 0 && a[0].column < u.column {
			out, a = append(out, a[0]), a[1:]
		}
		t := term{column: u.column}
		if len(a) > 0 && a[0].column == u.column {
			t, a = a[0], a[1:]
		} else {
			e.users[u.column] = append(e.users[u.column], s.target)
		}
		if t = t.minus(s.factor, u); t.value != 0 {
			out = append(out, t)
		}
	}
	e.rows[s.target] = equation{append(out, a...), e.rows[s.target].right.minus(s.factor, e.rows[s.pivot].right)}
}

// combine turns multipliers of the rows after the steps into multipliers of the
// rows before them that give the same sum.
func combine(y []float64, steps []step) {
	for _, s := range slices.Backward(steps) {
		y[s.pivot] -= s.factor * y[s.target]
	}
}
