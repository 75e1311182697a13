package main

import (
	"io"
	"math"
	"path/filepath"
	"testing"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
)

// In one dimension the worst wind is a steady one.
func TestEveryStartInTheFunnelEndsInTheGoal(t *testing.T) {
	p := DefaultFunnelParams()
	sol, err := NewFunnel().Solve(t.Context(), p, model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	v, width := sol.V.Evaluator("T", "Speed"), 0.0
	for speed := 0.0; speed < 2.5; speed += 0.02 {
		if v.Value([]float64{0, speed}) > 1 {
			continue
		}
		width += 0.02
		for _, wind := range []float64{-p.Gust, p.Gust} {
			if path, err := simulate(plot.Point{Y: speed}, wind, 1); err != nil || math.Abs(path[len(path)-1].Y-2) > 0.2 {
				t.Errorf("from %v in the wind %v, the car misses the goal (%v)", speed, wind, err)
			}
		}
	}
	if width < 1 {
		t.Errorf("the funnel starts %v wide", width)
	}
	if err := run(t.Context(), io.Discard, filepath.Join(t.TempDir(), "funnel.svg")); err != nil {
		t.Error(err)
	}
}
