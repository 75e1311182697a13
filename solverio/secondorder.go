package solverio

import (
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
)

// Semidefinite restates a valid p with no second-order cone, for a solver that knows none.
// The function that it returns turns a solution of the restatement into a new one of p.
// If p has no such cone, it is returned itself, and a solution as it is.
//
// The cone u·v ≥ Σ wᵢ² becomes the matrices [u, wᵢ; wᵢ, vᵢ] of order 2, with v = Σ vᵢ and an
// equality between the u of each and of the next. So the size stays linear in the cone's.
func (p *Problem) Semidefinite() (*Problem, func(*Solution) *Solution) {
	cone := layout.Cone(p.Cone)
	if len(cone.SecondOrder)+len(cone.Rotated) == 0 {
		return p, func(s *Solution) *Solution { return s }
	}
	// images[k] is element k of p, as a combination of those of q.
	q, images := &Problem{B: slices.Clone(p.B), Offset: p.Offset, Cone: Cone{Free: cone.Free, Nonneg: cone.Nonneg}}, make([][]entry, len(p.C))
	var entries []entry
	next := int32(0)
	keep := func(first, n int) {
		for k := range n {
			images[first+k], next = []entry{{element: next, value: 1}}, next+1
		}
	}
	keep(0, cone.Scalars())
	for b := range cone.Blocks() {
		if b.Kind == layout.PSD {
			q.Cone.PSD = append(q.Cone.PSD, b.Order)
			keep(b.First, b.Len())
			continue
		}
		// The first two elements are (u + v)/2 and (u − v)/2, or if rotated u and v/2.
		head := [2][2]float64{{0.5, 0.5}, {0.5, -0.5}}
		if b.Kind == layout.Rotated {
			head = [2][2]float64{{1, 0}, {0, 0.5}}
		}
		for i := range max(b.Order-2, 1) {
			for k, shares := range head[:min(b.Order, 2)] {
				if i == 0 {
					images[b.First+k] = []entry{{element: next, value: shares[0]}}
				}
				images[b.First+k] = append(images[b.First+k], entry{element: next + 2, value: shares[1]})
			}
			if i+2 < b.Order {
				images[b.First+i+2] = []entry{{element: next + 1, value: 1}}
			}
			if row := int32(len(q.B)); i > 0 {
				entries, q.B = append(entries, entry{equality: row, element: next - 3, value: 1}, entry{equality: row, element: next, value: -1}), append(q.B, 0)
			}
			q.Cone.PSD, next = append(q.Cone.PSD, 2), next+3
		}
	}
	q.C = make([]float64, next)
	for t := range p.objectiveTerms(0, len(p.C)) {
		for _, e := range images[t.element] {
			q.C[e.element] += t.value * e.value
		}
	}
	for t := range p.equalityTerms(0, len(p.C)) {
		for _, e := range images[t.element] {
			entries = append(entries, entry{equality: int32(t.equality), element: e.element, value: t.value * e.value})
		}
	}
	slices.SortStableFunc(entries, compareEntries)
	// The first two elements of a cone share their images.
	for k := len(entries) - 1; k > 0; k-- {
		if compareEntries(entries[k-1], entries[k]) == 0 {
			entries[k-1].value, entries[k].value = entries[k-1].value+entries[k].value, 0
		}
	}
	q.At = compress(len(q.C), len(q.B), entries)
	return q, func(s *Solution) *Solution { return p.restore(s, q, images) }
}

// restore returns the solution of p that goes with one of its restatement q.
func (p *Problem) restore(s *Solution, q *Problem, images [][]entry) *Solution {
	if len(s.X) != len(q.C) || len(s.Y) != len(q.B) || len(s.Z) != len(q.C) {
		return s
	}
	r := *s
	r.X, r.Y, r.Z = make([]float64, len(p.C)), slices.Clone(s.Y[:len(p.B)]), make([]float64, len(p.C))
	for k, image := range images {
		for _, e := range image {
			r.X[k] += e.value * s.X[e.element]
		}
		r.Z[k] = s.Z[image[0].element]
	}
	// In a second-order cone, z is C − Aᵀy, which has no C if y is a ray.
	first, end := layout.Cone(p.Cone).Scalars(), len(p.C)-layout.Cone{PSD: p.Cone.PSD}.Len()
	if clear(r.Z[first:end]); s.Status == Solved || s.Status == Inaccurate {
		copy(r.Z[first:end], p.C[first:])
	}
	for t := range p.equalityTerms(first, end) {
		r.Z[t.element] -= t.value * r.Y[t.equality]
	}
	return &r
}
