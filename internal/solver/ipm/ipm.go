// Package ipm is the interior-point solver behind solverio/ipm, whose comment says what it
// promises.
//
// path.go is the algorithm: Mehrotra's predictor-corrector method on the homogeneous self-dual
// embedding (Ye, Todd and Mizuno, 1994). Its loop leaves cones and factorisations to the
// packages cone, kkt and newton. quality.go measures an iterate, project.go holds the short cuts
// to an answer, warm.go starts from the last one, and verdict.go turns the best iterates into a status.
//
// Values are equilibrated unless noted. A cold solve depends on its problem alone, and repeating one
// of the same pattern allocates nothing.
package ipm

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/solver/ipm/cone"
	"github.com/sosgen/sosgen/internal/solver/ipm/newton"
	"github.com/sosgen/sosgen/solverio"
)

// Iteration has the fields of solverio/ipm's.
type Iteration struct {
	Number                            int
	Primal, Dual                      float64
	PrimalResidual, DualResidual, Gap float64
	Step                              float64
	Elapsed                           time.Duration
}

// String returns the iterate as one line of a log.
func (it Iteration) String() string {
	return fmt.Sprintf("%3d  primal %+.8e  dual %+.8e  residuals %.1e %.1e  gap %.1e  step %.2f  %.3fs",
		it.Number, it.Primal, it.Dual, it.PrimalResidual, it.DualResidual, it.Gap, it.Step, it.Elapsed.Seconds())
}

// Workspace keeps the analysis and the storage of the last problem. The zero value works.
type Workspace struct {
	la   *dense.Context
	path *path
	// other is the path of the first problem for an answer while later ones are solved, and the reverse.
	// again tells which path is. A small one is kept, so that neither its analysis nor its iterate is lost.
	other *path
	again bool
	// limit is the memory that path was planned for.
	limit int64
}

// prepare analyses p, unless the last problem had its pattern.
func (s *Workspace) prepare(ctx context.Context, p *solverio.Problem, set *conic.Settings) (err error) {
	if s.la == nil || s.la.Threads() != set.Threads || s.limit != set.MemoryLimit {
		*s = Workspace{la: dense.NewContext(set.Threads), limit: set.MemoryLimit}
	}
	if len(p.B) > smallRows || len(p.C) > smallRows*smallRows/10 {
		s.other = nil
	} else if s.again != set.Again {
		s.path, s.other, s.again = s.other, s.path, set.Again
	}
	if s.path == nil || !s.path.Matches(p) {
		s.path = nil // The old storage may be needed for the new.
		s.path, err = newPath(ctx, p, s.la, set)
	}
	return err
}

// smallRows is the most rows of a problem whose storage, some megabytes, is not worth saving.
const smallRows = 1000

// Solve solves a valid p. progress may be nil. The next call overwrites the Solution.
func (s *Workspace) Solve(ctx context.Context, p *solverio.Problem, set conic.Settings, progress func(Iteration)) (sol *solverio.Solution, err error) {
	start := time.Now()
	limited, cancel := set.Limit(ctx)
	defer cancel()
	if err := s.prepare(ctx, p, &set); err != nil {
		return nil, err
	}
	s.la.SetDone(limited.Done())
	defer s.la.SetDone(nil)
	w := s.path
	w.problem, w.settings, w.progress, w.started = p, set, progress, start
	sol = w.solve()
	if w.problem, w.progress = nil, nil; ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return sol, nil
}

// newPath allocates the solver for the pattern of p, unless that would pass the memory limit.
func newPath(ctx context.Context, p *solverio.Problem, la *dense.Context, set *conic.Settings) (*path, error) {
	// The analysis takes 56 bytes for each nonzero and each element, and the rest counts vectors.
	bytes := 56*float64(len(p.At.Values)+len(p.C)) + 8*(2*newton.KrylovSize+20)*float64(len(p.B)+p.Cone.Free)
	for _, n := range p.Cone.PSD {
		bytes += 8 * cone.Matrices * float64(n) * float64(n)
	}
	if m := largestClique(p); bytes+8*m*m > float64(set.MemoryLimit) {
		return nil, set.Refuse(p, bytes+8*m*m)
	}
	iterate := newton.NewIterate(conic.NewData(p), la)
	cost := iterate.Cones.Cost
	bytes += 8*14*float64(len(iterate.Element)) + 2*8*float64(cost.Factors+cost.Order*cost.Order)
	system, least, err := newton.NewSystem(ctx, iterate, float64(set.MemoryLimit)-bytes)
	if system == nil {
		return nil, cmp.Or(err, set.Refuse(p, bytes+least))
	}
	iterate.Allocate()
	w := &path{System: system, la: la, point: *conic.NewSolution(p), ray: *conic.NewSolution(p)}
	dense.Allocate(len(p.C), &w.savedRay, &w.work)
	dense.Allocate(w.Rows+w.Free, &w.u, &w.res)
	return w, nil
}
