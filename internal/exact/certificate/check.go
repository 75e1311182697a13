package certificate

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/certificate/algebra"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Check returns what f proves, in words, or the reason that it does not. It does
// at most work steps, as package rational counts them.
func Check(ctx context.Context, f *File, work int64) (statement string, err error) {
	defer rational.Catch(&err)
	m, proof := &f.Model, &f.Proof
	if len(proof.Decisions) != len(m.Decisions) {
		rational.Fail("the model has %d decisions, and the proof gives %d", len(m.Decisions), len(proof.Decisions))
	}
	if len(proof.Constraints) != len(m.Constraints) {
		rational.Fail("the model has %d constraints, and the proof covers %d", len(m.Constraints), len(proof.Constraints))
	}
	s := newScope(rational.NewArith(ctx, work), m)
	s.extended = f.Version >= 2
	for i, d := range m.Decisions {
		rational.Within("decision "+d.Name, func() { s.checkValue(d, proof.Decisions[i]) })
	}
	for i, c := range m.Constraints {
		rational.Within("constraint "+label(c.Name), func() { s.checkConstraint(m, c, proof.Constraints[i]) })
	}
	if o := m.Objective; o != nil {
		rational.Within("objective", func() {
			value := s.Goal(o)
			gain := s.Sub(value, algebra.Const(s.Number(o.Bound)))
			if o.Sense == "min" {
				gain = s.Sub(nil, gain)
			}
			if len(gain) > 0 && !s.isNonnegative(gain) {
				rational.Fail("its value is %.60s, not the bound %.60s", value.Format(s.Name), o.Bound)
			}
		})
	}
	return s.statement(m), nil
}

// isNonnegative reports whether p is a number that is shown not to be negative, which serves from version 2 on.
func (s *scope) isNonnegative(p algebra.Poly) bool {
	return s.extended && p.IsNumber() && s.Value(p).Lo.Sign() >= 0
}

func mustMatch(inModel, inProof string) {
	if inModel != inProof {
		rational.Fail("the proof has %s in its place", label(inProof))
	}
}

func (s *scope) checkValue(d Decision, v Value) {
	mustMatch(d.Name, v.Name)
	d.validate()
	if d.Kind == Free {
		if len(v.Grams) > 0 {
			rational.Fail("a free decision has coefficients, not Gram matrices")
		}
		s.Assign(d, s.numbers(v.Coefficients))
		return
	}
	count, order := d.Grams()
	if len(v.Grams) != count || len(v.Coefficients) > 0 {
		rational.Fail("the value must be %d Gram matrices and no coefficients", count)
	}
	var unknowns []algebra.Poly
	for _, g := range v.Grams {
		unknowns = append(unknowns, s.semidefinite(g, order)...)
	}
	s.Assign(d, unknowns)
}

func (s *scope) numbers(texts []string) []algebra.Poly {
	numbers := make([]algebra.Poly, len(texts))
	for i, text := range texts {
		numbers[i] = s.constant(s.Number(text))
	}
	return numbers
}

// constant returns c as a polynomial, and charges for its storage.
func (s *scope) constant(c *big.Rat) algebra.Poly {
	s.Spend(c.Sign()*c.Sign(), 4000)
	return algebra.Const(c)
}

// semidefinite returns the entries of g, which must be positive semidefinite
// and of the given order.
func (s *scope) semidefinite(g Gram, order int) []algebra.Poly {
	if len(g) != order {
		rational.Fail("a Gram matrix has %d rows, and needs %d", len(g), order)
	}
	var entries []algebra.Poly
	lower := make([][]*big.Rat, order)
	for i, row := range g {
		if len(row) != i+1 {
			rational.Fail("row %d of a Gram matrix has %d numbers, and a lower triangle has %d", i, len(row), i+1)
		}
		for _, text := range row {
			c := s.Number(text)
			lower[i], entries = append(lower[i], c), append(entries, s.constant(c))
		}
	}
	if !s.IsPSD(lower) {
		rational.Fail("a Gram matrix of order %d is not positive semidefinite", order)
	}
	return entries
}

