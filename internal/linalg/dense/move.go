package dense

// moveBlock is the order of the squares in which large matrices are transposed.
const moveBlock = 32

// Zero sets every element to zero.
func (m Matrix) Zero() {
	if m.Stride == m.Cols {
		clear(m.Data[:m.Rows*m.Cols])
		return
	}
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// CopyFrom copies src, which has the same shape, into m.
func (m Matrix) CopyFrom(src Matrix) {
	m.check()
	src.check()
	switch {
	case m.Rows != src.Rows || m.Cols != src.Cols:
		panic(errShape)
	case m.Stride == m.Cols && src.Stride == m.Cols:
		copy(m.Data[:m.Rows*m.Cols], src.Data)
	case m.Cols > 0:
		copyBlock(m.Rows, m.Cols, m.Data, m.Stride, src.Data, src.Stride)
	}
}

// ZeroUpper clears the strict upper triangle of a square matrix.
func (m Matrix) ZeroUpper() {
	for i := range m.order() {
		clear(m.Row(i)[i+1:])
	}
}

// MirrorLower copies the lower triangle of a square matrix onto the upper one.
func (m Matrix) MirrorLower() {
	m.check()
	n, s := m.order(), m.Stride
	if n < 10 {
		mirrorSmall(n, m.Data, s)
		return
	}
	for first := 0; first < n; first += moveBlock {
		last := min(n, first+moveBlock)
		for j := 0; j < first; j += moveBlock {
			transposeBlock(last-first, moveBlock, m.from(j, first), s, m.from(first, j), s)
		}
		for j := first; j < last; j += 4 {
			end := min(last, j+4)
			mirrorSmall(end-j, m.from(j, j), s)
			if end < last {
				transposeBlock(last-end, 4, m.from(j, end), s, m.from(end, j), s)
			}
		}
	}
}

func mirrorSmall(n int, a []float64, stride int) {
	for i := 1; i < n; i++ {
		for j, v := range a[i*stride:][:i] {
			a[j*stride+i] = v
		}
	}
}

// Symmetrize replaces a square matrix M by (M + Mᵀ)/2.
func (m Matrix) Symmetrize() {
	m.check()
	n, s := m.order(), m.Stride
	for first := 0; first < n; first += moveBlock {
		last := min(n, first+moveBlock)
		for j := 0; j < first; j += moveBlock {
			average(last-first, moveBlock, m.from(first, j), m.from(j, first), s)
		}
		// Whole blocks of four, since overlapping ones would wait on each other's stores.
		i := first
		for ; i+4 <= last; i += 4 {
			average(4, i+4-first, m.from(i, first), m.from(first, i), s)
		}
		for ; i < last; i++ {
			averageGo(1, i-first, m.from(i, first), m.from(first, i), s)
		}
	}
}

// Transpose sets dst = srcᵀ.
func Transpose(dst, src Matrix) {
	dst.check()
	src.check()
	if dst.Rows != src.Cols || dst.Cols != src.Rows {
		panic(errShape)
	}
	for i := 0; i < src.Rows; i += moveBlock {
		for j := 0; j < src.Cols; j += moveBlock {
			transposeBlock(min(moveBlock, src.Rows-i), min(moveBlock, src.Cols-j), dst.from(j, i), dst.Stride, src.from(i, j), src.Stride)
		}
	}
}
