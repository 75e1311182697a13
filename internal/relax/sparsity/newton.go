package sparsity

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// newton finds the monomials that a row of an SOS matrix can use: those in half
// the Newton polytope of its diagonal entry (Reznick, 1978). The vertices of a
// sum of squares are even, so only even terms count.
type newton struct {
	p      *problem
	shapes []*shape // by row; rows with one support share a shape
}

// shape holds the halves of a diagonal entry's even terms.
type shape struct {
	constant bool
	byFirst  map[int32][]power // by first variable
	faces    map[string][]power
}

func newNewton(p *problem) *newton {
	evens := make([][]int32, p.Size)
	for _, e := range p.Entries {
		if e.Row != e.Col {
			continue
		}
		for _, m := range e.Monomials {
			if t := power(p.Support.Factors(int(m))); t.even() && t.degree() <= p.Degree {
				evens[e.Row] = append(evens[e.Row], m)
			}
		}
	}
	n := &newton{p, make([]*shape, p.Size)}
	known := make(map[string]*shape)
	for row, places := range evens {
		key := listKey(places)
		if known[key] == nil {
			known[key] = newShape(p.Support, places)
		}
		n.shapes[row] = known[key]
	}
	return n
}

func newShape(support monomial.Basis, evens []int32) *shape {
	s := &shape{byFirst: make(map[int32][]power), faces: make(map[string][]power)}
	for _, m := range evens {
		t := slices.Clone(support.Factors(int(m)))
		for k := range t {
			t[k].Exp /= 2
		}
		if len(t) == 0 {
			s.constant = true
		} else {
			s.byFirst[t[0].Index] = append(s.byFirst[t[0].Index], t)
		}
	}
	return s
}

func listKey(list []int32) string {
	key := make([]byte, 0, 2*len(list))
	for _, v := range list {
		key = binary.AppendUvarint(key, uint64(v))
	}
	return string(key)
}

// half returns the monomials in the sorted vars that the row can use, and
// perhaps a few more. Setting the other variables to zero picks a face of the
// polytope, so only the terms within vars matter.
func (n *newton) half(row int32, vars []int32) ([]power, error) {
	s, key := n.shapes[row], listKey(vars)
	if found, ok := s.faces[key]; ok {
		return found, nil
	}
	var points []power
	if s.constant {
		points = append(points, nil)
	}
	for _, v := range vars {
		for _, t := range s.byFirst[v] {
			if t.within(vars) {
				points = append(points, t)
			}
		}
	}
	found, err := latticePoints(points, n.p.MaxBasis)
	if err == nil {
		s.faces[key] = found
	}
	return found, err
}

// latticePoints returns a superset of the integer points in the convex hull of
// points, or a SizeError if it would have more than limit.
func latticePoints(points []power, limit int) ([]power, error) {
	if len(points) == 0 {
		return nil, nil
	}
	lo, hi := math.MaxInt, 0
	highest := make(map[int32]int32)
	for _, t := range points {
		lo, hi = min(lo, t.degree()), max(hi, t.degree())
		for _, f := range t {
			highest[f.Index] = max(highest[f.Index], f.Exp)
		}
	}
	estimate := monomial.Count(len(highest), lo, hi)
	if estimate == float64(len(points)) && len(points) <= limit {
		return points, nil
	}
	inner := innerSimplex(points, lo)
	if inner == estimate && inner <= float64(limit) {
		return degreeRange(nil, nil, slices.Sorted(maps.Keys(highest)), lo, hi), nil
	}
	if inner <= float64(limit) {
		s := hullSearch{limit: limit, work: maxHullWork}
		active := make([]point, len(points))
		for k, t := range points {
			active[k] = point{all: t, rest: t}
		}
		if s.visit(nil, nil, active) {
			return s.found, nil
		}
	}
	box := 1.0
	for _, e := range slices.Sorted(maps.Values(highest)) {
		box *= float64(e) + 1
	}
	return nil, &SizeError{Estimate: max(min(estimate, box), float64(limit)+1), Limit: limit}
}

// innerSimplex bounds from below the number of integer points in the hull, whose
// least degree is lo. Variables whose pure powers reach from lo to some hi span
// every monomial of those degrees.
func innerSimplex(points []power, lo int) float64 {
	reach, starts := make(map[int32]int), make(map[int32]bool)
	for _, t := range points {
		if len(t) == 1 {
			v, e := t[0].Index, int(t[0].Exp)
			reach[v], starts[v] = max(reach[v], e), starts[v] || lo == 0 || e == lo
		}
	}
	maps.DeleteFunc(reach, func(v int32, _ int) bool { return !starts[v] })
	count := 0.0
	for k, hi := range slices.Sorted(maps.Values(reach)) {
		count = max(count, monomial.Count(len(reach)-k, lo, hi))
	}
	return count
}

// degreeRange appends prefix times each monomial in vars of degree lo to hi.
func degreeRange(dst []power, prefix power, vars []int32, lo, hi int) []power {
	if lo <= 0 {
		dst = append(dst, slices.Clone(prefix))
	}
	for k := 0; k < len(vars) && hi > 0; k++ {
		first := 1
		if k == len(vars)-1 {
			first = max(lo, 1)
		}
		for e := first; e <= hi; e++ {
			next := append(slices.Clip(prefix), monomial.Factor{Index: vars[k], Exp: int32(e)})
			dst = degreeRange(dst, next, vars[k+1:], lo-e, hi-e)
		}
	}
	return dst
}