func (s *scope) checkConstraint(m *Model, c Constraint, arg Argument) {
	mustMatch(c.Name, arg.Name)
	claims, domain := s.Expand(c, arg.Centre, mapSlice(arg.Divisors, func(name string) algebra.Poly {
		s.Spend(len(m.Constraints), 20+int64(len(c.On)))
		k := slices.IndexFunc(m.Constraints, func(other Constraint) bool { return other.Name == name && other.On == c.On })
		if k < 0 {
			rational.Fail("the divisor %s is no constraint on the same domain", label(name))
		}
		return s.positive(m.Constraints[k])
	}))
	if len(arg.Identities) != len(claims) {
		rational.Fail("it needs %d identities, and the proof gives %d", len(claims), len(arg.Identities))
	}
	for k, claim := range claims {
		rational.Within(fmt.Sprint("identity ", k), func() { s.checkIdentity(claim, domain, arg.Identities[k], arg.Centre) })
	}
}

func (s *scope) checkIdentity(claim Claim, domain Domain, id Identity, centre []Shift) {
	if !claim.Zero && claim.IsScalar() && s.isNonnegative(claim.Data[0]) {
		return
	}
	if claim.Zero && len(id.Squares) > 0 {
		rational.Fail("squares cannot prove an equality")
	}
	sum := s.zeros(claim.Rows, claim.Cols)
	for _, q := range id.Squares {
		s.addSquares(sum, domain, q, s.semidefinite(q.Gram, len(q.Basis)))
	}
	for _, m := range id.Multiples {
		s.addMultiple(sum, domain, m, s.numbers(m.Coefficients))
	}
	if s.extended && s.HasReals() && !claim.Zero && s.absorbs(id, s.Difference(claim.Matrix, sum), centre) {
		return
	}
	for k, want := range claim.Data {
		if want.Equal(sum.Data[k]) {
			continue
		}
		rest, where := s.Sub(want, sum.Data[k]), ""
		if !claim.IsScalar() {
			where = fmt.Sprintf(" in element [%d,%d]", k/claim.Cols, k%claim.Cols)
		}
		z := rest.Monomials()[0]
		rational.Fail("the two sides differ%s: the coefficient of %.200s is off by about %.60s", where, z.Format(s.Name), rational.Round(rest[z], 3, rest[z].Sign() > 0))
	}
}

// addSquares adds q to the square matrix dst, with lower for its Gram entries.
func (s *scope) addSquares(dst algebra.Matrix, d Domain, q Squares, lower []algebra.Poly) {
	rows := q.Rows
	if len(rows) == 0 && dst.IsScalar() {
		rows = make([]int, len(q.Basis))
	}
	if len(rows) != len(q.Basis) || slices.ContainsFunc(rows, func(i int) bool { return !inRange(i, dst.Rows) }) {
		rational.Fail("each monomial of a basis needs a row from 0 to %d", dst.Rows-1)
	}
	// The form is built on the rows in use alone, since a large matrix may have
	// many small blocks.
	used := slices.Compact(slices.Sorted(slices.Values(rows)))
	places := make([]int, len(rows))
	for k, i := range rows {
		places[k], _ = slices.BinarySearch(used, i)
	}
	weight, form := s.Weight(d, q.Weight), s.zeros(max(len(used), 1), max(len(used), 1))
	s.addGram(form, places, s.Basis(q.Basis), lower)
	for a, i := range used {
		for b, j := range used {
			s.AddProduct(dst.At(i, j), weight, form.At(a, b))
		}
	}
}

// addMultiple adds m to the square matrix dst, with the given coefficients.
func (s *scope) addMultiple(dst algebra.Matrix, d Domain, m Multiple, coefficients []algebra.Poly) {
	switch {
	case !inRange(m.Equality, len(d.Equalities)):
		rational.Fail("a multiple uses equality %d, and the domain has %d, numbered from 0", m.Equality, len(d.Equalities))
	case !inRange(m.Row, dst.Rows) || !inRange(m.Col, dst.Cols):
		rational.Fail("a multiple lies outside the %s matrix", dst.Shape())
	case len(coefficients) != len(m.Basis):
		rational.Fail("a multiple has %d coefficients for %d monomials", len(coefficients), len(m.Basis))
	}
	p := algebra.Poly{}
	s.addCombination(p, s.Basis(m.Basis), coefficients)
	s.AddProduct(dst.At(m.Row, m.Col), p, d.Equalities[m.Equality])
	if m.Row != m.Col {
		s.AddProduct(dst.At(m.Col, m.Row), p, d.Equalities[m.Equality])
	}
}
