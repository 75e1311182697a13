package model_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

type decay struct {
	A    model.Param[[2][2]float64] `default:"[-1, 3; 0, -2]"`
	P    model.Free[[2][2]float64]  `sym:"true"`
	Rate model.Free[float64]        `bisect:"0, 4"`

	Stable model.Constraint `require:"P >= eye(2), A'*P + P*A + 2*Rate*P <= 0"`
	Goal   model.Objective  `max:"Rate"`
}

// The fastest rate is minus the greatest real part of an eigenvalue.
func TestBisectTag(t *testing.T) {
	prog, err := model.Compile(&decay{})
	if err != nil {
		t.Fatal(err)
	}
	if info := prog.Info(); len(info.Params) != 1 || len(info.Decisions) != 2 {
		t.Errorf("got the parameters %v and the decisions %v", info.Params, info.Decisions)
	}
	for a, want := range map[string]float64{"[-1, 3; 0, -2]": 1, "[-0.7, 5; -1, -0.7]": 0.7, "[-1.3, 1; 0, -1.3]": 1.3, "[-9, 0; 0, -9]": 4} {
		r, err := prog.Solve(t.Context(), model.Values{"A": a})
		if miss := want - r.Float("Rate"); err != nil || !r.Verified || r.Objective != r.Float("Rate") || miss < 0 || miss > min(1e-4, r.Gap) || r.Matrix("P").At(0, 0) < 1 {
			t.Errorf("%s: got %v with the gap %v, and %v; want %v", a, r.Objective, r.Gap, err, want)
		}
		if r.Iterations > 600 {
			t.Errorf("%s: the bisection took %d iterations", a, r.Iterations)
		}
	}
	if _, err := prog.Solve(t.Context(), model.Values{"A": "[1, 0; 0, 1]"}); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("an unstable matrix gives %v", err)
	}
	if _, err := prog.Solve(t.Context(), model.Values{"Rate": 1}); err == nil {
		t.Error("the decision was set as a parameter")
	}
	if proof := mustProve(t, prog); math.Abs(proof.Bound-1) > 1e-4 || prog.Proved(proof).Float("Rate") > 1 {
		t.Errorf("proved %v", proof.Bound)
	}
}

// A cubic has the region of attraction x² < Edge.
type cubic struct {
	X    model.Var[float64]
	Edge model.Param[float64] `default:"4"`
	F    model.Let
}

func (*cubic) Define(b *model.Builder) { b.Let("F", "X^3 - Edge*X") }

type basin struct {
	cubic
	V    model.Free[dpvar.Poly] `deg:"2:2" turn:"shape" start:"5*X^2/Edge"`
	S    model.SOS[dpvar.Poly]  `deg:"2:2" turn:"multiplier"`
	Size model.Free[float64]    `bisect:"0, 10"`

	Falls  model.Constraint `require:"diff(V, X)*F + S*(1 - V) <= -1e-6*X^2"`
	Inside model.Constraint `require:"V <= 1" on:"X^2 <= Size"`
	Goal   model.Objective  `max:"Size"`
}

// These run the embedded Define by the two other ways that Go has.
type (
	basinWithDefine struct{ basin }
	basinThatCalls  struct{ basin }
)

func (*basinWithDefine) Define(b *model.Builder) { b.Require("Cap", "Size <= 3") }

func (m *basinThatCalls) Define(b *model.Builder) {
	m.basin.Define(b)
	b.Require("Cap", "Size <= 2")
}

func TestTurnsAndEmbedding(t *testing.T) {
	for want, compile := range map[float64]func() (*model.Program[model.Values, model.Result], error){
		4: func() (*model.Program[model.Values, model.Result], error) { return model.Compile(&basin{}) },
		3: func() (*model.Program[model.Values, model.Result], error) { return model.Compile(&basinWithDefine{}) },
		2: func() (*model.Program[model.Values, model.Result], error) { return model.Compile(&basinThatCalls{}) },
	} {
		prog, err := compile()
		if err != nil {
			t.Fatal(err)
		}
		r, err := prog.Solve(t.Context(), nil)
		if err != nil || !r.Verified || !r.Local || !strings.Contains(r.Reason, "local") || r.Objective > want || r.Objective < 0.98*want {
			t.Fatalf("got %v and %v, %q; want %v", r.Objective, err, r.Reason, want)
		}
		at := map[monomial.Var]float64{"X": math.Sqrt(r.Float("Size"))}
		if v, s := r.Poly("V").Eval(at).At(0, 0), r.Poly("S").Eval(at).At(0, 0); v > 1 || !(s > 0) {
			t.Errorf("at the edge, V is %v and S is %v", v, s)
		}
		if proof := mustProve(t, prog); math.Abs(proof.Bound-r.Objective) > 1e-5 {
			t.Errorf("proved %v, and solved %v", proof.Bound, r.Objective)
		}
	}
}

// bilinear maximises A + B over a region of the plane that a product bounds.
func bilinear(a, b model.Shape, require string) (*model.Program[model.Values, model.Result], error) {
	return model.Build(func(m *model.Builder) {
		m.Free("A", a)
		m.Free("B", b)
		m.Require("Bound", require)
		m.Maximize(m.Expr("A + B"))
	})
}

func TestTurnsOnTheBuilder(t *testing.T) {
	const region = "A*B <= 2, 0 <= A <= 4, 0 <= B <= 4"
	first, second := model.Shape{Turn: "a"}, model.Shape{Turn: "b", Start: "0.25"}
	prog, err := bilinear(first, second, region)
	if err != nil {
		t.Fatal(err)
	}
	if r, err := prog.Solve(t.Context(), nil); err != nil || math.Abs(r.Objective-4.5) > 0.01 || r.Float("A")*r.Float("B") > 2 {
		t.Errorf("got %v and %v, want 4.5", r.Objective, err)
	}
	prog, _ = bilinear(first, model.Shape{Turn: "b", Start: "5"}, region)
	if r, err := prog.Solve(t.Context(), nil); r.Status != solverio.Unsolved || !strings.Contains(err.Error(), "B: tag start: the start is infeasible") {
		t.Errorf("an infeasible start gives %v", err)
	}
	for want, shapes := range map[string][2]model.Shape{
		`both are free in the turn "a"`: {first, first},
		"only one turn can go first":    {first, {Turn: "b"}},
		"must be the objective":         {{Bisect: "0, 1"}, {}},
		"is no range":                   {{Bisect: "1, 0"}, {}},
		"holds a decision":              {first, {Turn: "b", Start: "A"}},
		"outside the declared basis":    {first, {Turn: "b", Start: "1", Basis: monomial.Degrees([]monomial.Var{"X"}, 1, 1)}},
		`add turn:"…"`:                  {first, {Start: "1"}},
	} {
		if _, err := bilinear(shapes[0], shapes[1], region); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEmbeddedNamesMustDiffer(t *testing.T) {
	type clash struct {
		cubic
		Edge model.Free[float64]
	}
	if _, err := model.Compile(&clash{}); err == nil || !strings.Contains(err.Error(), "clash.cubic.Edge and as clash.Edge") {
		t.Errorf("got %v", err)
	}
}
