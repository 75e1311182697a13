package engine

// An arena lends storage for the length of one solve, so that the common solve allocates nothing.
// It keeps only what such a solve needs; the remedies of a hard one get theirs from the heap.
type arena[T any] struct {
	kept [][]T
	lent int
}

// take returns n elements, whose values are arbitrary.
func (a *arena[T]) take(n int) []T {
	const most = 24
	if a.lent == most {
		return make([]T, n)
	}
	if a.lent == len(a.kept) {
		a.kept = append(a.kept, nil)
	}
	if cap(a.kept[a.lent]) < n {
		a.kept[a.lent] = make([]T, n)
	}
	a.lent++
	return a.kept[a.lent-1][:n]
}

func (a *arena[T]) clone(v []T) []T { return append(a.take(len(v))[:0], v...) }

// set makes pt the solution c, in pt's own storage.
func (pt *Point) set(c *candidate) {
	p := c.frame.Plan
	pt.Plan, pt.X, pt.Y, pt.Terms = p, append(pt.X[:0], c.x...), append(pt.Y[:0], c.y...), append(pt.Terms[:0], c.frame.Terms...)
	pt.widths, pt.Decisions = append(pt.widths[:0], c.widths...), p.ExpandInto(pt.Decisions, c.x, p.UserDecisions)
}

// Widths returns the scale of each variable of identity k.
func (pt *Point) Widths(k int) []float64 { return widthsAt(pt.Plan, pt.widths, k) }
