package algebra

import (
	"math/big"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Interval holds the numbers from Lo to Hi. Each operation returns one that holds all its results.
type Interval struct{ Lo, Hi *big.Rat }

// precision is the number of bits that the ends of an interval keep.
const precision = 192

func point(x *big.Rat) Interval  { return Interval{x, x} }
func ratio(a, b int64) Interval  { return point(big.NewRat(a, b)) }
func (x Interval) neg() Interval { return Interval{new(big.Rat).Neg(x.Hi), new(big.Rat).Neg(x.Lo)} }
func (x Interval) hasZero() bool { return x.Lo.Sign() <= 0 && x.Hi.Sign() >= 0 }

// Magnitude returns the largest size of a number in x.
func (x Interval) Magnitude() *big.Rat { return larger(x.Hi, new(big.Rat).Neg(x.Lo)) }

func larger(x, y *big.Rat) *big.Rat {
	if x.Cmp(y) < 0 {
		return y
	}
	return x
}

// exponent returns log₂|x|, to within 1.
func exponent(x *big.Rat) int { return x.Num().BitLen() - x.Denom().BitLen() }

func powerOfTwo(n int) *big.Rat {
	x := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(n, -n))))
	if n < 0 {
		return x.Inv(x)
	}
	return x
}

// floor returns the greatest whole number up to x·2ⁿ.
func (a *Arith) floor(x *big.Rat, n int) *big.Int {
	y := a.Times(x, powerOfTwo(n))
	return new(big.Int).Div(y.Num(), y.Denom())
}

// down rounds x downwards to the precision.
func (a *Arith) down(x *big.Rat) *big.Rat {
	if rational.Bits(x) <= precision {
		return x
	}
	n := precision - exponent(x)
	return a.Times(new(big.Rat).SetInt(a.floor(x, n)), powerOfTwo(-n))
}

func (a *Arith) outwards(lo, hi *big.Rat) Interval {
	return Interval{a.down(lo), new(big.Rat).Neg(a.down(new(big.Rat).Neg(hi)))}
}

func (a *Arith) plus(x, y Interval) Interval {
	return a.outwards(a.Plus(x.Lo, y.Lo), a.Plus(x.Hi, y.Hi))
}

func (a *Arith) times(x, y Interval) Interval {
	lo := a.Times(x.Lo, y.Lo)
	hi := lo
	for _, p := range []*big.Rat{a.Times(x.Lo, y.Hi), a.Times(x.Hi, y.Lo), a.Times(x.Hi, y.Hi)} {
		if hi = larger(hi, p); p.Cmp(lo) < 0 {
			lo = p
		}
	}
	return a.outwards(lo, hi)
}

func (a *Arith) over(x Interval) Interval {
	if x.hasZero() {
		rational.Fail("a divisor cannot be told from zero")
	}
	return a.outwards(rational.Inverse(x.Hi), rational.Inverse(x.Lo))
}

// widen adds to sum an error of up to twice the size of next.
func (a *Arith) widen(sum, next Interval) Interval {
	return a.plus(sum, a.times(Interval{big.NewRat(-2, 1), big.NewRat(2, 1)}, point(next.Magnitude())))
}

func (a *Arith) root(x Interval) Interval {
	if x.Lo.Sign() < 0 {
		rational.Fail("the argument of a square root may be negative")
	}
	n := precision - exponent(x.Hi)/2
	end := func(y *big.Rat, extra int64) *big.Rat {
		whole := new(big.Int).Sqrt(a.floor(y, 2*n))
		return a.Times(new(big.Rat).SetInt(whole.Add(whole, big.NewInt(extra))), powerOfTwo(-n))
	}
	return Interval{end(x.Lo, 0), end(x.Hi, 1)}
}

// exponential returns eˣ, or, with circular set, the real and imaginary parts of eⁱˣ. It sums the
// series at x/2ᵏ, where each term is below half the one before, and squares k times.
func (a *Arith) exponential(x Interval, circular bool) (re, im Interval) {
	const terms, smallBits, mostBits = 26, 4, 12
	halvings := max(exponent(x.Magnitude())+1+smallBits, 0)
	if halvings > mostBits+smallBits {
		rational.Fail("the argument is %w of 2^%d", rational.ErrLimit, mostBits)
	}
	x = a.times(x, point(powerOfTwo(-halvings)))
	re, im, term := ratio(0, 1), ratio(0, 1), ratio(1, 1)
	for k := range int64(terms) {
		signed := term
		if circular && k%4 >= 2 {
			signed = term.neg()
		}
		if circular && k%2 == 1 {
			im = a.plus(im, signed)
		} else {
			re = a.plus(re, signed)
		}
		term = a.times(term, a.times(x, ratio(1, k+1)))
	}
	if re = a.widen(re, term); circular {
		im = a.widen(im, term)
	}
	for range halvings {
		re, im = a.plus(a.times(re, re), a.times(im, im).neg()), a.times(ratio(2, 1), a.times(re, im))
	}
	return re, im
}

// oddSeries returns z + sign·z³/3 + z⁵/5 + …, which is artanh z for the sign 1 and arctan z for −1.
func (a *Arith) oddSeries(z Interval, sign int64) Interval {
	const terms = 48
	if z.Magnitude().Cmp(big.NewRat(1, 2)) > 0 {
		rational.Fail("a logarithm's argument is not known well enough")
	}
	sum, step := ratio(0, 1), a.times(ratio(sign, 1), a.times(z, z))
	for k := range int64(terms) {
		sum, z = a.plus(sum, a.times(z, ratio(1, 2*k+1))), a.times(z, step)
	}
	return a.widen(sum, z)
}

// log uses log x = n·log 2 + 2·artanh((m − 1)/(m + 1)), for x = m·2ⁿ.
func (a *Arith) log(x Interval) Interval {
	if x.Lo.Sign() <= 0 {
		rational.Fail("the argument of a logarithm may not be positive")
	}
	n := exponent(x.Lo)
	m := a.times(x, point(powerOfTwo(-n)))
	z := a.times(a.plus(m, ratio(-1, 1)), a.over(a.plus(m, ratio(1, 1))))
	return a.times(ratio(2, 1), a.plus(a.oddSeries(z, 1), a.times(ratio(int64(n), 1), a.oddSeries(ratio(1, 3), 1))))
}

// machin returns π.
func (a *Arith) machin() Interval {
	return a.plus(a.times(ratio(16, 1), a.oddSeries(ratio(1, 5), -1)), a.times(ratio(-4, 1), a.oddSeries(ratio(1, 239), -1)))
}
