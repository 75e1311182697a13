package dd

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/sparse"
)

// LDL factors a symmetric quasi-definite matrix as UᵀD⁻¹U, where D is the
// diagonal of the upper triangular U, by a right-looking supernodal method.
type LDL struct {
	nodes    []supernode
	place    []int32 // the pivot of each row
	owner    []int32 // the node of each pivot
	negative []bool  // of each pivot

	values  Vector
	inverse Vector    // D⁻¹, with zero for a pivot lost to rounding
	size    []float64 // the sum of the magnitudes of the terms of each pivot
	x       Vector    // by pivot

	// Scratch, with a row for each column of the node being eliminated.
	weights  Vector // −U[k,j]/D[k] for the rows k of the panel
	update   Vector // what the later nodes lose
	node     *supernode
	from, to int // the rows of the panel
}

// A supernode holds consecutive rows of U with one pattern: a triangle, and then
// the columns in later.
type supernode struct {
	first, rows, cols int
	later             []int32
	u                 Vector
}

// Panel is the number of rows that are eliminated together, and kept in cache.
const Panel = 32

// regularisation is the share of its terms that is added to each pivot.
const regularisation = 1e-28

// NewLDL returns a zero matrix of order n, whose first rows are the positive
// ones. It has the structure of like, or is dense if that is nil.
func NewLDL(n, positive int, like *sparse.Factor) *LDL {
	f := &LDL{
		place: make([]int32, n), owner: make([]int32, 0, n), negative: make([]bool, n),
		inverse: NewVector(n), size: make([]float64, n), x: NewVector(n),
	}
	var total, widest, later int
	add := func(rows int, columns []int32) {
		node := supernode{first: len(f.owner), rows: rows, cols: rows + len(columns), later: columns}
		for range rows {
			f.owner = append(f.owner, int32(len(f.nodes)))
		}
		f.nodes = append(f.nodes, node)
		total, widest, later = total+rows*node.cols, max(widest, node.cols), max(later, len(columns))
	}
	if like == nil {
		add(n, nil)
	} else {
		for rows, columns := range like.Supernodes() {
			add(rows, columns)
		}
	}
	for i := range n {
		if f.place[i] = int32(i); like != nil {
			f.place[i] = int32(like.Place(i))
		}
		f.negative[f.place[i]] = i >= positive
	}
	f.values, f.weights, f.update = NewVector(total), NewVector((widest+1)*Panel), NewVector(later*later+widest)
	rest := f.values
	for i := range f.nodes {
		node := &f.nodes[i]
		size := node.rows * node.cols
		node.u, rest = rest.Slice(0, size), rest.Slice(size, len(rest.Hi))
	}
	return f
}

// entry returns the storage of the entry in rows i and j of the matrix.
func (f *LDL) entry(i, j int) (u *Vector, at int) {
	r, c := min(f.place[i], f.place[j]), max(f.place[i], f.place[j])
	node := &f.nodes[f.owner[r]]
	col := int(c) - node.first
	if col >= node.rows {
		col, _ = slices.BinarySearch(node.later, c)
		col += node.rows
	}
	return &node.u, (int(r)-node.first)*node.cols + col
}

// Add adds to an entry. Additions to different entries may run together.
func (f *LDL) Add(i, j int, v Number) {
	u, at := f.entry(i, j)
	u.Set(at, u.At(at).Add(v))
}

// Zero clears the matrix.
func (f *LDL) Zero() { f.values.Zero() }

// Diagonal returns an entry of the diagonal, rounded.
func (f *LDL) Diagonal(i int) float64 {
	u, at := f.entry(i, i)
	return u.Hi[at]
}

// Factor factors the matrix in place.
func (f *LDL) Factor(la *dense.Context) {
	for i, j := range f.place {
		f.size[j] = math.Abs(f.Diagonal(i))
	}
	for i := range f.nodes {
		node := &f.nodes[i]
		f.node = node
		f.update.Slice(0, len(node.later)*len(node.later)).Zero()
		for f.from = 0; f.from < node.rows; f.from = f.to {
			if la.Canceled() {
				return
			}
			f.to = min(node.rows, f.from+Panel)
			f.factorPanel()
			if tasks := (node.cols - f.to + Panel - 1) / Panel; tasks > 1 {
				la.Parallel(tasks, f)
			} else {
				f.Do(0, 0)
			}
		}
		f.scatter()
	}
}

