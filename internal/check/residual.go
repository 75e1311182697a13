package check

import (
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
			sizes[n] = max(sizes[n], c.now[r]*max(c.terms[r], math.Abs(p.B[r])))
		}
	}
	for n, size := range sizes {
		sizes[n] = math.Log2(size)
	}
	return sizes
}

// measure sets the errors of pt from its rows.
func (c *Checker) measure(p *solverio.Problem, pt *Point) {
	pt.Residual, pt.Identity, pt.Zoom, pt.Exact = 0, 0, nil, true
	for r := range p.B {
		pt.Exact = pt.Exact && c.holds(p, pt, r)
	}
	for k := range c.plan.Identities {
		c.weigh(p, pt, k, c.now, nil)
		c.weigh(p, pt, k, c.first, nil)
		if !c.lifted[k] {
			c.zoomIn(p, pt, k)
		}
		if !c.scaler.Bounded(k) {
			c.zoomOut(p, pt, k)
		}
	}
}

// weigh raises pt.Residual to that of identity k with the given weights, which
// are those of the box that zoom leads to.
func (c *Checker) weigh(p *solverio.Problem, pt *Point, k int, weight, zoom []float64) {
	id, first, end := &c.plan.Identities[k], c.scaler.FirstNode[k], c.scaler.FirstNode[k+1]
	clear(c.known[first:end])
	clear(c.sum[first:end])
	clear(c.largest[first:end])
	for r := id.First; r < id.End; r++ {
		w, nodes := weight[r], c.scaler.Nodes[r][:]
		if nodes[0] == nodes[1] {
			nodes = nodes[:1]
		}
		residual := math.Abs(pt.rows[r]) + epsilon*c.terms[r] // rounding may hide that much
		known := math.Abs(p.B[r])
		if zoom != nil {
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
		if c.sum[n] == 0 || zoom != nil && c.known[n] == 0 {
			continue
		}
		relative := c.sum[n] / c.reference(c.known[n], c.largest[n])
		if math.IsNaN(relative) {
			relative = math.Inf(1)
		}
		if relative > pt.Residual {
			pt.Residual, pt.Identity, pt.Zoom = relative, k, slices.Clone(zoom)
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
func (c *Checker) reference(known, terms float64) float64 {
	decisions := min(max(terms*1e-3, 1), 100)
	if known == 0 {
		return decisions
	}
	return max(known, min(decisions, terms, known*1e-3/c.tolerance))
}
