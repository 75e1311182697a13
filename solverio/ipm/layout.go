package ipm

import (
	"cmp"
	"slices"

	"github.com/sosgen/sosgen/solverio"
)

// A layout is the analysis of a sparsity pattern.
//
// Vectors live on the support: the free and nonnegative elements, and those
// entries of each matrix that A, C or the diagonal touch. Z is zero elsewhere,
// and the rest of X is known only to its block. A primal vector holds entries
// and a dual one coefficients, doubled off the diagonal, so that their inner
// product is a plain dot product.
//
// Rows are ordered by their number of entries, since the Schur complement pairs
// each row with those before it and pays for the sparser of the two.
type layout struct {
	// The pattern that was analysed.
	cone           solverio.Cone
	colPtr, rowIdx []int32
	costEntries    []int32 // nonzeros of C in the blocks whose support depends on them

	m, free int
	scalars int     // free and nonnegative elements
	degree  int     // of the cone's barrier
	element []int32 // of x, for each place of the support
	rowOf   []int32 // of the problem, for each row

	// A by rows, on the support.
	ptr, idx []int32
	// The scalar columns of A: rows, and places in idx.
	scalarPtr, scalarRow, scalarPos []int32

	blocks []*block
	// The parts of row i in the matrices are parts[partPtr[i]:partPtr[i+1]].
	partPtr []int32
	parts   []part
}

// A part names segment seg of a block.
type part struct{ block, seg int32 }

// sparseShare is the reciprocal of the share of a matrix's entries below which
// products are formed entry by entry; minSparse is the least order for that.
const (
	sparseShare = 24
	minSparse   = 48
)

func newLayout(p *solverio.Problem) *layout {
	l := &layout{
		cone:    p.Cone,
		colPtr:  slices.Clone(p.At.ColPtr),
		rowIdx:  slices.Clone(p.At.RowIdx),
		m:       len(p.B),
		free:    p.Cone.Free,
		scalars: p.Cone.Free + p.Cone.Nonneg,
		degree:  p.Cone.Nonneg,
	}
	l.cone.PSD = slices.Clone(p.Cone.PSD)
	place := l.findSupport(p)
	l.orderRows(p, place)
	l.indexScalars()
	l.indexBlocks()
	return l
}

// findSupport makes the blocks, and returns the place of each element of x.
func (l *layout) findSupport(p *solverio.Problem) []int32 {
	place := make([]int32, len(p.C))
	for _, k := range p.At.RowIdx {
		place[k] = 1
	}
	for k := range l.scalars {
		place[k] = int32(k)
		l.element = append(l.element, int32(k))
	}
	first := l.scalars
	for _, n := range p.Cone.PSD {

		size, inA, inC := n*(n+1)/2, 0, 0
		for k := first; k < first+size; k++ {
			if place[k] != 0 {
				inA++
			} else if p.C[k] != 0 {
				inC++
			}
		}
		b := &block{n: n, first: first, offset: len(l.element)}
		b.costShapes = n >= minSparse && inA*sparseShare < n*n
		b.sparse = b.costShapes && (inA+inC)*sparseShare < n*n
		k := first
		for r := range int32(n) {
			for c := range r + 1 {
				if b.costShapes && p.C[k] != 0 {
					l.costEntries = append(l.costEntries, int32(k))
				}
				if !b.sparse || r == c || place[k] != 0 || p.C[k] != 0 {
					place[k] = int32(len(l.element))
					l.element = append(l.element, int32(k))
					b.cells = append(b.cells, cell{r, c})
				}
				k++
			}
		}
		l.blocks = append(l.blocks, b)
		l.degree += n
		first += size
	}
	return place
}

func (l *layout) orderRows(p *solverio.Problem, place []int32) {
	l.rowOf = make([]int32, l.m)
	for i := range l.rowOf {
		l.rowOf[i] = int32(i)
	}
	slices.SortStableFunc(l.rowOf, func(a, b int32) int {
		return cmp.Compare(l.colPtr[a+1]-l.colPtr[a], l.colPtr[b+1]-l.colPtr[b])
	})
	l.ptr = make([]int32, 1, l.m+1)
	l.idx = make([]int32, 0, len(l.rowIdx))
	for _, i := range l.rowOf {
		rows, _ := p.At.Column(int(i))
		for _, k := range rows {
			l.idx = append(l.idx, place[k])
		}
		l.ptr = append(l.ptr, int32(len(l.idx)))
	}
}

func (l *layout) indexScalars() {
	l.scalarPtr = make([]int32, l.scalars+1)
	for _, k := range l.idx {
		if int(k) < l.scalars {
			l.scalarPtr[k+1]++
		}
	}
	for k := range l.scalars {
		l.scalarPtr[k+1] += l.scalarPtr[k]
	}
	l.scalarRow = make([]int32, l.scalarPtr[l.scalars])
	l.scalarPos = make([]int32, len(l.scalarRow))
	next := slices.Clone(l.scalarPtr)
	for i := range l.m {
		for e := l.ptr[i]; e < l.ptr[i+1] && int(l.idx[e]) < l.scalars; e++ {
			k := l.idx[e]
			l.scalarRow[next[k]], l.scalarPos[next[k]] = int32(i), e
			next[k]++
		}
	}
}

// indexBlocks gives each block its segments: its share of each row.
func (l *layout) indexBlocks() {
	owner := make([]int32, len(l.element))
	for j, b := range l.blocks {
		for k := range b.cells {
			owner[b.offset+k] = int32(j)
		}
	}
	l.partPtr = make([]int32, l.m+1)
	for i := range l.m {
		for e := l.ptr[i]; e < l.ptr[i+1]; {
			if int(l.idx[e]) < l.scalars {
				e++
				continue
			}
			j := owner[l.idx[e]]
			b := l.blocks[j]
			seg := segment{row: int32(i), source: e, lo: int32(len(b.entries))}
			for ; e < l.ptr[i+1] && owner[l.idx[e]] == j; e++ {
				at := b.cells[int(l.idx[e])-b.offset]
				b.entries = append(b.entries, entry{at, int32(len(b.segments))})
			}
			seg.hi = int32(len(b.entries))
			l.parts = append(l.parts, part{j, int32(len(b.segments))})
			b.segments, b.rows = append(b.segments, seg), append(b.rows, int32(i))
		}
		l.partPtr[i+1] = int32(len(l.parts))
	}
}

// matches reports whether the analysis of p would be this one.
func (l *layout) matches(p *solverio.Problem) bool {
	if p.Cone.Free != l.cone.Free || p.Cone.Nonneg != l.cone.Nonneg || !slices.Equal(p.Cone.PSD, l.cone.PSD) ||
		!slices.Equal(p.At.ColPtr, l.colPtr) || !slices.Equal(p.At.RowIdx, l.rowIdx) {
		return false
	}
	rest := l.costEntries
	for _, b := range l.blocks {
		if !b.costShapes {
			continue
		}
		for k := b.first; k < b.first+b.n*(b.n+1)/2; k++ {
			was := len(rest) > 0 && int(rest[0]) == k
			if was {
				rest = rest[1:]
			}
			if was != (p.C[k] != 0) {
				return false
			}
		}
	}
	return true
}
