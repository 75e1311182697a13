package ipm

import (
	"maps"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
)

// A poly maps monomials to coefficients. A monomial lists its variables in
// increasing order, a rune for each factor.
type poly map[string]float64

func constant(v float64) poly { return poly{"": v} }
func variable(i int) poly     { return poly{string(rune('a' + i)): 1} }

func variables(n int) []poly {
	x := make([]poly, n)
	for i := range x {
		x[i] = variable(i)
	}
	return x
}

func sum(terms ...poly) poly {
	out := poly{}
	for _, p := range terms {
		for m, v := range p {
			out[m] += v
		}
	}
	return out
}

// term returns the product of a number and polynomials.
func term(scale float64, factors ...poly) poly {
	out := constant(scale)
	for _, p := range factors {
		next := poly{}
		for _, a := range slices.Sorted(maps.Keys(out)) {
			for b, v := range p {
				m := []rune(a + b)
				slices.Sort(m)
				next[string(m)] += out[a] * v
			}
		}
		out = next
	}
	return out
}

// lie returns the derivative of p along the field f.
func lie(p poly, f []poly) poly {
	out := poly{}
	for _, m := range slices.Sorted(maps.Keys(p)) {
		for _, r := range m {
			out = sum(out, term(p[m], poly{strings.Replace(m, string(r), "", 1): 1}, f[r-'a']))
		}
	}
	return out
}

// monomials lists the monomials in x of degrees lo to hi.
func monomials(x []poly, lo, hi int) []poly {
	var out []poly
	var extend func(m poly, first, left int)
	extend = func(m poly, first, left int) {
		if left == 0 {
			out = append(out, m)
			return
		}
		for i := first; i < len(x); i++ {
			extend(term(1, m, x[i]), i, left-1)
		}
	}
	for d := lo; d <= hi; d++ {
		extend(constant(1), 0, d)
	}
	return out
}

// A program states that a polynomial, target, is a combination of columns.
type program struct {
	target             poly
	free, nonneg, gram []poly
	cost               []float64 // of the free variables
	orders             []int
}

func (g *program) addFree(cost float64, column poly) {
	g.free, g.cost = append(g.free, column), append(g.cost, cost)
}

// addSquares adds image(s) for a sum of squares s on the basis z.
func (g *program) addSquares(z []poly, image func(poly) poly) {
	g.orders = append(g.orders, len(z))
	for r := range z {
		for c := range r {
			g.gram = append(g.gram, image(term(2, z[r], z[c])))
		}
		g.gram = append(g.gram, image(term(1, z[r], z[r])))
	}
}

func times(p poly) func(poly) poly { return func(s poly) poly { return term(1, s, p) } }

func itself(s poly) poly { return s }

func (g *program) problem() *solverio.Problem {
	columns := slices.Concat(g.free, g.nonneg, g.gram)
	p := &solverio.Problem{
		C:    make([]float64, len(columns)),
		Cone: solverio.Cone{Free: len(g.free), Nonneg: len(g.nonneg), PSD: g.orders},
		At:   csc.Matrix{Rows: len(columns), ColPtr: []int32{0}},
	}
	copy(p.C, g.cost)
	rows := map[string][]int32{}
	for m := range g.target {
		rows[m] = nil
	}
	for k, column := range columns {
		for m := range column {
			rows[m] = append(rows[m], int32(k))
		}
	}
	for _, m := range slices.Sorted(maps.Keys(rows)) {
		for _, k := range rows[m] {
			p.At.RowIdx, p.At.Values = append(p.At.RowIdx, k), append(p.At.Values, columns[k][m])
		}
		p.At.ColPtr = append(p.At.ColPtr, int32(len(p.At.Values)))
		p.At.Cols++
		p.B = append(p.B, g.target[m])
	}
	return p
}

// bound starts the program that maximises γ with f − γ·unit in a cone, so that
// its optimum is −γ.
func bound(f, unit poly) *program {
	g := &program{target: f}
	g.addFree(-1, unit)
	return g
}

func globalBound(f poly, z []poly) *solverio.Problem {
	g := bound(f, constant(1))
	g.addSquares(z, itself)
	return g.problem()
}

func isSOS(f poly, z []poly) *solverio.Problem {
	g := &program{target: f}
	g.addSquares(z, itself)
	return g.problem()
}

