package ipm

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/sparse"
)

// wideLDL factors a symmetric quasi-definite matrix as UᵀD⁻¹U, where D is the
// diagonal of the upper triangular U, by a right-looking supernodal method.
type wideLDL struct {
	nodes    []wideNode
	place    []int32 // the pivot of each row
	owner    []int32 // the node of each pivot
	negative []bool  // of each pivot

	values  wideVector
	inverse wideVector // D⁻¹, with zero for a pivot lost to rounding
	size    []float64  // the sum of the magnitudes of the terms of each pivot
	x       wideVector // by pivot

	// Scratch, with a row for each column of the node being eliminated.
	weights wideVector // −U[k,j]/D[k] for the rows k of the panel
	update  wideVector // what the later nodes lose
	node    *wideNode
	lo, hi  int // the rows of the panel
}

// A wideNode holds consecutive rows of U with one pattern: a triangle, and then
// the columns in later.
type wideNode struct {
	first, rows, cols int
	later             []int32
	u                 wideVector
}

// wideReg is the regularisation of a wideLDL.
const wideReg = 1e-28

// newWideLDL returns a zero matrix of order n, whose first rows are the positive
// ones. It has the structure of like, or is dense if that is nil.
func newWideLDL(n, positive int, like *sparse.Factor) *wideLDL {
	f := &wideLDL{
		place: make([]int32, n), owner: make([]int32, 0, n), negative: make([]bool, n),
		inverse: newWideVector(n), size: make([]float64, n), x: newWideVector(n),
	}
	var total, widest, later int
	add := func(rows int, columns []int32) {
		node := wideNode{first: len(f.owner), rows: rows, cols: rows + len(columns), later: columns}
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
	f.values, f.weights, f.update = newWideVector(total), newWideVector((widest+1)*widePanel), newWideVector(later*later+widest)
	rest := f.values
	for i := range f.nodes {
		node := &f.nodes[i]
		size := node.rows * node.cols
		node.u, rest = rest.slice(0, size), rest.slice(size, len(rest.hi))
	}
	return f
}

// entry returns the storage of the entry in rows i and j of the matrix.
func (f *wideLDL) entry(i, j int) (u *wideVector, at int) {
	r, c := min(f.place[i], f.place[j]), max(f.place[i], f.place[j])
	node := &f.nodes[f.owner[r]]
	col := int(c) - node.first
	if col >= node.rows {
		col, _ = slices.BinarySearch(node.later, c)
		col += node.rows
	}
	return &node.u, (int(r)-node.first)*node.cols + col
}

// add adds to an entry. Additions to different entries may run together.
func (f *wideLDL) add(i, j int, v wide) {
	u, at := f.entry(i, j)
	u.set(at, u.at(at).add(v))
}

func (f *wideLDL) diagonal(i int) float64 {
	u, at := f.entry(i, i)
	return u.hi[at]
}

func (f *wideLDL) factor(la *dense.Context) {
	for i, j := range f.place {
		f.size[j] = math.Abs(f.diagonal(i))
	}
	for i := range f.nodes {
		node := &f.nodes[i]
		f.node = node
		f.update.slice(0, len(node.later)*len(node.later)).zero()
		for f.lo = 0; f.lo < node.rows; f.lo = f.hi {
			if la.Canceled() {
				return
			}
			f.hi = min(node.rows, f.lo+widePanel)
			f.factorPanel()
			if tasks := (node.cols - f.hi + widePanel - 1) / widePanel; tasks > 1 {
				la.Parallel(tasks, f)
			} else {
				f.Do(0, 0)
			}
		}
		f.scatter()
	}
}

func (f *wideLDL) factorPanel() {
	node := f.node
	for j := f.lo; j < f.hi; j++ {
		f.eliminate(j, j, node.cols, f.weigh(j, j))
		size := f.size[node.first+j]
		if f.negative[node.first+j] {
			size = -size
		}
		var inverse wide
		if pivot := node.u.at(j*node.cols + j).add(widen(wideReg * size)); size != 0 && pivot.hi/size > 0.1*wideReg {
			inverse = widen(1).div(pivot)
		}
		f.inverse.set(node.first+j, inverse)
	}
}

// weigh returns the multiples of the panel's rows before end that row j loses.
func (f *wideLDL) weigh(j, end int) wideVector {
	node, weights := f.node, f.weights.row(j, widePanel).slice(0, end-f.lo)
	pivot := node.first + j
	if j >= node.rows {
		pivot = int(node.later[j-node.rows])
	}
	for k := f.lo; k < end; k++ {
		entry := node.u.at(k*node.cols + j)
		weight := entry.mul(f.inverse.at(node.first + k))
		weights.set(k-f.lo, weight.neg())
		f.size[pivot] += math.Abs(weight.hi * entry.hi)
	}
	return weights
}

// eliminate adds multiples of the panel's rows to some columns of row j.
func (f *wideLDL) eliminate(j, from, to int, weights wideVector) {
	node := f.node
	var out wideVector
	if j < node.rows {
		out = node.u.row(j, node.cols).slice(from, to)
	} else {
		out = f.update.row(j-node.rows, len(node.later)).slice(from-node.rows, to-node.rows)
	}
	out.combine(weights, node.u.slice(f.lo*node.cols+from, len(node.u.hi)), node.cols)
}

// Do updates a batch of the rows below the panel, a tile at a time so that the
// panel is read from cache.
func (f *wideLDL) Do(_, i int) {
	const tile = 256
	first, cols := f.hi+i*widePanel, f.node.cols
	end := min(cols, first+widePanel)
	for j := first; j < end; j++ {
		f.weigh(j, f.hi)
	}
	for from := first; from < cols; from += tile {
		for j := first; j < end; j++ {
			f.eliminate(j, max(j, from), min(cols, from+tile), f.weights.row(j, widePanel).slice(0, f.hi-f.lo))
		}
	}
}

// scatter adds the update to the later nodes, whose patterns hold its own.
func (f *wideLDL) scatter() {
	later := f.node.later
	for i, r := range later {
		to := &f.nodes[f.owner[r]]
		out, update, next := to.u.row(int(r)-to.first, to.cols), f.update.row(i, len(later)), 0
		for j := i; j < len(later); j++ {
			col := int(later[j]) - to.first
			if col >= to.rows {
				for to.later[next] != later[j] {
					next++
				}
				col = to.rows + next
			}
			out.set(col, out.at(col).add(update.at(j)))
		}
	}
}

// solve overwrites v with the first elements of the solution for the right side
// v, which it extends with zeros.
func (f *wideLDL) solve(v wideVector) {
	f.x.zero()
	for i := range v.hi {
		f.x.set(int(f.place[i]), v.at(i))
	}
	weight := f.weights.slice(0, 1)
	for i := range f.nodes {
		node := &f.nodes[i]
		x := f.gather(node)
		for j := range node.rows {
			weight.set(0, x.at(j).mul(f.inverse.at(node.first+j)).neg())
			x.slice(j+1, node.cols).combine(weight, node.u.row(j, node.cols).slice(j+1, node.cols), node.cols)
			f.x.set(node.first+j, x.at(j))
		}
		for j, pivot := range node.later {
			f.x.set(int(pivot), x.at(node.rows+j))
		}
	}
	for i := range slices.Backward(f.nodes) {
		node := &f.nodes[i]
		x := f.gather(node)
		for j := node.rows - 1; j >= 0; j-- {
			rest := node.u.row(j, node.cols).slice(j+1, node.cols).dot(x.slice(j+1, node.cols))
			x.set(j, x.at(j).add(rest.neg()).mul(f.inverse.at(node.first+j)))
			f.x.set(node.first+j, x.at(j))
		}
	}
	for i := range v.hi {
		v.set(i, f.x.at(int(f.place[i])))
	}
}

// gather returns a copy of the elements of f.x in a node's columns.
func (f *wideLDL) gather(node *wideNode) wideVector {
	x := f.update.slice(0, node.cols)
	for j := range node.rows {
		x.set(j, f.x.at(node.first+j))
	}
	for j, pivot := range node.later {
		x.set(node.rows+j, f.x.at(int(pivot)))
	}
	return x
}
