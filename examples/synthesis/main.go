// Synthesis designs a polynomial state feedback for an unstable plant whose input
// is bounded, ẋ = y, ẏ = x + x³ + u with |u| ≤ Limit.
//
// With the Lyapunov function V fixed, the search for the feedback u = K(x, y) is
// convex. If V falls at the rate Rate on the set V ≤ Level, no trajectory leaves
// that set, so the input bound needs to hold only there.
//
//	go run ./examples/synthesis                  prints K and the rate
//	go run ./examples/synthesis -set Limit=1     a negative rate: too weak an input
//	go run ./examples/synthesis -set 'V=2*X^2 + 2*X*Y + Y^2'
//
// V is a parameter, so another shape needs no new generation; it must be positive
// definite, which the constraint Positive checks. To improve V as well, alternate
// with a model in which K is the parameter, as examples/roa does with multipliers.
// The test confirms the design by simulation.
package main

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type Feedback

// Feedback finds the bounded cubic feedback that makes V fall fastest on V ≤ Level.
type Feedback struct {
	X, Y  model.Var[float64]
	V     model.Param[dpvar.Poly] `deg:"2:2" default:"X^2 + X*Y + Y^2"` // the Lyapunov function
	Level model.Param[float64]    `default:"1"`                         // the size of the region
	Limit model.Param[float64]    `default:"3"`                         // the largest input

	K    model.Free[dpvar.Poly] `deg:"1:3"` // the feedback
	Rate model.Free[float64]    // V falls at least as fast as exp(−Rate·t)

	Flow     model.Let        `is:"[Y; X + X^3 + K]"`
	Positive model.Constraint `require:"V >= 0.01*(X^2 + Y^2)"`
	Falls    model.Constraint `require:"dot(grad(V, [X; Y]), Flow) <= -Rate*V" on:"V <= Level" deg:"6"`
	Bounded  model.Constraint `require:"[K; -K] <= Limit" on:"V <= Level"`
	Goal     model.Objective  `max:"Rate"`
}

func main() { cli.Main(NewFeedback) }
