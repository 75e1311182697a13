// Package assemble turns the values of a plan's terms into the scaled SDP that a
// solver gets. After its first use, an Assembly allocates nothing.
package assemble

import (
	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/assemble/scale"
	"github.com/sosgen/sosgen/internal/linalg/kernel"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Tables is what all assemblies of one plan share. It is immutable.
type Tables struct {
	Plan     *plan.Plan
	Analysis *scale.Analysis
	// runs covers, for each product of each constraint, the entries that depend on parameters.
	runs [][][]kernel.Run
}

// Prepare returns the Tables of p.
func Prepare(p *plan.Plan) *Tables {
	t := &Tables{Plan: p, Analysis: scale.Analyse(p), runs: make([][][]kernel.Run, len(p.Constraints))}
	products, place := p.Products()
	for k := range t.runs {
		runs := make([][]kernel.Run, len(products[k]))
		first, end := p.Rows(k)
		for entry, stop := p.Ptr[first], p.Ptr[end]; entry < stop && p.Forms() > 0; entry++ {
			if p.Slots[entry] < 0 {
				product := place[p.Index[entry]]
				runs[product] = kernel.Extend(runs[product], entry)
			}
		}
		t.runs[k] = runs
	}
	return t
}

// Assembly is the SDP of a plan at some parameters. It serves one goroutine.
//
// The caller sets Terms and Values, calls Scale, and fills each of Rows.
type Assembly struct {
	*Tables
	Terms  []float64
	Values plan.Values
	Scaler *scale.Scaler
	// Rows holds the rows of each constraint.
	Rows []kernel.Table
	// Problem is scaled. The right-hand side of each of the scaler's Bounds is taken
	// out of its row and its column, and put in the offset.
	Problem solverio.Problem

	matrix kernel.Matrix
	// shifts holds what is taken out of the column of each of the Bounds.
	shifts []float64
}

// New returns an Assembly that holds no values yet.
func New(t *Tables) *Assembly {
	p := t.Plan
	a := &Assembly{
		Tables: t, Terms: make([]float64, len(p.Terms)), Values: p.NewValues(),
		Scaler: scale.New(t.Analysis), shifts: make([]float64, len(t.Analysis.Bounds)),
	}
	a.matrix = kernel.Matrix{
		Values: make([]float64, len(p.Index)), Ptr: p.Ptr, Index: p.Index, Slots: p.Slots,
		Forms: a.Values.Data, Base: a.Values.Base, RowExp: a.Scaler.RowExp, ColExp: a.Scaler.ColExp,
	}
	for k := range p.Constraints {
		first, _ := p.Rows(k)
		a.Rows = append(a.Rows, kernel.NewTable(&a.matrix, first, t.runs[k]))
	}
	columns := len(a.Scaler.ColExp)
	a.Problem = solverio.Problem{
		At: csc.Matrix{Rows: columns, Cols: len(p.B), ColPtr: p.Ptr, RowIdx: p.Index, Values: a.matrix.Values},
		B:  make([]float64, len(p.B)), C: make([]float64, columns), Cone: p.Cone,
	}
	return a
}

// Scale chooses the scale for Values, and writes the right-hand side and the objective.
func (a *Assembly) Scale() { a.setVectors(a.Scaler.Choose(a.Values)) }

// Gather brings all of Rows up to date.
func (a *Assembly) Gather() {
	for k := range a.Rows {
		dpvar.Gather((*dpvar.Table)(&a.Rows[k]))
	}
}

// Rescale rewrites the SDP if the scale has changed, and reports whether it has.
func (a *Assembly) Rescale(changed bool) bool {
	if changed {
		a.setVectors(true)
	}
	return changed
}

// setVectors writes all but the matrix, and that too if its scale has changed.
func (a *Assembly) setVectors(changed bool) {
	p, s, sdp := a.Plan, a.Scaler, &a.Problem
	if changed {
		a.matrix.Rescale()
	} else {
		a.matrix.Refresh(a.Rows)
	}
	for _, r := range s.Known {
		sdp.B[r] = a.Values.At(p.B[r]) * kernel.Pow2(int(s.RowExp[r]))
	}
	for k, column := range p.CIndex {
		sdp.C[column] = a.Values.At(p.C[k]) * kernel.Pow2(int(s.ColExp[column]))
	}
	sdp.Offset = a.Values.At(p.Offset)
	for k, bound := range s.Bounds {
		a.shifts[k] = a.Values.At(p.B[bound.Row]) / bound.A
		sdp.Offset += a.Values.At(bound.Cost) * a.shifts[k]
	}
}

// Unscale turns a point of Problem into one of the plan's SDP, in place.
func (a *Assembly) Unscale(x []float64) []float64 {
	for column, exp := range a.Scaler.ColExp {
		x[column] *= kernel.Pow2(int(exp))
	}
	for k, bound := range a.Scaler.Bounds {
		x[bound.Column] += a.shifts[k]
	}
	return x
}

// UnscaleDual does the same for multipliers of the rows.
func (a *Assembly) UnscaleDual(y []float64) []float64 {
	for r, exp := range a.Scaler.RowExp {
		y[r] *= kernel.Pow2(int(exp))
	}
	return y
}
