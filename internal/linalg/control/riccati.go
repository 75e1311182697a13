package control

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Riccati takes A, B, Q and R, one after the other and each row by row, for n states and m inputs. It
// returns the stabilising P with AᵀP + PA − PBR⁻¹BᵀP + Q = 0 and then the gain K = R⁻¹BᵀP, or nil if
// there is none. The stable subspace of the Hamiltonian matrix comes from its sign (Roberts, 1980; Byers, 1987).
func Riccati(n, m int, data []float64) []float64 {
	next := func(rows, cols int) *mat.Dense {
		part := mat.NewDense(rows, cols, data[:rows*cols])
		data = data[rows*cols:]
		return part
	}
	a, b, q, r := next(n, n), next(n, m), next(n, n), next(m, m)
	var factor mat.Cholesky
	var weighted, g mat.Dense
	if !factor.Factorize(mat.NewSymDense(m, r.RawMatrix().Data)) || factor.SolveTo(&weighted, b.T()) != nil {
		return nil
	}
	g.Mul(b, &weighted)
	h := mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		for j := range n {
			h.Set(i, j, a.At(i, j))
			h.Set(i, n+j, -g.At(i, j))
			h.Set(n+i, j, -q.At(i, j))
			h.Set(n+i, n+j, -a.At(j, i))
		}
	}
	if !sign(h) {
		return nil
	}
	// The columns of [I; P] span the kernel of sign(H) + I.
	for i := range 2 * n {
		h.Set(i, i, h.At(i, i)+1)
	}
	var x, k mat.Dense
	if x.Solve(h.Slice(0, 2*n, n, 2*n), h.Slice(0, 2*n, 0, n)) != nil {
		return nil
	}
	p := mat.NewDense(n, n, nil)
	p.Add(&x, x.T())
	p.Scale(-0.5, p)
	k.Mul(&weighted, p)
	// The closed loop is stable just if its sign is −I.
	closed := mat.NewDense(n, n, nil)
	closed.Mul(b, &k)
	if closed.Sub(a, closed); !sign(closed) || mat.Trace(closed) > 1-float64(n) {
		return nil
	}
	return append(p.RawMatrix().Data, k.RawMatrix().Data...)
}

// sign replaces h by its matrix sign, by Newton's iteration scaled by the determinant. It fails if
// an eigenvalue lies on the imaginary axis.
func sign(h *mat.Dense) bool {
	// The iteration converges quadratically, so the step after one of this size ends at rounding.
	const settled, mostSteps = 1e-8, 100
	n, _ := h.Dims()
	var inverse, step mat.Dense
	for range mostSteps {
		logDet, _ := mat.LogDet(h)
		scale := math.Exp(-logDet / float64(n))
		// A warning about the condition is no failure here.
		if _ = inverse.Inverse(h); !(scale > 0) || math.IsInf(scale, 0) {
			return false
		}
		inverse.Apply(func(i, j int, v float64) float64 { return (scale*h.At(i, j) + v/scale) / 2 }, &inverse)
		step.Sub(&inverse, h)
		if h.Copy(&inverse); mat.Norm(&step, 1) <= settled*mat.Norm(h, 1) {
			return true
		}
	}
	return false
}
