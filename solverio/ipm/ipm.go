// Package ipm is the embedded semidefinite programming solver: a primal-dual
// interior-point method in pure Go.
//
// It follows the central path of the homogeneous self-dual embedding (Ye, Todd
// and Mizuno, 1994) with the HKM direction and Mehrotra's corrector, so it needs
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
	"runtime"
	"time"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

const (
	defaultTolerance  = 1e-7
	defaultIterations = 200
	defaultMemory     = 8 << 30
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
	// larger one is refused with a [*solverio.MemoryError]. Zero means 8 GiB.
	MemoryLimit int64
	// Progress, if not nil, is called with each iterate.
	Progress func(Iteration)

	la   *dense.Context
	work *work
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
	clone.la, clone.work = nil, nil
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
func (it Iteration) String() string {
	return fmt.Sprintf("%3d  primal %+.8e  dual %+.8e  residuals %.1e %.1e  gap %.1e  step %.2f  %.3fs",
		it.Number, it.Primal, it.Dual, it.PrimalResidual, it.DualResidual, it.Gap, it.Step, it.Elapsed.Seconds())
}

// settings are a Solver's limits with the defaults filled in.
type settings struct {
	tolerance  float64
	iterations int
	timeLimit  time.Duration
	feasible   bool
	threads    int
	memory     int64
	progress   func(Iteration)
	start      time.Time
}

func (s *Solver) settings(ctx context.Context) (settings, error) {
	if !(s.Tolerance >= 0 && s.Tolerance < 1) {
		return settings{}, fmt.Errorf("ipm: Tolerance is %g; use a value below 1, or 0 for the default", s.Tolerance)
	}
	if s.MaxIterations < 0 || s.TimeLimit < 0 || s.Threads < 0 || s.MemoryLimit < 0 {
		return settings{}, fmt.Errorf("ipm: a limit is negative (MaxIterations %d, TimeLimit %v, Threads %d, MemoryLimit %d); use 0 for the default",
			s.MaxIterations, s.TimeLimit, s.Threads, s.MemoryLimit)
	}
	procs := runtime.GOMAXPROCS(0)
	effort := solverio.Effort{Tolerance: cmp.Or(s.Tolerance, defaultTolerance), MaxIterations: cmp.Or(s.MaxIterations, defaultIterations), TimeLimit: s.TimeLimit}.Within(ctx)
	return settings{
		tolerance:  effort.Tolerance,
		iterations: effort.MaxIterations,
		timeLimit:  effort.TimeLimit,
		feasible:   effort.Feasible,
		threads:    min(cmp.Or(s.Threads, procs), procs),
		memory:     cmp.Or(s.MemoryLimit, defaultMemory),
		progress:   s.Progress,
		start:      time.Now(),
	}, nil
}

// Solve solves p and leaves it unchanged. An outcome is a status; the error is
// for a malformed or oversized problem, a bad setting or an ended context. The
// next call overwrites the Solution.
func (s *Solver) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	set, err := s.settings(ctx)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if s.la == nil || s.la.Threads() != set.threads {
		s.la, s.work = dense.NewContext(set.threads), nil
	}
	limited := ctx
	if set.timeLimit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, set.timeLimit)
		defer cancel()
	}
	s.la.SetDone(limited.Done())
	defer s.la.SetDone(nil)

	if s.work == nil || s.work.limit != set.memory || !s.work.matches(p) {
		s.work = nil
		if s.work, err = newWork(ctx, p, s.la, set.memory); err != nil {
			return nil, err
		}
	}
	sol := s.work.solve(p, set)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return sol, nil
}
