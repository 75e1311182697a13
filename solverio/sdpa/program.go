package sdpa

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/solver/external"
)

var program = external.Program{Name: "sdpa", Package: "sdpa", SparseSchur: true, Unit: unit, Attempts: len(attempts), Run: run}

// SDPA stops once the gap is about 1e-6, whatever it is asked for, so the data
// are made large enough for that to be a small share of the objective.
const unit = 256

var attempts = []struct {
	// aim is the accuracy asked for, as a share of the tolerance.
	aim float64
	// start is the size of the first iterate, which should exceed the solution.
	start float64
	// centring weighs the central path while infeasible, and step is the share
	// of the way to the boundary that a step goes.
	centring, step float64
}{{1e-2, 1e2, 0.2, 0.9}, {1e-1, 1e4, 0.3, 0.8}, {1e-2, 1, 0.3, 0.7}}

// The bounds on the objective are out of reach, since crossing one proves nothing.
const parameters = `%[1]d maxIteration
%[2]e epsilonStar
%[3]e lambdaStar
2.0 omegaStar
-1.0e30 lowerBound
1.0e30 upperBound
0.1 betaStar
%[4]e betaBar
%[5]e gammaStar
%[6]e epsilonDash
%%+.16e xPrint
%%+.16e XPrint
%%+.16e YPrint
%%+.16e infPrint
`

func run(ctx context.Context, job *external.Job) error {
	a := attempts[job.Attempt]
	aim := a.aim * job.Tolerance
	text := fmt.Appendf(nil, parameters, job.MaxIterations, aim, a.start*unit, a.centring, a.step, aim*unit)
	if err := os.WriteFile(job.File("param.sdpa"), text, 0o600); err != nil {
		return err
	}
	// The exit status says nothing: it is 0 after fatal errors too.
	_, _, err := job.Exec(ctx, "-ds", external.Input, "-o", external.Output, "-p", "param.sdpa", "-numThreads", strconv.Itoa(job.Threads))
	if err != nil {
		return err
	}
	if result, err := os.ReadFile(job.File(external.Output)); err == nil {
		job.Found = readResult(job, string(result))
	}
	return nil
}

// readResult reads SDPA's report, and returns whether it holds a whole point.
func readResult(job *external.Job, text string) bool {
	r := &reader{text: text}
	r.seek("phase.value")
	phase := r.word()
	r.seek("Iteration")
	job.Iterations = int(min(max(r.number(), 0), float64(job.MaxIterations)))
	r.seek("xVec")
	for k := range job.Y {
		job.Y[k] = r.number()
	}
	r.seek("xMat")
	r.blocks(job.Z, job.Sizes)
	r.seek("yMat")
	r.blocks(job.X, job.Sizes)
	if phase != "" {
		job.Verdict = phase
	}
	return !r.failed
}

// reader takes words from a text. After a failure there are no more.
type reader struct {
	text   string
	failed bool
}

func (r *reader) seek(label string) { _, r.text, _ = strings.Cut(r.text, label) }

func (r *reader) word() string {
	const separators = " \t\r\n{},="
	r.text = strings.TrimLeft(r.text, separators)
	end := max(strings.IndexAny(r.text, separators), 0)
	word := r.text[:end]
	r.text = r.text[end:]
	return word
}

func (r *reader) number() float64 {
	v, err := strconv.ParseFloat(r.word(), 64)
	if err != nil {
		r.text, r.failed = "", true
		return 0
	}
	return v
}

// blocks reads whole matrices by rows, and diagonal ones as their diagonals.
func (r *reader) blocks(dst [][]float64, sizes []int) {
	for b, size := range sizes {
		for i := range -size {
			dst[b][i] = r.number()
		}
		for i := range size {
			for j := range size {
				if v := r.number(); i <= j {
					dst[b][j*(j+1)/2+i] = v
				}
			}
		}
	}
}
