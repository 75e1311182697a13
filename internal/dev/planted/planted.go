// Package planted makes random semidefinite programs around a known answer, and
// checks solutions, for tests. It shares no arithmetic with the solvers.
package planted

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
)

// Problem returns the problem with the given dense rows of A. It stores no zeros.
func Problem(cone solverio.Cone, c, b []float64, rows ...[]float64) *solverio.Problem {
	at := csc.Matrix{Rows: len(c), Cols: len(b), ColPtr: []int32{0}}
	for _, row := range rows {
		for i, v := range row {
			if v != 0 {
				at.RowIdx, at.Values = append(at.RowIdx, int32(i)), append(at.Values, v)
			}
		}
		at.ColPtr = append(at.ColPtr, int32(len(at.Values)))
	}
	return &solverio.Problem{At: at, B: b, C: c, Cone: cone}
}

// Random returns a problem with the given status, and its optimum if it is
// Solved. With redundant set it also has an empty row and a dependent one.
func Random(seed uint64, status solverio.Status, redundant bool) (*solverio.Problem, float64) {
	r := rand.New(rand.NewPCG(seed, 0))
	cone := solverio.Cone{Free: r.IntN(4), Nonneg: r.IntN(4)}
	for range 1 + r.IntN(3) {
		cone.PSD = append(cone.PSD, 2+r.IntN(4))
	}
	return In(r, cone, status, redundant)
}

// RandomSecondOrder is Random with second-order cones, plain and rotated.
func RandomSecondOrder(seed uint64, status solverio.Status, redundant bool) (*solverio.Problem, float64) {
	r := rand.New(rand.NewPCG(seed, 1))
	cone := solverio.Cone{Free: r.IntN(3), Nonneg: r.IntN(3), PSD: []int{3}[:r.IntN(2)]}
	for range 1 + r.IntN(3) {
		cone.SecondOrder, cone.Rotated = append(cone.SecondOrder, 1+r.IntN(8)), append(cone.Rotated, 2+r.IntN(6))
	}
	return In(r, cone, status, redundant)
}

// In is Random for a given cone.
func In(r *rand.Rand, cone solverio.Cone, status solverio.Status, redundant bool) (*solverio.Problem, float64) {
	x, z := complementary(r, cone)
	inner, cost := interior(cone)
	rows := make([][]float64, cone.Free+1+r.IntN((len(x)-cone.Free)/2))
	for j := range rows {
		rows[j] = normal(r, len(x))
		// Both x and the interior point satisfy the row, or x is a ray of it.
		direction := floats.SubTo(make([]float64, len(x)), x, inner)
		if status == solverio.Unbounded {
			direction = inner
		}
		floats.AddScaled(rows[j], -floats.Dot(rows[j], direction)/floats.Dot(direction, direction), direction)
	}
	if redundant {
		sum := floats.AddTo(make([]float64, len(x)), rows[0], rows[len(rows)-1])
		rows = append(rows, make([]float64, len(x)), sum)
	}
	b, c := make([]float64, len(rows)), z
	for j, row := range rows {
		b[j] = floats.Dot(row, x)
		floats.AddScaled(c, r.NormFloat64(), row)
	}
	switch status {
	case solverio.Infeasible:
		// A row with a right side of −1 that is positive on the cone, in disguise.
		rows, b = append(rows, floats.AddTo(cost, cost, rows[0])), append(b, b[0]-1)
	case solverio.Unbounded:
		floats.AddScaled(c, -(floats.Dot(c, inner)+1)/floats.Dot(inner, inner), inner)
	}
	p := Problem(cone, c, b, rows...)
	p.Offset = float64(r.IntN(3)) * r.NormFloat64()
	return p, floats.Dot(c, x) + p.Offset
}

