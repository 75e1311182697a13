// Package moment recovers minimisers from the duals of an SOS program.
//
// Its points are candidates: the caller must check each by evaluation.
package moment

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

const (
	// minGap is the least ratio between the pivots kept and those taken for noise.
	minGap = 30
	// noiseFloor is the best accuracy that a solver's duals can claim.
	noiseFloor = 1e-9
)

// Minimizers returns the atoms of the pseudo-moments y on the monomials z, as
// sorted points over z.Vars(), or nil when no truncation is flat (Henrion and
// Lasserre, 2005). The atoms should lie about within the unit box. y may have any
// positive scale. known tells which of y are given; nil means all.
//
// A single atom needs only the first moments and the squares, so sparse
// certificates yield one at linear cost. Several are found when the variables of
// one clique tell them apart, and the others follow affinely from neighbours.
func Minimizers(z monomial.Basis, y []float64, known []bool) [][]float64 {
	m := moments{z: z, y: y, known: known, mass: 1, parities: newParities(z, known)}
	mass, ok := m.at(nil)
	if !ok || mass <= 0 {
		return nil
	}
	m.mass = mass

	// The accuracy of y is not known, so the clearest gap decides the rank, and
	// a higher rank must be clearer by a margin.
	var best [][]float64
	needed := float64(minGap)
	for tolerance := 1e-2; tolerance > 10*noiseFloor; tolerance /= 10 {
		f, ok := flatFactor(m, tolerance)
		if !ok || f.gap() < needed {
			continue
		}
		if points := f.atoms(); points != nil {
			best, needed = points, 3*f.gap()
		}
	}
	slices.SortFunc(best, slices.Compare)
	return best
}

// moments is a linear functional on monomials, scaled so that 1 maps to 1.
type moments struct {
	z        monomial.Basis
	y        []float64
	known    []bool
	mass     float64
	parities parities
}

// at returns the moment of a product, and whether it is known.
func (m moments) at(factors ...monomial.Monomial) (float64, bool) {
	product := slices.Concat(factors...)
	i, ok := m.z.Index(product)
	if !ok || m.known != nil && !m.known[i] {
		return 0, m.parities.vanishes(product, m.z.Vars())
	}
	v := m.y[i] / m.mass
	return v, !math.IsNaN(v) && !math.IsInf(v, 0)
}
