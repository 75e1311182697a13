package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/admm"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// spring has the squared peak gain 1/(C²·(K − C²/4)) from force to position, if 2·K > C² > 0.
type spring struct {
	K, C  model.Param[float64] `default:"1"`
	P     model.SOS[[2][2]float64]
	Gamma model.Free[float64]

	A     model.Let        `is:"[0, 1; -K, -C]"`
	Lemma model.Constraint `require:"[A'*P + P*A + diag([1; 0]), P[:,1]; P[1,:], -Gamma] <= 0"`
	Goal  model.Objective  `min:"Gamma"`
}

func TestWarmStartsSaveIterations(t *testing.T) {
	for _, solver := range []solverio.Solver{new(ipm.Solver), new(admm.Solver)} {
		var iterations [2]int
		for k, start := range []model.Option{nil, model.Warm()} {
			prog, err := model.Compile(&spring{}, model.WithSolver(solver), model.Strict(), start)
			if err != nil {
				t.Fatal(err)
			}
			for step := range 12 {
				stiffness := 1.2 * math.Pow(1.01, float64(step))
				r, err := prog.Solve(t.Context(), model.Values{"K": stiffness})
				if want := 1 / (stiffness - 0.25); err != nil || math.Abs(r.Objective-want) > 2e-6*want {
					t.Fatalf("%T at %v: got %v and %v, want %v", solver, stiffness, r.Objective, err, want)
				}
				iterations[k] += r.Iterations * min(step, 1)
			}
		}
		if 4*iterations[1] > 3*iterations[0] {
			t.Errorf("%T takes %d iterations cold and %d warm", solver, iterations[0], iterations[1])
		}
	}
}

// Parameters that jump, and cross into instability, must get the verdicts of a cold start.
func TestWarmStartsSurviveJumps(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 1))
	prog, err := model.Compile(&spring{}, model.Strict(), model.Warm())
	if err != nil {
		t.Fatal(err)
	}
	var r model.Result
	for range 60 {
		k, c := math.Exp(3*rng.Float64()), 1.3*rng.Float64()-0.3
		err := prog.SolveInto(t.Context(), &r, model.Values{"K": k, "C": c})
		switch want := 1 / (c * c * (k - c*c/4)); {
		case math.Abs(c) < 0.02:
		case c < 0 && (!errors.Is(err, model.ErrInfeasible) || !math.IsNaN(r.Matrix("P").At(0, 0))):
			t.Errorf("at %v and %v: got %v, want infeasible", k, c, err)
		case c > 0 && (err != nil || math.Abs(r.Float("Gamma")-want) > 2e-6*max(1, want) || !dpvar.FromMatrix(r.Matrix("P")).Equal(r.Poly("P"))):
			t.Errorf("at %v and %v: got %v and %v, want %v", k, c, r.Float("Gamma"), err, want)
		}
	}
}