func normal(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// complementary returns x in the cone and a linear form z, nonnegative on the
// cone, with zᵀx = 0.
func complementary(r *rand.Rand, cone solverio.Cone) (x, z []float64) {
	x, z = normal(r, cone.Free), make([]float64, cone.Free)
	for i := range cone.Nonneg {
		x, z = append(x, float64(i%2)), append(z, float64(1-i%2))
	}
	for k, n := range slices.Concat(cone.SecondOrder, cone.Rotated) {
		// (‖u‖, u) and (‖u‖, −u) lie on opposite edges.
		u := normal(r, n)
		u[0] = floats.Norm(u[1:], 2)
		v := floats.ScaleTo(make([]float64, n), -1, u)
		if v[0] = u[0]; n == 1 {
			u[0] = 1
		} else if k >= len(cone.SecondOrder) {
			rotate(u)
			rotate(v)
		}
		x, z = append(x, u...), append(z, v...)
	}
	for _, n := range cone.PSD {
		// Z = uuᵀ for a unit vector u, and X = 2(I − Z).
		u := normal(r, n)
		floats.Scale(1/floats.Norm(u, 2), u)
		for j := range n {
			for i := range j {
				x, z = append(x, -2*u[i]*u[j]), append(z, 2*u[i]*u[j])
			}
			x, z = append(x, 2-2*u[j]*u[j]), append(z, u[j]*u[j])
		}
	}
	return x, z
}

// interior returns the identity, and the trace as a linear form.
func interior(cone solverio.Cone) (x, trace []float64) {
	x = make([]float64, cone.Free)
	for range cone.Nonneg {
		x = append(x, 1)
	}
	for k, n := range slices.Concat(cone.SecondOrder, cone.Rotated) {
		axis := make([]float64, n)
		if axis[0] = 1; k >= len(cone.SecondOrder) {
			axis[1] = 1
		}
		x = append(x, axis...)
	}
	for _, n := range cone.PSD {
		for j := range n {
			x = append(append(x, make([]float64, j)...), 1)
		}
	}
	return x, append([]float64(nil), x...)
}

// Check returns an error unless s proves its status of p within the tolerance.
func Check(p *solverio.Problem, s *solverio.Solution, tolerance float64) error {
	if len(s.X) != len(p.C) || len(s.Z) != len(p.C) || len(s.Y) != len(p.B) {
		return fmt.Errorf("the lengths of X, Y and Z are %d, %d and %d", len(s.X), len(s.Y), len(s.Z))
	}
	// The residuals of a ray are those of the homogeneous problem.
	ax, slack := make([]float64, len(p.B)), make([]float64, len(p.C))
	if s.Status == solverio.Solved {
		floats.ScaleTo(ax, -1, p.B)
		copy(slack, p.C)
	}
	p.At.DoNonZero(func(i, j int, v float64) {
		ax[j] += v * s.X[i]
		slack[i] -= v * s.Y[j]
	})
	diagonal, _ := interior(p.Cone)
	for i := range len(slack) - (solverio.Cone{PSD: p.Cone.PSD}).Len() {
		diagonal[i] = 1
	}
	for i := p.Cone.Free; i < len(slack); i++ {
		slack[i] -= (2 - diagonal[i]) * s.Z[i]
	}
	cx, by := floats.Dot(p.C, s.X), floats.Dot(p.B, s.Y)
	primal := max(largest(ax)/(1+largest(p.B)), -leastEigenvalue(p.Cone, s.X))
	dual := max(largest(slack)/(1+largest(p.C)), -leastEigenvalue(p.Cone, s.Z))
	var objective float64
	switch s.Status {
	case solverio.Solved:
		objective = largest([]float64{cx - by, cx + p.Offset - s.Primal, by + p.Offset - s.Dual}) / max(1, math.Abs(cx))
	case solverio.Infeasible:
		primal, objective = 0, math.Abs(by-1)
	case solverio.Unbounded:
		dual, objective = 0, math.Abs(cx+1)
	default:
		return fmt.Errorf("the status is %v: %s", s.Status, s.Reason)
	}
	if !(max(primal, dual, objective) <= tolerance) {
		return fmt.Errorf("%v with errors of %.1e (primal), %.1e (dual) and %.1e (objective)", s.Status, primal, dual, objective)
	}
	return nil
}

// rotate maps a second-order cone to the rotated one, and back.
func rotate(v []float64) { v[0], v[1] = (v[0]+v[1])/math.Sqrt2, (v[0]-v[1])/math.Sqrt2 }

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

func leastEigenvalue(cone solverio.Cone, x []float64) float64 {
	least := floats.Min(append([]float64{0}, x[cone.Free:][:cone.Nonneg]...))
	x = x[cone.Free+cone.Nonneg:]
	for k, n := range slices.Concat(cone.SecondOrder, cone.Rotated) {
		v := slices.Clone(x[:n])
		if x = x[n:]; k >= len(cone.SecondOrder) {
			rotate(v)
		}
		least = min(least, v[0]-floats.Norm(v[1:], 2))
	}
	for _, n := range cone.PSD {
		m := mat.NewSymDense(n, nil)
		for j := range n {
			for i := range j + 1 {
				m.SetSym(i, j, x[0])
				x = x[1:]
			}
		}
		var e mat.EigenSym
		if !e.Factorize(m, false) {
			return math.NaN()
		}
		least = min(least, e.Values(nil)[0])
	}
	return least
}
