package model_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/sosgen/sosgen/model"
)

func ExampleCompile() {
	type LowerBound struct {
		X, Y  model.Var[float64]
		R     model.Param[float64] `default:"12"`
		Gamma model.Free[float64]

		F     model.Let        `is:"X^4 + Y^4 - 2*Y*X^3 - 3*Y^2*X^2 + 150*(X^2 + Y^2)"`
		Below model.Constraint `require:"F >= Gamma" on:"X^2 <= R^2, Y^2 <= R^2"`
		Goal  model.Objective  `max:"Gamma"`
	}
	prog, err := model.Compile(&LowerBound{})
	if err != nil {
		log.Fatal(err)
	}
	for _, params := range []model.Values{nil, {"R": 11}} {
		sol, err := prog.Solve(context.Background(), params)
		fmt.Printf("%.1f %v\n", sol.Float("Gamma"), err)
	}
	// Output:
	// -19008.0 <nil>
	// -7623.0 <nil>
}

// Motzkin's polynomial is never negative, yet no sum of squares.
func ExampleBuild() {
	prog, err := model.Build(func(b *model.Builder) {
		b.Var("x")
		b.Var("y")
		b.Require("Motzkin", "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1 >= 0")
	})
	if err != nil {
		log.Fatal(err)
	}
	_, err = prog.Solve(context.Background(), nil)
	fmt.Println(errors.Is(err, model.ErrInfeasible))
	// Output: true
}
