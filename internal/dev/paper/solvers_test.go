package paper_test

import (
	"fmt"
	"os/exec"
	"testing"

	"github.com/sosgen/sosgen/internal/command/solvers"
	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

func TestSolversAgree(t *testing.T) {
	for _, name := range solvers.Names {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); err != nil && name != "ipm" {
				t.Skip(name, "is not installed")
			}
			solver, err := solvers.Settings{Name: name, Threads: 1}.New()
			if err != nil {
				t.Fatal(err)
			}
			with := model.WithSolver(solver)
			for i, c := range []struct {
				p         *program
				values    model.Values
				outcome   error
				objective float64
			}{
				{compile(t, &paper.LowerBound{D: 1}, with), nil, nil, -19008},
				{compile(t, &paper.LowerBound{D: 2}, with), model.Values{"R": 11}, nil, -7623},
				{compile(t, &paper.LowerBound{D: 2}, with), model.Values{"R": 5}, nil, 0},
				{compile(t, &paper.LowerBound{D: 5}, with), nil, nil, -19008},
				{compile(t, &paper.LowerBound{D: 8}, with), nil, nil, -19008},
				{compile(t, &paper.Robust{N: 2}, with), nil, nil, 0},
				{compile(t, &paper.Robust{N: 2}, with), model.Values{"Diagonal": 1}, model.ErrInfeasible, 0},
				{compile(t, &paper.Robust{N: 6}, with), nil, nil, 0},
				{compile(t, &paper.Robust{N: 7}, with), nil, model.ErrInfeasible, 0},
				{compile(t, &paper.Local{N: 2}, with), nil, nil, 0},
				{compile(t, &paper.LocalStrict{N: 1}, with), model.Values{"R": 1}, model.ErrInfeasible, 0},
				{compile(t, &paper.LocalStrict{N: 2}, with), nil, nil, 0},
				{compile(t, &paper.LocalStrict{N: 2}, with), model.Values{"R": 1}, model.ErrInfeasible, 0},
				{compile(t, &paper.Chain{N: 3}, with), nil, nil, 0},
				{compile(t, &paper.Chain{N: 3}, with), model.Values{"R": 1}, model.ErrInfeasible, 0},
				{compile(t, &paper.Rosenbrock{N: 10}, with), nil, nil, 1},
				{compile(t, &paper.VanDerPol{}, with), model.Values{"Mu": 0.5}, nil, 4.1703706},
				{compile(t, &paper.VanDerPol{}, with), model.Values{"Mu": 2}, nil, 1.4839537},
			} {
				t.Run(fmt.Sprint(i, c.p.Info().Name), func(t *testing.T) { expect(t, c.p, c.values, c.outcome, c.objective, 1e-6) })
			}
		})
	}
}
