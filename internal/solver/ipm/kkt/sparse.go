package kkt

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/sparse"
	"github.com/sosgen/sosgen/internal/solver/ipm/cone"
)

// A sparsePattern places the blocks and the scalar columns in a sparse matrix.
// The rows of a block form a clique. A scalar column is folded into M as a
// clique too, or borders M, or, if it is free, does both.
//
// A lean pattern folds no column that it can avoid, since the clique of one
// long column may fill the whole factor. Its price is accuracy near an optimum.
type sparsePattern struct {
	sparse.Pattern
	analysis *sparse.Analysis
	lean     bool

	// The cliques are those of the blocks, of the long cones' columns, and of the folded columns.
	blocks         []cone.Block
	long           []cone.LowRank
	folded, border []int32 // columns
	stored, added  float64 // entries of the blocks' cliques, and of all cliques
}

// longColumn is the most rows of a nonnegative column that a lean pattern folds.
const longColumn = 100

func newSparsePattern(w *System, lean bool) *sparsePattern {
	p := &sparsePattern{}
	inCone := make([]bool, w.Rows) // the row has a term in M without the long columns
	addClique := func(rows []int32, cone bool) {
		p.Cliques = append(p.Cliques, rows)
		p.added += float64(len(rows)) * float64(len(rows)+1) / 2
		for _, i := range rows {
			inCone[i] = inCone[i] || cone
		}
	}
	for _, b := range w.Cones.Blocks {
		if long, ok := asLowRank(b); ok && lean {
			p.long, p.lean = append(p.long, long), true
		} else {
			p.blocks = append(p.blocks, b)
			addClique(b.Rows(), true)
		}
	}
	p.Positive, p.stored = w.Rows+len(p.long), 2*p.added
	for _, b := range p.long {
		for k := range b.Columns() {
			addClique(b.ColumnRows(k), true)
		}
	}
	var optional []int32
	for k := range int32(w.Scalars) {
		if rows, _ := w.Column(int(k)); int(k) < w.Free || len(rows) > longColumn {
			optional = append(optional, k)
		} else {
			p.folded = append(p.folded, k)
			addClique(rows, true)
		}
	}
	for _, k := range optional {
		rows, _ := w.Column(int(k))
		fold := !lean || len(rows) <= 1
		for _, i := range rows {
			fold = fold || !inCone[i]
		}
		if fold {
			p.folded = append(p.folded, k)
			addClique(rows, false)
		} else {
			p.lean = true
		}
		if !fold || int(k) < w.Free {
			for _, i := range rows {
				p.Entries = append(p.Entries, sparse.Entry{Row: int32(p.Positive + len(p.border)), Col: i})
			}
			p.border = append(p.border, k)
		}
	}
	p.Negative = len(p.border) + len(p.long)
	p.placeRankTwo()
	return p
}

// sparseKKT factors the whole system as one quasi-definite matrix.
type sparseKKT struct {
	*sparsePattern
	w       *System
	f       *sparse.Factor
	cliques []dense.Matrix // each block's share of M
	batches []cone.Part    // where each task starts, and where the last ends
	outer   []float64      // a folded column's share of M
	floor   []float64
	v       []float64
}

// batchCost is the estimated time of a task, in nanoseconds.
const batchCost = 20e3

func newSparseKKT(w *System, p *sparsePattern) *sparseKKT {
	k := &sparseKKT{sparsePattern: p, w: w, f: sparse.NewFactor(p.analysis, w.la), batches: []cone.Part{{}}}
	var size, longest int
	for _, b := range p.blocks {
		size += len(b.Rows()) * len(b.Rows())
	}
	data := make([]float64, size)
	var cost float64
	for j, b := range p.blocks {
		n, schur := len(b.Rows()), b.Cost().Schur
		k.cliques, data = append(k.cliques, dense.Of(n, n, data)), data[n*n:]
		for s := range n {
			if cost += schur / float64(n); cost > batchCost {
				k.batches, cost = append(k.batches, cone.Part{Block: int32(j), Index: int32(s)}), 0
			}
		}
	}
	k.batches = append(k.batches, cone.Part{Block: int32(len(p.blocks))})
	for _, rows := range p.Cliques[len(p.blocks):] {
		longest = max(longest, len(rows))
	}
	dense.Allocate(longest*longest, &k.outer)
	dense.Allocate(p.Positive+p.Negative, &k.floor, &k.v)
	return k
}

