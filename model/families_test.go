package model_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/model"
)

// A planted model has an answer that is known from how it was made.
type planted struct {
	about  string
	define func(b *model.Builder)
	// outcome is nil for a model that has a solution.
	outcome error
	// want is the optimum. It may be missed by 2e-6 of itself, or of unit.
	want, unit float64
	// edge allows the status inaccurate, and loose a bound that is lower by its Gap.
	edge, loose bool
	// verify, if set, checks the decisions.
	verify func(model.Result) error
}

// A family draws models whose sizes differ by up to the factor spread each way.
type family func(g generator) planted

type generator struct {
	*rand.Rand
	spread float64
}

func (g generator) size() float64 { return logUniform(g.Rand, 1/g.spread, g.spread) }

func (g generator) pick(xs ...float64) float64 { return xs[g.IntN(len(xs))] }

// check returns how the answer departs from p's.
func (p *planted) check(r model.Result, err error) error {
	tolerance := 2e-6 * max(math.Abs(p.want), p.unit)
	switch miss := p.want - r.Objective; {
	case p.edge && errors.Is(err, model.ErrInaccurate):
	case !errors.Is(err, p.outcome):
		return fmt.Errorf("got %v (%s); want %s", r.Status, r.Reason, fmt.Sprint(p.outcome))
	case err != nil:
	case p.loose && miss > 0 && miss <= 2*r.Gap:
	case !(math.Abs(miss) <= tolerance):
		return fmt.Errorf("got %.9g with the gap %.1e; want %.9g", r.Objective, r.Gap, p.want)
	case p.verify != nil:
		return p.verify(r)
	}
	return nil
}

func TestPlantedFamilies(t *testing.T) {
	seeds := uint64(5)
	if os.Getenv("SOSGEN_SLOW") != "" {
		seeds = 40
	}
	families := maps.Clone(linearFamilies)
	maps.Copy(families, polynomialFamilies)
	for _, name := range slices.Sorted(maps.Keys(families)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range seeds {
				for _, spread := range []float64{1, 30, 1e3} {
					p := families[name](generator{rand.New(rand.NewPCG(seed, 1)), spread})
					prog, err := model.Build(p.define)
					if err == nil {
						err = p.check(prog.Solve(t.Context(), nil))
					}
					if err != nil {
						t.Errorf("seed %d, spread %v, %s: %v", seed, spread, p.about, err)
					}
				}
			}
		})
	}
}

// Retries leave the scale elsewhere, which the next solve must not see.
func TestRetriesLeaveNoTrace(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(3, 4)), 1e4}
	for _, form := range []string{"%s >= 1e-9*eye(3)", "x'*(%s)*x >= 1e-9*x'*x"} {
		p, err := model.Build(func(b *model.Builder) {
			b.Vars("x", 3)
			data(b, "A", identity(3))
			square(b, "P", 3)
			b.Require("Positive", fmt.Sprintf(form, "P - eye(3)"))
			b.Require("Decrease", fmt.Sprintf(form, "-A'*P - P*A"))
			b.Minimize(b.Expr("trace(P)"))
		})
		if err != nil {
			t.Fatal(err)
		}
		for range 30 {
			v := model.Values{"A": times(g.pick(1, 1, -1), g.units(g.stable(g.definite(3), g.definite(3))))}
			got, _ := p.Solve(t.Context(), v)
			want, _ := p.Clone().Solve(t.Context(), v)
			if got.Status != want.Status || got.Iterations != want.Iterations || math.Float64bits(got.Objective) != math.Float64bits(want.Objective) {
				t.Errorf("%s: got %v, %v after other solves, and %v, %v at first", form, got.Status, got.Objective, want.Status, want.Objective)
			}
		}
	}
}
