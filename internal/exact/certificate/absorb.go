package certificate

import (
	"maps"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/certificate/algebra"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// With irrational numbers an identity cannot hold exactly. Each term ρ·zᵢ·zⱼ that is left is at least
// −|ρ|·(zᵢ² + zⱼ²)/2, so it is enough that the plain sums of squares stay semidefinite with that much
// taken off their diagonals.

// A place is a monomial in one element of a claim.
type place struct {
	row, col int
	monomial rational.Monomial
}

// An absorber holds the Gram matrices of an identity that have no weight.
type absorber struct {
	*scope
	grams [][][]*big.Rat
	// covers holds, for a place, the rows of one of those whose product bounds it, or nil.
	covers map[place]*cover
	// reach bounds the cosines and sines, about the constraint's centre.
	reach map[rational.Var]*big.Rat
}

// A cover says that a monomial is at most factor·|zᵢ·zⱼ| in one Gram matrix.
type cover struct {
	gram, i, j int
	factor     *big.Rat
}

// absorbs reports whether id still proves its claim, though rest is left over.
func (s *scope) absorbs(id Identity, rest algebra.Matrix, centre []Shift) bool {
	a := absorber{scope: s, covers: map[place]*cover{}, reach: map[rational.Var]*big.Rat{}}
	for _, shift := range centre {
		v, _ := s.factor(shift.Variable).Variable()
		a.reach[v] = s.Plus(big.NewRat(1, 1), new(big.Rat).Abs(s.Number(shift.At)))
	}
	for _, q := range id.Squares {
		if len(q.Weight) == 0 {
			a.add(q)
		}
	}
	for element, p := range rest.Data {
		left := s.Enclose(p)
		for _, m := range slices.Sorted(maps.Keys(left)) {
			c := a.cover(place{element / rest.Cols, element % rest.Cols, m})
			if c == nil {
				return false
			}
			loss := s.Times(s.Times(left[m].Magnitude(), c.factor), big.NewRat(-1, 2))
			for _, k := range []int{c.i, c.j} {
				a.grams[c.gram][k][k] = s.Plus(a.grams[c.gram][k][k], loss)
			}
		}
	}
	return !slices.ContainsFunc(a.grams, func(lower [][]*big.Rat) bool { return !s.IsPSD(lower) })
}

// add takes a sum of squares that has been checked.
func (a *absorber) add(q Squares) {
	basis, rows, unit := a.Basis(q.Basis), append(slices.Clone(q.Rows), make([]int, len(q.Basis))...), big.NewRat(1, 1)
	var lower [][]*big.Rat
	for i, row := range q.Gram {
		lower = append(lower, mapSlice(row, a.Number))
		a.Spend(len(basis), 3000)
		for j := range basis {
			at := place{rows[i], rows[j], basis[i].Times(basis[j])}
			// A pair of like degrees is likely to be of like sizes.
			if old := a.covers[at]; old == nil || old.gram == len(a.grams) && max(i-j, j-i) < max(old.i-old.j, old.j-old.i) {
				a.covers[at] = &cover{len(a.grams), i, j, unit}
			}
		}
	}
	a.grams = append(a.grams, lower)
}

// cover finds that of a place, if need be without some of its cosines and sines.
func (a *absorber) cover(at place) *cover {
	c, known := a.covers[at]
	for v, k := range at.monomial.Factors() {
		if known || c != nil || !a.IsCircular(v) {
			continue
		}
		a.Spend(1+k, 10_000)
		lower := at
		if lower.monomial, _ = at.monomial.Without(v); k > 1 {
			lower.monomial = lower.monomial.Times(rational.Power(v, k-1))
		}
		if c = a.cover(lower); c != nil && a.reach[v] != nil {
			c = &cover{c.gram, c.i, c.j, a.Times(c.factor, a.reach[v])}
		}
	}
	a.covers[at] = c
	return c
}
