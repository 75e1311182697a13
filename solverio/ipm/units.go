package ipm

import (
	"math"

	"github.com/sosgen/sosgen/solverio"
)

const reasonUnits = "the answer depends on the units of the variables; rescale the problem so that its solution is near 1"

// decide finds the status of p, with its objective or without.
//
// The units that equilibration reads from the data may be worse than those that
// the problem came in: small coefficients need not mean a small variable. So when
// they lead to no solution, and to no certificate that holds as given, the
// problem's own units get a turn. A point found there must hold in any units.
func (w *work) decide(p *solverio.Problem, set settings, objective bool) *solverio.Solution {
	fitted := w.load(p, objective, true)
	sol := w.examine(p, set, objective)
	ray := isRay(sol)
	if !fitted || sol.Status == solverio.Solved || ray && w.holdsAsGiven(p, sol) ||
		!ray && (w.pointError <= retryAbove || sol.Reason != reasonStalled && sol.Reason != reasonRange) {
		return sol
	}

	first, spare := &w.fitted, w.fitted
	*first = *sol
	first.X, first.Y, first.Z = copyInto(spare.X, sol.X), copyInto(spare.Y, sol.Y), copyInto(spare.Z, sol.Z)

	w.load(p, objective, false)
	switch sol = w.examine(p, set, objective); {
	case sol.Status == solverio.Solved && w.feasibleInAnyUnits(p, sol):
		return sol
	case ray && !isRay(sol) && w.pointError <= nearSolution && finite(w.verify(p)):
		sol.Status, sol.Reason = solverio.Inaccurate, reasonUnits
		return sol
	}
	return first
}

// copyInto returns a copy of v, in the given storage if that is large enough.
func copyInto(storage, v []float64) []float64 { return append(storage[:0], v...) }

func isRay(sol *solverio.Solution) bool {
	return sol.Status == solverio.Infeasible || sol.Status == solverio.Unbounded
}

// holdsAsGiven reports whether a certificate is within rayLimit when only the rows
// of p are scaled.
func (w *work) holdsAsGiven(p *solverio.Problem, sol *solverio.Solution) bool {
	var side, violation float64
	clear(w.left)
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		if size := normInf(values); size > 0 {
			side, violation = max(side, math.Abs(b)/size), max(violation, math.Abs(sparseDot(rows, values, sol.X))/size)
		}
		for e, k := range rows {
			w.left[k] += sol.Y[i] * values[e]
		}
	}
	if sol.Status == solverio.Unbounded {
		return violation*normInf(p.C) <= rayLimit
	}
	for k, e := range w.element {
		w.left[e] += w.coefficient(k, sol.Z[e])
	}
	return normInf(w.left)*side <= rayLimit
}

// feasibleInAnyUnits reports whether each residual of a point is small beside the
// terms of its own row, with √(X[i,i]·X[j,j]) as the size of X[i,j].
func (w *work) feasibleInAnyUnits(p *solverio.Problem, sol *solverio.Solution) bool {
	size := w.left
	for k, x := range sol.X[:w.scalars] {
		size[k] = math.Abs(x)
	}
	for _, b := range w.blocks {
		root := func(i int32) float64 { return math.Sqrt(sol.X[b.first+int(i)*int(i+3)/2]) }
		for k, at := range b.cells {
			size[w.element[b.offset+k]] = root(at.r) * root(at.c)
		}
	}
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		terms := math.Abs(b)
		for e, k := range rows {
			terms += math.Abs(values[e]) * size[k]
		}
		if !(math.Abs(b-sparseDot(rows, values, sol.X)) <= 1e-6*terms) {
			return false
		}
	}
	return true
}
