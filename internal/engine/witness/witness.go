// Package witness finds the points of a domain where a claim is at its worst, and
// confirms what holds there in exact or ball arithmetic.
//
// The search is local, in float64. Far from where a polynomial was expanded its
// terms cancel, so the search expands the exact polynomial again about each point
// that it reaches. Nothing rests on the search: only confirmed points are returned
// as counterexamples.
//
// Methods fail as those of package rational do, by a panic that rational.Catch
// turns into an error.
package witness

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine/moment"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/monomial"
)

// Claim says that a matrix, at given values of the decisions, is semidefinite on a domain, or is zero there.
type Claim struct {
	exact  *expand.Expander
	domain *expand.Constraint
	// matrix is stated with the decisions in the place of its unknowns.
	stated, matrix expand.Matrix
	decisions      []float64
	equality       bool

	// A point is a slice parallel to vars, and widths holds their expected sizes.
	vars   []monomial.Var
	widths []float64
}

// NewClaim returns the claim that m ⪰ 0, or m = 0, on the domain of c. With no decisions it is
// nil if m holds any. A variable that widths lacks is expected to have size 1.
func NewClaim(e *expand.Expander, c *expand.Constraint, m expand.Matrix, equality bool, decisions []float64, widths expand.Point) *Claim {
	claim := &Claim{exact: e, domain: c, stated: m, matrix: m, decisions: decisions, equality: equality}
	claim.matrix.Data, claim.vars = slices.Clone(m.Data), e.Variables(slices.Concat(m.Data, c.Inequalities, c.Equalities)...)
	for i, element := range m.Data {
		if decisions == nil && !element.Known() {
			return nil
		}
		claim.matrix.Data[i] = e.Resolve(element, decisions)
	}
	for _, v := range claim.vars {
		claim.widths = append(claim.widths, cmp.Or(widths[v], 1))
	}
	return claim
}

const (
	// rounds limits the expansions of one descent, and reach is how many widths the first may move.
	// Each that moves as far as it may lets the next go growth times as far.
	rounds, reach, growth = 8, 4, 16
	// centreDigits is the length of a centre, which sets the cost of expanding about it.
	centreDigits = 8
	// A search tries this many starts of its own, and follows up the best of them.
	scattered, followed = 48, 4
	// feasible is the violation of the domain, beside its largest term, that a local
	// search may leave.
	feasible = 1e-9
)

// Worst returns the lowest point that descents from the starts reach, or nil if
// none reaches the domain.
func (c *Claim) Worst(starts []expand.Point) expand.Point {
	var worst []float64
	least := math.Inf(1)
	for _, start := range starts {
		if x, value := c.descend(c.slice(start), nil); value < least {
			worst, least = x, value
		}
	}
	if worst == nil {
		return nil
	}
	return c.point(c.rounded(worst, 12))
}

// Scatter returns more starts: the lowest ends of quick descents from far and near around centre.
func (c *Claim) Scatter(centre expand.Point) (starts []expand.Point) {
	for _, x := range c.scatter(c.slice(centre)) {
		starts = append(starts, c.point(x))
	}
	return starts
}

// Counterexample returns a point of the domain where the claim is confirmed to fail, by
// more than the given share of its known part and of each decision's part there, plus the
// given amount. It looks near the starts, and then far and near around the first, and
// returns nil if it finds none.
func (c *Claim) Counterexample(starts []expand.Point, share, amount float64) (found expand.Point) {
	confirm := func(x []float64, p expand.Poly) bool {
		limit := amount
		if share > 0 {
			limit += share * c.exact.Terms(c.scalar(x, c.stated), c.decisions, c.point(x))
		}
		found = c.refute(x, p, limit)
		return found != nil
	}
	for _, start := range starts {
		if c.descend(c.slice(start), confirm); found != nil {
			return found
		}
	}
	for _, x := range c.scatter(c.slice(starts[0])) {
		if c.descend(x, confirm); found != nil {
			break
		}
	}
	return found
}

// scatter returns the best ends of descents from points spread around centre.
func (c *Claim) scatter(centre []float64) (best [][]float64) {
	type end struct {
		x     []float64
		value float64
	}
	var ends []end
	l, n := c.expandAbout(centre, 0), len(centre)
	p := l.polynomial(c.scalar(centre, c.matrix))
	for k := range min(scattered, scattered*n) {
		u, radius := make([]float64, n), [...]float64{1, 4, 0.25, 30, 1, 1000}[k%6]
		for i := range u {
			// Multiples of distinct irrational numbers fill a cube evenly.
			_, fraction := math.Modf(float64(k+1) * math.Pow(2, float64(i+1)/float64(n+1)) * math.Phi)
			u[i] = radius * (2*fraction - 1)
		}
		c.exact.Spend(p.Basis().Len()+n, descentCost)
		if u, value, violation := moment.Polish(p, l.inequalities, l.equalities, c.vars, u, reach); violation <= feasible && !math.IsNaN(value) {
			ends = append(ends, end{l.global(u), value})
		}
	}
	slices.SortStableFunc(ends, func(a, b end) int { return cmp.Compare(a.value, b.value) })
	for _, e := range ends {
		same := func(x []float64) bool { return floats.EqualApprox(x, e.x, 1e-3) }
		if len(best) < followed && !slices.ContainsFunc(best, same) {
			best = append(best, e.x)
		}
	}
	return best
}

// descentCost is the work of a local search for each term, in package rational's steps.
const descentCost = 50_000

