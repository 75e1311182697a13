package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/moment"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// duals returns the dual of each row of c's identity, by element and monomial.
func (c *Certificate) duals() map[[2]int32]float64 {
	p := c.result.model.plan
	id := &p.Identities[c.identity]
	y := make(map[[2]int32]float64, id.End-id.First)
	for _, place := range id.Vanishing {
		y[[2]int32{0, place}] = 0
	}
	for r := id.First; r < id.End; r++ {
		y[[2]int32{p.RowEntry[r], p.RowMonomial[r]}] = c.result.point.y[r]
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
	id := &c.result.model.plan.Identities[c.identity]
	if rows, cols := p.Dims(); rows != id.Rows || cols != id.Cols {
		return math.NaN(), false
	}
	if len(c.vars) > 0 {
		p = p.Subs(c.vars, dpvar.Variables(c.vars...).Add(c.centre))
	}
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
	z, y := c.result.model.plan.Identities[c.identity].Basis, c.duals()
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
// flat (Henrion and Lasserre, 2005), and each is checked by evaluation. There
// are none if the bound is not attained at a few isolated points.
func (c *Certificate) Minimizers() (points []map[monomial.Var]float64) {
	p := c.result.model.plan
	if c.identity < 0 || p.Sense == plan.Feasibility {
		return nil
	}
	id, widths := &p.Identities[c.identity], c.result.point.widths[c.identity]
	vars := id.Basis.Vars()
	if id.Equality || id.Rows > 1 || len(vars) == 0 {
		return nil
	}
	// All that follows is in variables of size 1.
	y, known, duals := make([]float64, id.Basis.Len()), make([]bool, id.Basis.Len()), c.duals()
	for k := range y {
		y[k], known[k] = duals[[2]int32{0, int32(k)}]
		for _, f := range id.Basis.Factors(k) {
			y[k] /= math.Pow(widths[f.Index], float64(f.Exp))
		}
	}
	for _, u := range c.tight(moment.Minimizers(id.Basis, y, known), vars, widths) {
		point := make(map[monomial.Var]float64, len(vars))
		for i, v := range vars {
			point[v] = u[i] * widths[i]
		}
		for i, v := range c.vars {
			centre, _ := c.centre.At(i, 0).Float()
			point[v] += centre
		}
		points = append(points, point)
	}
	return points
}

// tight polishes the candidates, and returns the distinct ones that lie in the
// domain and at which the certificate vanishes.
func (c *Certificate) tight(candidates [][]float64, vars []monomial.Var, widths []float64) (points [][]float64) {
	if len(candidates) == 0 {
		return nil
	}
	stretched := dpvar.Variables(vars...).MulElem(dpvar.FromMatrix(mat.NewVecDense(len(widths), widths)))
	unit := func(p dpvar.Poly) (dpvar.Poly, float64) {
		p = p.Subs(vars, stretched)
		coefs, _ := p.Coefficients(p.Basis()) // its own basis holds it
		size := max(floats.Norm(coefs, math.Inf(1)), math.SmallestNonzeroFloat64*0x1p52)
		return p.Scale(1 / size), size
	}
	p := c.result.model.plan
	con := &p.Constraints[p.Identities[c.identity].Constraint]
	var domain [2][]dpvar.Poly
	for k, list := range [][]plan.Polynomial{con.Inequalities, con.Equalities} {
		for _, g := range list {
			scaled, _ := unit(c.polynomial(g))
			domain[k] = append(domain[k], scaled)
		}
	}
	slack, size := unit(c.centred.Poly())
	// A true minimiser's slack is what the bound lacks of the minimum.
	allowed := max(1e-9, min(1e-6*max(math.Abs(c.result.Objective), 1)/size, 1e-6), min(10*c.result.Gap/size, 1e-5))
	for _, u := range candidates {
		u, value, violation := moment.Polish(slack, domain[0], domain[1], vars, u)
		near := func(v []float64) bool { return floats.Distance(u, v, math.Inf(1)) < 1e-4 }
		if violation <= 1e-7 && value <= allowed && !slices.ContainsFunc(points, near) {
			points = append(points, u)
		}
	}
	return points
}
