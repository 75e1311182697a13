package ipm

import (
	"context"
	"math"

	"github.com/sosgen/sosgen/internal/linalg/sparse"
)

// A kkt solves the reduced Newton system
//
//	[ M   F ] [ dy ]   [ p ]
//	[ Fᵀ  0 ] [ dx ] = [ d ]
//
// where M = A·H·Aᵀ is the Schur complement and F holds the free columns of A.
// M is singular when a row holds only free variables, and nearly so close to an
// optimum, so F·Γ·(Fᵀdy − d) = 0 is added to the first equation, with the
// diagonal Γ of work.weighFree.
type kkt interface {
	// factor forms and factors the system, raising reg until the pivots are sound.
	factor(reg *regularisation)
	// dependent reports whether a pivot of the factor is tiny beside its diagonal.
	dependent() bool
	// solve overwrites p and d, joined in v, with dy and dx. The caller has
	// added F·Γ·d to p.
	solve(v []float64)
}

// regularisation holds the shares of themselves by which the diagonals of M and
// of FᵀM⁻¹F are raised. It lets rows and free columns be dependent, refinement
// undoes it, and it only grows while a method is in use.
type regularisation struct{ rows, free float64 }

// proximal holds amounts added to those diagonals as they stand. Along a
// dependence the right side is rounding error alone, and these keep the answer to
// it small beside the iterate. They bias the equations by less than their noise.
type proximal struct{ rows, free float64 }

const (
	minReg = 1e-15
	maxReg = 1e-8
	// tinyPivot is the most that the pivot of a dependent row may be, in
	// multiples of its floor.
	tinyPivot = 1e7
	// droppedPivot replaces a pivot lost to rounding, and so fixes its unknown at zero.
	droppedPivot = 1e128
)

// raise increases a regularisation, unless it is at its limit.
func raise(reg *float64) bool {
	if *reg >= maxReg {
		return false
	}
	*reg *= 30
	return true
}

// A method is a way to solve the Newton system. A solve starts with the fastest,
// and takes the next when rounding errors spoil a direction. Each is allocated
// when it is first needed.
type method struct {
	bytes   float64
	flops   float64        // the estimated time, in the operations of its dense kernel
	pattern *sparsePattern // nil for a dense factorisation
	wide    bool           // in double-double arithmetic
	kkt     kkt
}

// These price the work around a factorisation in the operations of a dense kernel.
const (
	entryFlops  = 50   // an entry of the matrix, to clear and to solve with
	cliqueFlops = 60   // an entry of a clique, to assemble
	rowFlops    = 3000 // a sparse row or a clique, whatever its size
)

// maxWideWork bounds the multiplications in an iteration of the wide method, at
// about ten seconds.
const maxWideWork = 3e10

// planMethods lists the methods that fit in the given bytes. If none does, it
// returns the least that one needs.
func (w *work) planMethods(ctx context.Context, room float64) (least float64, err error) {
	m, f := float64(w.m), float64(w.free)
	stable := method{bytes: 8 * (m*m + m*f + f*f), flops: m*m*(m/3+f+entryFlops) + f*f*(m+f/3)}
	var lean method
	if w.mayBeSparse() {
		if lean, err = w.planSparse(ctx, true); err != nil {
			return 0, err
		}
		full := lean
		if lean.pattern.lean {
			if full, err = w.planSparse(ctx, false); err != nil {
				return 0, err
			}
		}
		if full.flops < stable.flops && full.bytes <= room || stable.bytes > room && full.bytes < stable.bytes {
			stable = full
		}
	}
	least = stable.bytes
	add := func(next method) {
		if least = min(least, next.bytes); next.bytes <= room {
			w.methods, room = append(w.methods, next), room-next.bytes
		}
	}
	if lean.pattern != nil && lean.pattern.lean && (1.5*lean.flops < stable.flops || stable.bytes > room) {
		add(lean)
	}
	if len(w.methods) == 0 || stable.flops < max(1e10, 100*lean.flops) {
		add(stable)
	}
	if len(w.methods) > 0 {
		if next := w.planWide(w.methods[len(w.methods)-1].pattern); next.flops <= maxWideWork {
			add(next)
		}
	}
	return least, nil
}

// mayBeSparse reports whether a sparse factorisation is worth analysing.
func (w *work) mayBeSparse() bool {
	for _, b := range w.blocks {
		if 5*len(b.segments) > 4*w.m {
			return false
		}
	}
	return w.m > 48
}

func (w *work) planSparse(ctx context.Context, lean bool) (method, error) {
	p := newSparsePattern(w.layout, lean)
	var err error
	if p.analysis, err = sparse.Analyze(ctx, p.Pattern); err != nil {
		return method{}, err
	}
	return method{
		bytes:   p.analysis.Bytes(2) + 8*p.stored,
		flops:   1.3*p.analysis.Flops + 2*entryFlops*float64(p.analysis.Nonzeros) + cliqueFlops*p.added + rowFlops*float64(w.m+len(p.Cliques)),
		pattern: p,
	}, nil
}

// use selects a method.
func (w *work) use(level int) {
	m := &w.methods[level]
	switch {
	case m.wide && w.wide == nil:
		w.wide = newWideNewton(w, w.methods[level-1].kkt)
	case m.wide || m.kkt != nil:
	case m.pattern != nil:
		m.kkt = newSparseKKT(w, m.pattern)
	default:
		m.kkt = newDenseKKT(w)
	}
	w.level, w.kkt, w.reg = level, m.kkt, regularisation{minReg, minReg}
}

// weighFree chooses an element of Γ as large as it can be while no term of FΓFᵀ
// swamps the diagonal of the Schur complement.
func (w *work) weighFree(k int) {
	gamma := math.Inf(1)
	rows, values := w.column(k)
	for e, i := range rows {
		if d, a := w.diagonal[i], values[e]; d > 0 && a != 0 {
			gamma = min(gamma, d/(a*a))
		}
	}
	if !finite(gamma) {
		gamma = 1
	}
	w.weight[k] = min(gamma, 1/w.prox.free)
}

// column returns the rows and values of a free or nonnegative column of A.
func (w *work) column(k int) (rows []int32, values []float64) {
	lo, hi := w.scalarPtr[k], w.scalarPtr[k+1]
	return w.scalarRow[lo:hi], w.scalarVal[lo:hi]
}
