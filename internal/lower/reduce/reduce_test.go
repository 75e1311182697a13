package reduce

import (
	"math"
	"reflect"
	"testing"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/solverio"
)

var nan = math.NaN()

// input builds a program from dense rows, each ending in its B.
func input(cone solverio.Cone, c []float64, rows ...[]float64) Input {
	n := cone.Len()
	in := Input{At: &csc.Matrix{Rows: n, Cols: len(rows), ColPtr: []int32{0}}, C: make([]float64, n), Cone: cone}
	copy(in.C, c)
	for _, row := range rows {
		for v, a := range row[:n] {
			if a != 0 {
				in.At.RowIdx, in.At.Values = append(in.At.RowIdx, int32(v)), append(in.At.Values, a)
			}
		}
		in.At.ColPtr, in.B = append(in.At.ColPtr, int32(len(in.At.Values))), append(in.B, row[n])
	}
	return in
}

func TestRules(t *testing.T) {
	type row = []float64
	type list = []int32
	free2, psd2 := solverio.Cone{Free: 2}, solverio.Cone{PSD: []int{2}}
	mixed := solverio.Cone{Free: 1, Nonneg: 2}
	formed := input(free2, nil, row{nan, 1, nan}, row{nan, 1, nan}, row{nan, 1, nan}, row{nan, 1, nan}, row{nan, 2, nan})
	formed.Forms, formed.BForms = list{7, 0, 7, 0, 8, 0, 7, 0, 7, 0}, list{1, 1, 1, 2, 1}
	for _, c := range []struct {
		name string
		in   Input
		want Result
	}{
		{"nothing", input(solverio.Cone{}, nil), Result{}},
		{"zero diagonal", input(psd2, nil, row{1, 0, 0, 1}, row{0, 2, 0, 0}, row{0, 0, 1, 0}),
			Result{Rows: list{0}, Parts: []Part{{0, list{0}}}}},
		{"unreachable term", input(psd2, nil, row{1, 0, 0, 1}, row{0, 2, 0, 1}, row{0, 0, 1, 0}),
			Result{Rows: list{0, 1}, Parts: []Part{{0, list{0}}}}},
		{"symmetry", input(psd2, nil, row{1, 0, 0, 1}, row{0, 2, 0, 0}, row{0, 0, 1, nan}),
			Result{Rows: list{0, 2}, Parts: []Part{{0, list{0}}, {0, list{1}}}, Zero: []bool{false, true, false}}},
		{"cost breaks symmetry", input(psd2, row{0, nan}, row{1, 0, 1, 1}),
			Result{Rows: list{0}, Parts: []Part{{0, list{0, 1}}}}},
		{"unknown coefficient", input(mixed, nil, row{0, 1, nan, 0}, row{nan, 0, 0, 0}, row{1, 0, 0, 1}),
			Result{Rows: list{0, 1, 2}, Free: list{0}, Nonneg: list{0, 1}}},
		{"implied signs clash", input(mixed, row{1}, row{1, -1, 0, 0}, row{1, 0, 1, 0}), Result{}},
		{"implied signs agree", input(mixed, nil, row{1, -1, 0, 0}, row{-1, 0, 1, 0}),
			Result{Rows: list{0, 1}, Free: list{0}, Nonneg: list{0, 1}}},
		{"lone free variable", input(free2, row{1, 1}, row{3, 0, 0}), Result{Free: list{1}}},
		{"unused", input(free2, row{0, 1}, row{0, 0, 0}, row{0, 0, nan}), Result{Rows: list{1}, Free: list{1}}},
		{"multiples", input(free2, nil, row{1, 3, 2}, row{-3, -9, -6}, row{1, 3, 5}, row{0.1, 0.1 * 3, 0.2}, row{1, 3, 2}),
			Result{Rows: list{0, 2, 3}, Free: list{0, 1}}},
		{"no forms", input(free2, nil, row{nan, 1, 1}, row{nan, 1, 1}), Result{Rows: list{0, 1}, Free: list{0, 1}}},
		{"forms", formed, Result{Rows: list{0, 2, 3, 4}, Free: list{0, 1}}},
	} {
		if c.want.Zero == nil {
			c.want.Zero = make([]bool, len(c.in.B))
		}
		if got := Reduce(c.in); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s:\n got %+v\nwant %+v", c.name, got, c.want)
		}
	}
}
