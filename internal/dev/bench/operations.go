package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// An operation is one of the paper's tests, in both representations.
type operation struct {
	name string
	// input counts the coefficients of the operands.
	input int
	dpvar func() dpvar.Expr
	pvar  func() pvar
}

// randomQuartic returns a quartic in vars with the q decisions from first on.
// Each decision has a random coefficient on one random monomial.
func randomQuartic(random *rand.Rand, vars []monomial.Var, first, q int) dpvar.Expr {
	z := monomial.Degrees(vars, 0, 4)
	one := monomial.List(nil)
	owned := make([][]dpvar.Decision, z.Len())
	for d := range q {
		k := random.IntN(z.Len())
		owned[k] = append(owned[k], dpvar.Decision(first+d))
	}
	coefficients := make([]dpvar.Expr, z.Len())
	for k, ds := range owned {
		row := dpvar.Quadratic(one, one, 1, len(ds), func(_, b int) dpvar.Decision { return ds[b] })
		coefficients[k] = row.Mul(randomPoly(random, one, len(ds)))
	}
	return dpvar.HCat(coefficients...).Mul(dpvar.Monomials(z))
}

// randomPoly returns a column of polynomials over z.
func randomPoly(random *rand.Rand, z monomial.Basis, rows int) dpvar.Poly {
	c := make([]float64, rows*z.Len())
	for k := range c {
		c[k] = random.NormFloat64()
	}
	return dpvar.FromCoefficients(z, rows, 1, c)
}

func operations(q int) []operation {
	random := rand.New(rand.NewPCG(1, 1))
	x, y := []monomial.Var{"x1", "x2"}, []monomial.Var{"y1", "y2"}
	s, t := randomQuartic(random, x, 1, q), randomQuartic(random, y, 1+q/2, q)
	p := randomPoly(random, monomial.Degrees(y, 0, 4), 1)
	// A pvar is full of pointers, so it would slow every collection while it waits.
	lazily := func(e dpvar.Expr) func() pvar { return sync.OnceValue(func() pvar { return toPvar(e) }) }
	ps, pt, pp := lazily(s), lazily(t), lazily(p.Expr())
	zero, half, one := dpvar.Const(0), dpvar.Const(0.5), dpvar.Const(1)
	return []operation{
		{"Add", 2 * q, func() dpvar.Expr { return s.Add(t) }, func() pvar { return ps().add(pt()) }},
		{"Multiply", q, func() dpvar.Expr { return s.Mul(p) }, func() pvar { return ps().mul(pp()) }},
		{"Differentiate", q, func() dpvar.Expr { return s.Diff("x2") }, func() pvar { return ps().diff("x2") }},
		{"Substitute", q, func() dpvar.Expr { return s.Subs(x[1:], half) }, func() pvar { return ps().subs("x2", 0.5) }},
		{"Integrate", q, func() dpvar.Expr { return s.Integrate("x2", zero, one) }, func() pvar { return ps().integrate("x2") }},
	}
}

// copyTime returns the time to allocate and copy n coefficients with their decisions.
func copyTime(budget time.Duration, n int) float64 {
	decisions, values := slices.Repeat([]dpvar.Decision{1}, n), slices.Repeat([]float64{1}, n)
	var term dpvar.Term
	defer runtime.KeepAlive(&term)
	return timeOf(budget, func() { term.Decisions, term.Values = slices.Clone(decisions), slices.Clone(values) })
}

func benchOperations(ctx context.Context, r *report) error {
	// The target holds from targetFrom decisions up. A pvar of more than pvarMost
	// terms takes gigabytes.
	const targetFrom, pvarMost = 10_000, 2_000_000
	sizes, budget := []int{100, 1000, 10_000, 100_000, 1_000_000}, 60*time.Millisecond
	if r.quick {
		sizes, budget = sizes[:2], time.Millisecond
	}
	r.notef("A quartic in x1 and x2 has q decisions, each with a random coefficient on one random monomial. " +
		"It is added to a quartic in y1 and y2 that shares half of them, multiplied by a known quartic in y1 and y2, " +
		"differentiated by x2, taken at x2 = 0.5, and integrated over 0 ≤ x2 ≤ 1. " +
		"The copy allocates and copies the larger of input and output. Memory is all that the operation allocates. " +
		"The pvar product at the largest q would take gigabytes, and is left out.")
	for _, q := range sizes {
		var comparisons []func()
		for _, op := range operations(q) {
			if err := ctx.Err(); err != nil {
				return err
			}
			name := fmt.Sprintf("%s, q = %d", op.name, q)
			if !r.wants(name) {
				continue
			}
			n := max(op.input, op.dpvar().Nonzeros())
			// Large results need several turns before the heap has settled.
			turn := budget * time.Duration(1+n/pvarMost)
			f := figure{name: name, unit: inSeconds, against: "copy", baseline: copyTime(turn, n)}
			if f.value = timeOf(turn, func() { op.dpvar() }); q >= targetFrom {
				f.target = atMost(4)
			}
			if r.add(f); n <= pvarMost {
				comparisons = append(comparisons, func() { compareWithPvar(r, f, op, budget) })
			}
		}
		for _, compare := range comparisons {
			compare()
		}
	}
	return nil
}

// compareWithPvar sets the time in f, and op's memory, beside those of the pvar.
func compareWithPvar(r *report, f figure, op operation, budget time.Duration) {
	ours, theirs := func() error { op.dpvar(); return nil }, func() error { op.pvar(); return nil }
	op.pvar() // converts the operands
	f.against, f.speedup, f.target = "pvar", true, target{}
	f.baseline, _ = fastest(budget, theirs)
	r.add(f)
	memory := figure{name: f.name + ", memory", unit: inBytes, against: "pvar"}
	_, memory.value, _ = allocations(1, ours)
	_, memory.baseline, _ = allocations(1, theirs)
	r.add(memory)
}
