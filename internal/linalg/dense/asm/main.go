// Command asm writes the amd64 kernels of package dense. It is a module of its
// own so that users of sosgen do not inherit avo. Run go generate in this folder
// after a change, and check the output in.
//
// Strides are in bytes. Vector registers are named by hand, because avo would
// otherwise give an AVX2 kernel registers that only AVX-512 has. No kernel reads
// a global, since dynamic linking would then take R15.
package main

//go:generate go run . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg dense

import . "github.com/mmcloughlin/avo/build"

func main() {
	ConstraintExpr("!noasm")
	for _, s := range []isa{avx2, avx512} {
		multiply(s)
		substitute(s)
	}
	cholesky()
	copyBlock()
	transpose()
	average()
	dot()
	axpy()
	scale()
	dotRows()
	addRows()
	combineExtended()
	Generate()
}
