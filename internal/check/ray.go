package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
