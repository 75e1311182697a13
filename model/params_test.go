package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

type everyParam struct {
	X     model.Var[float64]
	M     model.Param[float64]       `default:"2"`
	T     model.Param[float64]       `default:"0.5"`
	V     model.Param[[2]float64]    `default:"1"`
	A     model.Param[*mat.Dense]    `size:"2,2" default:"[1, 2; 3, 4]"`
	S     model.Param[[2][2]float64] `sym:"true" default:"eye(2)"`
	P     model.Param[dpvar.Poly]    `deg:"2" default:"X^2 - 2*X"`
	Gamma model.Free[float64]

	Rest  model.Let        `is:"1/M + sqrt(M)*sin(T)^2 + V'*A'*A*V + S[1,0]"`
	Below model.Constraint `require:"P + Rest >= Gamma"`
	Goal  model.Objective  `max:"Gamma + T"`
}

func TestParametersOfEveryKind(t *testing.T) {
	p, rng := mustCompile(t, &everyParam{}), rand.New(rand.NewPCG(1, 2))
	for range 20 {
		m, angle, s := 0.1+rng.Float64(), rng.NormFloat64(), rng.NormFloat64()
		v := []float64{rng.NormFloat64(), rng.NormFloat64()}
		a := [2][2]float64{{rng.NormFloat64(), 1}, {2, rng.NormFloat64()}}
		q, l := 0.1+rng.Float64(), rng.NormFloat64()
		poly := parse(t, "X^2").Scale(q).Add(parse(t, "X").Scale(l))
		av := math.Hypot(a[0][0]*v[0]+a[0][1]*v[1], a[1][0]*v[0]+a[1][1]*v[1])
		want := -l*l/(4*q) + 1/m + math.Sqrt(m)*math.Sin(angle)*math.Sin(angle) + av*av + s + angle
		values := model.Values{"M": m, "T": angle, "V": v, "A": a, "S[0,1]": s, "P": poly}
		full, err := p.Params(values)
		if err != nil {
			t.Fatal(err)
		}
		if got := mustSolve(t, p, values).Objective; !near(got, want, 1e-6) || mustSolve(t, p, full).Objective != got {
			t.Errorf("%v: got %v, want %v", values, got, want)
		}
	}
}

func TestBadParameters(t *testing.T) {
	p := mustCompile(t, &everyParam{})
	for _, c := range []struct {
		values      model.Values
		field, says string
	}{
		{model.Values{"M": math.NaN()}, "M", "NaN"},
		{model.Values{"M": 0}, "M", "1/(M)"},
		{model.Values{"M": -1}, "M", "sqrt(M)"},
		{model.Values{"M": true}, "M", "bool"},
		{model.Values{"M": nil}, "M", "nil"},
		{model.Values{"M": "X"}, "M", "numbers alone"},
		{model.Values{"m": 1}, "m", "did you mean M?"},
		{model.Values{"V": []float64{1, 2, 3}}, "V", "2×1"},
		{model.Values{"V": 1.0}, "V", "2×1"},
		{model.Values{"V": []float64{1, math.Inf(1)}}, "V", "V[1]"},
		{model.Values{"V": []float64{1e200, 1}}, "V", "finite"},
		{model.Values{"V[2]": 1}, "V[2]", "from 0"},
		{model.Values{"A": (*mat.Dense)(nil)}, "A", "nil"},
		{model.Values{"A": mat.NewDense(1, 2, nil)}, "A", "2×2"},
		{model.Values{"A": [][]float64{{1, 2}, {3}}}, "A", "row 1"},
		{model.Values{"S": "[1, 2; 3, 4]"}, "S", "not symmetric"},
		{model.Values{"S[0,1]": 1, "S[1,0]": 2}, "S[1,0]", "same element"},
		{model.Values{"P": "X^3"}, "P", "X^3"},
		{model.Values{"P": "Y"}, "P", "outside the declared basis"},
		{model.Values{"P": "X +"}, "P", "cannot be read"},
	} {
		r, err := p.Solve(t.Context(), c.values)
		e, ok := errors.AsType[*model.ParamError](err)
		if !ok || e.Field != c.field || !strings.Contains(e.Msg, c.says) || !math.IsNaN(r.Float("Gamma")) {
			t.Errorf("%v: got %v, want %s and %q", c.values, err, c.field, c.says)
		}
	}
	if got, want := mustSolve(t, p, nil).Objective, 58+math.Sqrt2*math.Pow(math.Sin(0.5), 2); !near(got, want, 1e-6) {
		t.Errorf("after the faults: got %v, want %v", got, want)
	}
}

