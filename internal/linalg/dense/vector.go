package dense

func checkLength(x []float64, n int) {
	if len(x) != n {
		panic(errShape)
	}
}

// Dot returns xᵀy.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x):len(y)]) }

// Axpy sets y += alpha·x.
func Axpy(alpha float64, x, y []float64) { axpy(alpha, x, y[:len(x):len(y)]) }

// Scale sets x *= alpha.
func Scale(alpha float64, x []float64) { scale(alpha, x) }

// scaleOrClear sets y *= beta, without reading y if beta is zero.
func scaleOrClear(beta float64, y []float64) {
	if beta == 0 {
		clear(y)
	} else if beta != 1 {
		scale(beta, y)
	}
}

// Gemv sets y = alpha·op(A)·x + beta·y. With beta = 0, y is not read.
func Gemv(t Op, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	a.check()
	m, n := a.dims(t)
	checkLength(x, n)
	checkLength(y, m)
	scaleOrClear(beta, y)
	switch {
	case m == 0 || n == 0:
	case t == Trans:
		addRows(alpha, a.Data, a.Stride, x, y)
	default:
		dotRows(alpha, a.Data, a.Stride, x, y)
	}
}

// Symv sets y = alpha·A·x + beta·y for a symmetric A. With beta = 0, y is not read.
func Symv(alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	a.check()
	n := a.order()
	checkLength(x, n)
	checkLength(y, n)
	scaleOrClear(beta, y)
	for first := 0; first < n; first += 4 {
		last := min(n, first+4)
		if first > 0 {
			dotRows(alpha, a.from(first, 0), a.Stride, x[:first], y[first:last])
			addRows(alpha, a.from(first, 0), a.Stride, x[first:last], y[:first])
		}
		for i := first; i < last; i++ {
			row, xi := a.from(i, 0), alpha*x[i]
			sum := row[i] * x[i]
			for j := first; j < i; j++ {
				sum += row[j] * x[j]
				y[j] += row[j] * xi
			}
			y[i] += alpha * sum
		}
	}
}

// Trsv sets x = op(L)⁻¹·x for a lower triangular L.
func Trsv(t Op, l Matrix, x []float64) {
	l.check()
	checkLength(x, l.order())
	if t {
		backward(l.Data, l.Stride, x)
	} else {
		forward(l.Data, l.Stride, x)
	}
}

// triangle4 returns the rows of the 4×4 triangle at (i, i). The diagonal comes
// inverted, which keeps the divisions off the path from one unknown to the next.
func triangle4(l []float64, stride, i int) (d0, l10, d1, l20, l21, d2, l30, l31, l32, d3 float64) {
	p := i*stride + i
	r1, r2, r3 := l[p+stride:][:2], l[p+2*stride:][:3], l[p+3*stride:][:4]
	return 1 / l[p], r1[0], 1 / r1[1], r2[0], r2[1], 1 / r2[2], r3[0], r3[1], r3[2], 1 / r3[3]
}

// forward sets x = L⁻¹·x. The odd rows come first, where they are shortest.
func forward(l []float64, stride int, x []float64) {
	odd := len(x) % 4
	for i := range odd {
		sum := x[i]
		for j := range i {
			sum -= l[i*stride+j] * x[j]
		}
		x[i] = sum / l[i*stride+i]
	}
	for i := odd; i < len(x); i += 4 {
		v := x[i : i+4]
		if i > 0 {
			dotRows(-1, l[i*stride:], stride, x[:i], v)
		}
		d0, l10, d1, l20, l21, d2, l30, l31, l32, d3 := triangle4(l, stride, i)
		x0 := v[0] * d0
		x1 := (v[1] - l10*x0) * d1
		x2 := (v[2] - l20*x0 - l21*x1) * d2
		v[0], v[1], v[2], v[3] = x0, x1, x2, (v[3]-l30*x0-l31*x1-l32*x2)*d3
	}
}

// backward sets x = L⁻ᵀ·x.
func backward(l []float64, stride int, x []float64) {
	for i := len(x) - 4; i >= 0; i -= 4 {
		v := x[i : i+4]
		d0, l10, d1, l20, l21, d2, l30, l31, l32, d3 := triangle4(l, stride, i)
		x3 := v[3] * d3
		x2 := (v[2] - l32*x3) * d2
		x1 := (v[1] - l31*x3 - l21*x2) * d1
		v[0], v[1], v[2], v[3] = (v[0]-l30*x3-l20*x2-l10*x1)*d0, x1, x2, x3
		if i > 0 {
			addRows(-1, l[i*stride:], stride, v, x[:i])
		}
	}
	for i := len(x)%4 - 1; i >= 0; i-- {
		x[i] /= l[i*stride+i]
		for j := range i {
			x[j] -= l[i*stride+j] * x[i]
		}
	}
}

// CombineExtended sets y += Bᵀ·a in about twice the precision of a float64. Each
// number is the unevaluated sum of a high and a low part, and the two parts of B
// have one shape and stride.
func CombineExtended(yHi, yLo, aHi, aLo []float64, bHi, bLo Matrix) {
	bHi.check()
	bLo.check()
	m, n := bHi.Rows, bHi.Cols
	if bLo.Rows != m || bLo.Cols != n || bLo.Stride != bHi.Stride || len(yHi) != n || len(yLo) != n || len(aHi) != m || len(aLo) != m {
		panic(errShape)
	}
	const band = 64 // rows at a time, which the kernel walks by columns
	for i := 0; i < m && n > 0; i += band {
		end := min(m, i+band)
		combineExtended(yHi, yLo, aHi[i:end], aLo[i:end], bHi.from(i, 0), bLo.from(i, 0), bHi.Stride)
	}
}
