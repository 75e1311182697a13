package csc

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// random returns a matrix with some stored zeros, and its dense equal. The values
// are whole, so sums are exact.
func random(r *rand.Rand) (*Matrix, *mat.Dense) {
	m := &Matrix{Rows: 1 + r.IntN(8), Cols: 1 + r.IntN(8), ColPtr: []int32{0}}
	dense, density := mat.NewDense(m.Rows, m.Cols, nil), r.Float64()
	for j := range m.Cols {
		for i := range m.Rows {
			if r.Float64() < density {
				dense.Set(i, j, float64(r.IntN(9)-4))
				m.RowIdx, m.Values = append(m.RowIdx, int32(i)), append(m.Values, dense.At(i, j))
			}
		}
		m.ColPtr = append(m.ColPtr, int32(len(m.Values)))
	}
	return m, dense
}

func TestAgainstDense(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		m, dense := random(r)
		transposed, visited := m.Transpose(), mat.NewDense(m.Rows, m.Cols, nil)
		m.DoNonZero(func(i, j int, v float64) { visited.Set(i, j, visited.At(i, j)+v) })
		if m.Validate() != nil || transposed.Validate() != nil || len(transposed.Values) != len(m.Values) ||
			!mat.Equal(m, dense) || !mat.Equal(visited, dense) || !mat.Equal(m.T(), dense.T()) || !mat.Equal(transposed, dense.T()) {
			t.Fatalf("%+v, with the transpose %+v, differs from\n%v", m, transposed, mat.Formatted(dense))
		}
		for _, c := range []struct {
			mul func(dst, x []float64)
			a   mat.Matrix
		}{{m.MulVec, dense}, {m.MulTransVec, dense.T()}} {
			rows, cols := c.a.Dims()
			x, got, want := mat.NewVecDense(cols, nil), mat.NewVecDense(rows, nil), mat.NewVecDense(rows, nil)
			for j := range cols {
				x.SetVec(j, float64(r.IntN(9)-4))
			}
			got.SetVec(0, math.NaN())
			c.mul(got.RawVector().Data, x.RawVector().Data)
			if want.MulVec(c.a, x); !mat.Equal(got, want) {
				t.Fatalf("a product with %+v is %v, want %v", m, got, want)
			}
		}
	}
}

func TestValidate(t *testing.T) {
	if err := new(Matrix).Validate(); err != nil {
		t.Errorf("the zero value: %v", err)
	}
	for want, spoil := range map[string]func(*Matrix){
		"size is -1":        func(m *Matrix) { m.Rows = -1 },
		"2 row indices":     func(m *Matrix) { m.RowIdx = m.RowIdx[:2] },
		"has length 3":      func(m *Matrix) { m.Cols = 3 },
		"from 1 to 3":       func(m *Matrix) { m.ColPtr[0] = 1 },
		"must not decrease": func(m *Matrix) { m.ColPtr[1] = 9 },
		"in row 2":          func(m *Matrix) { m.RowIdx[2] = 2 },
		"row 0 after row 0": func(m *Matrix) { m.RowIdx[1] = 0 },
		"is NaN":            func(m *Matrix) { m.Values[1] = math.NaN() },
	} {
		m := &Matrix{Rows: 2, Cols: 2, ColPtr: []int32{0, 2, 3}, RowIdx: []int32{0, 1, 1}, Values: []float64{1, 2, 3}}
		spoil(m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
