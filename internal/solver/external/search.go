package external

import (
	"context"
	"fmt"
	"math"

	"github.com/sosgen/sosgen/solverio"
)

// nearlySolved is the error below which a point makes a certificate unlikely.
const nearlySolved = 1e-5

// search is the hunt for a solution of one problem, or a certificate.
type search struct {
	*runner
	problem   *solverio.Problem
	scaling   *scaling
	reduction *reduction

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
	s := &search{runner: r, problem: p, scaling: equilibrate(p), least: math.Inf(1)}
	s.reduction = reduce(ctx, s.scaling.scaled)
	if y := s.reduction.conflict; y != nil {
		if sol := s.scaling.infeasible(y); sol != nil {
			return sol, nil
		}
	}
	if x := s.reduction.ray; x != nil {
		if sol := s.scaling.unbounded(x); sol != nil {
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
		at, nan := newPoint(p), math.NaN()
		s.best = &solverio.Solution{X: at.x, Y: at.y, Z: at.z, Primal: nan, Dual: nan, PrimalResidual: nan, DualResidual: nan, Gap: nan,
			Reason: fmt.Sprintf("%s gave no usable point (%s)", r.prog.Name, failure)}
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
	at := s.reduction.undo(job.point(), 1)
	_, scaledError := measure(s.scaling.scaled, at)
	sol, worst := measure(s.problem, s.scaling.undo(at))
	if worst = max(worst, scaledError); worst < s.least && inCones(s.problem.Cone, at) {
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
func (s *search) certify(at point) *solverio.Solution {
	at = s.reduction.undo(at, 0)
	if sol := s.scaling.infeasible(at.y); sol != nil {
		return sol
	}
	return s.scaling.unbounded(at.x)
}

// seekCertificate solves the auxiliary problems.
func (s *search) seekCertificate(ctx context.Context, attempt int) (*solverio.Solution, error) {
	p := s.reduction.reduced
	var problems []*solverio.Problem
	if norm(p.B) > 0 {
		problems = append(problems, conflictProblem(p))
	}
	if norm(p.C) > 0 {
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
