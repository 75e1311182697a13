package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// The decrease is checked against the system's equations, written out afresh.
func TestStableOnSmallDiscs(t *testing.T) {
	const n, radius = 100, 0.5
	sol, err := NewChain().Solve(t.Context(), DefaultChainParams(), model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	states := make([]monomial.Var, 2*n)
	for j := range n {
		states[j], states[n+j] = monomial.Var(fmt.Sprintf("Y[%d]", j)), monomial.Var(fmt.Sprintf("Z[%d]", j))
	}
	w := sol.W.Evaluator(states...)
	rng := rand.New(rand.NewPCG(1, 2))
	x, gradient := make([]float64, 2*n), make([]float64, 2*n)
	y, z := x[:n], x[n:]
	for range 5000 {
		// Resting oscillators cannot make up for a fault in the few that move.
		clear(x)
		for j, k := rng.IntN(n), rng.IntN(4); j < n && k >= 0; j, k = j+1, k-1 {
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			r := radius * min(1, 1.5*rng.Float64())
			y[j], z[j] = r*cos, r*sin
		}
		w.Gradient(gradient, x)
		var rate, norm float64
		for j := range n {
			dz := 0.8*y[j] + 10*(1.44*y[j]*y[j]-0.21)*z[j]
			if j+1 < n {
				dz -= 0.5 * z[j+1] * y[j]
			}
			rate += (2*y[j]+gradient[j])*-2*z[j] + (2*z[j]+gradient[n+j])*dz
			norm += y[j]*y[j] + z[j]*z[j]
		}
		if !(rate <= -0.01*norm && w.Value(x) >= 0) {
			t.Fatalf("at %v, W is %v and the rate %v", x, w.Value(x), rate)
		}
	}
}

func TestInfeasibleOnUnitDiscs(t *testing.T) {
	if _, err := NewChain().Solve(t.Context(), ChainParams{R: 1}, model.Strict()); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("got %v, want infeasible", err)
	}
}
