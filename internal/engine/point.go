package engine

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/linalg/kernel"
	"github.com/sosgen/sosgen/internal/plan"
)

// A candidate is a point of a frame's plan, unscaled, with what is known of it.
type candidate struct {
	frame *frame
	x, y  []float64
	// widths holds the scale of each variable of each identity.
	widths []float64
	// exact is the rational solution that x is rounded from, if there is one.
	exact []*big.Rat

	// proved is set if the frame's SDP has a solution whose user's decisions lie within
	// distance of x, and whose objective is at most objective.
	proved              bool
	objective, distance float64
	// passes is set if it is not, but x solves a nearby SDP. shortfall is then the share
	// by which the diagonals fall short, or 0 if an equation could not be proved.
	passes    bool
	shortfall float64
	// failsAt is a point of its domain where the decisions fail the identity, if one is known.
	failsAt expand.Point
	// residual is the largest of an identity beside its known part, and identity has it,
	// or has what kept the point from being proved.
	residual float64
	identity int

	// scale is what the objective comes to when the scaled point has size 1.
	scale float64
	// heldBack is set if the user has asked for a point short of the optimum, and this is it.
	heldBack bool
}

// verified reports whether c is proved for the model as written.
func (c *candidate) verified() bool { return c.proved && c.frame.missing == "" }

// size returns what c's gap is measured against.
func (c *candidate) size() float64 { return max(math.Abs(c.objective), min(c.scale, 1)) }

func (s *search) newCandidate(f *frame, x, y []float64) *candidate {
	c := &s.candidates.take(1)[0]
	*c = candidate{frame: f, x: x, y: y, widths: c.widths[:0], scale: floats.Norm(f.Problem.C, math.Inf(1))}
	for k := range f.Plan.Identities {
		c.widths = f.appendWidths(c.widths, k)
	}
	return c
}

// judge takes over x, moves it onto the equations, and says what it shows.
func (s *search) judge(x, y []float64) *candidate {
	f := s.frame
	c, given := s.newCandidate(f, x, y), s.scratch(1, len(x))
	copy(given, x)
	verdict := s.verifier.Verify(&f.enclosed, x)
	if verdict.Proved {
		c.prove(verdict.Objective, verdict.Moves)
		s.measure(c)
		return c
	}
	if verdict.Column >= 0 {
		c.shortfall = s.verifier.Shortfall(verdict.Column)
	}
	// Moving onto the equations can do harm where there is no room to move in.
	if c.passes = s.passes(c); !c.passes {
		copy(x, given)
		c.passes = s.passes(c)
	}
	if c.objective = f.objective(x); verdict.Row >= 0 {
		c.identity = int(f.Analysis.Identity[verdict.Row])
	} else if verdict.Column >= 0 {
		c.identity = f.identityOf(verdict.Column)
	}
	return c
}

// prove records that there is a solution within moves of x, of at most the given objective.
func (c *candidate) prove(objective float64, moves []float64) {
	p := c.frame.Plan
	c.proved, c.objective = true, objective
	// An objective that is one decision is returned as that decision too, on its safe side.
	column, shift := -1, 0.0
	if len(p.C) == 1 && int(p.CIndex[0]) < p.Cone.Free && p.Offset == plan.Zero && math.Abs(c.frame.Values.At(p.C[0])) == 1 {
		column = int(p.CIndex[0])
		safe := 0 + objective*c.frame.Values.At(p.C[0])
		c.x[column], shift = safe, math.Abs(safe-c.x[column])
	}
	// The columns of one decision come together, and their sum may round.
	last, count, sum, size := 0, 0.0, 0.0, 0.0
	p.EachColumn(p.UserDecisions, func(decision, k int, _ float64) {
		if decision != last {
			last, count, sum, size = decision, 0, 0, 0
		}
		if sum, size = ball.Up(sum+moves[k]), ball.Up(size+math.Abs(c.x[k])); k == column {
			sum = ball.Up(sum + shift)
		}
		c.distance, count = max(c.distance, ball.Up(sum+count*ball.Unit*size)), count+1
	})
}

