// Barrier proves that a nonlinear oscillator never reaches an unsafe set, with a
// barrier certificate (Prajna and Jadbabaie, 2004).
//
// A function B that is at most 0 where the system starts, positive on the unsafe
// set, and never grows along a trajectory keeps the two apart for all time. Each
// of the three conditions is one constraint below.
//
//	go run ./examples/barrier                   solved, and prints B
//	go run ./examples/barrier -set Radius=1.3   infeasible
//
// The second command shows a failure. "Infeasible" says only that no barrier of
// this degree exists. Trajectories do enter this disc, but a radius of 0.7 is
// infeasible too, though simulation stays clear of it. To try several, sweep:
//
//	go run ./examples/barrier -params examples/barrier/radii.csv
package main

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type Barrier

// Barrier separates the trajectories that start near (1.5, 0) from a disc around (−1, −1).
type Barrier struct {
	X, Y   model.Var[float64]
	Radius model.Param[float64]   `default:"0.4"` // the radius of the unsafe disc
	B      model.Free[dpvar.Poly] `deg:"4"`       // the barrier

	Flow   model.Let        `is:"[Y; -X + X^3/3 - Y]"`
	Start  model.Constraint `require:"B <= 0" on:"(X - 1.5)^2 + Y^2 <= 0.25"`
	Unsafe model.Constraint `require:"B >= 0.001" on:"(X + 1)^2 + (Y + 1)^2 <= Radius^2"`
	Falls  model.Constraint `require:"dot(grad(B, [X; Y]), Flow) <= 0"`
}

func main() { cli.Main(NewBarrier) }
