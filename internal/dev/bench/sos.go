package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio/auto"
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
