package prove

import (
	"errors"
	"math"
	"math/big"
	"strconv"
)

// fineBits keeps all that a float64 knows.
const fineBits = 52

// An estimate is a Point with what rounding needs to know of each unknown.
type estimate struct {
	Point
	// room is the size beside which a change must be small: for the entry (i, j)
	// of a Gram matrix Q, √(Q[i,i]·Q[j,j]).
	room []float64
	role []role
}

type role uint8

const (
	coefficient role = iota
	gramEntry
	// An objective unknown is moved last of all, so that the bound stays short.
	objective
)

func (s *system) estimate(p Point) (*estimate, error) {
	e := &estimate{Point: p, room: make([]float64, s.size), role: make([]role, s.size)}
	for u := range e.room {
		const huge = 1e300
		if !(math.Abs(p.X[u]) < huge && math.Abs(p.Unit[u]) < huge) {
			return nil, errors.New("the numerical solution is not finite")
		}
		e.room[u] = max(math.Abs(p.X[u]), p.Unit[u], 1/huge)
	}
	for _, t := range s.goal.terms {
		e.role[t.unknown] = objective
	}
	for _, g := range s.grams {
		root := make([]float64, g.order)
		for i := range root {
			if u := g.at(i, i); u != fixed {
				root[i] = math.Sqrt(max(p.X[u], 1e-20*p.Unit[u], 1e-300))
			}
			for j := range i + 1 {
				if u := g.at(i, j); u != fixed {
					e.room[u], e.role[u] = root[i]*root[j], max(e.role[u], gramEntry)
				}
			}
		}
	}
	return e, nil
}

// round returns the point to about the given number of bits: Gram entries as
// dyadic fractions, and what users read as decimals.
func (e *estimate) round(bits int) []*big.Rat {
	x := make([]*big.Rat, len(e.room))
	for u := range x {
		switch e.role[u] {
		case gramEntry:
			x[u] = dyadic(e.X[u], e.room[u], bits)
		case objective:
			x[u] = decimal(e.X[u], e.room[u], fineBits)
		default:
			x[u] = decimal(e.X[u], e.room[u], bits)
		}
	}
	return x
}

// dyadic rounds x to a multiple of the power of two near room·2^-bits.
func dyadic(x, room float64, bits int) *big.Rat {
	_, e := math.Frexp(room)
	if r := new(big.Rat).SetFloat64(math.Ldexp(math.Round(math.Ldexp(x, bits-e)), e-bits)); r != nil {
		return r
	}
	return zero
}

// decimal rounds x to a multiple of the power of ten near room·2^-bits.
func decimal(x, room float64, bits int) *big.Rat {
	digits := math.Floor(math.Log10(math.Abs(x)/room) + float64(bits)*math.Log10(2))
	if !(digits >= 0) {
		return zero
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', max(int(digits)-1, 0), 64))
	return r
}

// simplest returns the first convergent of the continued fraction of x that lies
// within tolerance of it.
func simplest(x, tolerance float64) *big.Rat {
	if !(math.Abs(x) > tolerance) || math.IsInf(x, 0) {
		return zero
	}
	p, q, lastP, lastQ := 1.0, 0.0, 0.0, 1.0
	for rest := math.Abs(x); ; rest = 1 / (rest - math.Floor(rest)) {
		a := math.Floor(rest)
		p, q, lastP, lastQ = a*p+lastP, a*q+lastQ, p, q
		if !(max(p, q) < 1<<53) {
			return new(big.Rat).SetFloat64(x)
		}
		if math.Abs(p/q-math.Abs(x)) <= tolerance {
			return big.NewRat(int64(math.Copysign(p, x)), int64(q))
		}
	}
}

func float(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f
}
