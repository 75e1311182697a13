package conic

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/cg"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// Scaling equilibrates the problem:
//
//	Â = R·A·S,  b̂ = R·b/PrimalUnit,  ĉ = S·c/DualUnit.
//
// On a matrix S is a congruence by a diagonal D, and on a second-order cone one factor, so
// that it keeps the cone. D comes from the least-squares fit of the logarithms of all nonzeros
// to zero (Curtis and Reid, 1972). The fit undoes any diagonal scaling of the input. In
// particular it finds the units of the variables of a sum-of-squares program, whose Gram
// entries otherwise span many orders of magnitude.
type Scaling struct {
	// RowScale is R, and ColUnit is 1/S, on the support.
	RowScale, ColUnit    []float64
	PrimalUnit, DualUnit float64
	// NormB and NormC are those of the problem as given.
	NormB, NormC float64

	colScale []float64
	// The fit has an unknown for each row, then for c, for b, and for each line: a scalar, a
	// second-order cone, or a row and column of a matrix. Place k is scaled by the pair
	// lines[k] of them. After Load, logs holds the factors themselves.
	lines              []Cell
	logs, count, resid []float64
	solver             cg.Solver
}

func (d *Data) numberLines() {
	next := int32(d.Rows + 2)
	for range d.Scalars {
		d.lines, next = append(d.lines, Cell{next, next}), next+1
	}
	for _, b := range d.Blocks {
		if b.Kind != layout.PSD {
			d.lines, next = append(d.lines, slices.Repeat([]Cell{{next, next}}, b.Places)...), next+1
			continue
		}
		for _, at := range b.Cells {
			d.lines = append(d.lines, Cell{next + at.R, next + at.C})
		}
		next += int32(b.Order)
	}
	dense.Allocate(d.Rows, &d.RowScale)
	dense.Allocate(len(d.Element), &d.colScale, &d.ColUnit)
	dense.Allocate(int(next), &d.logs, &d.count, &d.resid)
}

// Load copies and equilibrates the values of p, with C or with no objective. It
// reports whether it scaled the columns, which it may only if fit is set.
func (d *Data) Load(la *dense.Context, p *solverio.Problem, objective, fit bool) bool {
	for i, row := range d.RowOf {
		_, values := p.At.Column(int(row))
		copy(d.Values[d.Ptr[i]:], values)
		d.B[i] = p.B[row]
	}
	clear(d.C)
	if objective {
		for k, e := range d.Element {
			d.C[k] = p.C[e]
		}
	}
	d.NormB, d.NormC = dense.NormInf(d.B), dense.NormInf(d.C)

	for i := range d.RowScale {
		d.RowScale[i] = 1
	}
	d.scaleRows()
	if fit = fit && d.fitLogs(la); !fit {
		clear(d.logs)
	}
	for j, v := range d.logs {
		d.logs[j] = math.Ldexp(1, int(math.Round(max(-200, min(200, v)))))
	}
	for k, at := range d.lines {
		d.colScale[k] = d.logs[at.R] * d.logs[at.C]
		d.ColUnit[k] = 1 / d.colScale[k]
		d.C[k] *= d.colScale[k]
	}
	for e, k := range d.Index {
		d.Values[e] *= d.colScale[k]
	}
	d.scaleRows()
	d.PrimalUnit, d.DualUnit = PowerOfTwo(dense.NormInf(d.B)), PowerOfTwo(dense.NormInf(d.C))
	// With no b or no c the objective has no unit of its own.
	if d.NormC == 0 {
		d.DualUnit = 1 / d.PrimalUnit
	} else if d.NormB == 0 {
		d.PrimalUnit = 1 / d.DualUnit
	}
	dense.Scale(1/d.PrimalUnit, d.B)
	dense.Scale(1/d.DualUnit, d.C)
	d.loadScalars()
	return fit
}

// Reload copies the values of p, with its objective, at the scale of the last Load.
func (d *Data) Reload(p *solverio.Problem) {
	for i, row := range d.RowOf {
		_, given := p.At.Column(int(row))
		places, values := d.Row(i)
		for e, k := range places {
			values[e] = given[e] * d.RowScale[i] * d.colScale[k]
		}
		d.B[i] = p.B[row] * d.RowScale[i] / d.PrimalUnit
	}
	for k, e := range d.Element {
		d.C[k] = p.C[e] * d.colScale[k] / d.DualUnit
	}
	d.NormB, d.NormC = dense.NormInf(p.B), dense.NormInf(p.C)
	d.loadScalars()
}

