package sparsity

import (
	"encoding/binary"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// power is a monomial in a problem's variables, by increasing index.
type power []monomial.Factor

func (a power) degree() int {
	d := 0
	for _, f := range a {
		d += int(f.Exp)
	}
	return d
}

func (a power) vars() []int32 {
	vars := make([]int32, len(a))
	for k, f := range a {
		vars[k] = f.Index
	}
	return vars
}

func (a power) even() bool {
	return !slices.ContainsFunc(a, func(f monomial.Factor) bool { return f.Exp&1 != 0 })
}

// within reports whether a uses only the sorted vars.
func (a power) within(vars []int32) bool {
	for _, f := range a {
		if _, ok := slices.BinarySearch(vars, f.Index); !ok {
			return false
		}
	}
	return true
}

func (a power) times(b power) power {
	c := make(power, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].Index < b[0].Index:
			c, a = append(c, a[0]), a[1:]
		case b[0].Index < a[0].Index:
			c, b = append(c, b[0]), b[1:]
		default:
			c = append(c, monomial.Factor{Index: a[0].Index, Exp: a[0].Exp + b[0].Exp})
			a, b = a[1:], b[1:]
		}
	}
	return append(append(c, a...), b...)
}

// over returns a/b, and whether b divides a.
func (a power) over(b power) (power, bool) {
	var buf [8]monomial.Factor
	c := buf[:0]
	for _, f := range a {
		if len(b) > 0 && b[0].Index == f.Index {
			f.Exp -= b[0].Exp
			b = b[1:]
		}
		if f.Exp < 0 {
			return nil, false
		}
		if f.Exp > 0 {
			c = append(c, f)
		}
	}
	if len(b) > 0 {
		return nil, false
	}
	return append(power(nil), c...), true
}

// divisors calls yield with prefix times each divisor of a of degree lo to hi,
// until it returns false. yield must not keep its argument.
func (a power) divisors(prefix power, lo, hi int, yield func(power) bool) bool {
	if len(a) == 0 {
		return lo > 0 || hi < 0 || yield(prefix)
	}
	for e := max(lo-a[1:].degree(), 0); e <= min(int(a[0].Exp), hi); e++ {
		next := prefix
		if e > 0 {
			next = append(next, monomial.Factor{Index: a[0].Index, Exp: int32(e)})
		}
		if !a[1:].divisors(next, lo-e, hi-e, yield) {
			return false
		}
	}
	return true
}

// appendKey appends bytes that identify a.
func (a power) appendKey(key []byte) []byte {
	for _, f := range a {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(f.Index)), uint64(f.Exp))
	}
	return key
}

// flatten copies terms into the form that monomial.FromFactors takes.
func flatten(terms []power) (ptr []int32, factors []monomial.Factor) {
	ptr = make([]int32, 1, len(terms)+1)
	for _, t := range terms {
		factors = append(factors, t...)
		ptr = append(ptr, int32(len(factors)))
	}
	return ptr, factors
}

// table numbers monomials in order of arrival.
type table struct {
	powers []power
	ids    map[string]int32
	key    []byte
}

// id returns the number of a, and keeps a copy if it is new.
func (t *table) id(a power) int32 {
	t.key = a.appendKey(t.key[:0])
	id, ok := t.ids[string(t.key)]
	if !ok {
		if t.ids == nil {
			t.ids = make(map[string]int32)
		}
		id = int32(len(t.powers))
		t.ids[string(t.key)] = id
		t.powers = append(t.powers, slices.Clone(a))
	}
	return id
}

// upTo returns 0, 1, ..., n-1.
func upTo(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
