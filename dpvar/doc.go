// Package dpvar is an algebra of polynomial matrices that are affine in
// decision variables.
//
// An [Expr] is the m×n matrix
//
//	(I_m ⊗ [1; ξ])ᵀ C (I_n ⊗ Z(x))
//
// of decisions ξ, a basis Z of monomials in the independent variables x, and
// sparse coefficients C. It is the dpvar structure of SOSTOOLS 4. Decisions
// never enter a monomial, so work on monomials does not grow with their number.
// A [Poly] is the same without decisions. An Expr multiplies only with a Poly,
// so a product of two decisions does not compile.
//
// Both types are immutable, cheap to copy and safe for concurrent use. Their
// zero value is the 1×1 zero. Every value is in one canonical form: it stores
// no zero coefficient, and its basis holds only the monomials and variables
// that it uses. Slices that a value hands out alias its storage and must not be
// changed.
//
// Compare values with Equal: == tells only whether they share their storage.
//
// Indices count from 0. Misuse, such as mismatched shapes or a result too large
// to index, panics with an [Error]. Functions that read text return errors.
package dpvar

import (
	"fmt"

	"github.com/sosgen/sosgen/monomial"
)

// Error is the value of a panic caused by misuse or by overflow. Package
// monomial panics with the same type.
type Error = monomial.Error

func fail(format string, args ...any) {
	panic(Error(fmt.Sprintf(format, args...)))
}
