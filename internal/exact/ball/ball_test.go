package ball

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/sosgen/sosgen/internal/plan"
)

func exact(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func holds(b Ball, x *big.Rat) bool {
	distance := new(big.Rat).Sub(x, exact(b.Mid))
	return distance.Abs(distance).Cmp(exact(b.Rad)) <= 0
}

func TestBallsHoldTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() (Ball, *big.Rat) {
		x := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(80)-60))
		if rng.IntN(3) == 0 {
			x = float64(rng.IntN(2000)-1000) / 64
		}
		decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		return Decimal(x), decimal
	}
	for range 2000 {
		b, x := draw()
		for range 8 {
			switch c, y := draw(); {
			case rng.IntN(2) == 0:
				b, x = b.Add(c), new(big.Rat).Add(x, y)
			case rng.IntN(4) == 0 && y.Sign() != 0:
				b, x = b.Mul(c.Apply(plan.Inv)), new(big.Rat).Quo(x, y)
			default:
				b, x = b.Mul(c), new(big.Rat).Mul(x, y)
			}
			if math.IsInf(b.Magnitude(), 0) {
				break
			}
			if !holds(b, x) || !holds(Rat(x), x) {
				t.Fatalf("%v or %v misses %v", b, Rat(x), x.FloatString(30))
			}
		}
	}
}

func TestExactArithmeticKeepsRadiusZero(t *testing.T) {
	if b := Decimal(0.25).Mul(Decimal(12)).Add(Decimal(1)).Apply(plan.Sqrt).Apply(plan.Inv); b != (Ball{Mid: 0.5}) {
		t.Errorf("got %v", b)
	}
}

func TestFunctionsCoverTheirArgument(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, op := range []plan.Op{plan.Sqrt, plan.Exp, plan.Log, plan.Sin, plan.Cos, plan.Inv} {
		for range 2000 {
			a := Ball{Mid: 0.1 + 10*rng.Float64(), Rad: math.Pow(10, -2-8*rng.Float64())}
			for _, x := range []float64{a.Mid - 0.99*a.Rad, a.Mid + 0.99*a.Rad} {
				if b := a.Apply(op); !(math.Abs(op.Apply(x)-b.Mid) <= b.Rad) {
					t.Fatalf("op %d of %v is %v, which misses the value at %v", op, a, b, x)
				}
			}
		}
	}
	if b := (Ball{Mid: 1e-3, Rad: 2e-3}).Apply(plan.Inv); !math.IsNaN(b.Rad) {
		t.Errorf("the inverse of a ball about 0 is %v", b)
	}
}
