package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/solverio"
)

// A corner is the logarithm of the size of a term of some degree.
type corner struct{ degree, size float64 }

// near is the logarithm of the ratio within which terms count as of one size.
const near = 3

// zoomIn weighs identity k on smaller and smaller boxes, until its lowest known
// terms lead. On a wide domain the top terms hide all else: x⁴ − 2x² + 0.99 is
// negative near 1, yet within 1e-14 of a square on [−1000, 1000]. Each step
// shrinks just the variables of the terms that lead, as one may be wide alone.
func (c *Checker) zoomIn(p *solverio.Problem, pt *Point, k int) {
	id := &c.plan.Identities[k]
	hull, top := c.knownOutline(p, k)
	if len(hull) < 2 || hull[0].size > top-near {
		return
	}
	lowest := hull[0].degree
	zoom, step := make([]float64, len(id.Basis.Vars())), make([]float64, len(id.Basis.Vars()))
	const mostSteps = 400
	for level, steps := top, 0; steps < mostSteps; steps++ {
		level -= near
		clear(step)
		arrived := false
		for r := id.First; r < id.End; r++ {
			excess := math.Log2(c.stated(p, r)*c.first[r]) + c.growth(r, zoom) - level
			if arrived = arrived || c.degree[r] == lowest && excess > -1; excess <= 0 || c.degree[r] <= lowest {
				continue
			}
			// This is the shortest step that brings the term down to the level.
			factors, norm := c.factors(r), 0.0
			for _, f := range factors {
				norm += float64(f.Exp) * float64(f.Exp)
			}
			for _, f := range factors {
				step[f.Index] = max(step[f.Index], excess*float64(f.Exp)/norm)
			}
		}
		for i, by := range step {
			zoom[i] -= by
		}
		if c.weighZoomed(p, pt, k, zoom, top); arrived {
			return
		}
	}
}

// zoomOut weighs identity k on each larger box where the largest known term
// changes degree.
func (c *Checker) zoomOut(p *solverio.Problem, pt *Point, k int) {
	hull, top := c.knownOutline(p, k)
	for i := 1; i < len(hull); i++ {
		if t := crossing(hull[i-1], hull[i]); t > 0 && hull[i].size <= top-near {
			c.weighZoomed(p, pt, k, c.evenly(k, t), top)
		}
	}
}

// evenly returns the zoom that multiplies every width of identity k by 2^t.
func (c *Checker) evenly(k int, t float64) []float64 {
	return slices.Repeat([]float64{t}, len(c.plan.Identities[k].Basis.Vars()))
}

// growth returns the logarithm of the factor that zoom puts on row r's monomial.
func (c *Checker) growth(r int, zoom []float64) (sum float64) {
	for _, f := range c.factors(r) {
		sum += float64(f.Exp) * zoom[f.Index]
	}
	return sum
}

// weighZoomed weighs identity k on another box. Its known part keeps the size
// 2^top, so that reference means the same.
func (c *Checker) weighZoomed(p *solverio.Problem, pt *Point, k int, zoom []float64, top float64) {
	id, weight, largest := &c.plan.Identities[k], c.zoomed, math.Inf(-1)
	for r := id.First; r < id.End; r++ {
		weight[r] = math.Log2(c.first[r]) + c.growth(r, zoom)
		largest = max(largest, weight[r]+math.Log2(c.stated(p, r)))
	}
	for r := id.First; r < id.End; r++ {
		weight[r] = min(math.Exp2(weight[r]+top-largest), math.MaxFloat64)
	}
	c.weigh(p, pt, k, weight, zoom)
}

// knownOutline returns the outline of identity k's known part, and its largest size.
func (c *Checker) knownOutline(p *solverio.Problem, k int) (hull []corner, top float64) {
	hull, top = c.outline(k, func(r int) float64 { return c.stated(p, r) }), math.Inf(-1)
	// Centring leaves specks in place of low terms that cancel.
	offset, speck := min(c.scaler.Offset(c.values, k), 0), math.Inf(-1)
	for _, q := range hull {
		top, speck = max(top, q.size), max(speck, q.size+offset*q.degree-48)
	}
	for len(hull) > 1 && hull[0].size+offset*hull[0].degree < speck {
		hull = hull[1:]
	}
	return hull, top
}

// stated returns the size of row r's known part or, if it has one and decisions of
// full size outweigh it, of those: a speck beside them marks no scale.
func (c *Checker) stated(p *solverio.Problem, r int) float64 {
	if p.B[r] != 0 && c.first[r]*c.free[r] > 1e-3 {
		return max(math.Abs(p.B[r]), c.free[r])
	}
	return math.Abs(p.B[r])
}

// outline returns the terms of identity k that lead on some box, by degree, where
// size gives that of a scaled row. The next call overwrites them.
func (c *Checker) outline(k int, size func(r int) float64) []corner {
	c.hull = c.hull[:0]
	for r := c.plan.Identities[k].First; r < c.plan.Identities[k].End; r++ {
		if x := size(r) * c.first[r]; x > 0 {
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
