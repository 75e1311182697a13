package main

import (
	"context"
	"fmt"

	"github.com/sosgen/sosgen/internal/paper"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio/ipm"
)

func benchSOS(ctx context.Context, r *report) error {
	models := []instance{{lowerBound, 8}, {lowerBound, 12}, {lowerBound, 16}, {robust, 6}, {robust, 10}, {localStrict, 3}, {localStrict, 4}}
	if r.quick {
		models = []instance{{lowerBound, 2}, {robust, 2}}
	}
	return withPeers(func(p *peers) error {
		p.describe(r)
		r.notef("The files are the models' exports, with reductions on; the lower bound is on the unit box. " +
			"A file states the model's dual, so it is unbounded where the model is infeasible.")
		var c race
		for _, m := range wanted(r, models...) {
			var values model.Values
			if m.name == lowerBound.name {
				values = model.Values{"R": 1}
			}
			path, err := p.exportModel(m, values)
			if err != nil {
				return err
			}
			if err := c.run(ctx, r, p, m.String(), path, 0, target{}); err != nil {
				return fmt.Errorf("%v: %w", m, err)
			}
		}
		c.addMean(r, atMost(0.5))
		return nil
	})
}

func (p *peers) exportModel(m instance, values model.Values) (string, error) {
	problem, err := m.assemble(values)
	if err != nil {
		return "", err
	}
	return p.export(problem)
}

func benchRepeat(ctx context.Context, r *report) error {
	prog, err := model.Compile(&paper.VanDerPol{})
	if err != nil {
		return err
	}
	sets := []model.Values{{"Mu": 0.5}, {"Mu": 1.0}, {"Mu": 2.0}}
	// each returns the mean time of f over the sets.
	each := func(f func(model.Values) error) (float64, error) {
		t, err := fastest(r.budget(), func() error {
			for _, values := range sets {
				if err := f(values); err != nil {
					return err
				}
			}
			return nil
		})
		return t / float64(len(sets)), err
	}
	ours, err := each(func(values model.Values) error { _, err := prog.Solve(ctx, values); return err })
	if err != nil {
		return err
	}
	r.notef("The Van der Pol level model at μ = 0.5, 1 and 2 in turn. `Solve` assembles, solves and checks; the baseline assembles, writes the file and runs `csdp`.")
	err = withPeers(func(p *peers) error {
		theirs, err := each(func(values model.Values) error {
			problem, err := prog.Assemble(values)
			if err != nil {
				return err
			}
			path, err := p.export(problem)
			if err == nil {
				_, err = p.run(ctx, "csdp", path)
			}
			return err
		})
		if err == nil {
			r.add(figure{name: "A repeated `Solve`", unit: inSeconds, value: ours, baseline: theirs, against: "export and csdp", speedup: true, target: atLeast(20)})
		}
		return err
	})
	if err != nil {
		return err
	}
	problem, err := prog.Assemble(nil)
	if err != nil {
		return err
	}
	var solver ipm.Solver
	solve := func() error { _, err := solver.Solve(ctx, problem); return err }
	if err := solve(); err != nil {
		return err
	}
	count, _, err := allocations(100, solve)
	r.add(figure{name: "Allocations of the solver in a repeated solve", unit: plain, value: count, target: atMost(0)})
	return err
}
