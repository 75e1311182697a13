package monomial

import "strings"

// Cos returns the variable that stands for the cosine of the angle v.
func Cos(v Var) Var { return "cos(" + v + ")" }

// Sin returns the one that stands for its sine.
func Sin(v Var) Var { return "sin(" + v + ")" }

// Angle returns the angle whose [Cos] or [Sin] v is, or "" if it is neither.
func (v Var) Angle() Var {
	if name := string(v); strings.HasSuffix(name, ")") && (strings.HasPrefix(name, "cos(") || strings.HasPrefix(name, "sin(")) {
		return v[len("cos(") : len(v)-1]
	}
	return ""
}
