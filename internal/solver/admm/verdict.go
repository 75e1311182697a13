package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// period is the number of steps between two looks at the iterate.
const period = 10

// patience is the least number of steps in which an error must halve.
const patience = 400

// A trend tells when an error has stopped falling. steps is when it last halved.
type trend struct {
	mark  float64
	steps int
}

// stalled takes the error at a step. The longer that a solve has made progress, the longer it may go without.
func (t *trend) stalled(size float64, steps int) bool {
	if t.mark == 0 || size < t.mark/2 {
		t.mark, t.steps = size, steps
	}
	return steps-t.steps >= max(patience, t.steps/2)
}

// halted reports whether a limit has been reached.
func (s *splitting) halted() bool { return s.la.Canceled() || s.steps >= s.set.MaxIterations }

// due reports whether it is time to look at the iterate.
func (s *splitting) due() bool { return s.steps >= s.looked+period || s.halted() }

// look measures the iterate, and reports it to the caller.
func (s *splitting) look(x []float64, withDual bool) (*solverio.Solution, float64) {
	sol, worst := s.solution(x, withDual)
	if s.looked = s.steps; s.progress != nil {
		s.progress(s.steps, sol)
	}
	return sol, worst
}

// solution returns the point x, perhaps with the present dual, in the units as given. It also
// returns its largest error, in those units and as equilibrated, or +Inf if the iterate was cut short.
func (s *splitting) solution(x []float64, withDual bool) (*solverio.Solution, float64) {
	sol := conic.NewSolution(s.given)
	if floats.MulTo(sol.X, x, s.unit); withDual {
		dense.ScaleTo(sol.Y, 1/s.sigma, s.y)
		for k := s.cone.Free; k < len(x); k++ {
			sol.Z[k] = (s.x[k] - s.w[k]) / s.sigma * s.unit[k]
		}
	}
	conic.Measure(s.scaled, sol, s.work)
	worst := sol.PrimalResidual
	if withDual {
		worst = max(worst, sol.DualResidual)
	}
	s.data.Unscale(sol, s.data.PrimalUnit, s.data.DualUnit)
	sol.Status = solverio.Inaccurate
	if given := conic.Measure(s.given, sol, s.work); s.la.Canceled() || math.IsNaN(given) {
		return sol, math.Inf(1)
	} else if withDual {
		return sol, max(worst, given)
	}
	return sol, max(worst, sol.PrimalResidual)
}

func solved(sol *solverio.Solution) *solverio.Solution {
	sol.Status = solverio.Solved
	return sol
}

// failure returns a verdict with no point.
func (s *splitting) failure(stop solverio.Stop, reason string) *solverio.Solution {
	sol := conic.Conclude(conic.NewSolution(s.given), solverio.Unsolved, math.NaN())
	sol.Stop, sol.Reason = stop, reason
	return sol
}

// stopped gives sol the reason that the solve has ended short of the tolerance.
func (s *splitting) stopped(sol *solverio.Solution) *solverio.Solution {
	switch {
	case s.la.Canceled():
		return s.failure(solverio.TimeLimit, "the time limit was reached")
	case !dense.Finite(sol.PrimalResidual + sol.DualResidual):
		return s.failure(solverio.Stalled, "the iterates overflow; rescale the problem")
	case s.halted():
		sol.Stop, sol.Reason = solverio.IterationLimit, "the iteration limit was reached"
	default:
		sol.Stop, sol.Reason = solverio.Stalled, "the first-order method stopped making progress; the problem may be ill-conditioned, or have no interior"
	}
	return sol
}
