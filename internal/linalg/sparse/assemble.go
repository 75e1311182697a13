package sparse

import (
	"fmt"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// segment is the part of a clique whose columns lie in one supernode.
type segment struct {
	clique, node int32
	width        int32  // how many of the clique's members are pivots of the node
	links        []link // of these, and of each later member
}

// link joins a row of a clique's matrix to a row of a panel.
type link struct{ index, local int32 }

func (f *Factor) mapCliques() {
	a := f.a
	f.segments = lists[segment]{make([]int, len(a.cliques.start)), make([]segment, 0, a.size.segments)}
	links := make([]link, a.size.cliqueRows)
	for c := range int32(len(a.cliques.start) - 1) {
		for members := a.cliques.at(c); len(members) > 0; {
			g := segment{clique: c, node: a.owner[members[0].pivot], links: links[:len(members)]}
			s := &f.nodes[g.node]
			for k, m := range members {
				g.links[k] = link{m.index, s.local(m.pivot)}
				if g.links[k].local < s.width {
					g.width++
				}
			}
			f.segments.items = append(f.segments.items, g)
			links, members = links[len(members):], members[g.width:]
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
	f.checkClique(c, &m)
	for k := f.segments.start[c]; k < f.segments.start[c+1]; k++ {
		f.addSegment(&f.segments.items[k], &m)
	}
}

// SetCliques is Zero followed by AddClique(c, ms[c]) for each c, on all threads.
// If the dense context is cancelled, it leaves the matrix undefined.
func (f *Factor) SetCliques(ms []dense.Matrix) {
	for c := range ms {
		f.checkClique(c, &ms[c])
	}
	f.assembly.cliques = ms
	f.dense.Parallel(len(f.assembly.batches)-1, &f.assembly)
	f.assembly.cliques = nil
}

func (f *Factor) checkClique(c int, m *dense.Matrix) {
	if n := len(f.a.cliques.at(int32(c))); m.Rows != n || m.Cols != n {
		panic(fmt.Sprintf("sparse: a %d×%d matrix for clique %d, which has %d rows", m.Rows, m.Cols, c, n))
	}
}

// batchValues is about how many values a step of SetCliques fills.
const batchValues = 1 << 13

// assembly fills one supernode at a time, while it is in the cache.
type assembly struct {
	f        *Factor
	segments lists[*segment] // of each supernode, by increasing clique
	batches  []int32         // the first supernode of each, and the end
	cliques  []dense.Matrix
}

func (f *Factor) planAssembly() {
	batches := []int32{0}
	for k, s := range f.nodes {
		if s.offset-f.nodes[batches[len(batches)-1]].offset >= batchValues {
			batches = append(batches, int32(k))
		}
	}
	f.assembly = assembly{f: f, batches: append(batches, int32(len(f.nodes)))}
	f.assembly.segments = group(len(f.nodes), func(add func(int32, *segment)) {
		for k := range f.segments.items {
			add(f.segments.items[k].node, &f.segments.items[k])
		}
	})
}

// Do fills batch i.
func (a *assembly) Do(_, i int) {
	for k := a.batches[i]; k < a.batches[i+1]; k++ {
		clear(a.f.panel(&a.f.nodes[k]).Data)
		for _, g := range a.segments.at(k) {
			if int(g.clique) < len(a.cliques) {
				a.f.addSegment(g, &a.cliques[g.clique])
			}
		}
	}
}

func (f *Factor) addSegment(g *segment, m *dense.Matrix) {
	s := &f.nodes[g.node]
	width, stride, src := int(s.width), m.Stride, m.Data
	for i, row := range g.links {
		dst, r := f.values[s.offset+int(row.local)*width:][:width], int(row.index)
		along, cols := src[r*stride:][:r+1], g.links[:min(i+1, int(g.width))]
		// In an increasing clique the first branch holds up to some column, and then the second.
		for _, col := range cols {
			if c := int(col.index); uint(c) < uint(len(along)) {
				dst[col.local] += along[c]
			} else {
				dst[col.local] += src[c*stride+r]
			}
		}
	}
}

// AddEntry adds v at Entries[k] of the pattern, and so at its mirror image.
func (f *Factor) AddEntry(k int, v float64) { f.values[f.entryAt[k]] += v }

// AddDiagonal adds v at (i, i). The sign is the caller's: −δ on a negative row.
func (f *Factor) AddDiagonal(i int, v float64) { f.values[f.diagAt[i]] += v }

// Diagonal returns the entry at (i, i): of the matrix before Factorize, and of
// L after it.
func (f *Factor) Diagonal(i int) float64 { return f.values[f.diagAt[i]] }
