package model_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

func mustBuild(t testing.TB, define func(b *model.Builder), opts ...model.Option) *program {
	t.Helper()
	prog, err := model.Build(define, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return prog
}

// solvedAt solves prog strictly, and fails unless its objective is within 1e-6 of want.
func solvedAt(t *testing.T, prog *program, want float64) model.Result {
	t.Helper()
	r, err := prog.Solve(t.Context(), nil, model.Strict())
	if err != nil || math.Abs(r.Objective-want) > 1e-6*max(1, math.Abs(want)) {
		t.Fatalf("got %v and %v, want %v", r.Objective, err, want)
	}
	return r
}

func mustProve(t *testing.T, prog *program) *model.Proof {
	t.Helper()
	proof, err := prog.Prove(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

// Bernstein's inequality: a polynomial of odd degree D that stays within ±1 on an interval has a
// slope of at most D over the half-width at its middle. The Chebyshev polynomial attains that.
func TestSteepestPolynomial(t *testing.T) {
	for _, c := range []struct {
		degree           int
		centre, width    float64
		inGo, prove, big bool
	}{{31, 0, 1, false, true, false}, {41, 0, 1, true, true, false}, {35, 7, 0.5, false, true, false}, {101, 0, 1, false, true, true}} {
		t.Run(fmt.Sprint(c.degree), func(t *testing.T) {
			if c.big && os.Getenv("SOSGEN_SLOW") == "" {
				t.Skip("set SOSGEN_SLOW=1")
			}
			prog := mustBuild(t, func(b *model.Builder) {
				b.Var("X")
				p := b.Free("P", model.Shape{Basis: monomial.Degrees([]monomial.Var{"X"}, 0, c.degree)})
				b.Require("Within", "-1 <= P <= 1").On(fmt.Sprintf("(X - %v)^2 <= %v", c.centre, c.width*c.width))
				if c.inGo {
					b.Maximize(p.Diff("X").Subs([]monomial.Var{"X"}, dpvar.Const(c.centre)))
				} else {
					b.Maximize(b.Expr(fmt.Sprintf("subs(diff(P, X), X, %v)", c.centre)))
				}
			})
			slope := float64(c.degree) / c.width
			p := solvedAt(t, prog, slope).Poly("P")
			text, _ := json.Marshal(p)
			var read dpvar.Poly
			if err := json.Unmarshal(text, &read); err != nil {
				t.Fatal(err)
			}
			for _, u := range []float64{-1, -0.93, 0.4, 0.999} {
				x, want := c.centre+c.width*u, math.Sin(float64(c.degree)*math.Asin(u))
				at := map[monomial.Var]float64{"X": x}
				for _, got := range []float64{p.Evaluator().Value([]float64{x}), read.Eval(at).At(0, 0), p.Subs(p.Vars(), dpvar.Const(x)).Eval(nil).At(0, 0)} {
					if math.Abs(got-want) > 0.02 {
						t.Errorf("P(%v) = %v, want %v", x, got, want)
					}
				}
			}
			if got := p.Diff("X").Evaluator().Value([]float64{c.centre}); math.Abs(got-slope) > 1e-5*slope {
				t.Errorf("the slope is %v, want %v", got, slope)
			}
			if c.prove && mustProve(t, prog).Bound < slope*(1-1e-5) {
				t.Error("the proved bound is weak")
			}
		})
	}
}

// The occupation-measure program of Henrion and Korda (2014). The limits are CSDP's, in a
// Chebyshev basis, and the region itself has length 1.
func TestOuterRegionOfAttraction(t *testing.T) {
	for degree, limit := range map[int]float64{16: 1.270, 18: 1.231, 24: 1.183} {
		t.Run(fmt.Sprint(degree), func(t *testing.T) {
			if degree > 18 && os.Getenv("SOSGEN_SLOW") == "" {
				t.Skip("set SOSGEN_SLOW=1")
			}
			prog := mustBuild(t, func(b *model.Builder) {
				b.Var("T")
				b.Var("X")
				b.Free("V", model.Shape{Basis: monomial.Degrees([]monomial.Var{"T", "X"}, 0, degree)})
				b.Free("W", model.Shape{Basis: monomial.Degrees([]monomial.Var{"X"}, 0, degree)})
				b.Require("Falls", "diff(V, T) + diff(V, X)*(100*X^3 - 25*X) <= 0").On("T*(1 - T) >= 0, X^2 <= 1")
				b.Require("Ends", "subs(V, T, 1) >= 0").On("X^2 <= 0.01")
				b.Require("Covers", "W >= subs(V, T, 0) + 1, W >= 0").On("X^2 <= 1")
				b.Minimize(b.Expr("integrate(W, X, -1, 1)"))
			})
			// The optimum's Gram matrices are 10⁹ times the data, so no verified point is sharp.
			r, err := prog.Solve(t.Context(), nil, model.Strict(), model.AcceptGap(1e-2))
			if err != nil || r.Objective < 1 || r.Objective > limit {
				t.Fatalf("got %v and %v, want at most %v", r.Objective, err, limit)
			}
			if area := r.Poly("W").Integrate("X", dpvar.Const(-1), dpvar.Const(1)).Eval(nil).At(0, 0); math.Abs(area-r.Objective) > 1e-7 {
				t.Errorf("W has the integral %v, and the objective is %v", area, r.Objective)
			}
			if degree == 16 {
				mustProve(t, prog)
			}
		})
	}
}

func TestHardBounds(t *testing.T) {
	const ratio = "C*(1+6*A^2+6*B^2+A^4+6*A^2*B^2+B^4) == 1+54*A^2+54*B^2+81*A^4+486*A^2*B^2+81*B^4"
	xy, xyz := []string{"X", "Y"}, []string{"X", "Y", "Z"}
	for _, c := range []struct {
		problem
		want float64
		// at holds some minimisers, and count their number, or 0 if that is not checked.
		at    [][]float64
		count int
	}{
		{problem{Vars: xy, F: "(1 + X^2/100)^7", On: "X^2 <= 1"}, 1, [][]float64{{0}}, 1},
		{problem{Vars: []string{"A", "B", "C"}, F: "C", On: ratio, Deg: 6}, -567.0 / 11, nil, 0},
		{problem{Vars: []string{"A", "B", "C"}, F: "C", On: ratio, Deg: 8}, 1, nil, 0},
		{problem{Vars: xy, F: "X^3 - X^2 + 2*X*Y - Y^2 + Y^3", On: "X >= 0, Y >= 0, X + Y >= 1", Deg: 6}, 0, [][]float64{{1, 0}, {0, 1}}, 0},
		{problem{Vars: xy, F: "(1-X)^2 + 100*(Y-X^2)^2"}, 0, [][]float64{{1, 1}}, 1},
		{problem{Vars: xy, F: "(X^2+Y-11)^2 + (X+Y^2-7)^2"}, 0, [][]float64{{3, 2}}, 4},
		{problem{Vars: xy, F: "X^6+Y^6-X^4*Y^2-X^2*Y^4-X^4-Y^4-X^2-Y^2+3*X^2*Y^2+1"}, -3825.0 / 4096, nil, 0},
		{problem{Vars: xyz, F: "X^4+Y^4+Z^4-4*X*Y*Z+X+Y+Z"}, -2.1129139, nil, 3},
		{problem{Vars: xyz, F: "X^2 + Y^2 + Z^2", On: "X + Y + Z == 3, 0.1*X - 0.1*Y == 0, 2*X + Z == 3"}, 3, [][]float64{{1, 1, 1}}, 1},
		{problem{Vars: xyz, F: "X*Y - Z", On: "X == 2, Y == X + 1, Z + Y == 0"}, 9, [][]float64{{2, 3, -3}}, 1},
		{problem{Vars: xyz, F: "-X - 2*Y", On: "X*Y == 0, X + Y + Z == 101, X >= 0, Y >= 0, 100 <= Z <= 200", Deg: 4}, -2, [][]float64{{0, 1, 100}}, 1},
	} {
		t.Run(c.F, func(t *testing.T) {
			if c.On == ratio && os.Getenv("SOSGEN_SLOW") == "" {
				t.Skip("set SOSGEN_SLOW=1")
			}
			prog := c.build(t)
			certificate, err := solvedAt(t, prog, c.want).Certificate("Claim")
			if err != nil {
				t.Fatal(err)
			}
			f, _ := dpvar.Parse(c.F)
			if rest := certificate.Poly().Sub(f).Add(dpvar.Const(c.want)).Chop(1e-4); c.Deg != 8 && !rest.IsZero() {
				t.Errorf("the certificate leaves %v", rest)
			}
			found := certificate.Minimizers()
			for _, want := range c.at {
				if !slices.ContainsFunc(found, func(p map[monomial.Var]float64) bool {
					for i, x := range want {
						if y, ok := p[monomial.Var(c.Vars[i])]; !ok || math.Abs(x-y) > 1e-4 {
							return false
						}
					}
					return true
				}) {
					t.Errorf("the minimisers %v lack %v", found, want)
				}
			}
			if c.count > 0 && len(found) != c.count {
				t.Errorf("got the minimisers %v, want %d", found, c.count)
			}
			mustProve(t, prog)
		})
	}
}

// sizes records the rows of each problem that its solver gets.
type sizes struct {
	ipm.Solver
	rows []int
}

func (s *sizes) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	s.rows = append(s.rows, len(p.B))
	return s.Solver.Solve(ctx, p)
}

func TestSymmetryChangesNoAnswer(t *testing.T) {
	const cyclic = "sum(X.^4) + dot(X.^2, [X[1:]; X[0]]) + K*sum(X)"
	for _, c := range []struct {
		n               int
		require, on     string
		minimisers, cut int
	}{
		{6, "sum(X.^4) - 0.1*sum(X)^2*dot(X, X)/6 + sum(X.^3) + K*sum(X) >= Gamma", "", -1, 10},
		{5, cyclic + " >= Gamma", "", -1, 4},
		{4, "-sum(X)^3 + K*dot(X, X) >= Gamma", "X.^2 <= 1", 1, 4},
		{4, "sum(X.^4) + K*(X[0] - X[1] + X[2] - X[3])^3/30 >= Gamma", "", 1, 4},
		{3, "[1 + sum(X.^4), K*sum(X); K*sum(X), 2 + dot(X, X)^2] >= Gamma*eye(2)", "", -1, 2},
		{3, "V >= dot(X, X), -dot(grad(V, X), -X - K*X.^3 + 0.1*sum(X)) >= Gamma*dot(X, X), V <= 2*dot(X, X)", "dot(X, X) <= 1", -1, 2},
	} {
		define := func(b *model.Builder) {
			x := b.Vars("X", c.n)
			b.Param("K", model.Shape{}, dpvar.Const(1))
			b.Free("V", model.Shape{Basis: monomial.Degrees(x.Vars(), 2, 4)})
			b.Maximize(b.Free("Gamma", model.Shape{}))
			b.Require("Claim", c.require).On(c.on)
		}
		plain, reduced := mustBuild(t, define, model.NoReduce()), mustBuild(t, define)
		for _, k := range []float64{1, 0.3} {
			var solver sizes
			want, errWant := plain.Solve(t.Context(), model.Values{"K": k}, model.AcceptGap(1e-5))
			got, err := reduced.Solve(t.Context(), model.Values{"K": k}, model.Strict(), model.WithSolver(&solver))
			if err != nil || errWant != nil || math.Abs(got.Objective-want.Objective) > 2e-5*max(1, math.Abs(want.Objective)) {
				t.Fatalf("%s: got %v and %v, want %v and %v", c.require, got.Objective, err, want.Objective, errWant)
			}
			if whole := reduced.Info().Reduced.Rows; solver.rows[0]*c.cut > whole {
				t.Errorf("%s: the solver got %d of %d rows", c.require, solver.rows[0], whole)
			}
			if certificate, _ := got.Certificate("Claim"); c.minimisers >= 0 && k < 1 && len(certificate.Minimizers()) != c.minimisers {
				t.Errorf("%s: got the minimisers %v", c.require, certificate.Minimizers())
			}
		}
		mustProve(t, reduced)
	}
}

// A random polynomial is bounded on a random domain, with and without reduction, at rising degrees.
func TestNoCertificateIsLost(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 1))
	coefficient := func() int { return rng.IntN(7) - 3 }
	linear := func() string { return fmt.Sprintf("(%d*X + %d*Y + %d*Z)", coefficient(), coefficient(), coefficient()) }
	for k := range 24 {
		equalities := [...]string{"X^2 == 1, Y^2 == Y", "X^2 + Y^2 + Z^2 == 2", "X*Y == 0", "X + 0.3*Y == Z + 0.5, X*Z == 0", "X*Y == Z, X + 2*Y == 0.1", "X^2 == 1, X^2 + Y^2 == 2"}[k%6]
		p := problem{Vars: []string{"X", "Y", "Z"}, F: linear() + "*" + linear() + " + " + linear(), On: equalities + ", X^2 + Y^2 + Z^2 <= 4"}
		last := math.Inf(-1)
		for p.Deg = 2; p.Deg <= 6; p.Deg += 2 {
			got, err := p.build(t).Solve(t.Context(), nil, model.Strict())
			whole, errWhole := p.build(t, model.NoReduce()).Solve(t.Context(), nil, model.Strict())
			if errWhole == nil {
				last = max(last, whole.Objective)
			}
			if err != nil || got.Objective < last-2e-6*max(1, math.Abs(last)) {
				t.Fatalf("%+v: got %v and %v, after %v", p, got.Objective, err, last)
			}
			last = got.Objective
		}
	}
}
