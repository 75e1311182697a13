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

// Limits on one operation, each about a gigabyte of memory or less.
const (
	MaxElements  = 1e7
	MaxMonomials = 3e7
	MaxTerms     = 1e8
	MaxDegree    = 1e6
)

// maxTotal limits the work of a whole expression.
const maxTotal = 4 * MaxTerms

// Budget tallies the work of one expression. The zero value is ready to use.
type Budget struct{ spent float64 }

// Cost estimates one operation.
type Cost struct {
	// Rows, Cols and Degree describe the result.
	Rows, Cols, Degree float64
	// Monomials and Terms count the monomials and the coefficients that are
	// formed before like ones are collected.
	Monomials, Terms float64
}

// Spend records c, and returns an error if it is too much.
func (b *Budget) Spend(c Cost) error {
	b.spent += max(c.Rows*c.Cols, c.Monomials, c.Terms)
	switch {
	case c.Rows*c.Cols > MaxElements:
		return fmt.Errorf("would have %.3g elements, and the limit is %.3g; use a smaller size", c.Rows*c.Cols, MaxElements)
	case c.Monomials > MaxMonomials:
		return tooMany(c.Monomials, MaxMonomials)
	case c.Terms > MaxTerms:
		return tooMany(c.Terms, MaxTerms)
	case c.Degree > MaxDegree:
		return fmt.Errorf("would have degree %.3g, and the limit is %.3g; lower the powers", c.Degree, MaxDegree)
	case b.spent > maxTotal:
		return fmt.Errorf("brings the whole expression to more than %.3g terms; lower the degree or the size", maxTotal)
	}
	return nil
}

func tooMany(n, limit float64) error {
	about := fmt.Sprintf("about %.2g", n)
	if math.IsInf(n, 1) {
		about = "more than 1e+308"
	}
	return fmt.Errorf("would expand to %s terms, and the limit is %.3g; lower the degree or the number of variables", about, limit)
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
	c := Cost{Degree: float64(n) * float64(p.Degree), Monomials: p.PowerTerms(n)}
	if c.Monomials <= MaxMonomials {
		c.Monomials = p.PowerTerms(n/2) * p.PowerTerms(n-n/2)
	}
	return c
}

// binomial returns (a+b)!/(a!·b!), or +Inf if that overflows.
func binomial(a, b float64) float64 {
	c := 1.0
	for i := 1.0; i <= min(a, b) && !math.IsInf(c, 1); i++ {
		c = c * (max(a, b) + i) / i
	}
	return c
}
