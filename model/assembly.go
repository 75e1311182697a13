package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/assemble"
	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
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
// the rest of them, or calls Derive; calls Combine; and fills each constraint's
// Table. The first bad parameter ends the work.
type Assembly struct {
	plan   *plan.Plan
	engine *engine.Engine
	sdp    *assemble.Assembly
	err    error
	// inputs holds each parameter as given, laid out as its default.
	inputs  [][]float64
	scratch monomial.Monomial
}

func newAssembly(e *engine.Engine) *Assembly {
	a := &Assembly{plan: e.Assembly.Plan, engine: e, sdp: e.Assembly}
	for k := range a.plan.Params {
		a.inputs = append(a.inputs, make([]float64, len(a.plan.Params[k].Default)))
	}
	return a
}

// hold sets the decisions that are parameters in this turn.
func (a *Assembly) hold(held engine.Held) {
	for k := range a.inputs {
		if p := &a.plan.Params[k]; p.Held && copy(a.inputs[k], held[p.Name]) == 0 {
			copy(a.inputs[k], p.Default)
		}
	}
}

// start returns the first values of those, once the terms have been computed.
func (a *Assembly) start() (engine.Held, error) {
	held := make(engine.Held)
	for k := range a.plan.Params {
		p := &a.plan.Params[k]
		if p.Range != nil {
			held[p.Name] = p.Range[:1]
		}
		for _, slot := range p.Start {
			held[p.Name] = append(held[p.Name], a.plan.At(slot, a.sdp.Terms))
		}
		if err := p.Check(held[p.Name]); err != nil {
			return nil, cmp.Or[error](a.err, &ParamError{p.Name, "has a start that " + err.Error()})
		}
	}
	return held, nil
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
	a.sdp.Terms[0] = 1
	for k, input := range a.inputs {
		p := &a.plan.Params[k]
		if a.fail(k, p.Check(input)); !p.Sym {
			copy(a.sdp.Terms[p.First:], input)
			continue
		}
		n := p.Basis.Len()
		for j := range p.Cols {
			for i := range j + 1 {
				copy(a.sdp.Terms[p.Input(i, j):], input[(i*p.Cols+j)*n:][:n])
			}
		}
	}
	return a.sdp.Terms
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
	if t := slices.IndexFunc(a.sdp.Terms, notFinite); t >= 0 {
		a.err = &ParamError{a.plan.Behind(int32(t)), a.explain(t)}
		return
	}
	a.plan.Combine(a.sdp.Values, a.sdp.Terms)
	if k := slices.IndexFunc(a.sdp.Values.Data[:a.sdp.Values.Base], notFinite); k >= 0 {
		terms, _ := a.plan.Form(^(int32(k) - a.sdp.Values.Base))
		a.err = &ParamError{a.plan.Behind(terms...), "makes a coefficient overflow; give a smaller value"}
		return
	}
	a.sdp.Scale()
}

// explain says that term t is not finite.
func (a *Assembly) explain(t int) string {
	term := a.plan.Terms[t]
	for next := t; term.Op >= plan.Solve && term.Name == ""; next++ {
		term = a.plan.Terms[next]
	}
	switch call := term.Name[:max(strings.LastIndex(term.Name, "["), 0)]; term.Op {
	case plan.Solve:
		return "makes the equations of " + call + " singular; give a value for which they are not"
	case plan.Riccati:
		return "leaves " + call + " with no stabilising solution; give a value at which B can stabilise A, Q sees each undamped mode, and R is positive definite"
	}
	return fmt.Sprintf("makes %s %v; give a value for which it is finite", cmp.Or(strings.Replace(term.Name, "inv(", "1/(", 1), "a product"), a.sdp.Terms[t])
}

// Table returns the rows of constraint k.
func (a *Assembly) Table(k int) *dpvar.Table { return (*dpvar.Table)(&a.sdp.Rows[k]) }
