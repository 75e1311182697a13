// Package symmetry shrinks an SDP that permutations and changes of sign leave as it is.
//
// It does not look for the group, which may be huge. Colour refinement finds the coarsest orbits of
// rows and of entries that the data, the equalities and the squaring of matrices all respect
// (Permenter and Parrilo, 2020; Brosch and de Klerk, 2022). The mean of a solution over those orbits is
// a solution of the same cost. The matrices that are constant on them form a Jordan algebra, which
// random elements split into small blocks (Murota, Kanno, Kojima and Kojima, 2010). That is what
// Gatermann and Parrilo (2004) find from a group's representations.
//
// Orbits come from a plan's slots, so they hold for all parameters. Nothing here needs to be
// trusted: a solution is lifted to the whole SDP, and verified there.
package symmetry

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/plan"
)

// A colour names an orbit by its size, and has the sign of one member beside the others. The
// members of the orbit 0 are zero.
type colour int64

// mix hashes a pair of numbers to a positive colour.
func mix(a, b colour) colour {
	x := (uint64(a) ^ uint64(b)*0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>31 + uint64(b)) * 0x94d049bb133111eb
	return colour((x^x>>29)>>1 | 1)
}

func (c colour) sign() colour { return max(min(c, 1), -1) }

// split returns the colour that tells apart the members of c on which a vector differs.
func (c colour) split(value colour) colour {
	sign := c.sign()
	if c == 0 {
		sign = value.sign()
	}
	return sign * mix(sign*c, sign*value)
}

// random returns c's entry of a vector that is constant on the orbits, and differs for each salt.
func (c colour) random(salt int) colour { return c.sign() * mix(c.sign()*c, colour(salt)) }

// small is random within 2^19, so that sums of products are exact in float64.
func (c colour) small(salt int) float64 { return float64(c.random(salt) / (1 << 44)) }

// number returns each member's orbit, counted from 1 with its sign, and their count.
func number(colours []colour) (orbits []int32, count int) {
	orbits, known := make([]int32, len(colours)), make(map[colour]int32)
	for k, c := range colours {
		n, ok := known[c.sign()*c]
		if !ok && c != 0 {
			n = int32(len(known) + 1)
			known[c.sign()*c] = n
		}
		orbits[k] = int32(c.sign()) * n
	}
	return orbits, len(known)
}

// mostRounds ends a refinement that creeps along a chain, whose symmetries are few.
const mostRounds = 16

// refine returns the colours of p's columns and rows, or nil once there are more than the given orbits of rows.
func refine(p *plan.Plan, la *dense.Context, most int) (columns, rows []colour) {
	columns, rows = make([]colour, p.Cone.Len()), make([]colour, len(p.B))
	constants := make([]colour, len(p.Constants))
	for k, x := range p.Constants[1:] {
		constants[k+1] = colour(math.Copysign(1, x)) * mix(colour(math.Float64bits(math.Abs(x))), 0)
	}
	forms := formColours(&p.Coefficients)
	value := func(s plan.Slot) colour {
		if s < 0 {
			return forms[^s]
		}
		return constants[s]
	}
	for column := range p.Leaders() {
		if column >= p.Cone.Free {
			columns[column] = mix(colour(min(column/max(p.Cone.Free+p.Cone.Nonneg, 1), 1)), 1)
		}
	}
	for k, column := range p.CIndex {
		columns[column] = columns[column].split(value(p.C[k]))
	}
	for r, s := range p.B {
		rows[r] = rows[r].split(value(s))
	}
	vector, last, calm := make([]colour, len(columns)), -1, 0
	for salt := 1; salt <= mostRounds; salt++ {
		for k, c := range columns {
			vector[k] = c.random(salt)
		}
		for r := range rows {
			var sum colour
			for k := p.Ptr[r]; k < p.Ptr[r+1]; k++ {
				sum += value(p.Slots[k]) * vector[p.Index[k]]
			}
			rows[r] = rows[r].split(sum)
		}
		_, rowOrbits := number(rows)
		if rowOrbits > most {
			break
		}
		clear(vector)
		for r, c := range rows {
			for k, y := p.Ptr[r], c.random(salt); k < p.Ptr[r+1]; k++ {
				vector[p.Index[k]] += value(p.Slots[k]) * y
			}
		}
		for k, sum := range vector {
			columns[k] = columns[k].split(sum)
		}
		splitBySquares(layout.Cone(p.Cone), la, columns, salt)
		// Small random numbers may hide a split once, but hardly twice.
		_, count := number(columns)
		if calm++; count+rowOrbits != last {
			last, calm = count+rowOrbits, 0
		} else if calm == 2 {
			return columns, rows
		}
	}
	return nil, nil
}

// formColours gives forms that are each other's negatives opposite colours.
func formColours(c *plan.Coefficients) []colour {
	colours := make([]colour, c.Forms())
	for f := range colours {
		terms, coefs := c.Form(int32(f))
		for k, x := range coefs {
			colours[f] += colour(math.Copysign(1, x)) * mix(colour(math.Float64bits(math.Abs(x))), colour(terms[k]))
		}
	}
	return colours
}

// matrixOf returns a block of a random vector that is constant on the orbits.
func matrixOf(b layout.Block, columns []colour, salt int) dense.Matrix {
	m := dense.New(b.Order, b.Order)
	for j := range b.Order {
		for i := range j + 1 {
			m.Set(j, i, columns[b.At(i, j)].small(salt))
		}
	}
	m.MirrorLower()
	return m
}

func splitBySquares(cone layout.Cone, la *dense.Context, columns []colour, salt int) {
	for b := range cone.Blocks() {
		square := dense.New(b.Order, b.Order)
		la.Syrk(dense.NoTrans, 1, matrixOf(b, columns, salt), 0, square)
		for j := range b.Order {
			for i, x := range square.Row(j)[:j+1] {
				columns[b.At(i, j)] = columns[b.At(i, j)].split(colour(x))
			}
		}
	}
}
