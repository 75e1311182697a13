package model_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

func certificateOf(t *testing.T, r model.Result, name string) *model.Certificate {
	t.Helper()
	c, err := r.Certificate(name)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func leastEigenvalue(m *mat.SymDense) float64 {
	var e mat.EigenSym
	e.Factorize(m, false)
	return e.RawValues()[0]
}

func TestCertificateAddsUp(t *testing.T) {
	for _, c := range []struct{ f, unit, on string }{
		{"x^4 + y^4 - 3*x*y + x", "1", ""},
		{"x^3 - 4*x*y", "1", "2 <= x <= 5, (y - 1)^2 <= 4"},
		{"x*y + x", "1", "x^2 + y^2 == 4, y >= 1"},
		{"[x^2 + 1, x*y; x*y, y^2 + 3]", "[1, 0; 0, 1]", "1 <= x <= 2, y^2 == 1"},
	} {
		r := mustSolve(t, statement{require: c.f + " >= g*" + c.unit, on: c.on, max: "g"}.build(t), nil)
		cert, want := certificateOf(t, r, "Claim"), parse(t, c.f).Sub(parse(t, c.unit).Scale(r.Objective))
		var squares dpvar.Poly
		for _, g := range cert.Grams {
			h := g.Squares()
			if squares = squares.Add(h.T().Mul(h).Mul(g.Weight)); leastEigenvalue(g.Matrix) < -1e-12 {
				t.Errorf("%s: a Gram matrix is not positive semidefinite", c.f)
			}
		}
		for _, m := range cert.Multipliers {
			squares = squares.Add(m.Value.Mul(m.Equality))
		}
		if d := max(distance(cert.Poly(), want), distance(squares, want)); d > 1e-6 {
			t.Errorf("%s: the certificate is off by %v", c.f, d)
		}
	}
}

func TestMomentsAndMinimizers(t *testing.T) {
	for _, c := range []struct {
		statement
		points [][]float64
	}{
		{statement{require: camel + " >= g"}, [][]float64{{-0.0898420, 0.7126564}, {0.0898420, -0.7126564}}},
		{statement{require: goldstein + " >= g"}, [][]float64{{0, -1}}},
		{statement{require: "(x-301)^2 + y >= g", on: "200 <= x <= 300, 1 <= y <= 2"}, [][]float64{{300, 1}}},
		{statement{require: "(x*y)^2 >= g"}, nil},
		{statement{require: "(x^2 + y^2 - 1)^2 >= g"}, nil},
	} {
		c.max = "g"
		cert := certificateOf(t, mustSolve(t, c.build(t), nil), "Claim")
		var got [][]float64
		for _, point := range cert.Minimizers() {
			got = append(got, []float64{point["x"], point["y"]})
		}
		slices.SortFunc(got, slices.Compare)
		if !slices.EqualFunc(got, c.points, func(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-5) }) {
			t.Errorf("%s: got %v, want %v", c.require, got, c.points)
		}
		if len(c.points) != 1 {
			continue
		}
		x, y := c.points[0][0], c.points[0][1]
		if moment, ok := cert.Moment(parse(t, "x*y + 2")); !ok || !near(moment, x*y+2, 1e-3) {
			t.Errorf("%s: got the moment %v, want %v", c.require, moment, x*y+2)
		}
		if z, moments := cert.Moments(); z.Len() != len(moments) || !near(moments[0], 1, 1e-6) {
			t.Errorf("%s: got the moments %v on %v", c.require, moments, z)
		}
		if _, ok := cert.Moment(parse(t, "x^40")); ok {
			t.Errorf("%s: got a moment of degree 40", c.require)
		}
	}
}

func TestCertificateNames(t *testing.T) {
	r := mustSolve(t, statement{require: "[x^2; 1 + y^2] >= 0"}.build(t), nil)
	if got := certificateOf(t, r, "Claim[1]").Poly(); distance(got, parse(t, "1 + y^2")) > 1e-9 {
		t.Errorf("got %v", got)
	}
	if _, err := r.Certificate("Claim"); err == nil || !strings.Contains(err.Error(), "Claim[0]") {
		t.Errorf("got %v", err)
	}
	r, _ = statement{require: "x >= 0"}.build(t).Solve(t.Context(), nil)
	if _, err := r.Certificate("Claim"); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
}

