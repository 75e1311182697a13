package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/auto"
)

// dimacsNames lists the files that have second-order cones.
var dimacsNames = []string{"nql30", "qssp30", "nb", "filter48_socp", "sched_50_50_scaled"}

func benchDIMACS(ctx context.Context, r *report) error {
	dir := os.Getenv("DIMACS")
	if dir == "" {
		return errors.New("set DIMACS to a folder of the DIMACS library's .mat.gz files")
	}
	r.notef("The default solver at its tolerance of 1e-7, from a new workspace, and Clarabel at 1e-6. Each time is the least of those that fit in a second.")
	var c race
	for i, name := range dimacsNames {
		if !r.wants(name) || r.quick && i > 0 {
			continue
		}
		file, err := solverio.ReadFile(filepath.Join(dir, name+".mat.gz"))
		if err != nil {
			return err
		}
		ours := math.Inf(1)
		for first := time.Now(); time.Since(first) < time.Second; {
			start := time.Now()
			sol, err := new(auto.Solver).Solve(ctx, file.Problem)
			if err != nil {
				return err
			}
			if sol.Status != solverio.Solved {
				return fmt.Errorf("%s: %v: %s", name, sol.Status, sol.Reason)
			}
			ours = min(ours, time.Since(start).Seconds())
		}
		theirs, err := conicPeer(ctx, "clarabel", file.Problem)
		if err != nil {
			return err
		}
		c.add(r, figure{name: name, unit: inSeconds, value: ours, baseline: theirs.Seconds, against: theirs.label("Clarabel")})
	}
	c.addMean(r, "Clarabel", atMost(1))
	return nil
}
