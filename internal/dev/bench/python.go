package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/sosgen/sosgen/solverio"
)

// python runs the interpreter that PYTHON names, which needs conda-forge's scs, clarabel and scipy.
func python(ctx context.Context, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, cmp.Or(os.Getenv("PYTHON"), "python3"), args...)
	cmd.Env = peerEnvironment()
	out, err := cmd.Output()
	if e, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %.300s", err, e.Stderr[max(0, len(e.Stderr)-300):])
	}
	return out, err
}

// A conicResult is what SCS or Clarabel reports. Seconds is the solver's alone, with its set-up.
type conicResult struct {
	Status             string
	Objective, Seconds float64
}

// conicPeer solves p with "scs" or "clarabel" to 1e-6, by the script that CONIC names. That takes
// the peer, a MAT-file, a tolerance and a time limit, and prints a conicResult as JSON.
func conicPeer(ctx context.Context, name string, p *solverio.Problem) (r conicResult, err error) {
	script := os.Getenv("CONIC")
	if script == "" {
		return r, errors.New("set CONIC to the script that runs SCS and Clarabel, and PYTHON to its interpreter")
	}
	err = withFolder(func(dir string) error {
		path := filepath.Join(dir, "problem.mat")
		if err := solverio.WriteFile(path, p); err != nil {
			return err
		}
		out, err := python(ctx, script, name, path, "1e-6", strconv.Itoa(int(peerLimit.Seconds())))
		if err != nil {
			return err
		}
		return json.Unmarshal(out, &r)
	})
	return r, err
}

func (r conicResult) label(name string) string {
	if r.Status == "solved" {
		return name
	}
	return name + " (" + r.Status + ")"
}

// timeDsyevd returns the least time that LAPACK's dsyevd takes on a random matrix of order n.
func timeDsyevd(ctx context.Context, n int) (seconds float64, err error) {
	const script = `
import sys, timeit, numpy, scipy.linalg.lapack as lapack
n = int(sys.argv[1])
a = numpy.asfortranarray(numpy.random.default_rng(1).standard_normal((n, n)))
print(min(timeit.repeat(lambda: lapack.dsyevd(a), number=1, repeat=5)))`
	out, err := python(ctx, "-c", script, strconv.Itoa(n))
	if err == nil {
		err = json.Unmarshal(out, &seconds)
	}
	return seconds, err
}
