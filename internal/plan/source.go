package plan

import (
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// Source is the model as the user wrote it, which is what verification and exact
// proofs are about. The plan has its ints, parameters and decisions.
type Source struct {
	Variables []Variables
	// Lets holds each name that stands for text, and each other that text may use.
	Lets []Formula
	// Relations is parallel to the plan's Constraints.
	Relations []Relation
	Objective Formula
	// Epigraphs and Designs hold the calls that text cannot be evaluated for.
	Epigraphs []Epigraph
	Designs   []Design
}

// Epigraph is a call of norm or logdet that holds decisions. The decision Name stands for it, and
// the given Relation keeps that on its safe side, with the help of the decision Name + "Parts".
type Epigraph struct {
	Call, Name string
	Relation   int
}

// Design is a call of lqr or care. It stands for the float64 numbers that it computes, which are
// the terms from First on, row by row.
type Design struct {
	Call              string
	First, Rows, Cols int
}

// IsAuxiliary reports whether a decision serves one of the Epigraphs. s may be nil.
func (s *Source) IsAuxiliary(name string) bool {
	return s != nil && slices.ContainsFunc(s.Epigraphs, func(e Epigraph) bool { return name == e.Name || name == e.Name+"Parts" })
}

// Angles returns the variables that are angles. s may be nil.
func (s *Source) Angles() (angles []monomial.Var) {
	for k := 0; s != nil && k < len(s.Variables); k++ {
		if s.Variables[k].Angle {
			angles = append(angles, s.Variables[k].Vars...)
		}
	}
	return angles
}

// Mentions reports whether some text of the model may use name.
func (s *Source) Mentions(name string) bool {
	return strings.Contains(s.Objective.Text, name) ||
		slices.ContainsFunc(s.Lets, func(f Formula) bool { return strings.Contains(f.Text, name) }) ||
		slices.ContainsFunc(s.Relations, func(r Relation) bool {
			return strings.Contains(r.Require, name) || strings.Contains(r.On, name)
		})
}

// Variables is a matrix of independent variables, row by row.
type Variables struct {
	Name       string
	Rows, Cols int
	Vars       []monomial.Var
	Angle      bool
}

// Formula is an expression given as Text or, if that is empty, built in Go.
type Formula struct {
	Name, Text string
	Value      Table
}

// Relation is a constraint as stated.
type Relation struct {
	// Require is its text. If that is empty it is Value ≥ 0, or Value = 0.
	Require  string
	Value    Table
	Equality bool
	// The domain is On, with Inequalities ≥ 0 and Equalities = 0 from Go code.
	On                       string
	Inequalities, Equalities []Table
	// Products, Order and Closure are the tags of those names.
	Products, Order int
	Closure         string
	// Divisors lists the relations g ≥ ε, on the same domain, whose g clears a divisor of Require.
	Divisors []int
}

// Table is an expression that Go code built, as plain data. Its coefficients are
// taken exactly, and its basis may hold the variables that stand for terms.
type Table struct {
	Rows, Cols int
	Basis      monomial.Basis
	// Element i·Cols+j is the sum, over k from Ptr[i·Cols+j] to before the next, of
	// Values[k] · monomial Monomials[k] · decision Decisions[k]. Decision 0 is 1.
	Ptr, Monomials, Decisions []int32
	Values                    []float64
}

// NewTable copies x.
func NewTable(x dpvar.Expr) Table {
	n := x.Nonzeros()
	t := Table{Basis: x.Basis(), Ptr: []int32{0}, Monomials: make([]int32, 0, n), Decisions: make([]int32, 0, n), Values: make([]float64, 0, n)}
	t.Rows, t.Cols = x.Dims()
	for k := range t.Rows * t.Cols {
		for term := range x.Terms(k/t.Cols, k%t.Cols) {
			for _, d := range term.Decisions {
				t.Monomials, t.Decisions = append(t.Monomials, int32(term.Monomial)), append(t.Decisions, int32(d))
			}
			t.Values = append(t.Values, term.Values...)
		}
		t.Ptr = append(t.Ptr, int32(len(t.Values)))
	}
	return t
}

// Symmetric reports whether a square table is exactly its transpose.
func (t *Table) Symmetric() bool {
	for element := range t.Rows * t.Cols {
		mirror := element%t.Cols*t.Cols + element/t.Cols
		a, b, c, d := t.Ptr[element], t.Ptr[element+1], t.Ptr[mirror], t.Ptr[mirror+1]
		if !slices.Equal(t.Monomials[a:b], t.Monomials[c:d]) || !slices.Equal(t.Decisions[a:b], t.Decisions[c:d]) || !slices.Equal(t.Values[a:b], t.Values[c:d]) {
			return false
		}
	}
	return true
}

// Expr is the inverse of NewTable, for a table whose entries for one monomial of
// one element stand together. It costs some microseconds for each such run.
func (t *Table) Expr() dpvar.Expr {
	unit, monomials := monomial.List(nil), dpvar.Monomials(t.Basis)
	rows, row := make([]dpvar.Expr, t.Rows), make([]dpvar.Expr, t.Cols)
	for element := range t.Rows * t.Cols {
		var terms []dpvar.Expr
		for from, end := t.Ptr[element], t.Ptr[element+1]; from < end; {
			z, to := monomials.At(int(t.Monomials[from]), 0), from+1
			if t.Decisions[from] == 0 {
				terms, from = append(terms, z.Scale(t.Values[from]).Expr()), to
				continue
			}
			for to < end && t.Monomials[to] == t.Monomials[from] {
				to++
			}
			decisions := dpvar.Quadratic(unit, unit, int(to-from), 1, func(k, _ int) dpvar.Decision { return dpvar.Decision(t.Decisions[int(from)+k]) })
			terms = append(terms, dpvar.FromCoefficients(unit, 1, int(to-from), t.Values[from:to]).MulExpr(decisions).Mul(z))
			from = to
		}
		if row[element%t.Cols] = dpvar.Sum(terms...); (element+1)%t.Cols == 0 {
			rows[element/t.Cols] = dpvar.HCat(row...)
		}
	}
	return dpvar.VCat(rows...)
}
