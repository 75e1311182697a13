package dpvar

import "sort"

// nowhere is the source of an element that is zero.
const nowhere = -1

// gather returns the rows×cols matrix whose element (i,j) is a copy of element e
// of one of the sources.
func gather(rows, cols int, sources []*matrix, pick func(i, j int) (source, e int)) *matrix {
	checkDims(rows, cols)
	terms, entries := 0, 0
	for i := range rows {
		for j := range cols {
			if s, e := pick(i, j); s != nowhere {
				t, n := sources[s].count(int32(e))
				terms, entries = terms+t, entries+n
			}
		}
	}
	out := newMatrix(rows, cols, zero.z, terms, entries)
	var places [][]int32
	if len(sources) == 1 {
		out.z = sources[0].z
	} else {
		out.z, places = union(sources)
	}
	for i := range rows {
		for j := range cols {
			if s, e := pick(i, j); s != nowhere && places != nil {
				out.appendElement(sources[s], e, places[s])
			} else if s != nowhere {
				out.appendElement(sources[s], e, nil)
			}
			out.endElement(i*cols + j)
		}
	}
	return out.tighten()
}

// appendElement appends the terms of element e of src, whose monomial k stands
// at place[k], or at k if place is nil.
func (m *matrix) appendElement(src *matrix, e int, place []int32) {
	lo, hi := src.elem[e], src.elem[e+1]
	if lo == hi {
		return
	}
	shift := int32(len(m.val)) - src.ptr[lo]
	for t := lo; t < hi; t++ {
		k := src.mono[t]
		if place != nil {
			k = place[k]
		}
		m.mono, m.ptr = append(m.mono, k), append(m.ptr, src.ptr[t+1]+shift)
	}
	lo, hi = src.ptr[lo], src.ptr[hi]
	m.dec, m.val = append(m.dec, src.dec[lo:hi]...), append(m.val, src.val[lo:hi]...)
}

// pick is gather from m alone. The element may be nowhere.
func (m *matrix) pick(rows, cols int, element func(i, j int) int) *matrix {
	return gather(rows, cols, []*matrix{m}, func(i, j int) (int, int) {
		e := element(i, j)
		return min(e, 0), e
	})
}

func (m *matrix) transpose() *matrix {
	if m.rows == 1 || m.cols == 1 {
		return m.reshape(m.cols, m.rows)
	}
	return m.pick(m.cols, m.rows, func(i, j int) int { return j*m.cols + i })
}

func (m *matrix) reshape(rows, cols int) *matrix {
	if checkDims(rows, cols); rows*cols != m.size() {
		fail("cannot reshape a %d×%d matrix to %d×%d; keep the number of elements", m.rows, m.cols, rows, cols)
	}
	r := *m
	r.series = nil
	r.rows, r.cols = rows, cols
	return &r
}

func (m *matrix) at(i, j int) *matrix {
	m.checkElement(i, j)
	return m.slice(i, i+1, j, j+1)
}

func (m *matrix) slice(i0, i1, j0, j1 int) *matrix {
	if i0 < 0 || i1 < i0 || i1 > m.rows || j0 < 0 || j1 < j0 || j1 > m.cols {
		fail("[%d:%d, %d:%d] is not a part of a %d×%d matrix; count from 0 and leave out the upper ends", i0, i1, j0, j1, m.rows, m.cols)
	}
	if i1-i0 == m.rows && j1-j0 == m.cols {
		return m
	}
	return m.pick(i1-i0, j1-j0, func(i, j int) int { return (i0+i)*m.cols + j0 + j })
}

func (m *matrix) set(i0, j0 int, block *matrix) *matrix {
	if i0 < 0 || j0 < 0 || i0 > m.rows-block.rows || j0 > m.cols-block.cols {
		fail("a %d×%d block at (%d,%d) does not fit in a %d×%d matrix; count from 0", block.rows, block.cols, i0, j0, m.rows, m.cols)
	}
	return gather(m.rows, m.cols, []*matrix{m, block}, func(i, j int) (int, int) {
		if r, c := i-i0, j-j0; r >= 0 && r < block.rows && c >= 0 && c < block.cols {
			return 1, r*block.cols + c
		}
		return 0, i*m.cols + j
	})
}

// band keeps the diagonals lo to hi, where the main one is 0 and those above it
// are positive.
func (m *matrix) band(lo, hi int) *matrix {
	return m.pick(m.rows, m.cols, func(i, j int) int {
		if j-i < lo || j-i > hi {
			return nowhere
		}
		return i*m.cols + j
	})
}

func (m *matrix) diag() *matrix {
	if m.rows == m.cols {
		return m.pick(m.rows, 1, func(i, _ int) int { return i * (m.cols + 1) })
	}
	if m.cols != 1 && m.rows != 1 {
		fail("cannot take Diag of a %d×%d matrix; give a column, a row or a square matrix", m.rows, m.cols)
	}
	return m.pick(m.size(), m.size(), func(i, j int) int {
		if i != j {
			return nowhere
		}
		return i
	})
}

// An axis lays blocks end to end along the rows or the columns of a result.
type axis struct {
	ends []int
	last int // the block found last, which is most often asked for again
}

func (a *axis) add(length int) { a.ends = append(a.ends, a.length()+length) }

func (a *axis) length() int { return a.start(len(a.ends)) }

func (a *axis) start(block int) int {
	if block == 0 {
		return 0
	}
	return a.ends[block-1]
}

// find returns the block that holds index i, and the index within it.
func (a *axis) find(i int) (block, within int) {
	if i < a.start(a.last) || i >= a.ends[a.last] {
		a.last = sort.SearchInts(a.ends, i+1)
	}
	return a.last, i - a.start(a.last)
}

// HCat joins matrices of one height side by side.
func HCat[M Matrix](blocks ...M) M { return M{join(unwrap(blocks), false, true)} }

// VCat stacks matrices of one width.
func VCat[M Matrix](blocks ...M) M { return M{join(unwrap(blocks), true, false)} }

// BlockDiag returns the matrix with the given blocks along its diagonal.
func BlockDiag[M Matrix](blocks ...M) M { return M{join(unwrap(blocks), true, true)} }

// join puts each block below the one before it, or to its right, or both.
func join(blocks []*matrix, down, across bool) *matrix {
	switch len(blocks) {
	case 0:
		return Zeros(0, 0).m
	case 1:
		return blocks[0]
	}
	var vertical, horizontal axis
	first := blocks[0]
	for _, b := range blocks {
		if !down && b.rows != first.rows {
			fail("cannot put a %d×%d matrix beside a %d×%d matrix; give them one height", b.rows, b.cols, first.rows, first.cols)
		}
		if !across && b.cols != first.cols {
			fail("cannot put a %d×%d matrix below a %d×%d matrix; give them one width", b.rows, b.cols, first.rows, first.cols)
		}
		vertical.add(b.rows)
		horizontal.add(b.cols)
	}
	switch {
	case !down:
		return gather(first.rows, horizontal.length(), blocks, func(i, j int) (int, int) {
			s, j := horizontal.find(j)
			return s, i*blocks[s].cols + j
		})
	case !across:
		return gather(vertical.length(), first.cols, blocks, func(i, j int) (int, int) {
			s, i := vertical.find(i)
			return s, i*first.cols + j
		})
	}
	return gather(vertical.length(), horizontal.length(), blocks, func(i, j int) (int, int) {
		s, i := vertical.find(i)
		if j -= horizontal.start(s); j < 0 || j >= blocks[s].cols {
			return nowhere, 0
		}
		return s, i*blocks[s].cols + j
	})
}
