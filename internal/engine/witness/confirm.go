package witness

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/sosgen/sosgen/internal/engine/moment"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/verify"
	"github.com/sosgen/sosgen/solverio"
)

// refute returns a point of the domain near x at which p is confirmed to be below −limit,
// or nil. It prefers few digits.
func (c *Claim) refute(x []float64, p expand.Poly, limit float64) expand.Point {
	for y := range c.neighbours(x, 0, 1, 2, 3, 4, 6, 8, 12, fullDigits) {
		if value, ok := c.enclose(y, p); ok && value.Mid < -value.Rad-limit {
			return c.point(y)
		}
	}
	return nil
}

// Confirm returns a point near the given one that is confirmed to lie in the domain,
// and a number that the claim, a scalar, does not exceed there. The point is nil if
// there is none. With equalities in the domain, it may be an exact point rounded.
func (c *Claim) Confirm(near expand.Point) (point expand.Point, above float64) {
	for y := range c.neighbours(c.slice(near), fullDigits, 12, 9, 6) {
		if value, ok := c.enclose(y, c.matrix.Data[0]); ok {
			return c.point(y), value.Mid + value.Rad
		}
	}
	return nil, math.NaN()
}

// fullDigits is all that a float64 has.
const fullDigits = 17

// neighbours yields x rounded to each number of digits, and then the same for points
// moved a little way inside the inequalities.
func (c *Claim) neighbours(x []float64, digits ...int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for _, inset := range [...]float64{0, 1e-13, 1e-10, 1e-7} {
			y := x
			if inset > 0 && len(c.domain.Inequalities) == 0 {
				return
			} else if inset > 0 {
				l := c.expandAbout(x, inset)
				u, _, _ := moment.Polish(l.polynomial(nil), l.inequalities, l.equalities, c.vars, make([]float64, len(x)), 1e3*inset)
				y = l.global(u)
			}
			for _, n := range digits {
				if !yield(c.rounded(y, n)) {
					return
				}
			}
		}
	}
}

// rounded returns x with the given number of digits after the first of each
// coordinate, or of its width if that is larger.
func (c *Claim) rounded(x []float64, digits int) []float64 {
	y := slices.Clone(x)
	for i := 0; i < len(y) && digits < fullDigits; i++ {
		exp := int(math.Floor(math.Log10(max(math.Abs(x[i]), c.widths[i])))) - digits
		y[i], _ = strconv.ParseFloat(strconv.FormatFloat(math.Round(x[i]/math.Pow10(exp)), 'f', 0, 64)+"e"+strconv.Itoa(exp), 64)
		if y[i] += 0; y[i]-y[i] != 0 { // Adding 0 turns −0 into 0.
			y[i] = x[i]
		}
	}
	return y
}

// enclose proves that the domain has a point at x, or within rounding of it, and
// returns a ball that holds p there.
func (c *Claim) enclose(x []float64, p expand.Poly) (value ball.Ball, ok bool) {
	at := c.exact.At(c.point(x))
	if slices.ContainsFunc(c.domain.Equalities, func(h expand.Poly) bool { return at(h) != ball.Ball{} }) {
		if at, ok = c.boxWithRoot(x); !ok {
			return value, false
		}
	}
	outside := func(g expand.Poly) bool { b := at(g); return !(b.Mid >= b.Rad) }
	return at(p), !slices.ContainsFunc(c.domain.Inequalities, outside)
}

// boxWithRoot proves that the equalities have a common root in a tiny box about x,
// and returns the map from a polynomial to a ball that holds it on that box.
//
// On the box, h(x + δ) = h(x) + S(δ)·δ, where each slope S(δ) lies in a matrix of balls.
// The verifier shows that S·δ = −h(x) has a solution in the box for every such S, and
// its solution is continuous in S. Brouwer's theorem then gives a root.
func (c *Claim) boxWithRoot(x []float64) (over func(expand.Poly) ball.Ball, ok bool) {
	const rounding = 1e-14
	radii, shift := make([]float64, len(x)), c.exact.Shift(c.point(x))
	for i := range radii {
		radii[i] = rounding * max(math.Abs(x[i]), c.widths[i])
	}
	// slopes returns p(x), and the balls of its slopes.
	slopes := func(exact expand.Poly) (constant ball.Ball, row []ball.Ball) {
		p, row := c.exact.Round(shift(exact)), make([]ball.Ball, len(x))
		places := c.places(p.Basis)
		for k, term := range p.Coefs {
			first := -1
			for _, f := range p.Basis.Factors(k) {
				for range f.Exp {
					if i := places[f.Index]; first < 0 {
						first = i
					} else {
						term = term.Mul(ball.Ball{Rad: radii[i]})
					}
				}
			}
			if first < 0 {
				constant = term
			} else {
				row[first] = row[first].Add(term)
			}
		}
		return constant, row
	}
	system := verify.NewBuilder(plan.SDP{Cone: solverio.Cone{Free: len(x)}})
	for _, h := range c.domain.Equalities {
		constant, row := slopes(h)
		for i, slope := range row {
			if slope != (ball.Ball{}) {
				system.Add(i, slope)
			}
		}
		system.Equals(ball.Ball{Mid: -constant.Mid, Rad: constant.Rad})
	}
	// The verifier measures a change against the size of its start.
	step := make([]float64, len(x))
	for i := range step {
		step[i] = radii[i] / 1024
	}
	verdict := new(verify.Verifier).Verify(&system.Problem, step)
	for i, radius := range radii {
		if !verdict.Proved || !(ball.Up(math.Abs(step[i])+verdict.Moves[i]) <= radius) {
			return nil, false
		}
	}
	return func(p expand.Poly) ball.Ball {
		sum, row := slopes(p)
		for i, slope := range row {
			sum = sum.Add(slope.Mul(ball.Ball{Rad: radii[i]}))
		}
		return sum
	}, true
}