func (d *Data) loadScalars() {
	for e, at := range d.scalarPlace {
		d.scalarValues[e] = d.Values[at]
	}
}

// Problem returns the loaded p, equilibrated, in p's own order and with no Offset.
func (d *Data) Problem(p *solverio.Problem) *solverio.Problem {
	q := &solverio.Problem{At: p.At, B: make([]float64, len(p.B)), C: make([]float64, len(p.C)), Cone: p.Cone}
	q.At.Rows, q.At.Values = len(p.C), make([]float64, len(p.At.Values))
	for i, row := range d.RowOf {
		_, values := d.Row(i)
		copy(q.At.Values[p.At.ColPtr[row]:], values)
		q.B[row] = d.B[i]
	}
	for k, e := range d.Element {
		q.C[e] = d.C[k]
	}
	return q
}

// UnscalePrimal turns x, laid out as in a Solution, into the given multiple of the point that
// it stands for. That is PrimalUnit for a solution.
func (d *Data) UnscalePrimal(x []float64, factor float64) {
	for k := range d.Scalars {
		x[k] *= factor * d.colScale[k]
	}
	for i := range d.Blocks {
		b := &d.Blocks[i]
		part, scales := b.Of(x), d.logs[d.lines[b.Offset].R:]
		if b.Kind != layout.PSD {
			dense.Scale(factor*d.colScale[b.Offset], part)
			continue
		}
		for r := range b.Order {
			for c, scale := range scales[:r+1] {
				part[c] *= factor * scales[r] * scale
			}
			part = part[r+1:]
		}
	}
}

// StoreDual sets sol.Y and sol.Z to the given multiple of what y and z, on the support, stand
// for. That is DualUnit for a solution. It leaves the rest of Z alone.
func (d *Data) StoreDual(sol *solverio.Solution, y, z []float64, factor float64) {
	for i, row := range d.RowOf {
		sol.Y[row] = factor * d.RowScale[i] * y[i]
	}
	for k, e := range d.Element {
		if sol.Z[e] = factor * z[k] * d.ColUnit[k]; d.lines[k].R != d.lines[k].C {
			sol.Z[e] /= 2
		}
	}
}

// Unscale turns a point of the equilibrated Problem into one of the problem as given, with its
// two sides multiplied by the given units.
func (d *Data) Unscale(sol *solverio.Solution, primal, dual float64) {
	for i, row := range d.RowOf {
		sol.Y[row] *= dual * d.RowScale[i]
	}
	for k, scale := range d.ElementScales() {
		sol.X[k], sol.Z[k] = sol.X[k]*primal*scale, sol.Z[k]*dual/scale
	}
}

// ElementScales returns S, for every element of x.
func (d *Data) ElementScales() []float64 {
	scales := slices.Repeat([]float64{1}, d.Cone.Len())
	d.UnscalePrimal(scales, 1)
	return scales
}

// scaleRows brings the largest entry of each row between 1 and 2.
func (d *Data) scaleRows() {
	for i := range d.Rows {
		row := d.Values[d.Ptr[i]:d.Ptr[i+1]]
		size := dense.NormInf(row)
		if size == 0 {
			size = math.Abs(d.B[i])
		}
		if size < 1 || size >= 2 {
			scale := 1 / PowerOfTwo(size)
			dense.Scale(scale, row)
			d.B[i] *= scale
			d.RowScale[i] *= scale
		}
	}
}

// PowerOfTwo returns the greatest power of two up to v, or 1 if v is zero.
func PowerOfTwo(v float64) float64 {
	if v == 0 {
		return 1
	}
	_, exp := math.Frexp(v)
	return math.Ldexp(1, max(-1000, exp-1))
}

// roughLog returns log₂|v| to within 0.09.
func roughLog(v float64) float64 {
	return float64(int64(math.Float64bits(v)&^(1<<63)))/(1<<52) - 1023
}

