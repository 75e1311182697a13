package expand

import (
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// This file takes Chebyshev polynomials back to plain powers, exactly.

// A share is a coefficient of a place in a basis.
type share struct {
	place int
	coef  *big.Rat
}

// inPowers returns each element of the basis z, on the given axes, as a combination of z's monomials, in x
// or, if centred, in x − centre. It fails unless z holds them all.
func (e *Expander) inPowers(z monomial.Basis, axes []plan.Axis, centred bool) [][]share {
	// The algebra of an Expander with no axes is that of plain powers.
	plain := *e
	plain.axes = nil
	series, places := make(map[rational.Var]func(int) Poly), make(map[rational.Monomial]int)
	for _, given := range axes {
		v, a := e.variable(given.Var), axis{e.decimal(given.Centre), e.decimal(given.Width)}
		if centred {
			a.centre = new(big.Rat)
		}
		series[v] = plain.chebyshevAt(a, term(one, rational.Power(v, 1)))
	}
	monomials := e.monomials(z)
	for k, m := range monomials {
		places[m] = k
	}
	combinations := make([][]share, len(monomials))
	for k, m := range monomials {
		p := term(one, "")
		for v, exp := range m.Factors() {
			if factor := term(one, rational.Power(v, exp)); series[v] == nil {
				p = plain.mul(p, factor)
			} else {
				p = plain.mul(p, series[v](exp))
			}
		}
		for power, list := range p {
			place, ok := places[power]
			if !ok {
				rational.Fail("a basis lacks some powers of its Chebyshev polynomials")
			}
			combinations[k] = append(combinations[k], share{place, list[0].coef})
		}
	}
	return combinations
}

// coefficientsInSeries returns each coefficient of a free Chebyshev field in plain powers, as a
// combination of the field's unknowns. Go code has built its expressions on those coefficients.
func (e *Expander) coefficientsInSeries() map[int32][]entry {
	if e.plainCoefficients != nil {
		return e.plainCoefficients
	}
	e.plainCoefficients = make(map[int32][]entry)
	for _, f := range e.plan.Fields {
		if piece := f.Pieces[0]; f.Chebyshev && !f.SOS {
			for k, combination := range e.inPowers(piece.Basis, e.plan.Axes, false) {
				for _, first := range piece.Starts(f.Shape) {
					for _, s := range combination {
						d := int32(first + s.place)
						e.plainCoefficients[d] = append(e.plainCoefficients[d], entry{int32(first + k), s.coef})
					}
				}
			}
		}
	}
	return e.plainCoefficients
}

// InPowers returns p, a plan with the Expander's axes, as one in plain powers about the axes'
// centres, and the given decisions as those of that. They are the user's or all, and nil is zero.
// The new plan serves to describe a solution, and not to be solved.
func (e *Expander) InPowers(p *plan.Plan, decisions []*big.Rat) (*plan.Plan, []*big.Rat) {
	if len(p.Axes) == 0 {
		return p, decisions
	}
	q, converted := p.WithoutAxes(), slices.Clone(decisions)
	// add adds coef·from to the decision to.
	add := func(to []*big.Rat, d int, coef, from *big.Rat) {
		if from == nil || from.Sign() == 0 {
			return
		}
		if product := e.Times(coef, from); to[d] == nil {
			to[d] = product
		} else {
			to[d] = e.Plus(to[d], product)
		}
	}
	linear := func(first int, combinations [][]share) {
		clear(converted[first-1:][:len(combinations)])
		for k, combination := range combinations {
			for _, s := range combination {
				add(converted, first-1+s.place, s.coef, decisions[first-1+k])
			}
		}
	}
	// A Gram matrix has the same basis for each of its rows of the identity, and becomes CᵀQC.
	gram := func(first, rows int, combinations [][]share) {
		size := len(combinations)
		n, half := rows*size, make([]*big.Rat, rows*size*rows*size)
		clear(converted[first-1:][:layout.Triangle(n)])
		for a := range n {
			for b := range n {
				for _, s := range combinations[b%size] {
					add(half, a*n+b-b%size+s.place, s.coef, decisions[first-1+layout.Packed(a, b)])
				}
			}
		}
		for a := range n {
			for _, s := range combinations[a%size] {
				for i, j := a-a%size+s.place, 0; j <= i; j++ {
					add(converted, first-1+layout.Packed(i, j), s.coef, half[a*n+j])
				}
			}
		}
	}
	for _, f := range p.Fields {
		for k := 0; k < len(f.Pieces) && f.Chebyshev; k++ {
			piece := &f.Pieces[k]
			combinations := e.inPowers(piece.Basis, e.plan.Axes, false)
			for _, first := range piece.Starts(f.Shape) {
				switch piece.Kind {
				case plan.Linear:
					linear(first, combinations)
				case plan.Gram:
					gram(first, f.Rows, combinations)
				default:
					gram(first, 1, combinations)
				}
			}
		}
	}
	for k := 0; k < len(p.Identities) && len(decisions) > p.UserDecisions; k++ {
		for _, m := range p.Identities[k].Multipliers {
			linear(m.First, e.inPowers(m.Basis, p.AxesOf(k), true))
		}
		for _, s := range p.Identities[k].Squares {
			if len(s.Rows)%s.Basis.Len() != 0 {
				rational.Fail("the rows of a matrix have different bases")
			}
			gram(p.Blocks[s.Block].First, len(s.Rows)/s.Basis.Len(), e.inPowers(s.Basis, p.AxesOf(k), true))
		}
	}
	return q, converted
}
