// Package solvers makes a solver from a name and from command-line flags.
package solvers

import (
	"flag"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/admm"
	"github.com/sosgen/sosgen/solverio/auto"
	"github.com/sosgen/sosgen/solverio/csdp"
	"github.com/sosgen/sosgen/solverio/ipm"
	"github.com/sosgen/sosgen/solverio/sdpa"
)

// Names lists the solvers, the default first.
var Names = []string{"auto", "ipm", "admm", "csdp", "sdpa"}

// Settings holds what every solver can be told. Zero means the default.
type Settings struct {
	Name          string
	Tolerance     float64
	MaxIterations int
	TimeLimit     time.Duration
	Threads       int
	MemoryLimit   Bytes
	// Log, if not nil, receives the solver's progress.
	Log io.Writer
}

// Flags defines -solver, -tolerance, -iterations, -time-limit, -threads and -memory.
func (s *Settings) Flags(flags *flag.FlagSet) {
	flags.StringVar(&s.Name, "solver", Names[0], "the solver's `name`: "+strings.Join(Names, ", "))
	flags.Float64Var(&s.Tolerance, "tolerance", 0, "the largest relative `error` of a solved problem (default 1e-7)")
	flags.IntVar(&s.MaxIterations, "iterations", 0, "stop after `n` iterations in all (default 200 for each run of a solver, and 20000 of admm)")
	flags.DurationVar(&s.TimeLimit, "time-limit", 0, "stop a solve after this `time`, such as 30s (default none)")
	flags.IntVar(&s.Threads, "threads", 0, "use at most `n` threads in a solve (default all cores)")
	flags.Var(&s.MemoryLimit, "memory", "refuse a problem that needs more than this `size`, such as 500MiB (default 8GiB, or less if the process cannot have that)")
}

// New returns the solver. An error names the flag at fault.
func (s Settings) New() (solverio.Solver, error) {
	switch {
	case !(s.Tolerance >= 0 && s.Tolerance < 1):
		return nil, fmt.Errorf("-tolerance is %g; use a value between 0 and 1, such as 1e-7", s.Tolerance)
	case s.MaxIterations < 0 || s.TimeLimit < 0 || s.Threads < 0:
		return nil, fmt.Errorf("-iterations, -time-limit and -threads are %d, %v and %d; none may be negative", s.MaxIterations, s.TimeLimit, s.Threads)
	}
	external := csdp.Solver{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit,
		Threads: s.Threads, MemoryLimit: int64(s.MemoryLimit), Log: s.Log}
	switch strings.ToLower(s.Name) {
	case "", "auto":
		return &auto.Solver{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit,
			Threads: s.Threads, MemoryLimit: int64(s.MemoryLimit), Log: s.Log}, nil
	case "admm":
		return &admm.Solver{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit,
			Threads: s.Threads, MemoryLimit: int64(s.MemoryLimit), Log: s.Log}, nil
	case "ipm":
		solver := &ipm.Solver{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, TimeLimit: s.TimeLimit,
			Threads: s.Threads, MemoryLimit: int64(s.MemoryLimit)}
		if s.Log != nil {
			solver.Progress = func(it ipm.Iteration) { _, _ = fmt.Fprintln(s.Log, it) }
		}
		return solver, nil
	case "csdp":
		return &external, nil
	case "sdpa":
		return new(sdpa.Solver(external)), nil
	}
	return nil, fmt.Errorf("unknown solver %q; use one of %s, or export the problem for another", s.Name, strings.Join(Names, ", "))
}

// Used returns the name of the solver that New returned, or of the one that it last chose.
func (s Settings) Used(solver solverio.Solver) string {
	if chooser, ok := solver.(*auto.Solver); ok {
		return chooser.Method()
	}
	return strings.ToLower(s.Name)
}
