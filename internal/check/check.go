// Package check decides what a solver's answer proves, without taking its word.
//
// A point is first moved into its cone, so that every Gram matrix is positive
// semidefinite and all the error is in the residual of the polynomial
// identities. That residual is weighed by how large it can be on the domain,
// and compared with the identity's known part there.
package check

import (
	"math"

	"github.com/sosgen/sosgen/internal/dense"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// Checker checks solutions of one plan's SDP, as its Scaler has scaled it. It
// serves one goroutine.
type Checker struct {
	plan   *plan.Plan
	scaler *scale.Scaler
	la     *dense.Context

	values    plan.Values
	tolerance float64

	// owned marks the columns of the cone that are in one row alone.
	owned []bool
	// firstExp holds the ideal row exponents of the first scale of this solve.
	firstExp []float64
	// By row: what turns a scaled residual into its size on the domain, at the
	// present widths, at the first ones, and at those of a zoom.
	now, first, zoomed []float64

	// degree is that of each row's monomial, and lifted marks the identities whose
	// residual BackOff takes out of the objective.
	degree []float64
	lifted []bool

	points [2]Point
	// Workspace by row, by node, by column, and for one block.
	terms, free          []float64
	known, sum, largest  []float64
	slack, matrix, roots []float64
	hull                 []corner
	empty                []int
}

// Point is a point of the cone, in scaled units, with its errors.
type Point struct {
	X []float64
	// Residual is the largest size of an identity's residual on its domain,
	// relative to the identity's own. Identity is the one that has it.
	Residual float64
	Identity int
	// Zoom is nil if that residual is at the present or first widths, and else holds, for
	// each variable of the identity, the logarithm of the factor on its first width.
	Zoom []float64
	// Exact is set if every row holds to within the rounding of its own terms.
	Exact bool
	// rows is B − A·X, and covered marks those of them that do not count.
	rows    []float64
	covered []bool
}

// New returns a Checker for the plan that s scales.
func New(p *plan.Plan, s *scale.Scaler) *Checker {
	rows, columns, nodes := len(p.B), p.Cone.Len(), int(s.FirstNode[len(p.Identities)])
	vector := func(n int) []float64 { return make([]float64, n) }
	order := 0
	for _, n := range p.Cone.PSD {
		order = max(order, n)
	}
	c := &Checker{
		plan: p, scaler: s, la: dense.NewContext(1),
		owned: make([]bool, columns), firstExp: vector(rows), now: vector(rows), first: vector(rows), zoomed: vector(rows),
		terms: vector(rows), free: vector(rows), known: vector(nodes), sum: vector(nodes), largest: vector(nodes),
		slack: vector(columns), matrix: vector(order * order), roots: vector(order),
	}
	for k := range c.points {
		c.points[k] = Point{X: vector(columns), rows: vector(rows), covered: make([]bool, rows)}
	}
	seen := make([]bool, columns)
	for _, column := range p.Index {
		c.owned[column], seen[column] = !seen[column] && int(column) >= p.Cone.Free, true
	}
	c.degree, c.lifted = vector(rows), make([]bool, len(p.Identities))
	for r, k := range s.Identity {
		c.degree[r] = float64(p.Identities[k].Basis.Degree(int(p.RowMonomial[r])))
	}
	for _, bound := range s.Bounds {
		k := s.Identity[bound.Row]
		c.lifted[k] = c.lifted[k] || c.lifts(bound)
	}
	return c
}

// Begin starts a solve for the values v, which accepts a Residual up to tolerance.
// A certificate found at another scale must hold at the present one too, or a term
// could hide by being scaled away.
func (c *Checker) Begin(v plan.Values, tolerance float64) {
	c.values, c.tolerance = v, tolerance
	c.scaler.Ideal(c.firstExp)
	c.scaler.Anchor()
}

func (c *Checker) setWeights() {
	now, first := c.now, c.first
	c.scaler.Ideal(now)
	for r, applied := range c.scaler.RowExp {
		same := now[r] == c.firstExp[r]
		now[r] = math.Exp2(now[r] - float64(applied))
		if first[r] = now[r]; !same {
			first[r] = math.Exp2(c.firstExp[r] - float64(applied))
		}
	}
}

// factors returns the monomial of row r.
func (c *Checker) factors(r int) []monomial.Factor {
	return c.plan.Identities[c.scaler.Identity[r]].Basis.Factors(int(c.plan.RowMonomial[r]))
}

// eachBlock calls f with the order and the entries of each PSD matrix of x.
func (c *Checker) eachBlock(x []float64, f func(n int, packed []float64)) {
	x = x[c.plan.Cone.Free+c.plan.Cone.Nonneg:]
	for _, n := range c.plan.Cone.PSD {
		f(n, x[:plan.Triangle(n)])
		x = x[plan.Triangle(n):]
	}
}

func (c *Checker) nonneg(x []float64) []float64 {
	return x[c.plan.Cone.Free:][:c.plan.Cone.Nonneg]
}

// deficit returns how far below zero the least eigenvalue of a matrix lies. Its
// entries off the diagonal are those of packed times off.
func (c *Checker) deficit(n int, packed []float64, off float64) float64 {
	m := dense.Of(n, n, c.matrix)
	unpack := func() {
		for b := range n {
			for a, x := range packed[plan.Triangle(b):][:b] {
				m.Set(b, a, off*x)
				m.Set(a, b, off*x)
			}
			m.Set(b, b, packed[plan.Packed(b, b)])
		}
	}
	if unpack(); c.la.Cholesky(m) {
		return 0
	}
	if unpack(); !c.la.Eigen(m, c.roots[:n], dense.Matrix{}) {
		return math.Inf(1)
	}
	// The eigenvalue itself is known to a few roundings of the largest.
	return max(0, -c.roots[0]+4*epsilon*c.roots[n-1])
}

const epsilon = 0x1p-53

// enter moves x into the cone, by adding to the diagonals. Rows of zeros stay so.
func (c *Checker) enter(x []float64) {
	for k, value := range c.nonneg(x) {
		c.nonneg(x)[k] = max(value, 0)
	}
	c.eachBlock(x, func(n int, packed []float64) {
		// A 1 on the diagonal of a row of zeros leaves the other eigenvalues alone.
		c.empty = c.empty[:0]
		for a := range n {
			empty := true
			for b := 0; b < n && empty; b++ {
				empty = packed[plan.Packed(a, (a+b)%n)] == 0
			}
			if empty {
				c.empty, packed[plan.Packed(a, a)] = append(c.empty, a), 1
			}
		}
		d := c.deficit(n, packed, 1)
		for a := range n {
			packed[plan.Packed(a, a)] += d
		}
		for _, a := range c.empty {
			packed[plan.Packed(a, a)] = 0
		}
	})
}

// Feasible returns the better of two points of the cone near x: x itself, and x
// with each row's residual absorbed by the Gram entries that only that row has
// (Löfberg, 2009). The next call overwrites it.
func (c *Checker) Feasible(p *solverio.Problem, x []float64) *Point {
	c.setWeights()
	plain, absorbed := &c.points[0], &c.points[1]
	copy(plain.X, x)
	c.enter(plain.X)
	c.setRows(p, plain)
	c.measure(p, plain)

	copy(absorbed.X, plain.X)
	c.absorb(p, absorbed.X, plain.rows)
	// An entry that shrank by many orders still has the rounding of its old size.
	c.setRows(p, absorbed)
	c.absorb(p, absorbed.X, absorbed.rows)
	c.enter(absorbed.X)
	c.setRows(p, absorbed)
	clear(absorbed.covered)
	if c.measure(p, absorbed); absorbed.Residual > 1e-12 && c.cover(p, absorbed) {
		c.measure(p, absorbed)
	}
	if absorbed.Residual < plain.Residual || absorbed.Exact && absorbed.Residual <= c.tolerance {
		return absorbed
	}
	return plain
}

// absorb adds each row's residual to the entries of x that only that row has.
func (c *Checker) absorb(p *solverio.Problem, x, residuals []float64) {
	for r, residual := range residuals {
		columns, values := p.At.Column(r)
		// Large entries take most, so that a nearly zero row stays inside the cone.
		norm := 0.0
		for k, column := range columns {
			if c.owned[column] {
				norm += math.Abs(x[column]) * values[k] * values[k]
			}
		}
		for k, column := range columns {
			if c.owned[column] && norm > 0 {
				x[column] += residual * math.Abs(x[column]) * values[k] / norm
			}
		}
	}
}
