package model_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/sosgen/sosgen/model"
)

func ExampleSweep() {
	type Bound struct {
		X     model.Var[float64]
		A     model.Param[float64] `default:"1"`
		Gamma model.Free[float64]
		Below model.Constraint `require:"A*X^2 + 2*X >= Gamma"`
		Goal  model.Objective  `max:"Gamma"`
	}
	prog, err := model.Compile(&Bound{})
	if err != nil {
		log.Fatal(err)
	}
	params := slices.Values([]model.Values{{"A": 1}, {"A": -1}, {"A": 4}})
	for point, err := range model.Sweep(context.Background(), prog, params, 0) {
		if err != nil {
			fmt.Println(point.Params, point.Solution.Status)
			continue
		}
		fmt.Printf("%v %.3f\n", point.Params, point.Solution.Objective)
	}
	// Output:
	// map[A:1] -1.000
	// map[A:-1] infeasible
	// map[A:4] -0.250
}

// ẋ = −x + x³ is stable for |x| < 1, and V = x² shows it.
func ExampleBisect() {
	type Region struct {
		X     model.Var[float64]
		R     model.Param[float64] `default:"0.5"`
		Falls model.Constraint     `require:"2*X*(-X + X^3) <= 0" on:"X^2 <= R^2"`
	}
	prog, err := model.Compile(&Region{})
	if err != nil {
		log.Fatal(err)
	}
	at := func(r float64) model.Values { return model.Values{"R": r} }
	b, err := model.Bisect(context.Background(), prog, at, 0.1, 3, 1e-4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("certified up to %.3f, and %v beyond\n", b.At, b.BeyondStatus)
	// Output: certified up to 1.000, and infeasible beyond
}

// A gain of at most 2 is sought for the double integrator, with a Lyapunov matrix
// that shows fast decay. The condition is bilinear in the two.
func ExampleAlternate() {
	type Gain struct {
		P     model.Param[[2][2]float64] `sym:"true" default:"[2, 1; 1, 4]"`
		K     model.Free[[2]float64]
		Rate  model.Free[float64]
		A     model.Let        `is:"[0, 1; -K[0], -K[1]]"`
		Falls model.Constraint `require:"A'*P + P*A + Rate*P <= 0"`
		Small model.Constraint `require:"K <= 2"`
		Goal  model.Objective  `max:"Rate"`
	}
	type Shape struct {
		K     model.Param[[2]float64]   `default:"[1; 1]"`
		Rate  model.Param[float64]      `default:"0"`
		P     model.Free[[2][2]float64] `sym:"true"`
		Slack model.Free[float64]
		A     model.Let        `is:"[0, 1; -K[0], -K[1]]"`
		Falls model.Constraint `require:"A'*P + P*A + Rate*P + Slack*eye(2) <= 0"`
		Round model.Constraint `require:"P >= 0.01*eye(2)"`
		Unit  model.Constraint `require:"trace(P) == 1"`
		Goal  model.Objective  `max:"Slack"`
	}
	gain, errGain := model.Compile(&Gain{})
	shape, errShape := model.Compile(&Shape{})
	if errGain != nil || errShape != nil {
		log.Fatal(errGain, errShape)
	}
	best, err := model.Alternate(context.Background(), nil,
		model.Then(gain.Solve, func(_ model.Values, r model.Result) model.Values {
			return model.Values{"K": r.Column("K"), "Rate": r.Float("Rate")}
		}),
		model.Then(shape.Solve, func(_ model.Values, r model.Result) model.Values {
			return model.Values{"P": r.Matrix("P")}
		}),
		func(_ model.Values, r model.Result) float64 { return r.Float("Rate") },
		model.AlternateSettings{Progress: func(round int, rate float64) {
			if round == 0 {
				fmt.Printf("the rate starts at %.1f\n", rate)
			}
		}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("and ends at %.1f\n", best.Score)
	// Output:
	// the rate starts at 0.5
	// and ends at 2.0
}
