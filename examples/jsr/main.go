// Jsr bounds the joint spectral radius of three matrices from above: the fastest
// rate at which x ← Aᵢx can grow when any matrix may be chosen at each step
// (Parrilo and Jadbabaie, 2008).
//
// If a positive form P of degree D has P(Aᵢx) ≤ γᴰ·P(x) for each i, the radius is
// at most γ. Since γ multiplies the decision P, it cannot be a decision too. It is
// a parameter, and model.Bisect finds the least value that has a certificate.
//
//	go run ./examples/jsr
//
// A higher degree gives a tighter bound: change the default of D, and run go generate.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

//go:generate go tool sosgen -type Growth

// Growth certifies that no product of A, B and C grows faster than Gamma at each step.
type Growth struct {
	D int `default:"4"` // the degree of the form

	X     model.Var[[4]float64]
	Gamma model.Param[float64]       `default:"9"` // the rate to certify
	A     model.Param[[4][4]float64] `default:"[0, 1, 7, 4; 1, 6, -2, -3; -1, -1, -2, -6; 3, 0, 9, 1]"`
	B     model.Param[[4][4]float64] `default:"[-3, 3, 0, -2; -2, 1, 4, 9; 4, -3, 1, 1; 1, -5, -1, -2]"`
	C     model.Param[[4][4]float64] `default:"[1, 4, 5, 10; 0, 5, 1, -4; 0, -1, 4, 6; -1, 5, 0, 1]"`
	P     model.Free[dpvar.Poly]     `deg:"D:D"` // the form that no step increases by more than Gamma^D

	Positive model.Constraint `require:"P >= dot(X, X)^(D/2)"`
	StepA    model.Constraint `require:"subs(P, X, A*X/Gamma) <= P"`
	StepB    model.Constraint `require:"subs(P, X, B*X/Gamma) <= P"`
	StepC    model.Constraint `require:"subs(P, X, C*X/Gamma) <= P"`
}

// bound bisects from a rate that is surely certified down to one that is not.
func bound(ctx context.Context, p GrowthParams, from, to float64) (model.Bracket[GrowthParams, GrowthSolution], error) {
	at := func(gamma float64) GrowthParams {
		p.Gamma = gamma
		return p
	}
	return model.Bisect(ctx, NewGrowth(), at, from, to, 1e-4, model.Strict())
}

func main() {
	b, err := bound(context.Background(), DefaultGrowthParams(), 20, 1)
	if err != nil {
		log.Fatal(err)
	}
	// At has a certificate, and a bound must be rounded up.
	fmt.Printf("the joint spectral radius is at most %.2f\n", math.Ceil(100*b.At)/100)
}
