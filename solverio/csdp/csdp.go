// Package csdp solves semidefinite programs with the external program CSDP.
//
// The program must be installed; Debian's package is coinor-csdp. It runs in a
// private temporary folder, and is killed when the context ends. Each status
// means what it does in package ipm, and is decided from the point that the
// program returns, never from its own verdict.
package csdp

import (
	"context"
	"io"
	"time"

	"github.com/sosgen/sosgen/internal/solver/external"
	"github.com/sosgen/sosgen/solverio"
)

// Solver runs CSDP. The zero value works. It keeps nothing between solves.
type Solver struct {
	// Path is the program. Empty means csdp, found on PATH.
	Path string
	// Tolerance bounds the relative errors of a solved problem, and is below 1.
	// The program is asked for less than that. Zero means 1e-7.
	Tolerance float64
	// MaxIterations limits the iterations of one run of the program; a solve
	// that fails is tried again with other parameters. Zero means 200.
	MaxIterations int
	// TimeLimit limits the time of a solve. The program is then killed, and the
	// point that it was working on is lost. Zero means no limit.
	TimeLimit time.Duration
	// Threads limits the program's threads. Zero means runtime.GOMAXPROCS.
	Threads int
	// MemoryLimit is the most memory, in bytes, that a problem may be estimated
	// to need; a larger one is refused with a [*solverio.MemoryError]. Zero
	// means 8 GiB, or less if the machine, the cgroup or ulimit leaves less.
	MemoryLimit int64
	// Log, if not nil, receives what the program prints.
	Log io.Writer
}

// Solve solves p and leaves it unchanged. An outcome is a status; the error is
// for a malformed or oversized problem, a bad setting, a missing program or an
// ended context.
func (s *Solver) Solve(ctx context.Context, p *solverio.Problem) (*solverio.Solution, error) {
	return program.Solve(ctx, p, external.Settings(*s))
}

// Effort returns the tolerance and the limits on iterations and time.
func (s *Solver) Effort() solverio.Effort {
	return solverio.Effort{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit}
}

// Clone returns a Solver with the same settings and the same Log.
func (s *Solver) Clone() solverio.Solver {
	clone := *s
	return &clone
}
