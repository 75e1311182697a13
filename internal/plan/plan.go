// Package plan holds a compiled model as plain data: the SDP's fixed pattern,
// the map from parameters to its values, and the maps back from its solution.
//
// A Plan is immutable once built, so any number of programs may share one. Its
// values are unscaled, in the user's units.
package plan

import (
	"fmt"
	"iter"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// Plan is a compiled model.
type Plan struct {
	// Revision is that of the compiler that built the plan.
	Revision  int
	Name, Doc string
	Ints      []Int
	Params    []Param
	Fields    []Field
	// NoReduce and NoScale record the options of the compilation.
	NoReduce, NoScale bool

	Coefficients
	SDP
	// Full is the size before reduction.
	Full Size

	Sense       Sense
	Constraints []Constraint
	Identities  []Identity
	// RowEntry and RowMonomial say which coefficient a row of the SDP matches:
	// the element i·Cols+j of its identity, and a place in that one's Basis.
	RowEntry, RowMonomial []int32

	// Decisions are numbered from 1: first the UserDecisions that the model
	// declares, then those of the certificates. One that no column holds is zero.
	UserDecisions, Decisions int
	// Free holds the decision of each free column.
	Free   []int32
	Blocks []Block

	Probe Probe

	// Axes holds for the fields that say so. Only a plan that
	// is restated during a solve has any, so tables do not hold them.
	Axes []Axis

	// A model with products of decisions has a plan for each Turn, which leads to the Next. Partial is
	// set if this one leaves out an equality between the decisions that it holds.
	Turn    string
	Next    *Plan
	Partial bool

	// Tables of format 1 have neither of these. The compiler leaves Enclosure nil.
	Source    *Source
	Enclosure *Enclosure
}

// Turns yields p and the plans that follow it.
func (p *Plan) Turns() iter.Seq[*Plan] {
	return func(yield func(*Plan) bool) {
		for q := p; q != nil && yield(q); {
			q = q.Next
		}
	}
}

// Given yields the parameters that the user gives, with their places.
func (p *Plan) Given() iter.Seq2[int, *Param] {
	return func(yield func(int, *Param) bool) {
		for k := range p.Params {
			if !p.Params[k].Held && !yield(k, &p.Params[k]) {
				return
			}
		}
	}
}

// Outputs returns the decisions that the user has declared, held or not.
func (p *Plan) Outputs() (list []*Shape) {
	for k := range p.Params {
		if p.Params[k].Held {
			list = append(list, &p.Params[k].Shape)
		}
	}
	for k := range p.Fields {
		if !p.Source.IsAuxiliary(p.Fields[k].Name) {
			list = append(list, &p.Fields[k].Shape)
		}
	}
	return list
}

// Int is a size or degree, with the value that it was compiled for.
type Int struct {
	Name  string
	Value int
}

// Sense is the direction of the objective.
type Sense uint8

// The SDP always minimises, so for Maximize it holds minus the objective.
const (
	Feasibility Sense = iota
	Minimize
	Maximize
)

// SDP is a solverio.Problem with a Slot in place of each value.
type SDP struct {
	Cone solverio.Cone
	// Row r has the values Slots[Ptr[r]:Ptr[r+1]] in the columns at the same
	// places of Index.
	Ptr, Index []int32
	Slots      []Slot
	B          []Slot
	// C is sparse, by increasing column.
	CIndex []int32
	C      []Slot
	Offset Slot
}

// Size counts the parts of an SDP.
type Size struct {
	Rows, Nonzeros int
	Cone           solverio.Cone
}

// Size returns the size of s.
func (s *SDP) Size() Size { return Size{Rows: len(s.B), Nonzeros: len(s.Index), Cone: s.Cone} }

// Columns returns the length of a point.
func (s *SDP) Columns() int { return layout.Cone(s.Cone).Len() }

// Leaders yields the columns that set the scale: the free ones, the nonnegative
// ones and the diagonals of the PSD matrices, in that order.
func (s *SDP) Leaders() iter.Seq[int] { return layout.Cone(s.Cone).Leaders() }

// Probe samples the entries of the Leaders. The k-th of them has the values
// Slots[Ptr[k]:Ptr[k+1]] in the rows at the same places of Rows.
type Probe struct {
	Ptr, Rows []int32
	Slots     []Slot
}

// Constraint is a relation of the model. It has the identities from First to
// before End: for each comparison in it, one for each element of a row or column
// inequality, else one.
type Constraint struct {
	Name, Doc  string
	First, End int
	// Inequalities g ≥ 0, products included, and Equalities h = 0 are the domain.
	Inequalities, Equalities []Polynomial
	// Factors[k] lists the stated inequalities whose product is Inequalities[k].
	// They are counted in the order of the text, a column element by element, and
	// a ≤ x ≤ b as x − a and then b − x; those given in Go come last.
	Factors [][]int32
	// The domain and the identities are in x − Centre for each variable in Centred.
	Centred []monomial.Var
	Centre  []Slot
	// Axes is parallel to the plan's, with the constraint's own interval for each that it bounds.
	Axes []Axis
	// Pivots lists the variables that linear equalities have eliminated, in order. Those
	// equalities are then zero, and the rest of the constraint is in the other variables.
	Pivots []Pivot
	// Cone and Sparsity are the tags' words, or "" for the default.
	Cone, Sparsity string
}

// Pivot says that an equality of a domain was solved for a variable.
type Pivot struct {
	Equality int
	Var      monomial.Var
}

// Axis is a variable whose power k stands for the Chebyshev polynomial T_k((Var − Centre)/Width).
// Both numbers stand for their shortest decimals.
type Axis = dpvar.Axis

// Polynomial is a scalar whose coefficients may depend on parameters.
type Polynomial struct {
	Basis monomial.Basis
	Slots []Slot
}

// Identity is target − Σ g·s − Σ h·λ = 0, for the sums of squares s in Squares
// and the free polynomials λ in Multipliers. An inequality is square, and has
// rows for its upper triangle alone.
type Identity struct {
	Constraint, Rows, Cols int
	Equality               bool
	// Degree is that of the certificate.
	Degree int
	// It has the rows of the SDP from First to before End.
	First, End  int
	Basis       monomial.Basis
	Squares     []Square
	Multipliers []Multiplier
	// Vanishing lists the monomials of a scalar whose rows symmetry removed, so
	// that their moments are zero.
	Vanishing []int32
}

// Square is a sum of squares whose Gram matrix is Blocks[Block]. Row a of that
// matrix stands for the monomial Monomials[a] of Basis, in row Rows[a] of the
// identity.
type Square struct {
	// Weight is a place in the constraint's Inequalities, or -1 for 1.
	Weight, Block   int
	Basis           monomial.Basis
	Rows, Monomials []int32
}

// Multiplier is a free polynomial that multiplies an equality of the domain in
// one element. Its coefficients are the decisions from First on.
type Multiplier struct {
	Equality, Row, Col, First int
	Basis                     monomial.Basis
}

// Rows returns the range of the SDP's rows that constraint k has.
func (p *Plan) Rows(k int) (first, end int) {
	c := &p.Constraints[k]
	if c.First == c.End {
		return 0, 0
	}
	return p.Identities[c.First].First, p.Identities[c.End-1].End
}

// Premise starts the name of a constraint that the compiler adds because its restatement of another
// rests on it. Where a premise is false, nothing follows about the user's statement.
const Premise = "premise: "

// Label names identity k: its constraint, with a number if that has several.
func (p *Plan) Label(k int) string {
	con := &p.Constraints[p.Identities[k].Constraint]
	if con.End-con.First > 1 {
		return fmt.Sprintf("%s[%d]", con.Name, k-con.First)
	}
	return con.Name
}

// Height returns the number of elements of column j that id matches.
func (id *Identity) Height(j int) int {
	if id.Equality {
		return id.Rows
	}
	return j + 1
}
