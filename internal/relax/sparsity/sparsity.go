// Package sparsity chooses the shape of a Putinar certificate,
//
//	P = S + Σ gᵢ·Sᵢ + Σ hⱼ·Tⱼ,
//
// from the supports of P, g and h alone: the Gram blocks whose sums make S and
// each Sᵢ, and the monomials of each free multiplier Tⱼ. Every shape is a
// restriction of the dense one, so a sparse certificate is always valid, and
// may be conservative.
package sparsity

import (
	"fmt"
	"math"

	"github.com/sosgen/sosgen/monomial"
)

// Kind is the structure that a certificate exploits.
type Kind int

const (
	// None gives each multiplier one block in all the variables.
	None Kind = iota
	// Correlative gives a block to each clique of variables and rows (Waki,
	// Kim, Kojima and Muramatsu, 2006).
	Correlative
	// Term groups the monomials whose products occur (Wang, Magron and
	// Lasserre, 2021).
	Term
)

// Entry is the support of one element in the upper triangle of P.
type Entry struct {
	Row, Col int
	// Monomials holds places in Input.Support.
	Monomials []int32
}

// Input describes one constraint.
type Input struct {
	// Size is the order of P, 1 for a scalar.
	Size    int
	Support monomial.Basis
	// Entries may leave out the elements that are zero.
	Entries []Entry
	// Inequalities and Equalities hold the supports of the domain's g and h.
	Inequalities, Equalities []monomial.Basis
	// Degree is the total degree of the certificate. It may be odd.
	Degree int
	Kind   Kind
	// Order is the number of rounds of term sparsity; below 1 it counts as 1.
	Order int
	// Chordal makes term sparsity use a chordal extension, not block closure.
	Chordal bool
	// Cliques makes term sparsity work within the correlative cliques.
	Cliques bool
	// Minimal gives each relation of a scalar's domain the least order that it needs (Wang,
	// Magron and Lasserre, 2022). The cliques then follow the terms alone. A relation gets a
	// multiplier in the smallest clique that holds it, and else a number. Term sparsity keeps a
	// dense block of degree 1 in each clique, so that it loses nothing of the first order.
	Minimal bool
	// Prune drops monomials outside half the Newton polytope of their row's
	// diagonal entry. It has no effect on a domain, where terms can cancel.
	Prune bool
	// MaxBasis limits the order of a block; 0 stands for a million.
	MaxBasis int
	// MaxNonzeros, unless it is 0, limits the nonzeros that full blocks bring.
	MaxNonzeros int
}

// Element indexes a Gram matrix: a row of P, and a place in Block.Basis.
type Element struct{ Row, Monomial int32 }

// Block is one Gram matrix.
type Block struct {
	// Weight is an index in Input.Inequalities, or -1 for the plain sum of squares.
	Weight int
	Basis  monomial.Basis
	// Elements is sorted by Row, then Monomial, and is never empty.
	Elements []Element
}

// Select returns b on the monomials that keep accepts, by their places in Basis. It must accept one.
func (b Block) Select(keep func(place int) bool) Block {
	var places []int
	to := make([]int32, b.Basis.Len())
	for i := range to {
		if to[i] = -1; keep(i) {
			to[i], places = int32(len(places)), append(places, i)
		}
	}
	selected := Block{Weight: b.Weight, Basis: b.Basis.Select(places)}
	for _, e := range b.Elements {
		if to[e.Monomial] >= 0 {
			selected.Elements = append(selected.Elements, Element{e.Row, to[e.Monomial]})
		}
	}
	return selected
}

// Multiplier is a free polynomial that multiplies an equality in one entry of
// the upper triangle.
type Multiplier struct {
	Equality int
	Row, Col int
	Basis    monomial.Basis
}

// SizeError is the refusal of a certificate that is too large.
type SizeError struct {
	// Estimate is the order of the block at fault, or a bound on it. When Total
	// is set, it is how many terms had been formed or foreseen when the search stopped.
	Estimate float64
	Limit    int
	Total    bool
	// Nonzeros, if it is not 0, is what passed the limit.
	Nonzeros float64
}

// Error completes a sentence whose subject is the constraint.
func (e *SizeError) Error() string {
	switch {
	case e.Nonzeros > 0:
		return fmt.Sprintf("needs %.3g nonzeros and a Gram matrix of order %.6g, over the limit of %.3g nonzeros", e.Nonzeros, e.Estimate, float64(e.Limit))
	case e.Total && e.Estimate > 1.1*float64(e.Limit):
		return fmt.Sprintf("needs a certificate of about %.2g terms, and the limit is %d", e.Estimate, e.Limit)
	case e.Total:
		return fmt.Sprintf("needs a certificate of more than %d terms", e.Limit)
	case math.IsInf(e.Estimate, 1):
		return fmt.Sprintf("needs a Gram matrix of order above 1e+308, and the limit is %d", e.Limit)
	}
	return fmt.Sprintf("needs a Gram matrix of order about %.6g, and the limit is %d", e.Estimate, e.Limit)
}

// Choose returns the certificate's blocks, by increasing Weight but with the
// plain ones last, and its free multipliers, by Equality, Col and Row. Results
// may share storage. A certificate that is too large gives a [*SizeError].
func Choose(in Input) (blocks []Block, multipliers []Multiplier, err error) {
	p, err := newProblem(in)
	if err != nil {
		return nil, nil, err
	}
	var c *cover
	if in.Kind == Correlative || in.Kind == Term && in.Cliques {
		c = p.correlativeCover()
	} else {
		c = p.wholeCover()
	}
	if in.Kind == Term {
		return p.termShape(c)
	}
	if blocks, err = p.blocks(c); err != nil {
		return nil, nil, err
	}
	if multipliers, err = p.multipliers(c); err != nil {
		return nil, nil, err
	}
	return blocks, multipliers, nil
}