// boxBound bounds a quartic on the box of half-width r, with the variables in
// the given unit. The minimum is min(0, 300r² − 3r⁴).
func boxBound(d int, r, unit float64) *solverio.Problem {
	u := variables(2)
	x, y := term(unit, u[0]), term(unit, u[1])
	g := bound(sum(term(1, x, x, x, x), term(1, y, y, y, y), term(-2, y, x, x, x), term(-3, y, y, x, x),
		term(150, x, x), term(150, y, y)), constant(1))
	side := constant(r * r / (unit * unit))
	g1, g2 := sum(side, term(-1, u[0], u[0])), sum(side, term(-1, u[1], u[1]))
	g.addSquares(monomials(u, 0, d), times(g1))
	g.addSquares(monomials(u, 0, d), times(g2))
	g.addSquares(monomials(u, 0, d), times(term(1, g1, g2)))
	g.addSquares(monomials(u, 0, d+1), itself)
	return g.problem()
}

// levelSet finds the largest level of a Lyapunov function of the Van der Pol
// oscillator within which it decreases.
func levelSet(mu float64) *solverio.Problem {
	u := variables(2)
	x, y := u[0], u[1]
	v := sum(term(mu/2+1/mu, x, x), term(-1, x, y), term(1/mu, y, y))
	rate := lie(v, []poly{term(-1, y), sum(x, term(mu, x, x, y), term(-mu, y))})
	norm := sum(term(1, x, x), term(1, y, y))
	g := bound(term(1, norm, v), norm)
	// The system is symmetric about the origin, which separates even degrees from odd.
	for _, m := range append(monomials(u, 2, 2), constant(1)) {
		g.addFree(0, term(-1, m, rate))
	}
	g.addSquares(append(monomials(u, 1, 1), monomials(u, 3, 3)...), itself)
	g.addSquares(monomials(u, 2, 2), itself)
	return g.problem()
}

// rosenbrock bounds the chained Rosenbrock function, whose minimum is 1, with a
// clique for each pair of neighbours.
func rosenbrock(n int) *solverio.Problem {
	x := variables(n)
	g := bound(nil, constant(1))
	terms := []poly{constant(1)}
	for i := 1; i < n; i++ {
		a, b := sum(x[i], term(-1, x[i-1], x[i-1])), sum(constant(1), term(-1, x[i]))
		terms = append(terms, term(100, a, a), term(1, b, b))
		g.addSquares(monomials(x[i-1:i+1], 0, 2), itself)
	}
	g.target = sum(terms...)
	return g.problem()
}

// oscillators seeks a Lyapunov function for a chain of n coupled Van der Pol
// oscillators on discs of radius r, with cliques of the given number of them.
func oscillators(n, clique int, r float64) *solverio.Problem {
	x := variables(2 * n)
	f := make([]poly, 2*n)
	var norm poly
	for j := range n {
		y, z := x[2*j], x[2*j+1]
		f[2*j] = term(-2, z)
		f[2*j+1] = sum(term(0.8, y), term(10*1.44*r*r, y, y, z), term(-2.1, z))
		if j+1 < n {
			f[2*j+1] = sum(f[2*j+1], term(-0.5*r, x[2*j+3], y))
		}
		norm = sum(norm, term(1, y, y), term(1, z, z))
	}
	g := &program{target: sum(term(-1, lie(norm, f)), term(-0.01, norm))}
	for j := range n {
		g.addSquares(monomials(x[2*j:2*j+2], 1, 2), func(v poly) poly { return lie(v, f) })
	}
	for j := 0; j+clique <= n; j++ {
		u := x[2*j : 2*(j+clique)]
		g.addSquares(monomials(u, 1, 3), itself)
		for k := 0; k < len(u); k += 2 {
			g.addSquares(monomials(u, 1, 2), times(sum(constant(1), term(-1, u[k], u[k]), term(-1, u[k+1], u[k+1]))))
		}
	}
	return g.problem()
}

