package main

import (
	"image/color"
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model/plot"
)

var window = plot.Figure{
	X: plot.Axis{Var: "X", Min: -3, Max: 3, Label: "x"},
	Y: plot.Axis{Var: "Y", Min: -3, Max: 3, Label: "y"},
}

// field returns the vector field at μ = 1.
func field() dpvar.Poly {
	x, y := dpvar.Variable("X"), dpvar.Variable("Y")
	return dpvar.VCat(y.Neg(), x.Add(x.Pow(2).Sub(dpvar.Const(1)).Mul(y)))
}

// limitCycle returns one turn of the cycle. It repels, so a trajectory that runs
// backwards settles on it.
func limitCycle() ([]plot.Point, error) {
	path, err := window.Trajectory(field(), plot.Point{X: 1}, -60)
	var turn, last []plot.Point
	for k := 1; k < len(path); k++ {
		if turn = append(turn, path[k]); path[k-1].Y < 0 && path[k].Y >= 0 {
			turn, last = nil, slices.Concat(turn, turn[:1])
		}
	}
	slices.Reverse(last)
	return last, err
}

// area returns the area that a closed path goes round anticlockwise.
func area(path []plot.Point) (sum float64) {
	for k := 1; k < len(path); k++ {
		sum += (path[k-1].X*path[k].Y - path[k].X*path[k-1].Y) / 2
	}
	return sum
}

// covered returns the area where v < 1, which must lie within the window, or NaN if it cannot be traced.
func covered(v dpvar.Poly) (sum float64) {
	edges, err := window.Contour(v, 1)
	if err != nil {
		return math.NaN()
	}
	for _, edge := range edges {
		sum += area(edge)
	}
	return sum
}

func draw(path string, v dpvar.Poly, cycle []plot.Point) error {
	figure := window
	figure.Title = "A region of attraction: Van der Pol, μ = 1"
	figure.Layers = []plot.Layer{
		plot.VectorField{F: field()},
		plot.Level{Label: "V < 1, verified", P: v, Value: 1, Fill: true},
		plot.Curves{Label: "limit cycle", Paths: [][]plot.Point{cycle}, Dashed: true, Color: color.Black},
	}
	return figure.Save(path)
}
