package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine/moment"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Tightness is what tells where a solved inequality is tight.
type Tightness struct {
	// Slack is its greater side less its lesser. It and the domain are about its centre.
	Slack                    dpvar.Poly
	Inequalities, Equalities []dpvar.Poly
	Objective, Gap           float64
}

// Minimizers returns points of the domain at which identity k is tight.
func (pt *Point) Minimizers(k int, t Tightness) (points []expand.Point) {
	p, widths := pt.Plan, pt.Widths(k)
	id := &p.Identities[k]
	vars := id.Basis.Vars()
	if id.Equality || id.Rows > 1 || len(vars) == 0 && len(p.Constraints[id.Constraint].Pivots) == 0 {
		return nil
	}
	if len(vars) == 0 {
		// The equalities leave one point.
		points, _ = pt.confirm(k, []expand.Point{{}})
		return points
	}
	atoms := atomsOf(p, k, pt.Y, widths)
	// The search is in variables and polynomials of size 1.
	stretched := dpvar.Variables(vars...).MulElem(dpvar.FromMatrix(mat.NewVecDense(len(widths), widths)))
	for _, a := range p.AxesOf(k) {
		if i := slices.Index(vars, a.Var); i >= 0 {
			stretched = stretched.Set(i, 0, stretched.At(i, 0).Add(dpvar.Const(a.Centre)))
		}
	}
	unit := func(p dpvar.Poly) (dpvar.Poly, float64) {
		p = p.Subs(vars, stretched)
		coefs, _ := p.Coefficients(p.Basis()) // its own basis holds it
		size := max(floats.Norm(coefs, math.Inf(1)), math.SmallestNonzeroFloat64*0x1p52)
		return p.Scale(1 / size), size
	}
	for _, list := range [][]dpvar.Poly{t.Inequalities, t.Equalities} {
		for i := range list {
			list[i], _ = unit(list[i])
		}
	}
	slack, size := unit(t.Slack)
	// A true minimiser's slack is what the bound lacks of the minimum.
	allowed := max(slackFloor, min(sharp*max(math.Abs(t.Objective), 1)/size, sharp), min(10*t.Gap/size, 10*sharp))
	values := p.NewValues()
	p.Combine(values, pt.Terms)
	search := moment.Search{
		F: slack, Inequalities: t.Inequalities, Equalities: t.Equalities, Vars: vars, Allowed: allowed, Violation: backwardError, Same: sameAtom,
	}
	found := search.From(atoms, atomReach)
	if len(found) == 0 {
		moments, known := momentsOf(p, k, pt.Y, widths)
		found = search.Isolated(moment.Samples(id.Basis, moments, known))
	}
	for _, u := range found {
		point := originOf(p, k, values)
		for i, v := range vars {
			point[v] += u[i] * widths[i]
		}
		points = append(points, point)
	}
	if p.Source == nil {
		return points
	}
	confirmed, _ := pt.confirm(k, points)
	return confirmed
}

// confirm returns those of the points that are confirmed to lie in the domain of identity k.
func (pt *Point) confirm(k int, points []expand.Point) (confirmed []expand.Point, err error) {
	defer rational.Catch(&err)
	e := pt.expander()
	claim := newClaim(e, pt.Plan, k, pt.InPowers(), pt.Widths(k))
	for _, point := range points {
		if inside, _ := claim.Confirm(point); inside != nil {
			for v := range point {
				if x, ok := inside[v]; ok {
					point[v] = x
				}
			}
			e.Complete(pt.Plan.Identities[k].Constraint, point)
			confirmed = append(confirmed, point)
		}
	}
	return confirmed, nil
}
