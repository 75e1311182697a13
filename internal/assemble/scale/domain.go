package scale

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// A domain holds those of a constraint's relations that can bound a variable.
type domain struct {
	vars []monomial.Var
	// number and centre are parallel to vars.
	number    []int32
	centre    []plan.Slot
	relations []relation
}

// A relation is sign·(constant + Σ parts + Σ cross) ≥ 0.
type relation struct {
	sign     float64
	constant plan.Slot
	parts    []part
	cross    []cross
}

// A part is a polynomial in one variable: Σ slots[k]·x^(k+1).
type part struct {
	variable int
	slots    []plan.Slot
}

// A cross term is the product of the variables of two parts.
type cross struct {
	i, j int
	slot plan.Slot
}

// Relations past these sizes are left to the fit.
const (
	mostDegree    = 64
	mostEllipsoid = 200
)

func newDomain(c *plan.Constraint, number func(monomial.Var) int32) domain {
	var d domain
	all := slices.Concat(c.Inequalities, c.Equalities)
	for _, p := range all {
		d.vars = append(d.vars, p.Basis.Vars()...)
	}
	slices.SortFunc(d.vars, monomial.Compare)
	d.vars = slices.Compact(d.vars)
	for _, v := range d.vars {
		centre := plan.Zero
		if k, ok := slices.BinarySearchFunc(c.Centred, v, monomial.Compare); ok {
			centre = c.Centre[k]
		}
		d.number, d.centre = append(d.number, number(v)), append(d.centre, centre)
	}
	for k, p := range all {
		r, ok := d.relation(p)
		if !ok || k < len(c.Factors) && len(c.Factors[k]) > 1 {
			continue
		}
		d.relations = append(d.relations, r)
		if k >= len(c.Inequalities) {
			r.sign = -1
			d.relations = append(d.relations, r)
		}
	}
	return d
}

// relation reports whether p is separable or quadratic.
func (d *domain) relation(p plan.Polynomial) (relation, bool) {
	r := relation{sign: 1, parts: make([]part, len(p.Basis.Vars()))}
	for k, v := range p.Basis.Vars() {
		r.parts[k].variable, _ = slices.BinarySearchFunc(d.vars, v, monomial.Compare)
	}
	degree := 0
	for k, slot := range p.Slots {
		degree = p.Basis.Degree(k)
		switch fs := p.Basis.Factors(k); {
		case len(fs) == 0:
			r.constant = slot
		case len(fs) == 1 && degree <= mostDegree:
			q := &r.parts[fs[0].Index]
			q.slots = append(append(q.slots, make([]plan.Slot, degree-1-len(q.slots))...), slot)
		case degree == 2:
			r.cross = append(r.cross, cross{int(fs[0].Index), int(fs[1].Index), slot})
		default:
			return r, false
		}
	}
	return r, r.cross == nil || degree == 2 && len(r.parts) <= mostEllipsoid
}

// A box encloses a domain.
type box struct {
	lo, hi []float64
	// Workspace.
	tops, coefs, matrix []float64
	la                  *dense.Context
}

// enclose sets b by propagating intervals through d's relations.
func (b *box) enclose(d *domain, v plan.Values) {
	for k := range b.lo {
		b.lo[k], b.hi[k] = math.Inf(-1), math.Inf(1)
	}
	const rounds = 3
	for round := range rounds {
		for k := range d.relations {
			switch r := &d.relations[k]; {
			case r.cross == nil && (round == 0 || len(r.parts) > 1):
				b.separable(r, v)
			case r.cross != nil && round == 0:
				b.ellipsoid(r, v)
			}
		}
	}
}

// reach returns the largest |x| of variable k, or +Inf if the box gives it no scale.
func (b *box) reach(k int) float64 {
	if x := max(-b.lo[k], b.hi[k]); b.lo[k] <= b.hi[k] && x > 0 {
		return x
	}
	return math.Inf(1)
}

func (b *box) narrow(k int, lo, hi float64) {
	if lo > b.lo[k] {
		b.lo[k] = lo
	}
	if hi < b.hi[k] {
		b.hi[k] = hi
	}
}

// load returns the coefficients of q from x¹ up, without leading zeros.
func (b *box) load(q *part, sign float64, v plan.Values) []float64 {
	b.coefs = b.coefs[:0]
	for _, s := range q.slots {
		b.coefs = append(b.coefs, sign*v.At(s))
	}
	c := b.coefs
	for len(c) > 0 && c[len(c)-1] == 0 {
		c = c[:len(c)-1]
	}
	return c
}

