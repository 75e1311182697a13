// Package external solves a problem with a program that reads SDPA files.
//
// Such programs have no free variables or second-order cones, fail on dependent rows, and misreport
// their outcome at times. So the problem is equilibrated and reduced before it
// is written, and the status comes from the returned point alone, measured on
// the problem as given.
package external

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/solverio"
)

// Settings has the fields of csdp.Solver and sdpa.Solver, which describe them.
type Settings struct {
	Path          string
	Tolerance     float64
	MaxIterations int
	TimeLimit     time.Duration
	Threads       int
	MemoryLimit   int64
	Log           io.Writer
}

// Program describes an external solver.
type Program struct {
	// Name is the command, and Package the Debian package that holds it.
	Name, Package string
	// SparseSchur reports that the program can do without a dense matrix over
	// all the equalities.
	SparseSchur bool
	// Unit is the size that B and C have in the program's input: a power of two.
	Unit float64
	// Attempts counts the sets of parameters that Run knows.
	Attempts int
	// Run runs the program once and fills in the results of the job. An error
	// means that it could not be run, not that it failed.
	Run func(ctx context.Context, job *Job) error
}

// Solve has the contract of solverio.Solver.
func (prog *Program) Solve(ctx context.Context, p *solverio.Problem, set Settings) (*solverio.Solution, error) {
	if err := cmp.Or(ctx.Err(), p.Validate()); err != nil {
		return nil, err
	}
	p, restore := p.Semidefinite()
	sol, err := prog.solve(ctx, p, set)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("%s: %w", prog.Name, err)
	}
	return restore(sol), nil
}

func (prog *Program) solve(ctx context.Context, p *solverio.Problem, set Settings) (*solverio.Solution, error) {
	limits, err := conic.NewSettings(ctx, solverio.Effort{Tolerance: set.Tolerance, MaxIterations: set.MaxIterations, TimeLimit: set.TimeLimit}, set.Threads, set.MemoryLimit)
	if err != nil {
		return nil, err
	}
	set.Tolerance, set.MaxIterations, set.TimeLimit, set.Threads = limits.Tolerance, limits.MaxIterations, limits.TimeLimit, limits.Threads
	if set.Path, err = prog.find(set.Path); err != nil {
		return nil, err
	}
	if need := prog.memory(p); need > float64(limits.MemoryLimit) {
		return nil, limits.Refuse(p, need)
	}
	dir, err := os.MkdirTemp("", "sosgen-"+prog.Name+"-")
	if err != nil {
		return nil, fmt.Errorf("%w; set TMPDIR to a folder that can be written", err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if set.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, set.TimeLimit)
		defer cancel()
	}
	r := &runner{prog: prog, set: set, dir: dir}
	sol, err := r.solve(ctx, p)
	if err != nil {
		return nil, err
	}
	sol.Iterations = r.iterations
	return sol, nil
}

// memory estimates the bytes that the program needs for p.
func (prog *Program) memory(p *solverio.Problem) float64 {
	// Each program keeps a dozen or more matrices of the shape of X.
	const copies = 16
	elements := float64(2*p.Cone.Free + p.Cone.Nonneg)
	for _, order := range p.Cone.PSD {
		elements += float64(order) * float64(order)
	}
	rows := len(p.B)
	if prog.SparseSchur {
		rows = largestClique(p)
	}
	return 8*(copies*elements+float64(rows)*float64(rows)) + 64*float64(len(p.At.Values))
}

// largestClique returns the most equalities that share one matrix.
func largestClique(p *solverio.Problem) int {
	positions := layout.Cone(p.Cone).Positions()
	scalars := len(p.C) - len(positions)
	counts := make([]int, len(p.Cone.PSD))
	largest := 0
	for j := range p.B {
		rows, _ := p.At.Column(j)
		last := int32(-1)
		for _, i := range rows {
			if int(i) >= scalars && positions[int(i)-scalars].Block != last {
				last = positions[int(i)-scalars].Block
				counts[last]++
				largest = max(largest, counts[last])
			}
		}
	}
	return largest
}
