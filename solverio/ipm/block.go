package ipm

import (
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// A cell is a position in a lower triangle: r ≥ c.
type cell struct{ r, c int32 }

// A block is one positive semidefinite cone. Its values are equilibrated.
type block struct {
	n          int
	first      int    // its first element of x
	offset     int    // its first place in the support
	cells      []cell // its support
	sparse     bool   // the support is a small share of the matrix
	costShapes bool   // the support depends on where C is nonzero

	constraints

	x, dx  dense.Matrix // X and its direction
	lx, lz dense.Matrix // Cholesky factors of X and Z
	zinv   dense.Matrix
	q, t   dense.Matrix // scratch

	ok    bool     // the last factorisation succeeded
	least *float64 // the least eigenvalue of the scaled directions, shared by a batch
}

// blockMatrices is the number of dense matrices in a block.
const blockMatrices = 7

func (b *block) allocate() {
	size := b.n * b.n
	data := make([]float64, blockMatrices*size)
	for i, m := range [blockMatrices]*dense.Matrix{&b.x, &b.dx, &b.lx, &b.lz, &b.zinv, &b.q, &b.t} {
		*m = dense.Of(b.n, b.n, data[i*size:(i+1)*size])
	}
}

// of returns the block's part of a vector on the support.
func (b *block) of(v []float64) []float64 { return v[b.offset : b.offset+len(b.cells)] }

// gather copies the support of dX or X, given as m, into the primal vector v.
func (b *block) gather(v, m []float64) {
	v, n := b.of(v), b.n
	for k, at := range b.cells {
		v[k] = m[int(at.r)*n+int(at.c)]
	}
}

// row returns row i of one of the block's matrices.
func (b *block) row(m []float64, i int32) []float64 { return m[int(i)*b.n:][:b.n] }

// expand sets m to the matrix of the dual vector v.
func (b *block) expand(m, v []float64) {
	v, n := b.of(v), b.n
	if !b.sparse {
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
	for k, at := range b.cells {
		r, c, value := int(at.r), int(at.c), v[k]
		if r != c {
			value *= 0.5
		}
		m[r*n+c], m[c*n+r] = value, value
	}
}

// divide sets q = V·Z⁻¹ for the dual vector v.
func (b *block) divide(la *dense.Context, v []float64) {
	if !b.sparse {
		b.expand(b.t.Data, v)
		b.multiply(la, dense.NoTrans, 1, &b.t, &b.zinv, 0, &b.q)
		return
	}
	clear(b.q.Data)
	for k, value := range b.of(v) {
		r, c := int(b.cells[k].r), int(b.cells[k].c)
		if r != c {
			value *= 0.5
			dense.Axpy(value, b.zinv.Row(r), b.q.Row(c))
		}
		dense.Axpy(value, b.zinv.Row(c), b.q.Row(r))
	}
}

// product sets the primal vector out to the symmetric part of X·q.
func (b *block) product(la *dense.Context, out []float64) {
	out = b.of(out)
	if !b.sparse {
		b.multiply(la, dense.NoTrans, 1, &b.x, &b.q, 0, &b.t)
		for k, at := range b.cells {
			r, c := int(at.r), int(at.c)
			out[k] = 0.5 * (b.t.Data[r*b.n+c] + b.t.Data[c*b.n+r])
		}
		return
	}
	dense.Transpose(b.t, b.q)
	for k, at := range b.cells {
		r, c := int(at.r), int(at.c)
		out[k] = dense.Dot(b.x.Row(r), b.t.Row(c))
		if r != c {
			out[k] = 0.5 * (out[k] + dense.Dot(b.x.Row(c), b.t.Row(r)))
		}
	}
}

// The methods below are the steps of work.eachBlock.

// reset starts from X = I.
func (b *block) reset(_ *dense.Context, w *work) {
	clear(b.x.Data)
	clear(b.dx.Data)
	z := b.of(w.z)
	for k, at := range b.cells {
		if at.r == at.c {
			b.x.Set(int(at.r), int(at.r), 1)
			z[k] = 1
		}
	}
}

// try factors X + αdX and the trial Z.
func (b *block) try(la *dense.Context, w *work) {
	copy(b.lx.Data, b.x.Data)
	dense.Axpy(w.alpha, b.dx.Data, b.lx.Data)
	b.expand(b.lz.Data, w.in)
	b.ok = b.cholesky(la, &b.lx) && b.cholesky(la, &b.lz)
}

// inside reports whether X + αdX is positive definite.
func (b *block) inside(la *dense.Context, alpha float64) bool {
	copy(b.t.Data, b.x.Data)
	dense.Axpy(alpha, b.dx.Data, b.t.Data)
	return b.cholesky(la, &b.t)
}

// probe tests whether X + αdX is positive definite.
func (b *block) probe(la *dense.Context, w *work) { b.ok = b.inside(la, w.alpha) }

// probeDual tests whether dZ is positive definite.
func (b *block) probeDual(la *dense.Context, w *work) {
	b.expand(b.t.Data, w.dz)
	b.ok = b.cholesky(la, &b.t)
}

// accept moves to the point that try has factored.
func (b *block) accept(la *dense.Context, w *work) {
	dense.Axpy(w.alpha, b.dx.Data, b.x.Data)
	b.gather(w.x, b.x.Data)
	b.lx.ZeroUpper()
	b.invert(la)
}

// scale sets w.out = H(w.in), where H(V) is the symmetric part of X·V·Z⁻¹.
func (b *block) scale(la *dense.Context, w *work) {
	b.divide(la, w.in)
	b.product(la, w.out)
}

// aimStill sets the target of a projection, zero.
func (b *block) aimStill(_ *dense.Context, _ *work) { clear(b.dx.Data) }

// aimAffine sets the predictor's target, −X.
func (b *block) aimAffine(_ *dense.Context, _ *work) {
	copy(b.dx.Data, b.x.Data)
	dense.Scale(-1, b.dx.Data)
}

// aimCentre sets the corrector's target, σμZ⁻¹ − X − dX·dZ·Z⁻¹.
func (b *block) aimCentre(la *dense.Context, w *work) {
	b.divide(la, w.dz)
	copy(b.t.Data, b.x.Data)
	b.multiply(la, dense.NoTrans, -1, &b.dx, &b.q, -1, &b.t)
	dense.Axpy(w.centre, b.zinv.Data, b.t.Data)
	b.symmetrize(&b.t)
	b.dx, b.t = b.t, b.dx
	b.gather(w.dx, b.dx.Data)
}

// advance subtracts H(w.in) + w.shift·X from dX.
func (b *block) advance(la *dense.Context, w *work) {
	b.divide(la, w.in)
	for i := range b.n {
		b.q.Data[i*b.n+i] += w.shift
	}
	if w.delicate {
		// The rounding errors of X·q would swamp the small eigenvalues of X. Those of
		// Lᵀq are shaped by L, and Lᵀq itself is small.
		b.multiply(la, dense.Trans, 1, &b.lx, &b.q, 0, &b.t)
		b.multiply(la, dense.NoTrans, -1, &b.lx, &b.t, 1, &b.dx)
	} else {
		b.multiply(la, dense.NoTrans, -1, &b.x, &b.q, 1, &b.dx)
	}
	b.symmetrize(&b.dx)
	b.gather(w.dx, b.dx.Data)
}

// An eigenPair bounds the steps of a large block's X and Z, a thread for each.
type eigenPair struct {
	la    *dense.Context
	block *block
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

// bound lowers least to the eigenvalues that limit the steps of X and Z. Most
// blocks limit neither, which a factorisation shows.
func (b *block) bound(la *dense.Context, w *work) {
	if b.n >= largeBlock {
		b.expand(b.t.Data, w.dz)
		w.pair.block = b
		la.Parallel(2, &w.pair)
		*b.least = min(*b.least, w.pair.least[0], w.pair.least[1])
		return
	}
	screen := 2 < b.n && b.n <= screenedOrder
	if !screen || !b.inside(la, -1 / *b.least) {
		*b.least = min(*b.least, b.leastEigenvalue(la, &b.lx, &b.dx))
	}
	if screen {
		trial := b.of(w.in)
		for k, z := range b.of(w.z) {
			trial[k] = w.dz[b.offset+k] - *b.least*z
		}
		if b.expand(b.t.Data, w.in); b.cholesky(la, &b.t) {
			return
		}
	}
	b.expand(b.t.Data, w.dz)
	*b.least = min(*b.least, b.leastEigenvalue(la, &b.lz, &b.t))
}
