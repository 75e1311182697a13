package main

import (
	"context"
	"fmt"
)

func benchSparse(ctx context.Context, r *report) error {
	r.notef("Each figure covers `model.Compile` and one checked `Solve`. The peak heap includes garbage.")
	for _, m := range wanted(r, instance{chain, r.size(100, 3)}, instance{rosenbrock, r.size(1000, 20)}) {
		small := instance{m.family, max(m.n/10, 2)}
		baseTime, basePeak, err := compileAndSolve(ctx, r, small)
		if err != nil {
			return err
		}
		elapsed, peak, err := compileAndSolve(ctx, r, m)
		if err != nil {
			return err
		}
		against := fmt.Sprintf("n = %d", small.n)
		r.add(figure{name: m.String(), unit: inSeconds, value: elapsed, baseline: baseTime, against: against, target: atMost(15)})
		r.add(figure{name: m.String() + ": peak heap", unit: inBytes, value: peak, baseline: basePeak, against: against, target: atMost(15)})
	}
	for _, m := range wanted(r, instance{chain, r.size(30, 2)}) {
		if err := withPeers(func(p *peers) error { return raceSparse(ctx, r, p, m) }); err != nil {
			return err
		}
	}
	return nil
}

func compileAndSolve(ctx context.Context, r *report, m instance) (elapsed, peak float64, err error) {
	solve := func() error {
		prog, err := m.compile(m.n)
		if err == nil {
			_, err = prog.Solve(ctx, nil)
		}
		if err != nil {
			return fmt.Errorf("%v: %w", m, err)
		}
		return nil
	}
	if peak, err = peakHeap(solve); err != nil {
		return 0, 0, err
	}
	elapsed, err = fastest(r.budget(), solve)
	return elapsed, peak, err
}

func raceSparse(ctx context.Context, r *report, p *peers, m instance) error {
	path, err := p.exportModel(m, nil)
	if err != nil {
		return err
	}
	ours, err := timeEmbedded(ctx, path)
	if err != nil {
		return err
	}
	p.describe(r)
	// A peer that is this far behind has lost, and would only hold up the run.
	limit := seconds(max(20*ours.seconds, 5))
	for _, peer := range []struct {
		name string
		goal target
	}{{"csdp", atLeast(10)}, {"sdpa", atLeast(1)}} {
		theirs, err := p.time(ctx, peer.name, path, limit)
		if err != nil {
			return err
		}
		r.add(figure{name: ours.label(m.String()), unit: inSeconds, value: ours.seconds,
			baseline: theirs.seconds, against: theirs.label(peer.name), speedup: true, target: peer.goal})
	}
	return nil
}
