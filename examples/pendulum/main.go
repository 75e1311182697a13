// Pendulum balances a pendulum upright with a motor that is too weak to lift it. It finds the region
// of attraction of the LQR controller, and then a controller with a larger one. Both proofs are of
// the plant with its real sine.
//
//	go run ./examples/pendulum -o pendulum.png
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
)

//go:generate go tool sosgen -type LQR,Redesign -output pendulum_sos.go

// Pendulum is upright at Theta = 0. A model that embeds it says what the torque U and the function V are.
type Pendulum struct {
	Theta   model.Angle[float64]
	Omega   model.Var[float64]
	Damping model.Param[float64] `default:"0.1"`
	Limit   model.Param[float64] `default:"0.7"` // on the torque; to hold the pendulum level takes 1

	X    model.Let `is:"[Theta; Omega]"`
	F    model.Let `is:"[Omega; sin(Theta) - Damping*Omega]"`
	B    model.Let `is:"[0; 1]"`
	Vdot model.Let `is:"dot(grad(V, X), F + B*U)"`
	// Z vanishes only at the top, and near it is the state.
	Z model.Let `is:"[sin(Theta); Omega; 1 - cos(Theta)]"`

	A    model.Let `is:"subs(jacobian(F, X), X, 0)"`
	Gain model.Let `is:"lqr(A, B, eye(2), 1)"`
	Cost model.Let `is:"blkdiag(care(A, B, eye(2), 1), 1)"`
}

// LQR finds the highest level of the LQR cost below which that falls and the torque is within its limit.
type LQR struct {
	Pendulum
	Level model.Free[float64] `bisect:"0.01, 10"`
	// Law and Shape return the controller and the region, which is where Shape <= 1.
	Law, Shape model.Free[dpvar.Poly] `deg:"2"`

	U model.Let `is:"-Gain*Z[:2]"`
	V model.Let `is:"Z'*Cost*Z"`

	Holds model.Constraint `require:"Vdot <= -1e-3*dot(Z, Z), -Limit <= U <= Limit" on:"V <= Level" deg:"4"`
	Names model.Constraint `require:"Law == U, Level*Shape == V"`
	Goal  model.Objective  `max:"Level"`
}

// Redesign seeks the gain K and the function V by turns, so that V <= 1 is large.
type Redesign struct {
	Pendulum
	P            model.Free[[3][3]float64] `sym:"true" turn:"shape" start:"20*Cost"`
	K            model.Free[[2]float64]    `turn:"gain"`
	S            model.SOS[[3][3]float64]  `turn:"gain"`
	Upper, Lower model.SOS[dpvar.Poly]     `deg:"2" turn:"gain"`

	U model.Let `is:"-K'*Z[:2]"`
	V model.Let `is:"Z'*P*Z"`

	Positive model.Constraint `require:"P >= 0.01*eye(3)"`
	Falls    model.Constraint `require:"Vdot + Z'*S*Z*(1 - V) <= -1e-3*dot(Z, Z)"`
	Torque   model.Constraint `require:"Limit - U >= Upper*(1 - V), Limit + U >= Lower*(1 - V)"`
	Goal     model.Objective  `min:"trace(P)"`
}

// A design is a torque, and a function that is below 1 on its region of attraction.
type design struct{ torque, v dpvar.Poly }

func designs(ctx context.Context) (first, second design, err error) {
	lqr, errFirst := NewLQR().Solve(ctx, DefaultLQRParams(), model.Strict())
	better, errSecond := NewRedesign().Solve(ctx, DefaultRedesignParams(), model.Strict())
	z, _ := dpvar.Parse("[sin(Theta); Omega; 1 - cos(Theta)]")
	second = design{dpvar.FromMatrix(better.Matrix("K").T()).Mul(z.Slice(0, 2, 0, 1)).Neg(), z.T().Mul(dpvar.FromMatrix(better.Matrix("P"))).Mul(z)}
	return design{lqr.Law, lqr.Shape}, second, errors.Join(errFirst, errSecond)
}

var window = plot.Figure{
	Title: "Regions of attraction of a pendulum with limited torque",
	X:     plot.Axis{Var: "Theta", Min: -2, Max: 2, Label: "θ"},
	Y:     plot.Axis{Var: "Omega", Min: -2, Max: 2, Label: "ω"},
}

func main() {
	picture := flag.String("o", "", "draw the regions to this PNG or SVG `file`")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *picture); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w io.Writer, picture string) error {
	first, second, err := designs(ctx)
	if err != nil {
		return err
	}
	if _, err = fmt.Fprintf(w, "LQR:      u = %.3g\nredesign: u = %.3g\n", first.torque.Chop(1e-9), second.torque); picture == "" || err != nil {
		return err
	}
	figure := window
	figure.Layers = []plot.Layer{
		plot.Level{Label: "redesign", P: second.v, Value: 1, Fill: true},
		plot.Level{Label: "LQR", P: first.v, Value: 1, Fill: true},
	}
	return figure.Save(picture)
}
