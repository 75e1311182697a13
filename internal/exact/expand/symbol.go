package expand

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// firstSymbol is the indeterminate of symbol 0. Those below it are variables.
const firstSymbol rational.Var = 1 << 30

// A symbol is a real number that has no rational value here: a parameter that is
// left open, or a function such as sqrt or 1/x of earlier symbols.
type symbol struct {
	op       plan.Op
	argument Poly
	// input is the plan's term, for the op plan.Input.
	input int32
	// equation is set for the op plan.Solve. The symbol is then the element input of its solution.
	equation *equation
	// value is set if the parameters are given, and text if the argument is a number.
	value ball.Ball
	// At given parameters, the number is middle plus the symbol, which is then only its error. So
	// what cancels in a polynomial of the number cancels exactly.
	middle float64
	text   string
}

// intern returns the indeterminate of s, which is the same for the same key.
func (e *Expander) intern(key string, s symbol) Poly {
	if e.knownPart {
		rational.Fail("it is no polynomial in the parameters")
	}
	v, ok := e.symbolOf[key]
	if !ok {
		e.Extended = true
		v = firstSymbol + rational.Var(len(e.symbols))
		if e.terms != nil {
			if s.op != plan.Solve {
				s.value = e.coefficients(s.argument)[""].Apply(s.op)
			}
			s.middle, s.value.Mid = s.value.Mid, 0
		}
		e.symbolOf[key], e.symbols = v, append(e.symbols, s)
	}
	return e.combine(one, term(one, rational.Power(v, 1)), one, term(e.float(e.symbols[v-firstSymbol].middle), ""))
}

// apply returns op of each element of x, which holds numbers and symbols alone.
func (e *Expander) apply(op plan.Op, x Matrix) Matrix {
	return e.each(x, func(p Poly) Poly {
		s := symbol{op: op, argument: p}
		if c := p.number(); c != nil {
			if y := e.rationalValue(op, c); y != nil {
				return term(y, "")
			}
			for name, named := range elementary {
				if named == op {
					s.text = name + "(" + rational.Format(c) + ")"
				}
			}
		}
		if y := e.atQuarterTurn(op, p); y != nil {
			return term(y, "")
		}
		return e.intern(string(rune(op))+e.key(p), s)
	})
}

// key returns text that tells p, a polynomial in the symbols, from any other.
func (e *Expander) key(p Poly) string {
	var key strings.Builder
	for _, m := range slices.Sorted(maps.Keys(p)) {
		if variables, _ := m.Split(firstSymbol); variables != "" || p[m][len(p[m])-1].unknown != 0 {
			rational.Fail("read exactly, a divisor or a function's argument holds a variable or a decision")
		}
		key.WriteString(strconv.Quote(string(m)) + p[m][0].coef.RatString())
	}
	return key.String()
}

// atQuarterTurn returns the sine or the cosine of x if that is a multiple of π/2, and else nil.
func (e *Expander) atQuarterTurn(op plan.Op, x Poly) *big.Rat {
	pi, used := e.symbolOf["pi"]
	multiple := x[rational.Power(pi, 1)]
	if !used || op != plan.Sin && op != plan.Cos || len(multiple) != 1 {
		return nil
	}
	quarters := e.Times(multiple[0].coef, two)
	if !quarters.IsInt() || !x.equal(e.mul(term(multiple[0].coef, ""), exact{e}.Pi().Data[0])) {
		return nil
	}
	k := new(big.Int).Mod(quarters.Num(), big.NewInt(4)).Int64()
	if op == plan.Cos {
		k++
	}
	return big.NewRat([...]int64{0, 1, 0, -1}[k%4], 1)
}

// rationalValue returns op of x, or nil if that is irrational.
func (e *Expander) rationalValue(op plan.Op, x *big.Rat) *big.Rat {
	switch zero := x.Sign() == 0; {
	case op == plan.Same, zero && (op == plan.InvOrZero || op == plan.Sin):
		return x
	case op == plan.Abs:
		return new(big.Rat).Abs(x)
	case op == plan.Inv && zero:
		rational.Fail("read exactly, it has a division by zero")
	case op == plan.Inv, op == plan.InvOrZero:
		return new(big.Rat).Inv(x)
	case op == plan.Sqrt:
		return e.Root(x, 2)
	case zero && (op == plan.Exp || op == plan.Cos):
		return one
	case op == plan.Log && x.Cmp(one) == 0:
		return new(big.Rat)
	}
	return nil
}

