package check

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/solverio"
)

// Ends raises pt.Residual to that of each identity relative to its own terms, on
// the boxes where they change degree: the smaller ones if it vanishes at the
// origin, and the larger ones if no domain bounds it. A Lyapunov condition has
// little or no known part, so nothing else would show a fault in its lowest or
// highest terms. Noise counts as such a fault. pt must be the last of Feasible.
func (c *Checker) Ends(p *solverio.Problem, pt *Point) {
	c.setRows(p, pt)
	// An optimum lies on the edge of the cone, which leaves no room to absorb errors.
	share := 1.0
	if slices.ContainsFunc(p.C, func(cost float64) bool { return cost != 0 }) {
		share = 0.01
	}
	for k := range c.plan.Identities {
		id, weight := &c.plan.Identities[k], c.weights[0]
		inward, outward := c.vanishes(p, k), !c.scaler.Bounded(k)
		if !inward && !outward {
			continue
		}
		hull := c.outline(k, func(r int) float64 { return max(c.terms[r], math.Abs(p.B[r])) })
		for i := 1; i < len(hull); i++ {
			t := crossing(hull[i-1], hull[i])
			if t < 0 && !inward || t > 0 && !outward {
				continue
			}
			sum := 0.0
			for r := id.First; r < id.End; r++ {
				if !c.holds(p, pt, r) {
					sum += math.Exp2(math.Log2(weight[r]*math.Abs(pt.rows[r])) - hull[i].size + t*(c.degree[r]-hull[i].degree))
				}
			}
			if sum *= share; sum > pt.Residual {
				pt.Residual, pt.Identity, pt.Zoom = sum, k, c.evenly(k, t)
			}
		}
	}
}

// vanishes reports whether identity k has no constant term, known or free.
func (c *Checker) vanishes(p *solverio.Problem, k int) bool {
	id := &c.plan.Identities[k]
	for r := id.First; r < id.End; r++ {
		columns, _ := p.At.Column(r)
		if c.degree[r] == 0 && (p.B[r] != 0 || slices.ContainsFunc(columns, func(column int32) bool { return !c.owned[column] })) {
			return false
		}
	}
	return true
}

// Farthest returns the identity, of those that no domain bounds, whose highest
// known terms take the lead farthest out, and the zoom that leads there. That is
// nil if they lead near the present widths.
func (c *Checker) Farthest(p *solverio.Problem) (identity int, zoom []float64) {
	c.setWeights()
	farthest := 2.0
	for k := range c.plan.Identities {
		hull := c.outline(k, func(r int) float64 { return math.Abs(p.B[r]) })
		if n := len(hull); n > 1 && !c.scaler.Bounded(k) && crossing(hull[n-2], hull[n-1]) > farthest {
			farthest = crossing(hull[n-2], hull[n-1])
			identity, zoom = k, c.evenly(k, farthest)
		}
	}
	return identity, zoom
}
