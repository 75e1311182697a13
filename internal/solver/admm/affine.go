package admm

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/linalg/cg"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// An affine is the set A·x = b, in coordinates where the norm of a matrix is the Euclidean one.
//
// To project onto it is to solve with A·Aᵀ. Each Gram entry of a plain sum of squares is in one
// row, so those columns add only a diagonal D. The others are mostly repeats, one for each way
// to make a monomial, and merge into a few columns F. So A·Aᵀ = D + F·Fᵀ (Zheng, Fantuzzi and
// Papachristodoulou, 2019), which is factored once, or else solved by conjugate gradients.
type affine struct {
	// rows holds A as solverio.Problem does.
	rows csc.Matrix
	// diagonal is D, and shared is F by columns.
	diagonal []float64
	shared   csc.Matrix

	// direct is nil if it would cost too much.
	direct *direct

	// The rest serves conjugate gradients: the diagonal of A·Aᵀ, and workspace.
	jacobi, residual, inner []float64
	byColumns               *columnSystem
	solver                  cg.Solver
	la                      *dense.Context
}

// newAffine prepares the projection. The factor may take the given bytes, and each solve with
// it the given multiplications.
func newAffine(ctx context.Context, la *dense.Context, rows csc.Matrix, bytes, work float64) (*affine, error) {
	m := rows.Cols
	a := &affine{rows: rows, la: la}
	dense.Allocate(m, &a.diagonal, &a.jacobi, &a.residual)
	a.merge()
	a.inner = make([]float64, a.shared.Cols)
	for i := range m {
		_, values := rows.Column(i)
		a.jacobi[i] = cmp.Or(dense.Dot(values, values), 1)
	}
	// Conjugate gradients take some tens of steps by columns, and hundreds by rows.
	products := 400.0
	if a.byColumns = a.newColumnSystem(); a.byColumns != nil {
		products = 20
	}
	var err error
	a.direct, err = newDirect(ctx, a, bytes, work+products*float64(len(a.shared.Values)+m))
	return a, err
}

// merge sets D and F. Columns that are multiples of each other become one.
func (a *affine) merge() {
	columns, known := a.rows.Transpose(), make(map[string]int)
	a.shared = csc.Matrix{Rows: a.rows.Cols, ColPtr: []int32{0}}
	var squares []float64
	var key []byte
	for j := range columns.Cols {
		places, values := columns.Column(j)
		lead := slices.IndexFunc(values, func(v float64) bool { return v != 0 })
		if lead < 0 {
			continue
		}
		if len(values) == 1 {
			a.diagonal[places[0]] += values[0] * values[0]
			continue
		}
		key = key[:0]
		for e, i := range places {
			key = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(key, uint32(i)), math.Float64bits(values[e]/values[lead]))
		}
		k, ok := known[string(key)]
		if f := &a.shared; !ok {
			k, known[string(key)], squares = f.Cols, f.Cols, append(squares, 0)
			for _, value := range values {
				f.Values = append(f.Values, value/values[lead])
			}
			f.RowIdx = append(f.RowIdx, places...)
			f.ColPtr, f.Cols = append(f.ColPtr, int32(len(f.RowIdx))), f.Cols+1
		}
		squares[k] += values[lead] * values[lead]
	}
	for k, square := range squares {
		_, values := a.shared.Column(k)
		dense.Scale(math.Sqrt(square), values)
	}
}

// multiply sets dst = A·Aᵀ·y.
func (a *affine) multiply(dst, y []float64) {
	a.shared.MulTransVec(a.inner, y)
	a.shared.MulVec(dst, a.inner)
	for i, d := range a.diagonal {
		dst[i] += d * y[i]
	}
}

// solve improves y until A·Aᵀ·y = r, but for the given share of what it lacked at first.
func (a *affine) solve(y, r []float64, share float64) {
	a.multiply(a.residual, y)
	floats.SubTo(a.residual, r, a.residual)
	if a.direct != nil {
		a.direct.addSolution(y, a.residual)
		return
	}
	if a.byColumns == nil {
		a.iterate(y, a.residual, a.jacobi, a.multiply, share)
		return
	}
	// Woodbury's identity gives y = D⁻¹(r − F·u), where (I + Fᵀ·D⁻¹·F)·u = Fᵀ·D⁻¹·r. That matrix
	// lacks the small eigenvalues that D leaves in A·Aᵀ, but its residual is magnified on the way back.
	const magnification = 100
	c := a.byColumns
	a.shared.MulTransVec(a.inner, floats.DivTo(c.work, a.residual, a.diagonal))
	clear(c.u)
	a.iterate(c.u, a.inner, c.jacobi, func(dst, u []float64) {
		a.shared.MulVec(c.work, u)
		floats.Div(c.work, a.diagonal)
		a.shared.MulTransVec(dst, c.work)
		floats.Add(dst, u)
	}, share/magnification)
	a.shared.MulVec(c.work, c.u)
	for i, d := range a.diagonal {
		y[i] += (a.residual[i] - c.work[i]) / d
	}
}

// iterate runs conjugate gradients from x, which has the given residual, until that has fallen to the share.
func (a *affine) iterate(x, residual, jacobi []float64, multiply func(dst, x []float64), share float64) {
	const mostSteps = 500
	goal := 0.0
	a.solver.Solve(x, residual, jacobi, multiply, func(steps int, size float64) bool {
		if steps == 0 {
			goal = share * share * size
		}
		return !(size > goal) || steps == mostSteps || a.la.Canceled()
	})
}

// columnSystem is the diagonal of I + Fᵀ·D⁻¹·F, and workspace to solve with that matrix.
type columnSystem struct{ jacobi, u, work []float64 }

// newColumnSystem returns nil unless F has fewer columns than rows, and every row has a part in D.
func (a *affine) newColumnSystem() *columnSystem {
	for i, d := range a.diagonal {
		if a.shared.Cols >= len(a.diagonal) || !(d > leastShare*a.jacobi[i]) {
			return nil
		}
	}
	c := &columnSystem{slices.Repeat([]float64{1}, a.shared.Cols), make([]float64, a.shared.Cols), make([]float64, len(a.diagonal))}
	for j := range c.jacobi {
		rows, values := a.shared.Column(j)
		for e, i := range rows {
			c.jacobi[j] += values[e] * values[e] / a.diagonal[i]
		}
	}
	return c
}

// addAty sets x += alpha·Aᵀy.
func (a *affine) addAty(x []float64, alpha float64, y []float64) {
	for i, weight := range y {
		places, values := a.rows.Column(i)
		weight *= alpha
		for e, k := range places {
			x[k] += weight * values[e]
		}
	}
}
