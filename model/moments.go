package model

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// duals returns the dual of each row of c's identity, by element and monomial.
func (c *Certificate) duals() map[[2]int32]float64 {
	p := c.result.point.Plan
	id := &p.Identities[c.identity]
	y := make(map[[2]int32]float64, id.End-id.First)
	for _, place := range id.Vanishing {
		y[[2]int32{0, place}] = 0
	}
	for r := id.First; r < id.End; r++ {
		if dual := c.result.point.Y[r]; !math.IsNaN(dual) {
			y[[2]int32{p.RowEntry[r], p.RowMonomial[r]}] = dual
		}
	}
	return y
}

// Moment applies the constraint's dual to p, which has the constraint's shape:
// the rate at which the objective improves as p is added to the greater side.
// For a bound on a polynomial, that is p's mean over the minimisers. It reports
// false if p has a term whose moment the SDP does not hold.
func (c *Certificate) Moment(p dpvar.Poly) (float64, bool) {
	if c.identity < 0 {
		return math.NaN(), false
	}
	return c.moment(c.duals(), p)
}

func (c *Certificate) moment(y map[[2]int32]float64, p dpvar.Poly) (float64, bool) {
	id := &c.result.point.Plan.Identities[c.identity]
	if rows, cols := p.Dims(); rows != id.Rows || cols != id.Cols {
		return math.NaN(), false
	}
	if len(c.eliminated) > 0 {
		p = p.Subs(c.eliminated, c.images)
	}
	if len(c.vars) > 0 {
		p = p.Subs(c.vars, dpvar.Variables(c.vars...).Add(c.centre))
	}
	p = p.ToChebyshev(c.result.point.Plan.AxesOf(c.identity)...)
	sum := 0.0
	for j := range id.Cols {
		for i := range id.Height(j) {
			for t := range p.Terms(i, j) {
				place, inBasis := id.Basis.Index(p.Basis().At(t.Monomial))
				value, held := y[[2]int32{int32(i*id.Cols + j), int32(place)}]
				if !inBasis || !held {
					return math.NaN(), false
				}
				sum += t.Values[0] * value
			}
		}
	}
	return sum, true
}

// Moments returns the monomials that have a [Certificate.Moment] in a scalar
// constraint, and those moments.
func (c *Certificate) Moments() (monomial.Basis, []float64) {
	if c.identity < 0 {
		return monomial.Basis{}, nil
	}
	z, y := c.result.point.Plan.Identities[c.identity].Basis, c.duals()
	if len(c.eliminated) > 0 && z.Len() > 0 {
		z = monomial.Degrees(slices.Concat(z.Vars(), c.eliminated), 0, z.Degree(z.Len()-1))
	}
	var held []int
	var moments []float64
	for k := range z.Len() {
		if value, ok := c.moment(y, dpvar.Monomials(monomial.List(z.At(k)))); ok {
			held, moments = append(held, k), append(moments, value)
		}
	}
	return z.Select(held), moments
}

// Minimizers returns points of the domain at which a scalar inequality is tight,
// so that a bound is attained there. They come from the moments, when those are
// flat (Henrion and Lasserre, 2005), and each is confirmed in exact arithmetic to lie
// in the domain. There are none if the bound is not attained at a few isolated points.
func (c *Certificate) Minimizers() []map[monomial.Var]float64 {
	p := c.result.point.Plan
	if c.identity < 0 || p.Sense == plan.Feasibility {
		return nil
	}
	con := &p.Constraints[p.Identities[c.identity].Constraint]
	tight := engine.Tightness{Slack: c.centred.Poly(), Objective: c.result.Objective, Gap: c.result.Gap}
	for _, g := range con.Inequalities {
		tight.Inequalities = append(tight.Inequalities, c.polynomial(g))
	}
	for _, h := range con.Equalities {
		tight.Equalities = append(tight.Equalities, c.polynomial(h))
	}
	points := c.result.point.Minimizers(c.identity, tight)
	for _, point := range points {
		withAngles(p, point)
	}
	return points
}
