package cone

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// psd is a positive semidefinite matrix, with the HKM scaling: H(V) is the symmetric part of
// X·V·Z⁻¹ (Helmberg, Rendl, Vanderbei and Wolkowicz; Kojima, Shindoh and Hara; Monteiro).
// It holds X whole, and copies its support to the Vectors.
type psd struct {
	*conic.Support
	*Vectors
	data *conic.Data
	n    int
	constraints

	x, dx  dense.Matrix // X and its direction
	lx, lz dense.Matrix // Cholesky factors of X and Z
	zinv   dense.Matrix
	q, t   dense.Matrix // scratch
	pair   eigenPair
}

// Matrices is the number of dense matrices that a semidefinite cone holds.
const Matrices = 7

// largeOrder is that from which the threads share one matrix's kernels.
const largeOrder = 128

func newPSD(d *conic.Data, s *conic.Support, spans []rowSpan, v *Vectors) *psd {
	b := &psd{Support: s, Vectors: v, data: d, n: s.Order}
	for j, part := range spans {
		seg := segment{row: part.row, source: part.lo, lo: int32(len(b.entries))}
		for _, place := range d.Index[part.lo:part.hi] {
			b.entries = append(b.entries, entry{s.Cells[int(place)-s.Offset], int32(j)})
		}
		seg.hi = int32(len(b.entries))
		b.segments, b.rows = append(b.segments, seg), append(b.rows, part.row)
	}
	b.chooseFormulas()
	return b
}

func (b *psd) Degree() int   { return b.n }
func (b *psd) Rows() []int32 { return b.rows }

func (b *psd) Cost() Cost {
	n := float64(b.n)
	c := Cost{
		Step: 200 + n*n*(2+n/20), Schur: b.schurCost, Large: b.n >= largeOrder, ExtendedOrder: b.n,
		Extended: n*n*(8*n+float64(len(b.lines))) + float64(len(b.entries))*(2*n+5*float64(len(b.rows))),
	}
	if b.maxRank > 0 {
		c.Factors, c.Order = 3*b.maxRank*b.n, b.n
	}
	return c
}

func (b *psd) Allocate() {
	size := b.n * b.n
	data := make([]float64, Matrices*size)
	for i, m := range [Matrices]*dense.Matrix{&b.x, &b.dx, &b.lx, &b.lz, &b.zinv, &b.q, &b.t} {
		*m = dense.Of(b.n, b.n, data[i*size:(i+1)*size])
	}
}

func (b *psd) Load() {
	for _, seg := range b.segments {
		copy(b.values[seg.lo:seg.hi], b.data.Values[seg.source:])
	}
}

// gather copies the support of dX or X, given as m, into the primal vector v.
func (b *psd) gather(v, m []float64) {
	v, n := b.Part(v), b.n
	for k, at := range b.Cells {
		v[k] = m[int(at.R)*n+int(at.C)]
	}
}

// row returns row i of one of the block's matrices.
func (b *psd) row(m []float64, i int32) []float64 { return m[int(i)*b.n:][:b.n] }

// expand sets m to the matrix of the dual vector v.
func (b *psd) expand(m, v []float64) {
	v, n := b.Part(v), b.n
	if !b.Sparse {
		for r := range n {
			row := m[r*n:][:r+1]
			for c, value := range v[:r] {
				row[c], m[c*n+r] = 0.5*value, 0.5*value
			}
			row[r], v = v[r], v[r+1:]
		}
		return
	}
	clear(m)
	for k, at := range b.Cells {
		r, c, value := int(at.R), int(at.C), v[k]
		if r != c {
			value *= 0.5
		}
		m[r*n+c], m[c*n+r] = value, value
	}
}

// divide sets q = V·Z⁻¹ for the dual vector v.
func (b *psd) divide(la *dense.Context, v []float64) {
	if !b.Sparse {
		b.expand(b.t.Data, v)
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, b.t, b.zinv, 0, b.q)
		return
	}
	clear(b.q.Data)
	for k, value := range b.Part(v) {
		r, c := int(b.Cells[k].R), int(b.Cells[k].C)
		if r != c {
			value *= 0.5
			dense.Axpy(value, b.zinv.Row(r), b.q.Row(c))
		}
		dense.Axpy(value, b.zinv.Row(c), b.q.Row(r))
	}
}

// product sets the primal vector out to the symmetric part of X·q.
func (b *psd) product(la *dense.Context, out []float64) {
	out = b.Part(out)
	if !b.Sparse {
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, b.x, b.q, 0, b.t)
		for k, at := range b.Cells {
			r, c := int(at.R), int(at.C)
			out[k] = 0.5 * (b.t.Data[r*b.n+c] + b.t.Data[c*b.n+r])
		}
		return
	}
	dense.Transpose(b.t, b.q)
	for k, at := range b.Cells {
		r, c := int(at.R), int(at.C)
		out[k] = dense.Dot(b.x.Row(r), b.t.Row(c))
		if r != c {
			out[k] = 0.5 * (out[k] + dense.Dot(b.x.Row(c), b.t.Row(r)))
		}
	}
}

func (b *psd) Reset() {
	clear(b.dx.Data)
	b.setIdentity(b.x, b.Z)
}

func (b *psd) AimInside() { b.setIdentity(b.dx, b.DZ) }

