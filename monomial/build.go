package monomial

import (
	"math"
	"slices"
)

// Count returns the number of monomials of degree lo to hi in nvars variables.
// It is exact below 2⁵³ and may be +Inf.
func Count(nvars, lo, hi int) float64 {
	lo = max(lo, 0)
	switch {
	case hi < lo || nvars < 0 || nvars == 0 && lo > 0:
		return 0
	case nvars == 0:
		return 1
	case nvars == 1:
		return float64(hi-lo) + 1
	}
	all := upTo(nvars, hi)
	if lo == 0 {
		return all
	}
	if all < 1<<53 || hi-lo > 1<<12 && !math.IsInf(all, 1) {
		return all - upTo(nvars, lo-1)
	}
	if hi-lo > 1<<12 {
		return all
	}
	// The difference of two huge counts would cancel, so add degree by degree.
	sum := 0.0
	for k := range hi - lo + 1 {
		sum += upTo(nvars-1, lo+k)
	}
	return sum
}

// upTo returns the binomial coefficient (n+d choose d).
func upTo(n, d int) float64 {
	c, large := 1.0, float64(max(n, d))
	for k := 1; k <= min(n, d) && !math.IsInf(c, 1); k++ {
		// Dividing the whole part first keeps every step below the result.
		top, bottom := large+float64(k), float64(k)
		rest := math.Mod(c, bottom)
		c = float64((c-rest)/bottom*top) + rest*top/bottom
	}
	return c
}

// Degrees returns every monomial in vars of degree lo to hi. The order of vars
// and repeats in it do not matter.
func Degrees(vars []Var, lo, hi int) Basis {
	vars = sortedVars(slices.Clone(vars))
	n := len(vars)
	lo = max(lo, 0)
	if n == 0 {
		hi = min(hi, 0)
	}
	if hi < lo {
		return Basis{vars: vars}
	}
	exponent(int64(hi))
	// Dividing by one variable maps the monomials that hold it onto a lower range.
	count, factors := Count(n, lo, hi), float64(n)*Count(n, lo-1, hi-1)
	checkSize(max(count, factors))
	b := newBasis(vars, int(count), int(factors))
	prefix := make([]Factor, 0, min(n, hi))
	for d := lo; d <= hi; d++ {
		b.pushDegree(prefix, 0, int32(d))
	}
	return b
}

// pushDegree appends prefix times each monomial of degree d in the variables
// from first on.
func (b *Basis) pushDegree(prefix []Factor, first, d int32) {
	if d == 0 {
		b.push(prefix)
		return
	}
	last := int32(len(b.vars) - 1)
	for v := first; v < last; v++ {
		for e := d; e > 0; e-- {
			b.pushDegree(append(prefix, Factor{v, e}), v+1, d-e)
		}
	}
	b.push(append(prefix, Factor{last, d}))
}

// List returns the basis of the given monomials, in graded order and without
// repeats.
func List(ms ...Monomial) Basis {
	var vars []Var
	seen := make(map[Var]bool)
	n := 0
	for _, m := range ms {
		n += len(m)
		for _, p := range m {
			if p.Exp != 0 && !seen[p.Var] {
				seen[p.Var] = true
				vars = append(vars, p.Var)
			}
		}
	}
	b := newBasis(sortedVars(vars), len(ms), n)
	for _, m := range ms {
		b.factors, _ = m.appendTo(b.factors, b.vars)
		b.ptr = append(b.ptr, int32(len(b.factors)))
	}
	b, _ = b.sorted()
	return b
}

// Group is a set of variables with a range of degrees in them.
type Group struct {
	Vars   []Var
	Lo, Hi int
}

// Multipartite returns every product of one monomial from each group.
func Multipartite(groups ...Group) Basis {
	b := List(nil)
	for _, g := range groups {
		b, _ = Product(b, Degrees(g.Vars, g.Lo, g.Hi))
	}
	return b
}

// FromFactors returns the basis of the monomials factors[ptr[i]:ptr[i+1]], and
// the place of each in it. They may come in any order and repeat; when they
// already increase, nothing is sorted. vars must be distinct and sorted by
// [Compare], and each monomial's factors must have increasing indices and
// positive exponents. The basis may keep all three slices, so the caller must
// not change them afterwards.
func FromFactors(vars []Var, ptr []int32, factors []Factor) (Basis, []int32) {
	if len(ptr) < 2 {
		return Basis{vars: vars}, nil
	}
	checkSize(float64(max(len(ptr), len(factors))))
	for i, hi := range ptr[1:] {
		lo := ptr[i]
		if lo < 0 || hi < lo || int(hi) > len(factors) {
			fail("monomial %d spans factors %d to %d of %d; ptr must not decrease or leave factors", i, lo, hi, len(factors))
		}
		last := int32(-1)
		for _, f := range factors[lo:hi] {
			if f.Index <= last || int(f.Index) >= len(vars) || f.Exp <= 0 {
				fail("monomial %d has the factor %v; indices must increase within %d variables and exponents be positive", i, f, len(vars))
			}
			last = f.Index
		}
	}
	factors = factors[ptr[0]:ptr[len(ptr)-1]]
	if base := ptr[0]; base != 0 {
		ptr = slices.Clone(ptr)
		for i := range ptr {
			ptr[i] -= base
		}
	}
	return Basis{vars, ptr, factors}.sorted()
}
