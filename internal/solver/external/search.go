package external

import (
	"context"
	"fmt"
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

const (
	// nearlySolved is the error below which a point makes a certificate unlikely.
	nearlySolved = 1e-5
	// A certificate with the error e rules out equilibrated points smaller than 1/e.
	rayLimit = 1e-9
)

// search is the hunt for a solution of one problem, or a certificate.
type search struct {
	*runner
	// scaled is the problem as data has equilibrated it.
	problem, scaled *solverio.Problem
	data            *conic.Data
	reduction       *reduction

	best  *solverio.Solution
	least float64 // the error of best
}

func (r *runner) solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	sol, err := r.search(ctx, p)
	if err != nil || sol.Status != solverio.Unbounded {
		return sol, err
	}
	// A ray shows only that the dual is infeasible. The primal may be too.
	constraints := *p
	constraints.C, constraints.Offset = make([]float64, len(p.C)), 0
	other, err := r.search(ctx, &constraints)
	if err != nil || other.Status == solverio.Infeasible || ctx.Err() != nil {
		return other, err
	}
	return sol, nil
}

func (r *runner) search(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	s := &search{runner: r, problem: p, data: conic.NewData(p), least: math.Inf(1)}
	s.data.Load(new(dense.Context), p, true, true)
	s.scaled = s.data.Problem(p)
	s.reduction = reduce(ctx, s.scaled)
	if y := s.reduction.conflict; y != nil {
		if sol := s.data.Infeasible(s.scaled, y, rayLimit); sol != nil {
			return sol, nil
		}
	}
	if x := s.reduction.ray; x != nil {
		if sol := s.data.Unbounded(s.scaled, x, rayLimit); sol != nil {
			return sol, nil
		}
	}
	var failure string
	for attempt := range r.prog.Attempts {
		job, err := r.run(ctx, s.reduction.reduced, attempt, r.set.Tolerance)
		if err != nil {
			return nil, err
		}
		if sol := s.consider(job); sol != nil {
			return sol, nil
		}
		failure = job.Verdict
		if s.least > nearlySolved {
			if sol, err := s.seekCertificate(ctx, attempt); sol != nil || err != nil {
				return sol, err
			}
		}
	}
	if s.best == nil {
		s.best = conic.Conclude(conic.NewSolution(p), solverio.Unsolved, math.NaN())
		s.best.Reason = fmt.Sprintf("%s gave no usable point (%s)", r.prog.Name, failure)
	}
	if s.best.Stop = solverio.Stalled; ctx.Err() != nil {
		s.best.Stop, s.best.Reason = solverio.TimeLimit, "the time limit was reached"
	}
	return s.best, nil
}

// consider returns what the job's point settles, or nil. It keeps the best point.
func (s *search) consider(job *Job) *solverio.Solution {
	if !job.Found {
		return nil
	}
	// The point must lie in its cones, but for rounding errors, and hold in both units.
	const rounding = 1e-12
	sol, work, cone := s.reduction.undo(job.point(), 1), make([]float64, len(s.problem.C)), s.problem.Cone
	var spectra conic.Spectra
	inside := spectra.Outside(cone, sol.X) <= rounding*dense.NormInf(sol.X[cone.Free:]) && spectra.Outside(cone, sol.Z) <= rounding*dense.NormInf(sol.Z)
	scaledError := conic.Measure(s.scaled, sol, work)
	s.data.Unscale(sol, s.data.PrimalUnit, s.data.DualUnit)
	sol.Status = solverio.Inaccurate
	if worst := max(conic.Measure(s.problem, sol, work), scaledError); worst < s.least && inside {
		if worst <= s.set.Tolerance {
			sol.Status = solverio.Solved
			return sol
		}
		s.best, s.least = sol, worst
		sol.Reason = fmt.Sprintf("the best point of %s has an error of %.1e, and the tolerance is %g (it reported: %s)", s.prog.Name, worst, s.set.Tolerance, job.Verdict)
	}
	return s.certify(job.point())
}

// certify tries a point of the reduced problem as each kind of certificate.
func (s *search) certify(at *solverio.Solution) *solverio.Solution {
	at = s.reduction.undo(at, 0)
	if sol := s.data.Infeasible(s.scaled, at.Y, rayLimit); sol != nil {
		return sol
	}
	return s.data.Unbounded(s.scaled, at.X, rayLimit)
}

// seekCertificate solves the auxiliary problems.
func (s *search) seekCertificate(ctx context.Context, attempt int) (*solverio.Solution, error) {
	p := s.reduction.reduced
	var problems []*solverio.Problem
	if dense.NormInf(p.B) > 0 {
		problems = append(problems, conflictProblem(p))
	}
	if dense.NormInf(p.C) > 0 {
		problems = append(problems, rayProblem(p))
	}
	for _, q := range problems {
		// The certificate is divided by the optimum, which may be small.
		job, err := s.run(ctx, q, attempt, rayLimit/10)
		if err != nil {
			return nil, err
		}
		if job.Found {
			if sol := s.certify(withoutElement(p, job.point())); sol != nil {
				return sol, nil
			}
		}
	}
	return nil, nil
}