func (f *LDL) factorPanel() {
	node := f.node
	for j := f.from; j < f.to; j++ {
		f.eliminate(j, j, node.cols, f.weigh(j, j))
		size := f.size[node.first+j]
		if f.negative[node.first+j] {
			size = -size
		}
		var inverse Number
		if pivot := node.u.At(j*node.cols + j).Add(Of(regularisation * size)); size != 0 && pivot.Hi/size > 0.1*regularisation {
			inverse = Of(1).Div(pivot)
		}
		f.inverse.Set(node.first+j, inverse)
	}
}

// weigh returns the multiples of the panel's rows before end that row j loses.
func (f *LDL) weigh(j, end int) Vector {
	node, weights := f.node, f.weights.Row(j, Panel).Slice(0, end-f.from)
	pivot := node.first + j
	if j >= node.rows {
		pivot = int(node.later[j-node.rows])
	}
	for k := f.from; k < end; k++ {
		entry := node.u.At(k*node.cols + j)
		weight := entry.Mul(f.inverse.At(node.first + k))
		weights.Set(k-f.from, weight.Neg())
		f.size[pivot] += math.Abs(weight.Hi * entry.Hi)
	}
	return weights
}

// eliminate adds multiples of the panel's rows to some columns of row j.
func (f *LDL) eliminate(j, from, to int, weights Vector) {
	node := f.node
	var out Vector
	if j < node.rows {
		out = node.u.Row(j, node.cols).Slice(from, to)
	} else {
		out = f.update.Row(j-node.rows, len(node.later)).Slice(from-node.rows, to-node.rows)
	}
	out.Combine(weights, node.u.Slice(f.from*node.cols+from, len(node.u.Hi)), node.cols)
}

// Do updates a batch of the rows below the panel, a tile at a time so that the
// panel is read from cache.
func (f *LDL) Do(_, i int) {
	const tile = 256
	first, cols := f.to+i*Panel, f.node.cols
	end := min(cols, first+Panel)
	for j := first; j < end; j++ {
		f.weigh(j, f.to)
	}
	for from := first; from < cols; from += tile {
		for j := first; j < end; j++ {
			f.eliminate(j, max(j, from), min(cols, from+tile), f.weights.Row(j, Panel).Slice(0, f.to-f.from))
		}
	}
}

// scatter adds the update to the later nodes, whose patterns hold its own.
func (f *LDL) scatter() {
	later := f.node.later
	for i, r := range later {
		to := &f.nodes[f.owner[r]]
		out, update, next := to.u.Row(int(r)-to.first, to.cols), f.update.Row(i, len(later)), 0
		for j := i; j < len(later); j++ {
			col := int(later[j]) - to.first
			if col >= to.rows {
				for to.later[next] != later[j] {
					next++
				}
				col = to.rows + next
			}
			out.Set(col, out.At(col).Add(update.At(j)))
		}
	}
}

// Solve overwrites v with the first elements of the solution for the right side
// v, which it extends with zeros.
func (f *LDL) Solve(v Vector) {
	f.x.Zero()
	for i := range v.Hi {
		f.x.Set(int(f.place[i]), v.At(i))
	}
	weight := f.weights.Slice(0, 1)
	for i := range f.nodes {
		node := &f.nodes[i]
		x := f.gather(node)
		for j := range node.rows {
			weight.Set(0, x.At(j).Mul(f.inverse.At(node.first+j)).Neg())
			x.Slice(j+1, node.cols).Combine(weight, node.u.Row(j, node.cols).Slice(j+1, node.cols), node.cols)
			f.x.Set(node.first+j, x.At(j))
		}
		for j, pivot := range node.later {
			f.x.Set(int(pivot), x.At(node.rows+j))
		}
	}
	for i := range slices.Backward(f.nodes) {
		node := &f.nodes[i]
		x := f.gather(node)
		for j := node.rows - 1; j >= 0; j-- {
			rest := node.u.Row(j, node.cols).Slice(j+1, node.cols).Dot(x.Slice(j+1, node.cols))
			x.Set(j, x.At(j).Add(rest.Neg()).Mul(f.inverse.At(node.first+j)))
			f.x.Set(node.first+j, x.At(j))
		}
	}
	for i := range v.Hi {
		v.Set(i, f.x.At(int(f.place[i])))
	}
}

// gather returns a copy of the elements of f.x in a node's columns.
func (f *LDL) gather(node *supernode) Vector {
	x := f.update.Slice(0, node.cols)
	for j := range node.rows {
		x.Set(j, f.x.At(node.first+j))
	}
	for j, pivot := range node.later {
		x.Set(node.rows+j, f.x.At(int(pivot)))
	}
	return x
}
