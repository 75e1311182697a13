package sdpa

import (
	"reflect"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/solver/external"
)

const result = `phase.value  = pdOPT
   Iteration = 12
maxIteration = 100
 xMatTime        =       0.000074,  4.322430
xVec =
{+1.5e+00,-2}
xMat =
{
{ {+1,+2 },
  {+2,+3 }   }
{+4,+5}
}
yMat =
{
{ {+6,+7 },
  {+7,+8 }   }
{+9,+10}
}
`

func newJob() *external.Job {
	job := &external.Job{Sizes: []int{2, -2}, Y: make([]float64, 2)}
	job.MaxIterations = 100
	for _, n := range []int{3, 2} {
		job.X, job.Z = append(job.X, make([]float64, n)), append(job.Z, make([]float64, n))
	}
	return job
}

func TestReadResult(t *testing.T) {
	got, want := newJob(), newJob()
	want.Y, want.Z, want.X = []float64{1.5, -2}, [][]float64{{1, 2, 3}, {4, 5}}, [][]float64{{6, 7, 8}, {9, 10}}
	want.Iterations, want.Verdict = 12, "pdOPT"
	if !readResult(got, result) || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	for n := range strings.Index(result, "+10}") + 4 {
		if readResult(newJob(), result[:n]) {
			t.Errorf("the first %d bytes passed", n)
		}
	}
}

func FuzzReadResult(f *testing.F) {
	f.Add(result)
	f.Fuzz(func(_ *testing.T, text string) { readResult(newJob(), text) })
}
