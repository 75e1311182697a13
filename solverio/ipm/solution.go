package ipm

import (
	"math"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// storePrimal sets sol.X to the given multiple of x, with the columns unscaled.
func (w *work) storePrimal(sol *solverio.Solution, factor float64) {
	for k := range w.scalars {
		sol.X[k] = factor * w.colScale[k] * w.x[k]
	}
	for _, b := range w.blocks {
		d := w.logs[w.ends[b.offset].r:]
		out := sol.X[b.first:]
		for r := range b.n {
			scale := factor * d[r]
			for c, v := range b.x.Row(r)[:r+1] {
				out[c] = scale * d[c] * v
			}
			out = out[r+1:]
		}
	}
}

// storeDual sets sol.Y and sol.Z to the given multiple of y and z, with the rows
// and columns unscaled.
func (w *work) storeDual(sol *solverio.Solution, factor float64) {
	for i, row := range w.rowOf {
		sol.Y[row] = factor * w.rowScale[i] * w.y[i]
	}
	for k, e := range w.element {
		v := factor * w.z[k] * w.colUnit[k]
		if w.ends[k].r != w.ends[k].c {
			v *= 0.5
		}
		sol.Z[e] = v
	}
}

func (w *work) storeInfeasible(residual float64) {
	clear(w.ray.X)
	w.storeDual(&w.ray, 1/(w.primalUnit*dense.Dot(w.b, w.y)))
	w.rayError = residual
	conclude(&w.ray, solverio.Infeasible, residual)
}

func (w *work) storeUnbounded(residual float64) {
	w.storePrimal(&w.ray, -1/(w.dualUnit*dense.Dot(w.c, w.x)))
	w.rayError = residual
	conclude(&w.ray, solverio.Unbounded, residual)
}

// conclude sets a status that has no objective, and its certificate's residual.
func conclude(sol *solverio.Solution, status solverio.Status, residual float64) {
	nan := math.NaN()
	sol.Status, sol.Reason = status, ""
	sol.Primal, sol.Dual = nan, nan
	sol.PrimalResidual, sol.DualResidual, sol.Gap = 0, 0, 0
	if status == solverio.Infeasible {
		sol.DualResidual = residual
	} else {
		sol.PrimalResidual = residual
	}
}

// coefficient returns the coefficient of x that an entry of Z at place k stands for.
func (w *work) coefficient(k int, entry float64) float64 {
	if w.ends[k].r != w.ends[k].c {
		return 2 * entry
	}
	return entry
}

// verify recomputes the objectives and errors of the point from p alone, and returns
// the largest error.
func (w *work) verify(p *solverio.Problem) float64 {
	sol := &w.point
	var xz, normZ float64
	copy(w.left, p.C)
	for k, e := range w.element {
		z := w.coefficient(k, sol.Z[e])
		w.left[e] -= z
		xz += sol.X[e] * z
		normZ = max(normZ, math.Abs(z))
	}
	var rp, yrp float64
	for i, b := range p.B {
		rows, values := p.At.Column(i)
		r := b - sparseDot(rows, values, sol.X)
		rp = max(rp, math.Abs(r))
		yrp += sol.Y[i] * r
		for e, k := range rows {
			w.left[k] -= sol.Y[i] * values[e]
		}
	}
	primal, dual := dense.Dot(p.C, sol.X), dense.Dot(p.B, sol.Y)
	sol.Primal, sol.Dual = primal+p.Offset, dual+p.Offset
	sol.PrimalResidual = rp / (1 + normInf(p.B))
	sol.DualResidual = normInf(w.left) / (1 + max(normInf(p.C), normZ))
	sol.Gap = max(math.Abs(primal-dual), xz, math.Abs(yrp), math.Abs(dense.Dot(sol.X, w.left))) /
		max(1, min(math.Abs(primal), math.Abs(sol.Primal)))
	return max(sol.PrimalResidual, sol.DualResidual, sol.Gap)
}
