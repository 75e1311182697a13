package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// A descent looks for a point that an affine set shares with the shrunk cone. It minimises
// f(w) = ½·dist²(w, cone) over the set by limited-memory BFGS (Liu and Nocedal, 1989). That f is
// smooth and convex, and its gradient along the set costs one projection onto each.
type descent struct {
	cone *cone
	// onto projects its argument onto the affine set. With dual set, the cone's free elements are zero.
	onto   func(v []float64)
	dual   bool
	margin float64
	steps  *int

	// x is the projection of w onto the cone, and v that of x onto the set. r = v − w is minus the gradient.
	w, x, v, r []float64
	f          float64

	// Row k of moves is a step of w, and that of changes is what the step added to the gradient.
	moves, changes      dense.Matrix
	curvatures, weights [memory]float64
	pairs               int
	// direction is the present step, and before the r that it started from.
	direction, before []float64
}

// newDescent returns a descent that borrows the mixer's storage, and counts its steps in s.
func (s *splitting) newDescent(dual bool, onto func([]float64)) *descent {
	m := s.mixer
	d := &descent{cone: s.cone, onto: onto, dual: dual, steps: &s.steps, moves: m.images, changes: m.residuals, direction: m.image, before: m.residual}
	dense.Allocate(len(d.before), &d.w, &d.x, &d.v, &d.r)
	return d
}

// evaluate sets x, v, r and f from w.
func (d *descent) evaluate() {
	d.cone.project(d.x, d.w, d.margin, d.dual, looseness*math.Sqrt(dense.Dot(d.r, d.r)))
	floats.SubTo(d.r, d.x, d.w)
	d.f = dense.Dot(d.r, d.r) / 2
	copy(d.v, d.x)
	d.onto(d.v)
	floats.SubTo(d.r, d.v, d.w)
	*d.steps++
}

// restart forgets the steps so far, as a new margin needs.
func (d *descent) restart() {
	d.pairs = 0
	d.evaluate()
}

// step moves w along the quasi-Newton direction.
func (d *descent) step() {
	d.aim()
	copy(d.before, d.r)
	f, slope := d.f, dense.Dot(d.r, d.direction)
	dense.Axpy(1, d.direction, d.w)
	// The slopes still show a descent where the values differ by no more than rounding.
	const overshoot, rounding, tries = 0.9, 1e-10, 3
	length := 1.0
	for try := 0; ; try++ {
		d.evaluate()
		now := dense.Dot(d.r, d.direction)
		if now >= 0 || now > -overshoot*slope && d.f <= f*(1+rounding) || try == tries {
			break
		}
		shorter := length * slope / (slope - now)
		dense.Axpy(shorter-length, d.direction, d.w)
		length = shorter
	}
	k := d.pairs % memory
	dense.ScaleTo(d.moves.Row(k), length, d.direction)
	floats.SubTo(d.changes.Row(k), d.before, d.r)
	if d.curvatures[k], d.pairs = dense.Dot(d.moves.Row(k), d.changes.Row(k)), d.pairs+1; !(d.curvatures[k] > 0) {
		d.pairs = 0
	}
}

// aim sets the direction by the two-loop recursion.
func (d *descent) aim() {
	copy(d.direction, d.r)
	oldest := max(0, d.pairs-memory)
	for i := d.pairs - 1; i >= oldest; i-- {
		k := i % memory
		d.weights[k] = dense.Dot(d.moves.Row(k), d.direction) / d.curvatures[k]
		dense.Axpy(-d.weights[k], d.changes.Row(k), d.direction)
	}
	if k := (d.pairs - 1) % memory; d.pairs > 0 {
		dense.Scale(d.curvatures[k]/dense.Dot(d.changes.Row(k), d.changes.Row(k)), d.direction)
	}
	for i := oldest; i < d.pairs; i++ {
		k := i % memory
		dense.Axpy(d.weights[k]-dense.Dot(d.changes.Row(k), d.direction)/d.curvatures[k], d.moves.Row(k), d.direction)
	}
}

// inside reports whether v lies inside the real cone, by some of the margin.
func (d *descent) inside() bool {
	return d.margin > 0 && floats.Distance(d.v, d.x, math.Inf(1)) < 3*d.margin && d.cone.contains(d.v, d.margin/100)
}

// slope returns the size of the gradient as a share of the distance. It tends to zero where the
// two sets do not meet.
func (d *descent) slope() float64 { return math.Sqrt(dense.Dot(d.r, d.r) / (2 * d.f)) }

// widest returns the widest margin at which the sets could meet, if the slope is zero. Then
// z = x − w is normal to the affine set, so every point u of it has zᵀu = zᵀw = margin·tr z − ‖z‖².
func (d *descent) widest() float64 { return d.margin - 2*d.f/(d.cone.trace(d.x)-d.cone.trace(d.w)) }
