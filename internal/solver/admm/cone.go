package admm

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/eigen"
)

// A cone projects onto the problem's cone. A matrix holds its entries off the diagonal times √2.
type cone struct {
	layout.Cone
	la *dense.Context
	// The threads share each of large, and take whole ones of small.
	large, small []block
	workers      []worker

	// The present operation, and its arguments.
	operation         func(c *cone, w *worker, la *dense.Context, b *block)
	in, out           []float64
	margin, tolerance float64
	outside           atomic.Bool
}

// A block is a matrix, with what its last projection found.
type block struct {
	layout.Block
	tracker eigen.Tracker
}

// A worker is one thread's workspace.
type worker struct {
	eigen  eigen.Solver
	matrix []float64
}

// largeOrder is that from which the threads share one matrix, and smallTasks the most tasks that the others make.
const largeOrder, smallTasks = 200, 16

func newCone(c layout.Cone, la *dense.Context) *cone {
	k := &cone{Cone: c, la: la, workers: make([]worker, la.Threads())}
	for b := range c.Blocks() {
		if b.Order >= largeOrder {
			k.large = append(k.large, block{Block: b})
		} else {
			k.small = append(k.small, block{Block: b})
		}
	}
	slices.SortStableFunc(k.small, func(a, b block) int { return b.Order - a.Order })
	return k
}

func (c *cone) each(operation func(*cone, *worker, *dense.Context, *block)) {
	c.operation = operation
	for k := range c.large {
		operation(c, &c.workers[0], c.la, &c.large[k])
	}
	c.la.Parallel(min(len(c.small), smallTasks), c)
}

// Do runs the operation on some of the small matrices.
func (c *cone) Do(worker, task int) {
	for k := task; k < len(c.small); k += smallTasks {
		c.operation(c, &c.workers[worker], c.la.Worker(worker), &c.small[k])
	}
}

// unpack returns the lower triangle of a block of x, less shift·I.
func (w *worker) unpack(b *block, x []float64, shift float64) dense.Matrix {
	n := b.Order
	if len(w.matrix) < n*n {
		w.matrix = make([]float64, n*n)
	}
	m := dense.Of(n, n, w.matrix[:n*n])
	for i := range n {
		dense.ScaleTo(m.Row(i)[:i], 1/math.Sqrt2, x[b.At(0, i):])
		m.Set(i, i, x[b.At(i, i)]-shift)
	}
	return m
}

// project sets out to the nearest point to in that is at least margin·I, to within the tolerance.
// With dual set, the free elements are zero.
func (c *cone) project(out, in []float64, margin float64, dual bool, tolerance float64) {
	if copy(out, in[:c.Free]); dual {
		clear(out[:c.Free])
	}
	for k := c.Free; k < c.Scalars(); k++ {
		out[k] = max(in[k], margin)
	}
	c.in, c.out, c.margin, c.tolerance = in, out, margin, tolerance/math.Sqrt(float64(len(c.PSD)))
	c.each(func(c *cone, w *worker, la *dense.Context, b *block) {
		m := w.unpack(b, c.in, c.margin)
		h, sign := b.tracker.Side(&w.eigen, la, m, c.tolerance)
		la.Syrk(dense.Trans, 1, h, 0, m)
		for i := range b.Order {
			dense.ScaleTo(c.out[b.At(0, i):b.At(i, i)], math.Sqrt2, m.Row(i))
			if c.out[b.At(i, i)] = m.At(i, i); sign > 0 {
				c.out[b.At(i, i)] += c.margin
			}
		}
		if sign < 0 {
			floats.Add(b.Of(c.out), b.Of(c.in))
		}
	})
}

// contains reports whether x is above margin·I, whatever its free elements.
func (c *cone) contains(x []float64, margin float64) bool {
	if slices.ContainsFunc(x[c.Free:c.Scalars()], func(value float64) bool { return !(value > margin) }) {
		return false
	}
	c.in, c.margin = x, margin
	c.outside.Store(false)
	c.each(func(c *cone, w *worker, la *dense.Context, b *block) {
		if !c.outside.Load() && !la.Cholesky(w.unpack(b, c.in, c.margin)) {
			c.outside.Store(true)
		}
	})
	return !c.outside.Load()
}

// trace returns the sum of x's diagonals and nonnegative elements.
func (c *cone) trace(x []float64) (sum float64) {
	for k := range c.Leaders() {
		if k >= c.Free {
			sum += x[k]
		}
	}
	return sum
}
