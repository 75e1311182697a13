package main

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
	"github.com/sosgen/sosgen/model/plot"
)

func Example() {
	sweep := strings.NewReader("id,Radius\nnominal,0.4\n")
	cli.Run(context.Background(), NewBarrier, []string{"-params", "-"}, sweep, os.Stdout, io.Discard)
	// Output: nominal Radius=0.4: solved
}

func TestBarrierMeetsItsConditions(t *testing.T) {
	sol, err := NewBarrier().Solve(t.Context(), DefaultBarrierParams(), model.Strict())
	if err != nil {
		t.Fatal(err)
	}
	b := sol.B.Evaluator("X", "Y")
	grad := make([]float64, 2)
	const slack = 1e-7
	for i := range 121 * 121 {
		x, y := float64(i/121-60)/20, float64(i%121-60)/20
		at := []float64{x, y}
		b.Gradient(grad, at)
		if v := b.Value(at); math.Hypot(x-1.5, y) <= 0.5 && v > slack || math.Hypot(x+1, y+1) <= 0.4 && v < 0.001-slack {
			t.Fatalf("B(%g, %g) = %g", x, y, v)
		}
		if rate := grad[0]*y + grad[1]*(-x+x*x*x/3-y); rate > slack {
			t.Fatalf("B grows at the rate %g at (%g, %g)", rate, x, y)
		}
	}
}

func TestNoBarrierForADiscThatIsReached(t *testing.T) {
	const radius = 1.3
	flow, err := dpvar.Parse("[Y; -X + X^3/3 - Y]")
	if err != nil {
		t.Fatal(err)
	}
	window := plot.Figure{X: plot.Axis{Var: "X", Min: -3, Max: 3}, Y: plot.Axis{Var: "Y", Min: -3, Max: 3}}
	path, err := window.Trajectory(flow, plot.Point{X: 1.5}, 20)
	if err != nil || !slices.ContainsFunc(path, func(p plot.Point) bool { return math.Hypot(p.X+1, p.Y+1) < radius }) {
		t.Fatalf("the trajectory misses the disc: %v", err)
	}
	if _, err := NewBarrier().Solve(t.Context(), BarrierParams{Radius: radius}, model.Strict()); !errors.Is(err, model.ErrInfeasible) {
		t.Errorf("got %v, want infeasible", err)
	}
}

func TestSweepFile(t *testing.T) {
	var out strings.Builder
	code := cli.Run(t.Context(), NewBarrier, []string{"-params", "radii.csv"}, nil, &out, io.Discard)
	if code != 0 || strings.Count(out.String(), ": solved") != 3 || !strings.Contains(out.String(), "reached Radius=1.3: infeasible") {
		t.Errorf("exit code %d:\n%s", code, &out)
	}
}
