package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func substitute(s isa) {
	name := "substitute" + s.name
	begin(name, "func(n, width int, l *float64, li, lk int, x *float64, xk int)",
		name+" is substituteGo, with strides in bytes. It rounds width up to whole vectors.")
	unit, solved, current := unit(), AllocLocal(8), AllocLocal(8)
	MOVQ(imm(0), solved)
	MOVQ(load(arg("x")), current)
	done := label("done")
	for used := s.vectors; used > 0; used-- {
		narrower := label("narrower")
		if used > 1 {
			CMPQ(arg("width"), imm((used-1)*s.lanes))
			JLE(narrower)
		}
		t := tile{isa: s, used: used}
		t.clear()
		top, loaded := here("rows"), label("loaded")
		x, xk := load(current), load(arg("xk"))
		for i := range s.rows {
			if i > 0 {
				CMPQ(arg("n"), imm(i))
				JLE(loaded)
			}
			for v := range used {
				VMOVUPD(at(x, t.bytes(v)), t.sum(i, v))
			}
			ADDQ(xk, x)
		}
		mark(loaded)
		MOVQ(x, current)
		t.offsets = clampedRows(s.rows, arg("n"), arg("li"))
		MOVQ(arg("x"), x)
		l, lk := load(arg("l")), load(arg("lk"))
		while(load(solved), 1, func() {
			t.loadRight(x, used)
			t.update(VFNMADD231PD, l, 0, t.right)
			ADDQ(lk, l)
			ADDQ(xk, x)
		})
		for i := range s.rows {
			inverse := xmm(s.rows * s.vectors)
			VMOVSD(unit, inverse)
			VDIVSD(t.offsets.row(l, i), inverse, inverse)
			VBROADCASTSD(inverse, t.right(0))
			for v := range used {
				VMULPD(t.right(0), t.sum(i, v), t.sum(i, v))
				VMOVUPD(t.sum(i, v), at(x, t.bytes(v)))
			}
			DECQ(arg("n"))
			JZ(done)
			t.update(VFNMADD231PD, l, i+1, func(v int) reg.Register { return t.sum(i, v) })
			ADDQ(lk, l)
			ADDQ(xk, x)
		}
		ADDQ(times(s.rows, arg("li")), arg("l"))
		ADDQ(imm(s.rows), solved)
		JMP(top)
		mark(narrower)
	}
	mark(done)
	end()
}

// leafOrder agrees with choleskyLeaf in package dense.
const leafOrder = 32

// cholesky eliminates by rows of the transpose, which are contiguous. The matrix
// sits in the last rows and columns of its buffer, so that every row ends with a
// whole vector. A pivot's square root stays off the path to the next pivot.
func cholesky() {
	begin("choleskyAVX2", "func(n int, u, a *float64, ai int, floor *float64, pivot float64) (replaced int)",
		"choleskyAVX2 is choleskyGo, given also the transpose of a in the last n rows",
		"and columns of the square u, of order choleskyLeaf, which it destroys.")
	const (
		groups   = leafOrder / 4
		rowBytes = 8 * leafOrder
	)
	const pivot, inverse, root, factor, scratch, unity = groups, groups + 1, groups + 2, groups + 3, groups + 4, groups + 5
	VMOVSD(unit(), xmm(unity))
	j := load(imm(leafOrder))
	SUBQ(arg("n"), j)
	row := GP64()
	IMUL3Q(imm(rowBytes), j, row)
	ADDQ(arg("u"), row)
	a, ai, floor, replaced := load(arg("a")), load(arg("ai")), load(arg("floor")), cleared()
	for first := range groups {
		next, sound := label("group"), label("sound")
		top := here("column")
		CMPQ(j, imm(4*first+4))
		JGE(next)
		VMOVSD(indexed(row, j), xmm(pivot))
		VUCOMISD(at(floor, 0), xmm(pivot))
		JHI(sound)
		VMOVSD(arg("pivot"), xmm(pivot))
		INCQ(replaced)
		mark(sound)
		VDIVSD(xmm(pivot), xmm(unity), xmm(inverse))
		VSQRTSD(xmm(pivot), xmm(pivot), xmm(root))
		VMOVSD(xmm(root), at(a, 0))
		VDIVSD(xmm(root), xmm(unity), xmm(root))
		VBROADCASTSD(xmm(inverse), ymm(inverse))
		for g := first; g < groups; g++ {
			VMULPD(at(row, 32*g), ymm(inverse), ymm(g))
		}
		INCQ(j)
		i, target, out := load(j), load(row), load(a)
		// The rows of each later group need one vector less.
		for start := first; start < groups; start++ {
			skip := label("skip")
			if start == first {
				CMPQ(i, imm(4*start+4))
				JGE(skip)
			}
			below := here("below")
			ADDQ(imm(rowBytes), target)
			ADDQ(ai, out)
			VBROADCASTSD(indexed(row, i), ymm(factor))
			for g := start; g < groups; g++ {
				VMOVUPD(at(target, 32*g), ymm(scratch))
				VFNMADD231PD(ymm(g), ymm(factor), ymm(scratch))
				VMOVUPD(ymm(scratch), at(target, 32*g))
			}
			VMULSD(xmm(root), xmm(factor), xmm(factor))
			VMOVSD(xmm(factor), at(out, 0))
			INCQ(i)
			CMPQ(i, imm(4*start+4))
			JLT(below)
			mark(skip)
		}
		ADDQ(imm(rowBytes), row)
		ADDQ(imm(8), floor)
		LEAQ(Mem{Base: a, Index: ai, Scale: 1, Disp: 8}, a)
		JMP(top)
		mark(next)
	}
	Store(replaced, ReturnIndex(0))
	end()
}