// fitLogs solves the normal equations of the fit by conjugate gradients. It
// reports whether the units that it finds account for most of the range of the
// data. If not, they reflect a few small entries, and would spoil the scaling
// that the problem came with.
func (d *Data) fitLogs(la *dense.Context) bool {
	clear(d.logs)
	clear(d.count)
	clear(d.resid)
	add := func(row int, at Cell, v float64) {
		if v == 0 {
			return
		}
		size := roughLog(v)
		if at.R != at.C {
			size-- // The coefficient is twice the entry.
		} else {
			d.count[at.R] += 2
		}
		for _, j := range [3]int{row, int(at.R), int(at.C)} {
			d.resid[j] -= size
			d.count[j]++
		}
	}
	for i := range d.Rows {
		for e := d.Ptr[i]; e < d.Ptr[i+1]; e++ {
			add(i, d.lines[d.Index[e]], d.Values[e])
		}
		add(i, d.rightSide(), d.B[i])
	}
	for k, v := range d.C {
		add(d.Rows, d.lines[k], v)
	}

	for j, count := range d.count {
		d.count[j] = max(count, 1)
	}
	// A fit that has gained little after a few steps is given up.
	const mostSteps, trialSteps, settled, little = 100, 12, 1e-4, 0.7
	hopeless := false
	d.solver.Solve(d.logs, d.resid, d.count, d.mulNormal, func(steps int, size float64) bool {
		hopeless = steps == trialSteps && d.misfit(1) > little*d.misfit(0)
		return hopeless || steps == mostSteps || size < settled || la.Canceled()
	})
	// The units must span a factor of 8, and explain three quarters of the spread.
	columns := d.logs[d.Rows+2:]
	return !hopeless && len(columns) > 0 && slices.Max(columns)-slices.Min(columns) > 3 && d.misfit(1) < 0.25*d.misfit(0)
}

// A spread accumulates the squared deviations of numbers from their mean.
type spread struct{ n, sum, squares float64 }

func (s *spread) add(v float64)  { s.n, s.sum, s.squares = s.n+1, s.sum+v, s.squares+v*v }
func (s *spread) mean() float64  { return s.sum / max(1, s.n) }
func (s *spread) total() float64 { return s.squares - s.sum*s.mean() }

// misfit returns the squared error of the fit, with the columns scaled by the
// given share of their logarithms and the rest at its best.
func (d *Data) misfit(share float64) (total float64) {
	size := func(k int32, v float64) float64 {
		at := d.lines[k]
		if at.R != at.C {
			v /= 2
		}
		return roughLog(v) + share*(d.logs[at.R]+d.logs[at.C])
	}
	var b, c spread
	for i := range d.Rows {
		var row spread
		for e := d.Ptr[i]; e < d.Ptr[i+1]; e++ {
			if d.Values[e] != 0 {
				row.add(size(d.Index[e], d.Values[e]))
			}
		}
		if total += row.total(); d.B[i] != 0 {
			b.add(roughLog(d.B[i]) - row.mean())
		}
	}
	for k, v := range d.C {
		if v != 0 {
			c.add(size(int32(k), v))
		}
	}
	return total + b.total() + c.total()
}

// rightSide returns the lines of b, taken as one more column.
func (d *Data) rightSide() Cell { return Cell{int32(d.Rows + 1), int32(d.Rows + 1)} }

// mulNormal sets out to the product of v and the fit's normal matrix.
func (d *Data) mulNormal(out, v []float64) {
	clear(out)
	column, total := d.colScale, d.ColUnit // Load sets both afterwards.
	for k, at := range d.lines {
		column[k], total[k] = v[at.R]+v[at.C], 0
		if d.C[k] != 0 {
			total[k] = v[d.Rows] + column[k]
			out[d.Rows] += total[k]
		}
	}
	for i := range d.Rows {
		var sum float64
		idx := d.Index[d.Ptr[i]:d.Ptr[i+1]]
		for e, a := range d.Values[d.Ptr[i]:][:len(idx)] {
			if a != 0 {
				term := v[i] + column[idx[e]]
				sum += term
				total[idx[e]] += term
			}
		}
		if d.B[i] != 0 {
			term := v[i] + 2*v[d.Rows+1]
			sum += term
			out[d.Rows+1] += 2 * term
		}
		out[i] = sum
	}
	for k, at := range d.lines {
		out[at.R] += total[k]
		out[at.C] += total[k]
	}
}
