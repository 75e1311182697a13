package prove

import (
	"math"
	"math/big"

	"github.com/sosgen/sosgen/internal/engine/precise"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// An estimate is a numerical solution, with what rounding needs to know of each unknown.
type estimate struct {
	x []big.Float
	accuracy
	// room is the size beside which a change must be small: for the entry (i, j)
	// of a matrix Q, √(Q[i,i]·Q[j,j]). An unknown with no room stays at zero.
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

// floatCost is that of an operation on big.Float, in package rational's steps.
const floatCost = 100

func newFloat() *big.Float { return new(big.Float).SetPrec(precise.Bits) }

func (s *System) fromFloats(values []float64) *estimate {
	x := make([]big.Float, len(values))
	for u, value := range values {
		if value-value != 0 {
			rational.Fail("the numerical solution is not finite")
		}
		x[u].SetFloat64(value)
	}
	return s.newEstimate(x, floatAccuracy)
}

func (s *System) newEstimate(x []big.Float, a accuracy) *estimate {
	e := &estimate{x: x, accuracy: a, room: make([]float64, len(x)), role: make([]role, len(x))}
	for u := range s.free {
		// A value that is small beside its unit may still be what a small matrix rests on.
		if e.room[u], _ = newFloat().Abs(&x[u]).Float64(); e.room[u] == 0 {
			e.room[u] = s.unit[u]
		}
	}
	for _, t := range s.goal.terms {
		e.role[t.unknown] = objective
	}
	for _, g := range s.grams() {
		root := make([]float64, g.order)
		for i := range root {
			diagonal, _ := x[g.at(i, i)].Float64()
			root[i] = math.Sqrt(max(diagonal, 0))
			for j := range i + 1 {
				u := g.at(i, j)
				e.room[u], e.role[u] = root[i]*root[j], max(e.role[u], gramEntry)
			}
		}
	}
	return e
}

// round returns the point to about the given number of bits: Gram entries as
// dyadic fractions, and what users read as decimals.
func (e *estimate) round(bits int) []*big.Rat {
	x := make([]*big.Rat, len(e.room))
	for u, room := range e.room {
		switch {
		case room == 0:
			x[u] = zero
		case e.role[u] == gramEntry:
			x[u] = dyadic(&e.x[u], room, bits)
		case e.role[u] == objective:
			x[u] = decimal(&e.x[u], max(bits, 52))
		default:
			x[u] = decimal(&e.x[u], bits)
		}
	}
	return x
}

// dyadic rounds x towards zero, to a multiple of the power of two near room·2^-bits.
func dyadic(x *big.Float, room float64, bits int) *big.Rat {
	_, exp := math.Frexp(room)
	n, _ := new(big.Float).SetMantExp(x, bits-exp).Int(nil)
	if n == nil {
		rational.Fail("the numerical solution is not finite")
	}
	rounded := new(big.Float).SetInt(n)
	r, _ := rounded.SetMantExp(rounded, exp-bits).Rat(nil)
	return r
}

// decimal rounds x to the decimal digits that the given bits hold.
func decimal(x *big.Float, bits int) *big.Rat {
	r, _ := new(big.Rat).SetString(x.Text('e', int(float64(bits)*math.Log10(2))-1))
	return r
}

func float(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f
}
