package ipm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/solverio"
)

// An awkward problem is built around a known answer from small integers, so the
// answer is exact. Its rows are sparse and often dependent, as are its free
// columns. Neither side need have an interior, nor the solution be strictly
// complementary.
type awkward struct {
	*rand.Rand
	cone solverio.Cone
	rows [][]float64
	b, c []float64
}

func (a *awkward) integer() float64 { return float64((1 + a.IntN(3)) * (2*a.IntN(2) - 1)) }

// pair returns complementary points of the cone and of its dual.
func (a *awkward) pair() (x, z []float64) {
	for range a.cone.Free {
		x, z = append(x, a.integer()), append(z, 0)
	}
	split := func() (float64, float64) {
		side := [...][2]float64{{1, 0}, {2, 0}, {3, 0}, {0, 1}, {0, 2}, {0, 3}, {0, 0}}[a.IntN(7)]
		return side[0], side[1]
	}
	for range a.cone.Nonneg {
		u, v := split()
		x, z = append(x, u), append(z, v)
	}
	for _, n := range a.cone.PSD {
		u, v := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		for i := range n {
			u.RawRowView(i)[i], v.RawRowView(i)[i] = split()
		}
		// Shears and their inverse transposes keep UᵀV zero.
		for range n {
			if i, j := a.IntN(n), a.IntN(n); i != j {
				floats.Add(u.RawRowView(i), u.RawRowView(j))
				floats.Sub(v.RawRowView(j), v.RawRowView(i))
			}
		}
		for j := range n {
			for i := range j + 1 {
				x = append(x, floats.Dot(u.RawRowView(i), u.RawRowView(j)))
				z = append(z, float64(1+min(1, j-i))*floats.Dot(v.RawRowView(i), v.RawRowView(j)))
			}
		}
	}
	return x, z
}

// addRows adds rows that each touch a stretch of the cone and a few scalars.
func (a *awkward) addRows(count int) {
	n, scalars := a.cone.Len(), a.cone.Free+a.cone.Nonneg
	for range count {
		row := make([]float64, n)
		for first, left := a.IntN(n), a.IntN(6); left > 0; left-- {
			row[min(n-1, first+a.IntN(15))] = a.integer()
		}
		for left := a.IntN(3); left > 0 && scalars > 0; left-- {
			row[a.IntN(scalars)] = a.integer()
		}
		if len(a.rows) > 0 && a.IntN(10) == 0 {
			floats.AddTo(row, a.rows[a.IntN(len(a.rows))], a.rows[a.IntN(len(a.rows))])
		}
		a.rows = append(a.rows, row)
	}
}

// addColumn adds a free variable that cancels the direction d, at the given net cost.
func (a *awkward) addColumn(d []float64, cost float64) {
	for i, row := range a.rows {
		a.rows[i] = slices.Insert(row, 0, -floats.Dot(row, d))
	}
	a.c = slices.Insert(a.c, 0, cost-floats.Dot(a.c, d))
	a.cone.Free++
}

// changeUnits scales rows, scalars and the lines of matrices by powers of two.
func (a *awkward) changeUnits(bits int) {
	unit := func() float64 { return math.Ldexp(1, a.IntN(2*bits+1)-bits) }
	var columns []float64
	for range a.cone.Free + a.cone.Nonneg {
		columns = append(columns, unit())
	}
	for _, n := range a.cone.PSD {
		var lines []float64
		for j := range n {
			lines = append(lines, unit())
			for _, line := range lines {
				columns = append(columns, line*lines[j])
			}
		}
	}
	floats.Mul(a.c, columns)
	for i, row := range a.rows {
		scale := unit()
		floats.Mul(row, columns)
		floats.Scale(scale, row)
		a.b[i] *= scale
	}
}

