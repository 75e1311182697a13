// This program was generated at format 2, and its certificate has version 2. Later versions must
// run it as it is.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

//go:generate go tool sosgen -type Circle,Turns,Large -output control_sos.go

// Plant is embedded.
type Plant struct {
	A model.Param[[2][2]float64] `default:"[-1, 3; 0, -2]"`
}

// Circle has an angle, a divisor, an irrational number and a norm. Its optimum is −9/8 + 2/3 + √3 − 5.
type Circle struct {
	Theta       model.Angle[float64]
	X           model.Var[float64]
	Low, Ratio  model.Free[float64]
	Root, Short model.Free[float64]

	Waves    model.Constraint `require:"cos(Theta) + cos(2*Theta) >= Low"`
	Fraction model.Constraint `require:"(X^2 + 1)/(X^2 + X + 1) >= Ratio"`
	Shifted  model.Constraint `require:"X^2 + sqrt(3) >= Root, Short >= 3"`
	Goal     model.Objective  `max:"Low + Ratio + Root - norm([Short; 4])"`
}

// Turns has both loops. With K ≤ 1 the least rate of A − K·I is at most 2, which is the optimum.
type Turns struct {
	Plant
	P    model.Free[[2][2]float64] `sym:"true" turn:"shape"`
	K    model.Free[float64]       `turn:"gain" start:"1"`
	Rate model.Free[float64]       `bisect:"0, 4"`

	Stable model.Constraint `require:"P >= eye(2), A'*P + P*A + 2*(Rate - K)*P <= 0, K <= 1"`
	Goal   model.Objective  `max:"Rate"`
}

// Large keeps its tables in a binary file. Its optimum is −4·R.
type Large struct {
	X     model.Var[[4]float64]
	R     model.Param[float64] `default:"2"`
	Gamma model.Free[float64]
	S     model.SOS[dpvar.Poly] `deg:"6"`

	Below model.Constraint `require:"sum(X) >= Gamma + S*(4*R^2 - dot(X, X))" on:"-R <= X <= R"`
	Goal  model.Objective  `max:"Gamma"`
}

func main() {
	ctx := context.Background()
	circle, err1 := NewCircle().Solve(ctx, DefaultCircleParams(), model.Strict())
	turns, err2 := NewTurns().Solve(ctx, DefaultTurnsParams(), model.Strict())
	large, err3 := NewLarge().Solve(ctx, DefaultLargeParams(), model.Strict())
	proof, err4 := NewCircle().Prove(ctx, DefaultCircleParams())
	for _, err := range []error{err1, err2, err3, err4} {
		if err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.4f %.2f %.4f\n", circle.Objective, turns.Objective, large.Objective)
	if len(os.Args) > 1 {
		if err := proof.WriteFile(os.Args[1]); err != nil {
			log.Fatal(err)
		}
	}
}
