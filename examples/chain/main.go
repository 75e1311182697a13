// Chain proves a chain of 100 Van der Pol oscillators, 200 states in all, locally
// stable. A dense certificate would need a Gram matrix of order 1.4 million; the
// sparse one has a few small matrices for each oscillator.
//
//	go run ./examples/chain
//	go run ./examples/chain -set R=1
//
// The first is solved, and the second infeasible. For another length, change the
// default of N and run go generate.
package main

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type Chain

// Chain finds a Lyapunov function, |Y|² + |Z|² + W, that decreases wherever each
// oscillator lies in its disc.
type Chain struct {
	// N is the number of oscillators.
	N    int                  `default:"100"`
	Y, Z model.Var[[]float64] `size:"N"`
	// R is the radius of the discs.
	R model.Param[float64] `default:"0.5"`
	// W adds up one sum of squares for each oscillator, in its own two states.
	W model.SOS[dpvar.Poly] `groups:"[Y, Z]" deg:"2:4"`

	// Each oscillator is driven by the next one's Z.
	DY model.Let `is:"-2*Z"`
	DZ model.Let `is:"0.8*Y + 10*(1.44*Y.^2 - 0.21).*Z - 0.5*[Z; 0][1:].*Y"`

	Norm model.Let `is:"dot(Y, Y) + dot(Z, Z)"`
	Rate model.Let `is:"dot(grad(Norm + W, [Y; Z]), [DY; DZ])"`

	Decrease model.Constraint `require:"Rate <= -0.01*Norm" on:"Y.^2 + Z.^2 <= R^2" deg:"6" sparsity:"correlative"`
}

func main() { cli.Main(NewChain) }
