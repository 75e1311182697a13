package sparse

import (
	"iter"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// Factor holds a matrix while it is assembled, and its factor afterwards, in
// the same storage. One goroutine at a time may use it, except that additions
// to different entries may run together.
type Factor struct {
	a       *Analysis
	dense   *dense.Context
	values  []float64
	nodes   []supernode
	updates lists[update] // what each supernode receives, by increasing source

	segments lists[segment] // of each clique
	entryAt  []int          // where each entry of the pattern is in values
	diagAt   []int          // likewise for each row's diagonal

	floor    []float64 // by pivot
	pivot    float64   // the replacement for one that is not above its floor
	x        []float64 // by pivot
	work     []workspace
	schedule schedule
	assembly assembly
}

// supernode is an outline with its storage: a row-major panel of width+below
// rows and width columns, whose top square holds a lower triangle.
type supernode struct {
	outline
	offset int       // where the panel starts in values
	rows   []int32   // the pivots of the rows under the square, increasing
	vector []float64 // for each of them, during Solve
}

// update says that rows[lo:hi] of a source are pivots of some later supernode.
type update struct{ source, lo, hi int32 }

// NewFactor allocates a zero matrix of the analysed pattern, which takes up to
// a.Bytes(c.Threads()) bytes. Dense work, threads and cancellation come from c.
func NewFactor(a *Analysis, c *dense.Context) *Factor {
	n := len(a.perm)
	f := &Factor{
		a:      a,
		dense:  c,
		values: make([]float64, a.size.values),
		nodes:  make([]supernode, len(a.nodes)),
		floor:  make([]float64, n),
		x:      make([]float64, n),
		work:   make([]workspace, c.Threads()),
	}
	offset, rows, vectors := 0, make([]int32, a.size.rows), make([]float64, a.size.rows)
	for s, o := range a.nodes {
		f.nodes[s] = supernode{o, offset, rows[:0:o.below], vectors[:o.below]}
		offset += int(o.width) * int(o.width+o.below)
		rows, vectors = rows[o.below:], vectors[o.below:]
	}
	f.findRows()
	f.findUpdates()
	f.mapCliques()
	f.planAssembly()
	f.mapEntries()
	for w := range f.work {
		f.work[w] = newWorkspace(a)
	}
	f.plan()
	return f
}

// Place returns the number of the pivot that eliminates row i.
func (f *Factor) Place(i int) int { return int(f.a.place[i]) }

// Supernodes yields the structure of L: for each run of pivots, from pivot 0 on,
// its width and the later pivots, increasing, whose rows its columns reach. The
// lists are the factor's own and must not be changed.
func (f *Factor) Supernodes() iter.Seq2[int, []int32] {
	return func(yield func(int, []int32) bool) {
		for _, s := range f.nodes {
			if !yield(int(s.width), s.rows) {
				return
			}
		}
	}
}

// findRows fills in the rows of each supernode. A row holds the supernodes on
// the paths from its entries up to its own, so taking the rows in order leaves
// every list sorted.
func (f *Factor) findRows() {
	a := f.a
	starts := group(len(a.perm), func(add func(int32, int32)) {
		for c := range int32(len(a.cliques.start) - 1) {
			members := a.cliques.at(c)
			for _, m := range members {
				add(m.pivot, a.owner[members[0].pivot])
			}
		}
		for _, e := range a.entries {
			add(e.Row, a.owner[e.Col])
		}
	})
	last := filled(len(f.nodes), none)
	for i, own := range a.owner {
		i := int32(i)
		for _, s := range starts.at(i) {
			for ; s != own && last[s] != i; s = a.nodes[s].parent {
				last[s] = i
				f.nodes[s].rows = append(f.nodes[s].rows, i)
			}
		}
	}
}

func (f *Factor) findUpdates() {
	owner := f.a.owner
	f.updates = group(len(f.nodes), func(add func(int32, update)) {
		for s := range f.nodes {
			rows := f.nodes[s].rows
			for lo, hi := 0, 0; lo < len(rows); lo = hi {
				for hi < len(rows) && owner[rows[hi]] == owner[rows[lo]] {
					hi++
				}
				add(owner[rows[lo]], update{int32(s), int32(lo), int32(hi)})
			}
		}
	})
}

// local returns the row of the panel that belongs to a pivot of its structure.
func (s *supernode) local(pivot int32) int32 {
	if pivot < s.first+s.width {
		return pivot - s.first
	}
	k, _ := slices.BinarySearch(s.rows, pivot)
	return s.width + int32(k)
}

func (f *Factor) panel(s *supernode) dense.Matrix {
	rows, cols := int(s.width+s.below), int(s.width)
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: f.values[s.offset : s.offset+rows*cols]}
}
