// Package prove turns a numerical solution into an exact certificate, by the
// rounding and projection of Peyrl and Parrilo (2008).
//
// The model's own texts, evaluated with its unknowns as extra indeterminates,
// give an exact linear system. A point inside the cone is rounded to rationals
// and moved onto that system. Nothing here needs to be trusted: a result counts
// only once package certificate has read it back and checked it.
package prove

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/certificate"
	"github.com/sosgen/sosgen/internal/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/rational"
)

// Input is a compiled model at given parameters.
type Input struct {
	Plan   *plan.Plan
	Source *compile.Source
	// Terms and Values hold the plan's terms and slots at those parameters.
	Terms  []float64
	Values plan.Values
}

// Point is a numerical solution in the user's units. Unit holds the size that
// the scaling expects of each unknown, which tells small from zero.
type Point struct{ X, Unit []float64 }

// Solver returns a point as far inside the cone as it can, having given up the
// share backoff of the objective.
type Solver func(backoff float64) (Point, error)

// Found is a certificate that the checker has accepted.
type Found struct {
	JSON      []byte
	Statement string
	// Bound is the objective's value, or nil if there is none.
	Bound *big.Rat
}

// The prover may work this many times as hard as sosgen verify does by default.
const effort = 10

var errBoundary = errors.New("no rational point was found near the numerical one, which may lie on the edge of the cone, or just outside it; " +
	"leave a small margin in the constraints, raise deg, or remove terms that are forced to zero")

// Search looks for a certificate at growing back-offs. An error that is not
// ctx's says why there is none.
func Search(ctx context.Context, in Input, solve Solver) (found *Found, err error) {
	defer rational.Catch(&err)
	s := newSystem(rational.NewArith(ctx, effort*rational.DefaultWork), newSketch(in))
	// Within a stage the cheap method goes first at every back-off.
	stages := [][]float64{{1e-8, 1e-7, 1e-6, 5e-6}, {1e-4}, {1e-3}, {1e-2}}
	if s.sketch.model.Objective == nil {
		stages = [][]float64{{0}}
	}
	search := searcher{ctx: ctx, system: s, singularWork: rational.DefaultWork}
	for _, backoffs := range stages {
		if x := search.stage(backoffs, solve); x != nil {
			return s.certify(ctx, x)
		}
	}
	return nil, search.reason
}

type searcher struct {
	ctx context.Context
	*system
	// singularWork is what is left for points on the edge of the cone.
	singularWork int64
	// reason explains the failures so far.
	reason error
}

// stage returns an exact solution, or nil.
func (s *searcher) stage(backoffs []float64, solve Solver) []*big.Rat {
	points := map[float64]*estimate{}
	for _, backoff := range backoffs {
		p, err := solve(backoff)
		if err == nil {
			points[backoff], err = s.estimate(p)
		}
		if err != nil {
			s.note(err)
		} else if x := s.interior(points[backoff]); x != nil {
			return x
		}
	}
	for _, backoff := range backoffs {
		if p := points[backoff]; p != nil {
			if x := s.singular(p, slices.Max(backoffs)); x != nil {
				return x
			}
		}
	}
	s.note(errBoundary)
	return nil
}

// note keeps the first reason for failure, and ends the search if ctx has ended.
func (s *searcher) note(reason error) {
	if err := s.ctx.Err(); err != nil {
		panic(rational.Error{Err: err})
	}
	if s.reason == nil {
		s.reason = reason
	}
}

// interior returns an exact solution near p with definite Gram matrices, or nil.
// Coarse rounding goes first, since it makes a shorter file.
func (s *searcher) interior(p *estimate) []*big.Rat {
	for _, bits := range []int{24, fineBits} {
		x := p.round(bits)
		// The rows are the model's alone, so no other point could meet them either.
		if err := s.project(s.Arith, p, x, nil); err != nil {
			panic(rational.Error{Err: err})
		}
		if s.inCone(x, s.IsDefinite) {
			return x
		}
	}
	return nil
}

// certify writes the certificate of x, and checks what a reader of it would see.
func (s *system) certify(ctx context.Context, x []*big.Rat) (*Found, error) {
	file, bound := s.file(x)
	data, err := file.Marshal()
	if err != nil {
		return nil, err
	}
	if file, err = certificate.Read(bytes.NewReader(data), effort*certificate.DefaultBytes); err != nil {
		return nil, fmt.Errorf("the checker cannot read the certificate: %w", err)
	}
	statement, err := certificate.Check(ctx, file, effort*rational.DefaultWork)
	if err != nil {
		return nil, fmt.Errorf("the checker refused the certificate: %w", err)
	}
	return &Found{JSON: data, Statement: statement, Bound: bound}, nil
}
