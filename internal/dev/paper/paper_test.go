package paper_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

type program = model.Program[model.Values, model.Result]

func compile[T any](t testing.TB, m *T, opts ...model.Option) *program {
	t.Helper()
	p, err := model.Compile(m, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// expect solves p, and compares the outcome and the objective.
func expect(t *testing.T, p *program, v model.Values, outcome error, objective, tolerance float64) model.Result {
	t.Helper()
	r, err := p.Solve(t.Context(), v)
	t.Logf("%v: %v %.10g, residual %.1e, gap %.1e, %d iterations", v, r.Status, r.Objective, r.Residual, r.Gap, r.Iterations)
	switch {
	case !errors.Is(err, outcome):
		t.Errorf("%v: got %v, want %v", v, err, outcome)
	case err == nil && !(math.Abs(r.Objective-objective) <= tolerance*max(1, math.Abs(objective))):
		t.Errorf("%v: got %.10g, want %.10g", v, r.Objective, objective)
	}
	return r
}

// slow reports whether to run the cases that take more than a second or two.
func slow() bool { return os.Getenv("SOSGEN_SLOW") != "" }

func TestSizes(t *testing.T) {
	for _, c := range []struct {
		p        *program
		want     model.Size
		nonzeros float64
	}{
		{compile(t, &paper.LowerBound{D: 2}, model.NoReduce()), model.Size{Rows: 28, Free: 1, PSD: []int{6, 6, 6, 10}}, 0},
		{compile(t, &paper.LowerBound{D: 30}, model.NoReduce()), model.Size{Rows: 2016, Free: 1, PSD: []int{496, 496, 496, 528}}, 1.0e6},
		{compile(t, &paper.Robust{N: 10}, model.NoReduce()), model.Size{Rows: 1485, Free: 660, PSD: []int{30, 30, 60}}, 0},
		{compile(t, &paper.Robust{N: 50}, model.NoReduce()), model.Size{Rows: 34425, Free: 15300, PSD: []int{150, 150, 300}}, 0.9e6},
		{compile(t, &paper.Local{N: 3}, model.NoReduce()), model.Size{Rows: 924, PSD: []int{28, 28, 84}}, 0},
		{compile(t, &paper.Local{N: 7}, model.NoReduce()), model.Size{Rows: 38760, PSD: []int{120, 120, 680}}, 0.4e6},
	} {
		got := c.p.Info().Reduced
		if c.nonzeros > 0 && math.Abs(float64(got.Nonzeros)-c.nonzeros) > c.nonzeros/10 {
			t.Errorf("%v: want about %g nonzeros", got, c.nonzeros)
		}
		if got.Nonzeros = 0; !reflect.DeepEqual(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestLowerBoundAtEachDegree(t *testing.T) {
	for d := 1; d <= 8 || slow() && d <= 16; d++ {
		t.Run(fmt.Sprint(d), func(t *testing.T) {
			if r := expect(t, compile(t, &paper.LowerBound{D: d}), nil, nil, -19008, 1e-6); r.Objective > -19008 {
				t.Errorf("the bound %.12g lies above the minimum", r.Objective)
			}
		})
	}
}

func TestLowerBoundOnEachBox(t *testing.T) {
	for _, d := range []int{1, 2, 5} {
		p := compile(t, &paper.LowerBound{D: d})
		for _, r := range []float64{5, 10, 11, 12, 15} {
			expect(t, p, model.Values{"R": r}, nil, min(0, 300*r*r-3*r*r*r*r), 1e-6)
		}
	}
}

// Unscaled, solvers return a bound near 0 with a clean status.
func TestUnscaledLowerBoundIsNeverFalse(t *testing.T) {
	degrees := []int{3}
	if slow() {
		degrees = append(degrees, 5, 8)
	}
	for _, d := range degrees {
		r, err := compile(t, &paper.LowerBound{D: d}, model.NoScale()).Solve(t.Context(), nil)
		if err == nil && math.Abs(r.Objective+19008) > 0.02 || err != nil && !errors.Is(err, model.ErrInaccurate) {
			t.Errorf("d = %d: got %v, %v", d, r.Objective, err)
		}
	}
}

func TestRobust(t *testing.T) {
	for _, n := range []int{1, 2, 4, 6, 7} {
		p, outcome := compile(t, &paper.Robust{N: n}), error(nil)
		if n >= 7 {
			outcome = model.ErrInfeasible
		}
		expect(t, p, nil, outcome, 0, 0)
		expect(t, p, model.Values{"Diagonal": 1}, model.ErrInfeasible, 0, 0)
	}
}

func TestLocal(t *testing.T) {
	for n := 1; n <= 2 || slow() && n <= 4; n++ {
		expect(t, compile(t, &paper.Local{N: n}), nil, nil, 0, 0)
		p := compile(t, &paper.LocalStrict{N: n})
		if expect(t, p, nil, nil, 0, 0); n <= 3 {
			expect(t, p, model.Values{"R": 1}, model.ErrInfeasible, 0, 0)
		}
	}
}

func TestChain(t *testing.T) {
	for _, n := range []int{3, 10} {
		p := compile(t, &paper.Chain{N: n})
		expect(t, p, nil, nil, 0, 0)
		expect(t, p, model.Values{"R": 1}, model.ErrInfeasible, 0, 0)
	}
}

func TestRosenbrock(t *testing.T) {
	expect(t, compile(t, &paper.Rosenbrock{N: 2}), nil, nil, 1, 1e-6)
	expect(t, compile(t, &paper.Rosenbrock{N: 10}), nil, nil, 1, 1e-6)
	expect(t, compile(t, &paper.Rosenbrock{N: 100}), nil, nil, 1, 1e-6)
	expect(t, compile(t, &paper.Rosenbrock{N: 1000}), nil, nil, 1, 1e-4)
}

func TestVanDerPol(t *testing.T) {
	p := compile(t, &paper.VanDerPol{})
	for _, c := range [][2]float64{{0.5, 4.1703706}, {1, 2.3044776}, {2, 1.4839537}} {
		expect(t, p, model.Values{"Mu": c[0]}, nil, c[1], 1e-6)
	}
}
