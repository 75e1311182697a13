package verify_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/verify"
	"github.com/sosgen/sosgen/solverio"
)

// system returns dense rows, each with its right-hand side last, known to the given radius.
func system(cone solverio.Cone, radius float64, rows ...[]float64) *verify.Problem {
	b := verify.NewBuilder(plan.SDP{Cone: cone})
	for _, row := range rows {
		for column, a := range row[:len(row)-1] {
			if a != 0 {
				b.Add(column, ball.Ball{Mid: a, Rad: radius})
			}
		}
		b.Equals(ball.Ball{Mid: row[len(row)-1], Rad: radius})
	}
	return &b.Problem
}

func TestVerdicts(t *testing.T) {
	matrix, free := solverio.Cone{PSD: []int{2}}, solverio.Cone{Free: 2}
	fixed := func(radius, off float64) *verify.Problem {
		return system(matrix, radius, []float64{1, 0, 0, 1}, []float64{0, 1, 0, off}, []float64{0, 0, 1, 1})
	}
	for name, c := range map[string]struct {
		problem *verify.Problem
		x       []float64
		want    bool
	}{
		"inside":                     {fixed(0, 0.5), []float64{1.01, 0.49, 1}, true},
		"barely inside":              {fixed(0, 1-1e-13), []float64{1, 1, 1}, true},
		"barely outside":             {fixed(0, 1+3e-16), []float64{1, 0.999, 1}, false},
		"outside for some data":      {fixed(1e-6, 1-1e-6), []float64{1, 0.999, 1}, false},
		"not a number":               {fixed(0, 0.5), []float64{1, math.NaN(), 1}, false},
		"a zero row":                 {system(matrix, 0, []float64{0, 0, 1, 2}), []float64{0, 0, 1.9}, true},
		"an entry beside a zero":     {system(matrix, 0, []float64{0, 1, 0, 1e-200}), []float64{0, 0, 1}, false},
		"a negative number":          {system(solverio.Cone{Nonneg: 1}, 0, []float64{1, -1e-300}), []float64{1}, false},
		"coupled rows":               {system(free, 1e-9, []float64{1, 1, 0.3}, []float64{1, -1, 0.1}), []float64{0.21, 0.1}, true},
		"rows that may be dependent": {system(free, 1e-9, []float64{1, 1, 0.3}, []float64{1, 1 + 1e-9, 0.3}), []float64{0.3, 1e-9}, false},
		"rows that conflict":         {system(free, 0, []float64{1, 1, 1}, []float64{1, 1, 1 + 1e-15}), []float64{0.5, 0.5}, false},
	} {
		if got := new(verify.Verifier).Verify(c.problem, c.x); got.Proved != c.want {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

// A square system has one solution, which Cramer's rule gives exactly.
func TestMovesHoldTheExactSolution(t *testing.T) {
	rng, proved := rand.New(rand.NewPCG(5, 6)), 0
	determinant := func(a, b, c, d float64) *big.Rat {
		r := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
		return new(big.Rat).Sub(new(big.Rat).Mul(r(a), r(d)), new(big.Rat).Mul(r(b), r(c)))
	}
	for range 2000 {
		a, b, e, f := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		c, d := a*float64(rng.IntN(2)), b*(1+math.Pow(10, -12*rng.Float64()))
		x := []float64{rng.NormFloat64(), rng.NormFloat64()}
		verdict := new(verify.Verifier).Verify(system(solverio.Cone{Free: 2}, 0, []float64{a, b, e}, []float64{c, d, f}), x)
		for k, numerator := range []*big.Rat{determinant(e, b, f, d), determinant(a, e, c, f)} {
			if !verdict.Proved {
				break
			}
			miss := numerator.Sub(numerator.Quo(numerator, determinant(a, b, c, d)), new(big.Rat).SetFloat64(x[k]))
			if proved++; miss.Abs(miss).Cmp(new(big.Rat).SetFloat64(verdict.Moves[k])) > 0 {
				t.Fatalf("[%v %v; %v %v]: x[%d] is off by %s, past %v", a, b, c, d, k, miss.FloatString(30), verdict.Moves[k])
			}
		}
	}
	if proved < 2000 {
		t.Errorf("only %d of 4000 numbers were bounded", proved)
	}
}

func TestInConeNeverAcceptsAnIndefiniteMatrix(t *testing.T) {
	rng, accepted := rand.New(rand.NewPCG(7, 8)), 0
	arith := rational.NewArith(t.Context(), rational.DefaultWork)
	for range 1500 {
		// A graded matrix of one rank too few, moved by about its rounding.
		n := 2 + rng.IntN(6)
		factor, packed, lower := make([][]float64, n), []float64{}, make([][]*big.Rat, n)
		shift := rng.NormFloat64() * math.Pow(10, -17+6*rng.Float64())
		for i := range factor {
			size := math.Pow(10, 10*rng.NormFloat64())
			for range n - 1 {
				factor[i] = append(factor[i], size*rng.NormFloat64())
			}
			for j := range i + 1 {
				sum := 0.0
				for k, v := range factor[i] {
					sum += v * factor[j][k]
				}
				if i == j {
					sum *= 1 + shift
				}
				packed, lower[i] = append(packed, sum), append(lower[i], new(big.Rat).SetFloat64(sum))
			}
		}
		if new(verify.Verifier).InCone(solverio.Cone{PSD: []int{n}}, packed, 0) {
			if accepted++; !arith.IsPSD(lower) {
				t.Fatalf("accepted %v", packed)
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d matrices were accepted", accepted)
	}
}

func TestRefutes(t *testing.T) {
	// x₀ + x₁ = −1 has no nonnegative solution, unless the −1 may be 0.
	for radius, want := range map[float64]bool{0: true, 1e-3: true, 1: false} {
		p := system(solverio.Cone{Nonneg: 2}, radius, []float64{2, 2, -1})
		if got := new(verify.Verifier).Refutes(p, []float64{-1}, []float64{2, 2}); got != want {
			t.Errorf("radius %v: got %v", radius, got)
		}
	}
	// x₀ − 10⁻³⁰·x₁ = −1 has only huge solutions.
	if p := system(solverio.Cone{Nonneg: 2}, 0, []float64{1, -1e-30, -1}); new(verify.Verifier).Refutes(p, []float64{-1}, []float64{1, 1e-30}) {
		t.Error("a feasible problem is refuted")
	}
}
