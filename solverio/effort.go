package solverio

import (
	"cmp"
	"context"
	"time"
)

// Effort is what a solve must reach, and what it may spend. A field that is zero
// asks for nothing.
type Effort struct {
	Tolerance     float64
	MaxIterations int
	TimeLimit     time.Duration
	// Feasible asks for a primal residual far below the gap, so that X stays in its cone
	// when it is moved onto the equalities.
	Feasible bool
	// Warm lets the solver start from its last solution, if that problem had the same pattern.
	Warm bool
	// Again says that the last problem was for the same answer, so a method that failed on it will likely fail again.
	Again bool
}

// Limited is a Solver whose settings limit its work. A caller that solves several
// problems for one answer reads them as the budget for all of those, and passes
// each call its share in an [EffortContext].
type Limited interface {
	Solver
	// Effort returns the settings, with zero for each that is left at its default.
	Effort() Effort
}

// EffortContext is a context that asks a solver for a tighter tolerance, or for
// less work, than its own settings do. It passes through solvers that wrap others.
type EffortContext struct {
	context.Context
	Effort Effort
}

type effortKey struct{}

// Value implements context.Context.
func (c *EffortContext) Value(key any) any {
	if key == (effortKey{}) {
		return &c.Effort
	}
	return c.Context.Value(key)
}

// Within returns the stricter of each field of e and of the Effort that ctx carries.
func (e Effort) Within(ctx context.Context) Effort {
	asked, ok := ctx.Value(effortKey{}).(*Effort)
	if !ok {
		return e
	}
	return Effort{
		Tolerance: lesser(e.Tolerance, asked.Tolerance), MaxIterations: lesser(e.MaxIterations, asked.MaxIterations),
		TimeLimit: lesser(e.TimeLimit, asked.TimeLimit), Feasible: e.Feasible || asked.Feasible, Warm: e.Warm || asked.Warm, Again: e.Again || asked.Again,
	}
}

// lesser returns the lesser of two limits, where zero is none.
func lesser[T float64 | int | time.Duration](a, b T) T { return min(cmp.Or(a, b), cmp.Or(b, a)) }

// Stop is why a solver ended short of its tolerance.
type Stop uint8

const (
	// NoStop goes with a definite status, or with a solver that does not say.
	NoStop Stop = iota
	// Stalled means that progress ended.
	Stalled
	// IterationLimit and TimeLimit mean that the limit of that name was reached.
	IterationLimit
	TimeLimit
)
