package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/kernel"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// ParamError is a bad value for a parameter.
type ParamError struct {
	// Field names the parameter, or several with commas.
	Field string
	// Msg gives the cause and the remedy, and continues a sentence after Field.
	Msg string
}

func (e *ParamError) Error() string { return "parameter " + e.Field + " " + e.Msg }

// Assembly turns parameters into an SDP. Only generated code uses it, in this
// order: it sets every parameter, each by its number k; calls Terms and computes
// the rest of them, or calls Derive; calls Combine; and passes each constraint's
// Table to dpvar.Gather. The first bad parameter ends the work.
type Assembly struct {
	*compiled
	err error
	// inputs holds each parameter as given, laid out as its default.
	inputs [][]float64
	terms  []float64
	values plan.Values
	scaler *scale.Scaler
	matrix kernel.Matrix
	tables []dpvar.Table
	// shifts holds what is taken out of each of the scaler's bounds.
	shifts  []float64
	problem solverio.Problem
	scratch monomial.Monomial
}

func newAssembly(c *compiled) *Assembly {
	p := c.plan
	a := &Assembly{compiled: c, terms: make([]float64, len(p.Terms)), values: p.NewValues(), scaler: scale.New(c.analysis)}
	for k := range p.Params {
		a.inputs = append(a.inputs, make([]float64, len(p.Params[k].Default)))
	}
	a.shifts = make([]float64, len(c.analysis.Bounds))
	a.matrix = kernel.Matrix{
		Values: make([]float64, len(p.Index)), Ptr: p.Ptr, Index: p.Index, Slots: p.Slots,
		Forms: a.values.Data, Base: a.values.Base, RowExp: a.scaler.RowExp, ColExp: a.scaler.ColExp,
	}
	for k := range p.Constraints {
		first, end := p.Rows(k)
		a.tables = append(a.tables, kernel.NewTable(&a.matrix, first, end, c.runs[k]))
	}
	columns := len(a.scaler.ColExp)
	a.problem = solverio.Problem{
		At: csc.Matrix{Rows: columns, Cols: len(p.B), ColPtr: p.Ptr, RowIdx: p.Index, Values: a.matrix.Values},
		B:  make([]float64, len(p.B)), C: make([]float64, columns), Cone: p.Cone,
	}
	return a
}

func (a *Assembly) fail(k int, err error) {
	if a.err == nil && err != nil {
		a.err = &ParamError{a.plan.Params[k].Name, err.Error()}
	}
}

// Number sets a parameter that is one number.
func (a *Assembly) Number(k int, x float64) { a.inputs[k][0] = x }

// Column sets a parameter that is a column of numbers.
func (a *Assembly) Column(k int, x []float64) {
	if len(x) != len(a.inputs[k]) {
		a.fail(k, fmt.Errorf("has %d elements; give %d", len(x), len(a.inputs[k])))
	}
	copy(a.inputs[k], x)
}

// Row sets row i of a parameter that is an array of arrays.
func (a *Assembly) Row(k, i int, x []float64) { copy(a.inputs[k][i*len(x):], x) }

// Matrix sets a parameter that is a matrix of numbers.
func (a *Assembly) Matrix(k int, m *mat.Dense) {
	p, rows, cols := &a.plan.Params[k], 0, 0
	if m != nil {
		rows, cols = m.Dims()
	}
	if rows != p.Rows || cols != p.Cols {
		a.fail(k, p.WrongShape(rows, cols))
		return
	}
	for i := range rows {
		a.Row(k, i, m.RawRowView(i))
	}
}

