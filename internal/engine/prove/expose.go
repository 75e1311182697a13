package prove

import (
	"math"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
)

// Where the data have many digits, so has a kernel, and no fraction can be guessed for it.
// But the equations may give it away: if they combine to ⟨Z, X⟩ = 0 for a semidefinite Z,
// then X·Z = 0 (Borwein and Wolkowicz, 1981). The numerical kernel says where to look.

// exposed returns the face that such a Z shows, within the rows of each matrix that its
// kernel involves, or nil.
func (s *System) exposed(factors []*factor, c cut) face {
	grams, inside := s.grams(), make([]bool, len(s.unit))
	for k, f := range factors {
		support := f.kernelSupport(c.least, math.Pow(c.ratio, 0.25))
		for _, i := range support {
			for _, j := range support {
				inside[grams[k].at(i, j)] = true
			}
		}
	}
	var found face
	for _, r := range s.relationsAmong(inside) {
		if found = s.nullSpaces(r); found != nil {
			break
		}
	}
	return found
}

func (f *factor) rank(least float64) (rank int) {
	for rank < len(f.pivots) && f.pivots[rank] >= least {
		rank++
	}
	return rank
}

// kernelSupport returns the rows in which the kernel is above tolerance.
func (f *factor) kernelSupport(least, tolerance float64) []int {
	rank := f.rank(least)
	support, w := slices.Clone(f.order[rank:]), f.dependence(rank)
	for j, i := range f.order[:rank] {
		if slices.ContainsFunc(w, func(row []big.Float) bool { x, _ := row[j].Float64(); return math.Abs(x) > tolerance }) {
			support = append(support, i)
		}
	}
	return support
}

// relationsAmong returns combinations of the rows that hold only the marked unknowns, and no constant.
func (s *System) relationsAmong(inside []bool) (relations []row) {
	// A row that has an unmarked unknown to itself can be in no such combination.
	const mostRows = 50
	rows := slices.Clone(s.rows)
	for before := 0; before != len(rows); {
		uses := countUses(rows, len(inside))
		before, rows = len(rows), slices.DeleteFunc(rows, func(r row) bool {
			return slices.ContainsFunc(r.terms, func(t term) bool { return !inside[t.unknown] && uses[t.unknown] == 1 })
		})
	}
	var pivots []pivot
	for _, r := range rows[:min(len(rows), mostRows)] {
		for _, p := range pivots {
			if slices.ContainsFunc(r.terms, func(t term) bool { return t.unknown == p.unknown }) {
				r = substitute(s.Arith, r, p)
			}
		}
		if k := slices.IndexFunc(r.terms, func(t term) bool { return !inside[t.unknown] }); k >= 0 {
			pivots = append(pivots, solveFor(s.Arith, r, r.terms[k]))
		} else if len(r.terms) > 0 && r.constant.Sign() == 0 {
			relations = append(relations, r)
		}
	}
	return relations
}

// nullSpaces returns the null space of each matrix of r, if they are all semidefinite with one sign.
func (s *System) nullSpaces(r row) (f face) {
	half, sign := big.NewRat(1, 2), 0
	for _, g := range s.grams() {
		// z[i] is row i of the matrix, as a linear form.
		z := slices.Repeat([]row{{constant: zero}}, g.order)
		for ; len(r.terms) > 0 && int(r.terms[0].unknown) < g.first+layout.Triangle(g.order); r.terms = r.terms[1:] {
			i, j := layout.Unpack(int(r.terms[0].unknown) - g.first)
			entry := r.terms[0].coef
			if i != j {
				entry = s.Times(entry, half)
				z[j].terms = append(z[j].terms, term{unknown(i), entry})
			}
			z[i].terms = append(z[i].terms, term{unknown(j), entry})
		}
		// Elimination on the diagonal tests the sign, and solves Z·v = 0 for the pivots.
		var pivots []pivot
		for i, line := range z {
			for _, p := range pivots {
				if slices.ContainsFunc(line.terms, func(t term) bool { return t.unknown == p.unknown }) {
					line = substitute(s.Arith, line, p)
				}
			}
			if len(line.terms) == 0 {
				continue
			}
			if int(line.terms[0].unknown) != i || sign == -line.terms[0].coef.Sign() {
				return nil
			}
			sign, pivots = line.terms[0].coef.Sign(), append(pivots, solveFor(s.Arith, line, line.terms[0]))
		}
		f = append(f, s.basisOf(g.order, pivots))
	}
	return f
}

// basisOf returns one for the vectors of length n whose pivots are as given.
func (s *System) basisOf(n int, pivots []pivot) basis {
	b := basis{rows: make([][]term, n)}
	for i := range n {
		if !slices.ContainsFunc(pivots, func(p pivot) bool { return int(p.unknown) == i }) {
			b.rows[i], b.rank = []term{{unknown(b.rank), one}}, b.rank+1
		}
	}
	// Each pivot is a combination of later rows. A basis may name a column twice in one row.
	for _, p := range slices.Backward(pivots) {
		for _, t := range p.step.terms {
			for _, u := range b.rows[t.unknown] {
				b.rows[p.unknown] = append(b.rows[p.unknown], term{u.unknown, s.times(t.coef, u.coef)})
			}
		}
	}
	return b
}
