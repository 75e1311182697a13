// Package golden holds models that use every feature of the generator. Their
// checked-in code is what the generator's tests expect, and this package's tests
// compare it with model.Compile.
package golden

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

//go:generate go tool sosgen -type Numbers,Derived,polynomials,Defined,Wide,Bare,Dip -set N=3 -output golden_sos.go

// Numbers has a parameter and a decision of each numeric type. Each decision
// must equal a parameter.
type Numbers struct {
	N int `default:"2"`

	// Scalar is a number.
	//
	// Its comment has two paragraphs.
	Scalar model.Param[float64]       `default:"0.1" json:"scalar"`
	Column model.Param[[2]float64]    `default:"[1; -2]"` // beside its field
	Array  model.Param[[2][3]float64] `default:"[1, 2, 3; 4, 5, 6]"`
	Slice  model.Param[[]float64]     `size:"N" default:"1/3"`
	Dense  model.Param[*mat.Dense]    `size:"N,N" sym:"true" default:"eye(N)"`

	S model.Free[float64]
	C model.Free[[2]float64]
	A model.Free[[2][3]float64]
	L model.Free[[]float64] `size:"N"`
	D model.SOS[*mat.Dense] `size:"N,N"`

	// Same has a comment too.
	Same   model.Constraint `require:"[S; C; L] == [Scalar; Column; Slice]"`
	Rows   model.Constraint `require:"A == Array"`
	Square model.Constraint `require:"D == Dense'*Dense"`
}

// Derived has every function of parameters, and a domain that moves with them.
type Derived struct {
	X      model.Var[float64]
	M, T   model.Param[float64] `default:"2"`
	Offset model.Param[float64] `default:"-1e-7"`
	Gap    model.Free[float64]  // hides Result.Gap

	Weight model.Let        `is:"1/M + 1/(3*T) + sqrt(M*T + 0.1*T - M^2/7 + 9) + exp(-T) + log(1 + 1/M)"`
	Shift  model.Let        `is:"sin(0.3*T^3 - 2) * cos(M - T) + abs(Offset)"`
	Below  model.Constraint `require:"Weight*X^2 + Shift*X >= Gap" on:"T <= X <= T + M"`
	Goal   model.Objective  `max:"Gap/M + Offset"`
}

// polynomials is not exported, so its generated names are not either.
type polynomials struct {
	X     model.Var[[2]float64]
	F     model.Param[dpvar.Poly] `deg:"2" default:"X[0]^2 - 2*X[0] + X[1]^2"`
	G     model.Param[dpvar.Poly] `size:"2,2" sym:"true" basis:"1, X[0]^2" default:"eye(2)"`
	Gamma model.Free[float64]
	S     model.SOS[dpvar.Poly] `deg:"2"`

	Below model.Constraint `require:"F - Gamma == S"`
	Other model.Constraint `require:"F*G >= Gamma*eye(2)"`
	Goal  model.Objective  `max:"Gamma"`
}

// Defined is partly stated in Go, with more constraints than get a function each.
type Defined struct {
	N   int `default:"1"`
	Top model.Free[float64]
	// points is not part of the model.
	points int

	Goal model.Objective `min:"Top"`
}

// Define puts Top above 40·N multiples of Step.
func (m *Defined) Define(b *model.Builder) {
	m.points = 40 * m.N
	b.Param("Step", model.Shape{}, dpvar.Const(0.5))
	b.Free("Twice", model.Shape{})
	b.Free("hidden", model.Shape{})
	b.Require("copies", "[Twice; hidden] == [2*Top; -Top]")
	for k := range m.points {
		b.Require(fmt.Sprint("above ", k), fmt.Sprintf("Top >= %d*Step", k+1))
	}
}

// Wide has more terms and defaults than are written out.
type Wide struct {
	A model.Param[*mat.Dense] `size:"9,9" default:"eye(9)"`
	T model.Free[float64]

	Above model.Constraint `require:"A'*A <= T*eye(9)"`
	Goal  model.Objective  `min:"T"`
}

// Bare has no parameter, decision or constraint.
type Bare struct {
	X model.Var[float64]
}

// Dip holds if Gain·Level is at least Floor, and otherwise fails at Centre.
type Dip struct {
	X                          model.Var[float64]
	Centre, Gain, Level, Floor model.Param[float64] `default:"1"`

	Above model.Constraint `require:"(X - Centre)^4 + Gain*Level >= Floor"`
}
