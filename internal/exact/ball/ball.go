// Package ball is interval arithmetic in midpoint-radius form, in float64.
//
// Each operation returns a ball that holds every result for numbers in its
// operands. It finds its own rounding error exactly, by Knuth's TwoSum or a fused
// multiply-add, so that a computation which rounds nothing keeps the radius 0.
package ball

import (
	"math"
	"math/big"

	"github.com/sosgen/sosgen/internal/linalg/control"
	"github.com/sosgen/sosgen/internal/plan"
)

// Ball is the numbers within Rad of Mid. If either is NaN, it is all numbers.
type Ball struct{ Mid, Rad float64 }

// Unit is the unit roundoff of float64.
const Unit = 0x1p-53

// Tiny is far above the error of any operation that underflows, and far below any
// number of interest. The error of a product above it is itself a float64.
const Tiny = 0x1p-900

// Up returns a number above the exact value of x ≥ 0, where x was computed from
// nonnegative numbers with up to 16 roundings. It keeps 0 as 0.
func Up(x float64) float64 { return x * (1 + 32*Unit) }

// Product returns a·b for a, b ≥ 0, raised to Tiny if it may have underflowed.
func Product(a, b float64) float64 {
	p := float64(a * b)
	if p < Tiny && a != 0 && b != 0 {
		return Tiny
	}
	return p
}

// TwoSum returns a + b rounded, and its error.
func TwoSum(a, b float64) (sum, err float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// Rat returns the ball of a rational number.
func Rat(x *big.Rat) Ball {
	mid, exact := x.Float64()
	if exact {
		return Ball{Mid: mid}
	}
	return Ball{mid, max(Unit*math.Abs(mid), Tiny)}
}

// Decimal returns a ball that holds x and the shortest decimal that reads as x.
func Decimal(x float64) Ball {
	// A whole number below 2⁵³ is its own shortest decimal, and so is any number
	// with at most 15 digits, as a multiple of 2⁻⁸ below 10⁷ has.
	if size := math.Abs(x); size < 0x1p53 && x == math.Trunc(x) || size < 1e7 && 256*x == math.Trunc(256*x) {
		return Ball{Mid: x}
	}
	return Ball{x, max(Unit*math.Abs(x), Tiny)}
}

// Magnitude bounds the size of the numbers in a.
func (a Ball) Magnitude() float64 { return Up(math.Abs(a.Mid) + a.Rad) }

// Distance bounds how far the numbers in a lie from x.
func (a Ball) Distance(x float64) float64 { return Up(math.Abs(a.Mid-x) + a.Rad) }

// Add returns a + b.
func (a Ball) Add(b Ball) Ball {
	sum, err := TwoSum(a.Mid, b.Mid)
	return Ball{sum, Up(a.Rad + b.Rad + math.Abs(err))}
}

// Mul returns a·b.
func (a Ball) Mul(b Ball) Ball {
	p := float64(a.Mid * b.Mid)
	err := math.Abs(math.FMA(a.Mid, b.Mid, -p))
	if math.Abs(p) < Tiny && a.Mid != 0 && b.Mid != 0 {
		err = Tiny
	}
	return Ball{p, Up(err + Product(math.Abs(a.Mid), b.Rad) + Product(a.Rad, math.Abs(b.Mid)+b.Rad))}
}

// libraryError bounds the relative error of math.Exp, Log, Sin and Cos. Each is
// within a few units in the last place, and this is 16.
const libraryError = 32 * Unit

// Apply returns op of a, for an op after plan.Mul. Each radius is the most that op
// changes over a, plus the error of evaluating it.
func (a Ball) Apply(op plan.Op) Ball {
	y, size := op.Apply(a.Mid), math.Abs(a.Mid)
	// ratio bounds Rad/(|Mid| − Rad), the relative change of 1/x.
	ratio := math.NaN()
	if a.Rad == 0 {
		ratio = 0
	} else if 2*a.Rad < size {
		ratio = max(a.Rad/(size-a.Rad), Tiny)
	}
	var rad float64
	switch op {
	case plan.Inv, plan.InvOrZero:
		if rad = Product(math.Abs(y), ratio); a.Mid != 0 && math.FMA(y, a.Mid, -1) != 0 {
			rad += max(Unit*math.Abs(y), Tiny)
		}
	case plan.Sqrt:
		if rad = Product(y, ratio); a.Mid != 0 && (size < Tiny || math.FMA(y, y, -a.Mid) != 0) {
			rad += Unit * y
		}
	case plan.Exp:
		// With Rad below 1, e^Rad − 1 is below 2·Rad.
		if rad = (y+Tiny)*(2*a.Rad+libraryError) + Tiny; !(a.Rad < 1) {
			rad = math.NaN()
		}
	case plan.Log:
		rad = ratio + libraryError*math.Abs(y)
	case plan.Sin, plan.Cos:
		// Near a zero other than 0, the error is small beside 1 and not beside y.
		// The slope at Mid is √(1 − y²), and changes by at most Rad. The 1e-6 covers y's error.
		slope := min(math.Sqrt(max(1-y*y, 0))+a.Rad+1e-6, 1)
		rad = Product(slope, a.Rad) + Product(libraryError, math.Abs(y)+min(size, 1))
	case plan.Pi:
		rad = Unit * y
	case plan.Same, plan.Abs:
		rad = a.Rad
	default:
		// An operation with no bound verifies nothing.
		rad = math.NaN()
	}
	return Ball{y, Up(rad)}
}

// Field is the arithmetic of balls, for solving linear equations. A pivot must exclude zero.
var Field = control.Field[Ball]{
	Size:    func(a Ball) float64 { return max(math.Abs(a.Mid)-2*a.Rad, 0) },
	Inverse: func(a Ball) Ball { return a.Apply(plan.Inv) },
	Mul:     Ball.Mul,
	Reduce:  func(a, b, c Ball) Ball { return a.Add(Ball{-b.Mid, b.Rad}.Mul(c)) },
}
