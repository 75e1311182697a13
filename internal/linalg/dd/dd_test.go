package dd

import (
	"math"
	"testing"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

func TestThirtyDigits(t *testing.T) {
	third := Of(1).Div(Of(3))
	if rest := Of(-1).AddMul(third, Of(3)); math.Abs(rest.Hi) > 1e-31 || third.Lo == 0 {
		t.Errorf("3·(1/3) − 1 = %g", rest.Hi)
	}

	// The Hilbert matrix of order 14 has a condition of 2e19.
	const n = 14
	f, v := NewLDL(n, n, nil), NewVector(n)
	for i := range n {
		for j := range n {
			entry := Of(1).Div(Of(float64(i + j + 1)))
			if v.AddMul(i, entry, Of(1)); j <= i {
				f.Add(i, j, entry)
			}
		}
	}
	f.Factor(new(dense.Context))
	f.Solve(v)
	for i, x := range v.Hi {
		if math.Abs(x-1) > 1e-8 {
			t.Errorf("x[%d] = %.12g, want 1", i, x)
		}
	}
}
