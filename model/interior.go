package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/check"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// pointOf returns the point of sol, or nil if it has none for p.
func pointOf(sol *solverio.Solution, p *solverio.Problem) []float64 {
	if sol.Status != solverio.Solved && sol.Status != solverio.Inaccurate || len(sol.X) != len(p.C) || len(sol.Y) != len(p.B) {
		return nil
	}
	return sol.X
}

// settle fixes the noise in the checked point pt of p at zero, as long as there is
// any and the objective does not suffer. It solves again only if the rest of the
// point then fails. It returns the last good point, and adds to t's iterations.
func (e *engine) settle(ctx context.Context, t *attempt, o settings, p *solverio.Problem, pt *check.Point) (*check.Point, error) {
	const rounds = 6
	whole := &e.assembly.problem
	var zero []int32
	for range rounds {
		noise, leaders := e.checker.Noise(whole, pt)
		if len(noise) == 0 || o.margin > 0 {
			break
		}
		zero = append(zero, leaders...)
		before, residual := slices.Clone(pt.X), pt.Residual
		was := floats.Dot(p.C, before)
		holds := func(x []float64, tolerance float64) bool {
			pt = e.checker.Feasible(whole, x)
			return pt.Residual <= tolerance && floats.Dot(p.C, pt.X)-was <= 1e-7*max(1, min(math.Abs(was), math.Abs(was+p.Offset)))
		}
		if holds(e.checker.Without(before, slices.Concat(noise, zero)), min(2*residual+1e-12, o.tolerance)) {
			continue
		}
		if len(leaders) == 0 {
			return e.checker.Feasible(whole, before), nil
		}
		face := check.NewFace(p, zero)
		sol, err := call(ctx, o.solver, &face.Problem)
		if err != nil {
			return nil, err
		}
		t.Iterations += sol.Iterations
		if x := pointOf(sol, &face.Problem); x == nil || !holds(face.Lift(x), o.tolerance) {
			return e.checker.Feasible(whole, before), nil
		}
	}
	return pt, nil
}

// retreat replaces the optimum t by a central point whose objective is worse by
// the share o.backoff. It keeps the moments of the optimum, and keeps t whole if
// the objective cannot get that bad.
func (e *engine) retreat(ctx context.Context, t *attempt, o settings, size float64) error {
	a, p := e.assembly, e.view
	loss := o.backoff * max(math.Abs(t.Objective), min(size, 1))
	optimum := t.Objective
	if e.plan.Sense == plan.Maximize {
		optimum = -optimum
	}
	p.At.ColPtr, p.At.RowIdx, p.At.Values = slices.Clip(p.At.ColPtr), slices.Clip(p.At.RowIdx), slices.Clip(p.At.Values)
	for _, column := range e.plan.CIndex {
		p.At.RowIdx, p.At.Values = append(p.At.RowIdx, column), append(p.At.Values, a.problem.C[column]/size)
	}
	p.At.ColPtr, p.At.Cols = append(p.At.ColPtr, int32(len(p.At.RowIdx))), p.At.Cols+1
	p.B, p.C, p.Offset = append(slices.Clip(p.B), (optimum-a.problem.Offset+loss)/size), make([]float64, len(p.C)), 0
	sol, err := call(ctx, o.solver, &p)
	if err != nil {
		return err
	}
	t.Iterations += sol.Iterations
	x := slices.Clone(pointOf(sol, &p))
	if x == nil {
		return nil
	}
	e.addMargin(x, o.margin)
	pt := e.checker.Feasible(&a.problem, x)
	if !(pt.Residual <= check.Tolerance) {
		return nil
	}
	if pt, err = e.settle(ctx, t, o, &p, pt); err != nil {
		return err
	}
	if e.checker.Ends(&a.problem, pt); !(pt.Residual <= check.Tolerance) {
		return nil
	}
	e.checker.BackOff(&a.problem, pt, t.moments, a.noise)
	inner := e.success(pt, t.moments, 1)
	inner.point.y, inner.Iterations, inner.Gap = t.point.y, t.Iterations, t.Gap+math.Abs(inner.Objective-t.Objective)
	t.Result, t.final = inner, true
	return nil
}
