package plan

import (
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/monomial"
)

// Field is a named decision: the sum of its pieces.
type Field struct {
	Shape
	// SOS tells a nonnegative decision from a free one.
	SOS bool
	// Chebyshev is set if its bases follow the plan's Axes.
	Chebyshev bool
	Pieces    []Piece
}

// PieceKind says how a piece is made of decisions.
type PieceKind uint8

// The kinds of piece, after the functions of dpvar that build them.
const (
	// Linear is dpvar.Linear over the whole field.
	Linear PieceKind = iota
	// Gram is dpvar.Gram over the whole field, which is square.
	Gram
	// GramElements is a scalar dpvar.Gram in each element of a row or column,
	// one after the other.
	GramElements
	// Quadratic is dpvar.Quadratic on the part from (Row, Col) of a matrix of
	// decisions: its upper triangle if Sym, else its rows of length Stride.
	Quadratic
)

// Piece is a polynomial matrix in consecutive decisions.
type Piece struct {
	Kind  PieceKind
	First int
	Sym   bool
	// Right, Row, Col and Stride serve Quadratic alone.
	Basis, Right     monomial.Basis
	Row, Col, Stride int
}

// Expr returns f in terms of its decisions.
func (f *Field) Expr() dpvar.Expr {
	if len(f.Pieces) == 1 {
		return f.Pieces[0].expr(f.Rows, f.Cols)
	}
	parts := make([]dpvar.Expr, len(f.Pieces))
	for k := range f.Pieces {
		parts[k] = f.Pieces[k].expr(f.Rows, f.Cols)
	}
	return dpvar.Sum(parts...)
}

func (p *Piece) expr(rows, cols int) dpvar.Expr {
	first := dpvar.Decision(p.First)
	switch p.Kind {
	case Linear:
		return dpvar.Linear(first, p.Basis, rows, cols, p.Sym)
	case Gram:
		return dpvar.Gram(first, p.Basis, rows)
	case GramElements:
		parts := make([]dpvar.Expr, rows*cols)
		for i := range parts {
			parts[i] = dpvar.Gram(first+dpvar.Decision(i*layout.Triangle(p.Basis.Len())), p.Basis, 1)
		}
		if rows == 1 {
			return dpvar.HCat(parts...)
		}
		return dpvar.VCat(parts...)
	default:
		return dpvar.Quadratic(p.Basis, p.Right, rows, cols, func(a, b int) dpvar.Decision {
			if p.Sym {
				return first + dpvar.Decision(layout.Packed(p.Row+a, p.Col+b))
			}
			return first + dpvar.Decision((p.Row+a)*p.Stride+p.Col+b)
		})
	}
}

// Cone is the set that a Gram matrix lies in.
type Cone uint8

// The cones.
const (
	// PSD is the positive semidefinite matrices.
	PSD Cone = iota
	// SDD is the scaled diagonally dominant ones: sums of PSD matrices of order 2.
	SDD
	// DD is the diagonally dominant ones.
	DD
)

// Block is a Gram matrix. Its entry (a, b) is the decision First + Packed(a, b).
// It is zero outside its parts.
type Block struct {
	First, Order int
	Cone         Cone
	Parts        []Part
}

// Part is a diagonal block of a Gram matrix, on the rows in Elements, which
// increase. It is held by the SDP's columns from Column on:
//
//   - of order 1, a nonnegative column;
//   - in PSD, a PSD matrix;
//   - in SDD, a PSD matrix of order 2 for each pair a < b, by b and then a;
//   - in DD, nonnegative multiples of each eₐeₐᵀ, and then, for each pair, of
//     (eₐ+e_b)(eₐ+e_b)ᵀ and (eₐ−e_b)(eₐ−e_b)ᵀ.
type Part struct {
	Column   int
	Elements []int32
}

// Width returns the number of columns that a part of order n takes.
func (c Cone) Width(n int) int {
	switch {
	case n == 1 || c == PSD:
		return layout.Triangle(n)
	case c == SDD:
		return 3 * layout.Triangle(n-1)
	default:
		return n * n
	}
}

// Spread calls f for each column, counted within the part, that adds to entry
// (a, b), a ≤ b, of a part of order n, with its sign.
func (c Cone) Spread(n, a, b int, f func(column int, sign float64)) {
	pair := func(a, b int) int { return layout.Packed(min(a, b), max(a, b)-1) }
	switch {
	case n == 1 || c == PSD:
		f(layout.Packed(a, b), 1)
	case c == SDD && a != b:
		f(3*pair(a, b)+1, 1)
	case c == SDD:
		for o := range a {
			f(3*pair(o, a)+2, 1)
		}
		for o := a + 1; o < n; o++ {
			f(3*pair(a, o), 1)
		}
	case a != b:
		f(n+2*pair(a, b), 1)
		f(n+2*pair(a, b)+1, -1)
	default:
		f(a, 1)
		for o := range n {
			if o != a {
				f(n+2*pair(a, o), 1)
				f(n+2*pair(a, o)+1, 1)
			}
		}
	}
}

// EachColumn calls f for each column of the SDP that adds to a decision, with its
// sign, for the free decisions and then by block. It skips the blocks past decision n.
func (p *Plan) EachColumn(n int, f func(decision, column int, sign float64)) {
	for column, d := range p.Free {
		if int(d) <= n {
			f(int(d), column, 1)
		}
	}
	for _, block := range p.Blocks {
		if block.First > n {
			break
		}
		for _, part := range block.Parts {
			for b, eb := range part.Elements {
				for a, ea := range part.Elements[:b+1] {
					block.Cone.Spread(len(part.Elements), a, b, func(column int, sign float64) {
						f(block.First+layout.Packed(int(ea), int(eb)), part.Column+column, sign)
					})
				}
			}
		}
	}
}

// Expand returns the first n decisions at the point x of the SDP. Decision d is
// at d−1, and n is UserDecisions or Decisions.
func (p *Plan) Expand(x []float64, n int) []float64 { return p.ExpandInto(nil, x, n) }

// ExpandInto is Expand, in the storage of xi if that is large enough.
func (p *Plan) ExpandInto(xi, x []float64, n int) []float64 {
	xi = slices.Grow(xi[:0], n)[:n]
	clear(xi)
	p.EachColumn(n, func(decision, column int, sign float64) { xi[decision-1] += sign * x[column] })
	return xi
}
