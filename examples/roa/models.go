package main

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

//go:generate go tool sosgen -type Ellipse,Level,Reshape -output models_sos.go

// Ellipse finds the first level of the linearisation's Lyapunov function on which
// that function stops decreasing.
type Ellipse struct {
	X, Y model.Var[float64]
	// Mu is the oscillator's damping.
	Mu model.Param[float64] `default:"1"`
	// Rho is the level.
	Rho    model.Free[float64]
	Lambda model.Free[dpvar.Poly] `deg:"2"`

	V    model.Let `is:"(Mu/2 + 1/Mu)*X^2 - X*Y + Y^2/Mu"`
	Vdot model.Let `is:"dot(grad(V, [X; Y]), [-Y; X + Mu*(X^2 - 1)*Y])"`

	// Away from the origin, Vdot = 0 implies V ≥ Rho.
	Stall model.Constraint `require:"(X^2 + Y^2)*(V - Rho) + Lambda*Vdot >= 0"`
	Goal  model.Objective  `max:"Rho"`
}

// Level finds how much of a given V it can certify. Every trajectory that starts
// where V < Rho converges to the origin.
type Level struct {
	X, Y model.Var[float64]
	Mu   model.Param[float64]    `default:"1"`
	V    model.Param[dpvar.Poly] `deg:"2:6" default:"1.5*X^2 - X*Y + Y^2"`
	Rho  model.Free[float64]
	S    model.SOS[dpvar.Poly] `deg:"4"`

	R    model.Let `is:"X^2 + Y^2"`
	Vdot model.Let `is:"dot(grad(V, [X; Y]), [-Y; X + Mu*(X^2 - 1)*Y])"`

	// The sublevel sets are bounded.
	Positive model.Constraint `require:"V >= 1e-4*R"`
	// Where V < Rho the left side is negative, so Vdot < −R/10000. The weight on
	// the left only has to be positive and to balance the degrees.
	Decrease model.Constraint `require:"R*(1 + R)^2*(V - Rho) >= S*(Vdot + 1e-4*R)"`
	Goal     model.Objective  `max:"Rho"`
}

// Reshape is Level with the roles of S and V exchanged, at the level 1. It lowers
// V over a box of about the size of the region, which pushes the edge outwards.
type Reshape struct {
	X, Y model.Var[float64]
	Mu   model.Param[float64]    `default:"1"`
	S    model.Param[dpvar.Poly] `deg:"4" default:"1"`
	V    model.Free[dpvar.Poly]  `deg:"2:6"`

	R    model.Let `is:"X^2 + Y^2"`
	Vdot model.Let `is:"dot(grad(V, [X; Y]), [-Y; X + Mu*(X^2 - 1)*Y])"`

	Positive model.Constraint `require:"V >= 1e-3*R"`
	Decrease model.Constraint `require:"R*(1 + R)^2*(V - 1) >= S*(Vdot + 1e-4*R)"`
	Goal     model.Objective  `min:"integrate(integrate(V, X, -1.75, 1.75), Y, -1.75, 1.75)"`
}
