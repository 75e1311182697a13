// Roa finds a region of attraction of the Van der Pol oscillator in reversed time,
//
//	ẋ = −y,  ẏ = x + μ(x² − 1)y,
//
// whose origin attracts exactly the points inside a limit cycle. The model multiplies two
// unknown polynomials, V and S, so they are sought by turns.
//
//	go run ./examples/roa              # prints V and its area
//	go run ./examples/roa -o roa.png   # draws it too, as PNG or SVG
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

//go:generate go tool sosgen -type Region

// VanDerPol is the oscillator in reversed time.
type VanDerPol struct {
	X, Y model.Var[float64]
	Mu   model.Param[float64] `default:"1"`
	F    model.Let            `is:"[-Y; X + Mu*(X^2 - 1)*Y]"`
}

// Region proves that every trajectory that starts where V < 1 converges to the origin.
type Region struct {
	VanDerPol
	V model.Free[dpvar.Poly] `deg:"2:6" turn:"shape" start:"[X, Y]*lyap(A, eye(2))*[X; Y]"`
	S model.SOS[dpvar.Poly]  `deg:"4" turn:"multiplier"`

	A    model.Let `is:"subs(jacobian(F, [X; Y]), [X; Y], 0)"`
	R    model.Let `is:"X^2 + Y^2"`
	Vdot model.Let `is:"dot(grad(V, [X; Y]), F)"`

	// The region is bounded.
	Positive model.Constraint `require:"V >= 1e-4*R"`
	// Where V < 1 the left side is negative, so V falls there. The weight on the left
	// only has to be positive, and to balance the degrees.
	Decrease model.Constraint `require:"R*(1 + R)^2*(V - 1) >= S*(Vdot + 1e-4*R)"`
	// To lower V over a disc of about the region's size pushes its edge outwards.
	Goal model.Objective `min:"ballintegral(V, [X; Y], 2.1)"`
}

func main() {
	picture := flag.String("o", "", "draw the region to this PNG or SVG `file`")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *picture); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w io.Writer, picture string) error {
	sol, err := NewRegion().Solve(ctx, DefaultRegionParams(), model.Strict())
	if err != nil {
		return err
	}
	cycle, err := limitCycle()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "V = %.3g\nverified: %v\nV < 1 covers %.0f%% of the limit cycle's area\n", sol.V.Chop(1e-6), sol.Verified, 100*covered(sol.V)/area(cycle))
	if picture == "" || err != nil {
		return err
	}
	return draw(picture, sol.V, cycle)
}
