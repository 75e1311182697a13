package model_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

type valuesProgram = model.Program[model.Values, model.Result]

func compileForLoop[T any](t *testing.T) *valuesProgram {
	t.Helper()
	prog, err := model.Compile(new(T))
	if err != nil {
		t.Fatal(err)
	}
	return prog
}

// Bowl has the bound −1/A for A > 0, and none for A < 0.
type Bowl struct {
	X     model.Var[float64]
	A     model.Param[float64] `default:"1"`
	Gamma model.Free[float64]
	Below model.Constraint `require:"A*X^2 + 2*X >= Gamma"`
	Goal  model.Objective  `max:"Gamma"`
}

func bowls(yield func(model.Values) bool) {
	for i := 0; yield(model.Values{"A": []float64{float64(i + 1), -1, math.NaN()}[i%3]}); i++ {
	}
}

// hooked is a solver that calls a function before each solve, and has no Clone.
type hooked struct {
	inner  ipm.Solver
	before func(*ipm.Solver)
}

func (h *hooked) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	h.before(&h.inner)
	return h.inner.Solve(ctx, p)
}

func TestSweepKeepsOrderPastFailures(t *testing.T) {
	prog := compileForLoop[Bowl](t)
	var first []float64
	for name, opts := range map[string][]model.Option{
		"default":  nil,
		"cloned":   {model.WithSolver(new(ipm.Solver))},
		"no Clone": {model.WithSolver(&hooked{before: func(*ipm.Solver) {}})},
	} {
		for workers := range 4 {
			var points []model.SweepPoint[model.Values, model.Result]
			for point, err := range model.Sweep(t.Context(), prog, bowls, workers, opts...) {
				_, badParam := errors.AsType[*model.ParamError](err)
				i := len(points)
				if point.Index != i || ![]bool{err == nil, errors.Is(err, model.ErrInfeasible), badParam}[i%3] {
					t.Fatalf("%s, %d workers: point %d has the index %d and the error %v", name, workers, i, point.Index, err)
				}
				if points = append(points, point); len(points) == 150 {
					break
				}
			}
			var bounds []float64
			for i := 0; i < len(points); i += 3 {
				bounds = append(bounds, points[i].Solution.Float("Gamma"))
				if got, want := bounds[i/3], -1/float64(i+1); math.Abs(got-want) > 1e-6 {
					t.Fatalf("point %d: got %g, want %g", i, got, want)
				}
			}
			if first == nil {
				first = bounds
			} else if !slices.Equal(bounds, first) {
				t.Errorf("%s, %d workers: the bounds differ from another sweep's", name, workers)
			}
		}
	}
}

func TestSweepEndsWithTheContextsError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	count := 0
	for point, err := range model.Sweep(ctx, compileForLoop[Bowl](t), bowls, 2) {
		if point.Index != count || errors.Is(last, context.Canceled) {
			t.Fatalf("point %d has the index %d, after the error %v", count, point.Index, last)
		}
		if last, count = err, count+1; count == 10 {
			cancel()
		}
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("the last error is %v", last)
	}
}

// Tilt is solvable for |Slope| ≤ 2.
type Tilt struct {
	X           model.Var[float64]
	Slope       model.Param[float64] `default:"0"`
	Nonnegative model.Constraint     `require:"X^2 + Slope*X + 1 >= 0"`
}

func tilted(slope float64) model.Values { return model.Values{"Slope": slope} }

func TestBisect(t *testing.T) {
	prog := compileForLoop[Tilt](t)
	for _, c := range []struct{ to, tol, want float64 }{{7, 1e-4, 2}, {-7, 1e-4, -2}, {7, 0, 2}} {
		b, err := model.Bisect(t.Context(), prog, tilted, 0, c.to, c.tol)
		if err != nil || math.Abs(b.At) > 2+1e-6 || math.Abs(b.At-c.want) > 1e-4 || math.Abs(b.Beyond-b.At) > max(c.tol, 1e-15) {
			t.Errorf("%+v: got %v to %v, %v", c, b.At, b.Beyond, err)
		}
		if b.Params["Slope"] != b.At || b.Solution.Status != solverio.Solved {
			t.Errorf("%+v: the solve is not that at %v: %v, %v", c, b.At, b.Params, b.Solution.Status)
		}
	}
	if b, err := model.Bisect(t.Context(), prog, tilted, 0, 1, 1e-4); err != nil || b.At != 1 || !math.IsNaN(b.Beyond) || b.Solves != 2 {
		t.Errorf("with no limit in range: got %v to %v, %v", b.At, b.Beyond, err)
	}
	if b, err := model.Bisect(t.Context(), prog, tilted, 3, 0, 1e-4); !errors.Is(err, model.ErrInfeasible) || !math.IsNaN(b.At) {
		t.Errorf("from a bad start: got %v, %v", b.At, err)
	}
	for _, bad := range [][3]float64{{math.NaN(), 1, 1}, {0, math.Inf(1), 1}, {0, 1, -1}, {0, 1, math.NaN()}} {
		if b, err := model.Bisect(t.Context(), prog, tilted, bad[0], bad[1], bad[2]); err == nil || b.Solves != 0 {
			t.Errorf("%v: got %d solves, %v", bad, b.Solves, err)
		}
	}
}

