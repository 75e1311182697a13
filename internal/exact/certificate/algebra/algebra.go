// Package algebra is the certificate checker's own arithmetic on matrices of polynomials
// with rational coefficients, and its evaluator of expressions.
//
// Nothing that builds or solves a program imports it, so a fault in how the compiler
// reads an expression cannot also be in the checker. It uses no floating point. Values
// are immutable once built and may share coefficients; only an argument named dst changes.
// Operations fail as those of package rational do.
package algebra

import (
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Arith charges the work on polynomials to a budget of exact arithmetic.
type Arith struct {
	*rational.Arith
	// Angles lists the variables that are angles.
	Angles []Angle

	divisors []Poly
	reals    []constant
	// series is set within a call of taylor.
	series *series
}

// The steps of work that a term and an element of a matrix cost.
const termCost, elementCost = 2500, 1000

// lookupCost is the cost of finding a term among n, which soon outgrow the cache.
func lookupCost(n int) int64 { return int64(min(n/16, 2000)) }
