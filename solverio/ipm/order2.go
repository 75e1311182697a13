package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// The methods in this file are the kernels of a block. They have closed forms at
// order 2, where a call to the general kernel costs more than its arithmetic, and
// where scaled diagonal dominance makes blocks by the thousand.

// multiply sets dst = alpha·op(l)·r + beta·dst, for a finite dst or a zero beta.
func (b *block) multiply(la *dense.Context, op dense.Op, alpha float64, l, r *dense.Matrix, beta float64, dst *dense.Matrix) {
	if b.n != 2 {
		la.Gemm(op, dense.NoTrans, alpha, *l, *r, beta, *dst)
		return
	}
	u, v, out := (*[4]float64)(l.Data), (*[4]float64)(r.Data), (*[4]float64)(dst.Data)
	above, below := u[1], u[2]
	if op == dense.Trans {
		above, below = below, above
	}
	if beta == 0 {
		*out = [4]float64{}
	}
	out[0] = beta*out[0] + alpha*(u[0]*v[0]+above*v[2])
	out[1] = beta*out[1] + alpha*(u[0]*v[1]+above*v[3])
	out[2] = beta*out[2] + alpha*(below*v[0]+u[3]*v[2])
	out[3] = beta*out[3] + alpha*(below*v[1]+u[3]*v[3])
}

func (b *block) symmetrize(m *dense.Matrix) {
	if b.n != 2 {
		m.Symmetrize()
		return
	}
	mean := 0.5 * (m.Data[1] + m.Data[2])
	m.Data[1], m.Data[2] = mean, mean
}

func (b *block) cholesky(la *dense.Context, m *dense.Matrix) bool {
	if b.n != 2 {
		return la.Cholesky(*m)
	}
	l := (*[4]float64)(m.Data)
	l[0] = math.Sqrt(l[0])
	l[2] /= l[0]
	l[3] = math.Sqrt(l[3] - l[2]*l[2])
	return l[0] > 0 && l[3] > 0 && finite(l[0]+l[3])
}

// invert sets Z⁻¹ from the factor of Z.
func (b *block) invert(la *dense.Context) {
	if b.n != 2 {
		la.CholeskyInverse(b.zinv, b.lz)
		return
	}
	p, q, r := inverse2(&b.lz)
	*(*[4]float64)(b.zinv.Data) = [4]float64{p*p + q*q, q * r, q * r, r * r}
}

// inverse2 returns the inverse [p 0; q r] of a triangular factor.
func inverse2(l *dense.Matrix) (p, q, r float64) {
	p, r = 1/l.Data[0], 1/l.Data[3]
	return p, -l.Data[2] * p * r, r
}

// leastEigenvalue returns that of L⁻¹·D·L⁻ᵀ.
func (b *block) leastEigenvalue(la *dense.Context, l, d *dense.Matrix) float64 {
	if b.n != 2 {
		return la.MinEigenvalueScaled(*l, *d)
	}
	p, q, r := inverse2(l)
	left, right := q*d.Data[0]+r*d.Data[2], q*d.Data[2]+r*d.Data[3]
	first, off, second := p*p*d.Data[0], p*left, q*left+r*right
	half := 0.5 * (first - second)
	return 0.5*(first+second) - math.Sqrt(half*half+off*off)
}
