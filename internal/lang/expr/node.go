// Package expr parses the expressions and relations that models hold in tags.
//
// It knows syntax only: names, functions and shapes get their meaning in
// package eval. Sums and products are flat lists, so the depth of a tree is
// bounded by the nesting of its text, however long the text is.
package expr

import (
	"fmt"
	"slices"
)

// Error is a fault at a place in the text.
type Error struct {
	// Offset counts bytes from the start of the text.
	Offset int
	// Msg gives the cause and the remedy.
	Msg string
}

func (e *Error) Error() string { return e.Msg }

// Errorf returns an *Error at offset.
func Errorf(offset int, format string, args ...any) error {
	return &Error{Offset: offset, Msg: fmt.Sprintf(format, args...)}
}

// Node is an expression, which spans text[Pos():End()].
type Node interface {
	Pos() int
	End() int
}

// Span is a range of bytes of the text.
type Span struct{ From, To int }

// Pos returns the offset of the first byte.
func (s Span) Pos() int { return s.From }

// End returns the offset after the last byte.
func (s Span) End() int { return s.To }

// Number is a finite, unsigned decimal literal.
type Number struct {
	Span
	Text  string
	Value float64
}

// Ident is a name.
type Ident struct {
	Span
	Name string
}

// Paren is (X).
type Paren struct {
	Span
	X Node
}

// Sign is -X or +X.
type Sign struct {
	Span
	Minus bool
	X     Node
}

// Sum is two or more terms joined by + and -.
type Sum struct {
	Span
	Terms []Term
}

// Term is an operand of a Sum. The first is never Minus.
type Term struct {
	Minus bool
	X     Node
}

// Product is two or more factors, combined from left to right.
type Product struct {
	Span
	Factors []Factor
}

// Factor is an operand of a Product with the operator before it: *, /, .* or
// ./. The first has neither flag.
type Factor struct {
	Divide, ByElement bool
	X                 Node
}

// Power is Base^Exp or Base.^Exp.
type Power struct {
	Span
	ByElement bool
	Base, Exp Node
}

// Transpose is X'.
type Transpose struct {
	Span
	X Node
}

// Call is Func(Args...).
type Call struct {
	Span
	Func string
	Args []Node
}

// Index is X[i] or X[i,j].
type Index struct {
	Span
	X          Node
	Subscripts []Subscript
}

// Subscript is the index Lo or, if Slice, the range Lo:Hi, in which either end
// may be nil.
type Subscript struct {
	Span
	Slice  bool
	Lo, Hi Node
}

// Matrix is [a, b; c, d]. It has at least one row, and no row is empty.
type Matrix struct {
	Span
	Rows [][]Node
}

// Op is a comparison.
type Op int

// The comparisons.
const (
	GE Op = iota
	LE
	EQ
)

func (op Op) String() string { return [...]string{">=", "<=", "=="}[op] }

// Relation is Sides[0] Ops[0] Sides[1], or an interval such as a <= X <= b,
// which has three sides and the same inequality twice.
type Relation struct {
	Sides []Node
	Ops   []Op
}

// Pos returns the offset of the first side.
func (r Relation) Pos() int { return r.Sides[0].Pos() }

// End returns the offset after the last side.
func (r Relation) End() int { return r.Sides[len(r.Sides)-1].End() }

// Names returns every use of a name in n, from left to right. The names of
// functions are left out. A Relation gives the names of all its sides.
func Names(n Node) []*Ident { return NamesOutside(n) }

// NamesOutside is Names, without those in the arguments of the given functions.
func NamesOutside(n Node, functions ...string) []*Ident {
	return skipping(functions).appendNames(nil, n)
}

type skipping []string

func (skip skipping) appendNames(names []*Ident, nodes ...Node) []*Ident {
	for _, n := range nodes {
		switch n := n.(type) {
		case *Ident:
			names = append(names, n)
		case *Paren:
			names = skip.appendNames(names, n.X)
		case *Sign:
			names = skip.appendNames(names, n.X)
		case *Transpose:
			names = skip.appendNames(names, n.X)
		case *Power:
			names = skip.appendNames(names, n.Base, n.Exp)
		case *Call:
			if !slices.Contains(skip, n.Func) {
				names = skip.appendNames(names, n.Args...)
			}
		case Relation:
			names = skip.appendNames(names, n.Sides...)
		case *Sum:
			for _, t := range n.Terms {
				names = skip.appendNames(names, t.X)
			}
		case *Product:
			for _, f := range n.Factors {
				names = skip.appendNames(names, f.X)
			}
		case *Index:
			names = skip.appendNames(names, n.X)
			for _, s := range n.Subscripts {
				names = skip.appendNames(names, s.Lo, s.Hi)
			}
		case *Matrix:
			for _, row := range n.Rows {
				names = skip.appendNames(names, row...)
			}
		}
	}
	return names
}
