package main

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
)

// compilation is the cost of compiling a model and assembling it once.
type compilation struct{ seconds, nonzeros, bytes float64 }

func timeCompile(r *report, m instance, opts ...model.Option) (c compilation, err error) {
	c.seconds, err = fastest(r.budget(), func() error {
		p, err := m.assemble(nil, opts...)
		if err == nil {
			c.nonzeros, c.bytes = float64(len(p.At.Values)), arrayBytes(p)
		}
		return err
	})
	return c, err
}

func arrayBytes(p *solverio.Problem) float64 {
	return float64(8*(len(p.At.Values)+len(p.B)+len(p.C)) + 4*(len(p.At.RowIdx)+len(p.At.ColPtr)))
}

// timeSort times slices.Sort on n random numbers, without making them.
func timeSort(r *report, n int) float64 {
	random := rand.New(rand.NewPCG(1, 1))
	keys, work := make([]uint64, n), make([]uint64, n)
	for i := range keys {
		keys[i] = random.Uint64()
	}
	both := timeOf(r.budget(), func() {
		copy(work, keys)
		slices.Sort(work)
	})
	return both - timeOf(0, func() { copy(work, keys) })
}

func benchCompile(_ context.Context, r *report) error {
	r.notef("Each time is for `model.Compile` and the first `Assemble`, with reductions off unless a row says otherwise. " +
		"The sort is `slices.Sort` on as many random uint64 as the SDP has nonzeros. The peak heap includes garbage.")
	tenfold := map[string]int{lowerBound.name: r.size(54, 8), robust.name: r.size(110, 8)}
	for _, m := range largest(r) {
		if err := compileFigures(r, m, tenfold[m.name]); err != nil {
			return err
		}
	}
	for _, m := range wanted(r, instance{robustEntries, r.size(50, 4)}) {
		fixed, err := timeCompile(r, instance{robustFixed, m.n}, model.NoReduce())
		if err != nil {
			return err
		}
		entries, err := timeCompile(r, m, model.NoReduce())
		if err != nil {
			return err
		}
		r.add(figure{name: m.String(), unit: inSeconds, value: entries.seconds, baseline: fixed.seconds, against: "no parameters", target: atMost(5)})
	}
	return nil
}

// compileFigures measures m, and its family at a larger size unless that is 0.
func compileFigures(r *report, m instance, larger int) error {
	off, err := timeCompile(r, m, model.NoReduce())
	if err != nil {
		return err
	}
	r.add(figure{name: m.String(), unit: inSeconds, value: off.seconds,
		baseline: timeSort(r, int(off.nonzeros)), against: "sorting " + plain(off.nonzeros), target: atMost(1)})

	peak, err := peakHeap(func() error { _, err := m.assemble(nil, model.NoReduce()); return err })
	if err != nil {
		return err
	}
	r.add(figure{name: m.String() + ": peak heap", unit: inBytes, value: peak, baseline: off.bytes, against: "the SDP's arrays", target: atMost(6)})

	on, err := timeCompile(r, m)
	if err != nil {
		return err
	}
	r.add(figure{name: m.String() + ": reductions on", unit: inSeconds, value: on.seconds, baseline: off.seconds, against: "off", target: atMost(4)})

	if larger == 0 {
		return nil
	}
	big := instance{m.family, larger}
	grown, err := timeCompile(r, big, model.NoReduce())
	if err != nil {
		return err
	}
	r.add(figure{name: big.String() + ": each of " + plain(grown.nonzeros) + " nonzeros", unit: inSeconds, value: grown.seconds / grown.nonzeros,
		baseline: off.seconds / off.nonzeros, against: "each of " + plain(off.nonzeros), target: atMost(1.5)})
	return nil
}
