package solverio_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// The file asks for the least x₁ + 2x₂ with [x₁ 1; 1 x₂] positive semidefinite.
func Example() {
	file, err := solverio.ReadFile("testdata/small.dat-s")
	if err != nil {
		log.Fatal(err)
	}
	var solver ipm.Solver
	sol, err := solver.Solve(context.Background(), file.Problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.5f at %.2f\n", file.Status(sol), file.Objective(sol), file.Variables(sol))
	// Output: solved: 2.82843 at [1.41 0.71]
}
