package dense

// solveLeaf is the greatest order that the substitution kernel takes at once.
// Larger triangles are halved, which leaves most of the work to Gemm.
const solveLeaf = 168

// Trsm sets B = op(L)⁻¹·B (Left) or B = B·op(L)⁻¹ (Right) for a lower triangular L.
func (c *Context) Trsm(side Side, t Op, l, b Matrix) {
	l.check()
	b.check()
	n, count := b.dims(Op(side))
	if l.order() != n {
		panic(errShape)
	}
	if n == 0 || count == 0 {
		return
	}
	if n <= solveLeaf {
		threads := c.threadsFor(float64(n) * float64(n+16) * float64(count))
		if threads == 1 {
			c.solveStrips(side, t, &l, &b, 0, count)
			return
		}
		s := &c.substitution
		*s = substitution{c, side, t, l, b, count, roundUp(ceilDiv(count, 4*threads), tileCols())}
		c.Parallel(ceilDiv(count, s.width), s)
		*s = substitution{}
		return
	}
	if c.Canceled() {
		return
	}
	l1, l21, l2 := l.split()
	var b1, b2 Matrix
	if side == Left {
		b1, b2 = b.View(0, 0, l1.Rows, count), b.View(l1.Rows, 0, l2.Rows, count)
	} else {
		b1, b2 = b.View(0, 0, count, l1.Rows), b.View(0, l1.Rows, count, l2.Rows)
	}
	if t != Op(side) {
		l1, l2, b1, b2 = l2, l1, b2, b1
	}
	c.Trsm(side, t, l1, b1)
	if side == Left {
		c.Gemm(t, NoTrans, -1, l21, b1, 1, b2)
	} else {
		c.Gemm(NoTrans, t, -1, b1, l21, 1, b2)
	}
	c.Trsm(side, t, l2, b2)
}

// substitution is a Trsm with a small triangle, cut by right-hand sides.
type substitution struct {
	owner        *Context
	side         Side
	t            Op
	l, b         Matrix
	count, width int // of right-hand sides: in all, and in a step
}

func (s *substitution) Do(worker, i int) {
	s.owner.Worker(worker).solveStrips(s.side, s.t, &s.l, &s.b, i*s.width, min(s.count, (i+1)*s.width))
}

// solveStrips solves for the right-hand sides from first up to last. One on the
// right is transposed to stand on the left.
func (c *Context) solveStrips(side Side, t Op, l, b *Matrix, first, last int) {
	n, strip := l.Rows, tileCols()
	x := c.scratch(packedRight, n*strip)
	for j := first; j < last; j += strip {
		width := min(strip, last-j)
		if width < strip {
			clear(x) // Leftovers in the spare lanes could decay to slow subnormals.
		}
		if side == Left {
			copyBlock(n, width, x, strip, b.from(0, j), b.Stride)
			substitute(t, n, width, l.Data, l.Stride, x)
			copyBlock(n, width, b.from(0, j), b.Stride, x, strip)
		} else {
			transposeBlock(width, n, x, strip, b.from(j, 0), b.Stride)
			substitute(!t, n, width, l.Data, l.Stride, x)
			transposeBlock(n, width, b.from(j, 0), b.Stride, x, strip)
		}
	}
}

// TriangularInverse sets dst = L⁻¹, with zeros above the diagonal. dst may be l itself.
func (c *Context) TriangularInverse(dst, l Matrix) {
	dst.check()
	l.check()
	n := l.order()
	if dst.order() != n {
		panic(errShape)
	}
	if n > solveLeaf {
		l11, l21, l22 := l.split()
		x11, x21, x22 := dst.split()
		x21.CopyFrom(l21)
		for i := range x21.Rows {
			scale(-1, x21.Row(i))
		}
		c.Trsm(Right, NoTrans, l11, x21)
		c.Trsm(Left, NoTrans, l22, x21)
		if !c.Canceled() {
			c.TriangularInverse(x11, l11)
			c.TriangularInverse(x22, l22)
			dst.View(0, x11.Rows, x11.Rows, x22.Rows).Zero()
		}
		return
	}
	// A strip of the inverse needs no earlier column of L, so it may take their place.
	strip := tileCols()
	x := c.scratch(packedRight, n*strip)
	for j := 0; j < n; j += strip {
		width := min(strip, n-j)
		clear(x)
		for k := range width {
			x[(j+k)*strip+k] = 1
		}
		substitute(NoTrans, n-j, width, l.from(j, j), l.Stride, x[j*strip:])
		copyBlock(n, width, dst.from(0, j), dst.Stride, x, strip)
	}
}
