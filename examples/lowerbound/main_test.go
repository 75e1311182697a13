package main

import (
	"context"
	"fmt"
	"math"
	"testing"
)

func ExampleNewLowerBound() {
	sol, err := NewLowerBound().Solve(context.Background(), DefaultLowerBoundParams())
	fmt.Printf("%.0f %v\n", sol.Gamma, err)
	// Output: -19008 <nil>
}

// The minimum lies at the origin or at the corners ±(R, R).
func TestBoundIsTheMinimum(t *testing.T) {
	prog := NewLowerBound()
	for _, r := range []float64{5, 10, 11, 12, 15} {
		want := min(0, 300*r*r-3*r*r*r*r)
		sol, err := prog.Solve(t.Context(), LowerBoundParams{R: r})
		if err != nil || math.Abs(sol.Gamma-want) > 1e-6*max(1, -want) {
			t.Errorf("R = %g: got %v, %v; want %g", r, sol.Gamma, err, want)
		}
	}
}
