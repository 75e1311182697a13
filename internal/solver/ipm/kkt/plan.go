package kkt

import (
	"context"

	"github.com/sosgen/sosgen/internal/linalg/sparse"
)

// Method is a way to solve the system, with its price. A solve starts with the fastest, and
// takes the next when rounding errors spoil a direction. The zero value is the dense one.
type Method struct {
	// Flops is the estimated time, in the operations of its dense kernel.
	Flops float64
	// Extended is set for double-double arithmetic, with the structure of the method before.
	Extended bool

	bytes   float64
	pattern *sparsePattern // nil for a dense factorisation
}

// Extends reports whether an Extended method can take the structure of m, which needs every clique.
func (m Method) Extends() bool { return m.pattern == nil || len(m.pattern.long) == 0 }

// SchurTime returns the estimated nanoseconds that m takes to form the cliques of the blocks.
func (w *System) SchurTime(m Method) (sum float64) {
	if m.Extends() {
		return w.Cones.Cost.Schur
	}
	for _, b := range m.pattern.blocks {
		sum += b.Cost().Schur
	}
	return sum
}

// NewFactorisation allocates a method that is not Extended.
func (w *System) NewFactorisation(m Method) Factorisation {
	for len(w.scratch) < w.la.Threads() {
		w.scratch = append(w.scratch, w.Cones.NewScratch())
	}
	if m.pattern != nil {
		return newSparseKKT(w, m.pattern)
	}
	return newDenseKKT(w)
}

// These price the work around a factorisation in the operations of a dense kernel.
const (
	entryFlops  = 50   // an entry of the matrix, to clear and to solve with
	cliqueFlops = 60   // an entry of a clique, to assemble
	rowFlops    = 3000 // a sparse row or a clique, whatever its size
)

// maxExtendedWork bounds the multiplications in an iteration of the extended method, at
// about ten seconds.
const maxExtendedWork = 3e10

// Plan lists the methods that fit in the given bytes. If none does, it
// returns the least that one needs.
func (w *System) Plan(ctx context.Context, room float64) (methods []Method, least float64, err error) {
	m, f := float64(w.Rows), float64(w.Free)
	stable := Method{bytes: 8 * (m*m + m*f + f*f), Flops: m*m*(m/3+f+entryFlops) + f*f*(m+f/3)}
	// A lean pattern keeps the dense columns out of the Schur complement: it is faster, and less stable.
	var lean Method
	if w.mayBeSparse() {
		if lean, err = w.PlanSparse(ctx, true); err != nil {
			return nil, 0, err
		}
		full := lean
		if lean.pattern.lean {
			if full, err = w.PlanSparse(ctx, false); err != nil {
				return nil, 0, err
			}
		}
		if full.Flops < stable.Flops && full.bytes <= room || stable.bytes > room && full.bytes < stable.bytes {
			stable = full
		}
	}
	least = stable.bytes
	add := func(next Method) {
		if least = min(least, next.bytes); next.bytes <= room {
			methods, room = append(methods, next), room-next.bytes
		}
	}
	if lean.pattern != nil && lean.pattern.lean && (1.5*lean.Flops < stable.Flops || stable.bytes > room) {
		add(lean)
	}
	if len(methods) == 0 || stable.Flops < max(1e10, 100*lean.Flops) {
		add(stable)
	}
	if len(methods) > 0 && methods[len(methods)-1].Extends() {
		if next := w.planExtended(methods[len(methods)-1].pattern); next.Flops <= maxExtendedWork {
			add(next)
		}
	}
	return methods, least, nil
}

// mayBeSparse reports whether a sparse factorisation is worth analysing.
func (w *System) mayBeSparse() bool {
	for _, b := range w.Cones.Blocks {
		if _, long := asLowRank(b); !long && 5*len(b.Rows()) > 4*w.Rows {
			return false
		}
	}
	return w.Rows > 48
}

// PlanSparse returns the method of a sparse factorisation.
func (w *System) PlanSparse(ctx context.Context, lean bool) (Method, error) {
	p := newSparsePattern(w, lean)
	var err error
	if p.analysis, err = sparse.Analyze(ctx, p.Pattern); err != nil {
		return Method{}, err
	}
	return Method{
		bytes:   p.analysis.Bytes(2) + 8*p.stored,
		Flops:   1.3*p.analysis.Flops + 2*entryFlops*float64(p.analysis.Nonzeros) + cliqueFlops*p.added + rowFlops*float64(w.Rows+len(p.Cliques)),
		pattern: p,
	}, nil
}

// planExtended returns the extended method with the given pattern, or with none.
func (w *System) planExtended(pattern *sparsePattern) Method {
	size, order := float64(w.Rows+w.Free), float64(w.Cones.Cost.ExtendedOrder)
	bytes, count := 16*size*size, size*size*size/6
	if pattern != nil {
		bytes, count = 48*float64(pattern.analysis.Nonzeros), pattern.analysis.Flops/2+30*pattern.added
	}
	return Method{bytes: bytes + 48*float64(len(w.Element)) + 80*order*order, Flops: count + w.Cones.Cost.Extended, Extended: true}
}