// fractionalPower returns base^exponent, for an exponent that is not a whole number.
func (e *Expander) fractionalPower(base, exponent Poly) Poly {
	if b, c := base.number(), exponent.number(); b != nil && c != nil && c.Denom().BitLen() <= 31 {
		if root := e.Root(b, int(c.Denom().Int64())); root != nil {
			return e.power(scalar(term(root, "")), term(new(big.Rat).SetInt(c.Num()), ""), false).Data[0]
		}
	}
	power := e.apply(plan.Exp, scalar(e.mul(exponent, e.apply(plan.Log, scalar(base)).Data[0]))).Data[0]
	for m := range power {
		for v := range m.Factors() {
			e.symbols[v-firstSymbol].text = "a fractional power"
		}
	}
	return power
}

// MustBeRational fails if a product of symbols is not empty.
func (e *Expander) MustBeRational(symbols rational.Monomial) {
	for v := range symbols.Factors() {
		rational.Fail("%s: the value is irrational, so no rational solution can be found; leave a margin, or write a decimal in its place", cmp.Or(e.symbols[v-firstSymbol].text, "a function"))
	}
}

// Uncertainty bounds the size of c times a product of symbols, which at given parameters are rounding errors.
func (e *Expander) Uncertainty(c *big.Rat, symbols rational.Monomial) *big.Rat {
	return e.float(e.value(c, symbols).Magnitude())
}

// planTerm returns the exact value of one of the plan's terms.
func (e *Expander) planTerm(k int32) Poly {
	p, ok := e.termValues[k]
	if ok {
		return p
	}
	switch t := e.plan.Terms[k]; {
	case t.Op == plan.One:
		p = term(one, "")
	case e.knownPart:
		p = term(one, rational.Power(e.variable(monomial.Var(t.Name)), 1))
	case t.Op == plan.Mul:
		p = e.mul(e.planTerm(t.A), e.planTerm(t.B))
	case t.Op == plan.Solve:
		p = e.formula(plan.Formula{Text: t.Name}).Data[0]
	case t.Op != plan.Input && t.Op != plan.Riccati:
		p = e.apply(t.Op, scalar(e.slot(^t.A))).Data[0]
	case e.terms == nil:
		p = e.intern(strconv.Itoa(int(k)), symbol{op: plan.Input, input: k})
	default:
		p = term(e.decimal(e.terms[k]), "")
	}
	e.termValues[k] = p
	return p
}

// slot returns one of the plan's slots, with its float64 coefficients taken exactly.
func (e *Expander) slot(s plan.Slot) Poly {
	if s >= 0 {
		return term(e.float(e.plan.Constants[s]), "")
	}
	sum := Poly{}
	terms, coefs := e.plan.Form(^s)
	for k, t := range terms {
		e.add(sum, e.planTerm(t), e.float(coefs[k]))
	}
	return e.tidy(sum)
}

// float returns the exact value of x.
func (e *Expander) float(x float64) *big.Rat {
	c := e.floats[x]
	if c == nil {
		if c = new(big.Rat).SetFloat64(x); c == nil {
			rational.Fail("a number is not finite")
		}
		e.floats[x] = c
	}
	return c
}

// decimal returns the shortest decimal that reads as x.
func (e *Expander) decimal(x float64) *big.Rat { return e.literal(strconv.FormatFloat(x, 'g', -1, 64)) }

// value encloses c times a monomial in the symbols, at the given parameters.
func (e *Expander) value(c *big.Rat, symbols rational.Monomial) ball.Ball {
	x := ball.Rat(c)
	for v, k := range symbols.Factors() {
		x = x.Mul(raise(ball.Ball{Mid: 1}, e.symbols[v-firstSymbol].value, k, ball.Ball.Mul))
	}
	return x
}

// coefficients encloses the coefficient of each monomial of p in the variables,
// at the given parameters. p holds no unknown.
func (e *Expander) coefficients(p Poly) map[rational.Monomial]ball.Ball {
	sums := make(map[rational.Monomial]ball.Ball, len(p))
	for _, m := range slices.Sorted(maps.Keys(p)) {
		variables, symbols := m.Split(firstSymbol)
		sums[variables] = sums[variables].Add(e.value(p[m][0].coef, symbols))
	}
	return sums
}
