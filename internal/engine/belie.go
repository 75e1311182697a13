package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/solverio"
)

// These tests only tell a broken solver from one that has done what it says, so that the
// loop can name it and ask it nothing more. Each measures an answer to the view.

// allowed returns the largest error that goes with the one that a solver reports.
func allowed(reported float64) float64 { return beliedBy * max(reported, backwardError) }

func (s *search) nearlySolves(sol *solverio.Solution) bool {
	v := &s.view
	primal, dual := floats.Dot(v.C, sol.X), floats.Dot(v.B, sol.Y)
	return conic.LargestResidual(&s.view, sol.X, 1) <= allowed(sol.PrimalResidual)*(1+floats.Norm(v.B, math.Inf(1))) &&
		(primal == 0 || math.Abs(primal-dual) <= allowed(sol.Gap)*max(1, math.Abs(primal), math.Abs(primal+v.Offset)))
}

func (s *search) nearlyEscapes(sol *solverio.Solution) bool {
	return floats.Dot(s.view.C, sol.X) < 0 && conic.LargestResidual(&s.view, sol.X, 0) <= allowed(0)*floats.Norm(sol.X, math.Inf(1))
}

func (s *search) nearlyRefutes(sol *solverio.Solution) bool {
	v := &s.view
	z, worst := s.scratch(0, len(v.C)), 0.0
	v.At.MulVec(z, sol.Y)
	floats.Scale(-1, z)
	for column := range layout.Cone(v.Cone).Leaders() {
		if worst = max(worst, -z[column]); column < v.Cone.Free {
			worst = max(worst, z[column])
		}
	}
	return floats.Dot(v.B, sol.Y) > 0 && worst <= allowed(0)*floats.Norm(sol.Y, math.Inf(1))
}
