package engine_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// assembled returns the Engine of a relation in the variables x and y, the parameter
// zero, and the decisions g and P. It maximises g if that is used. A domain follows " on ".
func assembled(t *testing.T, text string, shape ...func(*model.Relation)) *engine.Engine {
	t.Helper()
	require, on, _ := strings.Cut(text, " on ")
	return built(t, func(b *model.Builder) {
		b.Param("zero", model.Shape{}, dpvar.Const(0))
		if strings.Contains(require, "P") {
			b.Free("P", model.Shape{Rows: 2, Cols: 2, Sym: true})
		}
		if strings.Contains(require, "g") {
			b.Maximize(b.Free("g", model.Shape{}))
		}
		r := b.Require("Claim", require).On(on)
		for _, f := range shape {
			f(r)
		}
	})
}

// built returns the Engine of a model in the variables x and y.
func built(t *testing.T, define func(*model.Builder)) *engine.Engine {
	t.Helper()
	prog, err := model.Build(func(b *model.Builder) {
		b.Var("x")
		b.Var("y")
		define(b)
	})
	if err != nil {
		t.Fatal(err)
	}
	tables, _ := prog.MarshalBinary()
	p, err := plan.Decode(tables)
	if err != nil {
		t.Fatal(err)
	}
	e := engine.New(engine.NewModel(p))
	a := e.Assembly
	a.Terms[0] = 1
	p.Derive(a.Terms)
	p.Combine(a.Values, a.Terms)
	a.Scale()
	a.Gather()
	return e
}

func lyapunov(a string) string {
	return fmt.Sprintf("P >= eye(2), %[1]s'*P + P*%[1]s <= -eye(2)", a)
}

// An altered solver changes what the embedded one returns.
type altered struct {
	ipm.Solver
	alter func(*solverio.Problem, *solverio.Solution)
	// plain hides the caller's wishes, as a solver of the user's own would not know them.
	plain bool
}

func (a *altered) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	if a.plain {
		ctx = context.Background()
	}
	sol, err := a.Solver.Solve(ctx, p)
	if err == nil && a.alter != nil {
		a.alter(p, sol)
	}
	return sol, err
}

// drift moves a solution far along each pair of columns that cancel and cost nothing, as
// solvers do where the optima reach to infinity.
func drift(p *solverio.Problem, s *solverio.Solution) {
	columns := make([][]float64, len(p.C))
	for k := range columns {
		columns[k] = make([]float64, len(p.B))
	}
	for row := range p.B {
		for k := p.At.ColPtr[row]; k < p.At.ColPtr[row+1]; k++ {
			columns[p.At.RowIdx[k]][row] = p.At.Values[k]
		}
	}
	s.Interior = nil
	for j, a := range columns {
		for k, b := range columns[:j] {
			if p.C[j] == 0 && p.C[k] == 0 && slices.EqualFunc(a, b, func(x, y float64) bool { return x == -y }) {
				s.X[j], s.X[k] = s.X[j]+1e11, s.X[k]+1e11
			}
		}
	}
}

// A later remedy can often stand in for an earlier one on a small model, so each case
// runs with the remedies that it needs, and no others.
func TestEachRemedyIsNeeded(t *testing.T) {
	const camel = "4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4 >= g"
	const conics = "x^2 + 0.1*y^2 == 0.7, x^2 - 0.3*y^2 + x*y == 0.1"
	verified := func(a engine.Answer) bool { return a.Verified }
	backedOff := func(a engine.Answer) bool { return a.Verified && math.Abs(a.Objective+1.01*1.0316285) < 1e-5 }
	cases := map[string]struct {
		text     string
		define   func(*model.Builder)
		settings engine.Settings
		with     []string
		good     func(engine.Answer) bool
	}{
		"drop zeros":            {text: "zero*x^4 + x^2 - 2*x >= g"},
		"back off early":        {text: camel, settings: engine.Settings{Backoff: 0.01}, good: backedOff},
		"step inside":           {text: camel, settings: engine.Settings{Solver: &altered{plain: true}}},
		"round on a face":       {text: "(x - y)^2 + (x^2 - 1)^2 >= 0"},
		"find a counterexample": {text: "(x-300)^4 >= 1", good: func(a engine.Answer) bool { return a.Counterexample["x"] == 300 }},
		"tighten":               {text: camel, settings: engine.Settings{Solver: &ipm.Solver{Tolerance: 1e-3}}},
		"enlarge":               {text: lyapunov("[-1, 1e8; 0, -1]")},
		"follow the moments":    {text: "x^4 - 2*x^2 >= g on -1e5 <= x <= 1e5"},
		"recentre":              {text: "(x-100)^6 >= g on 0 <= x <= 1000"},
		"round again":           {text: "(x-700)^2*(x-701)^2 >= 0", with: []string{"round on a face", "follow the moments", "recentre"}},
		"doubt the pass":        {text: "(x-10)^6 >= P[0,0], P[0,0] >= 1e-6", good: func(a engine.Answer) bool { return a.Status == solverio.Inaccurate }},
		"attain the bound":      {text: "(100-x)^2 + 100*(y-x^2)^2 + 3 >= g", with: []string{"step inside", "round on a face"}},
		"raise the precision":   {text: lyapunov("[-1000001, 1000000; -1000000, 999999]")},
		"change the basis":      {text: "2*(2*(2*(2*(2*x^2-1)^2-1)^2-1)^2-1)^2 + x >= g on x^2 <= 1"},
		"lower the degree": {define: func(b *model.Builder) {
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Claim", "x + y >= g").On(conics + ", x^2 <= 1").Degree(4)
		}},
		"round the interior": {text: "P[0,0] + P[0,1] == 0.3, P[0,1] + P[1,1] == 0.7, P[1,1] - P[0,0] == 0.4, P >= 0, P[0,1] >= g"},
		"penalise the trace": {settings: engine.Settings{Solver: &altered{alter: drift}, AcceptGap: math.Inf(1)}, define: func(b *model.Builder) {
			b.SOS("up", model.Shape{})
			b.SOS("down", model.Shape{})
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Claim", "x^2 - 2*x + (up - down)/3 >= g, up - down <= 0.1")
		}},
		"back off": {
			text: "(x-100)^6 - 1.0316285 >= g on 0 <= x <= 1000", settings: engine.Settings{Backoff: 0.01},
			with: []string{"back off early", "recentre"}, good: backedOff,
		},
	}
	for _, name := range engine.Remedies() {
		c, ok := cases[name]
		if !ok {
			t.Fatalf("the remedy %q has no case", name)
		}
		if c.good == nil {
			c.good = verified
		}
		for _, used := range []bool{true, false} {
			without := slices.DeleteFunc(engine.Remedies(), func(other string) bool { return slices.Contains(c.with, other) || used && other == name })
			var e *engine.Engine
			if c.define != nil {
				e = built(t, c.define)
			} else {
				e = assembled(t, c.text)
			}
			if a, err := e.SolveWithout(t.Context(), c.settings, without...); err != nil || c.good(a) != used {
				t.Errorf("%s, used: %v: got %v, %v, %s", name, used, a.Status, a.Objective, a.Reason)
			}
		}
	}
}

