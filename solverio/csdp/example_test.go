package csdp_test

import (
	"context"
	"fmt"

	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/csdp"
)

// This prints "solved 2.82843" if csdp is installed, and how to install it if not.
func Example() {
	file, err := solverio.ReadFile("../testdata/small.dat-s")
	if err != nil {
		fmt.Println(err)
		return
	}
	solver := &csdp.Solver{Threads: 1}
	sol, err := solver.Solve(context.Background(), file.Problem)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v %.5f\n", file.Status(sol), file.Objective(sol))
}
