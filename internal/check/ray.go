package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Evidence is what a ray shows.
type Evidence int

const (
	// None is that of a ray that fails its check.
	None Evidence = iota
	// Scaled rules out every point up to reach times the size of the scaled data.
	// A poor scale can mislead it.
	Scaled
	// Firm is exact for data that each differ from the model's by at most the share
	// slip, so it does not depend on the scale.
	Firm
)

const reach, slip = 1e6, 1e-8

// specks holds the shares of a ray's largest entry below which the others are
// taken for zero, each in its turn.
var specks = [...]float64{1e-12, 1e-9, 1e-6}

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

// Infeasible returns how well y shows that p has no solution.
func (c *Checker) Infeasible(p *solverio.Problem, y []float64) Evidence {
	if len(y) != len(p.B) {
		return None
	}
	if c.refutes(p, y) {
		return Firm
	}
	p.At.MulVec(c.slack, y)
	floats.Scale(-1, c.slack)
	worst, _ := c.outside(c.slack, nil)
	if gain := floats.Dot(p.B, y); gain > 0 && worst*reach*floats.Norm(p.B, math.Inf(1)) <= gain {
		return Scaled
	}
	return None
}

// refutes reports whether y, less its specks, is a Firm certificate of infeasibility.
func (c *Checker) refutes(p *solverio.Problem, y []float64) bool {
	terms, top := make([]float64, len(p.C)), floats.Norm(y, math.Inf(1))
	for _, speck := range specks {
		clear(terms)
		clear(c.slack)
		gain := 0.0
		for r, weight := range y {
			if math.Abs(weight) <= speck*top {
				continue
			}
			gain += p.B[r]*weight - slip*math.Abs(p.B[r]*weight)
			columns, values := p.At.Column(r)
			for k, column := range columns {
				c.slack[column] -= values[k] * weight
				terms[column] += math.Abs(values[k] * weight)
			}
		}
		if !(gain > 0) || !c.divide(c.slack, terms) {
			continue
		}
		if worst, _ := c.outside(c.slack, nil); worst <= slip {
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

// Unbounded returns how well x shows a ray along which p's objective falls. It is
// never Scaled: an optimum may be any number of times the data, as the leading
// coefficient of a Chebyshev polynomial is.
func (c *Checker) Unbounded(p *solverio.Problem, x []float64) Evidence {
	if len(x) != len(p.C) {
		return None
	}
	ray, rows := c.points[0].X, c.points[0].rows
	copy(ray, x)
	for _, speck := range specks {
		c.drop(ray, speck*floats.Norm(ray, math.Inf(1)))
		p.At.MulTransVec(rows, ray)
		floats.Scale(-1, rows)
		c.absorb(p, ray, rows)
		if c.enter(ray); escapes(p, ray) {
			return Firm
		}
	}
	return None
}

// drop zeroes the entries of x up to the size least, and each row and column of a
// matrix whose diagonal is as small.
func (c *Checker) drop(x []float64, least float64) {
	for k, value := range x {
		if math.Abs(value) <= least {
			x[k] = 0
		}
	}
	c.eachBlock(x, func(n int, packed []float64) {
		for a := range n {
			if packed[plan.Packed(a, a)] <= least {
				for b := range n {
					packed[plan.Packed(a, b)] = 0
				}
			}
		}
	})
}

// escapes reports whether the point x of the cone is a Firm ray.
func escapes(p *solverio.Problem, x []float64) bool {
	for r := range p.B {
		columns, values := p.At.Column(r)
		sum, size := 0.0, 0.0
		for k, column := range columns {
			sum, size = sum+values[k]*x[column], size+math.Abs(values[k]*x[column])
		}
		if !(math.Abs(sum) <= slip*size) {
			return false
		}
	}
	loss := 0.0
	for k, cost := range p.C {
		loss += cost*x[k] + slip*math.Abs(cost*x[k])
	}
	return loss < 0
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
