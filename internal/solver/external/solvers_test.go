package external_test

import (
	"math"
	"math/rand/v2"
	"os/exec"
	"reflect"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/csdp"
	"github.com/sosgen/sosgen/solverio/ipm"
	"github.com/sosgen/sosgen/solverio/sdpa"
)

// eachSolver runs a test on the two programs, and on the embedded solver that
// they must agree with.
func eachSolver(t *testing.T, test func(t *testing.T, s solverio.Solver)) {
	t.Run("ipm", func(t *testing.T) { test(t, &ipm.Solver{}) })
	for _, name := range []string{"csdp", "sdpa"} {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); err != nil {
				t.Skip(name, "is not installed")
			}
			test(t, program(name, csdp.Solver{Threads: 1}).Clone())
		})
	}
}

type cloner interface {
	solverio.Solver
	Clone() solverio.Solver
}

func program(name string, settings csdp.Solver) cloner {
	if name == "sdpa" {
		return new(sdpa.Solver(settings))
	}
	return &settings
}

func expect(t *testing.T, name any, s solverio.Solver, p *solverio.Problem, status solverio.Status, optimum float64) {
	t.Helper()
	sol, err := s.Solve(t.Context(), p)
	switch {
	case err != nil:
		t.Errorf("%v: %v", name, err)
	case sol.Status != status:
		t.Errorf("%v: got %v, want %v (%s)", name, sol.Status, status, sol.Reason)
	case status == solverio.Solved && !(math.Abs(sol.Primal-optimum) <= 1e-6*max(1, math.Abs(optimum))):
		t.Errorf("%v: got %v, want %v", name, sol.Primal, optimum)
	case status != solverio.Solved && !(math.IsNaN(sol.Primal) && math.IsNaN(sol.Dual)):
		t.Errorf("%v: %v has the objectives %v and %v", name, status, sol.Primal, sol.Dual)
	default:
		if err := planted.Check(p, sol, 1e-6); err != nil {
			t.Errorf("%v: %v", name, err)
		}
	}
}

func TestPlanted(t *testing.T) {
	eachSolver(t, func(t *testing.T, s solverio.Solver) {
		for _, status := range []solverio.Status{solverio.Solved, solverio.Infeasible, solverio.Unbounded} {
			for seed := range uint64(seeds) {
				p, optimum := planted.Random(seed, status, seed%2 == 0)
				expect(t, seed, s, p, status, optimum)
				if again, _ := planted.Random(seed, status, seed%2 == 0); !reflect.DeepEqual(p, again) {
					t.Errorf("%d: the problem was changed", seed)
				}
			}
		}
	})
}

func TestSecondOrderConesBecomeMatrices(t *testing.T) {
	eachSolver(t, func(t *testing.T, s solverio.Solver) {
		for _, status := range []solverio.Status{solverio.Solved, solverio.Infeasible, solverio.Unbounded} {
			for seed := range uint64(seeds / 4) {
				p, optimum := planted.RandomSecondOrder(seed, status, false)
				expect(t, seed, s, p, status, optimum)
			}
		}
	})
}

const seeds = 24

func TestRowsInAnyUnits(t *testing.T) {
	eachSolver(t, func(t *testing.T, s solverio.Solver) {
		r := rand.New(rand.NewPCG(1, 2))
		for seed := range uint64(seeds) {
			p, optimum := planted.Random(seed, solverio.Solved, true)
			for j := range p.B {
				unit := math.Pow(10, 16*r.Float64()-8)
				p.B[j] *= unit
				_, values := p.At.Column(j)
				for k := range values {
					values[k] *= unit
				}
			}
			expect(t, seed, s, p, solverio.Solved, optimum)
		}
	})
}

func TestEdges(t *testing.T) {
	type v = []float64
	type cone = solverio.Cone
	two := cone{PSD: []int{2}}
	cases := []struct {
		name    string
		p       *solverio.Problem
		status  solverio.Status
		optimum float64
	}{
		{"nothing", &solverio.Problem{Offset: 3}, solverio.Solved, 3},
		{"no equality", &solverio.Problem{Cone: two, C: v{1, 1, 1}}, solverio.Solved, 0},
		{"no equality, indefinite cost", &solverio.Problem{Cone: two, C: v{1, 3, 1}}, solverio.Unbounded, 0},
		{"no variable", planted.Problem(cone{}, nil, v{1}, nil), solverio.Infeasible, 0},
		{"free alone", planted.Problem(cone{Free: 2}, v{1, 2}, v{3, 1}, v{1, 1}, v{1, -1}), solverio.Solved, 4},
		{"unused free", planted.Problem(cone{Free: 1, Nonneg: 1}, v{0, 1}, v{2}, v{0, 1}), solverio.Solved, 2},
		{"unused free with a cost", planted.Problem(cone{Free: 1, Nonneg: 1}, v{1, 1}, v{2}, v{0, 1}), solverio.Unbounded, 0},
		{"dependent free", planted.Problem(cone{Free: 2}, v{1, 1}, v{5}, v{1, 1}), solverio.Solved, 5},
		{"dependent free, other costs", planted.Problem(cone{Free: 2}, v{1, 2}, v{5}, v{1, 1}), solverio.Unbounded, 0},
		{"a = 1 twice", planted.Problem(cone{Free: 1}, v{1}, v{1, 1}, v{1}, v{1}), solverio.Solved, 1},
		{"a = 1 and a = 2", planted.Problem(cone{Free: 1}, v{1}, v{1, 2}, v{1}, v{1}), solverio.Infeasible, 0},
		{"0 = 1", planted.Problem(two, v{1, 0, 1}, v{1, 1}, v{1, 0, 0}, nil), solverio.Infeasible, 0},
		{"both infeasible", planted.Problem(cone{Nonneg: 2}, v{0, -1}, v{-1}, v{1, 0}), solverio.Infeasible, 0},
		{"order one", planted.Problem(cone{Nonneg: 1, PSD: []int{1, 2, 1}}, v{5, 1, 1, 0, 1, 2}, v{2, 1}, v{1, 1, 0, 0, 0, 1}, v{0, 0, 0, 1, 0, 0}), solverio.Solved, 4},
		{"a large solution", planted.Problem(cone{Nonneg: 2}, v{1e-12, 1}, v{1}, v{1e-12, -1}), solverio.Solved, 1},
		{"a large objective", planted.Problem(two, v{1e6, 0, 1e6}, v{1e3}, v{0, 1, 0}), solverio.Solved, 2e9},
	}
	eachSolver(t, func(t *testing.T, s solverio.Solver) {
		for _, c := range cases {
			expect(t, c.name, s, c.p, c.status, c.optimum)
		}
	})
}
