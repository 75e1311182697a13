package main

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

const states = 4

func system(diagonal, u, v float64) *mat.Dense {
	a := mat.NewDense(states, states, nil)
	for i := range states {
		a.Set(i, i, diagonal)
		for j := range i {
			a.Set(i, j, u/4)
			a.Set(j, i, -v/4)
		}
	}
	return a
}

func TestLyapunovMatrixHoldsOnTheDisc(t *testing.T) {
	params := DefaultRobustParams()
	sol, err := NewRobust().Solve(t.Context(), params, model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	positive := func(m *mat.Dense) bool {
		return new(mat.Cholesky).Factorize(mat.NewSymDense(states, m.RawMatrix().Data))
	}
	for k := range 101 {
		// The points spiral out to the rim.
		radius := math.Sqrt(float64(k) / 100)
		u, v := radius*math.Cos(2.4*float64(k)), radius*math.Sin(2.4*float64(k))
		p := sol.P.Eval(map[monomial.Var]float64{"U": u, "V": v})
		var pa, decrease mat.Dense
		pa.Mul(p, system(params.Diagonal, u, v))
		decrease.Add(&pa, pa.T())
		decrease.Scale(-1, &decrease)
		if !positive(p) || !positive(&decrease) {
			t.Errorf("P is no Lyapunov matrix at (%g, %g)", u, v)
		}
	}
}

func TestUnstableSystemsHaveNoProof(t *testing.T) {
	// With a diagonal above this, A is unstable at (1, −1)/√2.
	const edge = -(states - 1) / (4 * math.Sqrt2)
	prog := NewRobust()
	for _, diagonal := range []float64{1, edge + 0.05} {
		if _, err := prog.Solve(t.Context(), RobustParams{Diagonal: diagonal}, model.Strict()); !errors.Is(err, model.ErrInfeasible) {
			t.Errorf("diagonal %g: got %v, want infeasible", diagonal, err)
		}
	}
}
