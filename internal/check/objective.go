package check

import (
	"math"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/solverio"
)

// BackOff worsens each bound γ in f − γ ≥ 0 by as much as the residual and the
// rounding of the data can amount to, so that it is on the safe side. Where the
// domain is not bounded a monomial counts as its size at the first widths or
// its moment in y, whichever is larger.
// noise(r) bounds the error in row r's right-hand side. BackOff returns the loss
// of objective that rounding caused.
func (c *Checker) BackOff(p *solverio.Problem, pt *Point, y []float64, noise func(row int) float64) (rounding float64) {
	c.setRows(p, pt)
	for _, bound := range c.scaler.Bounds {
		k := int(c.scaler.Identity[bound.Row])
		id := &c.plan.Identities[k]
		if !c.lifts(bound) {
			continue
		}
		box, bounded := c.first, c.scaler.Bounded(k)
		var fromResidual, fromRounding float64
		for r := id.First; r < id.End; r++ {
			// Rounding is relative to each term, so it matters at the minimisers alone.
			rounded := min(math.Abs(pt.rows[r]), 8*epsilon*c.terms[r])
			size := box[r] / box[bound.Row]
			if !bounded {
				size = max(size, math.Abs(y[r]/y[bound.Row]))
			}
			fromResidual += size * (math.Abs(pt.rows[r]) - rounded)
			fromRounding += math.Abs(y[r]/y[bound.Row]) * (noise(r) + epsilon*c.terms[r] + rounded)
		}
		lift := fromResidual + fromRounding
		columns, values := p.At.Column(bound.Row)
		var a float64
		square := -1
		for i, column := range columns {
			if int(column) == bound.Column {
				a = values[i]
			} else if c.owned[column] && values[i] < 0 && c.isDiagonal(int(column)) {
				square = i
			}
		}
		cost := p.C[bound.Column] / a
		if !(cost > 0) || lift-lift != 0 {
			continue
		}
		pt.X[bound.Column] += lift / a
		if square >= 0 {
			// The constant square grows alike, so that the identity still holds.
			pt.X[columns[square]] -= lift / values[square]
		}
		rounding += cost * fromRounding
	}
	return rounding
}

// lifts reports whether bound is the constant term of a scalar inequality.
func (c *Checker) lifts(bound scale.Bound) bool {
	id := &c.plan.Identities[c.scaler.Identity[bound.Row]]
	return !id.Equality && id.Rows == 1 && c.degree[bound.Row] == 0
}

func (c *Checker) isDiagonal(column int) bool {
	if column -= c.plan.Cone.Free + c.plan.Cone.Nonneg; column < 0 {
		return true
	}
	for _, n := range c.plan.Cone.PSD {
		if column < plan.Triangle(n) {
			a, b := plan.Unpack(column)
			return a == b
		}
		column -= plan.Triangle(n)
	}
	return false
}

// Gap estimates how far the objective at pt may lie from the optimum, on either
// side, given the dual solution y/factor. It is +Inf if that is no dual solution.
// It also returns the size of the terms that the dual objective adds up.
func (c *Checker) Gap(p *solverio.Problem, pt *Point, y []float64, factor float64) (gap, terms float64) {
	p.At.MulVec(c.slack, y)
	primal, size := 0.0, 0.0
	for k, cost := range p.C {
		c.slack[k] = cost - c.slack[k]/factor
		primal, size = primal+cost*pt.X[k], max(size, math.Abs(cost), math.Abs(c.slack[k]))
	}
	worst, moved := c.outside(c.slack, pt.X)
	if !(worst <= 1e-6*size) {
		return math.Inf(1), 0
	}
	dual := 0.0
	for r, b := range p.B {
		dual, terms = dual+b*y[r]/factor, terms+math.Abs(b*y[r]/factor)
		moved += math.Abs(pt.rows[r] * y[r] / factor)
	}
	return math.Abs(primal-dual) + moved, terms
}

// outside returns how far the linear form z is from the dual cone, and by how
// much that can move its value at x, which may be nil.
func (c *Checker) outside(z, x []float64) (worst, moved float64) {
	weigh := func(column int, d float64) {
		if worst = max(worst, d); x != nil && d != 0 {
			moved += d * math.Abs(x[column])
		}
	}
	first := c.plan.Cone.Free + c.plan.Cone.Nonneg
	for k, value := range z[:first] {
		if k < c.plan.Cone.Free {
			value = -math.Abs(value)
		}
		weigh(k, max(-value, 0))
	}
	c.eachBlock(z, func(n int, packed []float64) {
		d := c.deficit(n, packed, 0.5)
		for a := range n {
			weigh(first+plan.Packed(a, a), d)
		}
		first += len(packed)
	})
	return worst, moved
}
