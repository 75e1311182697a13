package csc_test

import (
	"fmt"

	"github.com/sosgen/sosgen/csc"
	"gonum.org/v1/gonum/mat"
)

func Example() {
	m := &csc.Matrix{
		Rows: 2, Cols: 3,
		ColPtr: []int32{0, 2, 2, 3},
		RowIdx: []int32{0, 1, 1},
		Values: []float64{1, 2, 3},
	}
	y := make([]float64, 2)
	m.MulVec(y, []float64{1, 1, 1})
	fmt.Println(mat.Formatted(m))
	fmt.Println(y, m.Validate())
	// Output:
	// ⎡1  0  0⎤
	// ⎣2  0  3⎦
	// [1 5] <nil>
}