// A liar spoils the embedded solver's answer, and keeps the status that it likes.
type liar func(p *solverio.Problem, s *solverio.Solution)

func (l liar) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	s, err := new(ipm.Solver).Solve(ctx, p)
	if err == nil {
		l(p, s)
	}
	return s, err
}

func TestSolversAreNotBelieved(t *testing.T) {
	p := statement{require: camel + " >= g", on: "x^2 + y^2 <= 9", max: "g"}.build(t)
	for name, lie := range map[string]liar{
		"a higher bound":   func(_ *solverio.Problem, s *solverio.Solution) { s.X[0] += 1e-3 },
		"a point of NaN":   func(_ *solverio.Problem, s *solverio.Solution) { s.X[2] = math.NaN() },
		"a dual of NaN":    func(_ *solverio.Problem, s *solverio.Solution) { s.Y[1] = math.NaN() },
		"no dual":          func(_ *solverio.Problem, s *solverio.Solution) { clear(s.Y) },
		"no point":         func(_ *solverio.Problem, s *solverio.Solution) { s.X = nil },
		"infeasible":       func(_ *solverio.Problem, s *solverio.Solution) { s.Status = solverio.Infeasible },
		"unbounded":        func(_ *solverio.Problem, s *solverio.Solution) { s.Status = solverio.Unbounded },
		"a lower bound":    func(p *solverio.Problem, s *solverio.Solution) { moveBound(p, s, -1e-2) },
		"outside the cone": func(p *solverio.Problem, s *solverio.Solution) { moveBound(p, s, 1e-2) },
	} {
		r, err := p.Solve(t.Context(), nil, model.WithSolver(lie))
		if !errors.Is(err, model.ErrInaccurate) && !errors.Is(err, model.ErrUnsolved) || !math.IsNaN(r.Float("g")) {
			t.Errorf("%s: got %v, %v", name, r.Float("g"), err)
		}
	}
}

// moveBound changes the bound, and the constant square with it so that every row
// still holds.
func moveBound(p *solverio.Problem, s *solverio.Solution, by float64) {
	columns, values := p.At.Column(0)
	last := len(columns) - 1
	s.X[columns[0]] += by
	s.X[columns[last]] -= by * values[0] / values[last]
}

// The constraints leave V = a·X² alone, so its other terms must be exactly zero
// for V to be positive far out.
func TestVanishingTermsAreZero(t *testing.T) {
	type pinched struct {
		X     model.Var[float64]
		V     model.Free[dpvar.Poly] `deg:"2:6"`
		K     model.Param[float64]   `default:"1"`
		G     model.Free[float64]
		Above model.Constraint `require:"K*V >= X^2"`
		Below model.Constraint `require:"K*V <= G*X^2"`
		Goal  model.Objective  `min:"G"`
	}
	r := mustSolve(t, mustCompile(t, &pinched{}), nil)
	if v := r.Poly("V"); v.Degree() != 2 || distance(v, parse(t, "X^2")) > 1e-6 {
		t.Errorf("got %v", v)
	}
}

func TestBackoffAndMargin(t *testing.T) {
	p := statement{require: "x^4 - 2*x^2 + x >= g", max: "g"}.build(t)
	best := mustSolve(t, p, nil).Objective
	if got := mustSolve(t, p, nil, model.Backoff(0.01)).Objective; !near(got, 1.01*best, 1e-6) {
		t.Errorf("got %v, want %v", got, 1.01*best)
	}
	for _, opt := range []model.Option{model.Backoff(0.01), model.Margin(1e-3)} {
		r := mustSolve(t, p, nil, opt)
		if least := leastEigenvalue(certificateOf(t, r, "Claim").Grams[0].Matrix); least < 1e-4 || r.Objective >= best {
			t.Errorf("got the least eigenvalue %v and the bound %v", least, r.Objective)
		}
	}
	for _, opt := range []model.Option{model.Margin(-1), model.Backoff(math.NaN()), model.NoReduce()} {
		if r, err := p.Solve(t.Context(), nil, opt); err == nil || r.Status != solverio.Unsolved {
			t.Errorf("got %v, %v", r.Status, err)
		}
	}
}

func TestSolveObeysItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := (statement{require: "x^2 >= g", max: "g"}).build(t).Solve(ctx, nil); !errors.Is(err, context.Canceled) || !math.IsNaN(r.Objective) {
		t.Errorf("got %v, %v", r.Objective, err)
	}
}
