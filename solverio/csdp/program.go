package csdp

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/solver/external"
)

var program = external.Program{Name: "csdp", Package: "coinor-csdp", Unit: 1, Attempts: len(attempts), Run: run}

var attempts = []struct {
	// aim is the accuracy asked for, as a share of the tolerance.
	aim float64
	// perturb is 1 to let CSDP perturb the objective, which keeps an unbounded
	// set of optima in check but limits the accuracy.
	perturb int
}{{1e-3, 0}, {1e-2, 1}}

// verdicts holds the meaning of each exit status.
var verdicts = []string{
	"solved", "primal infeasible", "dual infeasible", "reduced accuracy", "the iteration limit was reached",
	"stuck at the edge of primal feasibility", "stuck at the edge of dual feasibility", "lack of progress",
	"a singular matrix", "a NaN or an infinity", "stopped by a signal",
}

// CSDP reads these in this order, whatever their names.
const parameters = `axtol=%[1]e
atytol=%[1]e
objtol=%[1]e
pinftol=1.0e10
dinftol=1.0e10
maxiter=%[2]d
minstepfrac=0.90
maxstepfrac=0.97
minstepp=1.0e-8
minstepd=1.0e-8
usexzgap=1
tweakgap=0
affine=0
printlevel=1
perturbobj=%[3]d
fastmode=0
`

func run(ctx context.Context, job *external.Job) error {
	a := attempts[job.Attempt]
	text := fmt.Appendf(nil, parameters, a.aim*job.Tolerance, job.MaxIterations, a.perturb)
	if err := os.WriteFile(job.File("param.csdp"), text, 0o600); err != nil {
		return err
	}
	printed, exit, err := job.Exec(ctx, external.Input, external.Output)
	if err != nil || exit < 0 || exit >= len(verdicts) {
		return err
	}
	if at := strings.LastIndex(printed, "Iter:"); at >= 0 {
		_, _ = fmt.Sscanf(printed[at:], "Iter: %d", &job.Iterations)
	}
	if solution, err := os.ReadFile(job.File(external.Output)); err == nil && readSolution(job, string(solution)) {
		job.Found, job.Verdict = true, verdicts[exit]
	}
	return nil
}

// readSolution reads a line with y, and then lines "matrix block i j value",
// where matrix 1 is Z and matrix 2 is X. It reports whether text is well formed.
func readSolution(job *external.Job, text string) bool {
	first, rest, _ := strings.Cut(text, "\n")
	fields := strings.Fields(first)
	if len(fields) != len(job.Y) {
		return false
	}
	for k, f := range fields {
		var err error
		if job.Y[k], err = strconv.ParseFloat(f, 64); err != nil {
			return false
		}
	}
	for line := range strings.Lines(rest) {
		if !readEntry(job, strings.Fields(line)) {
			return false
		}
	}
	return true
}

func readEntry(job *external.Job, fields []string) bool {
	if len(fields) != 5 {
		return false
	}
	var n [4]int
	for k := range n {
		n[k], _ = strconv.Atoi(fields[k]) // A failure gives an index out of range.
		n[k]--
	}
	matrix, block, i, j := n[0], n[1], n[2], n[3]
	value, err := strconv.ParseFloat(fields[4], 64)
	if err != nil || matrix < 0 || matrix > 1 || block < 0 || block >= len(job.Sizes) || i < 0 || i > j {
		return false
	}
	entries := [][][]float64{job.Z, job.X}[matrix][block]
	switch size := job.Sizes[block]; {
	case j < size:
		entries[j*(j+1)/2+i] = value
	case j < -size && i == j:
		entries[i] = value
	default:
		return false
	}
	return true
}
