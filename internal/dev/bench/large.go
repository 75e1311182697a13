package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/sosgen/sosgen/internal/command/polyfile"
	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/eigen"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/model/find"
)

var (
	sphere = family{title: "Quartic on the sphere", size: "N", compile: func(n int, opts ...model.Option) (*program, error) {
		return paper.Dense(n, 4, "dot(X, X) == 1", opts...)
	}}
	cube = family{title: "Quadratic on the corners of a cube", size: "N", compile: func(n int, opts ...model.Option) (*program, error) {
		return paper.Dense(n, 2, "X.^2 == 1", opts...)
	}}
)

// feasibleValues gives the robust model a diagonal at which it has a solution.
func feasibleValues(m instance) model.Values {
	if m.name == robust.name {
		return model.Values{"Diagonal": -(1 + float64(m.n)/4)}
	}
	return nil
}

// solveOnce compiles m, and times its first verified solve, with the exact expansion that needs.
func solveOnce(ctx context.Context, m instance) (prog *program, result model.Result, seconds float64, err error) {
	if prog, err = m.compile(m.n); err != nil {
		return nil, result, 0, err
	}
	start := time.Now()
	if result, err = prog.Solve(ctx, feasibleValues(m), model.Strict()); err != nil {
		err = fmt.Errorf("%v: %w", m, err)
	}
	return prog, result, time.Since(start).Seconds(), err
}

func benchSCS(ctx context.Context, r *report) error {
	r.notef("The first `Solve` of each model, verified, with the default choice of solver. SCS gets the same SDP, at 1e-6, and its time is its own report.")
	all := []instance{{robust, 20}, {robust, 30}, {localStrict, 5}, {localStrict, 7}, {sphere, 15}, {sphere, 20}, {sphere, 25}, {cube, 20}}
	if r.quick {
		all = []instance{{sphere, 6}}
	}
	var c race
	for _, m := range wanted(r, all...) {
		prog, result, ours, err := solveOnce(ctx, m)
		if err != nil {
			return err
		}
		problem, _ := prog.Assemble(feasibleValues(m)) // Solve has just done so
		theirs, err := conicPeer(ctx, "scs", problem)
		if err != nil {
			return err
		}
		// SCS's own error is some times its tolerance, and these models maximise.
		if theirs.Status == "solved" && math.Abs(result.Objective+theirs.Objective) > 1e-4*max(1, math.Abs(result.Objective)) {
			return fmt.Errorf("%v: the objective is %v, and SCS has %v", m, result.Objective, -theirs.Objective)
		}
		c.add(r, figure{name: m.String(), unit: inSeconds, value: ours, baseline: theirs.Seconds, against: theirs.label("SCS"), target: atMost(1)})
	}
	c.addMean(r, "SCS", atMost(0.33))
	return nil
}

func benchLargest(ctx context.Context, r *report) error {
	r.notef("The first `Solve` of each model, verified. The heap is the most that it and the compilation held.")
	all := []instance{{lowerBound, 30}, {robust, 50}, {localStrict, 7}, {localStrict, 10}, {sphere, 21}, {sphere, 40}}
	if r.quick {
		all = []instance{{sphere, 6}}
	}
	for _, m := range wanted(r, all...) {
		var prog *program
		var seconds float64
		heap, err := peakHeap(func() (err error) {
			prog, _, seconds, err = solveOnce(ctx, m)
			return err
		})
		if err != nil {
			return err
		}
		size, limit := prog.Info().Reduced, 60.0
		if size.Rows > 100_000 {
			limit = 300
		}
		r.add(figure{name: fmt.Sprintf("%v: %d rows, %d nonzeros", m, size.Rows, size.Nonzeros), unit: inSeconds, value: seconds, target: atMost(limit)})
		r.add(figure{name: "Its heap", unit: inBytes, value: heap, target: atMost(8 << 30)})
	}
	return nil
}

