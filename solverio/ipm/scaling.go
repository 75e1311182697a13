package ipm

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// scaling equilibrates the problem by powers of two, which is exact:
//
//	Â = R·A·S,  b̂ = R·b/primalUnit,  ĉ = S·c/dualUnit.
//
// On a matrix S is a congruence by a diagonal D, which keeps the cone. D comes
// from the least-squares fit of the logarithms of all nonzeros to zero (Curtis and
// Reid, 1972). The fit undoes any diagonal scaling of the input. In particular it
// finds the units of the variables of a sum-of-squares program, whose Gram entries
// otherwise span many orders of magnitude.
type scaling struct {
	rowScale, colScale   []float64
	colUnit              []float64 // 1/colScale
	primalUnit, dualUnit float64
	normB, normC         float64 // unscaled

	// The fit has an unknown for each row, then for c, for b, and for each scalar
	// and each line of a matrix. Place k is scaled by the pair ends[k] of them.
	ends                 []cell
	logs, count          []float64
	resid, search, image []float64
}

func (s *scaling) allocate(l *layout) {
	next := int32(l.m + 2)
	s.ends = make([]cell, 0, len(l.element))
	for range l.scalars {
		s.ends = append(s.ends, cell{next, next})
		next++
	}
	for _, b := range l.blocks {
		for _, at := range b.cells {
			s.ends = append(s.ends, cell{next + at.r, next + at.c})
		}
		next += int32(b.n)
	}
	allocate(l.m, &s.rowScale)
	allocate(len(l.element), &s.colScale, &s.colUnit)
	allocate(int(next), &s.logs, &s.count, &s.resid, &s.search, &s.image)
}

// load copies and equilibrates the values of p, with C or with no objective. It
// reports whether it scaled the columns, which it may only if fit is set.
func (w *work) load(p *solverio.Problem, objective, fit bool) bool {
	for i, row := range w.rowOf {
		_, values := p.At.Column(int(row))
		copy(w.val[w.ptr[i]:], values)
		w.b[i] = p.B[row]
	}
	clear(w.c)
	if objective {
		for k, e := range w.element {
			w.c[k] = p.C[e]
		}
	}
	w.normB, w.normC = normInf(w.b), normInf(w.c)

	for i := range w.rowScale {
		w.rowScale[i] = 1
	}
	w.scaleRows()
	if fit = fit && w.fitLogs(); !fit {
		clear(w.logs)
	}
	for j, v := range w.logs {
		w.logs[j] = math.Ldexp(1, int(math.Round(max(-200, min(200, v)))))
	}
	for k, at := range w.ends {
		w.colScale[k] = w.logs[at.r] * w.logs[at.c]
		w.colUnit[k] = 1 / w.colScale[k]
		w.c[k] *= w.colScale[k]
	}
	for e, k := range w.idx {
		w.val[e] *= w.colScale[k]
	}
	w.scaleRows()
	w.primalUnit, w.dualUnit = powerOfTwo(normInf(w.b)), powerOfTwo(normInf(w.c))
	// With no b or no c the objective has no unit of its own.
	if w.normC == 0 {
		w.dualUnit = 1 / w.primalUnit
	} else if w.normB == 0 {
		w.primalUnit = 1 / w.dualUnit
	}
	dense.Scale(1/w.primalUnit, w.b)
	dense.Scale(1/w.dualUnit, w.c)
	for e, at := range w.scalarPos {
		w.scalarVal[e] = w.val[at]
	}
	for _, b := range w.blocks {
		for _, seg := range b.segments {
			copy(b.values[seg.lo:seg.hi], w.val[seg.source:])
		}
	}
	return fit
}

// scaleRows brings the largest entry of each row between 1 and 2.
func (w *work) scaleRows() {
	for i := range w.m {
		row := w.val[w.ptr[i]:w.ptr[i+1]]
		size := normInf(row)
		if size == 0 {
			size = math.Abs(w.b[i])
		}
		if size < 1 || size >= 2 {
			scale := 1 / powerOfTwo(size)
			dense.Scale(scale, row)
			w.b[i] *= scale
			w.rowScale[i] *= scale
		}
	}
}

