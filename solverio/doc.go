// Package solverio defines a semidefinite program, a solver's answer to it, and
// the files that carry it to and from other tools.
//
// A [Problem] is in primal standard form, with free, nonnegative, second-order and
// positive semidefinite variables. A [Solver] returns a [Solution], whose [Status] is
// said of that form. [ReadFile] reads SDPA, CBF and SeDuMi files, and [WriteFile]
// writes them. A file may state the dual of its Problem,
// or negate the objective, so [File] translates an answer back.
//
// Nothing in this package changes a Problem or keeps a reference to one.
package solverio
