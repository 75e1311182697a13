package dense

import "math"

// Allocate gives each vector n zeros.
func Allocate(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}

// ScaleTo sets dst = alpha·x.
func ScaleTo(dst []float64, alpha float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = alpha * v
	}
}

// NormInf returns ‖v‖∞, or NaN if v holds one.
func NormInf(v []float64) float64 {
	// The bits of magnitudes are ordered as the magnitudes are, with NaN last.
	var bits uint64
	for _, x := range v {
		bits = max(bits, math.Float64bits(x)&^(1<<63))
	}
	return math.Float64frombits(bits)
}

// SparseDot returns Σ values[e]·x[index[e]].
func SparseDot[I int32 | uint32](index []I, values, x []float64) float64 {
	values = values[:len(index)]
	var even, odd float64
	e := 1
	for ; e < len(index); e += 2 {
		even += values[e-1] * x[index[e-1]]
		odd += values[e] * x[index[e]]
	}
	if e == len(index) {
		even += values[e-1] * x[index[e-1]]
	}
	return even + odd
}

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Log is math.Log, which on amd64 is wrong for a subnormal number.
func Log(x float64) float64 {
	const shift = 64
	if x < 0x1p-1022 {
		return math.Log(math.Ldexp(x, shift)) - shift*math.Ln2
	}
	return math.Log(x)
}
