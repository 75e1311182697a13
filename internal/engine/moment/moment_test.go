package moment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/monomial"
)

func variables(n int) []monomial.Var {
	vars := make([]monomial.Var, n)
	for i := range vars {
		vars[i] = monomial.Var(fmt.Sprintf("x[%d]", i))
	}
	return vars
}

// momentsOf returns the moments on z of the given atoms, with weights near 1.
func momentsOf(z monomial.Basis, atoms [][]float64) []float64 {
	y := make([]float64, z.Len())
	for i := range y {
		for k, x := range atoms {
			v := 1 + float64(k%3)/2
			for _, f := range z.Factors(i) {
				v *= math.Pow(x[f.Index], float64(f.Exp))
			}
			y[i] += v
		}
	}
	return y
}

func near(points [][]float64, x []float64, tolerance float64) bool {
	return slices.ContainsFunc(points, func(p []float64) bool { return floats.Distance(p, x, math.Inf(1)) <= tolerance })
}

func checkAtoms(t *testing.T, got, want [][]float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || slices.ContainsFunc(want, func(x []float64) bool { return !near(got, x, tolerance) }) {
		t.Errorf("got the atoms %.6v, want %.6v", got, want)
	}
}

func TestRecoversRandomAtoms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n := 1 + rng.IntN(4)
		var atoms [][]float64
		for range 1 + rng.IntN(n+2) {
			x := make([]float64, n)
			for i := range x {
				x[i] = 2*rng.Float64() - 1
			}
			if !near(atoms, x, 0.6) {
				atoms = append(atoms, x)
			}
		}
		z := monomial.Degrees(variables(n), 0, 8)
		y, noise := momentsOf(z, atoms), math.Pow(10, -6-2*rng.Float64())
		for i := range y {
			y[i] += noise * (2*rng.Float64() - 1)
		}
		checkAtoms(t, Minimizers(z, y, nil), atoms, 1e-2)
	}
}

func TestCornersUnderHeavyNoise(t *testing.T) {
	atoms := [][]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}
	z := monomial.Degrees(variables(2), 0, 6)
	y := momentsOf(z, atoms)
	for i := range y {
		y[i] = 1e3 * (y[i] + 1e-4*math.Sin(float64(i*i)))
	}
	checkAtoms(t, Minimizers(z, y, nil), atoms, 1e-3)
}

func TestNotFlat(t *testing.T) {
	var circle, segment [][]float64
	for k := range 200 {
		sin, cos := math.Sincos(float64(k) * math.Pi / 100)
		circle, segment = append(circle, []float64{cos, sin}), append(segment, []float64{float64(k)/100 - 1, 0})
	}
	for _, degree := range []int{2, 3, 4, 9, 20} {
		z := monomial.Degrees(variables(2), 0, degree)
		for _, atoms := range [][][]float64{circle, segment} {
			checkAtoms(t, Minimizers(z, momentsOf(z, atoms), nil), nil, 0)
		}
	}
}

func TestMissingMoments(t *testing.T) {
	z := monomial.Degrees(variables(2), 0, 4)
	atoms := [][]float64{{1, 0.5}, {-1, -0.5}}
	y, known := momentsOf(z, atoms), make([]bool, z.Len())
	// These are the products of 1, x, y and x².
	for i := range known {
		weight := 0
		for _, f := range z.Factors(i) {
			weight += int(f.Exp * (f.Index + 1))
		}
		if known[i] = weight <= 4; !known[i] {
			y[i] = 99
		}
	}
	checkAtoms(t, Minimizers(z, y, known), atoms, 1e-9)
	known[1] = false
	checkAtoms(t, Minimizers(z, y, known), nil, 0)
	for _, mass := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		y[0] = mass
		checkAtoms(t, Minimizers(z, y, nil), nil, 0)
	}
	checkAtoms(t, Minimizers(monomial.Basis{}, nil, nil), nil, 0)
}

func TestSymmetricMomentsMayBeAbsent(t *testing.T) {
	all, atoms := monomial.Degrees(variables(2), 0, 4), [][]float64{{1, 0.5}, {-1, -0.5}}
	var even []int
	for i := range all.Len() {
		if all.Degree(i)%2 == 0 {
			even = append(even, i)
		}
	}
	z := all.Select(even)
	checkAtoms(t, Minimizers(z, momentsOf(z, slices.Repeat(atoms, 3)), nil), atoms, 1e-9)

	// These are the moments that a bound on (xy)² has.
	xy := monomial.Monomial{{Var: "x", Exp: 1}, {Var: "y", Exp: 1}}
	checkAtoms(t, Minimizers(monomial.List(nil, xy, slices.Concat(xy, xy)), []float64{1, 0, 0}, nil), nil, 0)
}

func TestAtomsFromCliques(t *testing.T) {
	vars, x := variables(1000), make([]float64, 1000)
	var cliques []monomial.Basis
	for i := range vars {
		x[i] = math.Sin(float64(i))
		cliques = append(cliques, monomial.Degrees(vars[max(i-1, 0):i+1], 0, 4))
	}
	z, _ := monomial.Union(cliques...)
	checkAtoms(t, Minimizers(z, momentsOf(z, [][]float64{x}), nil), [][]float64{x}, 1e-12)

	other := slices.Clone(x)
	for i := range other {
		other[i] = -x[i]/2 - math.Copysign(0.3, x[i])
	}
	atoms := [][]float64{x, other}
	checkAtoms(t, Minimizers(z, momentsOf(z, atoms), nil), atoms, 1e-9)

	// Where the atoms agree, nothing says which halves belong together.
	other[500] = x[500]
	checkAtoms(t, Minimizers(z, momentsOf(z, atoms), nil), nil, 0)
}
