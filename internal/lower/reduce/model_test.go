package reduce_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
)

// randomModel bounds a sparse polynomial, often a symmetric one, whose last term
// has the parameter a as its coefficient.
func randomModel(rng *rand.Rand) (require, on string) {
	step := 1 + rng.IntN(2)
	term := func() string {
		i := step * rng.IntN(3/step+1)
		return fmt.Sprintf("x^%d*y^%d", i, rng.IntN(4-i))
	}
	tops := []string{"x^4 + y^4", "x^4 + y^4", "x^6 + y^4", "x^4*y^2 + x^4 + y^4", "x^2*y^2"}
	p := fmt.Sprintf("%s + %d*%s + %d*%s + a*%s", tops[rng.IntN(len(tops))], rng.IntN(7)-3, term(), rng.IntN(7)-3, term(), term())
	forms := []string{"%s >= g", "%s >= g", "%s - s*(1 - x^2 - y^2) >= g", "%s + q*(x^2 - y) >= g", "[%s - g, x*y; x*y, 1 + a^2*y^2] >= 0"}
	domains := []string{"", "", "x^2 == 1", "x^2 + y^2 == 1", "x*y == 0", "x^2 == a*x + 1, y^2 <= 1", "x^2 <= 1, y^2 <= 4", "y == x^2"}
	return fmt.Sprintf(forms[rng.IntN(len(forms))], p), domains[rng.IntN(len(domains))]
}

func TestModelsKeepTheirAnswers(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	compared, shrunk := make(map[solverio.Status]int), 0
	models := 60
	if os.Getenv("SOSGEN_SLOW") != "" {
		models = 200
	}
	for range models {
		require, on := randomModel(rng)
		define := func(b *model.Builder) {
			b.Var("x")
			b.Var("y")
			xy := []monomial.Var{"x", "y"}
			b.Param("a", model.Shape{}, dpvar.Const(0))
			b.SOS("s", model.Shape{Basis: monomial.Degrees(xy, 0, 2)})
			b.Free("q", model.Shape{Basis: monomial.Degrees(xy, 0, 2)})
			b.Maximize(b.Free("g", model.Shape{}))
			b.Require("Below", require).On(on)
		}
		whole, err := model.Build(define, model.NoReduce())
		if err != nil {
			t.Fatal(err)
		}
		reduced, err := model.Build(define)
		if err != nil {
			t.Fatal(err)
		}
		if reduced.Info().Reduced.Rows < whole.Info().Reduced.Rows {
			shrunk++
		}
		for _, a := range []float64{0, -1.5} {
			// The status tells each outcome.
			want, _ := whole.Solve(t.Context(), model.Values{"a": a})
			got, _ := reduced.Solve(t.Context(), model.Values{"a": a})
			if want.Status == solverio.Inaccurate || got.Status == solverio.Inaccurate {
				continue
			}
			compared[want.Status]++
			if got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 2e-6*max(1, math.Abs(want.Objective)) {
				t.Errorf("%s on %q at a = %v: %v at %v became %v at %v", require, on, a, want.Status, want.Objective, got.Status, got.Objective)
			}
		}
	}
	if compared[solverio.Solved] < models*3/2 || compared[solverio.Infeasible] == 0 || shrunk < models/2 {
		t.Errorf("too few comparisons: %v, with %d models shrunk", compared, shrunk)
	}
}
