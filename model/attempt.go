package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/check"
	"github.com/sosgen/sosgen/internal/compile"
	"github.com/sosgen/sosgen/internal/kernel"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/solverio"
)

// An attempt is one call of the solver, checked.
type attempt struct {
	Result
	// final is set when another attempt cannot be expected to do better.
	final bool
	// converged is set when the solver met its own tolerance.
	converged bool
	// note is the solver's reason for stopping.
	note string
	// moments is the solver's dual point, scaled, if it has one.
	moments []float64
	// identity and zoom tell where the point failed its check.
	identity int
	zoom     []float64
	// sizes holds the checker's Sizes of the point, and exact its Exact.
	sizes []float64
	exact bool
	// disputed is set in place of a ray that another scale did not confirm.
	disputed bool
}

// call runs the solver.
func call(ctx context.Context, s solverio.Solver, p *solverio.Problem) (*solverio.Solution, error) {
	sol, err := s.Solve(ctx, p)
	if _, ok := errors.AsType[*solverio.MemoryError](err); ok {
		err = fmt.Errorf("%w; in the model, %s", err, compile.Cheaper)
	}
	return sol, err
}

// setView makes the problem that the solver gets, and returns the factor on its
// objective. Solvers measure their gap against max(1, |objective|), so a small
// objective is scaled up.
func (e *engine) setView(margin float64) (factor, size float64) {
	p := &e.assembly.problem
	e.view.At, e.view.Cone, e.view.Offset = p.At, p.Cone, p.Offset
	e.view.C, e.view.B = append(e.view.C[:0], p.C...), append(e.view.B[:0], p.B...)
	if factor, size = 1, floats.Norm(p.C, math.Inf(1)); size > 0 {
		const largest = 16
		exp := math.Ilogb(size)
		factor = math.Ldexp(1, min(min(max(exp, 0), largest)-exp, 2*kernel.MaxExp))
	}
	floats.Scale(factor, e.view.C)
	if e.view.Offset *= factor; math.IsInf(e.view.Offset, 0) {
		e.view.Offset = 0
	}
	if margin > 0 {
		inside := make([]float64, len(p.C))
		e.addMargin(inside, margin)
		p.At.MulTransVec(e.view.B, inside)
		floats.SubTo(e.view.B, p.B, e.view.B)
	}
	return factor, size
}

func (e *engine) addMargin(x []float64, margin float64) {
	for column := range e.plan.Leaders() {
		if column >= e.plan.Cone.Free {
			x[column] += margin
		}
	}
}

func (e *engine) attempt(ctx context.Context, o settings) (attempt, error) {
	factor, size := e.setView(o.margin)
	sol, err := call(ctx, o.solver, &e.view)
	if err != nil {
		return attempt{}, err
	}
	t := attempt{converged: sol.Status == solverio.Solved, note: sol.Reason}
	t.Iterations = sol.Iterations
	evidence := check.None
	switch sol.Status {
	case solverio.Infeasible:
		evidence = e.checker.Infeasible(&e.view, sol.Y)
	case solverio.Unbounded:
		evidence = e.checker.Unbounded(&e.view, sol.X)
	}
	switch {
	case evidence != check.None && sol.Status == solverio.Infeasible:
		t.set(e.failure(sol.Status, e.infeasible(e.checker.Conflict(sol.Y))), evidence == check.Firm)
	case evidence != check.None:
		t.set(e.failure(sol.Status, e.unbounded()), true)
	case sol.Status == solverio.Infeasible || sol.Status == solverio.Unbounded:
		t.set(e.failure(solverio.Inaccurate, fmt.Sprintf("the solver calls the model %v, but its evidence fails the check; %s", sol.Status, tryElse)), false)
	case pointOf(sol, &e.view) == nil:
		t.set(e.failure(solverio.Unsolved, "the solver found no point"+aside(t.note)+"; "+tryElse), false)
	default:
		err = e.judge(ctx, &t, sol, o, factor, size)
	}
	// A limit that the user set holds for the whole solve.
	t.final = t.final || !t.converged && strings.Contains(t.note, "time limit")
	if err == nil && t.Status == solverio.Solved && o.backoff > 0 && size > 0 {
		err = e.retreat(ctx, &t, o, size)
	}
	return t, err
}

