package model_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
)

// A problem is a line of a file in the folder that PROBLEMS names.
type problem struct {
	Name, Require, F, On string
	Vars                 []string
	Deg, Order           int
	True                 bool
	FeasibleValue        *float64 `json:"feasible_value"`
}

func readProblems(t *testing.T, name string) (problems []problem) {
	t.Helper()
	folder := os.Getenv("PROBLEMS")
	if folder == "" {
		t.Skip("set PROBLEMS to a folder that holds " + name)
	}
	file, err := os.Open(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	for decoder := json.NewDecoder(file); ; {
		var p problem
		if err := decoder.Decode(&p); errors.Is(err, io.EOF) {
			return problems
		} else if err != nil {
			t.Fatal(err)
		}
		problems = append(problems, p)
	}
}

func (p problem) build(t testing.TB, opts ...model.Option) *program {
	t.Helper()
	prog, err := model.Build(func(b *model.Builder) {
		for _, name := range p.Vars {
			b.Var(name)
		}
		if p.Order > 0 {
			b.Free("P", model.Shape{Rows: p.Order, Cols: p.Order, Sym: true})
		}
		require := p.Require
		if p.F != "" {
			b.Maximize(b.Free("Gamma", model.Shape{}))
			require = p.F + " >= Gamma"
		}
		if r := b.Require("Claim", require).On(p.On); p.Deg > 0 {
			r.Degree(p.Deg)
		}
	}, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return prog
}

// A tally counts the verdicts on claims whose truth is known.
type tally struct{ truths, verified, proved, falsehoods, infeasible, refuted int }

// add solves a claim, and fails the test if its status is the wrong one.
func (n *tally) add(t *testing.T, p problem) {
	t.Helper()
	prog, start := p.build(t), time.Now()
	r, err := prog.Solve(t.Context(), nil)
	if took := time.Since(start); took > time.Second/4 || !r.Verified && r.Counterexample() == nil && p.Order == 0 {
		t.Logf("%s: %s on %q: %v in %v", p.Name, p.Require, p.On, err, took)
	}
	if p.True != (err == nil) {
		t.Errorf("%s: %s on %q is %v, but the status is %v (%s)", p.Name, p.Require, p.On, p.True, r.Status, r.Reason)
	}
	count := func(to *int, yes bool) {
		if yes {
			*to++
		}
	}
	count(&n.truths, p.True)
	count(&n.verified, r.Verified)
	count(&n.falsehoods, !p.True)
	count(&n.infeasible, !p.True && r.Status == solverio.Infeasible)
	count(&n.refuted, r.Counterexample() != nil)
	if p.True {
		_, err := prog.Prove(t.Context(), nil)
		if count(&n.proved, err == nil); err != nil {
			t.Logf("%s: %s on %q: %v", p.Name, p.Require, p.On, err)
		}
	}
}

func (n *tally) check(t *testing.T) {
	t.Helper()
	if t.Logf("%+v", *n); 100*n.infeasible < 95*n.falsehoods || 100*min(n.verified, n.proved) < 98*n.truths {
		t.Errorf("got %+v; want 95%% of the false infeasible, and 98%% of the true verified and proved", *n)
	}
}

func TestClaims(t *testing.T) {
	var n tally
	for _, p := range readProblems(t, "claims.jsonl") {
		n.add(t, p)
	}
	n.check(t)
}

// Each form is nonnegative and has a zero, so it is true plus a margin and false less one.
// Its numbers are short, as a person would write them.
var claimForms = map[string]func(n func(lo, hi int) string) (left, on string){
	"far from the origin": func(n func(lo, hi int) string) (string, string) {
		return fmt.Sprintf("(X - %s)^4 + (Y + %s)^2", n(0, 3), n(0, 3)), ""
	},
	"a curved valley": func(n func(lo, hi int) string) (string, string) {
		return fmt.Sprintf("(X - %s)^2 + %s*(Y - X^2 - X)^2", n(0, 1), n(0, 2)), ""
	},
	"a wide domain": func(n func(lo, hi int) string) (string, string) {
		return fmt.Sprintf("(X - %s)^6", n(-1, 1)), fmt.Sprintf("-%s <= X <= %s", n(0, 3), n(2, 4))
	},
	"a disc": func(n func(lo, hi int) string) (string, string) {
		r, c := n(-1, 2), n(0, 3)
		return fmt.Sprintf("5*%s + 3*(X - %s) + 4*Y", r, c), fmt.Sprintf("(X - %s)^2 + Y^2 <= %s^2", c, r)
	},
	"a circle": func(n func(lo, hi int) string) (string, string) {
		r := n(-1, 2)
		return fmt.Sprintf("%s^2/2 + X*Y", r), fmt.Sprintf("X^2 + Y^2 == %s^2", r)
	},
	"mixed units": func(n func(lo, hi int) string) (string, string) {
		return fmt.Sprintf("((%[1]s*X)^2 - 3)^2 + (%[1]s*X - %[2]s*Y)^4", n(-4, 4), n(-4, 4)), ""
	},
	"a matrix": func(n func(lo, hi int) string) (string, string) {
		return fmt.Sprintf("[(X - %[1]s)^2 + %[2]s^2, %[2]s*Y; %[2]s*Y, Y^2 + (X - %[1]s)^4]", n(0, 2), n(-2, 2)), ""
	},
}

func TestRandomClaims(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(claimForms)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var n tally
			rng := rand.New(rand.NewPCG(11, 12))
			number := func(lo, hi int) string { return fmt.Sprintf("%de%d", 1+rng.IntN(9), lo+rng.IntN(hi-lo+1)) }
			for k := range 20 {
				left, on := claimForms[name](number)
				p := problem{Name: name, Vars: []string{"X", "Y"}, On: on, True: k%2 == 0}
				margin := [...]string{"-", ""}[k%2] + number(-6, 0)
				if left[0] == '[' {
					margin += "*eye(2)"
				}
				p.Require = left + " >= " + margin
				n.add(t, p)
			}
			if n.check(t); n.refuted < n.falsehoods {
				t.Errorf("%d of %d false claims have a counterexample", n.refuted, n.falsehoods)
			}
		})
	}
}
