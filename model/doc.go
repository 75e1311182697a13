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
// Solve tries to prove every answer, with all rounding counted, and says in
// [Result.Verified] whether it has. With [Strict] its error is nil only then. Unless
// the error is nil, every value is NaN. [Program.Prove] writes a proof in rational
// arithmetic that others can check.
package model
