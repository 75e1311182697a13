package cli

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/platform/interrupt"
	"github.com/sosgen/sosgen/solverio"
)

// once solves, proves or exports one parameter set.
func (c *command) once(ctx context.Context, t task) (int, error) {
	if c.exportPath != "" {
		return c.export(ctx, t)
	}
	solver, err := c.solver.New()
	if err != nil {
		return exitUsage, err
	}
	a := c.solve(ctx, c.prog, solver, t)
	if a.fatal != nil {
		return a.exitCode(), a.fatal
	}
	if a.invalid != nil {
		return exitUsage, c.locate(t, a.invalid)
	}
	f := c.format(slices.Sorted(maps.Keys(t.values)), c.report)
	if code, err := c.print(f.header + f.render(&a)); err != nil {
		return code, err
	}
	if c.certificate == "" {
		return a.exitCode(), nil
	}
	if !a.solved() {
		return exitFailed, fmt.Errorf("%s was not written: only a solved program has a certificate", c.certificate)
	}
	return c.prove(ctx, t, solver)
}

// locate adds the place of a task to an error about it.
func (c *command) locate(t task, err error) error {
	if t.row == 0 {
		return err
	}
	return fmt.Errorf("%s:%d: %w", c.inputName(), t.from.Line, err)
}

func (c *command) prove(ctx context.Context, t task, solver solverio.Solver) (int, error) {
	proof, err := c.prog.prove(ctx, t.values, c.solveOptions(solver))
	if ctx.Err() != nil {
		err = errInterrupted
	}
	if err != nil {
		return exitFailed, fmt.Errorf("%s was not written: %w", c.certificate, err)
	}
	if err := proof.WriteFile(c.certificate); err != nil {
		return exitUsage, err
	}
	c.warn("proved, in exact arithmetic.\n%s\nCheck it with: go tool sosgen verify %s", strings.TrimSpace(proof.Statement), c.certificate)
	return exitOK, nil
}

// balanced moves a power of two from the costs of p to its right sides, so that they are of one
// size. That scales the solution, and keeps the optimal value. A model's SDP has the whole size of
// its objective in the costs, and SDPA diverges if the dual solution dwarfs its fixed start.
func balanced(p *solverio.Problem) *solverio.Problem {
	costs, sides := floats.Norm(p.C, math.Inf(1)), floats.Norm(p.B, math.Inf(1))
	if costs <= sides || sides == 0 {
		return p
	}
	q, factor := *p, math.Ldexp(1, (math.Ilogb(costs)-math.Ilogb(sides))/2)
	q.C, q.B = floats.ScaleTo(make([]float64, len(p.C)), 1/factor, p.C), floats.ScaleTo(make([]float64, len(p.B)), factor, p.B)
	return &q
}

// export writes the SDP, and says how its optimal value gives the model's.
func (c *command) export(ctx context.Context, t task) (int, error) {
	problem, err := interrupt.Wait(ctx, func() (*solverio.Problem, error) { return c.prog.assemble(t.values) })
	if ctx.Err() != nil {
		return exitFailed, errInterrupted
	} else if err != nil {
		return exitUsage, c.locate(t, err)
	}
	if err := solverio.WriteFileContext(ctx, c.exportPath, balanced(problem)); err != nil && ctx.Err() != nil {
		return exitFailed, errInterrupted
	} else if err != nil {
		return exitUsage, err
	}
	dual := strings.HasSuffix(strings.TrimSuffix(strings.ToLower(c.exportPath), ".gz"), ".dat-s")
	factor := 1.0
	if dual != (c.info.Sense == "max") {
		factor = -1
	}
	if c.json {
		return c.print(jsonLine(object{{"export", c.exportPath}, {"dual", dual}, {"factor", factor}}))
	}
	text := fmt.Sprintf("Wrote %s: %d equalities, %d nonzeros.\n", c.exportPath, len(problem.B), len(problem.At.Values))
	switch {
	case c.info.Sense == "":
		text += "The model has no objective.\n"
	case factor == 1:
		text += "The model's objective is the file's optimal value.\n"
	default:
		text += "The model's objective is minus the file's optimal value.\n"
	}
	if dual {
		text += "An SDPA file states the dual, so it is unbounded if the model is infeasible (CSDP: primal infeasible).\n"
	}
	return c.print(text)
}
