package compile

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// A coefficient is one term of a polynomial in x, whose value may hold parameters.
type coefficient struct {
	x     monomial.Monomial
	value dpvar.Poly
}

// coefficients returns the terms of the scalar p by increasing degree in x.
func (c *Compiler) coefficients(p dpvar.Poly) []coefficient {
	s := c.forms.split(p.Basis())
	list := make([]coefficient, s.x.Len())
	for t := range p.Terms(0, 0) {
		params := slices.DeleteFunc(p.Basis().At(t.Monomial), func(f monomial.Power) bool { return !c.IsParam(f.Var) })
		k := &list[s.place[t.Monomial]]
		k.x = s.x.At(int(s.place[t.Monomial]))
		k.value = k.value.Add(dpvar.FromCoefficients(monomial.List(params), 1, 1, t.Values[:1]))
	}
	return list
}

// centres finds a point in or near a domain from the relations whose shape gives
// one away. Any point is correct, since it only moves the origin of a
// certificate's basis; a good one keeps the SDP well conditioned.
type centres struct {
	*Compiler
	// lower and upper come from linear bounds, single from other relations in one
	// variable, and joint from relations in several.
	lower, upper, single, joint map[monomial.Var]dpvar.Poly
}

// centreOf returns the variables that d lies off the origin in, and by how much.
func (c *Compiler) centreOf(d domain) (vars []monomial.Var, centre []dpvar.Poly) {
	fresh := func() map[monomial.Var]dpvar.Poly { return make(map[monomial.Var]dpvar.Poly) }
	f := centres{c, fresh(), fresh(), fresh(), fresh()}
	for k, p := range slices.Concat(d.inequalities, d.equalities) {
		terms, equality := c.coefficients(p), k >= len(d.inequalities)
		if !f.linear(terms, equality) && !f.separable(terms, equality) {
			f.ellipsoid(terms, equality)
		}
	}
	var all []monomial.Var
	for _, m := range []map[monomial.Var]dpvar.Poly{f.lower, f.upper, f.single, f.joint} {
		all = slices.AppendSeq(all, maps.Keys(m))
	}
	slices.SortFunc(all, monomial.Compare)
	for _, v := range slices.Compact(all) {
		x := f.pick(v)
		if value, known := x.Float(); known && (value == 0 || value-value != 0) {
			continue
		}
		if x.Nonzeros() > 1 {
			// Powers of a sum would multiply the terms.
			x = c.Derive("value", x)
		}
		vars, centre = append(vars, v), append(centre, x)
	}
	return vars, centre
}

// pick prefers the relations that are likely to be the tightest.
func (f *centres) pick(v monomial.Var) dpvar.Poly {
	lo, below := f.lower[v]
	hi, above := f.upper[v]
	if below && above {
		return lo.Add(hi).Scale(0.5)
	}
	if x, ok := f.single[v]; ok {
		return x
	}
	if x, ok := f.joint[v]; ok && !x.IsZero() {
		return x
	}
	// A half-line's point nearest the origin is max(lo, 0) or min(hi, 0).
	end, side := lo, 1.0
	if above {
		end, side = hi, -1
	}
	if x, known := end.Float(); known {
		return dpvar.Const(side * max(side*x, 0))
	}
	return end.Add(f.Derive("abs", end).Scale(side)).Scale(0.5)
}

// quotient returns −b/(n·a), or 0 where a is 0.
func (f *centres) quotient(b, a dpvar.Poly, n int) dpvar.Poly {
	if b.IsZero() {
		return b
	}
	if x, known := a.Float(); known {
		return b.Scale(-1 / (float64(n) * x))
	}
	return b.Mul(f.Derive("invOrZero", a)).Scale(-1 / float64(n))
}

// linear takes a·x + b in one variable, for a number a.
func (f *centres) linear(terms []coefficient, equality bool) bool {
	var b dpvar.Poly
	if len(terms) == 2 && len(terms[0].x) == 0 {
		b, terms = terms[0].value, terms[1:]
	}
	if len(terms) != 1 || terms[0].x.Degree() != 1 {
		return false
	}
	a, known := terms[0].value.Float()
	if !known {
		return false
	}
	v, end := terms[0].x[0].Var, f.quotient(b, terms[0].value, 1)
	tighten := func(bounds map[monomial.Var]dpvar.Poly, side float64) {
		old, ok := bounds[v]
		if gain, known := end.Sub(old).Float(); !ok || known && side*gain > 0 {
			bounds[v] = end
		}
	}
	if a > 0 || equality {
		tighten(f.lower, 1)
	}
	if a < 0 || equality {
		tighten(f.upper, -1)
	}
	return true
}

// separable takes a sum of polynomials in one variable each, such as a ball,
// whose leading terms are even and may all be negative.
func (f *centres) separable(terms []coefficient, equality bool) bool {
	type leading struct {
		degree    int
		top, next dpvar.Poly
	}
	var vars []monomial.Var
	lead := make(map[monomial.Var]leading)
	for _, t := range terms {
		if len(t.x) > 1 {
			return false
		}
		for _, p := range t.x {
			old, seen := lead[p.Var]
			if !seen {
				vars = append(vars, p.Var)
			}
			l := leading{degree: p.Exp, top: t.value}
			if old.degree == p.Exp-1 {
				l.next = old.top
			}
			lead[p.Var] = l
		}
	}
	var positive, negative bool
	for _, v := range vars {
		if lead[v].degree%2 == 1 {
			return false
		}
		x, known := lead[v].top.Float()
		positive, negative = positive || known && x > 0, negative || known && x < 0
	}
	if positive && (negative || !equality) {
		return false
	}
	to := f.joint
	if len(vars) == 1 {
		to = f.single
	}
	for _, v := range vars {
		if to[v].IsZero() {
			to[v] = f.quotient(lead[v].next, lead[v].top, lead[v].degree)
		}
	}
	return true
}

// ellipsoid takes c + bᵀx − xᵀQx for a positive definite matrix Q of numbers.
func (f *centres) ellipsoid(terms []coefficient, equality bool) {
	const mostVariables = 200
	var vars []monomial.Var
	for _, t := range terms {
		if _, known := t.value.Float(); t.x.Degree() > 2 || t.x.Degree() == 2 && !known {
			return
		}
		for _, p := range t.x {
			vars = append(vars, p.Var)
		}
	}
	slices.SortFunc(vars, monomial.Compare)
	if vars = slices.Compact(vars); len(vars) == 0 || len(vars) > mostVariables {
		return
	}
	q, b := mat.NewSymDense(len(vars), nil), make([]dpvar.Poly, len(vars))
	for _, t := range terms {
		if len(t.x) == 0 {
			continue
		}
		i, j := slices.Index(vars, t.x[0].Var), slices.Index(vars, t.x[len(t.x)-1].Var)
		if x, _ := t.value.Float(); t.x.Degree() == 2 {
			q.SetSym(i, j, -x/float64(len(t.x)))
		} else {
			b[i] = t.value
		}
	}
	sign := 1.0
	if equality && q.At(0, 0) < 0 {
		sign = -1
		q.ScaleSym(sign, q)
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(q) || factor.InverseTo(&inverse) != nil {
		return
	}
	centre := dpvar.FromMatrix(&inverse).Mul(dpvar.VCat(b...)).Scale(sign / 2)
	for i, v := range vars {
		if f.joint[v].IsZero() {
			f.joint[v] = centre.At(i, 0)
		}
	}
}
