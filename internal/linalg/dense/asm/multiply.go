package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tile is a block of sums held in registers. The registers after them hold one
// row of the right operand, and then one element of the left.
type tile struct {
	isa
	used    int // vectors in a row
	offsets rowOffsets
}

func (t tile) sum(i, v int) reg.Register { return vec(t.lanes, i*t.vectors+v) }
func (t tile) right(v int) reg.Register  { return t.sum(t.rows, v) }
func (t tile) left() reg.Register        { return t.sum(t.rows, t.vectors) }
func (t tile) bytes(v int) int           { return 8 * t.lanes * v }

func (t tile) clear() {
	for i := range t.rows {
		for v := range t.used {
			zero(i*t.vectors + v)
		}
	}
}

func (t tile) loadRight(b reg.Register, vectors int) {
	for v := range vectors {
		VMOVUPD(at(b, t.bytes(v)), t.right(v))
	}
}

// update applies fma to the rows from first on, with the column at a and the given row.
func (t tile) update(fma func(...Op), a reg.Register, first int, row func(v int) reg.Register) {
	for i := first; i < t.rows; i++ {
		VBROADCASTSD(t.offsets.row(a, i), t.left())
		for v := range t.used {
			fma(row(v), t.left(), t.sum(i, v))
		}
	}
}

// product is the state of the multiply kernel.
type product struct {
	tile
	columns    Mem // left in this row of tiles
	lower      Mem // how many of them the tile's first row may write
	b, c       Mem // of the tile
	ahead      Mem // the distance from a to the row to prefetch
	mask       Mem
	spill      Mem
	edge, next LabelRef
}

func multiply(s isa) {
	name := "multiply" + s.name
	begin(name, "func(m, n, k int, a *float64, ai, ak int, b *float64, bk, bj int, c *float64, ci int, alpha, beta float64, diagonal int)",
		name+" is multiplyGo, with strides in bytes.")
	cols := s.lanes * s.vectors
	p := product{
		tile:    tile{isa: s},
		columns: AllocLocal(8), lower: AllocLocal(8), b: AllocLocal(8), c: AllocLocal(8), ahead: AllocLocal(8),
		mask: AllocLocal(32), spill: AllocLocal(8 * s.rows * cols),
		edge: label("edge"), next: label("next"),
	}
	p.setMask()

	rows := here("rows")
	p.offsets = clampedRows(s.rows, arg("m"), arg("ai"))
	r := load(arg("diagonal"))
	INCQ(r)
	MOVQ(r, p.lower)
	ADDQ(imm(s.rows+s.lanes-2), r)
	ANDQ(imm(-s.lanes), r)
	atMost(r, arg("n"))
	MOVQ(r, p.columns)
	MOVQ(load(arg("b")), p.b)
	MOVQ(load(arg("c")), p.c)
	MOVQ(times(s.rows, arg("ai")), p.ahead)

	columns := here("columns")
	for p.used = s.vectors; p.used > 0; p.used-- {
		partial, narrower := label("partial"), label("narrower")
		CMPQ(p.columns, imm(p.used*s.lanes))
		JLT(partial)
		p.compute(false)
		mark(partial)
		if p.used > 1 {
			CMPQ(p.columns, imm((p.used-1)*s.lanes))
			JLE(narrower)
		}
		p.compute(true)
		mark(narrower)
	}
	mark(p.edge)
	p.storeEdge()

	mark(p.next)
	ADDQ(load(arg("bj")), p.b)
	ADDQ(load(arg("ai")), p.ahead)
	ADDQ(imm(8*cols), p.c)
	SUBQ(imm(cols), p.lower)
	SUBQ(imm(cols), p.columns)
	JGT(columns)
	ADDQ(times(s.rows, arg("ai")), arg("a"))
	ADDQ(times(s.rows, arg("ci")), arg("c"))
	ADDQ(imm(s.rows), arg("diagonal"))
	SUBQ(imm(s.rows), arg("m"))
	JGT(rows)
	end()
}

func times(n int, m Mem) reg.Register {
	r := load(m)
	IMUL3Q(imm(n), r, r)
	return r
}

// setMask selects the columns of the last vector, when it is not full.
func (p product) setMask() {
	if p.lanes == 4 {
		laneMask(arg("n"), 0)
		VMOVUPD(ymm(0), p.mask)
		return
	}
	count, bits := load(arg("n")), load(imm(1))
	ANDQ(imm(7), count)
	SHLXQ(count, bits, bits)
	DECQ(bits)
	KMOVW(bits.As32(), reg.K1)
}

