package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/linalg/kernel"
	"github.com/sosgen/sosgen/solverio"
)

// An optimum lies on the edge of the cone, where the least error leaves it. A solver
// that has no objective returns a central point, of the greatest rank, instead. The
// remedies of this file rest on such points.

// stepInside moves the last point towards a central one, by as little as verifies.
func (s *search) stepInside() {
	if !s.hasPoint() || s.Margin > 0 {
		return
	}
	before := s.face
	if !s.optimises() {
		s.anchor = s.centralPoint(s.last.point, math.Inf(1))
		return
	}
	if s.last.point.proved {
		return
	}
	if s.anchor == nil {
		s.anchor = s.centralPoint(nil, math.Inf(1))
	}
	if s.anchor == nil {
		return
	}
	if s.face != before {
		if s.solve(s.last.tight); !s.hasPoint() || s.last.point.proved {
			return
		}
	}
	s.anchor.y = s.last.y
	optimum := s.last.point
	// The nearer the anchor is to the optimum, the more room it gives for each loss.
	if s.blend(optimum, s.anchor); s.anchor.proved && !s.settled() && s.optimal(optimum, sharp/2) {
		if nearer := s.solveCentral(optimum.objective + nearAnchor*optimum.size()); nearer != nil && nearer.proved {
			s.blend(optimum, nearer)
		}
	}
}

// blend offers the first point that is proved on the way from an optimum to a central point.
func (s *search) blend(optimum, anchor *candidate) {
	if !anchor.proved {
		// With the anchor to show their sizes, vanishing terms may now pass.
		s.offer(s.judge(slices.Clone(optimum.x), optimum.y))
		return
	}
	const growth = 4
	least := sharp / 1000 * optimum.size() / math.Abs(anchor.objective-optimum.objective)
	for share := max(min(least, 1e-3), 1e-16); share < 1 && s.timed.Err() == nil; share *= growth {
		if c := s.judge(s.between(optimum.x, anchor.x, share), optimum.y); c.proved {
			s.offer(c)
			return
		}
	}
}

// between returns the point that lies the given share of the way from a to b.
func (s *search) between(a, b []float64, share float64) []float64 {
	x := floats.ScaleTo(s.vectors.take(len(b)), share, b)
	floats.AddScaled(x, 1-share, a)
	return x
}

// centralPoint returns a central solution whose objective is the given one, unless that
// is +Inf. It starts from c if that is one already. While the point is not proved and has
// diagonal entries that vanish, it restricts the face to the others and solves again.
func (s *search) centralPoint(c *candidate, objective float64) *candidate {
	if c == nil {
		c = s.solveCentral(objective)
	}
	for k := 0; k < mostFaces && c != nil && !c.proved; k++ {
		more := s.frame.vanishingColumns(c.x)
		if more == nil {
			break
		}
		oldFace, oldZero := s.face, s.zero
		s.restrict(slices.Concat(s.zero, more), true)
		next := s.solveCentral(objective)
		if next == nil || !next.proved && !next.passes && next.residual > max(c.residual, backwardError) {
			s.face, s.zero = oldFace, oldZero
			break
		}
		c = next
	}
	return c
}

// solveCentral is one solve for centralPoint. It offers what it finds, unless the
// objective is given.
func (s *search) solveCentral(objective float64) *candidate {
	s.setView()
	p, cost := s.view, s.problem().C
	if size := floats.Norm(cost, math.Inf(1)); !math.IsInf(objective, 1) && size > 0 {
		p.At.ColPtr, p.At.RowIdx, p.At.Values = slices.Clip(p.At.ColPtr), slices.Clip(p.At.RowIdx), slices.Clip(p.At.Values)
		for column, c := range cost {
			if c != 0 {
				p.At.RowIdx, p.At.Values = append(p.At.RowIdx, int32(column)), append(p.At.Values, c/size)
			}
		}
		endRow(&p.At)
		p.B = append(slices.Clip(p.B), (objective-s.problem().Offset-floats.Dot(cost, s.addMargin(s.scratch(0, len(cost)))))/size)
	}
	clear(p.C)
	p.Offset = 0
	x := pointOf(s.callReduced(&p, true), &p)
	if x == nil {
		return nil
	}
	c := s.judge(s.unscaled(x), s.last.y)
	if math.IsInf(objective, 1) && (c.proved || !s.optimises()) {
		s.offer(c)
	}
	return c
}

// vanishingColumns returns the diagonal entries of x that are all but zero.
func (f *frame) vanishingColumns(x []float64) (columns []int32) {
	for _, limit := range vanishing {
		for _, column := range f.leaders[f.Plan.Cone.Free:] {
			if x[column] != 0 && x[column] < limit*kernel.Pow2(int(f.Scaler.ColExp[column])) {
				columns = append(columns, int32(column))
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// mayPenalise reports whether the optimum is so large that its rounding errors may be what
// keeps it from being proved. Where the dual has no interior, the optima reach to infinity, and
// a solver heads for the middle of them.
func (s *search) mayPenalise() bool {
	return s.hasPoint() && s.optimises() && s.Margin == 0 && s.penalised != s.frame && s.frame.trace(s.last.point.x) > cancelling*float64(len(s.frame.leaders))
}

// penalise adds a multiple of the trace to the objective, which picks a small point near the
// optimum. To verify a point costs a share of its trace, and the first multiple is about that
// share. A smaller one is tried while the penalty costs more than verifying does.
func (s *search) penalise() {
	const first, least = 1e-10, 1e-15
	last := s.last
	if s.penalised = s.frame; s.anchor == nil && s.face == nil {
		if s.anchor = s.solveCentral(math.Inf(1)); s.anchor != nil && !s.anchor.proved {
			s.anchor = nil
		}
	}
	for share := first; share > least; share /= 100 {
		s.penalty = share * last.point.size()
		s.solve(true)
		c := s.last.point
		if c != nil && !c.proved && s.anchor != nil {
			s.blend(c, s.anchor)
		}
		if c == nil || !s.open() || !s.feasible() || 100*(s.best.objective-c.objective) > c.objective-last.point.objective {
			break
		}
	}
	s.penalty, s.last = 0, last
}

// trace returns the sum of the diagonals of x, as scaled.
func (f *frame) trace(x []float64) (sum float64) {
	for _, column := range f.leaders[f.Plan.Cone.Free:] {
		sum += x[column] / kernel.Pow2(int(f.Scaler.ColExp[column]))
	}
	return sum
}

// mayBackOff reports whether the user wants a point short of an optimum that is known
// well enough for that, and need not itself be proved.
func (s *search) mayBackOff() bool {
	c := s.last.point
	if s.Backoff == 0 || c == nil || c.scale == 0 || s.against.status != solverio.Unsolved {
		return false
	}
	return !s.backedOff && (c.heldBack || s.gap(c) <= max(sharp, s.Backoff/100)*c.size())
}

// backOff replaces the optimum by a central point whose objective is worse by the share
// Backoff. It keeps the optimum's moments, and keeps the optimum if the objective cannot
// get that bad, or if only the optimum is proved.
func (s *search) backOff() {
	optimum := s.last.point
	oldFace, oldZero := s.face, s.zero
	c := s.centralPoint(nil, optimum.objective+s.Backoff*optimum.size())
	switch s.face, s.zero = oldFace, oldZero; {
	case c != nil && c.proved:
		c.heldBack, s.best, s.backedOff = true, c, true
	case c != nil && c.passes:
		c.heldBack, s.near = true, c
	}
}