func TestBisectDistrustsInaccurateSolves(t *testing.T) {
	var a float64
	solver := &hooked{before: func(s *ipm.Solver) {
		if s.MaxIterations = 0; a > 3 {
			s.MaxIterations = 2
		}
	}}
	b, err := model.Bisect(t.Context(), compileForLoop[Bowl](t), func(x float64) model.Values {
		a = x
		return model.Values{"A": x}
	}, 1, 10, 1e-3, model.WithSolver(solver))
	if err != nil || b.At > 3 || b.At < 2.999 || b.BeyondStatus != solverio.Inaccurate {
		t.Errorf("got %v, then %v, %v", b.At, b.BeyondStatus, err)
	}
}

func TestBisectStopsWithItsLastCertifiedPoint(t *testing.T) {
	for _, fault := range []string{"context", "parameter"} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		b, err := model.Bisect(ctx, compileForLoop[Tilt](t), func(x float64) model.Values {
			if x == 2.25 && fault == "parameter" {
				return tilted(math.NaN())
			} else if x == 2.25 {
				cancel()
			}
			return tilted(x)
		}, 0, 3, 1e-4)
		if err == nil || errors.Is(err, context.Canceled) != (fault == "context") || b.At != 1.5 || b.Beyond != 3 {
			t.Errorf("%s: got %v to %v, %v", fault, b.At, b.Beyond, err)
		}
	}
}

// Factor maps Other to 2 + 3/Other, whose fixed point is 3.
type Factor struct {
	Other model.Param[float64] `default:"1"`
	Own   model.Free[float64]
	Bound model.Constraint `require:"Own*Other <= 2*Other + 3"`
	Goal  model.Objective  `max:"Own"`
}

func passOwn(_ model.Values, r model.Result) model.Values {
	return model.Values{"Other": r.Float("Own")}
}

func TestAlternateReturnsTheBestIterate(t *testing.T) {
	step := model.Then(compileForLoop[Factor](t).Solve, passOwn)
	own := func(_ model.Values, r model.Result) float64 { return r.Float("Own") }

	// The first step gives 5, 41/13, 365/121, …, which fall to 3.
	best, err := model.Alternate(t.Context(), nil, step, step, own, model.AlternateSettings{Backoff: -1})
	if err != nil || math.Abs(best.Score-5) > 1e-6 || best.Round != 0 || best.Rounds != 3 || best.Solution.Float("Own") != best.Score {
		t.Errorf("with falling scores: got %v in round %d of %d, %v", best.Score, best.Round, best.Rounds, err)
	}
	var scores []float64
	minusOwn := func(p model.Values, r model.Result) float64 { return -own(p, r) }
	settings := model.AlternateSettings{Backoff: -1, Rounds: 2, Progress: func(_ int, score float64) { scores = append(scores, score) }}
	best, err = model.Alternate(t.Context(), nil, step, step, minusOwn, settings)
	if err != nil || math.Abs(best.Score+365.0/121) > 1e-6 || len(scores) != 3 || best.Score != scores[2] {
		t.Errorf("in two rounds: got %v of %v, %v", best.Score, scores, err)
	}
	// By default each step stays off its bound, by at most a thousandth.
	best, err = model.Alternate(t.Context(), nil, step, step, minusOwn, model.AlternateSettings{})
	other, _ := best.Params["Other"].(float64)
	if slack := 2 + 3/other + best.Score; err != nil || math.Abs(best.Score+3) > 0.01 || slack < 1e-6 || slack > 3.1e-3 || best.Rounds >= 50 {
		t.Errorf("by default: got %v with the slack %v after %d rounds, %v", best.Score, slack, best.Rounds, err)
	}
}

func TestAlternateStopsWithItsBestIterate(t *testing.T) {
	prog := compileForLoop[Bowl](t)
	gamma := func(_ model.Values, r model.Result) float64 { return r.Float("Gamma") }
	to := func(a float64) model.Step[model.Values, model.Result, model.Values] {
		return model.Then(prog.Solve, func(model.Values, model.Result) model.Values { return model.Values{"A": a} })
	}
	settings := model.AlternateSettings{Backoff: -1}
	for _, steps := range [][2]float64{{-1, 2}, {2, -1}} {
		best, err := model.Alternate(t.Context(), nil, to(steps[0]), to(steps[1]), gamma, settings)
		if err != nil || !errors.Is(best.Stopped, model.ErrInfeasible) || math.Abs(best.Score+1) > 1e-6 {
			t.Errorf("%v: got %v, %v, %v", steps, best.Score, best.Stopped, err)
		}
	}
	best, err := model.Alternate(t.Context(), model.Values{"A": -1.0}, to(1), to(1), gamma, settings)
	if !errors.Is(err, model.ErrInfeasible) || !math.IsNaN(best.Score) {
		t.Errorf("from a bad start: got %v, %v", best.Score, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings.Progress = func(round int, _ float64) {
		if round == 1 {
			cancel()
		}
	}
	best, err = model.Alternate(ctx, nil, to(1), to(2), gamma, settings)
	if !errors.Is(err, context.Canceled) || math.Abs(best.Score+0.5) > 1e-6 {
		t.Errorf("cancelled: got %v, %v", best.Score, err)
	}
}
