package prove

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/engine/precise"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// System is an SDP with rational data: every row is zero and every matrix
// semidefinite. Its unknowns are the free numbers, and then each matrix's packed
// triangle. A nonnegative number is a matrix of order 1.
type System struct {
	*searcher
	free   int
	orders []int
	rows   []row
	goal   row
	// doubt bounds what the rounding of irrational numbers adds to goal, at the sizes of the unknowns.
	doubt row
	// unit is the size that the scaling expects of each unknown, a power of two.
	unit []float64
	// optimum is set once the precise solver has minimised goal.
	optimum *precise.Result
}

// A searcher is what a System shares with its faces.
type searcher struct {
	*rational.Arith
	// Reason says why no solution has been found.
	Reason error
	// describe names the coefficient that a row matches.
	describe func(row int) (constraint, monomial string)
	// guesses counts the faces tried with the present Oracle.
	guesses int
}

// An unknown is a place in a point.
type unknown int32

// A row is an affine function of the unknowns.
type row struct {
	terms    []term
	constant *big.Rat
	// number is its place in the System.
	number int
}

type term struct {
	unknown unknown
	coef    *big.Rat
}

var errBoundary = errors.New("no rational point was found near the numerical one, which may lie on the edge of the cone, or just outside it; " +
	"leave a small margin in the constraints, raise deg, or remove terms that are forced to zero")

// NewSystem returns the exact form of p's SDP at e's parameters, where column k is
// expected to have the size 2^exponents[k]. It fails if a number is irrational, unless rounded is
// set. A solution then shows nothing until the certificate's checker has accepted it.
func NewSystem(e *expand.Expander, p *plan.Plan, v plan.Values, exponents []int16, rounded bool) *System {
	exact := e.System(p, v)
	s := &System{searcher: &searcher{Arith: e.Arith, Reason: errBoundary}, free: p.Cone.Free}
	s.describe = func(r int) (constraint, monomial string) {
		return p.Constraints[p.Identities[exact.Rows[r].Identity].Constraint].Name, e.Name(&exact.Rows[r])
	}
	for range p.Cone.Nonneg {
		s.orders = append(s.orders, 1)
	}
	s.orders = append(s.orders, p.Cone.PSD...)
	for _, exp := range exponents {
		s.unit = append(s.unit, math.Ldexp(1, int(exp)))
	}
	convert := func(from expand.Row, number int) row {
		r := row{constant: zero, number: number, terms: make([]term, 0, len(from.Terms))}
		for _, t := range from.Terms {
			if rounded && t.Symbols != "" {
				continue
			}
			if e.MustBeRational(t.Symbols); t.Column == plan.Constant {
				r.constant = t.Coef
			} else {
				r.terms = append(r.terms, term{unknown(t.Column), t.Coef})
			}
		}
		return r
	}
	for number, r := range exact.Rows {
		s.rows = append(s.rows, convert(r, number))
	}
	s.goal, s.doubt.constant = convert(exact.Objective, 0), zero
	for _, t := range exact.Objective.Terms {
		if size := e.Uncertainty(t.Coef, t.Symbols); t.Symbols != "" && t.Column == plan.Constant {
			s.doubt.constant = e.Plus(s.doubt.constant, size)
		} else if t.Symbols != "" {
			s.doubt.terms = append(s.doubt.terms, term{unknown(t.Column), size})
		}
	}
	return s
}

// A gram is a symmetric matrix of consecutive unknowns.
type gram struct{ order, first int }

func (g gram) at(i, j int) int { return g.first + layout.Packed(i, j) }

func (s *System) grams() []gram {
	grams, first := make([]gram, len(s.orders)), s.free
	for k, n := range s.orders {
		grams[k], first = gram{n, first}, first+layout.Triangle(n)
	}
	return grams
}

var zero = new(big.Rat)

// at returns the value of r at x.
func (r row) at(a *rational.Arith, x []*big.Rat) *big.Rat {
	sum := r.constant
	for _, t := range r.terms {
		if x[t.unknown].Sign() != 0 {
			sum = a.Plus(sum, a.Times(t.coef, x[t.unknown]))
		}
	}
	return sum
}

// Objective returns what the SDP minimises, at x, or a bound above it if that is irrational.
func (s *System) Objective(x []*big.Rat) *big.Rat {
	sum := s.Plus(s.goal.at(s.Arith, x), s.doubt.constant)
	for _, t := range s.doubt.terms {
		sum = s.Plus(sum, s.Times(t.coef, new(big.Rat).Abs(x[t.unknown])))
	}
	return sum
}

// inCone reports whether every matrix is definite at x, but for rows of zeros.
func (s *System) inCone(x []*big.Rat) bool {
	for _, g := range s.grams() {
		lower := make([][]*big.Rat, g.order)
		for i := range lower {
			lower[i] = x[g.at(0, i) : g.at(i, i)+1]
		}
		if !s.IsDefinite(lower) {
			return false
		}
	}
	return true
}

// unmet explains a row that contradicts the others.
func (s *System) unmet(r row) error {
	constraint, monomial := s.describe(r.number)
	return fmt.Errorf("%s: with every number read exactly, the coefficient of %s cannot be matched; "+
		"the numerical solution rests on a cancellation that only rounding gives, or on an equality that holds only nearly", constraint, monomial)
}