// The solver spoils each point and calls it inaccurate, so that the engine makes what it
// can of it. Whatever that verifies, the exact checker must accept.
func TestVerifiedPointsAreExactlyFeasible(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 1))
	solver := &altered{alter: func(_ *solverio.Problem, s *solverio.Solution) {
		size := math.Pow(10, -16*rng.Float64())
		for k := range s.X {
			s.X[k] += size * rng.NormFloat64()
		}
		s.Status = solverio.Inaccurate
	}}
	verified, refused := 0, 0
	for _, text := range []string{
		"2.1*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4 + 0.1 >= 0",
		"x^3 - x*y/3 >= g on x^2 + y^2 <= 1.1",
		"x*y >= g on x^2 + y^2 == 0.7",
		"[1.1 + x^2, x*y; x*y, 0.3 + y^2] >= 0",
		"(x - 1000.1)^2 >= g on 1001 <= x <= 1002",
		lyapunov("[-0.1, 3; 0, -0.2]"),
		// These are false, or on the edge.
		"(x - 0.3)^2 - 1e-12 >= 0",
		"(x - 0.3)^2 >= 0",
		"1 - x^2 - 1e-15 >= 0 on x^2 <= 1",
	} {
		for _, cone := range []model.Cone{"sos", "sdsos", "dsos"} {
			e := assembled(t, text, func(r *model.Relation) { r.Cone(cone) })
			for range 25 {
				a, err := e.SolveWithout(t.Context(), engine.Settings{Solver: solver, AcceptGap: math.Inf(1)}, engine.Remedies()...)
				if err != nil {
					t.Fatal(err)
				}
				if !a.Verified {
					refused++
					continue
				}
				verified++
				_, found, err := e.Certify(t.Context(), a)
				if err != nil {
					t.Fatalf("%s in %s: verified, but %v", text, cone, err)
				}
				// Rounding to 24 bits may move the bound that far.
				if found.Bound != nil {
					if miss, _ := new(big.Rat).Sub(found.Bound, new(big.Rat).SetFloat64(a.Objective)).Float64(); math.Abs(miss) > 1e-6*max(1, math.Abs(a.Objective)) {
						t.Errorf("%s in %s: verified %v, and proved %v", text, cone, a.Objective, found.Bound)
					}
				}
			}
		}
	}
	if verified < 150 || refused < 150 {
		t.Errorf("%d points were verified and %d refused; the test needs many of each", verified, refused)
	}
}

func TestOneBudgetCoversAllCalls(t *testing.T) {
	const hard = "(x-100)^6 >= g on 0 <= x <= 1000"
	if a, _ := assembled(t, hard).Solve(t.Context(), engine.Settings{}); !a.Verified || a.Iterations < 60 {
		t.Fatalf("with no limit: got %v after %d iterations", a.Status, a.Iterations)
	}
	a, _ := assembled(t, hard).Solve(t.Context(), engine.Settings{Solver: &ipm.Solver{MaxIterations: 40}})
	if a.Status != solverio.Inaccurate || a.Iterations > 40 || !strings.Contains(a.Reason, "iteration limit") {
		t.Errorf("got %v after %d iterations: %s", a.Status, a.Iterations, a.Reason)
	}
	// Each call is within the limit, and two are not.
	calls, slow := 0, new(altered)
	slow.TimeLimit, slow.alter = 90*time.Millisecond, func(*solverio.Problem, *solverio.Solution) { calls++; time.Sleep(50 * time.Millisecond) }
	if a, _ := assembled(t, hard).Solve(t.Context(), engine.Settings{Solver: slow}); a.Status == solverio.Solved || calls > 2 || !strings.Contains(a.Reason, "time limit") {
		t.Errorf("got %v after %d calls: %s", a.Status, calls, a.Reason)
	}
}
