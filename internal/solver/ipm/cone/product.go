package cone

import (
	"iter"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// Product is the problem's whole cone. Its methods are those of [Cone], on every factor.
// Its results do not depend on the number of threads.
type Product struct {
	Blocks []Block
	// Cost holds the sums of the blocks' times, and the largest of their sizes. Step counts only
	// the small blocks.
	Cost   Cost
	Degree int

	la *dense.Context
	// serial holds the nonnegative elements and the large blocks. The others are in batches.
	serial  []Cone
	batches []batch
	// The parts of row i are parts[partPtr[i]:partPtr[i+1]].
	partPtr []int32
	parts   []Part

	// The present operation and its arguments.
	operation         func(c Cone, la *dense.Context, p *Product, outcome *float64)
	argument, outcome float64
	careful           bool
}

// Part says that a row of A is row Index of a block.
type Part struct{ Block, Index int32 }

// A batch is some small blocks for one thread. Its outcome has a cache line to itself.
type batch struct {
	cones   []Cone
	outcome float64
	_       [4]float64
}

// Small blocks are shared among threads, in up to mostBatches, once they take sharedCost nanoseconds.
const mostBatches, sharedCost = 16, 10e3

// NewProduct analyses the cone of d. Allocate each of its Blocks before any operation.
func NewProduct(d *conic.Data, v *Vectors, la *dense.Context) *Product {
	p := &Product{la: la, serial: []Cone{newNonneg(d, v)}, partPtr: make([]int32, d.Rows+1), Degree: d.Scalars - d.Free}
	var small []Cone
	for j, spans := range p.split(d) {
		var b Block
		// A matrix of order 2 is a second-order cone, which has closed forms.
		if support := &d.Blocks[j]; support.Kind == layout.PSD && support.Order != 2 {
			b = newPSD(d, support, spans, v)
		} else {
			b = newSecondOrder(d, support, spans, v)
		}
		c, total := b.Cost(), &p.Cost
		if p.Blocks, p.Degree = append(p.Blocks, b), p.Degree+b.Degree(); c.Large {
			p.serial = append(p.serial, b)
		} else {
			small, total.Step = append(small, b), total.Step+c.Step
		}
		total.Schur, total.Extended = total.Schur+c.Schur, total.Extended+c.Extended
		total.Factors, total.Order, total.ExtendedOrder = max(total.Factors, c.Factors), max(total.Order, c.Order), max(total.ExtendedOrder, c.ExtendedOrder)
	}
	if p.Cost.Step <= sharedCost || len(small) < 2 {
		p.serial = append(p.serial, small...)
		return p
	}
	p.batches = make([]batch, min(len(small), mostBatches))
	for i := range p.batches {
		p.batches[i].cones = small[i*len(small)/len(p.batches) : (i+1)*len(small)/len(p.batches)]
	}
	return p
}

// split returns each block's spans of the rows, and records the parts of each row.
func (p *Product) split(d *conic.Data) [][]rowSpan {
	spans, owner := make([][]rowSpan, len(d.Blocks)), make([]int32, len(d.Element))
	for j, b := range d.Blocks {
		for k := range b.Places {
			owner[b.Offset+k] = int32(j)
		}
	}
	for i := range int32(d.Rows) {
		for e := d.Ptr[i]; e < d.Ptr[i+1]; e++ {
			if int(d.Index[e]) < d.Scalars {
				continue
			}
			j := owner[d.Index[e]]
			if n := len(spans[j]); n == 0 || spans[j][n-1].row != i {
				p.parts, spans[j] = append(p.parts, Part{j, int32(n)}), append(spans[j], rowSpan{row: i, lo: e})
			}
			spans[j][len(spans[j])-1].hi = e + 1
		}
		p.partPtr[i+1] = int32(len(p.parts))
	}
	return spans
}

// Parts returns the blocks that row i touches.
func (p *Product) Parts(i int) []Part { return p.parts[p.partPtr[i]:p.partPtr[i+1]] }

// NewScratch returns a workspace for any of the blocks.
func (p *Product) NewScratch() Scratch {
	rows := 0
	for _, b := range p.Blocks {
		rows = max(rows, len(b.Rows()))
	}
	n := p.Cost.Order
	return Scratch{make([]float64, p.Cost.Factors), make([]float64, n*n), make([]int32, n), make([]float64, rows)}
}

// All yields every cone, for work that is not shared among threads.
func (p *Product) All() iter.Seq[Cone] {
	return func(yield func(Cone) bool) {
		if !yield(p.serial[0]) {
			return
		}
		for _, b := range p.Blocks {
			if !yield(b) {
				return
			}
		}
	}
}

// each runs an operation on every cone, and returns the least outcome. Each starts from the given one.
func (p *Product) each(argument, outcome float64, operation func(Cone, *dense.Context, *Product, *float64)) float64 {
	p.operation, p.argument, p.outcome = operation, argument, outcome
	for _, c := range p.serial {
		operation(c, p.la, p, &p.outcome)
	}
	if len(p.batches) > 0 {
		p.la.Parallel(len(p.batches), p)
	}
	for i := range p.batches {
		p.outcome = min(p.outcome, p.batches[i].outcome)
	}
	return p.outcome
}

// Do runs the present operation on one batch.
func (p *Product) Do(worker, i int) {
	la, b := p.la.Worker(worker), &p.batches[i]
	b.outcome = p.outcome
	for _, c := range b.cones {
		p.operation(c, la, p, &b.outcome)
	}
}

// require lowers an outcome to 0 unless ok.
func require(outcome *float64, ok bool) {
	if !ok {
		*outcome = 0
	}
}

// Try reports whether the trial point is inside every cone.
func (p *Product) Try(alpha float64) bool {
	return p.each(alpha, 1, func(c Cone, la *dense.Context, p *Product, ok *float64) {
		require(ok, *ok > 0 && c.Try(la, p.argument))
	}) > 0
}

// Inside reports whether x + α·dx is inside every cone.
func (p *Product) Inside(alpha float64) bool {
	return p.each(alpha, 1, func(c Cone, la *dense.Context, p *Product, ok *float64) {
		require(ok, *ok > 0 && c.Inside(la, p.argument))
	}) > 0
}

// DualInside reports whether dz is inside every cone.
func (p *Product) DualInside() bool {
	return p.each(0, 1, func(c Cone, la *dense.Context, _ *Product, ok *float64) { require(ok, *ok > 0 && c.DualInside(la)) }) > 0
}

// LeastEigenvalue returns the least that any cone reports.
func (p *Product) LeastEigenvalue(bound float64) float64 {
	return p.each(0, bound, func(c Cone, la *dense.Context, _ *Product, least *float64) { *least = c.LeastEigenvalue(la, *least) })
}

// Accept moves every cone to the point last tried.
func (p *Product) Accept(alpha float64) {
	p.each(alpha, 0, func(c Cone, la *dense.Context, p *Product, _ *float64) { c.Accept(la, p.argument) })
}

// Scale sets Out = H(In).
func (p *Product) Scale() {
	p.each(0, 0, func(c Cone, la *dense.Context, _ *Product, _ *float64) { c.Scale(la) })
}

// AimAlong sets dx to the target share·x.
func (p *Product) AimAlong(share float64) {
	p.each(share, 0, func(c Cone, _ *dense.Context, p *Product, _ *float64) { c.AimAlong(p.argument) })
}

// AimCentre sets dx to Mehrotra's target at μ.
func (p *Product) AimCentre(mu float64) {
	p.each(mu, 0, func(c Cone, la *dense.Context, p *Product, _ *float64) { c.AimCentre(la, p.argument) })
}

// Advance subtracts H(In) + shift·x from dx.
func (p *Product) Advance(shift float64, careful bool) {
	p.careful = careful
	p.each(shift, 0, func(c Cone, la *dense.Context, p *Product, _ *float64) { c.Advance(la, p.argument, p.careful) })
}
