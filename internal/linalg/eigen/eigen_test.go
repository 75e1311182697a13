package eigen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// planted returns Qᵀ·diag(values)·Q for a random orthogonal Q, and its positive part.
func planted(rng *rand.Rand, values []float64) (whole, positive *mat.Dense) {
	n := len(values)
	q := mat.NewDense(n, n, nil)
	q.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, q)
	var qr mat.QR
	qr.Factorize(q)
	qr.QTo(q)
	clipped := slices.Clone(values)
	for i := range clipped {
		clipped[i] = max(clipped[i], 0)
	}
	whole, positive = new(mat.Dense), new(mat.Dense)
	whole.Product(q.T(), mat.NewDiagDense(n, values), q)
	positive.Product(q.T(), mat.NewDiagDense(n, clipped), q)
	return whole, positive
}

func positivePart(s *Solver, la *dense.Context, a *mat.Dense) []float64 {
	n, _ := a.Dims()
	h, sign := s.Side(la, dense.Of(n, n, slices.Clone(a.RawMatrix().Data)))
	part := dense.Of(n, n, slices.Clone(a.RawMatrix().Data))
	la.Syrk(dense.Trans, 1, h, (1-sign)/2, part)
	part.MirrorLower()
	return part.Data
}

func TestSideMatchesPlantedSpectra(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var s Solver
	for name, value := range map[string]func(i int) float64{
		"random":       func(int) float64 { return rng.NormFloat64() },
		"two clusters": func(i int) float64 { return float64(i%3) - 0.5 + 1e-14*rng.NormFloat64() },
		"graded":       func(i int) float64 { return math.Pow(-0.5, float64(i%70)) },
		"one negative": func(i int) float64 { return float64(min(i, 2)) - 0.5 },
		"low rank":     func(i int) float64 { return float64(max(3-i, 0)) },
		"zero":         func(int) float64 { return 0 },
	} {
		for _, n := range []int{1, 2, 3, 12, 13, 34, 67, 150, 211} {
			values := make([]float64, n)
			for i := range values {
				values[i] = value(i)
			}
			whole, want := planted(rng, values)
			got := positivePart(&s, dense.NewContext(2), whole)
			if !mat.EqualApprox(mat.NewDense(n, n, got), want, 1e-13*float64(n)) {
				t.Errorf("%s, order %d: the positive part is wrong", name, n)
			}
			if !slices.Equal(got, positivePart(new(Solver), dense.NewContext(1), whole)) {
				t.Errorf("%s, order %d: one thread gives other bits", name, n)
			}
		}
	}
}

func BenchmarkSide(b *testing.B) {
	for _, n := range []int{30, 230, 680, 1500} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			rng, la, a, work := rand.New(rand.NewPCG(1, 2)), dense.NewContext(2), dense.New(n, n), dense.New(n, n)
			for k := range a.Data {
				a.Data[k] = rng.NormFloat64()
			}
			var s Solver
			for b.Loop() {
				work.CopyFrom(a)
				s.Side(la, work)
			}
		})
	}
}

// The matrix drifts, and its negative side grows from nothing to a rank that cannot be tracked.
func TestTrackerMeetsItsTolerance(t *testing.T) {
	const n, tolerance = 96, 1e-7
	rng, la := rand.New(rand.NewPCG(3, 4)), dense.NewContext(2)
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(min(i, 9)) / 20
	}
	base, _ := planted(rng, values)
	drift, _ := planted(rng, values)
	var s Solver
	var tracker Tracker
	tracked := 0
	for step := range 60 {
		var a mat.Dense
		a.Scale(1e-3*float64(step), drift)
		a.Add(&a, base)
		for i := range n {
			a.Set(i, i, a.At(i, i)+0.05-0.008*float64(step))
		}
		want := positivePart(&s, la, &a)
		before := tracker.sign
		h, sign := tracker.Side(&s, la, dense.Of(n, n, slices.Clone(a.RawMatrix().Data)), tolerance)
		if before != 0 && tracker.failures == 0 {
			tracked++
		}
		got := dense.Of(n, n, a.RawMatrix().Data)
		la.Syrk(dense.Trans, 1, h, (1-sign)/2, got)
		if got.MirrorLower(); floats.Distance(got.Data, want, 2) > tolerance {
			t.Fatalf("step %d, rank %d: the error is %g", step, h.Rows, floats.Distance(got.Data, want, 2))
		}
	}
	if tracked < 10 {
		t.Errorf("only %d matrices were tracked", tracked)
	}
}
