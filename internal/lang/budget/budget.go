// Package budget refuses polynomial arithmetic that would exhaust time or
// memory, from estimates made before the work starts.
//
// Counts are float64, so that they cannot wrap around. An error's text
// completes a sentence whose subject is the expression at fault.
package budget

import (
	"fmt"
	"math"
)

// The default limits on one operation. Reaching one takes a few seconds and a
// gigabyte or two.
const (
	MaxElements  = 1e7
	MaxMonomials = 1e7
	MaxTerms     = 1e8
	MaxDegree    = 1e6
)

// Limits bounds what an expression may ask for. A field that is not positive
// takes its default.
type Limits struct {
	// Degree bounds the degree of a polynomial. The default is 1e6.
	Degree int
	// Basis bounds the number of monomials of a polynomial. The default is 1e7.
	Basis int
	// Nonzeros bounds the coefficients that one operation forms, before like ones
	// are collected. A whole expression may form four times as many, and a matrix
	// may have a tenth as many elements, or 1e7 if that is more. The default is 1e8.
	Nonzeros int
	// ExpressionLength bounds the bytes of an expression. The default is 16 MiB.
	ExpressionLength int
	// Nesting bounds the depth of brackets, signs and powers. The default is 200,
	// and more than 100,000 counts as 100,000, which the stack can hold.
	Nesting int
}

// OrDefault returns l with the defaults filled in.
func (l Limits) OrDefault() Limits {
	or := func(n, fallback int) int {
		if n > 0 {
			return n
		}
		return fallback
	}
	return Limits{
		Degree:           or(l.Degree, MaxDegree),
		Basis:            or(l.Basis, MaxMonomials),
		Nonzeros:         or(l.Nonzeros, MaxTerms),
		ExpressionLength: or(l.ExpressionLength, 16<<20),
		Nesting:          min(or(l.Nesting, 200), 100_000),
	}
}

// Budget tallies the work of one expression. The zero value is ready to use.
type Budget struct {
	Limits Limits
	spent  float64
}

// Cost estimates one operation.
type Cost struct {
	// Rows, Cols and Degree describe the result.
	Rows, Cols, Degree float64
	// Monomials bounds the monomials of the result. Vars, unless it is zero, bounds
	// its variables, which with Degree gives a second bound.
	Monomials, Vars float64
	// Terms counts the coefficients that are formed before like ones are collected.
	Terms float64
}

// Check returns an error if c is too much for one operation.
func (l Limits) Check(c Cost) error {
	l = l.OrDefault()
	if c.Monomials > float64(l.Basis) && c.Vars > 0 {
		c.Monomials = min(c.Monomials, binomial(c.Degree, c.Vars))
	}
	switch elements := max(MaxElements, float64(l.Nonzeros)/10); {
	case c.Rows*c.Cols > elements:
		return fmt.Errorf("would have %.3g elements, and the limit is %.3g; use a smaller size", c.Rows*c.Cols, elements)
	case c.Monomials > float64(l.Basis):
		return tooMany(c.Monomials, "Basis", l.Basis)
	case c.Terms > float64(l.Nonzeros):
		return tooMany(c.Terms, "Nonzeros", l.Nonzeros)
	case c.Degree > float64(l.Degree):
		return fmt.Errorf("would have degree %.7g, and the Degree limit is %.7g; lower the powers", c.Degree, float64(l.Degree))
	}
	return nil
}

// Spend records c, and returns an error if it is too much, alone or with what
// came before.
func (b *Budget) Spend(c Cost) error {
	if err := b.Limits.Check(c); err != nil {
		return err
	}
	// Variables are merged by name, which costs about as much as this many terms.
	const perVariable = 10
	b.spent += max(c.Rows*c.Cols, c.Terms, perVariable*c.Vars)
	if total := 4 * float64(b.Limits.OrDefault().Nonzeros); b.spent > total {
		return fmt.Errorf("brings the whole expression to more than %.3g terms, four times the Nonzeros limit; lower the degree or the size", total)
	}
	return nil
}

func tooMany(n float64, name string, limit int) error {
	about := fmt.Sprintf("about %.2g", n)
	if math.IsInf(n, 1) {
		about = "more than 1e+308"
	} else if n < 1e6 {
		about = fmt.Sprintf("up to %.0f", n)
	}
	return fmt.Errorf("would expand to %s terms, and the %s limit is %.7g; lower the degree or the number of variables", about, name, float64(limit))
}

// Poly summarises a scalar polynomial.
type Poly struct{ Terms, Vars, Degree int }

// PowerTerms bounds the number of terms of the nth power of p.
func (p Poly) PowerTerms(n int) float64 {
	choices := binomial(float64(n), float64(max(p.Terms-1, 0)))
	return min(choices, binomial(float64(n)*float64(p.Degree), float64(p.Vars)))
}

// Power estimates raising p to the nth power by repeated squaring.
func (p Poly) Power(n int) Cost {
	return Cost{
		Degree:    float64(n) * float64(p.Degree),
		Monomials: p.PowerTerms(n),
		Vars:      float64(p.Vars),
		Terms:     p.PowerTerms(n/2) * p.PowerTerms(n-n/2),
	}
}

// binomial returns (a+b)!/(a!·b!), or +Inf if that overflows.
func binomial(a, b float64) float64 {
	c := 1.0
	for i := 1.0; i <= min(a, b) && !math.IsInf(c, 1); i++ {
		c = c * (max(a, b) + i) / i
	}
	return c
}
