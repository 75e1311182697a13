package plot_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model/plot"
)

// A damped Duffing oscillator, the two wells of its energy, and a trajectory that
// settles in one of them.
func Example() {
	field, err := dpvar.Parse("[Y; X - X^3 - Y/4]")
	if err != nil {
		log.Fatal(err)
	}
	energy, err := dpvar.Parse("Y^2/2 - X^2/2 + X^4/4")
	if err != nil {
		log.Fatal(err)
	}
	figure := plot.Figure{
		X: plot.Axis{Var: "X", Min: -2, Max: 2, Label: "position"},
		Y: plot.Axis{Var: "Y", Min: -1.5, Max: 1.5, Label: "velocity"},
	}
	path, err := figure.Trajectory(field, plot.Point{X: 0, Y: 1.2}, 80)
	if err != nil {
		log.Fatal(err)
	}
	figure.Layers = []plot.Layer{
		plot.VectorField{F: field},
		plot.Level{Label: "energy < −0.05", P: energy, Value: -0.05, Fill: true},
		plot.Curves{Label: "a trajectory", Paths: [][]plot.Point{path}},
	}

	dir, err := os.MkdirTemp("", "plot")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	fmt.Println(figure.Save(filepath.Join(dir, "duffing.svg")))
	fmt.Printf("it settles at X = %.2f\n", path[len(path)-1].X)
	// Output:
	// <nil>
	// it settles at X = -1.00
}
