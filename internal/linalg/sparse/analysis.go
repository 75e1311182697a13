package sparse

import (
	"cmp"
	"context"
	"slices"
	"unsafe"
)

// Analysis is the order of elimination and the outline of the factor for one
// pattern. It never changes, so factors may share it.
type Analysis struct {
	// Nonzeros counts the entries of L, with the diagonal and with the zeros
	// that are stored to make supernodes wider.
	Nonzeros int64
	// Flops counts the operations of one factorisation, on the scale where a
	// dense matrix of order n takes n³/3.
	Flops float64

	positive int
	perm     []int32 // the row of each pivot
	place    []int32 // the pivot of each row
	owner    []int32 // the supernode of each pivot
	nodes    []outline
	cliques  lists[member] // by increasing pivot
	entries  []Entry       // as pivots, in the lower triangle
	size     storage
}

// outline is the shape of a supernode: a run of pivots whose columns share one
// set of rows. Supernodes are in postorder, and the pivots of each are in the
// order of their rows, so the positive ones come first.
type outline struct {
	first, width int32
	positive     int32 // how many of the pivots are positive
	below        int32 // how many rows lie under the diagonal block
	parent       int32
}

// member is a row of a clique.
type member struct {
	pivot int32
	index int32 // where the pattern lists it in the clique
}

// storage holds the lengths of a factor's arrays.
type storage struct {
	values, rows, cliqueRows, segments int64
	updates                            int64 // an upper bound
	product                            int64 // for each thread
	below                              int32 // the most of any supernode
}

// Analyze orders the rows of p and sizes its factor. It keeps no reference to
// p. It fails if p is malformed or ctx ends.
func Analyze(ctx context.Context, p Pattern) (*Analysis, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	a, err := analyze(ctx, &p, nil)
	if err != nil {
		return nil, err
	}
	return a.balanced(ctx, &p)
}

// analyze keeps the held rows for the end.
func analyze(ctx context.Context, p *Pattern, held []int32) (*Analysis, error) {
	order, err := minimumDegree(ctx, p, held)
	if err != nil {
		return nil, err
	}
	place := inverse(order)
	parent := eliminationTree(p, place)
	count := columnCounts(p, place, parent)

	a := &Analysis{positive: p.Positive}
	a.number(place, parent, count, amalgamate(parent, count))
	a.locate(p)
	a.measure()
	return a, nil
}

// Bytes bounds the memory that NewFactor takes for a context with the given
// number of threads, leaving out that context's own workspace.
func (a *Analysis) Bytes(threads int) float64 {
	s, n := a.size, float64(len(a.perm))
	worker := 8*float64(s.product) + 4*n + 4*float64(s.below) + float64(unsafe.Sizeof(workspace{}))
	return 8*float64(s.values) + 12*float64(s.rows) + 8*float64(s.cliqueRows) +
		float64(unsafe.Sizeof(segment{})+8)*float64(s.segments) +
		float64(unsafe.Sizeof(update{}))*float64(s.updates) +
		float64(unsafe.Sizeof(supernode{})+96)*float64(len(a.nodes)) +
		8*float64(len(a.entries)+len(a.cliques.start)) + 32*n + float64(max(threads, 1))*worker
}

// flops counts the operations that eliminate a supernode.
func flops(width, below int32) float64 {
	w, b := float64(width), float64(below)
	return w * (w*w/3 + w*b + b*b)
}

// What a supernode costs beyond its arithmetic, in flops of the dense kernels.
const (
	nodeCost    = 8000 // calls and bookkeeping
	scatterCost = 30   // each entry that it updates in later supernodes
	entryCost   = 60   // each entry that it stores, to clear and to solve with
)

