// Package precise solves a small SDP with exact data in high precision.
//
// It serves where float64 cannot: to tell an eigenvalue of 10⁻²⁰ from a zero, and a
// huge solution from none. The method is the textbook one, with no safeguard that
// precision can replace: the homogeneous self-dual embedding (Ye, Todd and Mizuno,
// 1994) from X = Z = I, with the HKM direction and Mehrotra's corrector. The data
// should be of about size 1. Nothing that it returns is taken for a proof.
package precise

import (
	"math"
	"math/big"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Problem is to minimise Cᵀx with A·x = B. It lays out x as a solverio.Cone does,
// with a nonnegative number as a matrix of order 1.
type Problem struct {
	Free   int
	Orders []int
	A      [][]Entry
	B      []*big.Rat
	// C is empty for a problem with no objective.
	C []Entry
}

// Entry is a coefficient of a linear form.
type Entry struct {
	Column int
	Value  *big.Rat
}

// Outcome says how a solve ended.
type Outcome int

// The outcomes.
const (
	// Stalled leaves nothing of use.
	Stalled Outcome = iota
	// Converged leaves a point in the relative interior of the solutions.
	Converged
	// Diverged means that the iterates grow without end: there is no solution, or
	// the optimum is not attained. It leaves the last one.
	Diverged
	// Infeasible means that a ray rules out every point of a size up to 1/rayError.
	Infeasible
)

// Result is the last iterate.
type Result struct {
	Outcome Outcome
	X, Y    []big.Float
	// Bound is a little below the dual objective, by all that the iterate leaves open.
	Bound *big.Float
}

const (
	// lastMu is where the path ends. An eigenvalue that tends to zero is then about
	// this small, or a root of it.
	lastMu = 1e-56
	// rayError is the largest residual of a ray, over its objective.
	rayError = 1e-45
	// optimalError is the relative error at which an optimum is good enough.
	optimalError = 1e-36
	// clearance is how many times its residual the least eigenvalue of a point must be,
	// for a problem with no objective to end early.
	clearance = 1e12
	// iterations is about twice what the path takes.
	iterations = 120
	// operationCost is that of a multiply-add, in package rational's steps.
	operationCost = 300
)

// Work estimates the steps that Solve takes to the end of the path, for a Newton system
// of the given size, which counts the rows and the free columns, and matrices of the given orders.
func Work(size int, orders []int) int64 {
	n := float64(size)
	operations := n * n * n / 3
	for _, order := range orders {
		operations += (min(n, float64(order*order)*4) + 20) * math.Pow(float64(order), 3)
	}
	return int64(min(operations*iterations/3*operationCost, math.MaxInt64/2))
}

// Solve follows the central path, and charges a for its work.
func Solve(a *rational.Arith, p *Problem) Result {
	s := newSolver(p)
	// middle is τ halfway along the path. It settles if there is a solution.
	middle := 0.0
	for range iterations {
		a.Spend(s.count, operationCost)
		s.count = 0
		mu, tau, theta := float(s.mu()), float(s.tau), s.theta
		switch {
		case float(s.dot(s.b, s.y))*rayError > tau+theta:
			return Result{Outcome: Infeasible}
		case len(p.C) == 0 && tau > clearance*theta && s.definite(s.axpy(number(-clearance*theta), s.identity, s.copyOf(s.x)), 1):
			return s.result(Converged)
		case len(p.C) > 0 && mu < optimalError*tau*tau:
			return s.result(Converged)
		case mu < lastMu && tau < middle/10:
			return s.result(Diverged)
		case mu < lastMu:
			return s.result(Converged)
		case mu > math.Sqrt(lastMu)*1e-12:
			middle = tau
		}
		if !s.step() {
			break
		}
	}
	return Result{}
}

func (s *solver) result(outcome Outcome) Result {
	inverse := quotient(number(1), s.tau)
	x, y := s.scaled(inverse, s.x), s.scaled(inverse, s.y)
	// A thousand times the gap covers an optimum that is approached as a root of μ.
	gap := product(s.mu(), product(inverse, inverse))
	return Result{outcome, x, y, difference(s.dot(s.b, y), product(number(1e3*float64(s.degree)), gap))}
}

// eachBlock calls f with the order and the first column of each matrix.
func (s *solver) eachBlock(f func(k, n, first int)) {
	first := s.Free
	for k, n := range s.Orders {
		f(k, n, first)
		first += layout.Triangle(n)
	}
}
