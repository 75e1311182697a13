package main

import (
	"context"
	"fmt"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

func benchSweep(ctx context.Context, r *report) error {
	prog, err := model.Compile(&paper.Camel{})
	if err != nil {
		return err
	}
	sweep := func(rows, workers int) func() error {
		params := func(yield func(model.Values) bool) {
			for i := range rows {
				if !yield(model.Values{"Tilt": 0.5 + 1.5*float64(i)/float64(rows)}) {
					return
				}
			}
		}
		return func() error {
			for point, err := range model.Sweep(ctx, prog, params, workers) {
				if err != nil {
					return fmt.Errorf("at %v: %w", point.Params, err)
				}
			}
			return nil
		}
	}
	rows := r.size(10_000, 20)
	r.notef("`model.Sweep` over the six-hump camel function, with the coefficient of xy from 0.5 to 2. The peak heap includes garbage.")
	for _, c := range []struct {
		figure
		measure        func(func() error) (float64, error)
		base, measured func() error
	}{
		{figure{name: fmt.Sprintf("%d rows on two workers", rows), unit: inSeconds, against: "one worker", speedup: true, target: atLeast(1.7)},
			func(f func() error) (float64, error) { return fastest(8*r.budget(), f) }, sweep(rows, 1), sweep(rows, 2)},
		{figure{name: fmt.Sprintf("%d rows: peak heap", 10*rows), unit: inBytes, against: fmt.Sprintf("%d rows", rows), target: atMost(1.25)},
			peakHeap, sweep(rows, 2), sweep(10*rows, 2)},
	} {
		if !r.wants(c.name) {
			continue
		}
		if c.baseline, err = c.measure(c.base); err != nil {
			return err
		}
		if c.value, err = c.measure(c.measured); err != nil {
			return err
		}
		r.add(c.figure)
	}
	return nil
}
