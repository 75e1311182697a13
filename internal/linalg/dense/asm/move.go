package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// byFours runs body at 0, 4, 8 and so on, and last at count−4, which may overlap
// the step before. count is at least 4.
func byFours(count Op, body func(i reg.Register)) {
	i, last := cleared(), load(count)
	SUBQ(imm(4), last)
	top := here("fours")
	atMost(i, last)
	body(i)
	CMPQ(i, last)
	LEAQ(at(i, 4), i)
	JLT(top)
}

func copyBlock() {
	begin("copyAVX2", "func(m, n int, dst *float64, di int, src *float64, si int)",
		"copyAVX2 copies an m×n block, with n ≥ 4 and strides in bytes.")
	dst, src := load(arg("dst")), load(arg("src"))
	while(load(arg("m")), 1, func() {
		byFours(arg("n"), func(j reg.Register) {
			VMOVUPD(indexed(src, j), ymm(0))
			VMOVUPD(ymm(0), indexed(dst, j))
		})
		ADDQ(arg("di"), dst)
		ADDQ(arg("si"), src)
	})
	end()
}

// quad addresses four rows.
type quad struct{ stride, triple reg.Register }

func newQuad(stride Mem) quad { return quad{load(stride), times(3, stride)} }

func (q quad) row(base reg.Register, i int) Mem {
	return [4]Mem{
		{Base: base},
		{Base: base, Index: q.stride, Scale: 1},
		{Base: base, Index: q.stride, Scale: 2},
		{Base: base, Index: q.triple, Scale: 1},
	}[i]
}

// corner returns the address of element (i, j).
func (q quad) corner(base Mem, i, j reg.Register) reg.Register {
	p := load(i)
	IMULQ(q.stride, p)
	ADDQ(base, p)
	LEAQ(indexed(p, j), p)
	return p
}

// loadTransposed puts the columns of a 4×4 block in ymm 0 to 3, using ymm 4 to 7.
func (q quad) loadTransposed(p reg.Register) {
	for half := range 2 {
		for i := range 2 {
			r := 4 + 2*half + i
			VMOVUPD(q.row(p, i).Offset(16*half), xmm(r))
			VINSERTF128(U8(1), q.row(p, i+2).Offset(16*half), ymm(r), ymm(r))
		}
		VUNPCKLPD(ymm(5+2*half), ymm(4+2*half), ymm(2*half))
		VUNPCKHPD(ymm(5+2*half), ymm(4+2*half), ymm(2*half+1))
	}
}

func (q quad) store(p reg.Register) {
	for i := range 4 {
		VMOVUPD(ymm(i), q.row(p, i))
	}
}

func transpose() {
	begin("transposeAVX2", "func(m, n int, dst *float64, di int, src *float64, si int)",
		"transposeAVX2 writes the transpose of the m×n src, with m, n ≥ 4 and strides in bytes.")
	dst, src := newQuad(arg("di")), newQuad(arg("si"))
	byFours(arg("m"), func(i reg.Register) {
		byFours(arg("n"), func(j reg.Register) {
			src.loadTransposed(src.corner(arg("src"), i, j))
			dst.store(dst.corner(arg("dst"), j, i))
		})
	})
	end()
}

// average may visit an element twice, and then finds its two values equal.
func average() {
	begin("averageAVX2", "func(m, n int, a, b *float64, stride int)",
		"averageAVX2 is averageGo, with m, n ≥ 4 and the stride in bytes.")
	const half = 8
	VMOVQ(load(U64(math.Float64bits(0.5))), xmm(half))
	VBROADCASTSD(xmm(half), ymm(half))
	q := newQuad(arg("stride"))
	byFours(arg("m"), func(i reg.Register) {
		byFours(arg("n"), func(j reg.Register) {
			a, b := q.corner(arg("a"), i, j), q.corner(arg("b"), j, i)
			q.loadTransposed(b)
			for r := range 4 {
				VADDPD(q.row(a, r), ymm(r), ymm(r))
				VMULPD(ymm(half), ymm(r), ymm(r))
			}
			q.store(a)
			for r := 0; r < 4; r += 2 {
				VUNPCKLPD(ymm(r+1), ymm(r), ymm(4+r))
				VUNPCKHPD(ymm(r+1), ymm(r), ymm(5+r))
			}
			for r := range 2 {
				VPERM2F128(U8(0x20), ymm(6+r), ymm(4+r), ymm(r))
				VPERM2F128(U8(0x31), ymm(6+r), ymm(4+r), ymm(2+r))
			}
			q.store(b)
		})
	})
	end()
}