// descend returns a local minimum of the claim near x and its value there, which is
// +Inf if the domain was not reached. It ends early when done, if given, accepts a
// point at which the given scalar form of the claim seems negative.
func (c *Claim) descend(x []float64, done func(x []float64, p expand.Poly) bool) (_ []float64, value float64) {
	value = math.Inf(1)
	radius := float64(reach)
	for range rounds {
		l, exact := c.expandAbout(c.rounded(x, centreDigits), 0), c.scalar(x, c.matrix)
		p, from := l.polynomial(exact), floats.SubTo(make([]float64, len(x)), x, l.centre)
		floats.Div(from, c.widths)
		c.exact.Spend(p.Basis().Len()+len(x), descentCost)
		u, reached, violation := moment.Polish(p, l.inequalities, l.equalities, c.vars, from, radius)
		if floats.Norm(u, math.Inf(1)) > radius/2 {
			radius *= growth
		}
		next := l.global(u)
		if sum := floats.Sum(next); sum-sum != 0 {
			break
		}
		moved := !floats.EqualApprox(u, from, 1e-12)
		if x, value = next, reached; violation > feasible || math.IsNaN(value) {
			value = math.Inf(1)
		}
		if value < 0 && done != nil && done(x, exact) || !moved {
			break
		}
	}
	return x, value
}

// scalar returns a polynomial that is nonnegative wherever the claim holds, and is
// the least such at x: vᵀMv for an eigenvector v, or the largest element with a sign.
// It combines the elements of m, which is the matrix or the stated one.
func (c *Claim) scalar(x []float64, m expand.Matrix) expand.Poly {
	if len(m.Data) == 1 && !c.equality {
		return m.Data[0]
	}
	at, values := c.exact.At(c.point(x)), make([]float64, len(m.Data))
	for k, p := range c.matrix.Data {
		values[k] = at(p).Mid
	}
	if c.equality {
		// An element that is zero at x, and only there, is still better than one that always is.
		largest := max(slices.IndexFunc(c.matrix.Data, func(p expand.Poly) bool { return len(p) > 0 }), 0)
		for k, value := range values {
			if math.Abs(value) > math.Abs(values[largest]) {
				largest = k
			}
		}
		return c.exact.Combination(m, func(i, j int) (a, b float64) {
			if i*m.Cols+j != largest {
				return 0, 0
			}
			return -math.Copysign(1, values[largest]), 1
		})
	}
	// The diagonal is evened out first, so that a small block is not lost beside a large one.
	n, scales := m.Rows, make([]float64, m.Rows)
	for i := range scales {
		scales[i] = 1 / math.Sqrt(cmp.Or(math.Abs(values[i*n+i]), 1))
	}
	for k := range values {
		values[k] *= scales[k/n] * scales[k%n]
	}
	var eigen mat.EigenSym
	if sum := floats.Sum(values); sum-sum != 0 || !eigen.Factorize(mat.NewSymDense(n, values), true) {
		return m.Data[0]
	}
	v := eigen.RawQ()
	return c.exact.Combination(m, func(i, j int) (a, b float64) { return v.At(i, 0) * scales[i], v.At(j, 0) * scales[j] })
}

// A local is the domain in the variables u = (x − centre)/widths.
type local struct {
	*Claim
	centre                   []float64
	shift                    func(expand.Poly) expand.Poly
	inequalities, equalities []dpvar.Poly
}

// expandAbout returns the domain about centre, with each inequality tightened by the
// share inset of its largest term.
func (c *Claim) expandAbout(centre []float64, inset float64) *local {
	l := &local{Claim: c, centre: centre, shift: c.exact.Shift(c.point(centre))}
	unit := func(exact expand.Poly) dpvar.Poly {
		p := l.polynomial(exact)
		coefs, _ := p.Coefficients(p.Basis()) // its own basis holds it
		return p.Scale(1 / max(floats.Norm(coefs, math.Inf(1)), 0x1p-1000))
	}
	for _, g := range c.domain.Inequalities {
		l.inequalities = append(l.inequalities, unit(g).Sub(dpvar.Const(inset)))
	}
	for _, h := range c.domain.Equalities {
		l.equalities = append(l.equalities, unit(h))
	}
	return l
}

func (l *local) polynomial(exact expand.Poly) dpvar.Poly {
	p := l.exact.Round(l.shift(exact))
	coefs, places := make([]float64, len(p.Coefs)), l.places(p.Basis)
	for k, c := range p.Coefs {
		coefs[k] = c.Mid
		for _, f := range p.Basis.Factors(k) {
			coefs[k] *= math.Pow(l.widths[places[f.Index]], float64(f.Exp))
		}
	}
	return dpvar.FromCoefficients(p.Basis, 1, 1, coefs)
}

func (l *local) global(u []float64) []float64 {
	x := slices.Clone(l.centre)
	for i := range x {
		x[i] += u[i] * l.widths[i]
	}
	return x
}

// places returns the place in a point of each variable of z.
func (c *Claim) places(z monomial.Basis) []int {
	places := make([]int, len(z.Vars()))
	for i, v := range z.Vars() {
		places[i], _ = slices.BinarySearchFunc(c.vars, v, monomial.Compare)
	}
	return places
}

func (c *Claim) point(x []float64) expand.Point {
	point := make(expand.Point, len(x))
	for i, v := range c.vars {
		point[v] = x[i]
	}
	return point
}

func (c *Claim) slice(point expand.Point) []float64 {
	x := make([]float64, len(c.vars))
	for i, v := range c.vars {
		x[i] = point[v]
	}
	return x
}
