// Package prove finds an exact solution of a model's SDP, and writes it as a
// certificate.
//
// A point inside the cone is rounded to rationals and projected onto the exact
// equations (Peyrl and Parrilo, 2008). If every solution is singular, rounding
// leaves the cone. The kernels are then read off a solution of the greatest rank,
// the matrices are restricted to that face, and the search goes on there, where
// there is an interior (Monniaux and Corbineau, 2011). A wrong guess costs only time:
// a point is returned only if it solves the equations exactly and lies in the cone.
//
// Methods fail as those of package rational do, by a panic that rational.Catch
// turns into an error.
package prove

import (
	"math/big"

	"github.com/sosgen/sosgen/internal/engine/precise"
)

// mostGuesses limits the faces that one search tries, each of which costs a solve.
const mostGuesses = 8

// Round returns an exact solution near x, which lies inside the cone, or nil.
// Coarse rounding goes first, since it makes a shorter certificate.
func (s *System) Round(x []float64) []*big.Rat {
	return s.roundAny(s.fromFloats(x), 24, 52, 104)
}

// roundAny rounds e to each number of bits in turn, until that gives a solution.
func (s *System) roundAny(e *estimate, bits ...int) []*big.Rat {
	for _, n := range bits {
		x := e.round(n)
		if r, ok := s.project(e, x); !ok {
			if s.guesses == 0 {
				s.Reason = s.unmet(r)
			}
			return nil
		}
		if s.inCone(x) {
			return x
		}
	}
	return nil
}

// Search returns an exact solution, or nil. It starts from centre, a solution of the
// greatest rank, or asks o for one if that is nil. With an objective, it aims to come
// within allowance of the optimum on the face that it finds, and settles for less.
func (s *System) Search(o Oracle, centre []float64, allowance float64) []*big.Rat {
	s.guesses = 0
	if centre == nil {
		return s.search(o, o(s, false), allowance)
	}
	return s.search(o, s.fromFloats(centre), allowance)
}

func (s *System) search(o Oracle, centre *estimate, allowance float64) []*big.Rat {
	if centre == nil {
		return nil
	}
	if x := s.roundAny(centre, centre.bits...); x != nil {
		return s.improve(o, centre, x, allowance)
	}
	for f := range s.faces(centre) {
		inner := s.restrict(f)
		if inner == nil {
			continue
		}
		if s.guesses++; s.guesses > mostGuesses {
			break
		}
		if y := inner.search(o, o(inner, false), allowance); y != nil {
			return s.lift(f, inner, y)
		}
	}
	return nil
}

// improve returns an exact solution near the optimum, given one, x, near a point
// inside the cone. It steps from the optimum towards that point, by as little as
// survives rounding.
func (s *System) improve(o Oracle, centre *estimate, x []*big.Rat, allowance float64) []*big.Rat {
	if len(s.goal.terms) == 0 {
		return x
	}
	optimum := o(s, true)
	if optimum == nil {
		return x
	}
	distance := 0.0
	for _, t := range s.goal.terms {
		change, _ := newFloat().Sub(&centre.x[t.unknown], &optimum.x[t.unknown]).Float64()
		distance += float(t.coef) * change
	}
	for share := max(min(allowance/100/max(distance, 0), 1e-3), 1e-60); share < 1; share *= 10 {
		between := make([]big.Float, len(x))
		for u := range between {
			step := newFloat().Sub(&centre.x[u], &optimum.x[u])
			between[u].SetPrec(precise.Bits).Add(&optimum.x[u], step.Mul(step, big.NewFloat(share)))
		}
		s.Spend(len(x), 3*floatCost)
		if y := s.roundAny(s.newEstimate(between, optimum.accuracy), optimum.bits...); y != nil {
			return y
		}
	}
	return x
}
