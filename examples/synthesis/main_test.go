package main

import (
	"math"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
)

func parse(t *testing.T, text string) dpvar.Poly {
	t.Helper()
	p, err := dpvar.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// From all round the edge of the region, the closed loop must stay inside it, keep
// to the input bound, and fall as fast as certified.
func TestSimulation(t *testing.T) {
	p := DefaultFeedbackParams()
	sol, err := NewFeedback().Solve(t.Context(), p, model.Strict())
	if err != nil || sol.Rate < 0.5 {
		t.Fatalf("the rate is %v: %v", sol.Rate, err)
	}
	closedLoop := dpvar.VCat(parse(t, "Y"), parse(t, "X + X^3").Add(sol.K))
	v, k := p.V.Evaluator("X", "Y"), sol.K.Evaluator("X", "Y")
	window := plot.Figure{X: plot.Axis{Var: "X", Min: -2, Max: 2}, Y: plot.Axis{Var: "Y", Min: -2, Max: 2}}
	const starts, duration, slack = 72, 5.0, 1 + 1e-6
	largestInput := 0.0
	for i := range starts {
		y, x := math.Sincos(2 * math.Pi * float64(i) / starts)
		r := math.Sqrt(p.Level / v.Value([]float64{x, y}))
		path, err := window.Trajectory(closedLoop, plot.Point{X: r * x, Y: r * y}, duration)
		if err != nil {
			t.Fatal(err)
		}
		level := p.Level
		for _, point := range path {
			at := []float64{point.X, point.Y}
			if v.Value(at) > level*slack {
				t.Fatalf("start %d: V rises at %v", i, at)
			}
			level, largestInput = v.Value(at), max(largestInput, math.Abs(k.Value(at)))
		}
		if bound := p.Level * math.Exp(-sol.Rate*duration); level > bound*slack {
			t.Errorf("start %d: V ends at %g, above %g", i, level, bound)
		}
	}
	if largestInput > p.Limit*slack || largestInput < 0.99*p.Limit {
		t.Errorf("the largest input is %g; the design should just reach the limit of %g", largestInput, p.Limit)
	}
}

// Where ∂V/∂y = 0 the input has no effect on V, which caps the rate: at 1 for
// x² + xy + y², and at 2 for 2x² + 2xy + y².
func TestRates(t *testing.T) {
	prog := NewFeedback()
	for text, want := range map[string]float64{"X^2 + X*Y + Y^2": 1, "2*X^2 + 2*X*Y + Y^2": 2} {
		sol, err := prog.Solve(t.Context(), FeedbackParams{V: parse(t, text), Level: 1, Limit: 10}, model.Strict())
		if err != nil || math.Abs(sol.Rate-want) > 1e-6*want {
			t.Errorf("%s: got %v, %v; want %v", text, sol.Rate, err, want)
		}
	}
	// At (1, 0) the plant's own force is 2, so an input of 1 cannot hold it.
	weak := DefaultFeedbackParams()
	weak.Limit = 1
	if sol, err := prog.Solve(t.Context(), weak); err != nil || sol.Rate >= 0 {
		t.Errorf("with a weak input: got %v, %v", sol.Rate, err)
	}
}
