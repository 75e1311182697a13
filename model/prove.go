package model

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/atomicfile"
	"github.com/sosgen/sosgen/internal/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/prove"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// ErrNoProof means that no exact proof was found. The model may still have one.
var ErrNoProof = errors.New("no exact proof was found")

// Proof is a certificate that has been checked in exact rational arithmetic.
type Proof struct {
	// Statement says what is proved, in the words of sosgen verify.
	Statement string
	// Bound is proved: a maximum is at least Bound, and a minimum at most. It is 0
	// for a model with no objective.
	Bound float64
	// Optimum is the solver's objective, which is not proved. Its distance from
	// Bound is what the proof gave up.
	Optimum float64

	json []byte
}

// WriteFile writes the certificate that sosgen verify reads, whole or not at all.
func (p *Proof) WriteFile(path string) error {
	if p == nil || p.json == nil {
		return errors.New("model: the Proof is empty; get one from Prove")
	}
	return atomicfile.WriteBytes(path, p.json)
}

// Prove solves the model, and proves in exact arithmetic that it has a solution.
//
// Text is read exactly, so that 2.1 is 21/10; a parameter is read as its shortest
// decimal; and what Go code built keeps its float64 coefficients. The proof gives
// up a little of the objective for a point that survives rounding, so its
// decisions differ from those of Solve. Prove states the model again, and needs
// Define to do the same as before.
//
// When there is no proof the error matches [ErrNoProof], and also the error of
// Solve if that failed.
func (p *Program[P, S]) Prove(ctx context.Context, params P, opts ...Option) (*Proof, error) {
	o, err := p.options.forSolve(opts)
	if err != nil {
		return nil, err
	}
	if p.usable() == nil && p.plan.Revision != compile.Revision {
		return p.proveAfresh(ctx, params, opts)
	}
	solve := func(backoff float64) (Result, error) {
		s, err := p.Solve(ctx, params, slices.Concat(opts, []Option{Backoff(backoff)})...)
		return s.result(), err
	}
	optimum, err := solve(0)
	if err != nil {
		if optimum.Status != solverio.Unsolved || errors.Is(err, ErrUnsolved) {
			err = fmt.Errorf("%w: %w", ErrNoProof, err)
		}
		return nil, err
	}
	in, err := p.restate()
	if err != nil {
		return nil, err
	}
	// Rounding needs residuals far below the back-off.
	if s, ok := cmp.Or[solverio.Solver](o.solver, &p.embedded).(*ipm.Solver); ok && s.Tolerance == 0 {
		s.Tolerance = 1e-12
		defer func() { s.Tolerance = 0 }()
	}
	found, err := prove.Search(ctx, in, func(backoff float64) (prove.Point, error) {
		if backoff == 0 {
			return p.exactStart(optimum), nil
		}
		r, err := solve(max(backoff, o.backoff))
		if err != nil {
			return prove.Point{}, err
		}
		return p.exactStart(r), nil
	})
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, fmt.Errorf("%w: %v", ErrNoProof, err) //nolint:errorlint // the model itself was solved
	}
	return &Proof{Statement: found.Statement, Bound: safeBound(found.Bound, p.plan.Sense), Optimum: optimum.Objective, json: found.JSON}, nil
}

// proveAfresh is Prove for code that another release generated, whose tables say
// nothing of how this one would number the model's decisions.
func (p *Program[P, S]) proveAfresh(ctx context.Context, params P, opts []Option) (*Proof, error) {
	if _, err := p.Assemble(params); err != nil {
		return nil, err
	}
	values := make(Values)
	for k := range p.plan.Params {
		values[p.plan.Params[k].Name] = typed(&p.plan.Params[k], p.assembly.inputs[k]).Interface()
	}
	fresh, err := dynamic(p.options, p.recompile)
	if err != nil {
		return nil, err
	}
	return fresh.Prove(ctx, values, opts...)
}

// restate returns the model as the user stated it, at the assembled parameters.
func (e *engine) restate() (prove.Input, error) {
	again, source, err := e.recompile()
	if err != nil {
		return prove.Input{}, err
	}
	if !bytes.Equal(undocumented(again).Encode(), undocumented(e.plan).Encode()) {
		return prove.Input{}, errors.New("model: the definition no longer gives the model that was compiled; run go generate, or keep the data that it reads unchanged")
	}
	a := e.assembly
	values := plan.Values{Data: slices.Clone(a.values.Data), Base: a.values.Base}
	return prove.Input{Plan: e.plan, Source: source, Terms: slices.Clone(a.terms), Values: values}, nil
}

// undocumented returns p without the comments, which only the generator knows.
func undocumented(p *plan.Plan) *plan.Plan {
	q := *p
	q.Doc, q.Params, q.Fields, q.Constraints = "", slices.Clone(p.Params), slices.Clone(p.Fields), slices.Clone(p.Constraints)
	for k := range q.Params {
		q.Params[k].Doc = ""
	}
	for k := range q.Fields {
		q.Fields[k].Doc = ""
	}
	for k := range q.Constraints {
		q.Constraints[k].Doc = ""
	}
	return &q
}

// exactStart returns every decision of a solved r, with its scale.
func (e *engine) exactStart(r Result) prove.Point {
	units := make([]float64, len(r.point.units))
	for column, exp := range r.point.units {
		units[column] = math.Ldexp(1, int(exp))
	}
	return prove.Point{X: e.plan.Expand(r.point.x, e.plan.Decisions), Unit: e.plan.Expand(units, e.plan.Decisions)}
}

// safeBound rounds an exact bound in the direction that keeps it true.
func safeBound(bound *big.Rat, sense plan.Sense) float64 {
	if bound == nil {
		return 0
	}
	side := 1
	if sense == plan.Maximize {
		side = -1
	}
	x, _ := bound.Float64()
	if !math.IsInf(x, 0) && bound.Cmp(new(big.Rat).SetFloat64(x)) == side {
		return math.Nextafter(x, math.Inf(side))
	}
	return x
}
