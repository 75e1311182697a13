package main

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/sosgen/sosgen/model"
)

func TestFilterKeepsTheCartBetweenItsWalls(t *testing.T) {
	p := DefaultBarrierParams()
	sol, err := NewBarrier().Solve(t.Context(), p, model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	if _, furthest := drive(filter{sol.H.Evaluator("X", "V"), p.Rate}.force); furthest >= 1 || furthest < 0.95 {
		t.Errorf("with the filter the cart reaches %v; want it near a wall, and short of it", furthest)
	}
	if _, furthest := drive(func(_, _, wanted float64) float64 { return wanted }); furthest < 1 {
		t.Errorf("the driver alone reaches only %v", furthest)
	}
	if err := run(t.Context(), io.Discard, filepath.Join(t.TempDir(), "safety.svg")); err != nil {
		t.Error(err)
	}
}
