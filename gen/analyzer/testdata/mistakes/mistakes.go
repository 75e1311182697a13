package mistakes

import (
	"fmt"
	"reflect"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

type Slips struct {
	X     model.Var[[2]float64]
	Theta model.Angle[float64]
	Gamma model.Free[float64]
	V     model.Free[dpvar.Poly] `deg:"2"`
	W     model.Free[dpvar.Poly] `degree:"2"` // want `unknown tag degree; did you mean deg\?`

	Syntax  model.Constraint `require:"V + >= 0"`        // want `Syntax: `
	Name    model.Constraint `require:"V >= Gama"`       // want `unknown name Gama; did you mean Gamma\?`
	Shape   model.Constraint `require:"X*X >= 0"`        // want `cannot multiply X`
	Product model.Constraint `require:"Gamma*V >= 0"`    // want `multiplies two decisions`
	Angle   model.Constraint `require:"Theta^2 >= V"`    // want `outside sin and cos`
	Divisor model.Constraint `require:"1/X[0] >= Gamma"` // want `may vanish`
}

type Unused struct {
	A    model.Free[float64]
	B    model.Free[float64] // want `B: no constraint or objective uses this decision`
	Idle model.Let           `is:"2*B"`
	Goal model.Objective     `min:"A"`
}

type Stale struct { // want `Stale: mistakes.go is stale, since the fields or tags have changed; run go generate`
	X model.Var[float64]
}

var _ = model.Code[struct{}, model.Result]{Model: reflect.TypeFor[Stale](), Fingerprint: "0"}

// Plant leaves U to whatever embeds it.
type Plant struct {
	X model.Var[float64]
	F model.Let `is:"X + U"`
}

type Clash struct {
	Plant
	X model.Free[float64] // want `the name is declared twice, as Clash.Plant.X at .*mistakes.go:\d+:2 and as Clash.X at`
}

// Sized gets its N from model.Compile.
type Sized struct {
	N     int
	X     model.Var[[]float64] `size:"N"`
	Holds model.Constraint     `require:"X[N-1]^2 >= 0"`
}

type Defined struct {
	Gamma, Other model.Free[float64]
	Open         model.Let
	Known        model.Constraint `require:"Given + Open >= 0"`
	Unknown      model.Constraint `require:"Missing >= 0"` // want `unknown name Missing`
}

func (m *Defined) Define(b *model.Builder) {
	b.Let("Given", "2*Gamma")
	b.Bind("Open", m.Other.Expr())
}

type Looped struct {
	Gamma model.Free[float64]
	Holds model.Constraint `require:"Term0 >= 0"`
}

func (*Looped) Define(b *model.Builder) { b.Let(fmt.Sprint("Term", 0), "Gam"+fmt.Sprint("ma")) }
