package algebra

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Poly is a polynomial. It holds no zero coefficient, so nil is zero.
type Poly map[rational.Monomial]*big.Rat

var one, minusOne = big.NewRat(1, 1), big.NewRat(-1, 1)

// Const returns the polynomial c.
func Const(c *big.Rat) Poly {
	if c.Sign() == 0 {
		return nil
	}
	return Poly{"": c}
}

// Int returns the polynomial n.
func Int(n int) Poly { return Const(big.NewRat(int64(n), 1)) }

// MonomialPoly returns m with the coefficient 1.
func MonomialPoly(m rational.Monomial) Poly { return Poly{m: one} }

// Constant returns the value of p, if it holds no variable.
func (p Poly) Constant() (*big.Rat, bool) {
	if len(p) == 0 {
		return new(big.Rat), true
	}
	return p[""], len(p) == 1 && p[""] != nil
}

// Monomial returns p as a monomial, if it is one with the coefficient 1.
func (p Poly) Monomial() (rational.Monomial, bool) {
	for m, c := range p {
		return m, len(p) == 1 && c.Cmp(one) == 0
	}
	return "", false
}

// Variable returns p as a variable, if it is one.
func (p Poly) Variable() (rational.Var, bool) {
	m, ok := p.Monomial()
	if !ok || m.Degree() != 1 {
		return 0, false
	}
	v, _ := m.First()
	return v, true
}

// Equal reports whether p and q are the same polynomial.
func (p Poly) Equal(q Poly) bool {
	return maps.EqualFunc(p, q, func(x, y *big.Rat) bool {
		return x.Num().Cmp(y.Num()) == 0 && x.Denom().Cmp(y.Denom()) == 0
	})
}

// Monomials returns the monomials of p in the order of Compare.
func (p Poly) Monomials() []rational.Monomial {
	return slices.SortedFunc(maps.Keys(p), rational.Compare)
}

// Format writes p in the language of tags.
func (p Poly) Format(name func(rational.Var) string) string {
	if len(p) == 0 {
		return "0"
	}
	terms := make([]string, 0, len(p))
	for _, m := range p.Monomials() {
		switch c := rational.Format(p[m]); {
		case m == "":
			terms = append(terms, c)
		case c == "1" || c == "-1":
			terms = append(terms, c[:len(c)-1]+m.Format(name))
		default:
			terms = append(terms, c+"*"+m.Format(name))
		}
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// AddTerm adds c·m to dst.
func (a *Arith) AddTerm(dst Poly, c *big.Rat, m rational.Monomial) {
	if old, ok := dst[m]; ok {
		a.Spend(1, lookupCost(len(dst))+2*int64(len(m)))
		c = a.Plus(old, c)
	} else {
		a.Spend(1, termCost+15*int64(len(m)))
	}
	if c.Sign() == 0 {
		delete(dst, m)
	} else {
		dst[m] = c
	}
}

// Add adds p to dst.
func (a *Arith) Add(dst, p Poly) {
	for m, c := range p {
		a.AddTerm(dst, c, m)
	}
}

// AddProduct adds p·q to dst.
func (a *Arith) AddProduct(dst, p, q Poly) {
	if len(p) == 0 || len(q) == 0 {
		return
	}
	a.Afford(len(p), int64(len(q))*(2*rational.NumberCost+lookupCost(max(len(p), len(q)))))
	for m, x := range p {
		for n, y := range q {
			a.AddTerm(dst, a.Times(x, y), m.Times(n))
		}
	}
}

// Mul returns p·q.
func (a *Arith) Mul(p, q Poly) Poly {
	product := Poly{}
	a.AddProduct(product, p, q)
	return product
}

// Sub returns p − q.
func (a *Arith) Sub(p, q Poly) Poly {
	difference := a.Mul(q, Const(minusOne))
	a.Add(difference, p)
	return difference
}

// pow returns p^k, for k ≥ 0.
func (a *Arith) pow(p Poly, k int) Poly {
	a.affordPower(p, k)
	return repeat(Int(1), p, k, a.Mul)
}

// repeat returns unit·x^k by repeated squaring.
func repeat[T any](unit, x T, k int, mul func(T, T) T) T {
	for ; k > 0; k /= 2 {
		if k%2 == 1 {
			unit = mul(unit, x)
		}
		if k > 1 {
			x = mul(x, x)
		}
	}
	return unit
}

// affordPower refuses p^k at once if the last squaring would be refused, so
// that the earlier ones are not done in vain.
func (a *Arith) affordPower(p Poly, k int) {
	if len(p) < 2 || k < 3 {
		return
	}
	degree, size, vars := 0, 0, map[rational.Var]bool{}
	for m, c := range p {
		degree, size = max(degree, m.Degree()), max(size, rational.Bits(c))
		for v := range m.Factors() {
			vars[v] = true
		}
	}
	half := int64(k / 2)
	terms := choose(half, int64(len(p)-1))
	if dense := choose(half*int64(degree), int64(len(vars))); dense.Cmp(terms) < 0 {
		terms = dense
	}
	steps := new(big.Int).Mul(terms, terms)
	steps.Mul(steps, big.NewInt(rational.BitCost(int(min(int64(k)*int64(size), rational.MaxBits)))))
	if steps.Cmp(big.NewInt(a.Left())) > 0 {
		a.Refuse(steps)
	}
}

// choose returns (m+n)!/(m!·n!), or a lower bound of it that is above 2^128.
func choose(m, n int64) *big.Int {
	c := big.NewInt(1)
	for i := int64(1); i <= min(m, n) && c.BitLen() <= 128; i++ {
		c.Quo(c.Mul(c, big.NewInt(max(m, n)+i)), big.NewInt(i))
	}
	return c
}

// diff returns the derivative of p by v.
func (a *Arith) diff(p Poly, v rational.Var) Poly {
	derivative := Poly{}
	for m, c := range p {
		a.Spend(1, 50+int64(len(m)))
		if rest, k := m.Without(v); k > 0 {
			a.AddTerm(derivative, a.Times(c, big.NewRat(int64(k), 1)), rest.Times(rational.Power(v, k-1)))
		}
	}
	return derivative
}

// antiderivative returns the integral of p from 0 to v.
func (a *Arith) antiderivative(p Poly, v rational.Var) Poly {
	integral := Poly{}
	for m, c := range p {
		rest, k := m.Without(v)
		a.AddTerm(integral, a.Times(c, big.NewRat(1, int64(k+1))), rest.Times(rational.Power(v, k+1)))
	}
	return integral
}

// Substitution returns the function that replaces variables by their images,
// all at once.
func (a *Arith) Substitution(images map[rational.Var]Poly) func(Poly) Poly {
	if len(images) == 0 {
		return func(p Poly) Poly { return p }
	}
	powers := map[rational.Monomial]Poly{}
	return func(p Poly) Poly {
		result := Poly{}
		for m, c := range p {
			var kept []byte
			image := Int(1)
			for v, k := range m.Factors() {
				base, replaced := images[v]
				if !replaced {
					kept = append(kept, rational.Power(v, k)...)
					continue
				}
				key := rational.Power(v, k)
				if _, ok := powers[key]; !ok {
					powers[key] = a.pow(base, k)
				}
				image = a.Mul(image, powers[key])
			}
			a.AddProduct(result, Poly{rational.Monomial(kept): c}, image)
		}
		return result
	}
}
