package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sumLanes adds the lanes of ymm(r) into its first, using ymm(scratch).
func sumLanes(r, scratch int) {
	VEXTRACTF128(U8(1), ymm(r), xmm(scratch))
	VADDPD(xmm(scratch), xmm(r), xmm(r))
	VUNPCKHPD(xmm(r), xmm(r), xmm(scratch))
	VADDSD(xmm(scratch), xmm(r), xmm(r))
}

// dots leaves in ymm(i) four partial sums of the product of row i with x. Each row
// has the given number of sums under way, and ymm 15 holds the mask of the tail.
func dots(rows, ways int, row func(i int) Mem, advance func(bytes int), x, count reg.Register) {
	const value, scratch, mask = 13, 14, 15
	for r := range rows * ways {
		zero(r)
	}
	for _, unroll := range []int{ways, 1} {
		while(count, 4*unroll, func() {
			for u := range unroll {
				VMOVUPD(at(x, 32*u), ymm(value))
				for i := range rows {
					VFMADD231PD(row(i).Offset(32*u), ymm(value), ymm(u*rows+i))
				}
			}
			advance(32 * unroll)
			ADDQ(imm(32*unroll), x)
		})
	}
	whole := label("whole")
	TESTQ(count, count)
	JZ(whole)
	VMASKMOVPD(at(x, 0), ymm(mask), ymm(value))
	for i := range rows {
		VMASKMOVPD(row(i), ymm(mask), ymm(scratch))
		VFMADD231PD(ymm(scratch), ymm(value), ymm((ways-1)*rows+i))
	}
	mark(whole)
	for half := rows * ways / 2; half >= rows; half /= 2 {
		for r := range half {
			VADDPD(ymm(half+r), ymm(r), ymm(r))
		}
	}
}

func dot() {
	begin("dotAVX2", "func(n int, x, y *float64) float64", "dotAVX2 is dotGo.")
	laneMask(arg("n"), 15)
	y := load(arg("y"))
	dots(1, 4, func(int) Mem { return at(y, 0) }, func(bytes int) { ADDQ(imm(bytes), y) }, load(arg("x")), load(arg("n")))
	sumLanes(0, 1)
	VZEROUPPER()
	Store(xmm(0), ReturnIndex(0))
	RET()
}

// elementwise covers the n elements of a vector, sixteen at a time while it can.
func elementwise(body func(w width, element func(base reg.Register) Mem)) {
	count, i := load(arg("n")), cleared()
	while(count, 16, func() {
		for u := range 4 {
			body(four, func(base reg.Register) Mem { return indexed(base, i).Offset(32 * u) })
		}
		ADDQ(imm(16), i)
	})
	sweep(count, i, func(w width) {
		body(w, func(base reg.Register) Mem { return indexed(base, i) })
	})
}

func axpy() {
	begin("axpyAVX2", "func(n int, alpha float64, x, y *float64)", "axpyAVX2 is axpyGo.")
	VBROADCASTSD(arg("alpha"), ymm(0))
	x, y := load(arg("x")), load(arg("y"))
	elementwise(func(w width, element func(reg.Register) Mem) {
		w.move(element(y), w.reg(1))
		w.fma(element(x), w.reg(0), w.reg(1))
		w.move(w.reg(1), element(y))
	})
	end()
}

func scale() {
	begin("scaleAVX2", "func(n int, alpha float64, x *float64)", "scaleAVX2 is scaleGo.")
	VBROADCASTSD(arg("alpha"), ymm(0))
	x := load(arg("x"))
	elementwise(func(w width, element func(reg.Register) Mem) {
		w.mul(element(x), w.reg(0), w.reg(1))
		w.move(w.reg(1), element(x))
	})
	end()
}

const matrixVector = "func(m, n int, alpha float64, a *float64, ai int, x, y *float64)"

func dotRows() {
	begin("dotRowsAVX2", matrixVector, "dotRowsAVX2 is dotRowsGo, with the stride in bytes.")
	const alpha = 12
	laneMask(arg("n"), 15)
	VBROADCASTSD(arg("alpha"), ymm(alpha))
	q, m, a, y := newQuad(arg("ai")), load(arg("m")), load(arg("a")), load(arg("y"))
	for _, w := range []width{four, one} {
		while(m, w.lanes, func() {
			p := load(a)
			dots(w.lanes, max(2, 4/w.lanes), func(i int) Mem { return q.row(p, i) },
				func(bytes int) { ADDQ(imm(bytes), p) }, load(arg("x")), load(arg("n")))
			if w.lanes == 1 {
				sumLanes(0, 1)
			} else {
				VHADDPD(ymm(1), ymm(0), ymm(0))
				VHADDPD(ymm(3), ymm(2), ymm(2))
				VPERM2F128(U8(0x21), ymm(2), ymm(0), ymm(1))
				VBLENDPD(U8(0xc), ymm(2), ymm(0), ymm(0))
				VADDPD(ymm(1), ymm(0), ymm(0))
			}
			w.move(at(y, 0), w.reg(1))
			w.fma(w.reg(0), w.reg(alpha), w.reg(1))
			w.move(w.reg(1), at(y, 0))
			ADDQ(imm(8*w.lanes), y)
			LEAQ(Mem{Base: a, Index: q.stride, Scale: uint8(w.lanes)}, a)
		})
	}
	end()
}

func addRows() {
	begin("addRowsAVX2", matrixVector, "addRowsAVX2 is addRowsGo, with the stride in bytes.")
	const sum, alpha = 4, 5
	VBROADCASTSD(arg("alpha"), ymm(alpha))
	m, a, ai, x, y := load(arg("m")), load(arg("a")), load(arg("ai")), load(arg("x")), load(arg("y"))
	for _, rows := range []int{4, 1} {
		while(m, rows, func() {
			var row []reg.Register
			for i := range rows {
				VBROADCASTSD(at(x, 8*i), ymm(i))
				VMULPD(ymm(alpha), ymm(i), ymm(i))
				row = append(row, load(a))
				ADDQ(ai, a)
			}
			j := cleared()
			sweep(load(arg("n")), j, func(w width) {
				w.move(indexed(y, j), w.reg(sum))
				for i := range rows {
					w.fma(indexed(row[i], j), w.reg(i), w.reg(sum))
				}
				w.move(w.reg(sum), indexed(y, j))
			})
			ADDQ(imm(8*rows), x)
		})
	}
	end()
}
