// Package admm is the first-order solver behind solverio/admm, whose comment says what it promises.
//
// Each step projects once onto the cone and once onto the equalities. With an objective it is
// Douglas–Rachford splitting, which is ADMM on the dual (Wen, Goldfarb and Yin, 2010): see
// optimum.go. With none it is a descent on the distance between the two sets: see point.go. The
// cone is shrunk by a margin, so that the point on the equalities soon lies inside the real one,
// and can be verified.
//
// Values are equilibrated, and in the Euclidean coordinates of the type affine, unless noted.
package admm

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/csc"
	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/internal/linalg/eigen"
	"github.com/sosgen/sosgen/solverio"
)

// Progress describes an iterate, in the units of the problem as given.
type Progress func(steps int, sol *solverio.Solution)

// Logger returns a Progress that writes lines to log, or nil if that is.
func Logger(log io.Writer) Progress {
	if log == nil {
		return nil
	}
	start := time.Now()
	return func(steps int, sol *solverio.Solution) {
		_, _ = fmt.Fprintf(log, "%5d  primal %+.8e  dual %+.8e  residuals %.1e %.1e  gap %.1e  %.3fs\n",
			steps, sol.Primal, sol.Dual, sol.PrimalResidual, sol.DualResidual, sol.Gap, time.Since(start).Seconds())
	}
}

// Iterations is the default limit.
const Iterations = 20000

// Cost estimates the bytes that a solve takes, and the nanoseconds of one step.
func Cost(p *solverio.Problem) (bytes, step float64) {
	// The memory of past steps and the iterates are vectors, and A is held three times.
	elements, entries := float64(len(p.C)), float64(len(p.At.Values))
	bytes, step = 8*(2*memory+34)*elements+56*entries+200*float64(len(p.B)), 2000+25*elements+5*entries
	largest := 0.0
	for _, order := range p.Cone.PSD {
		n := float64(order)
		largest, step = max(largest, n), step+n*n*(50+n/10)
	}
	return bytes + 8*(eigen.Matrices+1)*largest*largest, step
}

// A splitting is the state of a solve.
type splitting struct {
	given, scaled *solverio.Problem
	data          *conic.Data
	set           conic.Settings
	progress      Progress

	la     *dense.Context
	affine *affine
	cone   *cone
	mixer  *anderson
	// unit turns an element into the scaled problem's, and c is the cost of each.
	unit, c []float64

	// x is the projection of w onto the shrunk cone, and v = x + r lies on the equalities, with the multipliers sigma·y.
	w, x, r, v, y []float64
	// sigma is the step on the objective: the size of x over that of the dual slack (x − w)/sigma.
	sigma, margin float64
	// warm is set if w, x, sigma and margin start where the last solve ended.
	warm bool
	// looked is the number of steps at the last look at the iterate.
	steps, looked int

	// Workspace with a number for each row, and for each element.
	side, spare, work []float64
}

// Workspace keeps the last solution, for a warm start. The zero value works.
type Workspace struct {
	data *conic.Data
	// x and z are that solution, as given, or empty. The rest are those of its splitting.
	x, z                     []float64
	sigma, margin, tolerance float64
}

// Solve solves a valid p. progress may be nil.
func (last *Workspace) Solve(ctx context.Context, p *solverio.Problem, set conic.Settings, progress Progress) (*solverio.Solution, error) {
	p, restore := p.Semidefinite()
	bytes, step := Cost(p)
	if bytes > float64(set.MemoryLimit) {
		return nil, set.Refuse(p, bytes)
	}
	limited, cancel := set.Limit(ctx)
	defer cancel()
	if last.data == nil || !last.data.Matches(p) {
		*last = Workspace{data: conic.NewData(p)}
	}
	s := &splitting{given: p, data: last.data, set: set, progress: progress, la: dense.NewContext(set.Threads)}
	s.la.SetDone(limited.Done())
	s.data.Load(s.la, p, true, true)
	s.scaled = s.data.Problem(p)
	var err error
	// A solve with the factor, at about a multiplication each nanosecond, may take half as long as the rest of a step.
	if s.affine, err = newAffine(ctx, s.la, s.toEuclidean(), float64(set.MemoryLimit)-bytes, step/4); err != nil {
		return nil, err
	}
	s.cone, s.mixer = newCone(layout.Cone(p.Cone), s.la), newAnderson(len(p.C))
	dense.Allocate(len(p.C), &s.w, &s.x, &s.r, &s.v, &s.work)
	dense.Allocate(len(p.B), &s.y, &s.side, &s.spare)
	var sol *solverio.Solution
	if last.start(s); s.optimises() {
		sol = s.minimise()
	} else {
		sol = s.findPoint(true)
	}
	if sol.Iterations = s.steps; ctx.Err() != nil {
		return nil, ctx.Err()
	}
	last.keep(s, sol)
	return restore(sol), nil
}

