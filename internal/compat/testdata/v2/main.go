// This program was generated at format 2. Later versions must run it as it is.
package main

import (
	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/cli"
)

//go:generate go tool sosgen -type Frozen

// Frozen adds up independent problems, so as to use each type of parameter and
// decision. Its optimum is −2·R/Mass + min P − λmax(A) + sum(Column + Slice).
type Frozen struct {
	N    int `default:"2"`
	X, Y model.Var[float64]

	R      model.Param[float64]       `default:"3"`
	Mass   model.Param[float64]       `default:"2"`
	Column model.Param[[2]float64]    `default:"[1; 2]"`
	Array  model.Param[[2][2]float64] `default:"[1, 2; 3, 4]"`
	Slice  model.Param[[]float64]     `size:"N" default:"[3; 4]"`
	A      model.Param[*mat.Dense]    `size:"N,N" sym:"true" default:"[2, 1; 1, 2]"`
	P      model.Param[dpvar.Poly]    `vars:"X" deg:"2" default:"X^2 - 2*X"`

	Gamma, Least, Top model.Free[float64]
	Sum               model.Free[[]float64] `size:"N"`
	Copy              model.Free[[2][2]float64]
	Slack             model.SOS[*mat.Dense] `size:"N,N"`
	Square            model.SOS[dpvar.Poly] `vars:"X" deg:"2"`

	Box    model.Constraint `require:"(X + Y)/Mass >= Gamma" on:"X^2 <= R^2, Y^2 <= R^2"`
	Below  model.Constraint `require:"P - Least == Square"`
	Above  model.Constraint `require:"Top*eye(N) - A == Slack"`
	Adds   model.Constraint `require:"Sum == Column + Slice"`
	Copies model.Constraint `require:"Copy == Array"`
	Goal   model.Objective  `max:"Gamma + Least - Top + sum(Sum)"`
}

func main() { cli.Main(NewFrozen) }
