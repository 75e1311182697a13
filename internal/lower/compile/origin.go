package compile

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// keepsOrigin reports whether a constraint is better left where it is: it
// vanishes at the origin, as Lyapunov conditions do, and that may lie in the
// domain. Its Gram matrices are then singular in a way that reduction removes
// only in a basis centred there. So is one whose value at the origin would be
// lost among its terms at the centre.
func (l *lowering) keepsOrigin(required []comparison, d domain, vars []monomial.Var, centre []dpvar.Poly) bool {
	for k, p := range slices.Concat(d.inequalities, d.equalities) {
		if terms := l.coefficients(p); len(terms) > 0 && len(terms[0].x) == 0 {
			if x, known := terms[0].value.Float(); known && (x < 0 || k >= len(d.inequalities)) {
				return false
			}
		}
	}
	vanishes := !slices.ContainsFunc(required, func(k comparison) bool {
		x := l.inVariables(k.value.Basis())
		return x.Len() > 0 && x.Degree(0) == 0
	})
	return vanishes || l.cornered(required, d, vars, centre) ||
		slices.ContainsFunc(required, func(k comparison) bool { return l.drowns(k, vars, centre) })
}

// drowns reports whether a known term of k, at the centre, is ten million times
// the lowest ones or more. Whatever holds a parameter is left out.
func (l *lowering) drowns(k comparison, vars []monomial.Var, centre []dpvar.Poly) bool {
	known := l.knownPart(k.value)
	rows, cols := known.Dims()
	for at := range rows * cols {
		lowest, least, largest := -1, 0.0, 0.0
		for _, t := range l.coefficients(known.At(at/cols, at%cols)) {
			size, number := t.value.Float()
			for _, p := range t.x {
				x, ok := 0.0, false
				if i := slices.Index(vars, p.Var); i >= 0 {
					x, ok = centre[i].Float()
				}
				size, number = size*math.Pow(x, float64(p.Exp)), number && ok
			}
			if !number || size == 0 {
				continue
			}
			if lowest < 0 || t.x.Degree() == lowest {
				lowest, least = t.x.Degree(), max(least, math.Abs(size))
			}
			largest = max(largest, math.Abs(size))
		}
		if largest > 1e7*least {
			return true
		}
	}
	return false
}

// cornered reports whether a domain such as 0 ≤ x ≤ L has the origin for a corner
// and a parameter for its size, at a degree low enough to do without centring.
// Nothing then tells at compilation whether the centre would drown the origin.
func (c *Compiler) cornered(required []comparison, d domain, vars []monomial.Var, centre []dpvar.Poly) bool {
	const mostDegree = 8
	bounded := make(map[monomial.Var]bool)
	for _, g := range d.inequalities {
		if g.Nonzeros() == 1 && g.Degree() == 1 {
			bounded[g.Vars()[0]] = true
		}
	}
	return !slices.ContainsFunc(vars, func(v monomial.Var) bool { return !bounded[v] }) &&
		slices.ContainsFunc(centre, func(x dpvar.Poly) bool { return x.Degree() > 0 }) &&
		!slices.ContainsFunc(required, func(k comparison) bool { return c.degreeIn(k.value.Basis()) > mostDegree })
}