// freeUnit is that of a free element. A large one makes it cheap to move, as it has no cone to stay near.
const freeUnit = 8

// toEuclidean sets unit and c, and returns A in those coordinates.
func (s *splitting) toEuclidean() csc.Matrix {
	p := s.scaled
	s.unit = slices.Repeat([]float64{1}, len(p.C))
	layout.Cone(p.Cone).ScaleOffDiagonal(s.unit, 1/math.Sqrt2)
	dense.Scale(freeUnit, s.unit[:p.Cone.Free])
	s.c = floats.MulTo(make([]float64, len(p.C)), p.C, s.unit)
	a := p.At
	if a.Values = slices.Clone(a.Values); a.ColPtr == nil {
		a.ColPtr = []int32{0}
	}
	for e, k := range a.RowIdx {
		a.Values[e] *= s.unit[k]
	}
	return a
}

func (s *splitting) optimises() bool { return dense.NormInf(s.c) > 0 }

// keep records sol, if it is a solution.
func (last *Workspace) keep(s *splitting, sol *solverio.Solution) {
	if last.x = last.x[:0]; sol.Status == solverio.Solved {
		last.x, last.z = append(last.x, sol.X...), append(last.z[:0], sol.Z...)
		last.sigma, last.margin, last.tolerance = s.sigma*s.data.PrimalUnit/s.data.DualUnit, s.margin, s.set.Tolerance
	}
}

// start starts s from the last solution, if the caller wants that and it is of the same kind.
func (last *Workspace) start(s *splitting) {
	if s.warm = s.set.Warm && len(last.x) > 0 && s.optimises() == (last.sigma > 0); !s.warm {
		return
	}
	d := s.data
	if s.sigma, s.margin = last.sigma*d.DualUnit/d.PrimalUnit, last.margin; s.optimises() {
		s.margin *= s.set.Tolerance / last.tolerance
	}
	for k, scale := range d.ElementScales() {
		s.x[k] = last.x[k] / (d.PrimalUnit * scale * s.unit[k])
		s.w[k] = s.x[k] - s.sigma*last.z[k]*scale/(d.DualUnit*s.unit[k])
	}
}

// accuracy is the share of its error that each step's solve with A·Aᵀ may leave, and exact that
// of a last one. looseness is the error of a projection onto the cone, as a share of the last residual.
const accuracy, exact, looseness = 1e-3, 1e-8, 1e-2

// ontoEqualities projects v, by adding Aᵀy. It starts from the y that it is given.
func (s *splitting) ontoEqualities(v, y []float64, share float64) {
	s.affine.rows.MulTransVec(s.side, v)
	floats.SubTo(s.side, s.scaled.B, s.side)
	s.affine.solve(y, s.side, share)
	s.affine.addAty(v, 1, y)
}

// polish projects v again, which removes what the last projection left.
func (s *splitting) polish(v []float64) {
	for range 2 {
		clear(s.spare)
		s.ontoEqualities(v, s.spare, exact)
	}
}

// norm returns the Euclidean norm of v's elements in cones.
func (s *splitting) norm(v []float64) float64 {
	v = v[s.cone.Free:]
	return math.Sqrt(dense.Dot(v, v))
}
