package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio/auto"
	"github.com/sosgen/sosgen/solverio/ipm"
)

func sosModels(r *report) []instance {
	if r.quick {
		return wanted(r, instance{lowerBound, 2}, instance{robust, 2})
	}
	return wanted(r, []instance{{lowerBound, 8}, {lowerBound, 12}, {lowerBound, 16}, {robust, 6}, {robust, 10}, {localStrict, 3}, {localStrict, 4}}...)
}

// sosValues puts the lower bound on the unit box.
func sosValues(m instance) model.Values {
	if m.name == lowerBound.name {
		return model.Values{"R": 1}
	}
	return nil
}

func benchVerify(ctx context.Context, r *report) error {
	r.notef("A whole `Solve`, with every remedy that it needs, against one run of the embedded solver on the same SDP. " +
		"The exact expansion, which `go generate` or the first solve makes, is not counted.")
	for _, m := range sosModels(r) {
		prog, err := m.compile(m.n)
		if err != nil {
			return err
		}
		whole, err := fastest(4*r.budget(), func() error {
			_, err := prog.Solve(ctx, sosValues(m), model.Strict())
			if errors.Is(err, model.ErrInfeasible) {
				return nil
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("%v: %w", m, err)
		}
		problem, _ := prog.Assemble(sosValues(m)) // Solve has just done so
		var solver auto.Solver
		bare, err := fastest(4*r.budget(), func() error { _, err := solver.Solve(ctx, problem); return err })
		if err != nil {
			return err
		}
		r.add(figure{name: m.String(), unit: inSeconds, value: whole, baseline: bare, against: "the solver alone", target: atMost(1.15)})
	}
	return nil
}

func benchSOS(ctx context.Context, r *report) error {
	return withPeers(func(p *peers) error {
		p.describe(r)
		r.notef("The files are the models' exports, with reductions on; the lower bound is on the unit box. " +
			"A file states the model's dual, so it is unbounded where the model is infeasible.")
		var c race
		for _, m := range sosModels(r) {
			path, err := p.exportModel(m, sosValues(m))
			if err != nil {
				return err
			}
			if err := c.run(ctx, r, p, m.String(), path, 0, target{}); err != nil {
				return fmt.Errorf("%v: %w", m, err)
			}
		}
		c.addMean(r, "the faster peer", atMost(0.1))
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
	r.notef("`Solve` assembles, solves and verifies; the baseline assembles, writes the file and runs `csdp`. The Van der Pol level model, " +
		"at μ = 0.5, 1 and 2 in turn, has no interior, so each of its answers is rounded in rational arithmetic. The camel function has one.")
	camel, err := model.Compile(&paper.Camel{})
	if err != nil {
		return err
	}
	level, err := model.Compile(&paper.VanDerPol{})
	if err != nil {
		return err
	}
	if err := repeat(ctx, r, "Six-hump camel", camel, []model.Values{{"Tilt": 0.5}, {"Tilt": 1.0}, {"Tilt": 2.0}}); err != nil {
		return err
	}
	if err := repeat(ctx, r, "Van der Pol", level, []model.Values{{"Mu": 0.5}, {"Mu": 1.0}, {"Mu": 2.0}}); err != nil {
		return err
	}
	problem, err := level.Assemble(nil)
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

func repeat(ctx context.Context, r *report, name string, prog *program, sets []model.Values) error {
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
	ours, err := each(func(values model.Values) error { _, err := prog.Solve(ctx, values, model.Strict()); return err })
	if err != nil {
		return err
	}
	return withPeers(func(p *peers) error {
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
			r.add(figure{name: name, unit: inSeconds, value: ours, baseline: theirs, against: "export and csdp", speedup: true, target: atLeast(20)})
		}
		return err
	})
}
