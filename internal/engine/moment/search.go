package moment

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// A Search looks for the zeros of a polynomial that is nonnegative on a domain. All are of about size 1.
type Search struct {
	F                        dpvar.Poly
	Inequalities, Equalities []dpvar.Poly
	Vars                     []monomial.Var
	// A zero has a value up to Allowed, and fails no constraint by more than Violation. Two within Same are one.
	Allowed, Violation, Same float64
}

// From returns the distinct zeros that lie within reach of the starts.
func (s *Search) From(starts [][]float64, reach float64) (zeros [][]float64) {
	for _, x := range starts {
		x, value, violation := Polish(s.F, s.Inequalities, s.Equalities, s.Vars, x, reach)
		near := func(y []float64) bool { return floats.Distance(x, y, math.Inf(1)) < s.Same }
		if violation <= s.Violation && value <= s.Allowed && !slices.ContainsFunc(zeros, near) {
			zeros = append(zeros, x)
		}
	}
	return zeros
}

// Isolated returns the zeros that descents from the starts reach, sorted, unless one of them
// lies on a curve of zeros: a descent from beside it then ends somewhere else.
func (s *Search) Isolated(starts [][]float64) [][]float64 {
	const reach, nudge = 4, 0.01
	// The zeros of a flat minimum are known less well than those from moments.
	loose := *s
	loose.Same = nudge / 20
	zeros, random := loose.From(starts, reach), rand.New(rand.NewPCG(2, 1))
	for _, zero := range zeros {
		beside := slices.Clone(zero)
		for i := range beside {
			beside[i] += nudge * random.NormFloat64()
		}
		if len(loose.From([][]float64{zero, beside}, reach)) > 1 {
			return nil
		}
	}
	slices.SortFunc(zeros, slices.Compare)
	return zeros
}

// sampleWork bounds the samples times the moments times the variables, which a descent's cost follows.
const sampleWork, mostSamples = 2e6, 64

// Samples returns points that are spread as the moments y on the monomials z are, in their means and
// variances. Where those are not flat, or some are missing, they still say where the atoms lie.
func Samples(z monomial.Basis, y []float64, known []bool) (points [][]float64) {
	m := moments{z: z, y: y, known: known, mass: 1, parities: newParities(z, known)}
	if mass, ok := m.at(nil); ok && mass > 0 {
		m.mass = mass
	}
	vars := z.Vars()
	mean, spread := make([]float64, len(vars)), make([]float64, len(vars))
	for i, v := range vars {
		x := monomial.Monomial{{Var: v, Exp: 1}}
		mean[i], _ = m.at(x)
		if second, ok := m.at(x, x); ok {
			spread[i] = math.Sqrt(max(second-mean[i]*mean[i], 0))
		} else {
			spread[i] = 1
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range min(mostSamples, int(sampleWork/float64(z.Len()*len(vars)))) {
		x := slices.Clone(mean)
		for i := range x {
			x[i] += spread[i] * random.NormFloat64()
		}
		points = append(points, x)
	}
	return points
}
