package monomial

import (
	"cmp"
	"slices"
	"sort"
	"strings"
)

// Factor is a positive power of the variable at Index in [Basis.Vars].
type Factor struct{ Index, Exp int32 }

// Basis is an immutable list of distinct monomials in graded order. The zero
// value is empty.
type Basis struct {
	vars    []Var
	ptr     []int32 // monomial i is factors[ptr[i]:ptr[i+1]]
	factors []Factor
}

// Len returns the number of monomials.
func (b Basis) Len() int { return max(len(b.ptr)-1, 0) }

// Vars returns the variables, sorted by [Compare]. Some may be unused.
func (b Basis) Vars() []Var { return slices.Clip(b.vars) }

// Factors returns the factors of monomial i by increasing Index.
func (b Basis) Factors(i int) []Factor {
	return b.factors[b.ptr[i]:b.ptr[i+1]:b.ptr[i+1]]
}

// row is Factors for inner loops, where copying a Basis would be felt.
func (b *Basis) row(i int) []Factor { return b.factors[b.ptr[i]:b.ptr[i+1]] }

// At returns a copy of monomial i.
func (b Basis) At(i int) Monomial {
	fs := b.row(i)
	m := make(Monomial, len(fs))
	for k, f := range fs {
		m[k] = Power{b.vars[f.Index], int(f.Exp)}
	}
	return m
}

// Degree returns the degree of monomial i.
func (b Basis) Degree(i int) int { return int(degree(b.row(i))) }

// Index returns the place of m in b, and whether it is there.
func (b Basis) Index(m Monomial) (int, bool) {
	var buf [8]Factor
	fs, ok := m.appendTo(buf[:0], b.vars)
	if !ok {
		return 0, false
	}
	return sort.Find(b.Len(), func(i int) int { return compareGraded(fs, b.row(i)) })
}

// Select returns the basis of the monomials at the given places. It is in
// graded order and free of repeats whatever the order of keep.
func (b Basis) Select(keep []int) Basis {
	n, increasing := 0, true
	for k, i := range keep {
		if i < 0 || i >= b.Len() {
			fail("monomial %d is outside a basis of %d; count from 0", i, b.Len())
		}
		n += len(b.row(i))
		increasing = increasing && (k == 0 || keep[k-1] < i)
	}
	if !increasing {
		return b.Select(slices.Compact(slices.Sorted(slices.Values(keep))))
	}
	if len(keep) == b.Len() {
		return b
	}
	s := newBasis(b.vars, len(keep), n)
	for _, i := range keep {
		s.push(b.row(i))
	}
	return s
}

// Trim returns b without the variables that no monomial uses.
func (b Basis) Trim() Basis {
	if len(b.vars) > 32*len(b.factors) {
		return b.trimFew()
	}
	used := make([]int32, 0, min(len(b.factors), len(b.vars)))
	place := make([]int32, len(b.vars))
	for _, f := range b.factors {
		if place[f.Index] == 0 {
			place[f.Index] = 1
			if used = append(used, f.Index); len(used) == len(b.vars) {
				break
			}
		}
	}
	if len(used) == len(b.vars) {
		return b
	}
	slices.Sort(used)
	vars := make([]Var, len(used))
	for k, v := range used {
		vars[k], place[v] = b.vars[v], int32(k)
	}
	return b.over(vars, place)
}

// trimFew is Trim at a cost that does not grow with the unused variables.
func (b Basis) trimFew() Basis {
	used := make([]int32, len(b.factors))
	for k, f := range b.factors {
		used[k] = f.Index
	}
	slices.Sort(used)
	used = slices.Compact(used)
	t := Basis{make([]Var, len(used)), b.ptr, make([]Factor, len(b.factors))}
	for k, v := range used {
		t.vars[k] = b.vars[v]
	}
	for k, f := range b.factors {
		v, _ := slices.BinarySearch(used, f.Index)
		t.factors[k] = Factor{int32(v), f.Exp}
	}
	return t
}

// String formats b like [1, X, X^2].
func (b Basis) String() string {
	names := make([]string, b.Len())
	for i := range names {
		names[i] = b.At(i).String()
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// newBasis returns an empty basis with room for the given counts.
func newBasis(vars []Var, monomials, factors int) Basis {
	checkSize(float64(max(monomials, factors)))
	return Basis{vars, make([]int32, 1, monomials+1), make([]Factor, 0, factors)}
}

// push appends a monomial to a basis under construction.
func (b *Basis) push(fs []Factor) {
	// Monomials are too short to repay a call to memmove.
	for _, f := range fs { //nolint:staticcheck
		b.factors = append(b.factors, f)
	}
	b.ptr = append(b.ptr, int32(len(b.factors)))
}

// over rewrites b over vars, where its variable v stands at place[v].
func (b Basis) over(vars []Var, place []int32) Basis {
	moved := false
	for v, p := range place {
		moved = moved || int(p) != v
	}
	if !moved {
		return Basis{vars, b.ptr, b.factors}
	}
	factors := make([]Factor, len(b.factors))
	for k, f := range b.factors {
		factors[k] = Factor{place[f.Index], f.Exp}
	}
	return Basis{vars, b.ptr, factors}
}

// highest returns the degree of a basis that is not empty.
func (b *Basis) highest() int64 { return degree(b.row(b.Len() - 1)) }

func degree(fs []Factor) int64 {
	var d int64
	for _, f := range fs {
		d += int64(f.Exp)
	}
	return d
}

// compareGraded is the order of a basis.
func compareGraded(a, b []Factor) int {
	if da, db := degree(a), degree(b); da != db {
		return cmp.Compare(da, db)
	}
	// At equal degrees, neither list is a proper prefix of the other.
	for k, f := range a {
		if g := b[k]; f != g {
			if f.Index < g.Index || f.Index == g.Index && f.Exp > g.Exp {
				return -1
			}
			return 1
		}
	}
	return 0
}

// equal is slices.Equal with a shortcut for shared storage.
func equal[T comparable](a, b []T) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// identical reports whether a and b hold the same variables and monomials.
func identical(a, b Basis) bool {
	return equal(a.ptr, b.ptr) && equal(a.factors, b.factors) && equal(a.vars, b.vars)
}

// identity returns 0, 1, ..., n-1.
func identity(n int) []int32 {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(i)
	}
	return index
}
