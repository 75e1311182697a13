// Package model declares sum-of-squares programs, compiles them and solves them.
//
// A model is a struct whose field types say what each field is, and whose tags
// hold the expressions:
//
//	type LowerBound struct {
//		X, Y  model.Var[float64]
//		R     model.Param[float64] `default:"12"`
//		Gamma model.Free[float64]
//
//		F     model.Let        `is:"X^4 + Y^4 - 3*X^2*Y^2"`
//		Below model.Constraint `require:"F >= Gamma" on:"X^2 <= R^2, Y^2 <= R^2"`
//		Goal  model.Objective  `max:"Gamma"`
//	}
//
// What tags cannot say goes into a method Define(*Builder). The command sosgen
// turns a model into Go code with typed parameters and solutions; [Compile] and
// [Build] do the same work at run time. Either way the algebra is done once, and
// a [Program] turns each set of parameters into an SDP at the speed of memory.
//
// Every answer is checked. Solve returns a nil error only when the certificate's
// residual is negligible on the domain and its Gram matrices are positive
// semidefinite; otherwise every value is NaN. [Program.Prove] goes further, to
// a proof in rational arithmetic.
package model
