package dpvar

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/monomial"
)

// A notation is a format and a precision of strconv.AppendFloat.
type notation struct {
	format    byte
	precision int
}

// Format implements [fmt.Formatter]. The verbs e, f and g, and v with a
// precision, apply to each coefficient, so %.3g prints 0.333*X. Other verbs
// apply to [Poly.String].
func (p Poly) Format(s fmt.State, verb rune) {
	n := notation{'g', -1}
	precision, rounded := s.Precision()
	if rounded {
		n.precision = precision
	}
	switch {
	case strings.ContainsRune("eEfgG", verb):
		n.format = byte(verb)
	case verb != 'v' || !rounded:
		_, _ = fmt.Fprintf(s, fmt.FormatString(s, verb), p.String()) // a State keeps its own errors
		return
	}
	_, _ = s.Write(p.get().textIn(n))
}

// text writes m in the language of Parse, with decision d as ξd.
func (m *matrix) text() []byte { return m.textIn(notation{'g', -1}) }

func (m *matrix) textIn(n notation) []byte {
	if m.size() == 0 {
		return []byte("zeros(" + strconv.Itoa(m.rows) + ", " + strconv.Itoa(m.cols) + ")")
	}
	name := monomial.Monomial.String
	if m.series != nil {
		name, m = m.series.name, m.series.m
	}
	names := make([]string, m.z.Len())
	for k := range names {
		if m.z.Degree(k) > 0 {
			names[k] = name(m.z.At(k))
		}
	}
	if m.isScalar() {
		return m.appendText(nil, 0, names, n)
	}
	s := []byte{'['}
	for e := range m.size() {
		if e%m.cols > 0 {
			s = append(s, ", "...)
		} else if e > 0 {
			s = append(s, "; "...)
		}
		s = m.appendText(s, e, names, n)
	}
	return append(s, ']')
}

// appendText appends element e, given the names of the monomials.
func (m *matrix) appendText(s []byte, e int, names []string, n notation) []byte {
	if m.elem[e] == m.elem[e+1] {
		return append(s, '0')
	}
	for t := m.elem[e]; t < m.elem[e+1]; t++ {
		first, name := t == m.elem[e], names[m.mono[t]]
		lo, hi := m.ptr[t], m.ptr[t+1]
		if name == "" || hi-lo == 1 {
			for k := lo; k < hi; k++ {
				s = n.appendProduct(s, first && k == lo, m.val[k], m.dec[k].name(), name)
			}
			continue
		}
		s = append(appendSign(s, first, 1), '(')
		for k := lo; k < hi; k++ {
			s = n.appendProduct(s, k == lo, m.val[k], m.dec[k].name())
		}
		s = append(append(s, ")*"...), name...)
	}
	return s
}

func (d Decision) name() string {
	if d == 0 {
		return ""
	}
	return "ξ" + strconv.Itoa(int(d))
}

// appendSign appends what comes before the magnitude of c in a sum.
func appendSign(s []byte, first bool, c float64) []byte {
	switch {
	case first && c < 0:
		return append(s, '-')
	case first:
		return s
	case c < 0:
		return append(s, " - "...)
	}
	return append(s, " + "...)
}

// appendProduct appends c times the factors that are not empty, as a term of a sum.
func (n notation) appendProduct(s []byte, first bool, c float64, factors ...string) []byte {
	s = appendSign(s, first, c)
	start := len(s)
	if c = math.Abs(c); c != 1 {
		s = strconv.AppendFloat(s, c, n.format, n.precision, 64)
	}
	for _, f := range factors {
		if f != "" && len(s) > start {
			s = append(s, '*')
		}
		s = append(s, f...)
	}
	if len(s) == start {
		s = append(s, '1')
	}
	return s
}
