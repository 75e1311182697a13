package certificate

import (
	"github.com/sosgen/sosgen/internal/exact/certificate/algebra"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Grams returns the number and the order of the Gram matrices of an SOS decision.
func (d Decision) Grams() (count, order int) {
	if d.Rows == d.Cols {
		return 1, d.Rows * len(d.Basis)
	}
	return d.Rows * d.Cols, len(d.Basis)
}

// Unknowns returns how many numbers the value of d has.
func (d Decision) Unknowns() int {
	switch {
	case d.Kind == SOS:
		count, order := d.Grams()
		return count * triangle(order)
	case d.Symmetric:
		return triangle(d.Rows) * len(d.Basis)
	}
	return d.Rows * d.Cols * len(d.Basis)
}

// triangle returns the number of entries in the first n rows of a lower triangle.
func triangle(n int) int { return n * (n + 1) / 2 }

// validate fails unless d is well formed, and small enough for its counts to
// fit an int.
func (d Decision) validate() {
	const maxSize = 1 << 30
	vector := d.Rows == 1 || d.Cols == 1
	switch {
	case d.Kind != Free && d.Kind != SOS:
		rational.Fail("the kind is %.20q; write %q or %q", d.Kind, Free, SOS)
	case d.Rows < 1 || d.Cols < 1 || d.Rows > maxSize/d.Cols/max(len(d.Basis), 1):
		rational.Fail("it cannot be %d×%d on %d monomials", d.Rows, d.Cols, len(d.Basis))
	case d.Rows != d.Cols && (d.Symmetric || d.Kind == SOS && !vector):
		rational.Fail("it is %d×%d, and must be square", d.Rows, d.Cols)
	}
}

// Assign gives d its scalar unknowns, in the order of a Value. The checker
// passes numbers; a prover may pass indeterminates numbered from s.Variables().
func (s *scope) Assign(d Decision, unknowns []algebra.Poly) {
	d.validate()
	if len(unknowns) != d.Unknowns() {
		rational.Fail("the value has %d numbers, and needs %d", len(unknowns), d.Unknowns())
	}
	s.unknowns[d.Name] = unknowns
}

// decision returns the matrix that d's unknowns make.
func (s *scope) decision(d Decision) algebra.Matrix {
	unknowns, ok := s.unknowns[d.Name]
	if !ok {
		rational.Fail("the decision has no value")
	}
	basis, m := s.Basis(d.Basis), s.zeros(d.Rows, d.Cols)
	s.reads++
	switch {
	case d.Kind == Free:
		for k, dst := range m.Data {
			if i, j := k/d.Cols, k%d.Cols; d.Symmetric {
				k = triangle(max(i, j)) + min(i, j)
			}
			s.addCombination(dst, basis, unknowns[k*len(basis):])
		}
	case d.Rows == d.Cols:
		var rows []int
		var elements []rational.Monomial
		for i := range d.Rows {
			for _, z := range basis {
				rows, elements = append(rows, i), append(elements, z)
			}
		}
		s.addGram(m, rows, elements, unknowns)
	default:
		rows := make([]int, len(basis))
		for k, dst := range m.Data {
			s.addGram(algebra.Scalar(dst), rows, basis, unknowns[k*triangle(len(basis)):])
		}
	}
	return m
}

// addCombination adds the sum of coefficients[k]·basis[k] to dst.
func (s *scope) addCombination(dst algebra.Poly, basis []rational.Monomial, coefficients []algebra.Poly) {
	for k, z := range basis {
		s.addShifted(dst, coefficients[k], z)
	}
}

// addShifted adds p·z to dst.
func (s *scope) addShifted(dst, p algebra.Poly, z rational.Monomial) {
	s.Spend(1+len(z), 2)
	for m, c := range p {
		s.AddTerm(dst, c, m.Times(z))
	}
}

// addGram adds ZᵀQZ to dst, where row k of Z holds basis[k] in column rows[k],
// and lower starts with the lower triangle of Q.
func (s *scope) addGram(dst algebra.Matrix, rows []int, basis []rational.Monomial, lower []algebra.Poly) {
	for i := range basis {
		for j, q := range lower[triangle(i):triangle(i+1)] {
			if len(q) == 0 {
				continue
			}
			z := basis[i].Times(basis[j])
			s.addShifted(dst.At(rows[i], rows[j]), q, z)
			if i != j {
				s.addShifted(dst.At(rows[j], rows[i]), q, z)
			}
		}
	}
}
