package main

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

func TestLyapunovFunctionDecreasesOnTheBall(t *testing.T) {
	params := DefaultLocalStabilityParams()
	sol, err := NewLocalStability().Solve(t.Context(), params, model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	names := []monomial.Var{"Y[0]", "Y[1]", "Z[0]", "Z[1]"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		x, at := make([]float64, len(names)), map[monomial.Var]float64{}
		for i := range x {
			x[i] = random.NormFloat64()
		}
		floats.Scale(params.R*math.Sqrt(random.Float64())/floats.Norm(x, 2), x)
		for i, name := range names {
			at[name] = x[i]
		}
		oscillator := func(y, z float64) float64 { return 0.8*y + 10*(1.44*y*y-0.21)*z }
		f := []float64{-2 * x[2], -2 * x[3], oscillator(x[0], x[2]) - 0.5*x[3]*x[0], oscillator(x[1], x[3])}
		rate := 2 * floats.Dot(x, f)
		for i, name := range names {
			rate += sol.W.Diff(name).Eval(at).At(0, 0) * f[i]
		}
		if w := sol.W.Eval(at).At(0, 0); w < 0 || rate > -0.01*floats.Dot(x, x) {
			t.Errorf("at %v, W is %g and V changes at the rate %g", x, w, rate)
		}
	}
}

func TestLargerBallHasNoProof(t *testing.T) {
	if _, err := NewLocalStability().Solve(t.Context(), LocalStabilityParams{R: 1}, model.Strict()); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("got %v, want infeasible", err)
	}
}
