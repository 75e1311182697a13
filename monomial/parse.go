package monomial

import (
	"strconv"
	"strings"
)

// Named returns the basis of monomials that are written as [Monomial.String] does, such as
// "1" and "x^2*y". It panics with an [Error] if an exponent is not a whole number.
func Named(monomials ...string) Basis {
	list := make([]Monomial, len(monomials))
	for k, text := range monomials {
		for factor := range strings.SplitSeq(text, "*") {
			name, power, raised := strings.Cut(factor, "^")
			exp, err := strconv.Atoi(power)
			switch {
			case text == "1":
			case !raised:
				list[k] = append(list[k], Power{Var(name), 1})
			case err == nil:
				list[k] = append(list[k], Power{Var(name), exp})
			default:
				panic(Error("monomial: " + strconv.Quote(text) + " is not a monomial; write one as x^2*y"))
			}
		}
	}
	return List(list...)
}
