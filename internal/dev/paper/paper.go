// Package paper holds the models that tests and benchmarks share. The first
// three are from Jagt, Shivakumar, Seiler and Peet, "Efficient Data Structures
// for Representation of Polynomial Optimization Problems: Implementation in
// SOSTOOLS", as its appendix states them.
package paper

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// LowerBound bounds a quartic on the box of half-width R, with multipliers of
// degree 2·D written by hand. The bound is min(0, 300R² − 3R⁴).
type LowerBound struct {
	D          int `default:"2"`
	X, Y       model.Var[float64]
	R          model.Param[float64] `default:"12"`
	Gamma      model.Free[float64]
	S1, S2, S3 model.SOS[dpvar.Poly] `deg:"2*D"`

	F     model.Let        `is:"X^4 + Y^4 - 2*Y*X^3 - 3*Y^2*X^2 + 150*(X^2 + Y^2)"`
	Below model.Constraint `require:"F - Gamma - S1*(R^2 - X^2) - S2*(R^2 - Y^2) - S3*(2*R^2 - X^2 - Y^2) >= 0"`
	Goal  model.Objective  `max:"Gamma"`
}

// Robust seeks a Lyapunov matrix for ẋ = A(U, W)·x on the unit disc. With the
// defaults it exists for N ≤ 6; with a Diagonal of 1 it never does.
type Robust struct {
	N        int `default:"2"`
	U, W     model.Var[float64]
	Diagonal model.Param[float64]   `default:"-1"`
	Scale    model.Param[float64]   `default:"0.25"`
	P, Q     model.Free[dpvar.Poly] `size:"N,N" sym:"true" deg:"2"`

	A          model.Let        `is:"Diagonal*eye(N) + Scale*(U*tril(ones(N,N),-1) - W*triu(ones(N,N),1))"`
	Positive   model.Constraint `require:"P >= 1e-4*eye(N)"`
	Multiplier model.Constraint `require:"Q >= 0"`
	Decrease   model.Constraint `require:"-Q*(1 - U^2 - W^2) - A'*P - P*A >= 0"`
}

// RobustFixed is Robust at its defaults, with no parameters.
type RobustFixed struct {
	N    int `default:"2"`
	U, W model.Var[float64]
	P, Q model.Free[dpvar.Poly] `size:"N,N" sym:"true" deg:"2"`

	A          model.Let        `is:"-eye(N) + 0.25*(U*tril(ones(N,N),-1) - W*triu(ones(N,N),1))"`
	Positive   model.Constraint `require:"P >= 1e-4*eye(N)"`
	Multiplier model.Constraint `require:"Q >= 0"`
	Decrease   model.Constraint `require:"-Q*(1 - U^2 - W^2) - A'*P - P*A >= 0"`
}

// RobustEntries is RobustFixed with each entry of A scaled by a parameter.
type RobustEntries struct {
	N    int `default:"2"`
	U, W model.Var[float64]
	K    model.Param[*mat.Dense] `size:"N,N" default:"ones(N,N)"`
	P, Q model.Free[dpvar.Poly]  `size:"N,N" sym:"true" deg:"2"`

	A          model.Let        `is:"K .* (-eye(N) + 0.25*(U*tril(ones(N,N),-1) - W*triu(ones(N,N),1)))"`
	Positive   model.Constraint `require:"P >= 1e-4*eye(N)"`
	Multiplier model.Constraint `require:"Q >= 0"`
	Decrease   model.Constraint `require:"-Q*(1 - U^2 - W^2) - A'*P - P*A >= 0"`
}

// Local is local stability of a chain of N oscillators on a ball, as printed.
// V = 0 satisfies it, so it serves for timing alone.
type Local struct {
	N    int                   `default:"1"`
	Y, Z model.Var[[]float64]  `size:"N"`
	R    model.Param[float64]  `default:"0.5"`
	V, S model.SOS[dpvar.Poly] `deg:"4"`

	F        model.Let        `is:"[-2*Z; 0.8*Y + 10*(1.44*Y.^2 - 0.21).*Z - 0.5*[Z; 0][1:].*Y]"`
	Decrease model.Constraint `require:"-dot(grad(V, [Y; Z]), F) - S*(R^2 - dot(Y, Y) - dot(Z, Z)) >= 0"`
}

