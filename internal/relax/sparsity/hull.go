package sparsity

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// maxHullWork limits the points that one search may look at, to a few seconds.
const maxHullWork = 200_000_000

// hullSearch lists the integer points of a convex hull, one variable at a time.
//
// An exponent at either end of its range picks a face, which only drops points.
// One in between is a cut. Later exponents are bounded by the hull's shadow on
// the plane of each cut, and of the sum of the cuts. All of it is exact integer
// arithmetic, so no point of the hull is missed.
type hullSearch struct {
	found       []power
	limit, work int
	shadow      []vertex
}

// point is a generator of the hull.
type point struct {
	all, rest power // rest has the variables that are still open
	cut       int64 // the sum of the exponents that were cut
}

func (t point) exponent(v int32) int64 {
	for _, f := range t.all {
		if f.Index == v {
			return int64(f.Exp)
		}
	}
	return 0
}

// visit finds the points that extend prefix. It reports false when there are too
// many, and overwrites active.
func (s *hullSearch) visit(prefix, cuts power, active []point) bool {
	for len(active) > 0 {
		if s.work -= len(active) * (len(cuts) + 1); s.work < 0 {
			return false
		}
		v := int32(math.MaxInt32)
		for _, t := range active {
			if len(t.rest) > 0 {
				v = min(v, t.rest[0].Index)
			}
		}
		least, most := int64(math.MaxInt64), int64(0)
		for _, t := range active {
			e := t.exponent(v)
			least, most = min(least, e), max(most, e)
		}
		lo, hi := s.bounds(active, cuts, v, least, most)
		if v == math.MaxInt32 {
			if lo <= hi {
				s.found = append(s.found, slices.Clone(prefix))
			}
			return len(s.found) <= s.limit
		}
		for e := max(lo, 1); e <= hi; e++ {
			f := monomial.Factor{Index: v, Exp: int32(e)}
			face, nextCuts := e == least || e == most, cuts
			if !face {
				nextCuts = append(slices.Clip(cuts), f)
			}
			if !s.visit(append(slices.Clip(prefix), f), nextCuts, fix(nil, active, v, e, face)) {
				return false
			}
		}
		if lo > 0 || hi < 0 {
			break
		}
		active = fix(active[:0], active, v, 0, true)
	}
	return true
}

// fix appends to dst the points that remain when variable v has exponent e.
func fix(dst, active []point, v int32, e int64, face bool) []point {
	for _, t := range active {
		own := int64(0)
		if len(t.rest) > 0 && t.rest[0].Index == v {
			own, t.rest = int64(t.rest[0].Exp), t.rest[1:]
		}
		if !face {
			t.cut += own
		}
		if !face || own == e {
			dst = append(dst, t)
		}
	}
	return dst
}

// bounds narrows the range lo to hi of variable v under the cuts.
func (s *hullSearch) bounds(active []point, cuts power, v int32, lo, hi int64) (int64, int64) {
	narrow := func(x func(point) int64, at int64) {
		s.shadow = s.shadow[:0]
		for _, t := range active {
			// In a sparse hull most points fall on one spot.
			if p, n := (vertex{x(t) - at, t.exponent(v)}), len(s.shadow); n == 0 || s.shadow[n-1] != p {
				s.shadow = append(s.shadow, p)
			}
		}
		slices.SortFunc(s.shadow, func(a, b vertex) int { return cmp.Compare(a.x, b.x) })
		top, ok := roof(s.shadow, 1)
		bottom, _ := roof(s.shadow, -1)
		if lo, hi = max(lo, -bottom), min(hi, top); !ok {
			hi = -1
		}
	}
	for _, c := range cuts {
		narrow(func(t point) int64 { return t.exponent(c.Index) }, int64(c.Exp))
	}
	if len(cuts) > 1 {
		narrow(func(t point) int64 { return t.cut }, int64(cuts.degree()))
	}
	return lo, hi
}

type vertex struct{ x, y int64 }

// roof returns the floor of the greatest sign·y at x = 0 in the convex hull of
// vertices, which are sorted by x, and whether the hull meets that line.
func roof(vertices []vertex, sign int64) (int64, bool) {
	hull := make([]vertex, 0, 16)
	for _, c := range vertices {
		c.y *= sign
		if n := len(hull); n > 0 && hull[n-1].x == c.x {
			c.y, hull = max(c.y, hull[n-1].y), hull[:n-1]
		}
		for n := len(hull); n > 1; n-- {
			a, b := hull[n-2], hull[n-1]
			if (b.y-a.y)*(c.x-a.x) > (c.y-a.y)*(b.x-a.x) {
				break
			}
			hull = hull[:n-1]
		}
		hull = append(hull, c)
	}
	for k, b := range hull {
		if b.x == 0 {
			return b.y, true
		}
		if k > 0 && hull[k-1].x < 0 && b.x > 0 {
			a := hull[k-1]
			top, width := a.y*b.x-b.y*a.x, b.x-a.x
			if top < 0 {
				top -= width - 1
			}
			return top / width, true
		}
	}
	return 0, false
}
