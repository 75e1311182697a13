package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

const (
	// A certificate with the error e rules out equilibrated points smaller than
	// 1/e. One within rayAim ends the solve. One within rayLimit counts only if
	// rounding errors explain e, and progress ends with no point within nearSolution.
	rayAim       = 1e-12
	rayLimit     = 1e-8
	nearSolution = 1e-4
	// interiorError is the least of an iterate that still lies well inside the cone.
	interiorError = 1e-5
	// retryAbove is the error above which a second start is worth its time.
	retryAbove = 1e-9
)

// A stop is why a path ended with no verdict.
type stop struct {
	kind   solverio.Stop
	reason string
}

var (
	outOfTime       = stop{solverio.TimeLimit, "the time limit was reached"}
	outOfIterations = stop{solverio.IterationLimit, "the iteration limit was reached"}
	stalled         = stop{solverio.Stalled, "rounding errors stopped progress; the problem may have no interior, or be on the edge of feasibility"}
	slow            = stop{solverio.Stalled, "progress was too slow for its cost; the problem may have no interior. A tolerance below the default makes the solver persist"}
	overflowed      = stop{solverio.Stalled, "the data overflow the range of float64; rescale the problem"}
	needsUnits      = stop{solverio.Stalled, "the answer depends on the units of the variables; rescale the problem so that its solution is near 1"}
)

// give gives sol a status, and returns it.
func (s stop) give(sol *solverio.Solution, status solverio.Status) *solverio.Solution {
	sol.Status, sol.Stop, sol.Reason = status, s.kind, s.reason
	return sol
}

// solve returns a solution that w owns.
func (w *path) solve() *solverio.Solution {
	var sol *solverio.Solution
	if w.iterations = 0; w.settings.Warm && !w.settings.Again && w.resumable {
		sol = w.resume()
	}
	if sol == nil {
		sol = w.decide(true)
	}
	if sol.Status == solverio.Unbounded {
		// A ray shows only that the dual is infeasible. The primal may be too.
		copy(w.savedRay, sol.X)
		residual := sol.PrimalResidual
		if sol = w.decide(false); sol.Status != solverio.Infeasible {
			feasible := sol.Status == solverio.Solved
			copy(sol.X, w.savedRay)
			clear(sol.Y)
			clear(sol.Z)
			if conic.Conclude(sol, solverio.Unbounded, residual); !feasible {
				sol.Reason = "the dual is infeasible; the constraints were found neither feasible nor infeasible"
			}
		}
	}
	sol.Iterations, w.resumable = w.iterations, sol == &w.point && sol.Status == solverio.Solved
	return sol
}

// decide finds the status of the problem, with its objective or without.
//
// The units that equilibration reads from the data may be worse than those that
// the problem came in: small coefficients need not mean a small variable. So when
// they lead to no solution, and to no certificate that holds as given, the
// problem's own units get a turn. A point found there must hold in any units.
func (w *path) decide(objective bool) *solverio.Solution {
	p := w.problem
	fitted := w.Load(w.la, p, objective, true)
	sol, why := w.examine(objective)
	ray := isRay(sol)
	if !fitted || sol.Status == solverio.Solved || ray && conic.RayError(p, sol, w.work) <= rayLimit || !ray && (w.pointError <= retryAbove || why != stalled) {
		return sol
	}

	first := &w.fitted
	x, y, z := copyInto(first.X, sol.X), copyInto(first.Y, sol.Y), copyInto(first.Z, sol.Z)
	*first = *sol
	first.X, first.Y, first.Z, first.Interior = x, y, z, nil

	const anyUnits = 1e-6 // the residual of each row beside its own terms
	w.Load(w.la, p, objective, false)
	switch sol, _ = w.examine(objective); {
	case sol.Status == solverio.Solved && conic.HoldsByRow(p, sol.X, conic.Sizes(w.work, p.Cone, sol.X), 1, anyUnits):
		return sol
	case ray && !isRay(sol) && w.pointError <= nearSolution && dense.Finite(conic.Measure(p, sol, w.work)):
		return needsUnits.give(sol, solverio.Inaccurate)
	}
	return first
}

// copyInto returns a copy of v, in the given storage if that is large enough.
func copyInto(storage, v []float64) []float64 { return append(storage[:0], v...) }

func isRay(sol *solverio.Solution) bool {
	return sol.Status == solverio.Infeasible || sol.Status == solverio.Unbounded
}

