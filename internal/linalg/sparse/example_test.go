package sparse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/sparse"
)

// Two cliques share row 1, and a free variable touches rows 0 and 2:
//
//	[ 2 1 0 1 ]
//	[ 1 4 1 0 ]
//	[ 0 1 2 3 ]
//	[ 1 0 3 0 ]
func Example() {
	a, err := sparse.Analyze(context.Background(), sparse.Pattern{
		Positive: 3,
		Negative: 1,
		Cliques:  [][]int32{{0, 1}, {1, 2}},
		Entries:  []sparse.Entry{{Row: 0, Col: 3}, {Row: 2, Col: 3}},
	})
	if err != nil {
		log.Fatal(err)
	}
	f := sparse.NewFactor(a, dense.NewContext(1))

	f.Zero()
	block := dense.Of(2, 2, []float64{2, 0, 1, 2})
	f.AddClique(0, block)
	f.AddClique(1, block)
	f.AddEntry(0, 1)
	f.AddEntry(1, 3)
	replaced := f.Factorize(nil, 1e128)

	x := []float64{8, 12, 20, 10}
	f.Solve(x)
	fmt.Printf("%d replaced, x = %.3f\n", replaced, x)
	// Output: 0 replaced, x = [1.000 2.000 3.000 4.000]
}
