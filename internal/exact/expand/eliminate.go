package expand

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// An elimination solves some equalities of a domain for some variables, by Gauss–Jordan steps.
// Each variable less its image is a combination of the equalities with rational weights. So on
// the domain, to put the images in the variables' places changes no value.
type elimination struct {
	*Expander
	// rows holds what has become of each equality, and weights what it is made of.
	rows    []Poly
	weights []map[int]*big.Rat
	pivots  []plan.Pivot
}

func (e *Expander) newElimination(equalities []Poly, pivots []plan.Pivot) *elimination {
	el := &elimination{Expander: e, rows: slices.Clone(equalities)}
	for k := range equalities {
		el.weights = append(el.weights, map[int]*big.Rat{k: one})
	}
	for _, p := range pivots {
		el.step(p)
	}
	return el
}

// coefficient returns that of v itself in p, or zero.
func (e *Expander) coefficient(p Poly, v monomial.Var) *big.Rat {
	if list := p[rational.Power(e.variable(v), 1)]; list != nil {
		return list[0].coef
	}
	return new(big.Rat)
}

// step solves one equality for its variable, and removes that from the others.
func (el *elimination) step(p plan.Pivot) {
	lead := el.coefficient(el.rows[p.Equality], p.Var)
	if lead.Sign() == 0 {
		rational.Fail("read exactly, an equality of the domain does not hold %s", p.Var)
	}
	row, weights := el.rows[p.Equality], maps.Clone(el.weights[p.Equality])
	for k := range el.rows {
		// The pivot's own row is left with the coefficient 1, and the others with 0.
		change := new(big.Rat).Neg(el.coefficient(el.rows[k], p.Var))
		if k == p.Equality {
			change.Add(change, one)
		}
		if change.Quo(change, lead); change.Sign() == 0 {
			continue
		}
		el.rows[k] = el.combine(one, el.rows[k], change, row)
		for j, weight := range weights {
			sum := el.Times(change, weight)
			if old := el.weights[k][j]; old != nil {
				sum = el.Plus(sum, old)
			}
			el.weights[k][j] = sum
		}
	}
	el.pivots = append(el.pivots, p)
}

func (el *elimination) image(p plan.Pivot) Poly {
	return el.combine(one, term(one, rational.Power(el.variable(p.Var), 1)), minusOne, el.rows[p.Equality])
}

func (el *elimination) images() map[rational.Var]Poly {
	images := make(map[rational.Var]Poly, len(el.pivots))
	for _, p := range el.pivots {
		images[el.variable(p.Var)] = el.image(p)
	}
	return images
}

// ChoosePivots solves the linear equalities of relation k for as many variables as it can, and
// returns their images. It prefers a large coefficient, times the variable's preference. That is
// 0 for a parameter, which may enter such an equality only in its constant term.
func (e *Expander) ChoosePivots(k int, preference func(monomial.Var) float64) (pivots []plan.Pivot, images Matrix) {
	var el *elimination
	guard("the domain", func() { el = e.newElimination(e.domain(&e.plan.Source.Relations[k]).Equalities, nil) })
	linear := make([]bool, len(el.rows))
	for i, h := range el.rows {
		linear[i] = true
		for m := range h {
			for v := range m.Factors() {
				linear[i] = linear[i] && (m.Degree() == 1 || preference(e.variables[v]) == 0)
			}
		}
	}
	for i := range el.rows {
		best, largest := plan.Pivot{Equality: i}, 0.0
		for _, v := range e.Variables(el.rows[i]) {
			if size := math.Abs(ball.Rat(e.coefficient(el.rows[i], v)).Mid) * preference(v); size >= largest {
				best.Var, largest = v, size
			}
		}
		if linear[i] && largest > 0 {
			el.step(best)
		}
	}
	for _, p := range el.pivots {
		images.Data = append(images.Data, el.image(p))
	}
	return el.pivots, column(images.Data)
}

// Eliminated returns constraint k with the images of its pivots in their places. Equalities
// that have become zero keep theirs.
func (e *Expander) Eliminated(k int) *Constraint {
	stated, pivots := e.Constraint(k), e.plan.Constraints[k].Pivots
	if len(pivots) == 0 {
		return stated
	}
	if e.eliminated[k] == nil {
		e.eliminated[k] = e.mapConstraint(stated, e.substitution(e.newElimination(stated.Equalities, pivots).images()))
	}
	return e.eliminated[k]
}

// Images returns the value of each pivot of constraint k, in the other variables.
func (e *Expander) Images(k int) (images []Poly) {
	el := e.newElimination(e.Constraint(k).Equalities, e.plan.Constraints[k].Pivots)
	for _, p := range el.pivots {
		images = append(images, el.image(p))
	}
	return images
}

// Complete adds to a point the variables that constraint k has eliminated, and zeros for any that those need.
func (e *Expander) Complete(k int, point Point) {
	images := e.Images(k)
	for _, v := range e.Variables(images...) {
		point[v] += 0
	}
	at := e.At(point)
	for i, p := range e.plan.Constraints[k].Pivots {
		point[p.Var] = at(images[i]).Mid
	}
}

// A Multiple is a polynomial that multiplies an equality of the domain, in one element of an identity.
type Multiple struct {
	Identity, Row, Col, Equality int
	Value                        Poly
}

// EliminatedMultiples returns what the identities of constraint k lack, at the given decisions
// of p, to hold in all the variables: the multiples of the equalities that were solved. They are
// about the constraint's centre.
func (e *Expander) EliminatedMultiples(p *plan.Plan, v plan.Values, k int, decisions []*big.Rat) (multiples []Multiple) {
	con := &p.Constraints[k]
	if len(con.Pivots) == 0 {
		return nil
	}
	stated := e.mapConstraint(e.Constraint(k), e.centring(con, v))
	el := e.newElimination(stated.Equalities, con.Pivots)
	for i, rest := range e.remainders(p, con, stated) {
		for element, r := range rest.Data {
			r = e.resolve(r, func(d int32) *big.Rat { return decisions[d-1] })
			factors := slices.Repeat([]Poly{nil}, len(stated.Equalities))
			for _, pivot := range el.pivots {
				var quotient Poly
				quotient, r = e.divide(r, e.variable(pivot.Var), el.image(pivot))
				for j, weight := range el.weights[pivot.Equality] {
					factors[j] = e.combine(one, factors[j], weight, quotient)
				}
			}
			for j, factor := range factors {
				if len(factor) > 0 {
					multiples = append(multiples, Multiple{con.First + i, element / rest.Cols, element % rest.Cols, j, factor})
				}
			}
		}
	}
	return multiples
}

// divide returns q and r with p = q·(v − image) + r, where neither r nor the image holds v.
func (e *Expander) divide(p Poly, v rational.Var, image Poly) (q, r Poly) {
	var byPower []Poly
	for m, list := range p {
		rest, k := m.Without(v)
		for len(byPower) <= k {
			byPower = append(byPower, Poly{})
		}
		byPower[k][rest] = list
	}
	q = Poly{}
	for k, coefficient := range slices.Backward(byPower) {
		if r = e.combine(one, e.mul(r, image), one, coefficient); k > 0 {
			e.addProduct(q, r, term(one, rational.Power(v, k-1)))
		}
	}
	return e.tidy(q), r
}