// compute forms a tile. It stores a whole one itself and spills any other.
func (p product) compute(masked bool) {
	p.clear()
	widest := !masked && p.used == p.vectors
	if widest {
		c := load(p.c)
		for range p.rows {
			for offset := 56; offset < p.bytes(p.used)+56; offset += 64 {
				PREFETCHT0(at(c, min(offset, p.bytes(p.used)-8)))
			}
			ADDQ(arg("ci"), c)
		}
	}
	a, b, k, ak, bk := load(arg("a")), load(p.b), load(arg("k")), load(arg("ak")), load(arg("bk"))
	step := func() {
		if last := p.used - 1; !masked {
			p.loadRight(b, p.used)
		} else if p.loadRight(b, last); p.lanes == 4 {
			VMOVUPD(p.mask, p.right(last))
			VMASKMOVPD(at(b, p.bytes(last)), p.right(last), p.right(last))
		} else {
			VMOVUPD_Z(at(b, p.bytes(last)), reg.K1, p.right(last))
		}
		p.update(VFMADD231PD, a, 0, p.right)
		ADDQ(ak, a)
		ADDQ(bk, b)
	}
	if widest {
		// Each tile fetches one row of A for the tiles below.
		ahead := load(p.ahead)
		while(k, 4, func() {
			PREFETCHT1(Mem{Base: a, Index: ahead, Scale: 1})
			for range 4 {
				step()
			}
		})
	}
	while(k, 1, step)

	if !masked {
		spill := label("spill")
		CMPQ(arg("m"), imm(p.rows))
		JLT(spill)
		CMPQ(p.lower, imm(p.used*p.lanes))
		JLT(spill)
		p.storeWhole()
		mark(spill)
	}
	for i := range p.rows {
		for v := range p.used {
			VMOVUPD(p.sum(i, v), p.spill.Offset(p.bytes(i*p.vectors+v)))
		}
	}
	JMP(p.edge)
}

// byBeta emits store twice, for a zero beta and for any other. Each goes on to the next tile.
func (p product) byBeta(store func(read bool)) {
	overwrite := label("overwrite")
	SHLQ(U8(1), load(arg("beta")))
	JZ(overwrite)
	store(true)
	JMP(p.next)
	mark(overwrite)
	store(false)
	JMP(p.next)
}

// combine writes alpha·sum + beta·dst. Every tile rounds in this one way, so the
// result does not depend on where tiles begin.
func combine(w width, read bool, sum Op, alpha, beta, scratch reg.Register, dst Mem) {
	if read {
		w.mul(dst, beta, scratch)
		w.fma(sum, alpha, scratch)
	} else {
		w.mul(sum, alpha, scratch)
	}
	w.move(scratch, dst)
}

func (p product) storeWhole() {
	alpha, beta := p.right(0), p.right(1)
	VBROADCASTSD(arg("alpha"), alpha)
	VBROADCASTSD(arg("beta"), beta)
	c, ci := load(p.c), load(arg("ci"))
	p.byBeta(func(read bool) {
		for i := range p.rows {
			for v := range p.used {
				combine(four, read, p.sum(i, v), alpha, beta, p.left(), at(c, p.bytes(v)))
			}
			ADDQ(ci, c)
		}
	})
}

// storeEdge writes the part of a spilled tile that lies in the matrix and not
// above the diagonal. It avoids masked stores, which are slow on some processors.
func (p product) storeEdge() {
	VBROADCASTSD(arg("alpha"), ymm(0))
	VBROADCASTSD(arg("beta"), ymm(1))
	rows, c, sums := load(arg("m")), load(p.c), GP64()
	atMost(rows, imm(p.rows))
	LEAQ(p.spill, sums)
	p.byBeta(func(read bool) {
		lower := load(p.lower)
		top := here("row")
		count := load(imm(p.lanes * p.vectors))
		atMost(count, p.columns)
		atMost(count, lower)
		above := label("above")
		TESTQ(count, count)
		JLE(above)
		j := cleared()
		sweep(count, j, func(w width) {
			combine(w, read, indexed(sums, j), w.reg(0), w.reg(1), w.reg(2), indexed(c, j))
		})
		mark(above)
		ADDQ(arg("ci"), c)
		ADDQ(imm(p.bytes(p.vectors)), sums)
		INCQ(lower)
		DECQ(rows)
		JNZ(top)
	})
}
