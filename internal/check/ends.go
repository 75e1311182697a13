package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/solverio"
)

// Ends raises pt.Residual to that of each identity relative to its own terms, on
// the boxes where they change degree: the smaller ones if it vanishes at the
// origin, and the larger ones if no domain bounds it. A Lyapunov condition has
// little or no known part, so nothing else would show a fault in its lowest or
// highest terms. The same goes for each axis alone, since one variable may dwarf
// another. Noise counts as a fault. pt must be the last of Feasible.
func (c *Checker) Ends(p *solverio.Problem, pt *Point) {
	c.setRows(p, pt)
	// An optimum lies on the edge of the cone, which leaves no room to absorb errors.
	share := 1.0
	if slices.ContainsFunc(p.C, func(cost float64) bool { return cost != 0 }) {
		share = 0.01
	}
	for k := range c.plan.Identities {
		id, inward := &c.plan.Identities[k], c.vanishes(p, k)
		if !inward && c.scaler.Bounded(k) {
			continue
		}
		all, axes := make([]int, 0, id.End-id.First), make([][]int, len(id.Basis.Vars()))
		for r := id.First; r < id.End; r++ {
			all = append(all, r)
			if factors := c.factors(r); len(factors) == 1 {
				axes[factors[0].Index] = append(axes[factors[0].Index], r)
			}
		}
		if worst, t := c.alongRays(p, pt, all, inward, !c.scaler.Bounded(k)); worst*share > pt.Residual {
			pt.Residual, pt.Identity, pt.Zoom = worst*share, k, c.evenly(k, t)
		}
		constants := slices.DeleteFunc(all, func(r int) bool { return c.degree[r] > 0 })
		for i, rows := range axes {
			if worst, t := c.alongRays(p, pt, append(rows, constants...), inward, !c.scaler.BoundsVariable(k, i)); worst*share > pt.Residual {
				pt.Residual, pt.Identity, pt.Zoom = worst*share, k, c.evenly(k, 0)
				pt.Zoom[i] = t
			}
		}
	}
}

// alongRays returns the largest ratio of the rows' residual to their leading term,
// as the first widths shrink or grow alike, and the logarithm of the factor on them there.
func (c *Checker) alongRays(p *solverio.Problem, pt *Point, rows []int, inward, outward bool) (worst, at float64) {
	weight := c.first
	c.hull = c.hull[:0]
	for _, r := range rows {
		if size := weight[r] * max(c.terms[r], math.Abs(p.B[r])); size > 0 {
			c.hull = append(c.hull, corner{c.degree[r], math.Log2(size)})
		}
	}
	hull := upperHull(c.hull)
	for i, q := range hull {
		t := 0.0
		if i > 0 {
			t = crossing(hull[i-1], q)
		} else {
			q = slices.MaxFunc(hull, func(a, b corner) int { return cmp.Compare(a.size, b.size) })
		}
		if t <= 0 && !inward || t > 0 && !outward {
			continue
		}
		sum := 0.0
		for _, r := range rows {
			if !c.holds(p, pt, r) {
				sum += math.Exp2(math.Log2(weight[r]*math.Abs(pt.rows[r])) - q.size + t*(c.degree[r]-q.degree))
			}
		}
		if sum > worst {
			worst, at = sum, t
		}
	}
	return worst, at
}

// vanishes reports whether identity k has no constant term, known or free.
func (c *Checker) vanishes(p *solverio.Problem, k int) bool {
	id := &c.plan.Identities[k]
	for r := id.First; r < id.End; r++ {
		columns, _ := p.At.Column(r)
		if c.degree[r] == 0 && (p.B[r] != 0 || len(columns) > 0 && int(columns[0]) < p.Cone.Free) {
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
