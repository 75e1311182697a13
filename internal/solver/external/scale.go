package external

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/solverio"
)

// point is a primal and dual point, laid out as in a Solution.
type point struct{ x, y, z []float64 }

func newPoint(p *solverio.Problem) point {
	return point{make([]float64, len(p.C)), make([]float64, len(p.B)), make([]float64, len(p.C))}
}

// scaling relates a problem to a copy whose data have size about 1. Every
// factor is a power of two, so no digit changes.
type scaling struct {
	scaled       *solverio.Problem // with no Offset
	row, element []float64
	primal, dual float64 // the units of B and C
}

// equilibrate follows Ruiz (2001). A matrix X becomes D·X·D, which keeps its cone.
func equilibrate(p *solverio.Problem) *scaling {
	const sweeps = 8
	n := len(p.C)
	s := &scaling{row: slices.Repeat([]float64{1}, len(p.B)), element: slices.Repeat([]float64{1}, n)}
	d := slices.Repeat([]float64{1}, n)
	weights, largest, side := make([]float64, n), make([]float64, n), make([]float64, n)
	for k, at := range places(p.Cone) {
		weights[k] = at.weight()
	}
	for sweep := 0; ; sweep++ {
		clear(largest)
		for j := range p.B {
			rows, values := p.At.Column(j)
			size := 0.0
			for k, i := range rows {
				size = max(size, math.Abs(values[k])*s.element[i]/weights[i])
			}
			s.row[j] = 1 / powerOfTwo(size)
			for k, i := range rows {
				largest[i] = max(largest[i], math.Abs(values[k])*s.element[i]/weights[i]*s.row[j])
			}
		}
		if sweep == sweeps {
			break
		}
		clear(side)
		for k, at := range places(p.Cone) {
			side[at.i], side[at.j] = max(side[at.i], largest[k]), max(side[at.j], largest[k])
		}
		for i, size := range side {
			d[i] /= powerOfTwo(math.Sqrt(size))
		}
		for k, at := range places(p.Cone) {
			s.element[k] = d[at.i] * d[at.j]
		}
	}
	s.apply(p)
	return s
}

func (s *scaling) apply(p *solverio.Problem) {
	q := &solverio.Problem{At: p.At, B: slices.Clone(p.B), C: slices.Clone(p.C), Cone: p.Cone}
	q.At.Rows, q.At.Values = len(p.C), slices.Clone(p.At.Values)
	for j := range q.B {
		rows, values := q.At.Column(j)
		for k, i := range rows {
			values[k] *= s.row[j] * s.element[i]
		}
	}
	floats.Mul(q.B, s.row)
	floats.Mul(q.C, s.element)
	s.scaled, s.primal, s.dual = q, powerOfTwo(norm(q.B)), powerOfTwo(norm(q.C))
	floats.Scale(1/s.primal, q.B)
	floats.Scale(1/s.dual, q.C)
}

// powerOfTwo returns the power of two nearest to v, or 1 if v is zero. Its
// range leaves room to multiply a few such factors.
func powerOfTwo(v float64) float64 {
	if v == 0 {
		return 1
	}
	return math.Exp2(min(max(math.Round(math.Log2(v)), -200), 200))
}

// undo returns the point of the problem as given for one of the scaled problem.
func (s *scaling) undo(at point) point {
	out := point{slices.Clone(at.x), slices.Clone(at.y), slices.Clone(at.z)}
	for k, e := range s.element {
		out.x[k] *= e * s.primal
		out.z[k] *= s.dual / e
	}
	for j, r := range s.row {
		out.y[j] *= r * s.dual
	}
	return out
}
