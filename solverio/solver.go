package solverio

import (
	"context"
	"fmt"
)

// Status is the outcome of a solve, said of the Problem as stated and not of
// its dual.
type Status int

const (
	// Unsolved means that the solver stopped with no usable point.
	Unsolved Status = iota
	// Solved means that the residuals and the gap meet the tolerance.
	Solved
	// Infeasible means that no x satisfies the constraints.
	Infeasible
	// Unbounded means that a ray of the constraints lowers the objective
	// without end, so the dual is infeasible.
	Unbounded
	// Inaccurate means that the best point found misses the tolerance.
	Inaccurate
)

// String returns the status as one lower-case word.
func (s Status) String() string {
	switch s {
	case Solved:
		return "solved"
	case Infeasible:
		return "infeasible"
	case Unbounded:
		return "unbounded"
	case Inaccurate:
		return "inaccurate"
	default:
		return "unsolved"
	}
}

// MarshalText returns the word that String returns.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText sets s from the word that String returns.
func (s *Status) UnmarshalText(text []byte) error {
	for t := Unsolved; t <= Inaccurate; t++ {
		if t.String() == string(text) {
			*s = t
			return nil
		}
	}
	return fmt.Errorf("solverio: unknown status %q; use solved, infeasible, unbounded, inaccurate or unsolved", text)
}

// Solution is a solver's answer.
//
// When the status is Infeasible, Y is the certificate: BᵀY = 1 with −AᵀY in the
// dual cone. When it is Unbounded, X is the ray: A X = 0 and CᵀX = −1. In both
// cases the objectives are NaN.
type Solution struct {
	Status Status
	// X is laid out as the Cone says.
	X []float64
	// Y holds a multiplier for each equality.
	Y []float64
	// Z is the dual slack, laid out as X: it holds the entries Z[i,j] of each
	// matrix, which off the diagonal are half of those of C − AᵀY.
	Z []float64
	// Primal and Dual are the two objectives, with the Offset.
	Primal, Dual float64
	// PrimalResidual, DualResidual and Gap are relative errors of the point.
	PrimalResidual, DualResidual, Gap float64
	Iterations                        int
	// Reason says why the solver stopped, when the status does not.
	Reason string
	// Stop is the kind of that reason.
	Stop Stop
	// Interior is empty, or an earlier X that lies well inside the cone, with an objective a
	// little worse. A solver gives it only for [Effort.Feasible].
	Interior []float64
}

// Solver solves semidefinite programs.
type Solver interface {
	// Solve leaves p unchanged. An outcome is a Status; the error is for a
	// malformed or oversized problem, a missing program or an ended context.
	// The Solution may be overwritten by the next call on the same Solver.
	Solve(ctx context.Context, p *Problem) (*Solution, error)
}
