package scale

import "github.com/sosgen/sosgen/internal/plan"

// A packedRows holds each row's monomial in one word, so that measuring it takes
// no branch. A byte is 0, or stands for a power: variable·degree + exponent.
type packedRows struct {
	words  []uint64
	degree int
}

// pack returns the rows of id packed, or none if they are few or do not fit.
func pack(p *plan.Plan, id *plan.Identity) packedRows {
	const few = 1024
	if id.End-id.First < few {
		return packedRows{}
	}
	z := id.Basis
	vars, degree := len(z.Vars()), z.Degree(z.Len()-1)
	if degree > 255 || vars*degree > 255 || min(vars, degree) > 8 {
		return packedRows{}
	}
	words := make([]uint64, id.End-id.First)
	for r, place := range p.RowMonomial[id.First:id.End] {
		for _, f := range z.Factors(int(place)) {
			words[r] = words[r]<<8 | uint64(int(f.Index)*degree+int(f.Exp))
		}
	}
	return packedRows{words, degree}
}

// measure sets the size of each row's monomial from those of the variables.
func (p packedRows) measure(sizes, widths []float64) {
	var power [256]float64
	for v, width := range widths {
		for exp := 1; exp <= p.degree; exp++ {
			power[v*p.degree+exp] = float64(exp) * width
		}
	}
	// Widths are short binary fractions, so the sums are exact in any order.
	for r, w := range p.words {
		sizes[r] = (power[byte(w)] + power[byte(w>>8)]) + (power[byte(w>>16)] + power[byte(w>>24)]) +
			((power[byte(w>>32)] + power[byte(w>>40)]) + (power[byte(w>>48)] + power[byte(w>>56)]))
	}
}
