package engine

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/solverio"
)

// A remedy is what to try when the answer so far is not good enough.
type remedy struct {
	name    string
	applies func(*search) bool
	apply   func(*search)
}

// remedies is the whole policy of a solve, from the cheapest to the dearest.
var remedies = [...]remedy{
	{"drop zeros", (*search).hasZeros, (*search).dropZeros},
	{"back off early", (*search).mayBackOff, (*search).backOff},
	roundInterior,
	changeBasis,
	stepInside,
	roundOnFace,
	{"find a counterexample", (*search).mayBeFalse, (*search).refute},
	{"tighten", (*search).mayTighten, (*search).tighten},
	penalise,
	{"enlarge", (*search).mayRescale, func(s *search) { s.rescaled(s.frame.Scaler.Enlarge(s.frame.Values)) }},
	{"follow the moments", (*search).mayRescale, (*search).followMoments},
	{"recentre", func(s *search) bool { return s.mayRescale() && s.Margin == 0 }, (*search).recentre},
	{"round again", (*search).mayRound, (*search).roundOnFace},
	{"doubt the pass", (*search).mayDoubtPass, (*search).doubtPass},
	{"attain the bound", (*search).mayAttain, (*search).attain},
	{"raise the precision", (*search).mayRaisePrecision, (*search).raisePrecision},
	{"lower the degree", (*search).mayLowerDegree, (*search).lowerDegree},
	{"back off", (*search).mayBackOff, (*search).backOff},
}

// These remedies serve in more than one place.
var (
	roundInterior = remedy{"round the interior", (*search).mayRoundInterior, (*search).roundInterior}
	changeBasis   = remedy{"change the basis", (*search).mayChangeBasis, (*search).changeBasis}
	penalise      = remedy{"penalise the trace", (*search).mayPenalise, (*search).penalise}
	stepInside    = remedy{"step inside", (*search).open, (*search).stepInside}
	roundOnFace   = remedy{"round on a face", (*search).mayRound, (*search).roundOnFace}
)

// hasZeros reports whether a parameter has made a coefficient zero, which can leave
// the SDP with no interior.
func (s *search) hasZeros() bool {
	return s.open() && s.Margin == 0 && slices.Contains(s.frame.Values.Data[:s.frame.Values.Base], 0)
}

// dropZeros repeats the compiler's reduction, now that the values are known.
func (s *search) dropZeros() {
	if s.restrict(nil, true); len(s.face.columns) == s.face.wholeWidth {
		s.face = nil
		return
	}
	s.solve(false)
}

// mayTighten reports whether the solver could do better, and has cause to. An objective
// that is small, but clearly not zero, deserves as many digits as any other.
func (s *search) mayTighten() bool {
	c := s.last.point
	if c == nil || s.last.tight || s.last.stop != solverio.NoStop {
		return false
	}
	share := s.gap(c) / math.Abs(c.objective)
	return s.open() || !c.heldBack && !s.backedOff && s.AcceptGap == 0 && sharp/2 < share && share < resolved
}

func (s *search) tighten() {
	s.resume = true
	s.solve(true)
	s.resume = false
	s.stepInside()
}

func (s *search) roundOnFace() { s.searchExactly(s.frame, solveWork) }

// believesRay reports whether a ray that is not proved needs no doubt in high precision.
func (s *search) believesRay() bool { return s.near == nil && s.contested && s.against.balanced }

func (s *search) mayRaisePrecision() bool { return s.mayRestate() && !s.believesRay() || s.doubtsGap() }

func (s *search) raisePrecision() {
	if s.best == nil && s.near == nil {
		_ = s.solvePrecisely(verdictWork)
	} else {
		work := int64(solveWork)
		if s.feasible() && s.near != nil && s.gap(s.best) > resolved*s.best.size() {
			work = grossWork
		}
		s.obstacle = s.solvePrecisely(work)
	}
}

func (s *search) hasPoint() bool { return s.open() && s.last.point != nil }

// mayRescale reports whether the answer is open, and in monomials.
func (s *search) mayRescale() bool { return s.open() && s.frame.series == nil }

func (s *search) mayRestate() bool { return s.open() && s.Margin == 0 }

// followMoments scales each variable to where the dual puts its mass.
func (s *search) followMoments() {
	const rounds = 2
	for k := 0; k < rounds && s.hasPoint(); k++ {
		changed := s.frame.Scaler.Follow(s.frame.Values, s.last.y)
		if s.rescaled(changed); !changed {
			return
		}
	}
}
