// Package cg solves a symmetric linear system by conjugate gradients (Hestenes and
// Stiefel, 1952), given only products with its matrix.
package cg

import "gonum.org/v1/gonum/floats"

// Solver holds the workspace, and allocates only when the system grows. The zero value works.
type Solver struct{ search, image []float64 }

// Solve improves x, and keeps r as its residual b − A·x. multiply sets dst = A·v. diagonal is
// nil, or a positive estimate of A's to precondition with. Before each step, done gets the
// number of steps taken and rᵀ·diagonal⁻¹·r, and says whether to stop.
//
// If it meets a direction without positive curvature, Solve stops and returns that, which
// the next call overwrites. Otherwise it returns nil.
func (s *Solver) Solve(x, r, diagonal []float64, multiply func(dst, v []float64), done func(steps int, size float64) bool) (flat []float64) {
	if cap(s.search) < len(x) {
		s.search, s.image = make([]float64, len(x)), make([]float64, len(x))
	}
	search, image := s.search[:len(x)], s.image[:len(x)]
	for steps, before := 0, 0.0; ; steps++ {
		if copy(image, r); diagonal != nil {
			floats.Div(image, diagonal)
		}
		size := floats.Dot(r, image)
		if done(steps, size) {
			return nil
		}
		if steps == 0 {
			copy(search, image)
		} else {
			floats.AddScaledTo(search, image, size/before, search)
		}
		multiply(image, search)
		curvature := floats.Dot(search, image)
		if !(curvature > 0) {
			return search
		}
		floats.AddScaled(x, size/curvature, search)
		floats.AddScaled(r, -size/curvature, image)
		before = size
	}
}
