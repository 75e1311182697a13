// Robust proves that a linear system is stable for every value of an uncertain
// point in the unit disc, with a Lyapunov matrix that depends on the point.
//
//	go run ./examples/robust                  # solved
//	go run ./examples/robust -set Diagonal=1  # infeasible: A(0) = I is unstable
//
// A has the eigenvalue Diagonal + (N−1)/(4√2) on the rim of the disc, so with
// the default diagonal there is a proof only up to N = 6. To change N, add
// -set N=7 to the go:generate line and run go generate.
//
// This is the robust stability problem of Jagt, Shivakumar, Seiler and Peet,
// "Efficient Data Structures for Representation of Polynomial Optimization
// Problems: Implementation in SOSTOOLS".
package main

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type Robust

// Robust proves that ẋ = A(U, V)·x is stable wherever U² + V² ≤ 1.
type Robust struct {
	N    int `default:"4"` // the number of states
	U, V model.Var[float64]

	// Diagonal is the value on A's diagonal.
	Diagonal model.Param[float64] `default:"-1"`

	// P is the Lyapunov matrix: xᵀP(U, V)x never increases.
	P model.Free[dpvar.Poly] `size:"N,N" sym:"true" deg:"2"`
	// Q is the multiplier that confines the decrease to the disc.
	Q model.Free[dpvar.Poly] `size:"N,N" sym:"true" deg:"2"`

	A model.Let `is:"Diagonal*eye(N) + U/4*tril(ones(N,N), -1) - V/4*triu(ones(N,N), 1)"`

	Positive   model.Constraint `require:"P >= 1e-4*eye(N)"`
	Multiplier model.Constraint `require:"Q >= 0"`
	Decrease   model.Constraint `require:"A'*P + P*A + (1 - U^2 - V^2)*Q <= 0"`
}

func main() { cli.Main(NewRobust) }
