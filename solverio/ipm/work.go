package ipm

import (
	"context"
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// work is the state of a solve. Its values are equilibrated unless noted.
type work struct {
	*layout
	la    *dense.Context
	limit int64 // the memory that it was planned for

	scaling
	val       []float64 // of A, as in layout.idx
	scalarVal []float64 // of its scalar columns
	b, c      []float64

	// The iterate: (x, y, z)/τ is a solution if κ → 0, a certificate if τ → 0.
	x, y, z    []float64
	tau, kappa float64

	rp, rd []float64 // bτ − Ax and cτ − Aᵀy − z
	compl  float64   // xᵀz + τκ

	// The direction.
	dx, dy, dz   []float64
	dtau, dkappa float64

	newton
	methods  []method
	level    int // the method in use
	kkt      kkt
	wide     *wideNewton
	reg      regularisation
	weight   []float64 // Γ for the free elements, x/z for the nonnegative ones
	diagonal []float64 // of the Schur complement
	scratch  []schurScratch

	// The arguments of the steps of eachBlock.
	in, out              []float64
	alpha, shift, centre float64

	step         func(*block, *dense.Context, *work)
	large, small []*block
	shareBlocks  bool     // the small blocks are worth sharing among threads
	shareRows    bool     // and so are the rows of the Schur complement
	least        []padded // for each batch of small blocks
	pair         eigenPair

	// The outcome so far, unscaled.
	iterations           int
	point, ray           solverio.Solution // the best of each
	fitted               solverio.Solution // the outcome in fitted units, while the given ones are tried
	pointError, rayError float64
	wideWork             float64   // multiplications spent in wide arithmetic
	saved                []float64 // a ray, kept while feasibility is checked
	left                 []float64 // the dual residual of the point
}

// largeBlock is the order from which the threads share one block's kernels.
const largeBlock = 128

func newWork(ctx context.Context, p *solverio.Problem, la *dense.Context, limit int64) (*work, error) {
	bytes := 56*float64(len(p.At.Values)) + 56*float64(len(p.C)) + 8*(2*krylovSize+20)*float64(len(p.B)+p.Cone.Free)
	for _, n := range p.Cone.PSD {
		bytes += 8 * blockMatrices * float64(n) * float64(n)
	}
	if bytes > float64(limit) {
		return nil, newMemoryError(p, bytes, limit)
	}
	w := &work{layout: newLayout(p), la: la, limit: limit, pair: eigenPair{la: la}}
	var schurCost, smallCost, scratch float64
	for _, b := range w.blocks {
		b.chooseFormulas()
		schurCost += b.schurCost
		n := float64(b.n)
		if b.maxRank > 0 {
			scratch = max(scratch, n*n+3*n*float64(b.maxRank))
		}
		if b.n >= largeBlock {
			w.large = append(w.large, b)
		} else {
			w.small = append(w.small, b)
			smallCost += 200 + n*n*(2+n/20)
		}
	}
	w.shareBlocks = len(w.small) > 1 && smallCost > 10e3
	w.shareRows = schurCost > 20e3 || w.m > 200
	n := len(w.element)
	bytes += 8*14*float64(n) + 2*8*scratch
	least, err := w.planMethods(ctx, float64(limit)-bytes)
	if err != nil {
		return nil, err
	}
	if len(w.methods) == 0 {
		return nil, newMemoryError(p, bytes+least, limit)
	}

	for _, b := range w.blocks {
		b.allocate()
	}
	w.least = make([]padded, 1)
	if w.shareBlocks {
		w.least = make([]padded, min(len(w.small), blockBatches))
	}
	for _, b := range w.large {
		b.least = &w.least[0].value
	}
	for i := range w.least {
		for _, b := range w.batch(i) {
			b.least = &w.least[i].value
		}
	}
	for range la.Threads() {
		w.scratch = append(w.scratch, newSchurScratch(w.blocks))
	}
	allocate(n, &w.c, &w.x, &w.z, &w.rd, &w.dx, &w.dz, &w.in, &w.out)
	allocate(w.m, &w.b, &w.y, &w.rp, &w.dy, &w.diagonal, &w.point.Y, &w.ray.Y)
	allocate(len(p.C), &w.point.X, &w.point.Z, &w.ray.X, &w.ray.Z, &w.saved, &w.left)
	allocate(len(w.idx), &w.val)
	allocate(len(w.scalarRow), &w.scalarVal)
	allocate(w.scalars, &w.weight)
	w.scaling.allocate(w.layout)
	w.newton.allocate(w.layout)
	return w, nil
}

func allocate(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}

// eachBlock runs a step on every block.
func (w *work) eachBlock(step func(*block, *dense.Context, *work)) {
	for _, b := range w.large {
		step(b, w.la, w)
	}
	if w.shareBlocks {
		w.step = step
		w.la.Parallel(len(w.least), w)
		return
	}
	for _, b := range w.small {
		step(b, w.la, w)
	}
}

// blockBatches is the most batches into which the small blocks are divided.
const blockBatches = 16

// A padded number has a cache line to itself.
type padded struct {
	value float64
	_     [7]float64
}

func (w *work) batch(i int) []*block {
	n, batches := len(w.small), len(w.least)
	return w.small[i*n/batches : (i+1)*n/batches]
}

// Do runs the current step on one batch of small blocks.
func (w *work) Do(worker, i int) {
	la := w.la.Worker(worker)
	for _, b := range w.batch(i) {
		w.step(b, la, w)
	}
}

// each runs the n tasks that form the Schur complement.
func (w *work) each(n int, t dense.Task) {
	if w.shareRows {
		w.la.Parallel(n, t)
		return
	}
	for i := range n {
		t.Do(0, i)
	}
}

// mulA sets out += alpha·A·x.
func (w *work) mulA(out []float64, alpha float64, x []float64) {
	for i := range w.m {
		lo, hi := w.ptr[i], w.ptr[i+1]
		out[i] += alpha * sparseDot(w.idx[lo:hi], w.val[lo:hi], x)
	}
}

// subAt sets out −= Aᵀy.
func (w *work) subAt(out, y []float64) {
	for i, yi := range y[:w.m] {
		idx := w.idx[w.ptr[i]:w.ptr[i+1]]
		val := w.val[w.ptr[i]:][:len(idx)]
		for e, k := range idx {
			out[k] -= yi * val[e]
		}
	}
}

// setScaled sets dst = alpha·x.
func setScaled(dst []float64, alpha float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = alpha * v
	}
}

// normInf returns ‖v‖∞, or NaN if v holds one.
func normInf(v []float64) float64 {
	// The bits of magnitudes are ordered as the magnitudes are, with NaN last.
	var bits uint64
	for _, x := range v {
		bits = max(bits, math.Float64bits(x)&^(1<<63))
	}
	return math.Float64frombits(bits)
}