// separable bounds each variable by what the others can contribute at most.
func (b *box) separable(r *relation, v plan.Values) {
	total, unbounded := r.sign*v.At(r.constant), 0
	b.tops = b.tops[:0]
	for k := range r.parts {
		q := &r.parts[k]
		top := supremum(b.load(q, r.sign, v), b.lo[q.variable], b.hi[q.variable])
		if b.tops = append(b.tops, top); finite(top) {
			total += top
		} else {
			unbounded++
		}
	}
	for k, top := range b.tops {
		rest := total
		switch {
		case len(b.tops) == 1:
			rest = r.sign * v.At(r.constant)
		case finite(top) && unbounded == 0:
			rest -= top
		case finite(top) || unbounded > 1:
			continue
		}
		lo, hi := solve(rest, b.load(&r.parts[k], r.sign, v))
		b.narrow(r.parts[k].variable, lo, hi)
	}
}

// concave reports whether Σ c[k]·x^(k+1) falls without end on both sides.
func concave(c []float64) bool { return len(c) > 0 && len(c)%2 == 0 && c[len(c)-1] < 0 }

// supremum bounds Σ c[k]·x^(k+1) from above on [lo, hi].
func supremum(c []float64, lo, hi float64) float64 {
	reach := max(-lo, hi)
	switch {
	case len(c) == 1:
		return max(c[0]*lo, c[0]*hi)
	case len(c) == 2 && concave(c):
		return -c[0] * c[0] / (4 * c[1])
	case concave(c):
		reach, c = min(reach, radius(0, c)), c[:len(c)-1]
	}
	sum := 0.0
	for _, x := range slices.Backward(c) {
		sum = (sum + math.Abs(x)) * reach
	}
	return sum
}

// solve encloses the x for which rest + Σ c[k]·x^(k+1) ≥ 0. An end may be NaN.
func solve(rest float64, c []float64) (lo, hi float64) {
	switch {
	case len(c) == 1 && c[0] > 0:
		return -rest / c[0], math.Inf(1)
	case len(c) == 1:
		return math.Inf(-1), -rest / c[0]
	case len(c) == 2 && concave(c):
		middle := -c[0] / (2 * c[1])
		half := math.Sqrt(middle*middle - rest/c[1])
		return middle - half, middle + half
	case concave(c):
		r := radius(rest, c)
		return -r, r
	}
	return math.Inf(-1), math.Inf(1)
}

// radius returns Cauchy's bound on the roots of rest + Σ c[k]·x^(k+1): the r at
// which the leading term outweighs all the others.
func radius(rest float64, c []float64) float64 {
	n := len(c)
	lead := math.Abs(c[n-1])
	lo := math.Pow(math.Abs(rest)/lead, 1/float64(n))
	for k, x := range c[:n-1] {
		lo = max(lo, math.Pow(math.Abs(x)/lead, 1/float64(n-1-k)))
	}
	hi := 2 * lo
	for i := 0; i < 8 && lo > 0; i++ {
		r := (lo + hi) / 2
		others := math.Abs(rest) / r
		for _, x := range c[:n-1] {
			others = (others + math.Abs(x)) / r
		}
		if others > lead {
			lo = r
		} else {
			hi = r
		}
	}
	return hi
}

// ellipsoid bounds the variables of c + gᵀx − xᵀQx ≥ 0, if Q is positive definite.
func (b *box) ellipsoid(r *relation, v plan.Values) {
	n := len(r.parts)
	b.matrix = slices.Grow(b.matrix[:0], n*n+2*n)[:n*n+2*n]
	clear(b.matrix)
	q, g, middle := dense.Of(n, n, b.matrix), b.matrix[n*n:][:n], b.matrix[n*n+n:]
	for k, p := range r.parts {
		if len(p.slots) < 2 {
			return
		}
		g[k] = r.sign * v.At(p.slots[0])
		q.Set(k, k, -r.sign*v.At(p.slots[1]))
	}
	for _, t := range r.cross {
		q.Set(t.j, t.i, -r.sign*v.At(t.slot)/2)
	}
	if b.la == nil {
		b.la = dense.NewContext(1)
	}
	if !b.la.Cholesky(q) {
		return
	}
	b.la.CholeskyInverse(q, q)
	dense.Gemv(dense.NoTrans, 0.5, q, g, 0, middle)
	level := r.sign*v.At(r.constant) + dense.Dot(g, middle)/2
	for k, p := range r.parts {
		half := math.Sqrt(level * q.At(k, k))
		b.narrow(p.variable, middle[k]-half, middle[k]+half)
	}
}