// powerOfTwo returns the greatest power of two up to v, or 1 if v is zero.
func powerOfTwo(v float64) float64 {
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
func (w *work) fitLogs() bool {
	clear(w.logs)
	clear(w.count)
	clear(w.resid)
	add := func(row int, at cell, v float64) {
		if v == 0 {
			return
		}
		size := roughLog(v)
		if at.r != at.c {
			size-- // The coefficient is twice the entry.
		} else {
			w.count[at.r] += 2
		}
		for _, j := range [3]int{row, int(at.r), int(at.c)} {
			w.resid[j] -= size
			w.count[j]++
		}
	}
	for i := range w.m {
		for e := w.ptr[i]; e < w.ptr[i+1]; e++ {
			add(i, w.ends[w.idx[e]], w.val[e])
		}
		add(i, w.rightSide(), w.b[i])
	}
	for k, v := range w.c {
		add(w.m, w.ends[k], v)
	}

	clear(w.search)
	var before float64
	for step := range 100 {
		if step == 12 && w.misfit(1) > 0.7*w.misfit(0) {
			return false
		}
		var now float64
		for j, r := range w.resid {
			w.image[j] = r / max(1, w.count[j])
			now += r * w.image[j]
		}
		if now < 1e-4 || w.la.Canceled() {
			break
		}
		if before > 0 {
			dense.Scale(now/before, w.search)
		}
		dense.Axpy(1, w.image, w.search)
		w.mulNormal(w.image, w.search)
		curvature := dense.Dot(w.search, w.image)
		if !(curvature > 0) {
			break
		}
		dense.Axpy(now/curvature, w.search, w.logs)
		dense.Axpy(-now/curvature, w.image, w.resid)
		before = now
	}
	lines := w.logs[w.m+2:]
	return len(lines) > 0 && slices.Max(lines)-slices.Min(lines) > 3 && w.misfit(1) < 0.25*w.misfit(0)
}

// A spread accumulates the squared deviations of numbers from their mean.
type spread struct{ n, sum, squares float64 }

func (s *spread) add(v float64)  { s.n, s.sum, s.squares = s.n+1, s.sum+v, s.squares+v*v }
func (s *spread) mean() float64  { return s.sum / max(1, s.n) }
func (s *spread) total() float64 { return s.squares - s.sum*s.mean() }

// misfit returns the squared error of the fit, with the columns scaled by the
// given share of their logarithms and the rest at its best.
func (w *work) misfit(share float64) (total float64) {
	size := func(k int32, v float64) float64 {
		at := w.ends[k]
		if at.r != at.c {
			v /= 2
		}
		return roughLog(v) + share*(w.logs[at.r]+w.logs[at.c])
	}
	var b, c spread
	for i := range w.m {
		var row spread
		for e := w.ptr[i]; e < w.ptr[i+1]; e++ {
			if w.val[e] != 0 {
				row.add(size(w.idx[e], w.val[e]))
			}
		}
		if total += row.total(); w.b[i] != 0 {
			b.add(roughLog(w.b[i]) - row.mean())
		}
	}
	for k, v := range w.c {
		if v != 0 {
			c.add(size(int32(k), v))
		}
	}
	return total + b.total() + c.total()
}

// rightSide returns the ends of b, taken as one more column.
func (w *work) rightSide() cell { return cell{int32(w.m + 1), int32(w.m + 1)} }

// mulNormal sets out to the product of v and the fit's normal matrix.
func (w *work) mulNormal(out, v []float64) {
	clear(out)
	column, total := w.in, w.out
	for k, at := range w.ends {
		column[k], total[k] = v[at.r]+v[at.c], 0
		if w.c[k] != 0 {
			total[k] = v[w.m] + column[k]
			out[w.m] += total[k]
		}
	}
	for i := range w.m {
		var sum float64
		idx := w.idx[w.ptr[i]:w.ptr[i+1]]
		for e, a := range w.val[w.ptr[i]:][:len(idx)] {
			if a != 0 {
				term := v[i] + column[idx[e]]
				sum += term
				total[idx[e]] += term
			}
		}
		if w.b[i] != 0 {
			term := v[i] + 2*v[w.m+1]
			sum += term
			out[w.m+1] += 2 * term
		}
		out[i] = sum
	}
	for k, at := range w.ends {
		out[at.r] += total[k]
		out[at.c] += total[k]
	}
}