// setIdentity sets x to the identity, and the block's part of z, which is clear.
func (b *psd) setIdentity(x dense.Matrix, z []float64) {
	clear(x.Data)
	for k, at := range b.Cells {
		if at.R == at.C {
			x.Set(int(at.R), int(at.R), 1)
			b.Part(z)[k] = 1
		}
	}
}

// factorStep factors X + α·dX in l.
func (b *psd) factorStep(la *dense.Context, l dense.Matrix, alpha float64) bool {
	copy(l.Data, b.x.Data)
	dense.Axpy(alpha, b.dx.Data, l.Data)
	return la.Cholesky(l)
}

// factorDual factors the matrix of the dual vector v in l.
func (b *psd) factorDual(la *dense.Context, l dense.Matrix, v []float64) bool {
	b.expand(l.Data, v)
	return la.Cholesky(l)
}

func (b *psd) Try(la *dense.Context, alpha float64) bool {
	return b.factorStep(la, b.lx, alpha) && b.factorDual(la, b.lz, b.In)
}

func (b *psd) Inside(la *dense.Context, alpha float64) bool { return b.factorStep(la, b.t, alpha) }
func (b *psd) DualInside(la *dense.Context) bool            { return b.factorDual(la, b.t, b.DZ) }

func (b *psd) Accept(la *dense.Context, alpha float64) {
	dense.Axpy(alpha, b.dx.Data, b.x.Data)
	b.gather(b.X, b.x.Data)
	b.lx.ZeroUpper()
	la.CholeskyInverse(b.zinv, b.lz)
}

func (b *psd) NearlySingular(dual bool) bool {
	l := b.lx
	if dual {
		l = b.lz
	}
	for i := range b.n {
		if row := l.Row(i)[:i+1]; row[i] < nearlySingular*dense.NormInf(row) {
			return true
		}
	}
	return false
}

func (b *psd) Store(x []float64, alpha float64) {
	x = b.Of(x)
	for r := range b.n {
		if copy(x, b.x.Row(r)[:r+1]); alpha != 0 {
			dense.Axpy(alpha, b.dx.Row(r)[:r+1], x[:r+1])
		}
		x = x[r+1:]
	}
}

func (b *psd) Scale(la *dense.Context) {
	b.divide(la, b.In)
	b.product(la, b.Out)
}

func (b *psd) AimAlong(share float64) {
	dense.ScaleTo(b.dx.Data, share, b.x.Data)
	dense.ScaleTo(b.Part(b.DX), share, b.Part(b.X))
}

// AimCentre sets the target μ·Z⁻¹ − X − dX·dZ·Z⁻¹.
func (b *psd) AimCentre(la *dense.Context, mu float64) {
	b.divide(la, b.DZ)
	copy(b.t.Data, b.x.Data)
	la.Gemm(dense.NoTrans, dense.NoTrans, -1, b.dx, b.q, -1, b.t)
	dense.Axpy(mu, b.zinv.Data, b.t.Data)
	b.t.Symmetrize()
	b.dx, b.t = b.t, b.dx
	b.gather(b.DX, b.dx.Data)
}

func (b *psd) Advance(la *dense.Context, shift float64, careful bool) {
	b.divide(la, b.In)
	for i := range b.n {
		b.q.Data[i*b.n+i] += shift
	}
	if careful {
		// The rounding errors of X·q would swamp the small eigenvalues of X. Those of
		// Lᵀq are shaped by L, and Lᵀq itself is small.
		la.Gemm(dense.Trans, dense.NoTrans, 1, b.lx, b.q, 0, b.t)
		la.Gemm(dense.NoTrans, dense.NoTrans, -1, b.lx, b.t, 1, b.dx)
	} else {
		la.Gemm(dense.NoTrans, dense.NoTrans, -1, b.x, b.q, 1, b.dx)
	}
	b.dx.Symmetrize()
	b.gather(b.DX, b.dx.Data)
}

// An eigenPair bounds the steps of a large block's X and Z, a thread for each.
type eigenPair struct {
	la    *dense.Context
	block *psd
	least [2]float64
}

// Do takes X if i is 0, and Z, whose direction is in t, if it is 1.
func (p *eigenPair) Do(worker, i int) {
	l, d := p.block.lx, p.block.dx
	if i == 1 {
		l, d = p.block.lz, p.block.t
	}
	p.least[i] = p.la.Worker(worker).MinEigenvalueScaled(l, d)
}

// screenedOrder is the greatest order at which a Cholesky factorisation is much
// cheaper than an eigenvalue.
const screenedOrder = 64

// LeastEigenvalue first tries the longest step so far on a small matrix. If Cholesky
// factorisations succeed there, the matrix limits neither step, and needs no eigenvalue.
func (b *psd) LeastEigenvalue(la *dense.Context, least float64) float64 {
	if b.n >= largeOrder {
		b.expand(b.t.Data, b.DZ)
		b.pair.la, b.pair.block = la, b
		la.Parallel(2, &b.pair)
		return min(least, b.pair.least[0], b.pair.least[1])
	}
	screen := 1 < b.n && b.n <= screenedOrder
	if !screen || !b.Inside(la, -1/least) {
		least = min(least, la.MinEigenvalueScaled(b.lx, b.dx))
	}
	if screen {
		if floats.AddScaledTo(b.Part(b.In), b.Part(b.DZ), -least, b.Part(b.Z)); b.factorDual(la, b.t, b.In) {
			return least
		}
	}
	b.expand(b.t.Data, b.DZ)
	return min(least, la.MinEigenvalueScaled(b.lz, b.t))
}