func TestParameterAtZero(t *testing.T) {
	type quartic struct {
		X     model.Var[float64]
		A     model.Param[float64]
		Gamma model.Free[float64]
		Below model.Constraint `require:"A*X^4 + X^2 - 2*X >= Gamma"`
		Goal  model.Objective  `max:"Gamma"`
	}
	p := mustCompile(t, &quartic{})
	first := mustSolve(t, p, model.Values{"A": 0}).Objective
	if _, err := p.Solve(t.Context(), model.Values{"A": -1}); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
	if again := mustSolve(t, p, model.Values{"A": 0}).Objective; !near(first, -1, 1e-6) || again != first {
		t.Errorf("got %v and %v, want -1", first, again)
	}
}

// movable has the minimum −2 wherever its interval is.
type movable struct {
	X      model.Var[float64]
	Centre model.Param[float64]
	Width  model.Param[float64] `default:"1"`
	Gamma  model.Free[float64]
	U      model.Let        `is:"(X - Centre)/Width"`
	Below  model.Constraint `require:"U^6 - 3*U^2 >= Gamma" on:"Centre - 2*Width <= X <= Centre + 2*Width"`
	Goal   model.Objective  `max:"Gamma"`
}

func TestScaleFollowsTheParameters(t *testing.T) {
	p, rng := mustCompile(t, &movable{}), rand.New(rand.NewPCG(3, 4))
	for range 40 {
		width := logUniform(rng, 1e-4, 1e4)
		values := model.Values{"Width": width, "Centre": 400 * width * rng.NormFloat64()}
		if got := mustSolve(t, p, values).Objective; !near(got, -2, 1e-6) {
			t.Errorf("%v: got %v, want -2", values, got)
		}
		// What earlier calls left behind must not show.
		used, _ := p.Assemble(values)
		if fresh, err := p.Clone().Assemble(values); err != nil || !reflect.DeepEqual(used, fresh) {
			t.Errorf("%v: the SDP depends on earlier calls (%v)", values, err)
		}
	}
}

func TestWideDomainDoesNotDrownTheOrigin(t *testing.T) {
	type dip struct {
		X        model.Var[float64]
		L, Least model.Param[float64]
		Claim    model.Constraint `require:"X^6 >= Least" on:"0 <= X <= L"`
	}
	p := mustCompile(t, &dip{})
	for _, l := range []float64{1, 100, 1e4} {
		mustSolve(t, p, model.Values{"L": l, "Least": -0.01})
		if _, err := p.Solve(t.Context(), model.Values{"L": l, "Least": 0.01}); !errors.Is(err, model.ErrInfeasible) {
			t.Errorf("L = %v: got %v", l, err)
		}
	}
}

func TestRepeatedAssembleAllocatesNothing(t *testing.T) {
	p, k := mustCompile(t, &movable{}), 0
	values := []model.Values{{"Width": 1e-3, "Centre": 5.0}, {"Width": 40.0}}
	if n := testing.AllocsPerRun(10, func() {
		if _, err := p.Assemble(values[k%2]); err != nil {
			t.Fatal(err)
		}
		k++
	}); n != 0 {
		t.Errorf("got %v allocations", n)
	}
}
