package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
)

// From a stiffness of 1 down, the envelope holds a second equilibrium, at x = √Stiffness.
func Example() {
	m := monitor{prog: NewEnvelope(), deadline: time.Minute}
	m.run(context.Background())
	// Output:
	// hour 0, stiffness 2.00: certified
	// hour 1, stiffness 1.75: certified
	// hour 2, stiffness 1.50: certified
	// hour 3, stiffness 1.25: certified
	// hour 4, stiffness 1.00: stop: no certificate
	// hour 5, stiffness 0.75: stop: no certificate
}

func TestOnlyATimelyProofCertifies(t *testing.T) {
	m := monitor{prog: NewEnvelope(), deadline: -time.Second}
	if got := m.check(t.Context(), estimate(0)); got != "stop: no answer in time" {
		t.Errorf("past the deadline: %s", got)
	}
	m.deadline = time.Minute
	if got := m.check(t.Context(), EnvelopeParams{Damping: 1, Stiffness: 2}); !strings.HasPrefix(got, "stop: parameter Mass") {
		t.Errorf("with no mass: %s", got)
	}
	if got := m.check(t.Context(), estimate(0)); got != "certified" {
		t.Errorf("after the failures: %s", got)
	}
}

func TestLastCertifiedPlantSettlesInsideItsEnvelope(t *testing.T) {
	p := estimate(3)
	flow, err := dpvar.Parse(fmt.Sprintf("[Y; (X^3 - %v*X - %v*Y)/%v]", p.Stiffness, p.Damping, p.Mass))
	if err != nil {
		t.Fatal(err)
	}
	window := plot.Figure{X: plot.Axis{Var: "X", Min: -1, Max: 1}, Y: plot.Axis{Var: "Y", Min: -1, Max: 1}}
	for i := range 24 {
		y, x := math.Sincos(math.Pi * float64(i) / 12)
		path, err := window.Trajectory(flow, plot.Point{X: 0.4 * x, Y: 0.4 * y}, 60)
		if err != nil {
			t.Fatal(err)
		}
		for k, at := range path {
			if r := math.Hypot(at.X, at.Y); r > 1 || k == len(path)-1 && r > 1e-3 {
				t.Fatalf("start %d: point %d of %d is %v", i, k, len(path), at)
			}
		}
	}
}

func TestRepeatedSolvesAllocateNothing(t *testing.T) {
	for _, opts := range [][]model.Option{{model.Strict()}, {model.Strict(), model.Warm()}} {
		prog, p := NewEnvelope(), DefaultEnvelopeParams()
		var sol EnvelopeSolution
		solve := func() {
			p.Stiffness *= 1.002
			if err := prog.SolveInto(t.Context(), &sol, p, opts...); err != nil {
				t.Fatal(err)
			}
		}
		if n := testing.AllocsPerRun(20, solve); n > 0 {
			t.Errorf("a solve makes %v allocations", n)
		}
		if fresh, _ := NewEnvelope().Solve(t.Context(), p); len(opts) == 1 && !fresh.V.Equal(sol.V) {
			t.Errorf("SolveInto gives %v, and Solve %v", sol.V, fresh.V)
		}
	}
}