func benchEigen(ctx context.Context, r *report) error {
	r.notef("One side of the spectrum of a random matrix, as a projection onto the cone needs, against all of it by OpenBLAS's `dsyevd`. Both have two threads.")
	orders := []int{60, 230, 680, 1500}
	if r.quick {
		orders = orders[:1]
	}
	var solver eigen.Solver
	la, random := dense.NewContext(solverThreads), rand.New(rand.NewPCG(1, 1))
	for _, n := range orders {
		a, work := dense.New(n, n), dense.New(n, n)
		for i := range a.Data {
			a.Data[i] = random.NormFloat64()
		}
		theirs, err := timeDsyevd(ctx, n)
		if err != nil {
			return err
		}
		ours := timeOf(r.budget(), func() { work.CopyFrom(a); solver.Side(la, work) })
		r.add(figure{name: fmt.Sprint("Order ", n), unit: inSeconds, value: ours, baseline: theirs, against: "dsyevd"})
	}
	return nil
}

func benchPowerFlow(ctx context.Context, r *report) error {
	dir := os.Getenv("PROBLEMS")
	if dir == "" {
		return errors.New("set PROBLEMS to a folder that holds powerflow/case14_ieee.json.gz and its kin")
	}
	r.notef("AC optimal power flow from PGLib-OPF, as Jie Wang wrote it for POEMA, by `sosgen bound -sparsity correlative,term -chordal -gap 1e-3`. Each bound is verified.")
	for _, c := range []struct{ buses, cost float64 }{{14, 2178.1}, {30, 8208.5}, {57, 37589}, {118, 97214}, {300, 565220}} {
		name := fmt.Sprint(c.buses, " buses")
		if !r.wants(name) || r.quick && c.buses > 14 {
			continue
		}
		p, err := polyfile.Read(ctx, filepath.Join(dir, "powerflow", fmt.Sprintf("case%v_ieee.json.gz", c.buses)))
		if err != nil {
			return err
		}
		start := time.Now()
		bound, err := find.LowerBound(ctx, p.Objective, find.BoundSettings{On: p.Domain, Sparsity: model.CorrelativeTermSparsity, Chordal: true}, model.AcceptGap(1e-3), model.Strict())
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		took := figure{name: name, unit: inSeconds, value: time.Since(start).Seconds()}
		if c.buses == 118 {
			took.target = atMost(60)
		}
		r.add(took)
		r.add(figure{name: "Its bound", unit: plain, value: bound.Value, baseline: c.cost, against: "PGLib's best cost", target: atLeast(0.99)})
	}
	return nil
}

func benchSymmetry(ctx context.Context, r *report) error {
	r.notef("A dense quartic that every permutation of its variables leaves unchanged. Each time covers compiling, solving and verifying.")
	n := 20
	if r.quick {
		n = 6
	}
	var seconds, bounds [2]float64
	for k, opts := range [][]model.Option{nil, {model.NoReduce()}} {
		start := time.Now()
		prog, err := model.Build(func(b *model.Builder) {
			b.Vars("X", n)
			b.Maximize(b.Free("Gamma", model.Shape{}))
			b.Require("Below", "sum(X.^4) + dot(X, X)^2/10 + (sum(X)/10)^4 - sum(X.^3)*sum(X)/50 + (sum(X)/5)^3 - dot(X, X) + sum(X) >= Gamma")
		}, opts...)
		if err != nil {
			return err
		}
		result, err := prog.Solve(ctx, nil, model.Strict())
		if err != nil {
			return err
		}
		seconds[k], bounds[k] = time.Since(start).Seconds(), result.Objective
	}
	if math.Abs(bounds[0]-bounds[1]) > 2e-6*math.Abs(bounds[0]) {
		return fmt.Errorf("the bound is %v, and %v with no reduction", bounds[0], bounds[1])
	}
	r.add(figure{name: fmt.Sprint(n, " variables"), unit: inSeconds, value: seconds[0], baseline: seconds[1], against: "`NoReduce`", speedup: true, target: atLeast(20)})
	return nil
}
