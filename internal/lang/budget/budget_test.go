package budget

import (
	"math"
	"testing"
)

func TestPowerTerms(t *testing.T) {
	for _, c := range []struct {
		p    Poly
		n    int
		want float64
	}{
		{Poly{Terms: 3, Vars: 3, Degree: 1}, 4, 15},   // (x+y+z)⁴
		{Poly{Terms: 5, Vars: 1, Degree: 4}, 10, 41},  // (1+x+…+x⁴)¹⁰
		{Poly{Terms: 1, Vars: 2, Degree: 2}, 1000, 1}, // (xy)¹⁰⁰⁰
		{Poly{Terms: 1e6, Vars: 1e6, Degree: 1}, 1e9, math.Inf(1)},
	} {
		if got := c.p.PowerTerms(c.n); got != c.want {
			t.Errorf("%+v to the %d has %v terms, want %v", c.p, c.n, got, c.want)
		}
	}
}

func TestSpendAccumulates(t *testing.T) {
	var b Budget
	for i := range 5 {
		if err := b.Spend(Cost{Terms: MaxTerms}); (err != nil) != (i == 4) {
			t.Errorf("operation %d: %v", i, err)
		}
	}
}
