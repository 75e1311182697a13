// Package monomial provides variables, monomials and ordered bases of
// monomials.
//
// A [Basis] is immutable and holds distinct monomials in graded order: by
// degree, then by decreasing power of the first variable, of the second, and
// so on, as in 1, x, y, x², xy, y². The order of two monomials does not depend
// on which other variables are present, and multiplying both by a third keeps
// it. Exponents are stored sparsely, so the number of variables is unlimited.
//
// Slices returned by the methods of Basis alias its storage and must not be
// changed. A negative exponent, or an exponent or size beyond int32, panics
// with an [Error].
package monomial

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Error is the value of a panic caused by misuse or by overflow.
type Error string

// Error returns the message.
func (e Error) Error() string { return string(e) }

func fail(format string, args ...any) {
	panic(Error(fmt.Sprintf(format, args...)))
}

// checkSize panics unless n items can be indexed by an int32.
func checkSize(n float64) {
	if n >= math.MaxInt32 {
		fail("a basis needs %.3g entries, over the limit of %d; lower the degree or the number of variables", n, math.MaxInt32-1)
	}
}

// exponent narrows e to the stored width.
func exponent(e int64) int32 {
	if e < 0 || e > math.MaxInt32 {
		fail("exponent %d is outside 0 to %d; use a power in that range", e, math.MaxInt32)
	}
	return int32(e)
}

// Var is an independent variable. Its name is its identity.
type Var string

// Compare orders variables by name, reading runs of digits as numbers, so that
// X[2] comes before X[10]. It returns 0 only for equal names.
func Compare(a, b Var) int {
	if a == b {
		return 0
	}
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		if !isDigit(a[i]) || !isDigit(b[j]) {
			if a[i] != b[j] {
				return cmp.Compare(a[i], b[j])
			}
			i, j = i+1, j+1
			continue
		}
		var x, y Var
		x, i = number(a, i)
		y, j = number(b, j)
		if len(x) != len(y) {
			return cmp.Compare(len(x), len(y))
		}
		if x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Or(cmp.Compare(len(a)-i, len(b)-j), cmp.Compare(a, b))
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// number returns the run of digits at v[i:], less leading zeros, and its end.
func number(v Var, i int) (digits Var, end int) {
	for i < len(v) && v[i] == '0' {
		i++
	}
	end = i
	for end < len(v) && isDigit(v[end]) {
		end++
	}
	return v[i:end], end
}

// sortedVars sorts vars in place and removes repeats.
func sortedVars(vars []Var) []Var {
	slices.SortFunc(vars, Compare)
	return slices.Clip(slices.Compact(vars))
}

// Power is a variable raised to a nonnegative exponent.
type Power struct {
	Var Var
	Exp int
}

// Monomial is a product of powers, in any order. The empty product is 1.
type Monomial []Power

// Degree returns the sum of the exponents.
func (m Monomial) Degree() int {
	d := 0
	for _, p := range m {
		d += p.Exp
	}
	return d
}

// String formats m like X^2*Y, or as 1.
func (m Monomial) String() string {
	var s strings.Builder
	for _, p := range m {
		if p.Exp == 0 {
			continue
		}
		if s.Len() > 0 {
			s.WriteByte('*')
		}
		s.WriteString(string(p.Var))
		if p.Exp != 1 {
			s.WriteByte('^')
			s.WriteString(strconv.Itoa(p.Exp))
		}
	}
	if s.Len() == 0 {
		return "1"
	}
	return s.String()
}

// appendTo appends m's factors over the sorted vars to dst, by increasing
// index. It reports false if m uses another variable.
func (m Monomial) appendTo(dst []Factor, vars []Var) ([]Factor, bool) {
	start := len(dst)
	for _, p := range m {
		if p.Exp == 0 {
			continue
		}
		v, ok := slices.BinarySearchFunc(vars, p.Var, Compare)
		if !ok {
			return dst[:start], false
		}
		dst = append(dst, Factor{int32(v), exponent(int64(p.Exp))})
	}
	slices.SortFunc(dst[start:], func(a, b Factor) int { return cmp.Compare(a.Index, b.Index) })
	n := start
	for _, f := range dst[start:] {
		if n > start && dst[n-1].Index == f.Index {
			dst[n-1].Exp = exponent(int64(dst[n-1].Exp) + int64(f.Exp))
			continue
		}
		dst[n] = f
		n++
	}
	return dst[:n], true
}
