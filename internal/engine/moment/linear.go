package moment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/cg"
)

// sparse is a matrix as a sum of cells.
type sparse []cell

type cell struct {
	row, col int32
	value    float64
}

// times returns m·x, of length n.
func (m sparse) times(x []float64, n int) []float64 {
	y := make([]float64, n)
	for _, c := range m {
		y[c.row] += c.value * x[c.col]
	}
	return y
}

// transposeTimes returns mᵀ·x, of length n.
func (m sparse) transposeTimes(x []float64, n int) []float64 {
	y := make([]float64, n)
	for _, c := range m {
		y[c.col] += c.value * x[c.row]
	}
	return y
}

func (m sparse) norm() float64 {
	sum := 0.0
	for _, c := range m {
		sum = math.Hypot(sum, c.value)
	}
	return sum
}

// conjugateGradients solves A·x = b for a symmetric A, given as a product, to a
// relative tolerance. If it meets a direction without positive curvature, it
// stops and returns that too.
func conjugateGradients(apply func([]float64) []float64, b []float64, tolerance float64) (x, flat []float64) {
	x, goal := make([]float64, len(b)), tolerance*tolerance*floats.Dot(b, b)
	return x, new(cg.Solver).Solve(x, slices.Clone(b), nil, func(dst, v []float64) { copy(dst, apply(v)) },
		func(steps int, size float64) bool { return steps == min(2*len(b)+2, 200) || !(size > goal) })
}

// tangent is the linearisation of some constraints, each scaled to a unit gradient.
type tangent struct {
	jacobian    sparse
	constraints []int
	norms       []float64
	n           int
}

// solve returns (J·Jᵀ)⁻¹·b. A small shift copes with dependent constraints.
func (t *tangent) solve(b []float64) []float64 {
	x, _ := conjugateGradients(func(p []float64) []float64 {
		q := t.jacobian.times(t.jacobian.transposeTimes(p, t.n), len(p))
		floats.AddScaled(q, 1e-13, p)
		return q
	}, b, 1e-11)
	return x
}

// multipliers returns the combination of the gradients that is nearest to v.
func (t *tangent) multipliers(v []float64) []float64 {
	return t.solve(t.jacobian.times(v, len(t.constraints)))
}

// project removes from v its part along the gradients.
func (t *tangent) project(v []float64) []float64 {
	if len(t.constraints) > 0 {
		floats.Sub(v, t.jacobian.transposeTimes(t.multipliers(v), t.n))
	}
	return v
}
