package csdp

import (
	"reflect"
	"testing"

	"github.com/sosgen/sosgen/internal/solver/external"
)

const solution = "1.5e+00 -2 \n1 1 1 2 3 \n1 2 2 2 4 \n2 1 2 2 5 \n2 2 1 1 6 \n"

func newJob() *external.Job {
	return &external.Job{Sizes: []int{2, -2}, Y: []float64{0, 0}, X: [][]float64{{0, 0, 0}, {0, 0}}, Z: [][]float64{{0, 0, 0}, {0, 0}}}
}

func TestReadSolution(t *testing.T) {
	got, want := newJob(), newJob()
	want.Y, want.Z, want.X = []float64{1.5, -2}, [][]float64{{0, 3, 0}, {0, 4}}, [][]float64{{0, 0, 5}, {6, 0}}
	if !readSolution(got, solution) || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	for _, line := range []string{"3 1 1 1 1", "1 3 1 1 1", "1 1 1 3 1", "1 2 1 2 1", "1 1 x 1 1", "1 1 1 1 x", "1 1 1"} {
		if readSolution(newJob(), solution+line) {
			t.Errorf("%q passed", line)
		}
	}
}

func FuzzReadSolution(f *testing.F) {
	f.Add(solution)
	f.Fuzz(func(_ *testing.T, text string) { readSolution(newJob(), text) })
}
