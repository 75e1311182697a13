package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/auto"
)

const (
	// solverThreads is how many threads each solver gets.
	solverThreads = 2
	// solverBudget is the time within which a solve is repeated.
	solverBudget = 400 * time.Millisecond
	// peerLimit stops a peer that has no tighter limit.
	peerLimit = time.Minute
)

// SDPA's defaults, but that it need not print its solution.
const sdpaParameters = "100\n1.0E-7\n1.0E2\n2.0\n-1.0E5\n1.0E5\n0.1\n0.2\n0.9\n1.0E-7\nNOPRINT\nNOPRINT\nNOPRINT\n%+10.16e\n"

// peers runs csdp and sdpa as their users do, with their own defaults and no
// help from package solverio.
type peers struct{ dir string }

// blasKernel names OpenBLAS's best kernel here. It falls back on a slow one on a processor newer than itself.
func blasKernel() string {
	switch x := cpu.X86; {
	case x.HasAVX512F && x.HasAVX512VL && x.HasAVX512BW && x.HasAVX512DQ:
		return "SkylakeX"
	case x.HasAVX2 && x.HasFMA:
		return "Haswell"
	}
	return "default"
}

// peerEnvironment gives a peer its threads and that kernel.
func peerEnvironment() []string {
	threads := strconv.Itoa(solverThreads)
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	if env = append(env, "OPENBLAS_NUM_THREADS="+threads, "OMP_NUM_THREADS="+threads); blasKernel() != "default" {
		env = append(env, "OPENBLAS_CORETYPE="+blasKernel())
	}
	return env
}

// withPeers calls f with a temporary folder to run the peers in.
func withPeers(f func(*peers) error) error {
	for _, name := range []string{"csdp", "sdpa"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("%w; install Debian's coinor-csdp, sdpa and libopenblas0-pthread", err)
		}
	}
	return withFolder(func(dir string) error {
		p := &peers{dir: dir}
		if err := os.WriteFile(filepath.Join(dir, "param.sdpa"), []byte(sdpaParameters), 0o600); err != nil {
			return err
		}
		return f(p)
	})
}

func withFolder(f func(dir string) error) error {
	dir, err := os.MkdirTemp("", "sosgen-bench-")
	if err != nil {
		return err
	}
	return errors.Join(f(dir), os.RemoveAll(dir))
}

func (p *peers) describe(r *report) {
	r.notef("Each solver reads the same SDPA file and solves it with its default settings, on %d threads; the peers use OpenBLAS's %s kernel. "+
		"An outcome other than solved stands in brackets.", solverThreads, blasKernel())
}

// export writes the problem for the peers, and returns the file.
func (p *peers) export(problem *solverio.Problem) (string, error) {
	path := filepath.Join(p.dir, "problem.dat-s")
	return path, solverio.WriteFile(path, problem)
}

// timing is how long a solver took.
type timing struct {
	solver  string
	seconds float64
	// outcome is empty if the solver reported success.
	outcome string
}

func (t timing) label(name string) string {
	if t.outcome == "" {
		return name
	}
	return name + " (" + t.outcome + ")"
}

var verdictLine = regexp.MustCompile(`(?m)^(?:Success: |Partial Success: |Failure: |phase.value *= )(.*\S)`)

// run runs a peer once, and returns its verdict unless that is success.
func (p *peers) run(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env = p.dir, peerEnvironment()
	out, err := cmd.CombinedOutput()
	match := verdictLine.FindSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("%s: %w", name, cmp.Or(err, errors.New("no verdict in its output")))
	}
	verdict := strings.TrimPrefix(strings.TrimPrefix(string(match[1]), "SDP "), "solved with ")
	if verdict == "solved" || verdict == "pdOPT" {
		verdict = ""
	}
	return verdict, nil
}

// time times a peer on a file. A run that passes the limit counts as the limit.
func (p *peers) time(ctx context.Context, name, path string, limit time.Duration) (timing, error) {
	args := []string{path}
	if name == "sdpa" {
		args = []string{"-ds", path, "-o", "out", "-p", "param.sdpa", "-numThreads", strconv.Itoa(solverThreads)}
	}
	t := timing{solver: name}
	finished := false
	var err error
	t.seconds, err = fastest(solverBudget, func() error {
		limited, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		outcome, err := p.run(limited, name, args...)
		if limited.Err() != nil {
			return ctx.Err()
		}
		t.outcome, finished = outcome, true
		return err
	})
	if !finished {
		t.outcome = "stopped unfinished"
	}
	return t, err
}

// faster times the faster peer. The second is stopped once it has lost.
func (p *peers) faster(ctx context.Context, path string) (timing, error) {
	first, err := p.time(ctx, "sdpa", path, peerLimit)
	if err != nil {
		return first, err
	}
	second, err := p.time(ctx, "csdp", path, seconds(1.1*first.seconds))
	if second.seconds < first.seconds {
		return second, err
	}
	return first, err
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// timeEmbedded times reading a file and solving it with a new solver.
func timeEmbedded(ctx context.Context, path string) (timing, error) {
	t := timing{solver: "sosgen"}
	var err error
	t.seconds, err = fastest(solverBudget, func() error {
		file, err := solverio.ReadFile(path)
		if err != nil {
			return err
		}
		sol, err := (&auto.Solver{Threads: solverThreads}).Solve(ctx, file.Problem)
		if err == nil && sol.Status != solverio.Solved {
			t.outcome = file.Status(sol).String()
		}
		return err
	})
	return t, err
}

// race collects the embedded solver's times against the faster peer's.
type race struct {
	logOurs, logTheirs, count float64
}

// run adds a row for a file, unless a peer needs no more than least seconds.
func (c *race) run(ctx context.Context, r *report, p *peers, name, path string, least float64, goal target) error {
	theirs, err := p.faster(ctx, path)
	if err != nil || theirs.seconds <= least {
		return err
	}
	ours, err := timeEmbedded(ctx, path)
	if err != nil {
		return err
	}
	c.add(r, figure{name: ours.label(name), unit: inSeconds, value: ours.seconds, baseline: theirs.seconds, against: theirs.label(theirs.solver), target: goal})
	return nil
}

// add prints a row, and counts it in the mean.
func (c *race) add(r *report, f figure) {
	r.add(f)
	c.logOurs, c.logTheirs, c.count = c.logOurs+math.Log(f.value), c.logTheirs+math.Log(f.baseline), c.count+1
}

func (c *race) addMean(r *report, against string, goal target) {
	if c.count > 0 {
		r.add(figure{name: fmt.Sprintf("Geometric mean of %g", c.count), unit: inSeconds, value: math.Exp(c.logOurs / c.count),
			baseline: math.Exp(c.logTheirs / c.count), against: against, target: goal})
	}
}
