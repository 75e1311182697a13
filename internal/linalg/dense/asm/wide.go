package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// twoSum adds p to s, and leaves the rounding error in p (Knuth).
func twoSum(w width, s, p, t, u reg.Register) {
	w.add(p, s, t)
	w.sub(s, t, u)
	w.sub(u, p, p)
	w.sub(u, t, u)
	w.sub(u, s, u)
	w.add(u, p, p)
	VMOVAPD(t, s)
}

func combineExtended() {
	begin("combineExtendedAVX2", "func(m, n int, yHi, yLo, aHi, aLo, bHi, bLo *float64, stride int)",
		"combineExtendedAVX2 is combineExtendedGo, with m ≥ 1 and the stride in bytes.")
	yHi, yLo, aHi, aLo := load(arg("yHi")), load(arg("yLo")), load(arg("aHi")), load(arg("aLo"))
	count, j := load(arg("n")), cleared()
	columns := func(w width, vectors int) {
		const ah, al, bh, p, e, t, u = 8, 9, 10, 11, 12, 13, 14
		hi := w.reg
		lo := func(v int) reg.Register { return w.reg(4 + v) }
		for v := range vectors {
			w.move(indexed(yHi, j).Offset(32*v), hi(v))
			w.move(indexed(yLo, j).Offset(32*v), lo(v))
		}
		bHi, bLo, k := load(arg("bHi")), load(arg("bLo")), cleared()
		top := here("row")
		VBROADCASTSD(indexed(aHi, k), ymm(ah))
		VBROADCASTSD(indexed(aLo, k), ymm(al))
		for v := range vectors {
			w.move(indexed(bHi, j).Offset(32*v), w.reg(bh))
			w.mul(w.reg(ah), w.reg(bh), w.reg(p))
			VMOVAPD(w.reg(p), w.reg(e))
			VFMSUB231PD(w.reg(ah), w.reg(bh), w.reg(e))
			w.fma(indexed(bLo, j).Offset(32*v), w.reg(ah), w.reg(e))
			w.fma(w.reg(bh), w.reg(al), w.reg(e))
			twoSum(w, hi(v), w.reg(p), w.reg(t), w.reg(u))
			w.add(w.reg(p), w.reg(e), w.reg(e))
			w.add(w.reg(e), lo(v), lo(v))
		}
		ADDQ(arg("stride"), bHi)
		ADDQ(arg("stride"), bLo)
		INCQ(k)
		CMPQ(k, arg("m"))
		JLT(top)
		for v := range vectors {
			twoSum(w, hi(v), lo(v), w.reg(t), w.reg(u))
			w.move(hi(v), indexed(yHi, j).Offset(32*v))
			w.move(lo(v), indexed(yLo, j).Offset(32*v))
		}
	}
	while(count, 16, func() {
		columns(four, 4)
		ADDQ(imm(16), j)
	})
	sweep(count, j, func(w width) { columns(w, 1) })
	end()
}
