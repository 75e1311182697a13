package expand

import (
	"maps"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// exact is the Expander's arithmetic for package derived.
type exact struct{ *Expander }

func (e *Expander) algebra() derived.Algebra[Matrix] {
	e.Extended = true
	return exact{e}
}

func (exact) Ratio(a, b int) Matrix        { return scalar(term(big.NewRat(int64(a), int64(b)), "")) }
func (e exact) Pi() Matrix                 { return scalar(e.intern("pi", symbol{op: plan.Pi, text: "pi"})) }
func (e exact) Marker() Matrix             { return e.named("\x00") }
func (e exact) Mul(a, b Matrix) Matrix     { return e.mulElements(a, b) }
func (e exact) Diff(a, x Matrix) Matrix    { return Matrix{a.Rows, a.Cols, e.partials(a.Data, x).Data} }
func (e exact) Subs(a, x, v Matrix) Matrix { return e.each(a, e.substitution(e.images(x, v))) }

func (exact) IsZero(a Matrix) bool {
	return !slices.ContainsFunc(a.Data, func(p Poly) bool { return len(p) > 0 })
}

func (e exact) Add(a, b Matrix) Matrix {
	return e.build(max(a.Rows, b.Rows), max(a.Cols, b.Cols), func(i, j int) Poly { return e.combine(one, a.At(i, j), one, b.At(i, j)) })
}

func (e exact) Apply(function string, a Matrix) Matrix {
	if function == "inv" {
		return e.apply(plan.Inv, a)
	}
	return e.apply(elementary[function], a)
}

// Powers is for variables that are no axes.
func (e exact) Powers(a, x Matrix) []Matrix {
	v := e.variableIn(x.Data[0])
	powers := []Matrix{e.each(a, func(Poly) Poly { return Poly{} })}
	for element, p := range a.Data {
		for m, list := range p {
			rest, k := m.Without(v)
			for len(powers) <= k {
				powers = append(powers, e.each(a, func(Poly) Poly { return Poly{} }))
			}
			powers[k].Data[element][rest] = list
		}
	}
	return powers
}

func (e *Expander) named(v monomial.Var) Matrix { return scalar(e.coordinate(e.variable(v))) }

// images pairs a column of variables with a column of values, or with one value.
func (e *Expander) images(variables, values Matrix) map[rational.Var]Poly {
	images := make(map[rational.Var]Poly)
	for k, p := range variables.Data {
		images[e.variableIn(p)] = values.Data[k%len(values.Data)]
	}
	return images
}

// holds reports whether an element of x holds the variable v.
func (e *Expander) holds(x Matrix, v monomial.Var) bool {
	number, known := e.variableOf[v]
	for k := 0; known && k < len(x.Data); k++ {
		for m := range x.Data[k] {
			if _, power := m.Without(number); power > 0 {
				return true
			}
		}
	}
	return false
}

// hasVariables reports whether p is more than a number or a polynomial in the symbols.
func hasVariables(p Poly) bool {
	for m := range p {
		if variables, _ := m.Split(firstSymbol); variables != "" {
			return true
		}
	}
	return false
}

func (e *Expander) angle(v monomial.Var) derived.Angle[Matrix] {
	return derived.Angle[Matrix]{Theta: e.named(v), Cos: e.named(monomial.Cos(v)), Sin: e.named(monomial.Sin(v))}
}

// function returns an elementary function of each element of x, which may hold angles or, within taylor, variables.
func (e *Expander) function(name string, x Matrix) Matrix {
	return e.each(x, func(p Poly) Poly {
		y := scalar(p)
		if e.series != nil {
			y = e.withoutDivisors(y)
		}
		switch {
		case !hasVariables(y.Data[0]) || e.knownPart:
			return exact{e}.Apply(name, y).Data[0]
		case e.series != nil && e.inSeries(y):
			return e.series.Of(name, y).Data[0]
		case name == "inv":
			return e.reciprocal(y.Data[0])
		}
		var multiples []derived.Multiple[Matrix]
		for _, v := range e.angles {
			if e.holds(y, v) {
				multiples = append(multiples, derived.Multiple[Matrix]{Angle: e.angle(v), Times: whole(e.partials(y.Data, e.named(v)).Data[0])})
			}
		}
		if name != "sin" && name != "cos" {
			rational.Fail("read exactly, the argument of %s holds a variable", name)
		}
		cos, sin := derived.CosSin(e.algebra(), y, multiples)
		if name == "sin" {
			return sin.Data[0]
		}
		return cos.Data[0]
	})
}

// A divisor is a polynomial, with the variable that stands for its reciprocal.
type divisor struct {
	q Poly
	w monomial.Var
}

func (e *Expander) reciprocal(q Poly) Poly {
	e.Extended = true
	k := slices.IndexFunc(e.divisors, func(d divisor) bool { return d.q.equal(q) })
	if k < 0 {
		k, e.divisors = len(e.divisors), append(e.divisors, divisor{q, monomial.Var("1/" + big.NewInt(int64(len(e.divisors))).String())})
	}
	return e.named(e.divisors[k].w).Data[0]
}

// cleared returns x times the powers of g that cancel its divisions by g or −g.
func (e *Expander) cleared(x Matrix, g Poly) Matrix {
	for _, d := range e.divisors {
		if negative := len(e.combine(one, d.q, one, g)) == 0; negative || d.q.equal(g) {
			x = derived.Clear(e.algebra(), x, e.named(d.w), scalar(d.q), negative)
		}
	}
	return x
}

// mustBePolynomial fails if x holds a division by a variable, or an angle outside sin and cos.
func (e *Expander) mustBePolynomial(x Matrix) {
	if slices.ContainsFunc(e.divisors, func(d divisor) bool { return e.holds(x, d.w) }) || slices.ContainsFunc(e.angles, func(v monomial.Var) bool { return e.holds(x, v) }) {
		rational.Fail("read exactly, a divisor or an angle does not cancel")
	}
}

// jacobian returns the derivatives of the functions by the variables, through angles and divisors too.
func (e *Expander) jacobian(functions []Poly, variables Matrix) Matrix {
	f, r := column(functions), exact{e}
	d := e.partials(functions, variables)
	chain := func(v monomial.Var, slopes func() Matrix) {
		if e.holds(f, v) {
			d = r.Add(d, e.mulMatrices(e.partials(functions, e.named(v)), slopes()))
		}
	}
	for _, v := range e.angles {
		t := e.angle(v)
		chain(monomial.Cos(v), func() Matrix { return r.Mul(r.Mul(r.Ratio(-1, 1), t.Sin), e.partials(t.Theta.Data, variables)) })
		chain(monomial.Sin(v), func() Matrix { return r.Mul(t.Cos, e.partials(t.Theta.Data, variables)) })
	}
	for _, div := range e.divisors {
		w := e.named(div.w)
		chain(div.w, func() Matrix { return r.Mul(r.Mul(r.Ratio(-1, 1), r.Mul(w, w)), e.jacobian([]Poly{div.q}, variables)) })
	}
	return d
}

// substitute replaces variables in x, and with them their cosines, their sines and the divisors that hold them.
func (e *Expander) substitute(x Matrix, given map[rational.Var]Poly) Matrix {
	images := maps.Clone(given)
	for _, v := range e.angles {
		if value, moves := given[e.variable(v)]; moves && (e.holds(x, monomial.Cos(v)) || e.holds(x, monomial.Sin(v))) {
			images[e.variable(monomial.Cos(v))], images[e.variable(monomial.Sin(v))] = e.function("cos", scalar(value)).Data[0], e.function("sin", scalar(value)).Data[0]
		}
	}
	for _, d := range e.divisors {
		if e.holds(x, d.w) {
			images[e.variable(d.w)] = e.function("inv", e.substitute(scalar(d.q), given)).Data[0]
		}
	}
	return e.each(x, e.substitution(images))
}

// mustIntegrate fails if a divisor of x holds one of the variables.
func (e *Expander) mustIntegrate(x, variables Matrix) {
	for _, d := range e.divisors {
		if e.holds(x, d.w) && !(exact{e}).IsZero(e.jacobian([]Poly{d.q}, variables)) {
			rational.Fail("read exactly, an integrand is a fraction")
		}
	}
}

// integral integrates by a variable, which may be an angle.
func (e *Expander) integral(x, variable Matrix, from, to Poly) Matrix {
	e.mustIntegrate(x, variable)
	v := e.variableIn(variable.Data[0])
	name := e.variables[v]
	if !slices.Contains(e.angles, name) || !e.holds(x, monomial.Cos(name)) && !e.holds(x, monomial.Sin(name)) {
		return e.integrate(x, v, from, to)
	}
	if e.holds(x, name) {
		rational.Fail("read exactly, an integrand holds its angle outside sin and cos")
	}
	primitive := derived.Primitive(e.algebra(), x, e.angle(name))
	return derived.Sub(e.algebra(), e.substitute(primitive, map[rational.Var]Poly{v: to}), e.substitute(primitive, map[rational.Var]Poly{v: from}))
}

func (e *Expander) taylor(args []expr.Node) Matrix {
	e.series = nil
	e.series = &derived.Series[Matrix]{Algebra: e.algebra(), Vars: column(e.eval(args[1]).Data), Degree: whole(e.eval(args[2]).Data[0])}
	if len(e.axes) > 0 {
		rational.Fail("a Taylor series needs plain powers")
	}
	return e.series.Truncate(e.withoutDivisors(e.eval(args[0])))
}

func (e *Expander) inSeries(x Matrix) bool {
	return slices.ContainsFunc(e.series.Vars.Data, func(p Poly) bool { return e.holds(x, e.variables[e.variableIn(p)]) })
}

// withoutDivisors replaces each reciprocal in x that holds a variable of the series by its own series.
func (e *Expander) withoutDivisors(x Matrix) Matrix {
	for _, d := range e.divisors {
		if e.holds(x, d.w) && e.inSeries(scalar(d.q)) {
			x = exact{e}.Subs(x, e.named(d.w), e.series.Of("inv", scalar(d.q)))
		}
	}
	return x
}

// arc returns the inequality of an interval in angles, if r is one.
func (e *Expander) arc(r expr.Relation) (_ Matrix, ok bool) {
	if len(r.Ops) < 2 || len(e.angles) == 0 {
		return Matrix{}, false
	}
	x := e.eval(r.Sides[1])
	if !slices.ContainsFunc(e.angles, func(v monomial.Var) bool { return e.holds(x, v) }) {
		return Matrix{}, false
	}
	lo, hi := e.eval(r.Sides[0]), e.eval(r.Sides[2])
	if r.Ops[0] == expr.GE {
		lo, hi = hi, lo
	}
	return derived.Arc(e.algebra(), x, lo, hi, func(y Matrix) Matrix { return e.function("cos", y) }), true
}
