// Roa estimates the region of attraction of the Van der Pol oscillator in reversed
// time,
//
//	ẋ = −y,  ẏ = x + μ(x² − 1)y,
//
// whose origin attracts exactly the points inside a limit cycle. At μ = 1, the best
// level set of a quadratic V covers under half of that area. Alternating between V
// and its multiplier S, since their product is not convex, leads to a V of degree 6
// that covers about 95%. The three models are in models.go.
//
//	go run ./examples/roa              # prints the levels and the areas
//	go run ./examples/roa -o roa.png   # draws them too, as PNG or SVG
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

func main() {
	log.SetFlags(0)
	picture := flag.String("o", "", "draw the regions to this PNG or SVG `file`")
	flag.Parse()
	if flag.NArg() > 0 {
		log.Printf("roa: unexpected argument %q; name a picture with -o", flag.Arg(0))
		os.Exit(2)
	}
	if err := run(context.Background(), os.Stdout, *picture); err != nil {
		log.Fatal("roa: ", err)
	}
}

func run(ctx context.Context, w io.Writer, picture string) error {
	// One compiled model serves every μ.
	ellipse := NewEllipse()
	quadratic := region{v: DefaultLevelParams().V}
	for _, mu := range []float64{0.5, 1, 2} {
		sol, err := ellipse.Solve(ctx, EllipseParams{Mu: mu}, model.Strict())
		if err != nil {
			return err
		}
		_, _ = fmt.Fprintf(w, "μ = %g: the quadratic V decreases below the level %.4f\n", mu, sol.Rho)
		if mu == 1 {
			quadratic.rho = sol.Rho
		}
	}

	sextic, err := grow(ctx)
	if err != nil {
		return err
	}
	cycle, err := limitCycle()
	if err != nil {
		return err
	}
	for _, r := range []region{quadratic, sextic} {
		_, _ = fmt.Fprintf(w, "μ = 1: degree %d covers %.0f%% of the limit cycle's area\n", r.v.Degree(), 100*r.area()/area(cycle))
	}
	if picture == "" {
		return nil
	}
	return draw(picture, quadratic, sextic, cycle)
}

// region is the set where v < rho.
type region struct {
	v   dpvar.Poly
	rho float64
}

// grow starts from the quadratic V at μ = 1. Each model's solution is the other's
// parameter, and the result is the largest region that Level has certified.
func grow(ctx context.Context) (region, error) {
	best, err := model.Alternate(ctx, DefaultLevelParams(),
		model.Then(NewLevel().Solve, func(p LevelParams, sol LevelSolution) ReshapeParams {
			return ReshapeParams{Mu: p.Mu, S: sol.S}
		}),
		model.Then(NewReshape().Solve, func(p ReshapeParams, sol ReshapeSolution) LevelParams {
			return LevelParams{Mu: p.Mu, V: sol.V}
		}),
		func(p LevelParams, sol LevelSolution) float64 { return region{p.V, sol.Rho}.area() },
		model.AlternateSettings{Rounds: 30}, model.Strict())
	return region{best.Params.V, best.Solution.Rho}, err
}
