package main

import (
	"context"
	"math"

	"github.com/sosgen/sosgen/model/plot"
)

// benchGrowth times one family at each size, and draws the times if -plot names a file.
func benchGrowth(ctx context.Context, r *report) error {
	// Clarabel factors a dense block of the square of a Gram matrix's entries, which outgrows memory.
	const mostForClarabel = 12
	r.notef("The first `Solve` of each model, verified. The peers get the same SDP, at 1e-6.")
	sizes := []int{4, 6, 8, 10, 12, 15, 20, 25, 30}
	if r.quick {
		sizes = sizes[:1]
	}
	paths := map[string][]plot.Point{}
	for _, n := range sizes {
		m := instance{sphere, n}
		prog, _, ours, err := solveOnce(ctx, m)
		if err != nil {
			return err
		}
		problem, _ := prog.Assemble(nil) // Solve has just done so
		paths["sosgen"] = append(paths["sosgen"], plot.Point{X: float64(n), Y: math.Log10(ours)})
		for _, peer := range []string{"scs", "clarabel"} {
			if peer == "clarabel" && n > mostForClarabel {
				continue
			}
			theirs, err := conicPeer(ctx, peer, problem)
			if err != nil {
				return err
			}
			paths[peer] = append(paths[peer], plot.Point{X: float64(n), Y: math.Log10(theirs.Seconds)})
			r.add(figure{name: m.String(), unit: inSeconds, value: ours, baseline: theirs.Seconds, against: theirs.label(peer)})
		}
	}
	if r.plotPath == "" {
		return nil
	}
	return plot.Figure{
		Title: "The least value of a dense quartic on the sphere",
		X:     plot.Axis{Var: "N", Min: 0, Max: 32, Label: "variables"},
		Y:     plot.Axis{Var: "T", Min: -4, Max: 2, Label: "log10 of the seconds"},
		Layers: []plot.Layer{
			plot.Curves{Label: "sosgen, verified", Paths: [][]plot.Point{paths["sosgen"]}},
			plot.Curves{Label: "SCS", Paths: [][]plot.Point{paths["scs"]}, Dashed: true},
			plot.Curves{Label: "Clarabel", Paths: [][]plot.Point{paths["clarabel"]}, Dashed: true},
		},
	}.Save(r.plotPath)
}
