package engine

import (
	"context"
	"math"
	"math/big"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// expanderOf returns the exact model of a plan at the point's parameters.
func (pt *Point) expanderOf(p *plan.Plan) *expand.Expander {
	return expand.New(rational.NewArith(context.Background(), math.MaxInt64/2), p, pt.Terms)
}

// expander returns it in plain powers.
func (pt *Point) expander() *expand.Expander { return pt.expanderOf(pt.Plan.WithoutAxes()) }

// Series returns field k, which follows the plan's axes.
func (pt *Point) Series(k int) dpvar.Poly {
	return dpvar.FromChebyshev(pt.expanderOf(pt.Plan).Series(k, pt.Decisions), pt.Plan.Axes...)
}

// InPowers returns the user's decisions as the coefficients of plain powers.
func (pt *Point) InPowers() []float64 {
	if len(pt.Plan.Axes) == 0 {
		return pt.Decisions
	}
	_, exact := pt.expanderOf(pt.Plan).InPowers(pt.Plan, fractions(pt.Decisions))
	decisions := make([]float64, len(exact))
	for d, x := range exact {
		if x != nil {
			decisions[d], _ = x.Float64()
		}
	}
	return decisions
}

func fractions(values []float64) []*big.Rat {
	exact := make([]*big.Rat, len(values))
	for k, x := range values {
		exact[k] = new(big.Rat).SetFloat64(x)
	}
	return exact
}

// Restored is what an identity needs to hold in the variables that were eliminated too.
type Restored struct {
	// Weights and Equalities are the domain as stated, parallel to the plan's.
	Weights, Equalities []dpvar.Poly
	Multiples           []Multiple
	// Each of Eliminated equals its element of Images on the domain.
	Eliminated []monomial.Var
	Images     dpvar.Poly
}

// Multiple is a polynomial that multiplies an equality in one element.
type Multiple struct {
	Row, Col, Equality int
	Value              dpvar.Poly
}

// Restore returns that for identity k, whose constraint has pivots.
func (pt *Point) Restore(k int) (r Restored, err error) {
	defer rational.Catch(&err)
	p, decisions := pt.expanderOf(pt.Plan).InPowers(pt.Plan, fractions(pt.Plan.Expand(pt.X, pt.Plan.Decisions)))
	e, v, constraint := pt.expanderOf(p), p.NewValues(), p.Identities[k].Constraint
	p.Combine(v, pt.Terms)
	stated, back := e.Constraint(constraint), make(expand.Point)
	for x, centre := range centreOf(&p.Constraints[constraint], v) {
		back[x] = -centre
	}
	for _, factors := range p.Constraints[constraint].Factors {
		weight := dpvar.Const(1)
		for _, i := range factors {
			weight = weight.Mul(e.Round(stated.Inequalities[i]).Poly())
		}
		r.Weights = append(r.Weights, weight)
	}
	for _, h := range stated.Equalities {
		r.Equalities = append(r.Equalities, e.Round(h).Poly())
	}
	for _, m := range e.EliminatedMultiples(p, v, constraint, decisions) {
		if m.Identity == k {
			r.Multiples = append(r.Multiples, Multiple{m.Row, m.Col, m.Equality, e.Round(e.Shift(back)(m.Value)).Poly()})
		}
	}
	var images []dpvar.Poly
	for i, image := range e.Images(constraint) {
		r.Eliminated, images = append(r.Eliminated, p.Constraints[constraint].Pivots[i].Var), append(images, e.Round(image).Poly())
	}
	r.Images = dpvar.VCat(images...)
	return r, nil
}
