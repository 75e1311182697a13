package cli

import (
	"cmp"
	"context"
	"errors"
	"os/exec"

	"github.com/sosgen/sosgen/internal/command/params"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
)

// A task is one parameter set to solve.
type task struct {
	// row is the place of the set in its file, from 1, or 0 if there is no file.
	row int
	// from is the set as it was read, and values that set laid over -set.
	from   params.Row
	values model.Values
}

// An answer is what became of a task.
type answer struct {
	task
	result model.Result
	// invalid is the fault of a parameter set that could not be solved.
	invalid error
	// fatal ends the run: it is an interrupt, or would befall every other task.
	fatal error
}

// solveOptions returns those that the flags ask for, with the given solver.
func (c *command) solveOptions(solver solverio.Solver) []model.Option {
	opts := append(c.standard.Options(), model.WithSolver(solver))
	if c.warm {
		opts = append(opts, model.Warm())
	}
	return opts
}

func (c *command) solve(ctx context.Context, prog program, solver solverio.Solver, t task) answer {
	a := answer{task: t, invalid: t.from.Err}
	if a.invalid != nil {
		return a
	}
	result, err := prog.solve(ctx, t.values, c.solveOptions(solver))
	_, badParam := errors.AsType[*model.ParamError](err)
	_, tooLarge := errors.AsType[*solverio.MemoryError](err)
	switch {
	case err == nil:
		a.result = result
	case ctx.Err() != nil:
		a.fatal = errInterrupted
	case badParam:
		a.invalid = err
	case tooLarge, errors.Is(err, exec.ErrNotFound):
		a.fatal = err
	default:
		a.result = result
		a.result.Reason = cmp.Or(result.Reason, err.Error())
		if a.solved() {
			a.result.Status = solverio.Unsolved
		}
	}
	return a
}

var errInterrupted = errors.New("interrupted")

func (a *answer) solved() bool { return a.result.Status == solverio.Solved }

func (a *answer) exitCode() int {
	switch status := a.result.Status; {
	case errors.Is(a.fatal, errInterrupted):
		return exitFailed
	case a.invalid != nil, a.fatal != nil:
		return exitUsage
	case status == solverio.Inaccurate, status == solverio.Unsolved:
		return exitFailed
	}
	return exitOK
}

// cells returns the elements of a decision, row by row, each a float64 or the
// text of a polynomial. The answer must be solved.
func (a *answer) cells(f model.FieldInfo) [][]any {
	var at func(i, j int) any
	if f.Polynomial {
		p := a.result.Poly(f.Name)
		at = func(i, j int) any { return p.At(i, j).String() }
	} else {
		m := a.result.Matrix(f.Name)
		at = func(i, j int) any { return m.At(i, j) }
	}
	rows := make([][]any, f.Rows)
	for i := range rows {
		for j := range f.Cols {
			rows[i] = append(rows[i], at(i, j))
		}
	}
	return rows
}
