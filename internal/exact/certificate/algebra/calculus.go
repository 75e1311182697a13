package algebra

import (
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// A series is the variables and the degree of the call of taylor that is being evaluated.
type series struct {
	vars   []rational.Var
	degree int
}

// function returns inv, sqrt, exp, log, sin, cos or abs of p.
func (a *Arith) function(name string, p Poly) Poly {
	if a.series != nil {
		p = a.withoutFractions(p)
	}
	switch {
	case p.IsNumber():
		return a.ofNumber(name, p)
	case a.series != nil && slices.ContainsFunc(a.series.vars, p.holds):
		return a.taylor(name, p)
	case name == "inv":
		return a.reciprocal(p)
	case name == "cos":
		return a.cosSin(p)[0]
	case name != "sin":
		rational.Fail("the argument may hold only numbers and parameters")
	}
	return a.cosSin(p)[1]
}

func (a *Arith) reciprocal(q Poly) Poly {
	if a.HasFraction(q) {
		rational.Fail("a divisor is itself a fraction")
	}
	a.Spend(len(a.divisors), 20*int64(len(q)))
	k := slices.IndexFunc(a.divisors, q.Equal)
	if k < 0 {
		k, a.divisors = len(a.divisors), append(a.divisors, q)
	}
	return variablePoly(FirstDivisor + rational.Var(k))
}

// fractions calls f for each divisor of p, with the indeterminate of its reciprocal.
func (a *Arith) fractions(p Poly, f func(w rational.Var, q Poly)) {
	a.Spend(len(a.divisors), 20*int64(len(p)))
	for k, q := range a.divisors {
		if w := FirstDivisor + rational.Var(k); p.holds(w) {
			f(w, q)
		}
	}
}

// HasFraction reports whether p divides by a variable.
func (a *Arith) HasFraction(p Poly) (has bool) {
	a.fractions(p, func(rational.Var, Poly) { has = true })
	return has
}

// Clear returns m times the least power of g that cancels its divisions by g and by −g.
func (a *Arith) Clear(m Matrix, g Poly) Matrix {
	for _, sign := range []int{1, -1} {
		k := slices.IndexFunc(a.divisors, a.Mul(Int(sign), g).Equal)
		w, highest := FirstDivisor+rational.Var(k), 0
		for i := 0; k >= 0 && i < len(m.Data); i++ {
			for z := range m.Data[i] {
				_, power := z.Without(w)
				highest = max(highest, power)
			}
		}
		if highest == 0 {
			continue
		}
		m = a.Map(m, func(p Poly) Poly {
			cleared := Poly{}
			for z, c := range p {
				rest, power := z.Without(w)
				a.AddProduct(cleared, a.Mul(Poly{rest: c}, a.pow(Int(sign), power)), a.pow(g, highest-power))
			}
			return cleared
		})
	}
	return m
}

// derivative is that of p by v, through angles and fractions.
func (a *Arith) derivative(p Poly, v rational.Var) Poly {
	d := a.diff(p, v)
	if k := slices.IndexFunc(a.Angles, func(t Angle) bool { return t.Theta == v }); k >= 0 {
		t := a.Angles[k]
		a.AddProduct(d, variablePoly(t.Cos), a.diff(p, t.Sin))
		d = a.Sub(d, a.Mul(variablePoly(t.Sin), a.diff(p, t.Cos)))
	}
	a.fractions(p, func(w rational.Var, q Poly) {
		d = a.Sub(d, a.Mul(a.Mul(a.diff(p, w), a.pow(variablePoly(w), 2)), a.derivative(q, v)))
	})
	return d
}

// substitute replaces variables in m, through angles and fractions.
func (a *Arith) substitute(m Matrix, given map[rational.Var]Poly) Matrix {
	images := make(map[rational.Var]Poly, len(given))
	for v, value := range given {
		images[v] = value
	}
	for _, p := range m.Data {
		for _, t := range a.Angles {
			if value, moves := given[t.Theta]; moves && (p.holds(t.Cos) || p.holds(t.Sin)) {
				parts := a.cosSin(value)
				images[t.Cos], images[t.Sin] = parts[0], parts[1]
			}
		}
		a.fractions(p, func(w rational.Var, q Poly) { images[w] = a.function("inv", a.substitute(Scalar(q), given).Data[0]) })
	}
	return a.Map(m, a.Substitution(images))
}

func (a *Arith) mustIntegrate(p Poly, v rational.Var) {
	a.fractions(p, func(_ rational.Var, q Poly) {
		if len(a.derivative(q, v)) > 0 {
			rational.Fail("a fraction cannot be integrated")
		}
	})
}

func integrate(a *Arith, args []Matrix) Matrix {
	v := a.variable(args[1])
	k := slices.IndexFunc(a.Angles, func(t Angle) bool { return t.Theta == v })
	primitive := a.Map(args[0], func(p Poly) Poly {
		if a.mustIntegrate(p, v); k < 0 || !p.holds(a.Angles[k].Cos) && !p.holds(a.Angles[k].Sin) {
			return a.antiderivative(p, v)
		} else if p.holds(v) {
			rational.Fail("the integrand holds its angle outside sin and cos")
		}
		return a.primitive(p, a.Angles[k])
	})
	at := func(limit Matrix) Matrix {
		return a.substitute(primitive, map[rational.Var]Poly{v: scalar(limit, "a limit")})
	}
	return a.Difference(at(args[3]), at(args[2]))
}

// ballIntegral integrates term by term. On the unit ball in n variables, the mean of Πxᵢ^(2kᵢ) is
// Π(2kᵢ − 1)!! / ((n + 2)(n + 4)…(n + 2Σkᵢ)), and a term with an odd power has the mean 0.
func ballIntegral(a *Arith, args []Matrix) Matrix {
	vars, radius := a.variables(args[1]), scalar(args[2], "the radius")
	if a.HasAngle(args[1]) || a.Value(radius).Lo.Sign() < 0 {
		rational.Fail("a ball needs a radius of at least 0, and variables that are no angles")
	}
	n := len(vars)
	volume := Int(1 + n%2)
	for d := n; d >= 2; d -= 2 {
		volume = a.Mul(volume, a.Mul(Const(big.NewRat(2, int64(d))), a.Pi()))
	}
	return a.Map(args[0], func(p Poly) Poly {
		for _, v := range vars {
			a.mustIntegrate(p, v)
		}
		sum := Poly{}
		for m, c := range p {
			degree := 0
			for _, v := range vars {
				var k int
				if m, k = m.Without(v); k%2 == 1 {
					c = new(big.Rat)
				}
				for odd := 1; odd < k; odd += 2 {
					degree += 2
					c = a.Times(c, big.NewRat(int64(odd), int64(n+degree)))
				}
			}
			if c.Sign() != 0 {
				a.AddProduct(sum, Poly{m: c}, a.Mul(volume, a.pow(radius, n+degree)))
			}
		}
		return sum
	})
}

// truncate returns the terms of p up to the given degree in the variables of the series.
func (a *Arith) truncate(p Poly, degree int) Poly {
	kept := Poly{}
	for m, c := range p {
		total := 0
		for _, v := range a.series.vars {
			_, k := m.Without(v)
			total += k
		}
		if total <= degree {
			a.AddTerm(kept, c, m)
		}
	}
	return kept
}

// withoutFractions replaces each reciprocal in p that holds a variable of the series by its own series.
func (a *Arith) withoutFractions(p Poly) Poly {
	images := make(map[rational.Var]Poly)
	a.fractions(p, func(w rational.Var, q Poly) {
		if slices.ContainsFunc(a.series.vars, q.holds) {
			images[w] = a.taylor("inv", q)
		}
	})
	return a.Substitution(images)(p)
}

// taylor returns the series of a function of p, from its derivatives at the value x of p at 0.
func (a *Arith) taylor(name string, p Poly) Poly {
	x := a.truncate(p, 0)
	step, sum := a.Sub(p, x), Poly{}
	// power is stepᵏ/k!. For a power of x, factor is the falling factorial of its exponent.
	power, factor := Int(1), one
	for k := 0; k <= a.series.degree; k++ {
		var slope Poly
		switch exponent := map[string]*big.Rat{"inv": minusOne, "sqrt": big.NewRat(1, 2), "log": new(big.Rat)}[name]; {
		case name == "sin" || name == "cos":
			quarter := k + map[string]int{"cos": 1}[name]
			slope = a.Mul(Int(1-quarter%4/2*2), a.ofNumber([]string{"sin", "cos"}[quarter%2], x))
		case name == "exp" || k == 0 && exponent != nil:
			slope = a.ofNumber(name, x)
		case exponent == nil:
			rational.Fail("%s has no Taylor series", name)
		default:
			if slope = a.pow(a.ofNumber("inv", x), k); name != "log" {
				slope = a.Mul(slope, a.ofNumber(name, x))
			}
			if name != "log" || k > 1 {
				factor = a.Times(factor, a.Plus(exponent, big.NewRat(int64(1-k), 1)))
			}
			slope = a.Mul(Const(factor), slope)
		}
		a.AddProduct(sum, slope, power)
		power = a.truncate(a.Mul(a.Mul(power, step), Const(big.NewRat(1, int64(k+1)))), a.series.degree)
	}
	return sum
}
