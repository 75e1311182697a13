package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// A ray must rule out every point up to this size, in scaled units.
const reach = 1e6

// Contradiction returns a row that no point can meet on its own, or -1: one with
// a right-hand side of a sign that its squares cannot give.
func (c *Checker) Contradiction(p *solverio.Problem) int {
	for _, r := range c.scaler.Known {
		columns, values := p.At.Column(int(r))
		possible := p.B[r] == 0
		for k := 0; k < len(values) && !possible; k++ {
			possible = values[k] != 0 && (int(columns[k]) < p.Cone.Free || (values[k] > 0) == (p.B[r] > 0) || !c.isDiagonal(int(columns[k])))
		}
		if !possible {
			return int(r)
		}
	}
	return -1
}

// Infeasible reports whether y shows that p has no solution.
func (c *Checker) Infeasible(p *solverio.Problem, y []float64) bool {
	if len(y) != len(p.B) {
		return false
	}
	p.At.MulVec(c.slack, y)
	floats.Scale(-1, c.slack)
	worst, _ := c.outside(c.slack, nil)
	gain := floats.Dot(p.B, y)
	return gain > 0 && worst*reach*floats.Norm(p.B, math.Inf(1)) <= gain
}

// Refutes reports whether y, less its specks, is an exact certificate of
// infeasibility for data that each differ from p's by a share of 1e-8 at most.
// Unlike Infeasible, this does not depend on the scale.
func (c *Checker) Refutes(p *solverio.Problem, y []float64) bool {
	const share = 1e-8
	terms, top := make([]float64, len(p.C)), floats.Norm(y, math.Inf(1))
	for _, speck := range []float64{1e-12, 1e-9, 1e-6} {
		clear(terms)
		clear(c.slack)
		gain := 0.0
		for r, weight := range y {
			if math.Abs(weight) <= speck*top {
				continue
			}
			gain += p.B[r]*weight - share*math.Abs(p.B[r]*weight)
			columns, values := p.At.Column(r)
			for k, column := range columns {
				c.slack[column] -= values[k] * weight
				terms[column] += math.Abs(values[k] * weight)
			}
		}
		if !(gain > 0) || !c.divide(c.slack, terms) {
			continue
		}
		if worst, _ := c.outside(c.slack, nil); worst <= share {
			return true
		}
	}
	return false
}

// divide scales the linear form z so that terms becomes 1 in each leading column.
// It reports false if a matrix has an entry beside a diagonal with no terms.
func (c *Checker) divide(z, terms []float64) (ok bool) {
	ok = true
	by := func(column int, size float64) {
		if z[column] != 0 {
			z[column], ok = z[column]/size, ok && size > 0
		}
	}
	first := c.plan.Cone.Free + c.plan.Cone.Nonneg
	for k := range first {
		by(k, terms[k])
	}
	c.eachBlock(terms, func(n int, packed []float64) {
		for b := range n {
			for a := range b + 1 {
				by(first+plan.Packed(a, b), math.Sqrt(packed[plan.Packed(a, a)]*packed[plan.Packed(b, b)]))
			}
		}
		first += len(packed)
	})
	return ok
}

// Unbounded reports whether x is a ray along which p's objective falls.
func (c *Checker) Unbounded(p *solverio.Problem, x []float64) bool {
	if len(x) != len(p.C) {
		return false
	}
	ray, rows := c.points[0].X, c.points[0].rows
	copy(ray, x)
	c.enter(ray)
	p.At.MulTransVec(rows, ray)
	gain := -floats.Dot(p.C, ray)
	return gain > 0 && floats.Norm(rows, math.Inf(1))*reach*floats.Norm(p.C, math.Inf(1)) <= gain
}

// Conflict returns the constraints that the certificate of infeasibility y rests
// on, in order.
func (c *Checker) Conflict(y []float64) (constraints []int) {
	least := 1e-6 * floats.Norm(y, math.Inf(1))
	for r, value := range y {
		if math.Abs(value) > least {
			constraints = append(constraints, c.plan.Identities[c.scaler.Identity[r]].Constraint)
		}
	}
	return slices.Compact(constraints)
}
