// Package control solves the small matrix equations that a model's parameters may enter: linear
// ones, in any kind of number, and the Riccati equation.
package control

import "math"

// Field is the arithmetic of a kind of number.
type Field[T any] struct {
	// Size ranks pivots, and is 0 for one that cannot serve.
	Size    func(a T) float64
	Inverse func(a T) T
	Mul     func(a, b T) T
	// Reduce returns a − b·c.
	Reduce func(a, b, c T) T
}

// Floats is the Field of float64. It takes for zero what cancels to within rounding.
var Floats = Field[float64]{
	Size:    math.Abs,
	Inverse: func(a float64) float64 { return 1 / a },
	Mul:     func(a, b float64) float64 { return a * b },
	Reduce: func(a, b, c float64) float64 {
		const rounding = 0x1p-49
		if rest := a - float64(b*c); !(math.Abs(rest) <= rounding*math.Abs(a)) {
			return rest
		}
		return 0
	},
}

// Solve takes [A, B], of n rows, row by row. It leaves A⁻¹·B, row by row, at the start of
// rows, and returns that, or nil if A is singular. It is Gaussian elimination with partial pivoting.
func Solve[T any](f Field[T], n int, rows []T) []T {
	width := len(rows) / n
	row := func(i int) []T { return rows[i*width:][:width] }
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if f.Size(row(i)[k]) > f.Size(row(best)[k]) {
				best = i
			}
		}
		if !(f.Size(row(best)[k]) > 0) {
			return nil
		}
		pivot, inverse := row(k), f.Inverse(row(best)[k])
		for j := k; j < width; j++ {
			pivot[j], row(best)[j] = row(best)[j], pivot[j]
			pivot[j] = f.Mul(pivot[j], inverse)
		}
		for i := k + 1; i < n; i++ {
			for j := k + 1; j < width; j++ {
				row(i)[j] = f.Reduce(row(i)[j], row(i)[k], pivot[j])
			}
		}
	}
	for k := n - 1; k > 0; k-- {
		for i := range k {
			for j := n; j < width; j++ {
				row(i)[j] = f.Reduce(row(i)[j], row(i)[k], row(k)[j])
			}
		}
	}
	for i := range n {
		copy(rows[i*(width-n):], row(i)[n:])
	}
	return rows[:n*(width-n)]
}
