package kkt

import (
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/sparse"
	"github.com/sosgen/sosgen/internal/solver/ipm/cone"
)

// A lean pattern keeps the clique of a long cone out of M. The cone's sparse columns are folded,
// and its terms ppᵀ − qqᵀ border the matrix: q with the pivot 1, among the positive rows, and p
// with −1. The matrix stays quasi-definite (Domahidi, Chu and Boyd, 2013).

// asLowRank returns b if it has sparse columns.
func asLowRank(b cone.Block) (cone.LowRank, bool) {
	long, ok := b.(cone.LowRank)
	return long, ok && long.Columns() > 0
}

// rankTwoRows returns the rows of the matrix that hold p and q of the i-th long cone.
func (p *sparsePattern) rankTwoRows(i int) (added, removed int) {
	return p.Positive + len(p.border) + i, p.Positive - len(p.long) + i
}

// placeRankTwo adds the entries of every p and q to the pattern, after those of the border.
func (p *sparsePattern) placeRankTwo() {
	for i, b := range p.long {
		added, removed := p.rankTwoRows(i)
		for _, row := range b.Rows() {
			p.Entries = append(p.Entries, sparse.Entry{Row: int32(added), Col: row}, sparse.Entry{Row: int32(removed), Col: row})
		}
	}
}

// foldLong adds to M the columns of the long cones, whose cliques follow the blocks'.
func (k *sparseKKT) foldLong() {
	clique := len(k.blocks)
	for _, b := range k.long {
		for column := range b.Columns() {
			values := k.v[:len(b.ColumnRows(column))]
			b.Column(column, values)
			k.addOuter(clique, 1, values)
			clique++
		}
	}
}

// borderLong sets every p and q, from the given entry of the pattern on.
func (k *sparseKKT) borderLong(entry int, reg regularisation) {
	for i, b := range k.long {
		for j := range b.Rows() {
			added, removed := b.RankTwo(j)
			k.f.AddEntry(entry, added)
			k.f.AddEntry(entry+1, removed)
			entry += 2
		}
		added, removed := k.rankTwoRows(i)
		k.f.AddDiagonal(added, -1)
		k.f.AddDiagonal(removed, 1+reg.rows)
		k.floor[added], k.floor[removed] = 0.1*reg.free, 0.1*reg.rows
	}
}

// addOuter adds weight·values·valuesᵀ to a clique.
func (k *sparseKKT) addOuter(clique int, weight float64, values []float64) {
	outer := dense.Of(len(values), len(values), k.outer)
	for e, a := range values {
		dense.ScaleTo(outer.Row(e)[:e+1], a*weight, values)
	}
	k.f.AddClique(clique, outer)
}
