// Funnel finds the speeds from which a car that follows a ramp ends within 0.2 of it, whatever the wind does.
//
//	go run ./examples/funnel -o funnel.png
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"image/color"
	"io"
	"log"
	"os"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
	"github.com/sosgen/sosgen/monomial"
)

//go:generate go tool sosgen -type Funnel

// Funnel proves that V <= 1 holds from the time 0 to the time 1 once it holds at all, and ends in the goal.
type Funnel struct {
	T, Speed, Wind model.Var[float64]
	Gust           model.Param[float64] `default:"0.2"`

	V model.Free[dpvar.Poly] `deg:"4" vars:"T, Speed" turn:"shape" start:"30*Error^2"`
	L model.Free[dpvar.Poly] `deg:"2" vars:"T, Speed" turn:"multiplier"`

	Ramp  model.Let `is:"1 + T"`
	Error model.Let `is:"Speed - Ramp"`
	// The thrust is what the ramp needs against the drag, with a weak correction.
	Thrust model.Let `is:"1 + Ramp^2/2 - Error/2"`
	Vdot   model.Let `is:"diff(V, T) + diff(V, Speed)*(Thrust - Speed^2/2 + Wind)"`

	// On its edge, V falls. The funnel keeps clear of the walls of the domain.
	Edge  model.Constraint `require:"Vdot + L*(V - 1) <= -1e-3" on:"0 <= T <= 1, -2 <= Error <= 2, -Gust <= Wind <= Gust"`
	Walls model.Constraint `require:"subs(V, Speed, Ramp + 2) >= 1.01, subs(V, Speed, Ramp - 2) >= 1.01" on:"0 <= T <= 1"`
	Ends  model.Constraint `require:"subs(V, T, 1) >= 25*(Speed - 2)^2" on:"0 <= Speed <= 4"`
	Floor model.Constraint `require:"V >= -1e-3" on:"0 <= T <= 1, -2 <= Error <= 2"`
	Goal  model.Objective  `min:"integrate(integrate(V, Speed, Ramp - 0.5, Ramp + 0.5), T, 0, 1)"`
}

var window = plot.Figure{
	Title: "A funnel around a speed ramp, in any wind",
	X:     plot.Axis{Var: "T", Min: 0, Max: 1, Label: "time"},
	Y:     plot.Axis{Var: "Speed", Min: 0, Max: 2.5, Label: "speed"},
}

// simulate follows the car in a steady wind, for the given time from a point.
func simulate(from plot.Point, wind, time float64) ([]plot.Point, error) {
	field, err := dpvar.Parse(fmt.Sprintf("[1; 1 + (1 + T)^2/2 - (Speed - 1 - T)/2 - Speed^2/2 + (%v)]", wind))
	if err != nil {
		return nil, err
	}
	return window.Trajectory(field, from, time)
}

func main() {
	picture := flag.String("o", "", "draw the funnel to this PNG or SVG `file`")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *picture); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w io.Writer, picture string) error {
	p := DefaultFunnelParams()
	sol, err := NewFunnel().Solve(ctx, p, model.Strict())
	if err != nil {
		return err
	}
	if _, err = fmt.Fprintf(w, "the car may start where %.3g <= 1\n", sol.V.Subs([]monomial.Var{"T"}, dpvar.Const(0))); picture == "" || err != nil {
		return err
	}
	// The worst winds, backwards from the ends of the goal, trace the largest funnel that there is.
	upper, errUpper := simulate(plot.Point{X: 1, Y: 2.2}, p.Gust, -1)
	lower, errLower := simulate(plot.Point{X: 1, Y: 1.8}, -p.Gust, -1)
	figure := window
	figure.Layers = []plot.Layer{
		plot.Level{Label: "V ≤ 1, verified", P: sol.V, Value: 1, Fill: true},
		plot.Curves{Label: "the true edge", Paths: [][]plot.Point{upper, lower}, Dashed: true, Color: color.Black},
	}
	return errors.Join(errUpper, errLower, figure.Save(picture))
}
