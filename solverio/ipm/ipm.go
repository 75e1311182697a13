// Package ipm is the embedded solver of semidefinite and second-order cone programs: a primal-dual
// interior-point method in pure Go.
//
// It follows the central path of the homogeneous self-dual embedding (Ye, Todd
// and Mizuno, 1994) with the HKM direction, or Nesterov and Todd's in a
// second-order cone, and Mehrotra's corrector, so it needs
// no feasible start and no interior, and ends at a solution or at a certificate
// that there is none. Free variables stay free. Rows may be dependent or empty.
// With no objective it returns a point well inside the cone as soon as it has one.
//
// The Schur complement is factored as a dense or a sparse matrix, whichever is
// faster. When rounding errors spoil the direction, the last iterations find it in
// double-double arithmetic, at about ten times the cost. If progress ends short of
// the tolerance, the solver tries again from another start, and in the problem's
// own units if equilibration had changed them.
//
// # What a status means
//
// Solved means that X and Z lie in their cones and that three errors, recomputed
// on the problem as given, are within the tolerance:
//
//	PrimalResidual  ‖B − AX‖∞ / (1 + ‖B‖∞)
//	DualResidual    ‖C − AᵀY − Z‖∞ / (1 + max(‖C‖∞, ‖Z‖∞))
//	Gap             g / max(1, |objective|)
//
// where g is the largest of |CᵀX − BᵀY|, ⟨X,Z⟩, and the amounts by which each
// residual moves the objective, |Yᵀ(B − AX)| and |Xᵀ(C − AᵀY − Z)|. The same
// must hold after equilibration, so that a row in small units cannot hide.
//
// Infeasible means that on the equilibrated problem, whose data have size 1, a
// certificate rules out every point smaller than 10¹², or than 10⁸ if rounding
// errors end progress sooner. Unbounded means the same of the dual, and that the
// constraints were not found infeasible as well. Otherwise the status is
// Inaccurate, with the best iterate and a Reason, or Unsolved if there is none.
package ipm

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	solver "github.com/sosgen/sosgen/internal/solver/ipm"
	"github.com/sosgen/sosgen/solverio"
)

// Solver is the interior-point solver. The zero value works.
//
// A Solver keeps the analysis and the workspace of its last problem, so solving
// another with the same sparsity pattern allocates nothing. It serves one
// goroutine at a time. On one machine its results are bit-identical for any
// number of threads, and do not depend on earlier solves.
type Solver struct {
	// Tolerance bounds the relative errors of a solved problem, and is below 1.
	// The solver aims at a tenth of it, and settles for it when progress ends.
	// Zero means 1e-7. Below that, the solver also persists while progress is slow
	// and costly.
	Tolerance float64
	// MaxIterations limits the iterations. Zero means 200.
	MaxIterations int
	// TimeLimit limits the time of a solve, after which the best iterate is
	// returned. Zero means no limit.
	TimeLimit time.Duration
	// Threads limits the threads. Zero means runtime.GOMAXPROCS.
	Threads int
	// MemoryLimit is the most workspace, in bytes, that a problem may need; a
	// larger one is refused with a [*solverio.MemoryError]. Zero means 8 GiB,
	// or less if the machine, the cgroup or ulimit leaves the process less.
	MemoryLimit int64
	// Progress, if not nil, is called with each iterate.
	Progress func(Iteration)

	workspace solver.Workspace
}

var _ solverio.Limited = (*Solver)(nil)

// Effort returns the tolerance and the limits on iterations and time.
func (s *Solver) Effort() solverio.Effort {
	return solverio.Effort{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit}
}

// Clone returns a *Solver with the same settings and a workspace of its own, for
// use by another goroutine. The two share the Progress function.
func (s *Solver) Clone() solverio.Solver {
	clone := *s
	clone.workspace = solver.Workspace{}
	return &clone
}

// Iteration describes an iterate, in the units of the problem as given.
type Iteration struct {
	// Number counts the steps taken so far.
	Number int
	// Primal and Dual are the two objectives.
	Primal, Dual float64
	// PrimalResidual, DualResidual and Gap are the relative errors.
	PrimalResidual, DualResidual, Gap float64
	// Step is the length of the step that led here, at most 1.
	Step float64
	// Elapsed is the time since the solve began.
	Elapsed time.Duration
}

// String returns the iterate as one line of a log.
func (it Iteration) String() string { return solver.Iteration(it).String() }

// Solve solves p and leaves it unchanged. An outcome is a status; the error is
// for a malformed or oversized problem, a bad setting or an ended context. The
// next call overwrites the Solution.
func (s *Solver) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	set, err := conic.NewSettings(ctx, s.Effort(), s.Threads, s.MemoryLimit)
	if err != nil {
		return nil, fmt.Errorf("ipm: %w", err)
	}
	if err := cmp.Or(ctx.Err(), p.Validate()); err != nil {
		return nil, err
	}
	var progress func(solver.Iteration)
	if s.Progress != nil {
		progress = func(it solver.Iteration) { s.Progress(Iteration(it)) }
	}
	return s.workspace.Solve(ctx, p, set, progress)
}
