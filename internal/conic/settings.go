package conic

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/sosgen/sosgen/internal/platform/memlimit"
	"github.com/sosgen/sosgen/solverio"
)

// Settings are a solver's limits, with the defaults filled in.
type Settings struct {
	solverio.Effort
	Threads     int
	MemoryLimit int64
}

// The defaults that all solvers share.
const (
	DefaultTolerance  = 1e-7
	DefaultIterations = 200
)

// NewSettings checks a solver's own settings, and tightens them by what ctx asks for.
func NewSettings(ctx context.Context, e solverio.Effort, threads int, memory int64) (Settings, error) {
	if !(e.Tolerance >= 0 && e.Tolerance < 1) {
		return Settings{}, fmt.Errorf("the Tolerance is %g; use a value below 1, or 0 for the default", e.Tolerance)
	}
	if e.MaxIterations < 0 || e.TimeLimit < 0 || threads < 0 || memory < 0 {
		return Settings{}, fmt.Errorf("a limit is negative (MaxIterations %d, TimeLimit %v, Threads %d, MemoryLimit %d); use 0 for the default",
			e.MaxIterations, e.TimeLimit, threads, memory)
	}
	e.Tolerance, e.MaxIterations = cmp.Or(e.Tolerance, DefaultTolerance), cmp.Or(e.MaxIterations, DefaultIterations)
	if memory == 0 {
		memory = memlimit.Default()
	}
	procs := runtime.GOMAXPROCS(0)
	return Settings{e.Within(ctx), min(cmp.Or(threads, procs), procs), memory}, nil
}

// Limit returns a context that also ends at the time limit.
func (s *Settings) Limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.TimeLimit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, s.TimeLimit)
}

// Refuse returns the error for a problem that needs more bytes than the limit.
func (s *Settings) Refuse(p *solverio.Problem, bytes float64) error {
	return &solverio.MemoryError{Estimate: bytes, Limit: s.MemoryLimit, Rows: len(p.B), Order: slices.Max(append([]int{0}, p.Cone.PSD...))}
}