// Do forms a batch of rows of the blocks' cliques.
func (k *sparseKKT) Do(worker, i int) {
	la, s := k.w.la.Worker(worker), &k.w.scratch[worker]
	for at, end := k.batches[i], k.batches[i+1]; at != end; {
		b := k.blocks[at.Block]
		if int(at.Index) == len(b.Rows()) {
			at = cone.Part{Block: at.Block + 1}
			continue
		}
		out := k.cliques[at.Block].Row(int(at.Index))[:at.Index+1]
		clear(out)
		b.AddSchurRow(la, s, out)
		at.Index++
	}
}

func (k *sparseKKT) Factor() {
	w, reg := k.w, &k.w.reg
	w.each(len(k.batches)-1, k)
	for !w.la.Canceled() {
		k.assemble(*reg)
		if k.f.Factorize(k.floor, droppedPivot) == 0 {
			return
		}
		failed := &reg.free
		for i := range k.Positive {
			if k.f.Diagonal(i) > math.Sqrt(droppedPivot)/2 {
				failed = &reg.rows
			}
		}
		if !raise(failed) {
			return
		}
	}
}

func (k *sparseKKT) assemble(reg regularisation) {
	w := k.w
	k.f.SetCliques(k.cliques)
	k.foldLong()
	k.fold(false)
	for i := range w.Rows {
		w.diagonal[i] = k.f.Diagonal(i)
	}
	clear(w.Weight[:w.Free])
	k.fold(true)
	for i := range w.Rows {
		d := k.f.Diagonal(i)
		if d == 0 {
			d = 1 // An empty row.
			k.f.AddDiagonal(i, d)
		}
		shift := reg.rows*d + w.Proximal.Rows
		k.f.AddDiagonal(i, shift)
		w.diagonal[i], k.floor[i] = d, 0.1*shift
	}

	entry := 0
	for j, col := range k.border {
		var d float64 // an estimate of the diagonal of FᵀM⁻¹F
		rows, values := w.Column(int(col))
		for e, a := range values {
			k.f.AddEntry(entry, a)
			d += a * a / w.diagonal[rows[e]]
			entry++
		}
		shift := reg.free * d
		if int(col) >= w.Free {
			shift += 1 / w.Weight[col]
		} else if shift += w.Proximal.Free; d == 0 {
			shift = 1 // An unused variable.
		}
		k.f.AddDiagonal(k.Positive+j, -shift)
		k.floor[k.Positive+j] = 0.1 * shift
	}
	k.borderLong(entry, reg)
}

// fold adds to M the terms of the folded free or nonnegative columns.
func (k *sparseKKT) fold(free bool) {
	w := k.w
	for j, col := range k.folded {
		if (int(col) < w.Free) != free {
			continue
		}
		if free {
			w.weighFree(int(col))
		}
		_, values := w.Column(int(col))
		k.addOuter(len(k.Cliques)-len(k.folded)+j, w.Weight[col], values)
	}
}

func (k *sparseKKT) Dependent() bool {
	for i, floor := range k.floor {
		if d := k.f.Diagonal(i); d*d < tinyPivot*floor {
			return true
		}
	}
	return false
}

func (k *sparseKKT) solve(v []float64) {
	// The free columns come first in the border, and all of them are there.
	p, d := v[:k.w.Rows], v[k.w.Rows:k.w.Rows+k.w.Free]
	clear(k.v[copy(k.v, p):])
	copy(k.v[k.Positive:], d)
	k.f.Solve(k.v)
	copy(p, k.v)
	copy(d, k.v[k.Positive:])
}
