package main

import (
	"math"
	"testing"

	"github.com/sosgen/sosgen/model"
)

func Example() {
	main()
	// Output: the joint spectral radius is at most 8.92
}

// pair holds the matrices [1 0; 1 0] and [0 1; 0 −1], padded with zeros. Their
// joint spectral radius is 1, but a quadratic form shows only √2.
var pair = GrowthParams{A: [4][4]float64{{1, 0}, {1, 0}}, B: [4][4]float64{{0, 1}, {0, -1}}}

func TestGenerated(t *testing.T) {
	for want, p := range map[float64]GrowthParams{8.9198: DefaultGrowthParams(), 1: pair} {
		if b, err := bound(t.Context(), p, 20, 0.5); err != nil || math.Abs(b.At-want) > 1e-3 {
			t.Errorf("got %v, %v; want %v", b.At, err, want)
		}
	}
}

func TestOtherDegrees(t *testing.T) {
	for _, c := range []struct {
		degree int
		params GrowthParams
		want   float64
	}{{2, pair, math.Sqrt2}, {2, DefaultGrowthParams(), 9.7607}, {6, DefaultGrowthParams(), 8.9150}} {
		prog, err := model.Compile(&Growth{D: c.degree})
		if err != nil {
			t.Fatal(err)
		}
		at := func(gamma float64) model.Values {
			return model.Values{"Gamma": gamma, "A": c.params.A, "B": c.params.B, "C": c.params.C}
		}
		if b, err := model.Bisect(t.Context(), prog, at, 20, 0.5, 1e-4); err != nil || math.Abs(b.At-c.want) > 1e-3 {
			t.Errorf("degree %d: got %v, %v; want %v", c.degree, b.At, err, c.want)
		}
	}
}
