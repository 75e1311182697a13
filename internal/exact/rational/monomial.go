package rational

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"strings"
)

// Var numbers an indeterminate.
type Var uint32

// Monomial is a product of powers, packed so that it can key a map: by
// increasing variable, four bytes of variable and four of positive exponent.
// The empty Monomial is 1.
type Monomial string

const factorSize = 8

// Power returns v^k, for k ≥ 0.
func Power(v Var, k int) Monomial {
	if k == 0 {
		return ""
	}
	return Monomial(appendFactor(nil, v, k))
}

func appendFactor(dst []byte, v Var, k int) []byte {
	if k > MaxDegree {
		Fail("degree %d is %w of %d", k, ErrLimit, MaxDegree)
	}
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(dst, uint32(v)), uint32(k))
}

// First returns the first variable of m, which is not 1, and its exponent.
func (m Monomial) First() (Var, int) {
	return Var(binary.BigEndian.Uint32([]byte(m[:4]))), int(binary.BigEndian.Uint32([]byte(m[4:factorSize])))
}

// Factors yields each variable of m with its exponent, in increasing order.
func (m Monomial) Factors() iter.Seq2[Var, int] {
	return func(yield func(Var, int) bool) {
		for rest := m; rest != "" && yield(rest.First()); {
			rest = rest[factorSize:]
		}
	}
}

// Degree returns the sum of the exponents.
func (m Monomial) Degree() int {
	degree := 0
	for _, k := range m.Factors() {
		degree += k
	}
	return degree
}

// Times returns m·n.
func (m Monomial) Times(n Monomial) Monomial {
	if m == "" || n == "" {
		return m + n
	}
	product := make([]byte, 0, 8*factorSize)
	for m != "" && n != "" {
		u, i := m.First()
		v, j := n.First()
		k := 0
		if u <= v {
			k, m = k+i, m[factorSize:]
		}
		if v <= u {
			k, n = k+j, n[factorSize:]
		}
		product = appendFactor(product, min(u, v), k)
	}
	return Monomial(append(append(product, m...), n...))
}

// Split returns the factors of m in the variables before v, and the others.
func (m Monomial) Split(v Var) (before, rest Monomial) {
	n := 0
	for u := range m.Factors() {
		if u >= v {
			break
		}
		n += factorSize
	}
	return m[:n], m[n:]
}

// Without returns m less its power of v, and the exponent of that power.
func (m Monomial) Without(v Var) (Monomial, int) {
	before, rest := m.Split(v)
	if rest != "" {
		if u, k := rest.First(); u == v {
			return before + rest[factorSize:], k
		}
	}
	return m, 0
}

// Compare orders monomials by degree first.
func Compare(m, n Monomial) int {
	return cmp.Or(cmp.Compare(m.Degree(), n.Degree()), cmp.Compare(m, n))
}

// Format writes m like X^2*Y, or as 1.
func (m Monomial) Format(name func(Var) string) string {
	if m == "" {
		return "1"
	}
	var factors []string
	for v, k := range m.Factors() {
		if k == 1 {
			factors = append(factors, name(v))
		} else {
			factors = append(factors, fmt.Sprintf("%s^%d", name(v), k))
		}
	}
	return strings.Join(factors, "*")
}
