package dense

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// spectra returns eigenvalues of the kinds that trouble each method.
func (x *fixture) spectra(n int) map[string][]float64 {
	all := map[string][]float64{}
	for _, kind := range []struct {
		name  string
		value func(i int) float64
	}{
		{"spread", func(int) float64 { return 3 * x.rng.NormFloat64() }},
		{"zero", func(int) float64 { return 0 }},
		{"equal", func(int) float64 { return -1 }},
		{"two", func(i int) float64 { return float64(i%2) - 1 }},
		{"cluster", func(i int) float64 { return float64(i%3) - 1 + 1e-7*x.rng.Float64() }},
		{"outlier", func(i int) float64 { return float64(min(i, 1))*0.05 - 1.05 + 1e-5*x.rng.Float64() }},
		{"graded", func(int) float64 { return math.Pow(10, 6*x.rng.Float64()-1) - 2 }},
		{"huge", func(int) float64 { return 1e200 * x.rng.NormFloat64() }},
		{"tiny", func(int) float64 { return 1e-200 * x.rng.NormFloat64() }},
	} {
		all[kind.name] = build(n, 1, func(i, _ int) float64 { return kind.value(i) }).Data
		slices.Sort(all[kind.name])
	}
	return all
}

func (x *fixture) orthogonal(n int) Matrix {
	var qr mat.QR
	qr.Factorize(asGonum(x.matrix(n, n)))
	q := New(n, n)
	qr.QTo(mat.NewDense(n, n, q.Data))
	return q
}

// compose returns Qᵀ·diag(values)·Q.
func compose(q Matrix, values []float64) Matrix {
	return times(Trans, NoTrans, q, build(q.Rows, q.Cols, func(i, j int) float64 { return values[i] * q.At(i, j) }))
}

func TestEigenvalues(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		estimates, misses := 0, 0
		for _, n := range orders()[1:] {
			if n > solveLeaf {
				continue
			}
			q, l := x.orthogonal(n), x.triangle(n)
			for name, want := range x.spectra(n) {
				a := compose(q, want)
				noise := rounding(n) * max(-want[0], want[n-1])
				values := make([]float64, n)
				if !x.Eigen(x.lower(a), values, Matrix{}) {
					x.Fatalf("%s, order %d: failed", name, n)
				}
				x.same(name, column(values), column(want), false, noise)

				below, above := smallTolerance*math.Abs(want[0]), 0.0
				if n > exactOrder {
					below = 2 * lanczosTolerance * max(1, math.Abs(want[0]))
					above = below
				}
				d := times(NoTrans, Trans, times(NoTrans, NoTrans, l, a), l)
				for _, got := range []float64{x.MinEigenvalueScaled(identity(n), x.lower(a)), x.MinEigenvalueScaled(x.lower(l), x.lower(d))} {
					near := func(v float64) bool { return got >= v-below-noise && got <= v+above+noise }
					if n > exactOrder {
						estimates++
					}
					switch {
					case near(want[0]):
					case n > exactOrder && near(want[1]):
						misses++
					default:
						x.Errorf("%s, order %d: least eigenvalue %g, want %g", name, n, got, want[0])
					}
				}
			}
		}
		if misses > estimates/100 {
			x.Errorf("%d of %d estimates found the second eigenvalue", misses, estimates)
		}
	})
}

func TestEigenvectors(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range []int{1, 2, 7, 40} {
			a, values, vt := x.matrix(n, n), x.vector(n), x.matrix(n, n)
			a.Symmetrize()
			if !x.Eigen(x.lower(a), values, vt) {
				x.Fatal("failed")
			}
			x.same("Eigen", compose(vt, values), a, false, rounding(n))
		}
	})
}

func TestEigenRejectsWhatIsNotFinite(t *testing.T) {
	eachKernel(t, func(x *fixture) {
		for _, n := range []int{1, 2, 5, exactOrder + 1, formedOrder + 1} {
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				a := identity(n)
				a.Set(n-1, n/2, bad)
				if x.Eigen(a, make([]float64, n), Matrix{}) || !math.IsNaN(x.MinEigenvalueScaled(identity(n), a)) {
					x.Errorf("order %d: accepted %g", n, bad)
				}
			}
		}
	})
}
