// Package reduce shrinks a semidefinite program from its pattern alone, so the
// result holds for every value of the parameters.
//
// Every dropped variable is zero. A point that is feasible for the reduced
// program is then feasible for the whole, and any feasible point of the whole
// maps to one of the reduced program with the same objective.
package reduce

import (
	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
)

// Input is a [solverio.Problem] in which NaN stands for a value that depends on
// parameters: unknown, and possibly zero.
type Input struct {
	At   *csc.Matrix
	B, C []float64
	Cone solverio.Cone
	// Forms and BForms are optional, and parallel to At.Values and B. Two NaNs
	// with the same nonzero form are the same function of the parameters.
	Forms, BForms []int32
}

// Part is a kept diagonal sub-block of a PSD block. It may have order 1.
type Part struct {
	Block int
	// Elements increase.
	Elements []int32
}

// Result says what is kept. All its lists increase.
type Result struct {
	// Rows includes those that prove infeasibility: an empty row whose B is not
	// zero, and rows that differ only in B.
	Rows []int32
	// Free and Nonneg are each counted from 0 in their kind.
	Free, Nonneg []int32
	// Parts is sorted by Block, then by first element.
	Parts []Part
	// Zero tells, by original row, whether symmetry dropped it. The dual of such
	// a row is 0; that of any other dropped row is unknown.
	Zero []bool
}

// Reduce returns the rows and variables that matter. It leaves in unchanged.
func Reduce(in Input) Result {
	// One pass reaches the fixed point: symmetry takes no entry from a row that
	// it keeps, and a duplicate implies nothing that its twin does not.
	r := newReducer(in)
	r.propagateZeros()
	c := r.closure()

	res := Result{Parts: c.parts(), Zero: make([]bool, len(in.B))}
	seen := make(duplicates)
	for row := range int32(len(in.B)) {
		switch {
		case !c.activeRow[row]:
			res.Zero[row] = !r.tally[row].empty()
		case !seen.repeats(r, row):
			res.Rows = append(res.Rows, row)
		}
	}
	for v := range int32(in.Cone.Free + in.Cone.Nonneg) {
		switch {
		case r.state[v] != active:
		case int(v) < in.Cone.Free:
			res.Free = append(res.Free, v)
		default:
			res.Nonneg = append(res.Nonneg, v-int32(in.Cone.Free))
		}
	}
	return res
}