// amalgamate groups pivots into supernodes, joining a child to its parent when
// the zeros that this stores cost less than keeping them apart. It returns the
// last pivot of each pivot's supernode.
func amalgamate(parent, count []int32) []int32 {
	n := len(parent)
	children := group(n, func(add func(int32, int32)) {
		for j, p := range parent {
			if p != none {
				add(p, int32(j))
			}
		}
	})
	width, top := filled(n, 1), make([]int32, n)
	for p := range int32(n) {
		top[p] = p
		below := count[p] - 1
		slices.SortStableFunc(children.at(p), func(c, d int32) int { return cmp.Compare(count[d], count[c]) })
		for _, c := range children.at(p) {
			b := count[c] - 1
			zeros := float64(width[c]) * float64(width[p]+below-b)
			// A zero lies in a column of the child, of about this mean length.
			length := float64(width[c]) + float64(width[p]) + float64(below) + float64(b)
			if zeros*(entryCost+length) <= nodeCost+scatterCost*float64(b)*float64(b+1)/2 {
				top[c] = p
				width[p] += width[c]
			}
		}
	}
	for j := n - 1; j >= 0; j-- {
		top[j] = top[top[j]]
	}
	return top
}

// number fixes the final order. Its arguments use the minimum degree order.
func (a *Analysis) number(place, parent, count, top []int32) {
	n := len(place)
	var tops []int32
	id := make([]int32, n)
	for j := range int32(n) {
		if top[j] == j {
			id[j] = int32(len(tops))
			tops = append(tops, j)
		}
	}
	up := filled(len(tops), none)
	for s, j := range tops {
		if parent[j] != none {
			up[s] = id[top[parent[j]]]
		}
	}
	rank := inverse(postorder(up))
	rows := group(len(tops), func(add func(int32, int32)) {
		for i, j := range place {
			add(rank[id[top[j]]], int32(i))
		}
	})
	a.perm, a.place, a.owner = rows.items, inverse(rows.items), make([]int32, n)
	a.nodes = make([]outline, len(tops))
	for old, s := range rank {
		positive, _ := slices.BinarySearch(rows.at(s), int32(a.positive))
		o := outline{
			first: int32(rows.start[s]), width: int32(len(rows.at(s))), positive: int32(positive),
			below: count[tops[old]] - 1, parent: none,
		}
		if up[old] != none {
			o.parent = rank[up[old]]
		}
		a.nodes[s] = o
		for j := range o.width {
			a.owner[o.first+j] = s
		}
	}
}

// locate restates the cliques and entries of p as pivots.
func (a *Analysis) locate(p *Pattern) {
	a.cliques = group(len(p.Cliques), func(add func(int32, member)) {
		for c, rows := range p.Cliques {
			for k, i := range rows {
				add(int32(c), member{a.place[i], int32(k)})
			}
		}
	})
	for c := range int32(len(p.Cliques)) {
		slices.SortFunc(a.cliques.at(c), func(x, y member) int { return cmp.Compare(x.pivot, y.pivot) })
	}
	a.entries = make([]Entry, len(p.Entries))
	for k, e := range p.Entries {
		i, j := a.place[e.Row], a.place[e.Col]
		a.entries[k] = Entry{max(i, j), min(i, j)}
	}
}

func (a *Analysis) measure() {
	size := &a.size
	depth := make([]int32, len(a.nodes))
	for s, o := range slices.Backward(a.nodes) {
		if o.parent != none {
			depth[s] = depth[o.parent] + 1
		}
		w, b := int64(o.width), int64(o.below)
		a.Nonzeros += w*(w+1)/2 + w*b
		a.Flops += flops(o.width, o.below)
		size.values += w * (w + b)
		size.rows += b
		size.updates += min(b, int64(depth[s]))
		size.product = max(size.product, b*min(b, productWidth))
		size.below = max(size.below, o.below)
	}
	for c := range int32(len(a.cliques.start) - 1) {
		members := a.cliques.at(c)
		for k, m := range members {
			if k == 0 || a.owner[m.pivot] != a.owner[members[k-1].pivot] {
				size.segments++
				size.cliqueRows += int64(len(members) - k)
			}
		}
	}
}
