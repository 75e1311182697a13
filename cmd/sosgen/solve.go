package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sosgen/sosgen/internal/command/solvers"
	"github.com/sosgen/sosgen/solverio"
)

// solveOptions are the arguments of sosgen solve.
type solveOptions struct {
	path, export  string
	json, verbose bool
	fileSize      solvers.Bytes
	solver        solvers.Settings
}

func (o *solveOptions) parse(args []string, stderr io.Writer) error {
	flags := flag.NewFlagSet("sosgen solve", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.BoolVar(&o.json, "json", false, "print the result as one line of JSON for each problem")
	flags.BoolVar(&o.verbose, "v", false, "print the sizes and the solver's progress on standard error")
	flags.StringVar(&o.export, "export", "", "do not solve, but convert to `file`: .dat-s, .cbf or .mat, and .gz to compress")
	flags.Var(&o.fileSize, "max-file-size", "refuse a file past this `size`, after decompression (default 1GiB)")
	o.solver.Flags(flags)
	flags.Usage = func() {
		_, _ = fmt.Fprint(stderr, "Usage: sosgen solve [flags] FILE\n\nSolves the semidefinite program in an SDPA (.dat-s, .dat), CBF (.cbf) or SeDuMi (.mat) file.\n\n")
		flags.PrintDefaults()
	}
	// Flags may follow the file.
	var paths []string
	for {
		if err := flags.Parse(args); err != nil {
			return err
		}
		if flags.NArg() == 0 {
			break
		}
		paths, args = append(paths, flags.Arg(0)), flags.Args()[1:]
	}
	if len(paths) != 1 {
		_, _ = fmt.Fprintln(stderr, "sosgen solve: name one file, as in: sosgen solve problem.dat-s")
		return errors.New("not one file")
	}
	if o.path = paths[0]; o.verbose {
		o.solver.Log = stderr
	}
	return nil
}

func runSolve(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var o solveOptions
	if err := o.parse(args, stderr); errors.Is(err, flag.ErrHelp) {
		return exitOK
	} else if err != nil {
		return exitUsage
	}
	code, err := o.run(ctx, stdout, stderr)
	if err != nil && ctx.Err() != nil {
		return interrupted(stderr, "sosgen solve")
	}
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "sosgen solve:", err)
	}
	return code
}

func (o *solveOptions) run(ctx context.Context, stdout, stderr io.Writer) (int, error) {
	solver, err := o.solver.New()
	if err != nil {
		return exitUsage, err
	}
	files, err := solverio.Limits{FileSize: int64(o.fileSize), Memory: int64(o.solver.MemoryLimit)}.ReadAll(ctx, o.path)
	if err != nil {
		return exitUsage, err
	}
	if o.export != "" && len(files) > 1 {
		return exitUsage, fmt.Errorf("%s: CHANGE makes this file %d problems, and -export writes one; cut the file at CHANGE", o.path, len(files))
	}
	worst := exitOK
	for i, file := range files {
		number := 0
		if len(files) > 1 {
			number = i + 1
		}
		code, err := o.runProblem(ctx, solver, file, number, stdout, stderr)
		if err != nil {
			return code, err
		}
		worst = max(worst, code)
	}
	return worst, nil
}

// runProblem solves or converts one problem. It has a number if its file holds several.
func (o *solveOptions) runProblem(ctx context.Context, solver solverio.Solver, file *solverio.File, number int, stdout, stderr io.Writer) (int, error) {
	for _, w := range file.Warnings {
		_, _ = fmt.Fprintln(stderr, "sosgen solve: warning:", w)
	}
	if p := file.Problem; o.verbose {
		cones := ""
		if n := len(p.Cone.SecondOrder) + len(p.Cone.Rotated); n > 0 {
			cones = fmt.Sprintf("%d second-order cones, ", n)
		}
		_, _ = fmt.Fprintf(stderr, "%d equalities, %d nonzeros; %d free, %d nonnegative, %sPSD blocks %v\n",
			len(p.B), len(p.At.Values), p.Cone.Free, p.Cone.Nonneg, cones, p.Cone.PSD)
	}
	if o.export != "" {
		if err := convertFile(ctx, file, o.export, stderr); err != nil {
			return exitUsage, err
		}
		return exitOK, nil
	}
	result, err := solveFile(ctx, solver, file)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return exitUsage, err
	}
	result.Problem, result.Solver = number, o.solver.Used(solver)
	if o.json {
		err = json.NewEncoder(stdout).Encode(result)
	} else {
		_, err = io.WriteString(stdout, result.String())
	}
	if err != nil || result.Status == solverio.Inaccurate || result.Status == solverio.Unsolved {
		return exitFailed, err
	}
	return exitOK, nil
}

