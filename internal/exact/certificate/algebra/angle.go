package algebra

import (
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Angle is a variable with two more, which stand for its cosine and its sine.
type Angle struct{ Theta, Cos, Sin rational.Var }

func variablePoly(v rational.Var) Poly { return MonomialPoly(rational.Power(v, 1)) }

func (p Poly) holds(v rational.Var) bool {
	for m := range p {
		if _, k := m.Without(v); k > 0 {
			return true
		}
	}
	return false
}

// IsCircular reports whether v is the cosine or the sine of an angle.
func (a *Arith) IsCircular(v rational.Var) bool {
	return slices.ContainsFunc(a.Angles, func(t Angle) bool { return v == t.Cos || v == t.Sin })
}

// HasAngle reports whether an element of m holds an angle outside sin and cos.
func (a *Arith) HasAngle(m Matrix) bool {
	a.Spend(len(a.Angles), 20*int64(len(m.Data)))
	return slices.ContainsFunc(a.Angles, func(t Angle) bool {
		return slices.ContainsFunc(m.Data, func(p Poly) bool { return p.holds(t.Theta) })
	})
}

// cosSin returns the cosine and the sine of a number plus whole multiples of angles, as the parts of a
// product of complex numbers.
func (a *Arith) cosSin(p Poly) [2]Poly {
	times := func(x, y [2]Poly) [2]Poly {
		sin := a.Mul(x[0], y[1])
		a.AddProduct(sin, x[1], y[0])
		return [2]Poly{a.Sub(a.Mul(x[0], y[0]), a.Mul(x[1], y[1])), sin}
	}
	unit := [2]Poly{Int(1), nil}
	product := unit
	for _, t := range a.Angles {
		if c := p[rational.Power(t.Theta, 1)]; c != nil {
			k := whole(c)
			a.Afford(max(k, -k), int64(max(k, -k))*termCost)
			product = times(product, repeat(unit, [2]Poly{variablePoly(t.Cos), a.Mul(Int(c.Sign()), variablePoly(t.Sin))}, max(k, -k), times))
			p = a.Sub(p, a.Mul(Int(k), variablePoly(t.Theta)))
		}
	}
	return times(product, [2]Poly{a.ofNumber("cos", p), a.ofNumber("sin", p)})
}

// Arc returns what is nonnegative wherever lo ≤ x ≤ hi. For the middle m and the half-width w, that is
// cos(x − m) − cos(min(w, π)), since the cosine falls from 0 to π.
func (a *Arith) Arc(x, lo, hi Matrix) Matrix {
	half, from, to := Const(big.NewRat(1, 2)), scalar(lo, "the end of an arc"), scalar(hi, "the end of an arc")
	width := a.Mul(half, a.Sub(to, from))
	middle := a.Sub(to, width)
	if excess := a.Sub(width, a.Pi()); a.Value(excess).Hi.Sign() > 0 {
		a.Add(excess, a.ofNumber("abs", a.Mul(Int(1), excess)))
		width = a.Sub(width, a.Mul(half, excess))
	}
	return a.Map(x, func(p Poly) Poly { return a.Sub(a.cosSin(a.Sub(p, middle))[0], a.ofNumber("cos", width)) })
}

// primitive returns an antiderivative by an angle of p, a polynomial in its cosine and sine. It guesses a
// term whose derivative cancels the highest of p, and goes on with the difference, so only derivative is trusted.
func (a *Arith) primitive(p Poly, t Angle) Poly {
	sum := Poly{}
	circle := a.Sub(Int(1), a.pow(variablePoly(t.Cos), 2))
	for {
		// With sin² = 1 − cos², each term has the sine once or not at all.
		reduced := Poly{}
		for m, c := range p {
			rest, k := m.Without(t.Sin)
			a.AddProduct(reduced, Poly{rest: c}, a.Mul(a.pow(circle, k/2), a.pow(variablePoly(t.Sin), k%2)))
		}
		if len(reduced) == 0 {
			return sum
		}
		guess := Poly{}
		for m, c := range reduced {
			rest, sine := m.Without(t.Sin)
			rest, k := rest.Without(t.Cos)
			term := a.Mul(Const(big.NewRat(-1, int64(k+1))), a.pow(variablePoly(t.Cos), k+1))
			if sine == 0 && k == 0 {
				term = variablePoly(t.Theta)
			} else if sine == 0 {
				term = a.Mul(Poly{rational.Power(t.Sin, 1): big.NewRat(1, int64(k))}, a.pow(variablePoly(t.Cos), k-1))
			}
			a.AddProduct(guess, Poly{rest: c}, term)
		}
		a.Add(sum, guess)
		p = a.Sub(reduced, a.derivative(guess, t.Theta))
	}
}