// newAwkward returns a problem with the given status, and its optimum if it has one.
func newAwkward(seed uint64, status solverio.Status, size, bits int) (*solverio.Problem, float64) {
	a := &awkward{Rand: rand.New(rand.NewPCG(seed, 1))}
	a.cone = solverio.Cone{Free: a.IntN(2 * size), Nonneg: 1 + a.IntN(3*size)}
	for range a.IntN(size) + size/2 {
		a.cone.PSD = append(a.cone.PSD, 1+a.IntN(6))
	}
	x, z := a.pair()
	a.addRows(1 + len(x)/8 + a.IntN(1+len(x)/2))
	a.c = slices.Clone(z)
	for _, row := range a.rows {
		a.b = append(a.b, floats.Dot(row, x))
		floats.AddScaled(a.c, a.integer(), row)
	}
	optimum := floats.Dot(a.c, x)

	d := make([]float64, len(x))
	copy(d, x[:a.cone.Free])
	switch weak := a.IntN(4) == 0; status {
	case solverio.Solved:
		a.addColumn(d, 0)
	case solverio.Infeasible:
		if weak {
			clear(z)
		}
		i := a.IntN(len(a.rows))
		a.rows, a.b = append(a.rows, floats.AddTo(z, z, a.rows[i])), append(a.b, a.b[i]-1)
	case solverio.Unbounded:
		if !weak {
			d, _ = a.pair()
		}
		a.addColumn(d, -1)
	}
	a.changeUnits(bits)
	return planted.Problem(a.cone, a.c, a.b, a.rows...), optimum
}

var statuses = []solverio.Status{solverio.Solved, solverio.Infeasible, solverio.Unbounded}

func TestPlanted(t *testing.T) {
	solver := &Solver{Tolerance: 1e-10}
	for _, status := range statuses {
		for seed := range uint64(200) {
			p, optimum := planted.Random(seed, status, seed%2 == 0)
			if err := judge(p, solve(t, solver, p), status, optimum, 1e-9); err != nil {
				t.Errorf("%v, seed %d: %v", status, seed, err)
			}
		}
	}
}

// An awkward problem may defeat the solver now and then, but never mislead it.
func TestAwkward(t *testing.T) {
	for _, c := range []struct{ size, bits, count int }{{2, 0, 300}, {4, 0, 150}, {4, 10, 150}, {24, 0, 20}, {24, 6, 20}} {
		for _, status := range statuses {
			t.Run(fmt.Sprintf("%v/size=%d,bits=%d", status, c.size, c.bits), func(t *testing.T) {
				var undecided []uint64

				for seed := range uint64(c.count) {
					p, optimum := newAwkward(seed, status, c.size, c.bits)
					switch sol := solve(t, &Solver{}, p); {
					case sol.Status == solverio.Inaccurate:
						undecided = append(undecided, seed)
					case sol.Status != status:
						t.Errorf("seed %d: the status is %v", seed, sol.Status)
					case status == solverio.Solved && !near(sol.Primal, optimum, 1e-6):
						t.Errorf("seed %d: the objective is %.10g, want %.10g", seed, sol.Primal, optimum)
					}
				}
				if len(undecided) > c.count/50 {
					t.Errorf("seeds %v of %d are inaccurate", undecided, c.count)
				}

			})
		}
	}
}

func TestPlantedSecondOrder(t *testing.T) {
	solver := &Solver{Tolerance: 1e-9}
	for _, status := range statuses {
		for seed := range uint64(200) {
			p, optimum := planted.RandomSecondOrder(seed, status, seed%2 == 0)
			if err := judge(p, solve(t, solver, p), status, optimum, 1e-8); err != nil {
				t.Errorf("%v, seed %d: %v", status, seed, err)
			}
			q, restore := p.Semidefinite()
			if err := judge(p, restore(solve(t, solver, q)), status, optimum, 1e-7); err != nil || q.Cone.SecondOrder != nil || q.Cone.Rotated != nil {
				t.Errorf("%v as matrices, seed %d: %v", status, seed, err)
			}
		}
	}
}

// The distance from (1, 2, …, n) to the plane where the sum is zero is (n + 1)·√n/2.
func TestDistanceToAPlane(t *testing.T) {
	const n = 400
	cost, row := make([]float64, n+1), slices.Repeat([]float64{1}, n+1)
	cost[0], row[0] = 1, 0
	p := planted.Problem(solverio.Cone{SecondOrder: []int{n + 1}}, cost, []float64{n * (n + 1) / 2}, row)
	if err := judge(p, solve(t, &Solver{}, p), solverio.Solved, (n+1)*math.Sqrt(n)/2, 1e-7); err != nil {
		t.Error(err)
	}
}
