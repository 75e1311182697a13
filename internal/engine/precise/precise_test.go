package precise_test

import (
	"math/big"
	"testing"

	"github.com/sosgen/sosgen/internal/engine/precise"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

func number(text string) *big.Rat {
	x, _ := new(big.Rat).SetString(text)
	return x
}

func form(values ...string) (entries []precise.Entry) {
	for column, text := range values {
		if text != "0" {
			entries = append(entries, precise.Entry{Column: column, Value: number(text)})
		}
	}
	return entries
}

// The least t with [t, 1; 1, u] semidefinite and u = t/2 is √2. Both are free columns.
func TestOptimumHasThirtyDigits(t *testing.T) {
	r := precise.Solve(rational.NewArith(t.Context(), rational.DefaultWork), &precise.Problem{
		Free: 2, Orders: []int{2},
		A: [][]precise.Entry{form("1", "0", "-1"), form("0", "0", "0", "1"), form("0", "1", "0", "0", "-1"), form("1", "-2")},
		B: []*big.Rat{number("0"), number("1"), number("0"), number("0")},
		C: form("1"),
	})
	if r.Outcome != precise.Converged {
		t.Fatalf("got the outcome %d", r.Outcome)
	}
	root := new(big.Float).SetPrec(precise.Bits).SetInt64(2)
	root.Sqrt(root)
	for name, value := range map[string]*big.Float{"t": &r.X[0], "2u": new(big.Float).Add(&r.X[1], &r.X[1]), "the bound": r.Bound} {
		if miss, _ := new(big.Float).Sub(value, root).Float64(); miss > 1e-30 || miss < -1e-30 || name == "the bound" && miss > 0 {
			t.Errorf("%s misses √2 by %g", name, miss)
		}
	}
}

func TestTellsTinyMarginsApart(t *testing.T) {
	for corner, solvable := range map[string]bool{"1.0000000000000000000001": true, "1": true, "0.9999999999999999999999": false} {
		r := precise.Solve(rational.NewArith(t.Context(), rational.DefaultWork), &precise.Problem{
			Orders: []int{2},
			A:      [][]precise.Entry{form("1"), form("0", "1"), form("0", "0", "1")},
			B:      []*big.Rat{number("1"), number("1"), number(corner)},
		})
		if r.Outcome == precise.Stalled || (r.Outcome == precise.Converged) != solvable {
			t.Errorf("[1, 1; 1, %s]: got the outcome %d", corner, r.Outcome)
		}
	}
}
