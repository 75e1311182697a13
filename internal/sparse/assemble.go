package sparse

import (
	"fmt"

	"github.com/sosgen/sosgen/internal/dense"
)

// segment is the part of a clique whose columns lie in one supernode.
type segment struct {
	node  int32
	width int32   // how many of the clique's members are pivots of the node
	local []int32 // the panel's row for each of these, and for each later member
}

func (f *Factor) mapCliques() {
	a := f.a
	f.segments = lists[segment]{make([]int, len(a.cliques.start)), make([]segment, 0, a.size.segments)}
	local := make([]int32, a.size.cliqueRows)
	for c := range int32(len(a.cliques.start) - 1) {
		for members := a.cliques.at(c); len(members) > 0; {
			g := segment{node: a.owner[members[0].pivot], local: local[:len(members)]}
			s := &f.nodes[g.node]
			for k, m := range members {
				g.local[k] = s.local(m.pivot)
				if g.local[k] < s.width {
					g.width++
				}
			}
			f.segments.items = append(f.segments.items, g)
			local, members = local[len(members):], members[g.width:]
		}
		f.segments.start[c+1] = len(f.segments.items)
	}
}

func (f *Factor) mapEntries() {
	a := f.a
	at := func(row, col int32) int {
		s := &f.nodes[a.owner[col]]
		return s.offset + int(s.local(row))*int(s.width) + int(col-s.first)
	}
	f.entryAt = make([]int, len(a.entries))
	for k, e := range a.entries {
		f.entryAt[k] = at(e.Row, e.Col)
	}
	f.diagAt = make([]int, len(a.place))
	for i, j := range a.place {
		f.diagAt[i] = at(j, j)
	}
}

// Zero sets the matrix to zero, discarding any factor.
func (f *Factor) Zero() { clear(f.values) }

// AddClique adds the symmetric matrix whose lower triangle is in m to the rows
// and columns Cliques[c] of the pattern. The rest of m is not read.
func (f *Factor) AddClique(c int, m dense.Matrix) {
	members := f.a.cliques.at(int32(c))
	if m.Rows != len(members) || m.Cols != len(members) {
		panic(fmt.Sprintf("sparse: a %d×%d matrix for clique %d, which has %d rows", m.Rows, m.Cols, c, len(members)))
	}
	for _, g := range f.segments.at(int32(c)) {
		s := &f.nodes[g.node]
		for i, row := range members {
			dst := f.values[s.offset+int(g.local[i])*int(s.width):][:s.width]
			cols := members[:min(i+1, int(g.width))]
			local := g.local[:len(cols)]
			for j, col := range cols {
				dst[local[j]] += m.Data[int(max(row.index, col.index))*m.Stride+int(min(row.index, col.index))]
			}
		}
		members = members[g.width:]
	}
}

// AddEntry adds v at Entries[k] of the pattern, and so at its mirror image.
func (f *Factor) AddEntry(k int, v float64) { f.values[f.entryAt[k]] += v }

// AddDiagonal adds v at (i, i). The sign is the caller's: −δ on a negative row.
func (f *Factor) AddDiagonal(i int, v float64) { f.values[f.diagAt[i]] += v }

// Diagonal returns the entry at (i, i): of the matrix before Factorize, and of
// L after it.
func (f *Factor) Diagonal(i int) float64 { return f.values[f.diagAt[i]] }
