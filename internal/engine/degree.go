package engine

import (
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/plan"
)

// A certificate of a lower degree is one of this degree too, with zeros in its last rows. Those
// zeros are a face, which may have the interior and the conditioning that the whole SDP lacks.

func (s *search) mayLowerDegree() bool {
	return s.mayRescale() && s.Margin == 0 && !s.model.Plan.NoReduce && len(s.home.columnsAbove(1)) > 0
}

// lowerDegree solves on those faces in turn, until one settles the answer or has no solution.
func (s *search) lowerDegree() {
	last, frame := s.last, s.frame
	for step := 1; s.open() && s.timed.Err() == nil; step++ {
		zero := s.home.columnsAbove(step)
		if len(zero) == 0 {
			break
		}
		// An optimum on such a face is no bound on the model's.
		floor := s.floor
		s.enter(&s.home)
		s.restrict(zero, true)
		s.solve(true)
		// A still lower degree can only be worse.
		if c := s.last.point; c == nil || s.feasible() && c.objective > s.best.objective+sharp*c.size() {
			s.floor = floor
			break
		}
		s.try(stepInside)
		s.try(roundOnFace)
		if s.floor = floor; s.feasible() && s.model.boundsPolynomial() {
			s.attain()
		}
	}
	s.enter(frame)
	s.last = last
}

// columnsAbove returns the diagonal entries of the certificates that vanish when each degree falls
// by twice the given steps, or nil if some certificate would then have no square.
func (f *frame) columnsAbove(steps int) (columns []int32) {
	p := f.Plan
	for _, id := range p.Identities {
		con, kept := &p.Constraints[id.Constraint], false
		if len(con.Inequalities)+len(con.Equalities) == 0 || id.Equality {
			continue
		}
		for _, square := range id.Squares {
			degree := id.Degree - 2*steps
			if square.Weight >= 0 {
				z := con.Inequalities[square.Weight].Basis
				degree -= z.Degree(z.Len() - 1)
			}
			for _, part := range p.Blocks[square.Block].Parts {
				for i, element := range part.Elements {
					if 2*square.Basis.Degree(int(square.Monomials[element])) <= degree {
						kept = true
					} else if p.Blocks[square.Block].Cone == plan.PSD {
						columns = append(columns, int32(part.Column+layout.Packed(i, i)))
					}
				}
			}
		}
		if !kept {
			return nil
		}
	}
	return columns
}
