package main

import (
	"io"
	"math"
	"path/filepath"
	"testing"

	"github.com/sosgen/sosgen/model/plot"
)

// recovers simulates the pendulum, and reports whether it comes upright with the torque within its limit.
func recovers(d design, from plot.Point) bool {
	const step = 2e-3
	torque, x := d.torque.Evaluator("Theta", "Omega"), []float64{from.X, from.Y}
	for range 40_000 {
		u := torque.Value(x)
		if math.Abs(u) > 0.7 {
			return false
		}
		x[0], x[1] = x[0]+step*x[1], x[1]+step*(math.Sin(x[0])-0.1*x[1]+u)
	}
	return math.Hypot(x[0], x[1]) < 1e-2
}

func TestRegionsAreSoundAndGrow(t *testing.T) {
	first, second, err := designs(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	var areas [2]float64
	for k, d := range []design{first, second} {
		edges, err := window.Contour(d.v, 1)
		if err != nil || len(edges) != 1 {
			t.Fatalf("%d edges, error %v", len(edges), err)
		}
		for i, p := range edges[0][1:] {
			if areas[k] += (edges[0][i].X*p.Y - p.X*edges[0][i].Y) / 2; i%16 == 0 && !recovers(d, p) {
				t.Errorf("design %d does not recover from %v", k, p)
			}
		}
	}
	if areas[1] < 4*areas[0] || recovers(first, plot.Point{X: 0.5}) {
		t.Errorf("the areas are %v, or LQR does not saturate", areas)
	}
}

func TestProofsAndPicture(t *testing.T) {
	if _, err := NewLQR().Prove(t.Context(), DefaultLQRParams()); err != nil {
		t.Error(err)
	}
	prog := NewRedesign()
	if proof, err := prog.Prove(t.Context(), DefaultRedesignParams()); err != nil || !(prog.Proved(proof).K[0] > 1) {
		t.Errorf("got %v, or a gain that cannot beat gravity", err)
	}
	if err := run(t.Context(), io.Discard, filepath.Join(t.TempDir(), "pendulum.svg")); err != nil {
		t.Error(err)
	}
}
