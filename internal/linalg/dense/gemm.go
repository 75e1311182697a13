package dense

// A product is cut as in Goto and van de Geijn (2008), turned for rows: a block of
// B is packed to stay in the second-level cache, and the rows of A pass over it
// unpacked. Each thread packs its own block, so threads share no workspace.
const (
	blockDepth = 256     // the most rows in a block of B
	blockSize  = 1 << 15 // the most elements in one
	blockRows  = 96      // the rows of a transposed A that are packed at a time
	checkRows  = 960     // the rows of A between looks at the cancel signal
	directSize = 1 << 13 // an operand up to this size is used where it lies
)

// Gemm sets dst = alpha·op(A)·op(B) + beta·dst. With beta = 0, dst is not read.
func (c *Context) Gemm(ta, tb Op, alpha float64, a, b Matrix, beta float64, dst Matrix) {
	c.gemm(ta, tb, alpha, &a, &b, beta, &dst, everywhere)
}

// GemmLower is Gemm on the lower triangle of dst alone (the elements with
// j ≤ i; dst need not be square), at half the cost.
func (c *Context) GemmLower(ta, tb Op, alpha float64, a, b Matrix, beta float64, dst Matrix) {
	c.gemm(ta, tb, alpha, &a, &b, beta, &dst, 0)
}

// Syrk sets the lower triangle of dst to alpha·op(A)·op(A)ᵀ + beta·dst.
func (c *Context) Syrk(t Op, alpha float64, a Matrix, beta float64, dst Matrix) {
	c.gemm(t, !t, alpha, &a, &a, beta, &dst, 0)
}

// gemm is Gemm on the elements with j ≤ i + diagonal.
func (c *Context) gemm(ta, tb Op, alpha float64, a, b *Matrix, beta float64, dst *Matrix, diagonal int) {
	a.check()
	b.check()
	dst.check()
	m, k := a.dims(ta)
	rows, n := b.dims(tb)
	if m != dst.Rows || n != dst.Cols || k != rows {
		panic(errShape)
	}
	n = min(n, m+diagonal)
	if m == 0 || n == 0 || k == 0 {
		for i := range m {
			scaleOrClear(beta, dst.Row(i)[:min(n, i+1+diagonal)])
		}
		return
	}
	flops := 2 * float64(m) * float64(n) * float64(k)
	if flops < sharedFlops && k <= blockDepth {
		var o operands
		o.m, o.n, o.k, o.alpha, o.beta, o.diagonal = m, n, k, alpha, beta, diagonal
		o.c, o.ci = dst.Data, dst.Stride
		o.setLeft(ta, a, 0, 0)
		c.setRight(&o, tb, b, 0, 0)
		multiply(&o)
		return
	}
	if diagonal == 0 {
		flops *= 1 - float64(n)/float64(2*m)
	}
	p := &c.product
	*p = product{owner: c, ta: ta, tb: tb, alpha: alpha, beta: beta, a: *a, b: *b, dst: *dst, diagonal: diagonal, n: n, k: k}
	threads := c.threadsFor(flops)
	if steps := p.cut(threads); threads > 1 {
		c.Parallel(steps, p)
	} else {
		for i := range steps {
			p.run(c, i)
		}
	}
	*p = product{}
}

// product is a large Gemm, cut into a grid of blocks of its result.
type product struct {
	owner       *Context
	ta, tb      Op
	alpha, beta float64
	a, b, dst   Matrix
	diagonal    int
	n, k        int

	depth, width int // of a block of B
	bands        int // the parts of each block of columns
}

// cut chooses the grid and returns its size. Only the depth affects rounding.
func (p *product) cut(threads int) int {
	p.depth = ceilDiv(p.k, ceilDiv(p.k, blockDepth))
	strip := tileCols()
	blocks := ceilDiv(p.n, blockSize/p.depth/strip*strip)
	p.bands = 1
	if threads > 1 {
		// Blocks of a triangle differ in size, so balance takes more of them.
		want := threads
		if p.diagonal < p.n {
			want *= 3
		}
		if p.n >= want*unit {
			blocks = roundUp(max(blocks, want), threads)
		} else {
			p.bands = ceilDiv(want, blocks)
		}
	}
	p.width = roundUp(ceilDiv(p.n, blocks), strip)
	return ceilDiv(p.n, p.width) * p.bands
}

func (p *product) Do(worker, i int) { p.run(p.owner.Worker(worker), i) }

func (p *product) run(w *Context, step int) {
	j := step / p.bands * p.width
	first := max(0, j-p.diagonal)
	height := roundUp(ceilDiv(p.dst.Rows-first, p.bands), 8)
	first += (p.bands - 1 - step%p.bands) * height // The longest rows go first.
	last := min(p.dst.Rows, first+height)
	o := operands{n: min(p.width, p.n-j, last+p.diagonal-j), ci: p.dst.Stride, alpha: p.alpha, beta: p.beta}
	packLeft, rows := p.ta == Trans && p.depth*p.a.Stride > 4*directSize && p.depth > 32, checkRows
	if packLeft {
		rows = blockRows
	}
	for k := 0; k < p.k && first < last; k += p.depth {
		o.m, o.k = last-first, min(p.depth, p.k-k)
		for i := first; i < last; i += rows {
			if w.Canceled() {
				return
			}
			if i == first {
				w.setRight(&o, p.tb, &p.b, k, j)
			}
			o.m, o.c, o.diagonal = min(rows, last-i), p.dst.from(i, j), p.diagonal+i-j
			if packLeft {
				left := w.scratchMatrix(packedLeft, o.m, o.k)
				transposeBlock(o.k, o.m, left.Data, left.Stride, p.a.from(k, i), p.a.Stride)
				o.setLeft(NoTrans, &left, 0, 0)
			} else {
				o.setLeft(p.ta, &p.a, i, k)
			}
			multiply(&o)
		}
		o.beta = 1
	}
}

// setLeft makes op(A), from element (i, k) on, the left operand.
func (o *operands) setLeft(t Op, a *Matrix, i, k int) {
	o.ai, o.ak = a.Stride, 1
	if t {
		o.ai, o.ak = 1, a.Stride
	}
	o.a = a.Data[i*o.ai+k*o.ak:]
}

// setRight makes op(B), from element (k, j) on, the right operand, packing it if that pays.
func (c *Context) setRight(o *operands, t Op, b *Matrix, k, j int) {
	strip := tileCols()
	if t == NoTrans && (o.k*b.Stride <= directSize || o.m <= 16) {
		o.b, o.bk, o.bj = b.from(k, j), b.Stride, strip
		return
	}
	if t == Trans && o.k*o.n <= directSize/4 {
		stride := (o.n + 3) &^ 3
		o.b, o.bk, o.bj = c.scratch(packedRight, o.k*stride), stride, strip
		transposeBlock(o.n, o.k, o.b, stride, b.from(j, k), b.Stride)
		return
	}
	o.b, o.bk, o.bj = c.scratch(packedRight, o.k*roundUp(o.n, strip)), strip, strip*o.k
	if t {
		for s := 0; s < o.n; s += strip {
			transposeBlock(min(strip, o.n-s), o.k, o.b[s*o.k:], strip, b.from(j+s, k), b.Stride)
		}
		return
	}
	const band = 16 // Few rows at a time keep the reading sequential.
	for r := 0; r < o.k; r += band {
		for s := 0; s < o.n; s += strip {
			copyBlock(min(band, o.k-r), min(strip, o.n-s), o.b[s*o.k+r*strip:], strip, b.from(k+r, j+s), b.Stride)
		}
	}
}
