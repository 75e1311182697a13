package ipm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// The least eigenvalue of C = [2 1; 1 2] is the minimum of ⟨C,X⟩ over the positive
// semidefinite X with trace 1. The elements of x are X[0,0], X[0,1] and X[1,1].
func Example() {
	p := &solverio.Problem{
		Cone: solverio.Cone{PSD: []int{2}},
		C:    []float64{2, 2, 2},
		At:   csc.Matrix{Rows: 3, Cols: 1, ColPtr: []int32{0, 2}, RowIdx: []int32{0, 2}, Values: []float64{1, 1}},
		B:    []float64{1},
	}
	var solver ipm.Solver
	for _, trace := range []float64{1, -1} {
		p.B[0] = trace
		sol, err := solver.Solve(context.Background(), p)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v %.4f\n", sol.Status, sol.Primal)
	}
	// Output:
	// solved 1.0000
	// infeasible NaN
}
