package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/model"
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
		sol, err := prog.Solve(t.Context(), LowerBoundParams{R: r}, model.Strict())
		if err != nil || math.Abs(sol.Gamma-want) > 1e-6*max(1, -want) {
			t.Errorf("R = %g: got %v, %v; want %g", r, sol.Gamma, err, want)
		}
	}
}

func Example_sweep() {
	ctx := context.Background()
	radii := slices.Values([]LowerBoundParams{{R: 11}, {R: 12}, {R: 13}})
	for point, err := range model.Sweep(ctx, NewLowerBound(), radii, 0) { // 0: a worker for each core
		if err != nil {
			log.Printf("R = %g: %v", point.Params.R, err)
			continue
		}
		fmt.Printf("%g %.0f\n", point.Params.R, point.Solution.Gamma)
	}
	// Output:
	// 11 -7623
	// 12 -19008
	// 13 -34983
}
