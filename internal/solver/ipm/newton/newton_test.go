package newton

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/kkt"
	"github.com/sosgen/sosgen/solverio"
)

// withLongColumns returns a chain of small cones, with a free and a nonnegative element in every row.
func withLongColumns(rng *rand.Rand, links int) *solverio.Problem {
	cone := solverio.Cone{Free: 1, Nonneg: 1, SecondOrder: slices.Repeat([]int{4}, links), PSD: slices.Repeat([]int{3}, links)}
	var rows [][]float64
	for k := range 2 * links {
		row := make([]float64, cone.Len())
		for _, place := range []int{0, 1, 2 + 2*k, 3 + 2*k, 2 + 4*links + 3*k, 2 + 4*links + (3*k+4)%(6*links)} {
			row[place] = rng.NormFloat64()
		}
		rows = append(rows, row)
	}
	return planted.Problem(cone, slices.Repeat([]float64{1}, cone.Len()), slices.Repeat([]float64{1}, len(rows)), rows...)
}

// withLongCones returns a plain and a rotated cone, which every row touches in two places.
func withLongCones(rng *rand.Rand, n int) *solverio.Problem {
	cone := solverio.Cone{Free: 1, SecondOrder: []int{n}, Rotated: []int{n}}
	var rows [][]float64
	for k := range n {
		row := make([]float64, cone.Len())
		for _, place := range []int{0, 1 + k, 1 + (k+7)%n, 1 + n + k, 1 + n + (5*k+3)%n} {
			row[place] = rng.NormFloat64()
		}
		rows = append(rows, row)
	}
	return planted.Problem(cone, slices.Repeat([]float64{1}, cone.Len()), slices.Repeat([]float64{1}, len(rows)), rows...)
}

func TestMethodsFindOneDirection(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	matrices, _ := planted.Random(3, solverio.Solved, false)
	vectors, _ := planted.RandomSecondOrder(3, solverio.Solved, false)
	for name, p := range map[string]*solverio.Problem{"matrices": matrices, "second-order cones": vectors, "long columns": withLongColumns(rng, 60), "long cones": withLongCones(rng, 120)} {
		la, data := dense.NewContext(2), conic.NewData(p)
		data.Load(la, p, true, true)
		w, _, err := NewSystem(t.Context(), NewIterate(data, la), math.Inf(1))
		if err != nil {
			t.Fatal(err)
		}
		w.Allocate()
		w.plans = []kkt.Method{{}, {Extended: true}}
		for _, lean := range []bool{true, false} {
			sparse, err := w.kkt.PlanSparse(t.Context(), lean)
			if err != nil {
				t.Fatal(err)
			}
			if w.plans = append(w.plans, sparse); sparse.Extends() {
				w.plans = append(w.plans, kkt.Method{Extended: true})
			} else if name != "long cones" {
				t.Errorf("%s: a short cone has lost its clique", name)
			}
		}
		if name == "long cones" && w.plans[2].Extends() {
			t.Error("the lean method keeps the cliques of long cones")
		}
		w.methods = make([]method, len(w.plans))
		direction := func(level int) []float64 {
			w.Use(level)
			w.Factor()
			w.Predict(math.Inf(1))
			w.Correct(0.3, math.Inf(1))
			return slices.Concat(w.DX, w.DY, w.DZ, []float64{w.DTau, w.DKappa})
		}
		for ok, steps := w.Start(1, 1), 0; ok && steps < 2; steps++ {
			direction(0)
			ok = w.Move(0.8 * w.MaxStep())
		}
		want := direction(0)
		for level := range w.plans {
			if miss := floats.Distance(direction(level), want, math.Inf(1)) / dense.NormInf(want); !(miss <= 1e-8) {
				t.Errorf("%s: the direction of method %d differs by %g", name, level, miss)
			}
		}
	}
}
