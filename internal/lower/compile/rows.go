package compile

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// build writes the SDP before reduction: the free columns, and then every Gram
// matrix as a PSD block.
func (l *lowering) build() {
	p := l.plan
	n := int(l.nonzeros)
	p.Ptr, p.Index, p.Slots = []int32{0}, make([]int32, 0, n), make([]plan.Slot, 0, n)
	m := &merger{forms: l.forms, columns: l.numberColumns()}
	for k := range p.Identities {
		id := &p.Identities[k]
		at := l.source.Relations[id.Constraint].At
		if l.guard(at, func() error { return newWriter(l, m, id, &l.targets[k]).write() }) != nil {
			return
		}
		l.targets[k] = target{}
	}
	if l.objective != nil {
		_ = l.guard(*l.objective, func() error { return l.buildObjective(m) })
	}
}

func (l *lowering) numberColumns() (c columns) {
	p := l.plan
	for k, d := range p.Free {
		if int(d) <= p.UserDecisions && (k == 0 || p.Free[k-1] != d-1) {
			c.starts = append(c.starts, start{dpvar.Decision(d), int32(k)})
		}
	}
	p.Cone.Free = len(p.Free)
	next := int32(len(p.Free))
	for _, b := range p.Blocks {
		l.blockColumn, p.Cone.PSD = append(l.blockColumn, next), append(p.Cone.PSD, b.Order)
		if b.First <= p.UserDecisions {
			c.starts = append(c.starts, start{dpvar.Decision(b.First), next})
		}
		next += int32(layout.Triangle(b.Order))
	}
	c.starts = append(c.starts, start{decision: math.MaxInt32})
	slices.SortFunc(c.starts, func(a, b start) int { return cmp.Compare(a.decision, b.decision) })
	return c
}

func (l *lowering) buildObjective(m *merger) error {
	p, x := l.plan, l.source.Objective.Value
	if p.Sense == plan.Maximize {
		x = x.Neg()
	}
	s := l.forms.split(x.Basis())
	index, slots := make([]int32, x.Nonzeros()), make([]plan.Slot, x.Nonzeros())
	m.waiting = m.waiting[:0]
	for t := range x.Terms(0, 0) {
		m.waiting = append(m.waiting, waiting{t.Decisions, t.Values, s.term[t.Monomial], int32(len(m.waiting))})
	}
	n, constant := m.mergeWaiting(int32(len(m.waiting)), index, slots)
	m.freeFirst(index[:n], slots[:n], int32(p.Cone.Free))
	p.CIndex, p.C, p.Offset = index[:n], slots[:n], l.forms.scaled(constant, -1)
	return l.forms.finite()
}

// A writer appends the rows of one identity to the SDP. For each element it
// counts the entries of each monomial, lays the rows out, and fills them, so no
// row needs sorting.
type writer struct {
	*lowering
	*merger
	id     *plan.Identity
	target *target

	// fromTarget maps a place in the target's support to one in id.Basis.
	fromTarget []int32
	// squares lists the spans of Gram matrices that each row of the identity has.
	squares     [][]span
	multipliers map[[2]int][]*product

	// By place in id.Basis: the entries of the row, and then where the next goes.
	cursor  []int32
	rows    []row
	touched []int32
	// shared counts the target's terms that are not alone in their rows.
	shared int
	// pairs counts the entries of a Gram matrix by product.
	pairs []int32
}

// A row is the state of one of an element's rows.
type row struct {
	// number is its place in the SDP.
	number int32
	// So many terms of the target are yet to come. last counts from 1 in the
	// merger's waiting terms.
	terms, last int32
}

// A product is a weight times the monomials of a multiplier, or times the
// pairwise products of those of a Gram matrix.
type product struct {
	// Monomial m times term t of the weight is place[m·len(slots)+t] of id.Basis.
	place []int32
	// slots holds minus the weight's coefficients, and twice holds twice that.
	slots, twice []plan.Slot
	column       int32
	// pairs[a·Basis.Len()+b] is the m for monomials a and b of square.
	pairs  []int32
	square *plan.Square
}

// A span is the rows from lo to before hi of a Gram matrix.
type span struct {
	*product
	lo, hi int
}

