package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/solverio"
)

// Tolerance is the largest Residual of a solved model.
const Tolerance = 1e-7

// setRows sets the residual of each row at pt, and the size of its terms.
func (c *Checker) setRows(p *solverio.Problem, pt *Point) {
	for r, b := range p.B {
		columns, values := p.At.Column(r)
		sum, size, free := 0.0, 0.0, 0.0
		for k, column := range columns {
			term := values[k] * pt.X[column]
			sum, size = sum+term, size+math.Abs(term)
			if !c.owned[column] {
				free += math.Abs(term)
			}
		}
		pt.rows[r], c.terms[r], c.free[r] = b-sum, size, free
	}
}

// rounding bounds the error in setRows' residual of row r.
func (c *Checker) rounding(p *solverio.Problem, r int) float64 {
	return float64(p.At.ColPtr[r+1]-p.At.ColPtr[r]+2) * epsilon * (c.terms[r] + math.Abs(p.B[r]))
}

// holds reports whether row r's residual may be no more than rounding.
func (c *Checker) holds(p *solverio.Problem, pt *Point, r int) bool {
	return math.Abs(pt.rows[r]) <= 4*c.rounding(p, r)
}

// Sizes returns the logarithm of the size that pt gives each node, where the
// scaler expects 0.
func (c *Checker) Sizes(p *solverio.Problem, pt *Point) []float64 {
	c.setRows(p, pt)
	sizes := make([]float64, len(c.known))
	for r, nodes := range c.scaler.Nodes {
		if n := nodes[0]; n == nodes[1] {
			sizes[n] = max(sizes[n], c.weights[0][r]*max(c.terms[r], math.Abs(p.B[r])))
		}
	}
	for n, size := range sizes {
		sizes[n] = math.Log2(size)
	}
	return sizes
}

// measure sets the errors of pt from its rows.
func (c *Checker) measure(p *solverio.Problem, pt *Point) {
	pt.Residual, pt.Identity, pt.Zoom, pt.Exact = 0, 0, 0, true
	for r := range p.B {
		pt.Exact = pt.Exact && c.holds(p, pt, r)
	}
	for k := range c.plan.Identities {
		c.weigh(p, pt, k, c.weights[0], corner{}, 0)
		c.weigh(p, pt, k, c.weights[1], corner{}, 0)
		c.zoom(p, pt, k)
	}
}

// A corner is the logarithm of the size of a known term of some degree.
type corner struct{ degree, size float64 }

// zoom weighs identity k at each smaller box where the largest known term
// changes degree, and at each larger one if the domain is not bounded. On a
// wide domain the top terms hide all else: x⁴ − 2x² + 0.99 is negative near 1,
// yet within 1e-14 of a square on [−1000, 1000].
func (c *Checker) zoom(p *solverio.Problem, pt *Point, k int) {
	hull, top := c.outline(k, func(r int) float64 { return c.stated(p, r) }), math.Inf(-1)
	for _, q := range hull {
		top = max(top, q.size)
	}
	for i := 1; i < len(hull); i++ {
		t := crossing(hull[i-1], hull[i])
		if near := min(hull[i-1].size, hull[i].size) > top-3; near || t < 0 && c.lifted[k] || t > 0 && c.scaler.Bounded(k) {
			continue
		}
		// The known part keeps its size, so that reference means the same.
		c.weigh(p, pt, k, c.weights[0], corner{hull[i].degree, top - hull[i].size}, t)
	}
}

// stated returns the size of row r's known part or, if it has one and decisions of
// full size outweigh it, of those: a speck beside them marks no scale.
func (c *Checker) stated(p *solverio.Problem, r int) float64 {
	if p.B[r] != 0 && c.weights[0][r]*c.free[r] > 1e-3 {
		return max(math.Abs(p.B[r]), c.free[r])
	}
	return math.Abs(p.B[r])
}

// outline returns the terms of identity k that lead on some box, by degree, where
// size gives that of a scaled row. The next call overwrites them.
func (c *Checker) outline(k int, size func(r int) float64) []corner {
	c.hull = c.hull[:0]
	for r := c.plan.Identities[k].First; r < c.plan.Identities[k].End; r++ {
		if x := size(r) * c.weights[0][r]; x > 0 {
			c.hull = append(c.hull, corner{c.degree[r], math.Log2(x)})
		}
	}
	return upperHull(c.hull)
}

// crossing returns the logarithm of the factor on the widths that makes two terms equal.
func crossing(a, b corner) float64 { return (a.size - b.size) / (b.degree - a.degree) }

// upperHull returns the corners of the least concave function above points,
// which it overwrites.
func upperHull(points []corner) []corner {
	slices.SortFunc(points, func(a, b corner) int { return cmp.Or(cmp.Compare(a.degree, b.degree), cmp.Compare(b.size, a.size)) })
	hull := points[:0]
	for _, q := range points {
		n := len(hull)
		if n > 0 && hull[n-1].degree == q.degree {
			continue
		}
		for ; n > 1 && (hull[n-1].size-hull[n-2].size)*(q.degree-hull[n-2].degree) <= (q.size-hull[n-2].size)*(hull[n-1].degree-hull[n-2].degree); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, q)
	}
	return hull
}

// weigh raises pt.Residual to that of identity k, with a row of degree d
// weighed by weight times 2^(pivot.size + t·(d − pivot.degree)).
func (c *Checker) weigh(p *solverio.Problem, pt *Point, k int, weight []float64, pivot corner, t float64) {
	id, first, end := &c.plan.Identities[k], c.scaler.FirstNode[k], c.scaler.FirstNode[k+1]
	clear(c.known[first:end])
	clear(c.sum[first:end])
	clear(c.largest[first:end])
	for r := id.First; r < id.End; r++ {
		w, nodes := weight[r], c.scaler.Nodes[r][:]
		if t != 0 {
			w *= math.Exp2(pivot.size + t*(c.degree[r]-pivot.degree))
		}
		if nodes[0] == nodes[1] {
			nodes = nodes[:1]
		}
		residual := math.Abs(pt.rows[r]) + epsilon*c.terms[r] // rounding may hide that much
		known := math.Abs(p.B[r])
		if t != 0 {
			// Decisions may outgrow the known part here, and their rounding with them.
			residual, known = max(math.Abs(pt.rows[r])-16*epsilon*c.terms[r], 0), c.stated(p, r)
		}
		for _, n := range nodes {
			if residual != 0 && !pt.covered[r] {
				c.sum[n] += w * residual
			}
			c.known[n], c.largest[n] = max(c.known[n], w*known), max(c.largest[n], w*c.terms[r])
		}
	}
	for n := first; n < end; n++ {
		if c.sum[n] == 0 || t != 0 && c.known[n] == 0 {
			continue
		}
		relative := c.sum[n] / reference(c.known[n], c.largest[n])
		if math.IsNaN(relative) {
			relative = math.Inf(1)
		}
		if relative > pt.Residual {
			pt.Residual, pt.Identity, pt.Zoom = relative, k, t
		}
	}
}

// reference returns the size that a residual is measured against, from the
// largest known term and the largest term in the decisions, in units where the
// model's data say that 1 is to be expected.
//
// Decisions that grow without end can make any residual look small beside them,
// so they count for little past 1. A small known part is often a margin that the
// proof depends on, so the residual must stay a thousand times below it.
func reference(known, terms float64) float64 {
	decisions := min(max(terms*1e-3, 1), 100)
	if known == 0 {
		return decisions
	}
	return max(known, min(decisions, terms, known*1e-3/Tolerance))
}