// convertFile writes the problem, and says how the new file differs in meaning.
func convertFile(ctx context.Context, file *solverio.File, path string, stderr io.Writer) error {
	if err := solverio.WriteFileContext(ctx, path, file.Problem); err != nil {
		return err
	}
	toSDPA := strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".dat-s")
	if file.Dual != toSDPA {
		_, _ = fmt.Fprintf(stderr, "%s states the dual of the input, so infeasible and unbounded change places.\n", path)
	}
	if file.Negated != toSDPA {
		_, _ = fmt.Fprintf(stderr, "The optimal value of %s is minus that of the input.\n", path)
	}
	return nil
}

// fileResult is an answer in the file's own convention. A number that is absent
// or not finite is nil.
type fileResult struct {
	Problem    int                  `json:"problem,omitempty"`
	Status     solverio.Status      `json:"status"`
	Objective  *float64             `json:"objective,omitempty"`
	Reason     string               `json:"reason,omitempty"`
	Residual   *float64             `json:"residual,omitempty"`
	Gap        *float64             `json:"gap,omitempty"`
	Solver     string               `json:"solver"`
	Iterations int                  `json:"iterations"`
	Seconds    float64              `json:"seconds"`
	Warnings   []string             `json:"warnings,omitempty"`
	Values     map[string][]float64 `json:"values,omitempty"`
}

func solveFile(ctx context.Context, solver solverio.Solver, file *solverio.File) (*fileResult, error) {
	start := time.Now()
	sol, err := solver.Solve(ctx, file.Problem)
	if err != nil {
		return nil, err
	}
	r := &fileResult{Status: file.Status(sol), Reason: sol.Reason, Iterations: sol.Iterations, Warnings: file.Warnings}
	r.Objective, r.Residual = ifFinite(file.Objective(sol)), ifFinite(max(sol.PrimalResidual, sol.DualResidual))
	if r.Objective != nil {
		r.Gap = ifFinite(sol.Gap)
	}
	if x := file.Variables(sol); len(x) > 0 && r.Gap != nil {
		r.Values = map[string][]float64{"x": x}
	}
	if file.Dual && r.Status == solverio.Unbounded && slices.ContainsFunc(file.Problem.C, func(c float64) bool { return c != 0 }) {
		// The ray needs a point to start from. Unless that is 0, solve the file without its objective.
		constraints := *file.Problem
		constraints.B = make([]float64, len(constraints.B))
		if sol, err = solver.Solve(ctx, &constraints); err != nil {
			return nil, err
		}
		r.Iterations += sol.Iterations
		if file.Status(sol) == solverio.Infeasible {
			r.Status, r.Residual = solverio.Infeasible, ifFinite(sol.PrimalResidual)
		}
	}
	r.Seconds = time.Since(start).Round(time.Microsecond).Seconds()
	return r, nil
}

func ifFinite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

func (r *fileResult) String() string {
	text := fmt.Sprintf("status     %v\n", r.Status)
	if r.Problem > 0 {
		text = fmt.Sprintf("problem    %d\n", r.Problem) + text
	}
	if r.Objective != nil {
		text += fmt.Sprintf("objective  %.8g\n", *r.Objective)
	}
	if r.Reason != "" {
		text += fmt.Sprintf("reason     %s\n", r.Reason)
	}
	if r.Residual != nil && r.Gap != nil {
		text += fmt.Sprintf("errors     residual %.1e, gap %.1e\n", *r.Residual, *r.Gap)
	}
	return text + fmt.Sprintf("solver     %s, %d iterations, %.3g s\n", r.Solver, r.Iterations, r.Seconds)
}
