package rational

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

var numberSyntax = regexp.MustCompile(`^(-?)(?:([0-9]+)/([0-9]+)|([0-9]*)\.?([0-9]*)(?:[eE]([-+]?[0-9]+))?)$`)

// Number reads a decimal such as -2.1e-3, or a fraction such as -1/3, exactly.
// Every digit is decimal, whatever zeros lead.
func (a *Arith) Number(text string) *big.Rat {
	a.Spend(1, BitCost(4*len(text)))
	m := numberSyntax.FindStringSubmatch(text)
	if m == nil || m[2]+m[4]+m[5] == "" {
		Fail("%.40q is not a number; write one as -3, 2.1e-4 or 1/3", text)
	}
	sign, numerator, denominator, whole, fraction, exponent := m[1], m[2], m[3], m[4], m[5], m[6]
	if denominator != "" {
		d := decimalInt(denominator)
		if d.Sign() == 0 {
			Fail("%.40q is a division by zero", text)
		}
		return new(big.Rat).SetFrac(decimalInt(sign+numerator), d)
	}
	x := new(big.Rat).SetInt(decimalInt(sign + whole + fraction))
	shift := -len(fraction)
	if exponent != "" {
		e, err := strconv.ParseInt(exponent, 10, 24)
		if err != nil {
			Fail("the exponent of %.40q is %w", text, ErrLimit)
		}
		shift += int(e)
	}
	if shift == 0 {
		return x
	}
	return a.Times(x, a.Raise(big.NewRat(10, 1), shift))
}

func decimalInt(digits string) *big.Int {
	n, _ := new(big.Int).SetString(digits, 10)
	return n
}

// Format writes x exactly, as a decimal where that is about as short as the
// fraction.
func Format(x *big.Rat) string {
	fraction := x.RatString()
	if places, exact := x.FloatPrec(); exact {
		if decimal := x.FloatString(places); len(decimal) <= len(fraction)+2 {
			return decimal
		}
	}
	return fraction
}

// Round writes x to about the given number of significant digits, rounding up
// or else down.
func Round(x *big.Rat, digits int, up bool) string {
	places := max(0, digits-len(new(big.Int).Abs(x.Num()).String())+len(x.Denom().String()))
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	n, rest := new(big.Int).DivMod(new(big.Int).Mul(x.Num(), unit), x.Denom(), new(big.Int))
	if up && rest.Sign() != 0 {
		n.Add(n, big.NewInt(1))
	}
	s := new(big.Rat).SetFrac(n, unit).FloatString(places)
	if places > 0 {
		s = strings.TrimSuffix(strings.TrimRight(s, "0"), ".")
	}
	return s
}

// Raise returns x^k, with 0^0 = 1.
func (a *Arith) Raise(x *big.Rat, k int) *big.Rat {
	if k < 0 {
		x, k = Inverse(x), -k
	}
	if n := Bits(x); n > 1 {
		if k > MaxBits/n {
			Fail("a power of about %d bits is %w of %d", int64(k)*int64(n), ErrLimit, MaxBits)
		}
		a.Spend(1, BitCost(k*n))
	}
	e := big.NewInt(int64(k))
	return new(big.Rat).SetFrac(new(big.Int).Exp(x.Num(), e, nil), new(big.Int).Exp(x.Denom(), e, nil))
}

// Inverse returns 1/x.
func Inverse(x *big.Rat) *big.Rat {
	if x.Sign() == 0 {
		Fail("division by zero")
	}
	return new(big.Rat).Inv(x)
}

// Root returns the kth root of x, which must not be negative, or nil if that is irrational.
func (a *Arith) Root(x *big.Rat, k int) *big.Rat {
	if x.Sign() < 0 {
		Fail("a root of the negative number %.40s is not real", Format(x))
	}
	n, d := a.wholeRoot(x.Num(), k), a.wholeRoot(x.Denom(), k)
	if n == nil || d == nil {
		return nil
	}
	return new(big.Rat).SetFrac(n, d)
}

// wholeRoot returns the integer whose kth power is n, or nil. It finds the bits
// from the highest down.
func (a *Arith) wholeRoot(n *big.Int, k int) *big.Int {
	if n.BitLen() <= 1 {
		return n
	}
	top := (n.BitLen() - 1) / k
	a.Spend(top+1, BitCost(n.BitLen()))
	r, e, power := new(big.Int), big.NewInt(int64(k)), new(big.Int)
	for i := top; i >= 0; i-- {
		switch power.Exp(r.SetBit(r, i, 1), e, nil).Cmp(n) {
		case 0:
			return r
		case 1:
			r.SetBit(r, i, 0)
		}
	}
	return nil
}