func (t *attempt) set(r Result, final bool) {
	r.Iterations = t.Iterations
	t.Result, t.final = r, final
}

// judge sets t from the solver's point. size is that of the scaled objective.
func (e *engine) judge(ctx context.Context, t *attempt, sol *solverio.Solution, o settings, factor, size float64) error {
	a, x := e.assembly, sol.X
	if t.moments = slices.Clone(sol.Y); o.margin > 0 {
		x = slices.Clone(x)
		e.addMargin(x, o.margin)
	}
	pt := e.checker.Feasible(&a.problem, x)
	t.sizes = e.checker.Sizes(&a.problem, pt)
	if pt.Residual <= o.tolerance {
		var err error
		if pt, err = e.settle(ctx, t, o, &e.view, pt); err != nil {
			return err
		}
		e.checker.Ends(&a.problem, pt)
	}
	if t.exact = pt.Exact; !(pt.Residual <= o.tolerance) {
		t.set(e.failure(solverio.Inaccurate, e.unproved(pt, o.tolerance, t.note)), false)
		t.Residual, t.identity, t.zoom = pt.Residual, pt.Identity, pt.Zoom
		return nil
	}
	var gap, terms, rounding float64
	if size > 0 {
		rounding = e.checker.BackOff(&a.problem, pt, t.moments, a.noise)
		gap, terms = e.checker.Gap(&a.problem, pt, t.moments, factor)
	}
	t.set(e.success(pt, t.moments, factor), false)
	t.Gap = gap
	// The objective should be right to six digits, or to 1e-6 where it is below 1
	// and its terms are not. Where they cancel, float64 may not allow that.
	sharp := 5e-7*max(min(math.Abs(t.Objective), 100*max(size, terms)), min(size, 1)) + 2*rounding
	if o.margin > 0 && t.converged {
		// The gap is what the margin costs.
		sharp = math.Inf(1)
	}
	// A point of another size than was expected says that size means little.
	t.final = gap <= sharp && (o.margin > 0 || gap <= 5e-7*math.Abs(t.Objective)+2*rounding || !scale.Misjudged(t.sizes))
	if !(gap <= max(2*sharp, 1e-8*min(terms, 1e4*o.size), 1e-7*e.boundedSize(size), o.accepted)) {
		t.set(e.failure(solverio.Inaccurate, e.unsharp(gap, t.note)), false)
		t.Residual, t.Gap = pt.Residual, gap
	}
	return nil
}

// boundedSize returns size if the domains alone determine it, and else 0.
func (e *engine) boundedSize(size float64) float64 {
	if e.assembly.scaler.Adjustable() {
		return 0
	}
	return size
}

// success returns the Result of a checked point, with the dual y/factor.
func (e *engine) success(checked *check.Point, y []float64, factor float64) Result {
	a, p := e.assembly, e.plan
	pt := &point{x: slices.Clone(checked.X), y: slices.Clone(y), terms: slices.Clone(a.terms), units: slices.Clone(a.scaler.ColExp)}
	for column, exp := range pt.units {
		pt.x[column] *= kernel.Pow2(int(exp))
	}
	for k, bound := range a.scaler.Bounds {
		pt.x[bound.Column] += a.shifts[k]
	}
	for r, exp := range a.scaler.RowExp {
		pt.y[r] *= kernel.Pow2(int(exp)) / factor
	}
	for k := range p.Identities {
		pt.widths = append(pt.widths, a.scaler.Widths(k))
	}
	pt.decisions = p.Expand(pt.x, p.UserDecisions)
	objective := a.values.At(p.Offset)
	for k, column := range p.CIndex {
		objective += a.values.At(p.C[k]) * pt.x[column]
	}
	if p.Sense == plan.Maximize {
		objective = 0 - objective // never −0
	}
	return Result{Status: solverio.Solved, Objective: objective, Residual: checked.Residual, model: e.compiled, point: pt}
}
