package admm

import (
	"context"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/sparse"
)

// A direct solves (D + F·Fᵀ)·y = r through u = Fᵀy. Most rows have few entries in F and a part in
// D, and are eliminated by hand. If E are those and K the rest, a sparse factor solves
//
//	[ I + F_Eᵀ·D_E⁻¹·F_E   −F_Kᵀ ] [ u   ]   [ F_Eᵀ·D_E⁻¹·r_E ]
//	[ −F_K                 −D_K  ] [ y_K ] = [ −r_K           ]
type direct struct {
	// rows holds F by rows, and inverse 1/D for the rows of E and 0 for those of K.
	rows    csc.Matrix
	inverse []float64
	kept    []int
	factor  *sparse.Factor
	joined  []float64
}

const (
	// ridge is added to D_K, as a share of A·Aᵀ's diagonal, so that rows may be dependent or
	// empty. Each solve starts from the last one's residual, which undoes it.
	ridge = 1e-9
	// A row of E has at most shortRow entries in F, and D has at least leastShare of its diagonal.
	shortRow, leastShare = 32, 1e-6
)

// newDirect returns nil if the factor would take more than the given bytes, or a solve with it
// more than the given multiplications.
func newDirect(ctx context.Context, a *affine, bytes, work float64) (*direct, error) {
	f := a.shared.Cols
	d := &direct{rows: *a.shared.Transpose(), inverse: make([]float64, len(a.diagonal))}
	pattern := sparse.Pattern{Positive: f}
	var eliminated []int
	for i, diagonal := range a.diagonal {
		columns, _ := d.rows.Column(i)
		if len(columns) <= shortRow && diagonal > leastShare*a.jacobi[i] {
			if d.inverse[i] = 1 / diagonal; len(columns) > 0 {
				eliminated, pattern.Cliques = append(eliminated, i), append(pattern.Cliques, columns)
			}
			continue
		}
		for _, j := range columns {
			pattern.Entries = append(pattern.Entries, sparse.Entry{Row: int32(f + len(d.kept)), Col: j})
		}
		d.kept = append(d.kept, i)
	}
	pattern.Negative = len(d.kept)
	analysis, err := sparse.Analyze(ctx, pattern)
	// The factorisation must be repaid within a solve's steps. It runs some times faster than they do.
	const steps = 1000
	if err != nil || float64(analysis.Nonzeros) > work || analysis.Flops > steps*work || analysis.Bytes(2) > bytes {
		return nil, err
	}

	d.factor, d.joined = sparse.NewFactor(analysis, a.la), make([]float64, f+len(d.kept))
	for j := range f {
		d.factor.AddDiagonal(j, 1)
	}
	storage := make([]float64, shortRow*shortRow)
	for clique, i := range eliminated {
		_, values := d.rows.Column(i)
		outer := dense.Of(len(values), len(values), storage)
		for e, value := range values {
			dense.ScaleTo(outer.Row(e)[:e+1], value*d.inverse[i], values)
		}
		d.factor.AddClique(clique, outer)
	}
	entry := 0
	for k, i := range d.kept {
		d.factor.AddDiagonal(f+k, -a.diagonal[i]-ridge*a.jacobi[i])
		_, values := d.rows.Column(i)
		for _, value := range values {
			d.factor.AddEntry(entry, -value)
			entry++
		}
	}
	d.factor.Factorize(nil, 1)
	return d, nil
}

// addSolution adds the solution for r to y.
func (d *direct) addSolution(y, r []float64) {
	u, rest := d.joined[:d.rows.Rows], d.joined[d.rows.Rows:]
	clear(u)
	for i, inverse := range d.inverse {
		columns, values := d.rows.Column(i)
		for e, j := range columns {
			u[j] += values[e] * (inverse * r[i])
		}
	}
	for k, i := range d.kept {
		rest[k] = -r[i]
	}
	d.factor.Solve(d.joined)
	for i, inverse := range d.inverse {
		columns, values := d.rows.Column(i)
		y[i] += inverse * (r[i] - dense.SparseDot(columns, values, u))
	}
	for k, i := range d.kept {
		y[i] += rest[k]
	}
}
