// Safety finds a control barrier function for a cart between two walls, and runs its safety
// filter against a driver who heads for them.
//
//	go run ./examples/safety -o safety.png
package main

import (
	"context"
	"flag"
	"fmt"
	"image/color"
	"io"
	"log"
	"math"
	"os"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/plot"
)

//go:generate go tool sosgen -type Barrier

// Barrier proves that wherever H >= 0 the cart is between its walls, and some force K within ±1
// lets H fall no faster than Rate·H. A magnet pulls it towards each wall.
type Barrier struct {
	X, V model.Var[float64]
	Rate model.Param[float64] `default:"4"`

	H               model.Free[dpvar.Poly] `deg:"4" turn:"barrier" start:"1 - 6*(X^2 + X*V + V^2)"`
	K               model.Free[dpvar.Poly] `deg:"1:3" turn:"force"`
	S, Upper, Lower model.SOS[dpvar.Poly]  `deg:"2" turn:"force"`

	Hdot model.Let `is:"dot(grad(H, [X; V]), [V; 0.3*X^3 + K])"`

	Walls model.Constraint `require:"H <= -0.001" on:"X^2 >= 1"`
	Keeps model.Constraint `require:"Hdot + Rate*H >= S*H"`
	Force model.Constraint `require:"1 - K >= Upper*H, 1 + K >= Lower*H"`
	Scale model.Constraint `require:"H <= 1.01"`
	Goal  model.Objective  `max:"ballintegral(H, [X; V], 1.2)"`
}

// A filter changes a force as little as the barrier needs. It allocates nothing, and
// H.CFunc would give the same value and gradient to firmware.
type filter struct {
	h    *dpvar.Evaluator
	rate float64
}

func (f filter) force(x, v, wanted float64) float64 {
	state, slope := [2]float64{x, v}, [2]float64{}
	f.h.Gradient(slope[:], state[:])
	// The condition is affine in the force: room + slope[1]·u >= 0.
	u, room := max(-1, min(wanted, 1)), slope[0]*v+slope[1]*0.3*x*x*x+f.rate*f.h.Value(state[:])
	if room+slope[1]*u < 0 {
		u = max(-1, min(-room/slope[1], 1))
	}
	return u
}

// drive simulates a driver who pushes at full force, one way and then the other.
func drive(force func(x, v, wanted float64) float64) (path []plot.Point, furthest float64) {
	const step = 1e-3
	var x, v float64
	for t := 0.0; t < 16 && furthest < 2; t += step {
		v += step * (0.3*x*x*x + force(x, v, math.Copysign(1, math.Sin(t*math.Pi/4))))
		x += step * v
		path, furthest = append(path, plot.Point{X: x, Y: v}), max(furthest, math.Abs(x))
	}
	return path, furthest
}

func main() {
	picture := flag.String("o", "", "draw the safe set to this PNG or SVG `file`")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, *picture); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, w io.Writer, picture string) error {
	p := DefaultBarrierParams()
	sol, err := NewBarrier().Solve(ctx, p, model.Strict())
	if err != nil {
		return err
	}
	filtered, furthest := drive(filter{sol.H.Evaluator("X", "V"), p.Rate}.force)
	if _, err = fmt.Fprintf(w, "with the filter, the cart stays within %.3f of the middle\n", furthest); picture == "" || err != nil {
		return err
	}
	reckless, _ := drive(func(_, _, wanted float64) float64 { return wanted })
	return plot.Figure{
		Title: "A safety filter for a cart between two walls",
		X:     plot.Axis{Var: "X", Min: -2, Max: 2, Label: "position"},
		Y:     plot.Axis{Var: "V", Min: -2, Max: 2, Label: "speed"},
		Layers: []plot.Layer{
			plot.Level{Label: "H ≥ 0, verified", P: sol.H.Neg(), Fill: true},
			plot.Curves{Label: "filtered", Paths: [][]plot.Point{filtered}},
			plot.Curves{Label: "not filtered", Paths: [][]plot.Point{reckless}, Dashed: true},
			plot.Level{Label: "walls", P: dpvar.Variable("X").Pow(2), Value: 1, Color: color.Black},
		},
	}.Save(picture)
}