func (f *frame) objective(x []float64) float64 {
	sum := f.Values.At(f.Plan.Offset)
	for k, column := range f.Plan.CIndex {
		sum += f.Values.At(f.Plan.C[k]) * x[column]
	}
	return sum
}

// identityOf returns the first identity that has the given column.
func (f *frame) identityOf(column int) int {
	for r, identity := range f.Analysis.Identity {
		for _, k := range f.Plan.Index[f.Plan.Ptr[r]:f.Plan.Ptr[r+1]] {
			if int(k) == column {
				return int(identity)
			}
		}
	}
	return 0
}

// passes reports whether c, with its diagonals raised by a tiny share that brings it
// into the cone, solves an SDP that is near the model's entry by entry. If so it keeps
// that change. Such a test does not depend on the scale.
func (s *search) passes(c *candidate) bool {
	f := c.frame
	p, x := f.Plan, c.x
	boost := 1e-15
	for boost < backwardError && !s.verifier.InCone(p.Cone, x, boost) {
		boost *= 10
	}
	// A column has the size that it can have, which an optimum need not give it.
	sizes := conic.Sizes(s.scratch(0, len(x)), p.Cone, x)
	if s.anchor != nil {
		for k, size := range conic.Sizes(s.scratch(2, len(x)), p.Cone, s.anchor.x) {
			sizes[k] = max(sizes[k], size)
		}
	}
	ok := boost < backwardError
	for _, column := range f.leaders[p.Cone.Free:] {
		if ok {
			x[column] *= 1 + boost
		}
	}
	for r := 0; r < len(p.B) && ok; r++ {
		residual := f.Values.At(p.B[r])
		terms := math.Abs(residual)
		for k := p.Ptr[r]; k < p.Ptr[r+1]; k++ {
			a := f.Values.At(p.Slots[k])
			residual, terms = residual-a*x[p.Index[k]], terms+math.Abs(a)*sizes[p.Index[k]]
		}
		ok = math.Abs(residual) <= backwardError*terms
	}
	s.measure(c)
	return ok && c.residual <= knownShare && f.knowsItsData()
}

// knowsItsData reports whether the known part of each identity stands clear of its own rounding
// errors. If not, a point may solve what rounding has made up.
func (f *frame) knowsItsData() bool {
	for _, id := range f.Plan.Identities {
		doubt, known := 0.0, 0.0
		for r := id.First; r < id.End && f.missing == ""; r++ {
			b, weight := f.Plan.B[r], kernel.Pow2(int(f.firstRowExp[r]))
			doubt, known = doubt+f.enclosed.Radii.At(b)*weight, max(known, math.Abs(f.Values.At(b))*weight)
		}
		// The first scale makes an identity's data about 1, unless they are negligible.
		if doubt > knownShare*max(known, 1) {
			return false
		}
	}
	return true
}

// measure sets c's residual: for the worst identity, the sum of its rows' on the box
// that the first scale stands for, over the largest known term there, or over 1 if none is
// known. A later scale could make any residual look small.
func (s *search) measure(c *candidate) {
	f := c.frame
	p := f.Plan
	c.residual = 0
	for k := range p.Identities {
		sum, known := 0.0, 0.0
		for r := p.Identities[k].First; r < p.Identities[k].End; r++ {
			residual := f.Values.At(p.B[r])
			for i := p.Ptr[r]; i < p.Ptr[r+1]; i++ {
				residual -= f.Values.At(p.Slots[i]) * c.x[p.Index[i]]
			}
			weight := kernel.Pow2(int(f.firstRowExp[r]))
			if sum += math.Abs(residual) * weight; f.Problem.B[r] != 0 {
				known = max(known, math.Abs(f.Values.At(p.B[r]))*weight)
			}
		}
		if known == 0 {
			known = 1
		}
		if share := sum / known; !(share <= c.residual) {
			c.residual, c.identity = share, k
		}
	}
}
