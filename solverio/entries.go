package solverio

import (
	"cmp"
	"slices"

	"github.com/sosgen/sosgen/csc"
)

// entry is one number of a file: the coefficient of an element in an equality.
type entry struct {
	equality, element int32
	line              int32
	side              side
	value             float64
}

// side says where a file put an entry of a symmetric matrix.
type side int8

const (
	diagonal side = iota // also a scalar
	upper
	lower
)

// place returns the index in the upper triangle of entry (i, j), counted from 0.
func place(i, j int) (int, side) {
	switch {
	case i < j:
		return j*(j+1)/2 + i, upper
	case i > j:
		return i*(i+1)/2 + j, lower
	}
	return j*(j+1)/2 + i, diagonal
}

func compareEntries(a, b entry) int {
	if a.equality != b.equality {
		return cmp.Compare(a.equality, b.equality)
	}
	return cmp.Or(cmp.Compare(a.element, b.element), cmp.Compare(a.line, b.line))
}

// distinct sorts entries and merges each with its mirror image. Any other
// repeat is an error, since tools disagree on whether to add or to replace.
func (s *scanner) distinct(entries []entry) []entry {
	slices.SortFunc(entries, compareEntries)
	out := entries[:0]
	mirrored := false
	for _, e := range entries {
		n := len(out)
		if n == 0 || !samePlace(out[n-1], e) {
			out, mirrored = append(out, e), false
			continue
		}
		switch first := out[n-1]; {
		case mirrored || first.side == e.side:
			s.failAt(int(e.line), "duplicate of the entry on line %d; list each entry once", first.line)
		case first.value != e.value:
			s.failAt(int(e.line), "the matrix is not symmetric: the entry is %v, but its mirror image on line %d is %v; list one triangle", e.value, first.line, first.value)
		}
		mirrored = true
	}
	return out
}

// summed sorts entries, and adds up those of one element in one equality.
func summed(entries []entry) []entry {
	slices.SortFunc(entries, compareEntries)
	out := entries[:0]
	for _, e := range entries {
		if n := len(out) - 1; n >= 0 && samePlace(out[n], e) {
			out[n].value += e.value
		} else {
			out = append(out, e)
		}
	}
	return out
}

// replaced returns the entries of old with those of changes in their place, sorted.
// Each list is distinct, and the changes come from later lines.
func replaced(old, changes []entry) []entry {
	all := slices.Concat(changes, old)
	slices.SortFunc(all, compareEntries)
	slices.Reverse(all)
	all = slices.CompactFunc(all, samePlace)
	slices.Reverse(all)
	return all
}

func samePlace(a, b entry) bool { return a.equality == b.equality && a.element == b.element }

// coefficient returns the coefficient of an element of x that an entry of a
// symmetric matrix F gives in ⟨F,X⟩.
func (s *scanner) coefficient(e entry, offDiagonal bool) float64 {
	if !offDiagonal {
		return e.value
	}
	if !finite(2 * e.value) {
		s.failAt(int(e.line), "the value %v is too large; scale the problem", e.value)
	}
	return 2 * e.value
}

// compress builds At from distinct, sorted entries. It drops zeros.
func compress(elements, equalities int, entries []entry) csc.Matrix {
	at := csc.Matrix{
		Rows:   elements,
		Cols:   equalities,
		ColPtr: make([]int32, equalities+1),
		RowIdx: make([]int32, 0, len(entries)),
		Values: make([]float64, 0, len(entries)),
	}
	for _, e := range entries {
		if e.value != 0 {
			at.ColPtr[e.equality+1]++
			at.RowIdx = append(at.RowIdx, e.element)
			at.Values = append(at.Values, e.value)
		}
	}
	for j := range equalities {
		at.ColPtr[j+1] += at.ColPtr[j]
	}
	return at
}
