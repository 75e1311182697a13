package sparsity_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

// shape is a choice of certificate.
type shape struct {
	sparsity model.Sparsity
	order    int
	chordal  bool
	cone     model.Cone
}

// problem asks for the greatest g that satisfies a relation in x[0] to x[4].
type problem struct {
	require, on string
	degree      int
}

// bound returns -Inf where there is no certificate, and NaN where the solver cannot tell.
func (p problem) bound(t *testing.T, s shape, opts ...model.Option) float64 {
	t.Helper()
	program, err := model.Build(func(b *model.Builder) {
		b.Vars("x", 5)
		b.Maximize(b.Free("g", model.Shape{}))
		r := b.Require("Below", p.require).On(p.on).Degree(p.degree).Sparsity(s.sparsity).Cone(s.cone)
		if s.order > 0 {
			r.Order(s.order)
		}
		if s.chordal {
			r.Chordal()
		}
	}, opts...)
	if err != nil {
		t.Fatalf("%v: %v", p, err)
	}
	r, err := program.Solve(t.Context(), nil)
	if errors.Is(err, model.ErrInfeasible) {
		return math.Inf(-1)
	}
	if err != nil && !errors.Is(err, model.ErrInaccurate) {
		t.Fatalf("%v with %+v: %v", p, s, err)
	}
	return r.Objective
}

// above reports whether a exceeds b by more than the accuracy of two solves.
func above(a, b float64) bool { return a-2e-6*max(1, math.Abs(a)) > b }

// terms returns a sum of n random terms of at most the given degree.
func terms(rng *rand.Rand, n, degree int) string {
	sum := "0"
	for range n {
		sum += fmt.Sprintf(" + %.2f", 2*rng.Float64()-1)
		for k, first := rng.IntN(degree), rng.IntN(5); k >= 0; k-- {
			sum += fmt.Sprintf("*x[%d]", (first+rng.IntN(2))%5)
		}
	}
	return sum
}

func randomProblem(rng *rand.Rand) problem {
	domains := []string{"", "", "x.^2 <= 1", "x.^2 == 1", "dot(x, x) <= 2", "x[0]^2 + x[1]^2 == 1, x[2] >= 0", "x[0]*x[3] == 0, x[1] >= x[2]"}
	p := problem{on: domains[rng.IntN(len(domains))], degree: 4}
	if rng.IntN(3) > 0 {
		p.require = "sum(x.^4) + " + terms(rng, 6, 3) + " >= g"
		return p
	}
	a, b := terms(rng, 2, 2), terms(rng, 1, 2)
	p.require = fmt.Sprintf("[%s, %s, 0; %[2]s, 1, %s; 0, %[3]s, x[0]] + (sum(x.^4) - g)*eye(3) >= 0", terms(rng, 2, 3), a, b)
	return p
}

func TestSparseBoundsAgainstDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var solves, doubts, losses int
	for range 20 {
		p := randomProblem(rng)
		bound := func(s shape, opts ...model.Option) float64 {
			v := p.bound(t, s, opts...)
			if solves++; math.IsNaN(v) {
				doubts++
			}
			return v
		}
		dense, cliques := bound(shape{}), bound(shape{sparsity: model.CorrelativeSparsity})
		if above(cliques, dense) {
			t.Errorf("%v: the correlative bound %v is above the dense %v", p, cliques, dense)
		}
		if whole := bound(shape{}, model.NoReduce()); above(whole, dense) || above(dense, whole) {
			t.Errorf("%v: reduction changed %v to %v", p, whole, dense)
		}
		for _, kind := range []model.Sparsity{model.TermSparsity, model.CorrelativeTermSparsity} {
			limit := dense
			if kind == model.CorrelativeTermSparsity {
				limit = cliques
			}
			// Each shape holds the one before, and block closure ends by losing nothing.
			bounds := []float64{bound(shape{kind, 1, true, ""}), bound(shape{kind, 1, false, ""}), bound(shape{kind, 2, false, ""}), bound(shape{kind, 50, false, ""}), limit}
			for k := range bounds[1:] {
				if above(bounds[k], bounds[k+1]) || above(limit, bounds[3]) {
					t.Errorf("%v: %s gave the bounds %v, which should rise and end equal", p, kind, bounds)
					break
				}
			}
			if above(dense, bounds[0]) {
				losses++
			}
		}
	}
	if doubts*20 > solves || losses == 0 {
		t.Errorf("of %d solves, %d were inaccurate and %d showed a loss", solves, doubts, losses)
	}
}

// A positive semidefinite matrix with a chordal pattern is a sum of such matrices
// on its cliques (Agler, Helton, McCullough and Rodman, 1988).
func TestCliquesAreExactForQuadratics(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		rows := make([]string, 6)
		for i := range rows {
			row := slices.Repeat([]string{"0"}, len(rows))
			row[i], row[(i+1)%len(rows)] = fmt.Sprint(rng.IntN(5)), fmt.Sprint(rng.IntN(9)-4)
			rows[i] = strings.Join(row, ", ")
		}
		for _, p := range []problem{
			{"3*dot(x, x) + " + terms(rng, 10, 2) + " >= g", "", 2},
			{terms(rng, 10, 2) + " >= g", "dot(x, x) <= 1", 2},
			{fmt.Sprintf("[%s] + [%[1]s]' >= g*eye(6)", strings.Join(rows, "; ")), "", 0},
		} {
			dense := p.bound(t, shape{})
			for _, s := range []shape{{sparsity: model.CorrelativeSparsity}, {sparsity: model.TermSparsity}, {sparsity: model.TermSparsity, chordal: true}} {
				if got := p.bound(t, s); !(math.Abs(got-dense) <= 2e-6*max(1, math.Abs(dense))) {
					t.Errorf("%v with %+v: got %v, want %v", p, s, got, dense)
				}
			}
		}
	}
}

func TestConesOnTernaryQuartic(t *testing.T) {
	var sum []string
	for i := 4; i >= 0; i-- {
		for j := 4 - i; j >= 0; j-- {
			sum = append(sum, fmt.Sprintf("%d*x[0]^%d*x[1]^%d*x[2]^%d", 15-len(sum), i, j, 4-i-j))
		}
	}
	p := problem{strings.Join(sum, " + ") + " >= g*dot(x[:3], x[:3])^2", "", 4}
	for cone, want := range map[model.Cone]float64{"": -0.184667, model.SDSOS: -3.172412, model.DSOS: -11.0 / 3} {
		if got := p.bound(t, shape{cone: cone}); !(math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))) {
			t.Errorf("cone %q: got %v, want %v", cone, got, want)
		}
	}
}

func TestRosenbrock(t *testing.T) {
	program, err := model.Compile(&paper.Rosenbrock{N: 1000})
	if err != nil {
		t.Fatal(err)
	}
	r, err := program.Solve(t.Context(), nil)
	if err != nil || math.Abs(r.Objective-1) > 1e-4 {
		t.Fatalf("got %v and %v, want 1", r.Objective, err)
	}
}