func newWriter(l *lowering, m *merger, id *plan.Identity, t *target) *writer {
	w := &writer{lowering: l, merger: m, id: id, target: t, squares: make([][]span, id.Rows), multipliers: make(map[[2]int][]*product)}
	con := &l.plan.Constraints[id.Constraint]
	bases, products := []monomial.Basis{t.basis}, []*product{nil}
	weigh := func(z monomial.Basis, weight plan.Polynomial, p *product) {
		if len(weight.Basis.Vars()) == 0 {
			p.place = upTo(z.Len())
		} else {
			z, p.place = monomial.Product(z, weight.Basis)
		}
		for _, s := range weight.Slots {
			p.slots, p.twice = append(p.slots, m.forms.scaled(s, -1)), append(p.twice, m.forms.scaled(s, -2))
		}
		bases, products = append(bases, z), append(products, p)
	}
	for _, mult := range id.Multipliers {
		column, _ := slices.BinarySearch(l.plan.Free, int32(mult.First))
		p, key := &product{column: int32(column)}, [2]int{mult.Row, mult.Col}
		weigh(mult.Basis, con.Equalities[mult.Equality], p)
		w.multipliers[key] = append(w.multipliers[key], p)
	}
	one := plan.Polynomial{Basis: monomial.List(nil), Slots: []plan.Slot{m.forms.constant(1)}}
	for k := range id.Squares {
		s, weight := &id.Squares[k], one
		if s.Weight >= 0 {
			weight = con.Inequalities[s.Weight]
		}
		z, pairs := monomial.Product(s.Basis, s.Basis)
		p := &product{column: l.blockColumn[s.Block], pairs: pairs, square: s}
		weigh(z, weight, p)
		for lo, hi := 0, 0; lo < len(s.Rows); lo = hi {
			for hi < len(s.Rows) && s.Rows[hi] == s.Rows[lo] {
				hi++
			}
			w.squares[s.Rows[lo]] = append(w.squares[s.Rows[lo]], span{p, lo, hi})
		}
	}
	var places [][]int32
	id.Basis, places = monomial.Union(bases...)
	for k, p := range products[1:] {
		for i, place := range p.place {
			p.place[i] = places[k+1][place]
		}
	}
	n := id.Basis.Len()
	w.fromTarget, w.cursor, w.rows, w.touched = places[0], make([]int32, n), make([]row, n), make([]int32, 0, n)
	return w
}

func (w *writer) write() error {
	w.id.First = len(w.plan.B)
	for j := range w.id.Cols {
		for i := range w.id.Height(j) {
			w.element(i, j)
		}
	}
	w.id.End = len(w.plan.B)
	return w.forms.finite()
}

// placeOf returns the place in id.Basis of a term of the target.
func (w *writer) placeOf(t dpvar.Term) int32 {
	k := w.target.split.place[t.Monomial]
	if len(w.target.support) < w.target.split.x.Len() {
		i, _ := slices.BinarySearch(w.target.support, k)
		k = int32(i)
	}
	return w.fromTarget[k]
}

func (w *writer) touch(place, n int32) {
	if w.cursor[place] == 0 {
		w.touched = append(w.touched, place)
	}
	w.cursor[place] += n
}

// eachSquare calls f for each Gram matrix that has rows for both i and j.
func (w *writer) eachSquare(i, j int, f func(left, right span)) {
	if w.id.Equality {
		return
	}
	for left, right := w.squares[i], w.squares[j]; len(left) > 0 && len(right) > 0; {
		switch a, b := left[0].column, right[0].column; {
		case a < b:
			left = left[1:]
		case a > b:
			right = right[1:]
		default:
			f(left[0], right[0])
			left, right = left[1:], right[1:]
		}
	}
}

// element writes the rows of element (i, j).
func (w *writer) element(i, j int) {
	p, multipliers := w.plan, w.multipliers[[2]int{i, j}]
	w.touched, w.shared = w.touched[:0], 0
	for t := range w.target.value.Terms(w.target.row+i, w.target.col+j) {
		place := w.placeOf(t)
		w.touch(place, int32(len(t.Values)))
		switch w.rows[place].terms++; {
		case w.rows[place].terms == 2:
			w.shared += 2
		case w.rows[place].terms > 2:
			w.shared++
		}
	}
	for _, m := range multipliers {
		for _, place := range m.place {
			w.touch(place, 1)
		}
	}
	w.eachSquare(i, j, w.countSquare)

	w.sortTouched()
	first, end, n := len(p.B), int32(len(p.Index)), len(w.touched)
	p.Ptr, p.B, p.RowEntry, p.RowMonomial = grow(p.Ptr, n), grow(p.B, n), grow(p.RowEntry, n), grow(p.RowMonomial, n)
	for _, place := range w.touched {
		w.rows[place].number = int32(len(p.B))
		w.cursor[place], end = end, end+w.cursor[place]
		p.Ptr, p.B = append(p.Ptr, end), append(p.B, plan.Zero)
		p.RowEntry, p.RowMonomial = append(p.RowEntry, int32(i*w.id.Cols+j)), append(p.RowMonomial, place)
	}
	p.Index, p.Slots = p.Index[:end], p.Slots[:end]

	w.fillTarget(i, j)
	for _, m := range multipliers {
		for k, place := range m.place {
			at := w.cursor[place]
			p.Index[at], p.Slots[at] = m.column+int32(k/len(m.slots)), m.slots[k%len(m.slots)]
			w.cursor[place]++
		}
	}
	w.eachSquare(i, j, w.fillSquare)
	w.closeRows(first)
}

