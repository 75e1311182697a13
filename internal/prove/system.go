package prove

import (
	"cmp"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/certificate"
	"github.com/sosgen/sosgen/internal/rational"
)

// A system holds the exact conditions on a sketch's unknowns: every row is zero
// and every Gram matrix semidefinite.
type system struct {
	*certificate.Scope
	sketch *sketch
	// size is one more than the last unknown.
	size  int
	rows  []row
	grams []gram
	goal  row
}

// A row is an affine function of the unknowns.
type row struct {
	terms    []term
	constant *big.Rat
	// The row matches the coefficient of monomial in constraint.
	constraint string
	monomial   rational.Monomial
}

type term struct {
	unknown unknown
	coef    *big.Rat
}

func byUnknown(s, t term) int { return cmp.Compare(s.unknown, t.unknown) }

// A gram is a symmetric matrix, given by its lower triangle.
type gram struct {
	order   int
	entries []unknown
}

func (g gram) at(i, j int) unknown {
	i, j = max(i, j), min(i, j)
	return g.entries[i*(i+1)/2+j]
}

func newSystem(a *rational.Arith, sketch *sketch) *system {
	m := &sketch.model
	s := &system{Scope: certificate.NewScope(a, m), sketch: sketch}
	for i, d := range m.Decisions {
		s.Assign(d, s.indeterminates(sketch.decisions[i]))
		s.grams = append(s.grams, gramsOf(d, sketch.decisions[i])...)
	}
	for i, c := range m.Constraints {
		rational.Within(c.Name, func() { s.addConstraint(c, sketch.arguments[i]) })
	}
	if m.Objective != nil {
		rational.Within("the objective", func() {
			for _, r := range s.split(s.Goal(m.Objective), "") {
				if s.goal = r; r.monomial != "" {
					rational.Fail("read exactly, it depends on %s", r.monomial.Format(s.Name))
				}
			}
		})
	}
	return s
}

func gramsOf(d certificate.Decision, unknowns []unknown) []gram {
	if d.Kind != certificate.SOS {
		return nil
	}
	count, order := d.Grams()
	grams, size := make([]gram, count), len(unknowns)/count
	for k := range grams {
		grams[k] = gram{order, unknowns[k*size : (k+1)*size]}
	}
	return grams
}

// indeterminates numbers the unknowns after the model's variables.
func (s *system) indeterminates(unknowns []unknown) []rational.Poly {
	polys := make([]rational.Poly, len(unknowns))
	for k, u := range unknowns {
		if u != fixed {
			polys[k] = rational.Power(s.Variables()+rational.Var(u), 1).Poly()
			s.size = max(s.size, int(u)+1)
		}
	}
	return polys
}

func (s *system) addConstraint(c certificate.Constraint, arg argument) {
	claims, domain := s.Expand(c, arg.centre)
	if len(claims) != len(arg.identities) {
		rational.Fail("it makes %d claims, and the program has %d identities", len(claims), len(arg.identities))
	}
	for k, claim := range claims {
		// rest becomes the certificate less the claim.
		rest := s.Map(claim.Matrix, func(p rational.Poly) rational.Poly { return s.Sub(nil, p) })
		for _, q := range arg.identities[k].squares {
			s.AddSquares(rest, domain, q.shape, s.indeterminates(q.unknowns))
			s.grams = append(s.grams, gram{len(q.shape.Basis), q.unknowns})
		}
		for _, m := range arg.identities[k].multiples {
			s.AddMultiple(rest, domain, m.shape, s.indeterminates(m.unknowns))
		}
		for i := range rest.Rows {
			for j := range i + 1 {
				s.rows = append(s.rows, s.split(rest.At(i, j), c.Name)...)
			}
		}
	}
}

// split returns the coefficient of each monomial of p in the model's variables.
func (s *system) split(p rational.Poly, constraint string) []row {
	byMonomial := map[rational.Monomial]*row{}
	for m, c := range p {
		z, rest := m.Split(s.Variables())
		r := byMonomial[z]
		if r == nil {
			r = &row{constraint: constraint, monomial: z}
			byMonomial[z] = r
		}
		if rest.Degree() > 1 {
			rational.Fail("read exactly, it is not affine in the decisions")
		}
		if rest == "" {
			r.constant = c
		}
		for v := range rest.Factors() {
			r.terms = append(r.terms, term{unknown(v - s.Variables()), c})
		}
	}
	rows := make([]row, 0, len(byMonomial))
	for _, z := range slices.SortedFunc(maps.Keys(byMonomial), rational.Compare) {
		r := byMonomial[z]
		slices.SortFunc(r.terms, byUnknown)
		rows = append(rows, *r)
	}
	return rows
}

// at returns the value of r at x.
func (r row) at(a *rational.Arith, x []*big.Rat) *big.Rat {
	sum := cmp.Or(r.constant, zero)
	for _, t := range r.terms {
		if x[t.unknown].Sign() != 0 {
			sum = a.Plus(sum, a.Times(t.coef, x[t.unknown]))
		}
	}
	return sum
}

var zero = new(big.Rat)

func value(x []*big.Rat, u unknown) *big.Rat {
	if u == fixed {
		return zero
	}
	return x[u]
}

// inCone reports whether every Gram matrix passes the test at x.
func (s *system) inCone(x []*big.Rat, test func([][]*big.Rat) bool) bool {
	for _, g := range s.grams {
		lower := make([][]*big.Rat, g.order)
		for i := range lower {
			for j := range i + 1 {
				lower[i] = append(lower[i], value(x, g.at(i, j)))
			}
		}
		if !test(lower) {
			return false
		}
	}
	return true
}

// unmet explains a row that contradicts the others.
func (s *system) unmet(r row) error {
	return fmt.Errorf("%s: with every number read exactly, the coefficient of %s cannot be matched; "+
		"the numerical solution rests on a cancellation that only rounding gives, or on an equality that holds only nearly",
		r.constraint, r.monomial.Format(s.Name))
}
