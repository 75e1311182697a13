package find_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/find"
	"github.com/sosgen/sosgen/monomial"
)

func ExampleSOS() {
	h, err := find.SOS(context.Background(), "2*x^4 + 2*x^3*y - x^2*y^2 + 5*y^4")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", h.T().Mul(h).Eval(map[monomial.Var]float64{"x": 1, "y": 1}).At(0, 0))

	// Motzkin's polynomial is nonnegative, but not a sum of squares.
	_, err = find.SOS(context.Background(), "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1")
	fmt.Println(errors.Is(err, model.ErrInfeasible))
	// Output:
	// 8.0000
	// true
}

func ExampleLowerBound() {
	bound, err := find.LowerBound(context.Background(), "x + y", find.BoundSettings{On: "x^2 + y^2 <= 2"})
	if err != nil {
		log.Fatal(err)
	}
	at := bound.Minimizers[0]
	fmt.Printf("%.4f at (%.4f, %.4f)\n", bound.Value, at["x"], at["y"])
	// Output: -2.0000 at (-1.0000, -1.0000)
}

func ExampleLyapunov() {
	// The reversed Van der Pol oscillator is stable only near the origin.
	const f = "[-y; x + (x^2 - 1)*y]"
	states := []monomial.Var{"x", "y"}
	for _, domain := range []string{"x^2 + y^2 <= 1", ""} {
		_, err := find.Lyapunov(context.Background(), f, states, find.LyapunovSettings{On: domain, Rate: 0.1})
		fmt.Println(err == nil, errors.Is(err, model.ErrInfeasible))
	}
	// Output:
	// true false
	// false true
}