// grow makes room for n more, at least doubling.
func grow[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, max(len(s)+n, 2*len(s))), s...)
}

func (w *writer) sortTouched() {
	if 8*len(w.touched) < len(w.cursor) {
		slices.Sort(w.touched)
		return
	}
	w.touched = w.touched[:0]
	for place, n := range w.cursor {
		if n > 0 {
			w.touched = append(w.touched, int32(place))
		}
	}
}

func (w *writer) countSquare(left, right span) {
	monomials, n, terms := left.square.Monomials, left.square.Basis.Len(), len(left.slots)
	if products := len(left.place) / terms; 2*products < (left.hi-left.lo)*(right.hi-right.lo) {
		// Many pairs share a product, so count those before the weight's terms.
		w.pairs = append(w.pairs[:0], make([]int32, products)...)
		for b := right.lo; b < right.hi; b++ {
			pairs, count := left.pairs[int(monomials[b])*n:], w.pairs
			for _, a := range monomials[left.lo:min(left.hi, b+1)] {
				count[pairs[a]]++
			}
		}
		for m, count := range w.pairs {
			for t := 0; t < terms && count > 0; t++ {
				w.touch(left.place[m*terms+t], count)
			}
		}
		return
	}
	for b := right.lo; b < right.hi; b++ {
		pairs := left.pairs[int(monomials[b])*n:]
		for _, a := range monomials[left.lo:min(left.hi, b+1)] {
			for _, place := range left.place[int(pairs[a])*terms:][:terms] {
				w.touch(place, 1)
			}
		}
	}
}

func (w *writer) fillSquare(left, right span) {
	monomials, n, terms := left.square.Monomials, left.square.Basis.Len(), len(left.slots)
	index, slots, cursor := w.plan.Index, w.plan.Slots, w.cursor
	for b := right.lo; b < right.hi; b++ {
		pairs, column := left.pairs[int(monomials[b])*n:], left.column+int32(layout.Triangle(b))
		for a := left.lo; a < min(left.hi, b+1); a++ {
			// On the identity's diagonal, Q[a,b] and Q[b,a] meet in one element.
			values := left.slots
			if left.lo == right.lo && a != b {
				values = left.twice
			}
			for t, place := range left.place[int(pairs[monomials[a]])*terms:][:terms] {
				at := cursor[place]
				index[at], slots[at], cursor[place] = column+int32(a), values[t], at+1
			}
		}
	}
}

// fillTarget writes the terms of the target's element (i, j), and its constants.
// Terms that share a monomial in x, which only parameters cause, wait in a list
// for each row until all are known.
func (w *writer) fillTarget(i, j int) {
	p, termOf := w.plan, w.target.split.term
	w.waiting = grow(w.waiting[:0], w.shared)
	for t := range w.target.value.Terms(w.target.row+i, w.target.col+j) {
		place := w.placeOf(t)
		row := &w.rows[place]
		term, at, written := waiting{t.Decisions, t.Values, termOf[t.Monomial], row.last}, w.cursor[place], 0
		if row.terms--; row.terms == 0 && row.last == 0 {
			written, p.B[row.number] = w.single(term, p.Index[at:], p.Slots[at:])
		} else {
			w.waiting = append(w.waiting, term)
			if row.last = int32(len(w.waiting)); row.terms == 0 {
				written, p.B[row.number] = w.mergeWaiting(row.last, p.Index[at:], p.Slots[at:])
			}
		}
		w.cursor[place] += int32(written)
	}
}

// closeRows removes the room that merged terms left unused, in the rows from
// first on, and puts the free columns first.
func (w *writer) closeRows(first int) {
	p := w.plan
	from, to := p.Ptr[first], p.Ptr[first]
	for k, place := range w.touched {
		end := w.cursor[place]
		if from != to {
			copy(p.Index[to:], p.Index[from:end])
			copy(p.Slots[to:], p.Slots[from:end])
		}
		next := to + end - from
		if p.Cone.Free > 0 {
			w.freeFirst(p.Index[to:next], p.Slots[to:next], int32(p.Cone.Free))
		}
		from, to = p.Ptr[first+k+1], next
		p.Ptr[first+k+1], w.cursor[place], w.rows[place] = next, 0, row{}
	}
	p.Index, p.Slots = p.Index[:to], p.Slots[:to]
}
