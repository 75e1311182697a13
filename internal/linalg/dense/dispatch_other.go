//go:build !amd64 || noasm

package dense

func substitute(t Op, n, width int, l []float64, stride int, x []float64) {
	substituteGo(t, n, width, l, stride, x)
}

func (*Context) choleskySmall(n int, a []float64, stride int, floor []float64, pivot float64) int {
	return choleskyGo(n, a, stride, floor, pivot)
}

func copyBlock(m, n int, dst []float64, di int, src []float64, si int) {
	copyGo(m, n, dst, di, src, si)
}

func transposeBlock(m, n int, dst []float64, di int, src []float64, si int) {
	transposeGo(m, n, dst, di, src, si)
}

func average(m, n int, a, b []float64, stride int) { averageGo(m, n, a, b, stride) }
func dot(x, y []float64) float64                   { return dotGo(x, y) }
func axpy(alpha float64, x, y []float64)           { axpyGo(alpha, x, y) }
func scale(alpha float64, x []float64)             { scaleGo(alpha, x) }

func dotRows(alpha float64, a []float64, stride int, x, y []float64) {
	dotRowsGo(alpha, a, stride, x, y)
}

func addRows(alpha float64, a []float64, stride int, x, y []float64) {
	addRowsGo(alpha, a, stride, x, y)
}

func combineExtended(yHi, yLo, aHi, aLo, bHi, bLo []float64, stride int) {
	combineExtendedGo(yHi, yLo, aHi, aLo, bHi, bLo, stride)
}