// examine finds the status of the loaded problem, from one start or two.
func (w *path) examine(objective bool) (sol *solverio.Solution, why stop) {
	if w.trivialRay() {
		return &w.ray, why
	}
	w.forget()
	for attempt, at := range w.origins() {
		why = w.follow(w.Start(at.slack, at.tau), attempt > 0)
		if why != stalled || w.pointError <= max(w.settings.Tolerance, retryAbove) || w.rayError <= rayLimit {
			break
		}
	}

	switch sol = &w.point; {
	case w.isSolved(objective):
		return stop{}.give(sol, solverio.Solved), why
	case w.rayError <= rayAim, w.rayError <= rayLimit && why == stalled && w.pointError > nearSolution:
		return &w.ray, why
	case dense.Finite(w.pointError) && dense.Finite(conic.Measure(w.problem, sol, w.work)):
		return why.give(sol, solverio.Inaccurate), why
	}
	clear(sol.X)
	clear(sol.Y)
	clear(sol.Z)
	if conic.Conclude(sol, solverio.Unsolved, math.NaN()); why == stalled {
		return overflowed.give(sol, solverio.Unsolved), why
	}
	return why.give(sol, solverio.Unsolved), why
}

// forget drops the best point and the best ray.
func (w *path) forget() {
	w.point.Interior = w.point.Interior[:0]
	w.pointError, w.rayError, w.extendedWork = math.Inf(1), math.Inf(1), 0
}

// isSolved reports whether the best point meets the tolerance.
func (w *path) isSolved(objective bool) bool {
	return w.pointError <= w.settings.Tolerance && (!objective || conic.Measure(w.problem, &w.point, w.work) <= w.settings.Tolerance)
}

// keep stores the iterate if it is the best point or the best ray so far.
func (w *path) keep(now *quality) {
	if now.worst < w.pointError {
		if w.settings.Feasible && w.NormC > 0 && now.worst < interiorError && w.pointError >= interiorError && w.pointError < 1 {
			w.point.Interior = copyInto(w.point.Interior, w.point.X)
		}
		w.pointError = now.worst
		w.StorePrimal(&w.point, 0, w.PrimalUnit/w.Tau)
		w.StoreDual(&w.point, w.Y, w.Z, w.DualUnit/w.Tau)
	}
	switch e := min(now.infeasible, now.unbounded); {
	case e >= w.rayError || !w.credible(now, e):
	case e == now.infeasible:
		w.storeInfeasible(w.Y, w.Z, e)
	default:
		w.storeUnbounded(e)
	}
}

// credible reports whether the iterate, with the error e as a certificate, is
// one. A huge solution looks like a ray too, but its error is real, or else is
// hidden by the rounding of a nearly singular matrix.
func (w *path) credible(now *quality, e float64) bool {
	if now.margin > 10*rayLimit {
		noise := 1e-13
		if w.Dependent {
			noise *= 30 // The proximal terms add to it.
		}
		return e <= rayAim || e <= rayLimit && e*now.margin <= noise || w.rough && e <= 0.1*rayLimit
	}
	if !(e <= rayAim) {
		return false
	}
	for _, b := range w.Cones.Blocks {
		if b.NearlySingular(e == now.infeasible) {
			return false
		}
	}
	return true
}

func (w *path) storeInfeasible(y, z []float64, residual float64) {
	clear(w.ray.X)
	w.StoreDual(&w.ray, y, z, 1/(w.PrimalUnit*dense.Dot(w.B, y[:w.Rows])))
	w.rayError = residual
	conic.Conclude(&w.ray, solverio.Infeasible, residual)
}

func (w *path) storeUnbounded(residual float64) {
	w.StorePrimal(&w.ray, 0, -1/(w.DualUnit*dense.Dot(w.C, w.X)))
	w.rayError = residual
	conic.Conclude(&w.ray, solverio.Unbounded, residual)
}

// storeFreeRay stores a ray that has only free elements, along which the objective changes by fall.
func (w *path) storeFreeRay(free []float64, fall, residual float64) {
	clear(w.ray.X)
	copy(w.ray.X, free)
	w.UnscalePrimal(w.ray.X, -1/(fall*w.DualUnit))
	w.rayError = residual
	conic.Conclude(&w.ray, solverio.Unbounded, residual)
}

// trivialRay looks for an empty row with a right side, or an unused free
// variable with a cost, and stores the certificate.
func (w *path) trivialRay() bool {
	clear(w.u)
	for i, b := range w.B {
		if _, values := w.Row(i); b != 0 && dense.NormInf(values) == 0 {
			clear(w.Z)
			w.u[i] = math.Copysign(1, b)
			w.storeInfeasible(w.u, w.Z, 0)
			return true
		}
	}
	for k, c := range w.C[:w.Free] {
		if _, values := w.Column(k); c != 0 && dense.NormInf(values) == 0 {
			w.u[k] = 1
			w.storeFreeRay(w.u[:w.Free], c, 0)
			return true
		}
	}
	return false
}