// robustStability seeks P(p) ≻ 0 with AᵀP + PA + Q·(1 − |p|²) ≺ 0 and Q ⪰ 0, for
// A = −I + (p₁·L − p₂·U)/4 with L and U the strict triangles of ones. A matrix is
// a quadratic form, and each of the three relations has a marker variable.
func robustStability(n int) *solverio.Problem {
	all := variables(n + 5)
	x, p, mark := all[:n], all[n:n+2], all[n+2:]
	f := make([]poly, n+5)
	var norm poly
	for i := range x {
		f[i] = sum(term(-1, x[i]), term(0.25, p[0], sum(x[:i]...)), term(-0.25, p[1], sum(x[i+1:]...)))
		norm = sum(norm, term(1, x[i], x[i]))
	}
	disc := sum(constant(1), term(-1, p[0], p[0]), term(-1, p[1], p[1]))
	g := &program{target: term(-1, norm, mark[0])}
	for _, e := range monomials(x, 2, 2) {
		for _, m := range monomials(p, 0, 2) {
			v := term(1, e, m)
			g.addFree(0, sum(term(-1, v, mark[0]), term(1, lie(v, f), mark[2])))
			g.addFree(0, sum(term(-1, v, mark[1]), term(1, v, disc, mark[2])))
		}
	}
	for k, d := range []int{1, 1, 2} {
		var z []poly
		for _, xi := range x {
			for _, m := range monomials(p, 0, d) {
				z = append(z, term(1, xi, m))
			}
		}
		g.addSquares(z, times(mark[k]))
	}
	return g.problem()
}

// A cone is a set of Gram matrices.
type gramCone int

const (
	semidefinite gramCone = iota
	scaledDominant
	dominant
)

// sphereBound bounds on the unit sphere the quartic form in n variables whose
// coefficients count down to 1.
func sphereBound(n int, cone gramCone) *solverio.Problem {
	x := variables(n)
	var terms, squares []poly
	quartics := monomials(x, 4, 4)
	for i, m := range quartics {
		terms = append(terms, term(float64(len(quartics)-i), m))
	}
	for _, xi := range x {
		squares = append(squares, term(1, xi, xi))
	}
	g := bound(sum(terms...), term(1, sum(squares...), sum(squares...)))
	z := monomials(x, 2, 2)
	if cone == semidefinite {
		g.addSquares(z, itself)
		return g.problem()
	}
	for i, a := range z {
		g.nonneg = append(g.nonneg, term(1, a, a))
		for _, b := range z[:i] {
			if cone == scaledDominant {
				g.addSquares([]poly{a, b}, itself)
				continue
			}
			plus, minus := sum(a, b), sum(a, term(-1, b))
			g.nonneg = append(g.nonneg, term(1, plus, plus), term(1, minus, minus))
		}
	}
	return g.problem()
}

func goldsteinPrice() *solverio.Problem {
	u := variables(2)
	x, y := u[0], u[1]
	a, b := sum(x, y, constant(1)), sum(term(2, x), term(-3, y))
	left := sum(constant(19), term(-14, x), term(3, x, x), term(-14, y), term(6, x, y), term(3, y, y))
	right := sum(constant(18), term(-32, x), term(12, x, x), term(48, y), term(-36, x, y), term(27, y, y))
	return globalBound(term(1, sum(constant(1), term(1, a, a, left)), sum(constant(30), term(1, b, b, right))), monomials(u, 0, 4))
}

func motzkin() poly {
	x, y := variable(0), variable(1)
	return sum(term(1, x, x, x, x, y, y), term(1, x, x, y, y, y, y), term(-3, x, x, y, y), constant(1))
}

func camel() *solverio.Problem {
	x, y := variable(0), variable(1)
	return globalBound(sum(term(4, x, x), term(-2.1, x, x, x, x), term(1.0/3, x, x, x, x, x, x), term(1, x, y),
		term(-4, y, y), term(4, y, y, y, y)), monomials(variables(2), 0, 3))
}

// chebyshev maximises the leading coefficient of a polynomial of even degree d
// that is within 1 on [−1, 1]. The optimum is 2^(d−1).
func chebyshev(d int) *solverio.Problem {
	x, upper, lower := variables(1), variable(1), variable(2)
	g := &program{target: sum(upper, lower)}
	for _, m := range monomials(x, 0, d) {
		g.addFree(0, sum(term(1, m, upper), term(-1, m, lower)))
	}
	g.cost[d] = -1
	for _, mark := range []poly{upper, lower} {
		g.addSquares(monomials(x, 0, d/2), times(mark))
		g.addSquares(monomials(x, 0, d/2-1), times(sum(mark, term(-1, mark, x[0], x[0]))))
	}
	return g.problem()
}
