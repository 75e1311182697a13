//go:build !noasm

package dense

// neon is the second set of kernels here. Every arm64 processor has it.
const neon = portable + 1

func best() instructions { return neon }

// tileOperands is four rows of A and some columns of B, with strides in bytes. The assembly code
// knows its layout.
type tileOperands struct {
	k  int
	a  [4]*float64
	ak int
	b  *float64
	bk int
}

// wideTileNEON sets sums to the product of 4×12, by rows.
//
//go:noescape
func wideTileNEON(t *tileOperands, sums *[48]float64)

// narrowTileNEON sets sums to the product of 4×2, whose second column lies the given bytes after the first.
//
//go:noescape
func narrowTileNEON(t *tileOperands, second int, sums *[48]float64)

// multiply is multiplyGo. A whole strip takes the wide tile, whose sums fill 24 of the 32 vector
// registers, and the last one takes narrow tiles, which read nothing past B's edge.
func multiply(o *operands) {
	if kernels == portable {
		multiplyGo(o)
		return
	}
	const strip = 12
	var sums [48]float64
	t := tileOperands{k: o.k, ak: 8 * o.ak, bk: 8 * o.bk}
	for i := 0; i < o.m; i += 4 {
		for r := range t.a {
			t.a[r] = &o.a[min(i+r, o.m-1)*o.ai]
		}
		for j, width := 0, strip; j < min(o.n, o.diagonal+i+4); j += width {
			if t.b = &o.b[j/strip*o.bj+j%strip]; j+strip <= o.n {
				wideTileNEON(&t, &sums)
			} else {
				width = 2
				narrowTileNEON(&t, 8*min(1, o.n-1-j), &sums)
			}
			o.store(i, j, width, sums[:])
		}
	}
}
