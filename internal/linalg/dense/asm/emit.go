package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set, with the tile that its registers hold.
type isa struct {
	name    string
	lanes   int // of a vector
	rows    int // of a tile
	vectors int // in a row of a tile
}

// These agree with the tile sizes in package dense.
var (
	avx2   = isa{"AVX2", 4, 4, 3}
	avx512 = isa{"AVX512", 8, 8, 3}
)

// vec returns vector register i, cut to the given number of lanes.
func vec(lanes, i int) reg.Register {
	spec := map[int]reg.Spec{1: reg.S128, 2: reg.S128, 4: reg.S256, 8: reg.S512}[lanes]
	return reg.Vector.Lookup(reg.Index(i), spec)
}

func xmm(i int) reg.Register { return vec(2, i) }
func ymm(i int) reg.Register { return vec(4, i) }

// zero clears vector register i at every width.
func zero(i int) {
	if i < 16 {
		VXORPD(xmm(i), xmm(i), xmm(i))
	} else {
		VPXORQ(vec(8, i), vec(8, i), vec(8, i))
	}
}

// width holds the instructions for 4, 2 or 1 lanes.
type width struct {
	lanes              int
	move               func(...Op)
	add, sub, mul, fma func(...Op)
}

var (
	four = width{4, VMOVUPD, VADDPD, VSUBPD, VMULPD, VFMADD231PD}
	two  = width{2, VMOVUPD, VADDPD, VSUBPD, VMULPD, VFMADD231PD}
	one  = width{1, VMOVSD, VADDSD, VSUBSD, VMULSD, VFMADD231SD}
)

func (w width) reg(i int) reg.Register { return vec(w.lanes, i) }

// labels counts the labels of the current function.
var labels int

func begin(name, signature string, doc ...string) {
	labels = 0
	TEXT(name, 0, signature)
	Pragma("noescape")
	Doc(doc...)
}

func end() {
	VZEROUPPER()
	RET()
}

func label(name string) LabelRef {
	labels++
	return LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func mark(l LabelRef) { Label(string(l)) }

func here(name string) LabelRef {
	l := label(name)
	mark(l)
	return l
}

// arg returns the place of an argument, which a kernel may use as a variable.
func arg(name string) Mem {
	b, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return b.Addr
}

// load copies a value into a new register.
func load(from Op) reg.GPVirtual {
	r := GP64()
	MOVQ(from, r)
	return r
}

func cleared() reg.GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

func imm(v int) Constant { return I32(v) }

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }

// indexed addresses element i of an array of float64.
func indexed(base, i reg.Register) Mem { return Mem{Base: base, Index: i, Scale: 8} }

// atMost sets r = min(r, limit).
func atMost(r reg.Register, limit Op) {
	if _, ok := limit.(Constant); ok {
		limit = load(limit)
	}
	CMPQ(r, limit)
	CMOVQGT(limit, r)
}

// unit returns a local that holds 1.0.
func unit() Mem {
	m := AllocLocal(8)
	MOVQ(load(U64(math.Float64bits(1))), m)
	return m
}

// while repeats body as long as step can be taken from count.
func while(count reg.Register, step int, body func()) {
	done := label("done")
	CMPQ(count, imm(step))
	JLT(done)
	top := here("loop")
	body()
	SUBQ(imm(step), count)
	CMPQ(count, imm(step))
	JGE(top)
	mark(done)
}

// sweep calls body to cover count elements exactly, and uses count up. Element i is next.
func sweep(count, i reg.Register, body func(w width)) {
	while(count, 4, func() {
		body(four)
		ADDQ(imm(4), i)
	})
	for _, w := range []width{two, one} {
		skip := label("skip")
		TESTQ(imm(w.lanes), count)
		JZ(skip)
		body(w)
		if w.lanes > 1 {
			ADDQ(imm(w.lanes), i)
		}
		mark(skip)
	}
}

// rowOffsets addresses the rows of a tile. Rows past the last repeat it, so a
// short tile runs the same code and reads nothing outside the matrix.
type rowOffsets []reg.Register

func clampedRows(rows int, left, stride Op) rowOffsets {
	offsets := make(rowOffsets, rows)
	for i := 1; i < rows; i++ {
		r := cleared()
		CMPQ(left, imm(i))
		CMOVQGT(stride, r)
		if i > 1 {
			ADDQ(offsets[i-1], r)
		}
		offsets[i] = r
	}
	return offsets
}

func (o rowOffsets) row(base reg.Register, i int) Mem {
	if i == 0 {
		return at(base, 0)
	}
	return Mem{Base: base, Index: o[i], Scale: 1}
}

// laneMask sets ymm(dst) to ones in the first count%4 lanes.
func laneMask(count Op, dst int) {
	shift, bits := load(count), load(imm(1))
	ANDQ(imm(3), shift)
	SHLQ(U8(3), shift)
	SHLXQ(shift, bits, bits)
	DECQ(bits)
	VMOVQ(bits, xmm(dst))
	VPMOVSXBQ(xmm(dst), ymm(dst))
}
