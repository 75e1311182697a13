package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The second set is AVX2 on amd64, and NEON on arm64.
var kernelNames = [...]string{portable: "portable", avx2: "vector", avx512: "avx512"}

// eachKernel runs a test with every set of kernels that this processor has.
func eachKernel(t *testing.T, test func(x *fixture)) {
	for k, name := range kernelNames {
		t.Run(name, func(t *testing.T) {
			if instructions(k) > best() {
				t.Skip("not in this build or on this processor")
			}
			defer func(old instructions) { kernels = old }(kernels)
			kernels = instructions(k)
			x := &fixture{T: t, Context: NewContext(2), rng: rand.New(rand.NewPCG(1, 2))}
			test(x)
			x.checkGuards()
		})
	}
}

// fixture makes operands with NaN before, after and between their rows. Reading
// one spoils the result, and writing one fails checkGuards.
type fixture struct {
	*testing.T
	*Context
	rng    *rand.Rand
	guards [][]float64
}

// guard is a NaN that no arithmetic yields: a signalling one.
var guard = math.Float64frombits(0x7ff0dead0000beef)

func (x *fixture) protect(s []float64) {
	for i := range s {
		s[i] = guard
	}
	x.guards = append(x.guards, s)
}

func (x *fixture) checkGuards() {
	x.Helper()
	for _, s := range x.guards {
		for _, v := range s {
			if math.Float64bits(v) != math.Float64bits(guard) {
				x.Fatal("a write outside the result")
			}
		}
	}
	x.guards = x.guards[:0]
}

// spoilWorkspace fills the workspace with NaN, which no result may depend on.
func (x *fixture) spoilWorkspace() {
	for _, c := range append(x.workers[:len(x.workers):len(x.workers)], x.Context) {
		for _, b := range c.buffers {
			scaleGo(math.NaN(), b[:min(len(b), 2000)])
		}
	}
}

func (x *fixture) matrix(rows, cols int) Matrix {
	x.spoilWorkspace()
	stride, margin := cols+x.rng.IntN(2)*x.rng.IntN(6), 32+x.rng.IntN(8)
	data := make([]float64, rows*stride+2*margin)
	x.protect(data[:margin])
	x.protect(data[len(data)-margin:])
	for i := range rows {
		row := data[margin+i*stride:][:stride]
		for j := range cols {
			row[j] = 2*x.rng.Float64() - 1
		}
		x.protect(row[cols:])
	}
	return Matrix{rows, cols, stride, data[margin:]}.View(0, 0, rows, cols)
}

func (x *fixture) vector(n int) []float64 { return x.matrix(1, n).Row(0) }

// operand returns a matrix for which op gives the shape.
func (x *fixture) operand(t Op, rows, cols int) Matrix {
	if t {
		return x.matrix(cols, rows)
	}
	return x.matrix(rows, cols)
}

// lower copies the lower triangle of m, with guards above it.
func (x *fixture) lower(m Matrix) Matrix {
	l := x.matrix(m.Rows, m.Cols)
	for i := range m.Rows {
		copy(l.Row(i), m.Row(i))
		x.protect(l.Row(i)[min(i+1, m.Cols):])
	}
	return l
}

// triangle returns a well-conditioned lower triangle, with zeros above it.
func (x *fixture) triangle(n int) Matrix {
	l := New(n, n)
	for i := range n {
		for j := range i {
			l.Set(i, j, (2*x.rng.Float64()-1)/math.Sqrt(float64(n)))
		}
		l.Set(i, i, 1+x.rng.Float64())
	}
	return l
}

// same compares got with want, or only their lower triangles, and checks the guards.
func (x *fixture) same(what string, got, want Matrix, lower bool, tolerance float64) {
	x.Helper()
	for i := range want.Rows {
		for j, w := range want.Row(i) {
			if g := got.At(i, j); (!lower || j <= i) && !(math.Abs(g-w) <= tolerance) {
				x.Fatalf("%s, %d×%d: element (%d, %d) is %g, want %g", what, want.Rows, want.Cols, i, j, g, w)
			}
		}
	}
	x.checkGuards()
}

// rounding bounds the error of a sum of n products of numbers near 1.
func rounding(n int) float64 { return 16 * epsilon * float64(n+1) }

func build(rows, cols int, element func(i, j int) float64) Matrix {
	m := New(rows, cols)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, element(i, j))
		}
	}
	return m
}

// apply returns a copy of op(m).
func apply(t Op, m Matrix) Matrix {
	if t {
		return build(m.Cols, m.Rows, func(i, j int) float64 { return m.At(j, i) })
	}
	return build(m.Rows, m.Cols, m.At)
}

func asGonum(m Matrix) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, apply(NoTrans, m).Data) }

// times returns op(A)·op(B) by gonum.
func times(ta, tb Op, a, b Matrix) Matrix {
	a, b = apply(ta, a), apply(tb, b)
	p := New(a.Rows, b.Cols)
	if len(a.Data) > 0 && len(b.Data) > 0 {
		mat.NewDense(p.Rows, p.Cols, p.Data).Mul(asGonum(a), asGonum(b))
	}
	return p
}

func identity(n int) Matrix {
	m := New(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

func column(v []float64) Matrix { return Of(len(v), 1, v) }

// orders holds every small order, and some on each side of each change of method.
func orders() []int {
	var all []int
	for n := range 51 {
		all = append(all, n)
	}
	return append(all, 63, 64, 65, 97, formedOrder, formedOrder+1, solveLeaf, solveLeaf+1, 256, 351)
}

var ops = []Op{NoTrans, Trans}