// Poly sets a parameter that is a matrix of polynomials.
func (a *Assembly) Poly(k int, value dpvar.Poly) {
	p, z, dst := &a.plan.Params[k], value.Basis(), a.inputs[k]
	if rows, cols := value.Dims(); rows != p.Rows || cols != p.Cols {
		a.fail(k, p.WrongShape(rows, cols))
		return
	}
	clear(dst)
	for element := range p.Rows * p.Cols {
		for t := range value.Terms(element/p.Cols, element%p.Cols) {
			a.scratch = a.scratch[:0]
			for _, f := range z.Factors(t.Monomial) {
				a.scratch = append(a.scratch, monomial.Power{Var: z.Vars()[f.Index], Exp: int(f.Exp)})
			}
			place, ok := p.Basis.Index(a.scratch)
			if !ok {
				a.fail(k, p.Outside(value))
				return
			}
			dst[element*p.Basis.Len()+place] = t.Values[0]
		}
	}
}

// Terms checks the parameters and returns the terms that coefficients are made
// of: 1 and the parameters' values, with room for their products and functions.
func (a *Assembly) Terms() []float64 {
	a.terms[0] = 1
	for k, input := range a.inputs {
		p := &a.plan.Params[k]
		if a.fail(k, p.Check(input)); !p.Sym {
			copy(a.terms[p.First:], input)
			continue
		}
		n := p.Basis.Len()
		for j := range p.Cols {
			for i := range j + 1 {
				copy(a.terms[p.Input(i, j):], input[(i*p.Cols+j)*n:][:n])
			}
		}
	}
	return a.terms
}

// Derive calls Terms and computes the rest of them from the tables, for models
// that have too many to write out.
func (a *Assembly) Derive() { a.plan.Derive(a.Terms()) }

// Combine computes each distinct coefficient from the terms, chooses the scale,
// and writes the right-hand side and the objective.
func (a *Assembly) Combine() {
	if a.err != nil {
		return
	}
	notFinite := func(x float64) bool { return x-x != 0 }
	if t := slices.IndexFunc(a.terms, notFinite); t >= 0 {
		what := "a product"
		if name := a.plan.Terms[t].Name; name != "" {
			what = strings.Replace(name, "inv(", "1/(", 1)
		}
		a.err = &ParamError{a.plan.Behind(int32(t)), fmt.Sprintf("makes %s %v; give a value for which it is finite", what, a.terms[t])}
		return
	}
	a.plan.Combine(a.values, a.terms)
	if k := slices.IndexFunc(a.values.Data[:a.values.Base], notFinite); k >= 0 {
		terms, _ := a.plan.Form(^(int32(k) - a.values.Base))
		a.err = &ParamError{a.plan.Behind(terms...), "makes a coefficient overflow; give a smaller value"}
		return
	}
	a.setVectors(a.scaler.Choose(a.values))
}

// Table returns the rows of constraint k.
func (a *Assembly) Table(k int) *dpvar.Table { return &a.tables[k] }

// setVectors writes all but the matrix, whose scale may have changed.
func (a *Assembly) setVectors(changed bool) {
	p, s, sdp := a.plan, a.scaler, &a.problem
	a.matrix.Stale = a.matrix.Stale || changed
	for _, r := range s.Known {
		sdp.B[r] = a.values.At(p.B[r]) * kernel.Pow2(int(s.RowExp[r]))
	}
	for k, column := range p.CIndex {
		sdp.C[column] = a.values.At(p.C[k]) * kernel.Pow2(int(s.ColExp[column]))
	}
	sdp.Offset = a.values.At(p.Offset)
	for k, bound := range s.Bounds {
		a.shifts[k] = a.values.At(p.B[bound.Row]) / bound.A
		sdp.Offset += a.values.At(bound.Cost) * a.shifts[k]
	}
}

func (a *Assembly) gatherAll() {
	for k := range a.tables {
		dpvar.Gather(&a.tables[k])
	}
}

// rescale rewrites the SDP if the scale has changed, and reports whether it has.
func (a *Assembly) rescale(changed bool) bool {
	if changed {
		a.setVectors(true)
		a.gatherAll()
		a.matrix.Stale = false
	}
	return changed
}

// noise bounds the rounding error in the scaled right-hand side of row r.
func (a *Assembly) noise(r int) float64 {
	const roundings = 4 * 0x1p-53
	return math.Ldexp(roundings*a.plan.Magnitude(a.plan.B[r], a.terms), int(a.scaler.RowExp[r]))
}
