// Package admm is the embedded solver for large semidefinite programs: a first-order method in
// pure Go that forms no Schur complement.
//
// Its memory grows with the nonzeros and the blocks, and a step costs one eigendecomposition of
// each block. It suits sum-of-squares programs of low degree in many variables, which have many
// rows for their order. It takes hundreds of steps where solverio/ipm takes tens, and far more on
// a problem that is ill-conditioned or has no interior. With no objective it stops at the first
// point that lies inside the cone and on the equalities.
//
// A status means what it does in solverio/ipm, with the same three errors. A certificate rules
// out every equilibrated point smaller than 10¹¹, or than 10⁸ if progress ends sooner.
// Unbounded shows only that the dual is infeasible.
package admm

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	solver "github.com/sosgen/sosgen/internal/solver/admm"
	"github.com/sosgen/sosgen/solverio"
)

// Solver is the first-order solver. The zero value works. It serves one goroutine at a time. On one
// machine its results are bit-identical for any number of threads, and do not depend on earlier solves.
type Solver struct {
	// Tolerance bounds the relative errors of a solved problem, and is below 1. Zero means 1e-7.
	Tolerance float64
	// MaxIterations limits the steps. Zero means 20,000.
	MaxIterations int
	// TimeLimit limits the time of a solve. Zero means no limit.
	TimeLimit time.Duration
	// Threads limits the threads. Zero means runtime.GOMAXPROCS.
	Threads int
	// MemoryLimit is the most workspace, in bytes, that a problem may need; a larger one is
	// refused with a [*solverio.MemoryError]. Zero means 8 GiB,
	// or less if the machine, the cgroup or ulimit leaves the process less.
	MemoryLimit int64
	// Log, if not nil, receives a line for every tenth step.
	Log io.Writer

	workspace solver.Workspace
}

// Effort returns the tolerance and the limits on iterations and time.
func (s *Solver) Effort() solverio.Effort {
	return solverio.Effort{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit}
}

// Clone returns a Solver with the same settings and the same Log.
func (s *Solver) Clone() solverio.Solver {
	clone := *s
	clone.workspace = solver.Workspace{}
	return &clone
}

// Solve solves p and leaves it unchanged. An outcome is a status; the error is for a malformed or
// oversized problem, a bad setting or an ended context.
func (s *Solver) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	effort := s.Effort()
	effort.MaxIterations = cmp.Or(effort.MaxIterations, solver.Iterations)
	set, err := conic.NewSettings(ctx, effort, s.Threads, s.MemoryLimit)
	if err != nil {
		return nil, fmt.Errorf("admm: %w", err)
	}
	if err := cmp.Or(ctx.Err(), p.Validate()); err != nil {
		return nil, err
	}
	return s.workspace.Solve(ctx, p, set, solver.Logger(s.Log))
}
