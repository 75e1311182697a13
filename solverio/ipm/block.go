package ipm

import (
	"github.com/sosgen/sosgen/internal/dense"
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

	ok    bool    // the last factorisation succeeded
	least float64 // the least eigenvalue of the scaled directions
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

// gather copies the support of the symmetric m into the primal vector v.
func (b *block) gather(v []float64, m dense.Matrix) {
	v = b.of(v)
	for k, at := range b.cells {
		v[k] = m.Data[int(at.r)*b.n+int(at.c)]
	}
}

// expand sets m to the matrix of the dual vector v.
func (b *block) expand(m dense.Matrix, v []float64) {
	if b.sparse {
		clear(m.Data)
	}
	v = b.of(v)
	for k, at := range b.cells {
		r, c, value := int(at.r), int(at.c), v[k]
		if r != c {
			value *= 0.5
		}
		m.Data[r*b.n+c], m.Data[c*b.n+r] = value, value
	}
}

// divide sets q = V·Z⁻¹ for the dual vector v.
func (b *block) divide(la *dense.Context, v []float64) {
	if !b.sparse {
		b.expand(b.t, v)
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, b.t, b.zinv, 0, b.q)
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

// product sets the primal vector out to the symmetric part of left·q, where
// left is symmetric.
func (b *block) product(la *dense.Context, out []float64, left dense.Matrix) {
	out = b.of(out)
	if !b.sparse {
		la.Gemm(dense.NoTrans, dense.NoTrans, 1, left, b.q, 0, b.t)
		for k, at := range b.cells {
			r, c := int(at.r), int(at.c)
			out[k] = 0.5 * (b.t.Data[r*b.n+c] + b.t.Data[c*b.n+r])
		}
		return
	}
	dense.Transpose(b.t, b.q)
	for k, at := range b.cells {
		r, c := int(at.r), int(at.c)
		out[k] = dense.Dot(left.Row(r), b.t.Row(c))
		if r != c {
			out[k] = 0.5 * (out[k] + dense.Dot(left.Row(c), b.t.Row(r)))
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
	b.expand(b.lz, w.in)
	b.ok = la.Cholesky(b.lx) && la.Cholesky(b.lz)
}

// probe tests whether X + αdX is positive definite.
func (b *block) probe(la *dense.Context, w *work) {
	copy(b.t.Data, b.x.Data)
	dense.Axpy(w.alpha, b.dx.Data, b.t.Data)
	b.ok = la.Cholesky(b.t)
}

// probeDual tests whether dZ is positive definite.
func (b *block) probeDual(la *dense.Context, w *work) {
	b.expand(b.t, w.dz)
	b.ok = la.Cholesky(b.t)
}

// accept moves to the point that try has factored.
func (b *block) accept(la *dense.Context, w *work) {
	dense.Axpy(w.alpha, b.dx.Data, b.x.Data)
	b.gather(w.x, b.x)
	b.lx.ZeroUpper()
	la.CholeskyInverse(b.zinv, b.lz)
}

// scale sets w.out = H(w.in), where H(V) is the symmetric part of X·V·Z⁻¹.
func (b *block) scale(la *dense.Context, w *work) {
	b.divide(la, w.in)
	b.product(la, w.out, b.x)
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
	la.Gemm(dense.NoTrans, dense.NoTrans, -1, b.dx, b.q, -1, b.t)
	dense.Axpy(w.centre, b.zinv.Data, b.t.Data)
	b.t.Symmetrize()
	b.dx, b.t = b.t, b.dx
	b.gather(w.dx, b.dx)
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
		la.Gemm(dense.Trans, dense.NoTrans, 1, b.lx, b.q, 0, b.t)
		la.Gemm(dense.NoTrans, dense.NoTrans, -1, b.lx, b.t, 1, b.dx)
	} else {
		la.Gemm(dense.NoTrans, dense.NoTrans, -1, b.x, b.q, 1, b.dx)
	}
	b.dx.Symmetrize()
	b.gather(w.dx, b.dx)
}

// bound finds how far X and Z can move along their directions.
func (b *block) bound(la *dense.Context, w *work) {
	b.expand(b.t, w.dz)
	b.least = min(la.MinEigenvalueScaled(b.lx, b.dx), la.MinEigenvalueScaled(b.lz, b.t))
}
