package dpvar

import (
	"math"
	"strconv"
)

// text writes m in the language of Parse, with decision d as ξd.
func (m *matrix) text() []byte {
	if m.size() == 0 {
		return []byte("zeros(" + strconv.Itoa(m.rows) + ", " + strconv.Itoa(m.cols) + ")")
	}
	names := make([]string, m.z.Len())
	for k := range names {
		if m.z.Degree(k) > 0 {
			names[k] = m.z.At(k).String()
		}
	}
	if m.isScalar() {
		return m.appendText(nil, 0, names)
	}
	s := []byte{'['}
	for e := range m.size() {
		if e%m.cols > 0 {
			s = append(s, ", "...)
		} else if e > 0 {
			s = append(s, "; "...)
		}
		s = m.appendText(s, e, names)
	}
	return append(s, ']')
}

// appendText appends element e, given the names of the monomials.
func (m *matrix) appendText(s []byte, e int, names []string) []byte {
	if m.elem[e] == m.elem[e+1] {
		return append(s, '0')
	}
	for t := m.elem[e]; t < m.elem[e+1]; t++ {
		first, name := t == m.elem[e], names[m.mono[t]]
		lo, hi := m.ptr[t], m.ptr[t+1]
		if name == "" || hi-lo == 1 {
			for k := lo; k < hi; k++ {
				s = appendProduct(s, first && k == lo, m.val[k], m.dec[k].name(), name)
			}
			continue
		}
		s = append(appendSign(s, first, 1), '(')
		for k := lo; k < hi; k++ {
			s = appendProduct(s, k == lo, m.val[k], m.dec[k].name())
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
func appendProduct(s []byte, first bool, c float64, factors ...string) []byte {
	s = appendSign(s, first, c)
	start := len(s)
	if c = math.Abs(c); c != 1 {
		s = strconv.AppendFloat(s, c, 'g', -1, 64)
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
