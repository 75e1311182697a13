package external

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/conic/standard"
	"github.com/sosgen/sosgen/solverio"
)

// The files of a job, in its folder.
const (
	Input  = "problem.dat-s"
	Output = "solution.txt"
)

// runner runs a program in one folder.
type runner struct {
	prog       *Program
	set        Settings
	dir        string
	iterations int
}

// Job is one run of a program on the file Input.
type Job struct {
	Settings
	// Attempt counts from 0, and chooses the parameters.
	Attempt int
	// Sizes lists the file's blocks. A diagonal one is negative.
	Sizes []int

	// Found reports that the program gave a point. Y holds the file's variables,
	// Z their matrix ΣYᵢFᵢ − F₀, and X the matrix that is dual to it. A block is
	// its diagonal, or its upper triangle by columns.
	Found bool
	Y     []float64
	X, Z  [][]float64
	// Iterations and Verdict are what the program reports.
	Iterations int
	Verdict    string

	dir     string
	unit    float64
	problem *solverio.Problem
	form    *standard.Form
}

func (prog *Program) find(path string) (string, error) {
	if path == "" {
		path = prog.Name
	}
	found, err := exec.LookPath(path)
	if err != nil {
		return "", fmt.Errorf("%w; install it and put it on PATH (on Debian or Ubuntu: sudo apt-get install %s), or use the embedded solver, ipm", err, prog.Package)
	}
	return filepath.Abs(found)
}

// run runs the program on p. Once ctx has ended, it finds no point.
func (r *runner) run(ctx context.Context, p *solverio.Problem, attempt int, tolerance float64) (*Job, error) {
	job := &Job{Settings: r.set, Attempt: attempt, dir: r.dir, problem: p, unit: r.prog.Unit}
	if job.Tolerance = tolerance; ctx.Err() != nil {
		return job, nil
	}
	b, c := floats.ScaleTo(make([]float64, len(p.B)), job.unit, p.B), floats.ScaleTo(make([]float64, len(p.C)), job.unit, p.C)
	job.form = standard.New(&p.At, b, c, 0, layout.Cone(p.Cone))
	job.Sizes, job.Y = job.form.Sizes(), make([]float64, job.form.Equalities())
	for _, size := range job.Sizes {
		n := -size
		if size > 0 {
			n = size * (size + 1) / 2
		}
		job.X, job.Z = append(job.X, make([]float64, n)), append(job.Z, make([]float64, n))
	}
	if err := job.writeInput(); err != nil {
		return nil, err
	}
	if err := r.prog.Run(ctx, job); err != nil && ctx.Err() == nil {
		return nil, err
	}
	job.Found = job.Found && ctx.Err() == nil
	r.iterations += job.Iterations
	return job, nil
}

func (j *Job) writeInput() error {
	if err := os.RemoveAll(j.File(Output)); err != nil {
		return err
	}
	out, err := os.Create(j.File(Input))
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(out, 1<<16)
	j.form.WriteSDPA(w)
	return errors.Join(w.Flush(), out.Close())
}

// File returns the path of a file in the job's folder.
func (j *Job) File(name string) string { return filepath.Join(j.dir, name) }

// Exec runs the program in the job's folder, and returns what it printed. It
// sets Verdict to the exit status and the last line, for want of a better one.
func (j *Job) Exec(ctx context.Context, args ...string) (printed string, exit int, err error) {
	cmd := exec.CommandContext(ctx, j.Path, args...)
	cmd.Dir = j.dir
	threads := strconv.Itoa(j.Threads)
	cmd.Env = append(cmd.Environ(), "OPENBLAS_NUM_THREADS="+threads, "OMP_NUM_THREADS="+threads)
	// A wrapper script's child may outlive it and hold the pipe open.
	cmd.WaitDelay = 200 * time.Millisecond
	var out bytes.Buffer
	cmd.Stdout = &out
	if j.Log != nil {
		cmd.Stdout = io.MultiWriter(&out, j.Log)
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Run(); cmd.ProcessState == nil {
		return "", 0, err
	}
	text := strings.TrimSpace(out.String())
	j.Verdict = fmt.Sprintf("%v, after %.120q", cmd.ProcessState, text[strings.LastIndexByte(text, '\n')+1:])
	return text, cmd.ProcessState.ExitCode(), nil
}

// point returns the program's point in the layout of the job's problem.
func (j *Job) point() *solverio.Solution {
	at, cone := conic.NewSolution(j.problem), j.problem.Cone
	for k, row := range j.form.Rows {
		at.Y[row] = j.Y[k]
	}
	for k, b := range slices.Collect(layout.Cone(cone).Blocks()) {
		copy(b.Of(at.X), j.X[k])
		copy(b.Of(at.Z), j.Z[k])
	}
	if last := len(cone.PSD); last < len(j.Sizes) {
		j.form.Scalars(at.X, j.X[last])
		copy(at.Z[cone.Free:], j.Z[last][:cone.Nonneg])
	}
	floats.Scale(1/j.unit, at.X)
	floats.Scale(-1/j.unit, at.Y)
	floats.Scale(1/j.unit, at.Z)
	return at
}
