package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

// envelope is the model of examples/monitor: a mass on a softening spring stays near rest.
type envelope struct {
	X, Y model.Var[float64]
	K    model.Param[float64]   `default:"2"`
	V    model.Free[dpvar.Poly] `deg:"2:4"`

	Start    model.Constraint `require:"V <= 1" on:"X^2 + Y^2 <= 0.4^2"`
	Positive model.Constraint `require:"V >= 1.1*(X^2 + Y^2)" on:"X^2 + Y^2 <= 1"`
	Falls    model.Constraint `require:"dot(grad(V, [X; Y]), [Y; X^3 - K*X - Y/2]) <= -0.01*(X^2 + Y^2)" on:"X^2 + Y^2 <= 1"`
}

// gain bounds the squared L₂ gain of two masses on springs, by the bounded real lemma.
type gain struct {
	K     model.Param[float64] `default:"2"`
	P     model.SOS[[4][4]float64]
	Gamma model.Free[float64]

	A     model.Let        `is:"[0, 1, 0, 0; -1 - K, -0.5, K, 0; 0, 0, 0, 1; K, 0, -K, -0.4]"`
	B     model.Let        `is:"[0; 1; 0; 0]"`
	C     model.Let        `is:"[0, 0, 1, 0]"`
	Lemma model.Constraint `require:"[A'*P + P*A + C'*C, P*B; B'*P, -Gamma] <= 0"`
	Goal  model.Objective  `min:"Gamma"`
}

// meanSquare bounds the long-run mean of X² for a damped Duffing oscillator under a bounded force U.
type meanSquare struct {
	X, Y, U model.Var[float64]
	K       model.Param[float64]   `default:"2"`
	V       model.Free[dpvar.Poly] `deg:"1:4" vars:"X, Y"`
	Gamma   model.Free[float64]

	Mean model.Constraint `require:"X^2 + dot(grad(V, [X; Y]), [Y; U - K*X - X^3 - Y]) <= Gamma" on:"U^2 <= 1, X^2 + Y^2 <= 4"`
	Goal model.Objective  `min:"Gamma"`
}

func benchRepeat(ctx context.Context, r *report) error {
	r.notef("Each solve is `SolveInto` with `Strict`, so it assembles, solves and verifies. One parameter moves by 1%% between solves, " +
		"up and down over a range of a fifth. The peers' times are the least that they report for the same SDP, at 1e-6, with nothing verified.")
	for _, c := range []struct {
		name, param string
		middle      float64
		compile     func() (*program, error)
	}{
		{"Safe envelope", "K", 2, func() (*program, error) { return model.Compile(&envelope{}) }},
		{"L₂ gain", "K", 2, func() (*program, error) { return model.Compile(&gain{}) }},
		{"Mean square", "K", 2, func() (*program, error) { return model.Compile(&meanSquare{}) }},
		{"Lower bound", "R", 12, func() (*program, error) { return model.Compile(&paper.LowerBound{}) }},
	} {
		prog, err := c.compile()
		if err != nil {
			return err
		}
		var sets []model.Values
		for k := range 40 {
			sets = append(sets, model.Values{c.param: c.middle * math.Pow(1.01, math.Abs(float64(k-20))-10)})
		}
		if err := repeat(ctx, r, c.name, prog, sets); err != nil {
			return err
		}
	}
	return nil
}

// latencies solves the sets in turn, and returns the median time, its 99th percentile and the allocations of a solve.
func latencies(ctx context.Context, r *report, prog *program, sets []model.Values, opts ...model.Option) (median, tail, count float64, err error) {
	var sol model.Result
	var times []float64
	solves := 0
	solve := func() error {
		solves++
		return prog.SolveInto(ctx, &sol, sets[solves%len(sets)], opts...)
	}
	for begin := time.Now(); err == nil && (solves < len(sets) || time.Since(begin) < r.budget()); {
		start := time.Now()
		err = solve()
		times = append(times, time.Since(start).Seconds())
	}
	if slices.Sort(times); err == nil {
		count, _, err = allocations(len(sets), solve)
	}
	return times[len(times)/2], times[len(times)*99/100], count, err
}

func repeat(ctx context.Context, r *report, name string, prog *program, sets []model.Values) error {
	cold, coldTail, _, errCold := latencies(ctx, r, prog, sets, model.Strict())
	warm, warmTail, count, errWarm := latencies(ctx, r, prog, sets, model.Strict(), model.Warm())
	problem, err := prog.Assemble(nil)
	if err := errors.Join(errCold, errWarm, err); err != nil {
		return err
	}
	r.add(figure{name: name + ": cold median", unit: inSeconds, value: cold})
	r.add(figure{name: name + ": cold 99th percentile", unit: inSeconds, value: coldTail})
	r.add(figure{name: name + ": warm median", unit: inSeconds, value: warm, baseline: cold, against: "cold", target: atMost(0.5)})
	r.add(figure{name: name + ": warm 99th percentile", unit: inSeconds, value: warmTail})
	r.add(figure{name: name + ": allocations", unit: plain, value: count, target: atMost(0)})
	clarabel, errClarabel := conicPeer(ctx, "clarabel", problem)
	scs, errSCS := conicPeer(ctx, "scs", problem)
	if err := errors.Join(errClarabel, errSCS); err != nil {
		return err
	}
	fastest := min(clarabel.Seconds, scs.Seconds)
	r.add(figure{name: name + ": warm median", unit: inSeconds, value: warm, baseline: clarabel.Seconds, against: clarabel.label("Clarabel")})
	r.add(figure{name: name + ": warm median", unit: inSeconds, value: warm, baseline: scs.Seconds, against: scs.label("SCS")})
	r.add(figure{name: name + ": warm median", unit: inSeconds, value: warm, baseline: fastest, against: "the faster", target: atMost(0.1)})
	return nil
}