// LocalStrict is the form of Local that proves something. It is feasible at
// R = 0.5 and infeasible at R = 1.
type LocalStrict struct {
	N    int                   `default:"1"`
	Y, Z model.Var[[]float64]  `size:"N"`
	R    model.Param[float64]  `default:"0.5"`
	W, S model.SOS[dpvar.Poly] `deg:"2:4"`

	Norm     model.Let        `is:"dot(Y, Y) + dot(Z, Z)"`
	F        model.Let        `is:"[-2*Z; 0.8*Y + 10*(1.44*Y.^2 - 0.21).*Z - 0.5*[Z; 0][1:].*Y]"`
	Decrease model.Constraint `require:"-dot(grad(Norm + W, [Y; Z]), F) - 0.01*Norm - S*(R^2 - Norm) >= 0"`
}

// Chain is LocalStrict on a product of discs, with a sparse certificate.
type Chain struct {
	N    int                   `default:"3"`
	Y, Z model.Var[[]float64]  `size:"N"`
	R    model.Param[float64]  `default:"0.5"`
	W    model.SOS[dpvar.Poly] `groups:"[Y, Z]" deg:"2:4"`

	Norm     model.Let        `is:"dot(Y, Y) + dot(Z, Z)"`
	F        model.Let        `is:"[-2*Z; 0.8*Y + 10*(1.44*Y.^2 - 0.21).*Z - 0.5*[Z; 0][1:].*Y]"`
	Decrease model.Constraint `require:"-dot(grad(Norm + W, [Y; Z]), F) >= 0.01*Norm" on:"Y.^2 + Z.^2 <= R^2" deg:"6" sparsity:"correlative"`
}

// Rosenbrock bounds the chained Rosenbrock function, whose minimum is 1.
type Rosenbrock struct {
	N     int                  `default:"10"`
	X     model.Var[[]float64] `size:"N"`
	Gamma model.Free[float64]

	F     model.Let        `is:"1 + sum(100*(X[1:] - X[:N-1].^2).^2 + (1 - X[1:]).^2)"`
	Below model.Constraint `require:"F >= Gamma" sparsity:"correlative"`
	Goal  model.Objective  `max:"Gamma"`
}

// VanDerPol finds the largest level of a quadratic Lyapunov function that lies in
// the region of attraction of the reversed Van der Pol oscillator.
type VanDerPol struct {
	X, Y   model.Var[float64]
	Mu     model.Param[float64] `default:"1"`
	Rho    model.Free[float64]
	Lambda model.Free[dpvar.Poly] `deg:"2"`

	V     model.Let        `is:"(Mu/2 + 1/Mu)*X^2 - X*Y + Y^2/Mu"`
	Rate  model.Let        `is:"dot(grad(V, [X; Y]), [-Y; X + Mu*(X^2 - 1)*Y])"`
	Level model.Constraint `require:"(X^2 + Y^2)*(V - Rho) + Lambda*Rate >= 0"`
	Goal  model.Objective  `max:"Rho"`
}

// Camel bounds the six-hump camel function from below. With a Tilt of 1 the minimum is −1.0316285.
type Camel struct {
	X, Y  model.Var[float64]
	Tilt  model.Param[float64] `default:"1"`
	Gamma model.Free[float64]

	Below model.Constraint `require:"4*X^2 - 2.1*X^4 + X^6/3 + Tilt*X*Y - 4*Y^2 + 4*Y^4 >= Gamma"`
	Goal  model.Objective  `max:"Gamma"`
}

// Dense bounds a polynomial of the given degree in n variables on a domain. Every monomial from
// degree 1 up has a standard normal coefficient, and the certificate has degree 4.
func Dense(n, degree int, on string, opts ...model.Option) (*model.Program[model.Values, model.Result], error) {
	return model.Build(func(b *model.Builder) {
		z, rng := monomial.Degrees(b.Vars("X", n).Vars(), 1, degree), rand.New(rand.NewPCG(1, 2))
		coefficients := make([]float64, z.Len())
		for k := range coefficients {
			coefficients[k] = rng.NormFloat64()
		}
		b.Bind("F", dpvar.FromCoefficients(z, 1, 1, coefficients).Expr())
		b.Maximize(b.Free("Gamma", model.Shape{}))
		b.Require("Below", "F >= Gamma").On(on).Degree(4)
	}, opts...)
}
