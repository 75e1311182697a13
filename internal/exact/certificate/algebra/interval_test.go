package algebra

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

func TestIntervalsHoldTheirFunctions(t *testing.T) {
	a, rng := newArith(t.Context(), math.MaxInt64/2), rand.New(rand.NewPCG(16, 1))
	narrow := func(x Interval) bool {
		width := new(big.Rat).Sub(x.Hi, x.Lo)
		return width.Sign() >= 0 && width.Cmp(a.Times(powerOfTwo(-100), larger(one, x.Magnitude()))) < 0
	}
	for name, f := range map[string]func(float64) float64{"sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "sin": math.Sin, "cos": math.Cos} {
		for range 8 {
			x := math.Exp(10*rng.Float64() - 6)
			y := a.encloseCall(name, point(new(big.Rat).SetFloat64(x)))
			if got, _ := y.Lo.Float64(); !narrow(y) || math.Abs(got-f(x)) > 1e-15*max(1, math.Abs(got)) {
				t.Errorf("%s(%v) starts at %v, want %v", name, x, got, f(x))
			}
		}
	}
	// These identities hold exactly, so an interval that is off anywhere in its bits would miss them.
	x := ratio(17, 7)
	cos, sin := a.exponential(x, true)
	exp, _ := a.exponential(x, false)
	_, half := a.exponential(a.times(ratio(1, 6), a.machin()), true)
	for name, zero := range map[string]Interval{
		"cos² + sin²": a.plus(a.plus(a.times(cos, cos), a.times(sin, sin)), ratio(-1, 1)),
		"log of exp":  a.plus(a.log(exp), x.neg()),
		"root²":       a.plus(a.times(a.root(x), a.root(x)), x.neg()),
		"sin(π/6)":    a.plus(half, ratio(-1, 2)),
	} {
		if !zero.hasZero() || !narrow(zero) {
			t.Errorf("%s is off by %s", name, rational.Round(zero.Magnitude(), 3, true))
		}
	}
}
