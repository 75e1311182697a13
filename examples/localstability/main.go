// Localstability proves that the origin of a chain of Van der Pol oscillators
// is asymptotically stable, with a Lyapunov function that decreases on a ball.
//
//	go run ./examples/localstability           # solved
//	go run ./examples/localstability -set R=1  # infeasible
//
// The terms in |x|² keep V positive and its derivative negative away from the
// origin. Without them V = 0 would do, and prove nothing.
//
// This is the local stability problem of Jagt, Shivakumar, Seiler and Peet,
// "Efficient Data Structures for Representation of Polynomial Optimization
// Problems: Implementation in SOSTOOLS".
package main

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type LocalStability

// LocalStability finds V = |x|² + W that decreases along ẋ = F(x) on the ball
// |x| ≤ R, where x = (Y, Z).
type LocalStability struct {
	N    int                  `default:"2"` // the number of oscillators
	Y, Z model.Var[[]float64] `size:"N"`

	// R is the radius of the ball.
	R model.Param[float64] `default:"0.5"`

	// W is what the Lyapunov function adds to |x|².
	W model.SOS[dpvar.Poly] `deg:"2:4"`
	// S is the multiplier that confines the decrease to the ball.
	S model.SOS[dpvar.Poly] `deg:"2:4"`

	X    model.Let `is:"[Y; Z]"`
	Next model.Let `is:"[Z; 0][1:]"` // Z[j+1], and 0 at the end of the chain
	F    model.Let `is:"[-2*Z; 0.8*Y + 10*(1.2^2*Y.^2 - 0.21).*Z - 0.5*Next.*Y]"`
	V    model.Let `is:"X'*X + W"`

	Decrease model.Constraint `require:"-grad(V, X)'*F >= 0.01*X'*X + S*(R^2 - X'*X)"`
}

func main() { cli.Main(NewLocalStability) }
