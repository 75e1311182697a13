// Lowerbound finds the minimum of a quartic polynomial on a box: the largest γ
// for which F − γ has a sum-of-squares certificate there.
//
//	go run ./examples/lowerbound            # Gamma is -19008
//	go run ./examples/lowerbound -set R=11  # Gamma is -7623
//
// This is the greatest lower bound problem of Jagt, Shivakumar, Seiler and Peet,
// "Efficient Data Structures for Representation of Polynomial Optimization
// Problems: Implementation in SOSTOOLS".
package main

import (
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type LowerBound

// LowerBound bounds a quartic from below on the box |x|, |y| ≤ R.
type LowerBound struct {
	X, Y  model.Var[float64]
	R     model.Param[float64] `default:"12"`
	Gamma model.Free[float64]

	F     model.Let        `is:"X^4 + Y^4 - 2*Y*X^3 - 3*Y^2*X^2 + 150*(X^2 + Y^2)"`
	Below model.Constraint `require:"F >= Gamma" on:"X^2 <= R^2, Y^2 <= R^2"`
	Goal  model.Objective  `max:"Gamma"`
}

func main() { cli.Main(NewLowerBound) }
