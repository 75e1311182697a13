package model

import (
	"context"
	"errors"
	"sync"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Program is a compiled model with the parameters P and the solution S. It owns
// a workspace, so it serves one goroutine; Clone, Info and Params serve any
// number. Without [Warm], its results never depend on earlier calls.
type Program[P any, S Solution] struct {
	workspace
	assemble func(*Assembly, *P)
	read     func(Result) S
	// params keeps the argument of assemble off the heap.
	params P
}

// A workspace is the part of a Program that does not depend on its types. Its assembly
// and its engine are made at first use.
type workspace struct {
	*compiled
	err error
	// options holds those of the compilation, and current those of the solve in progress.
	options, current options

	assembly *Assembly
	engine   *engine.Engine
}

// compiled is what all programs of one model share.
type compiled struct {
	plan  *plan.Plan
	model *engine.Model
	// fields finds a decision by name, and exprs holds each one's expression.
	fields map[string]int
	exprs  []func() dpvar.Expr
	// recompile runs the compilation again.
	recompile func() (*plan.Plan, error)
}

func newCompiled(p *plan.Plan, recompile func() (*plan.Plan, error)) *compiled {
	c := &compiled{plan: p, model: engine.NewModel(p), recompile: recompile, fields: make(map[string]int)}
	for k := range p.Fields {
		c.fields[p.Fields[k].Name], c.exprs = k, append(c.exprs, sync.OnceValue(p.Fields[k].Expr))
	}
	return c
}

func (w *workspace) usable() error {
	if w.err == nil && w.compiled == nil {
		return errors.New("model: the Program is empty; get one from generated code, Compile or Build")
	}
	return w.err
}

// Clone returns a Program for another goroutine. It shares p's tables, and has a
// clone of p's solver if that has a method Clone() solverio.Solver.
func (p *Program[P, S]) Clone() *Program[P, S] {
	o := p.options
	if s, ok := o.solve.Solver.(interface{ Clone() solverio.Solver }); ok {
		o.solve.Solver = s.Clone()
	}
	return &Program[P, S]{workspace: workspace{compiled: p.compiled, err: p.err, options: o}, assemble: p.assemble, read: p.read}
}

// Assemble returns the SDP for the given parameters, scaled as solvers get it.
// Its optimal value is the model's, negated if that maximises. The Problem
// belongs to p: it must not be changed, and the next call overwrites it.
// A bad parameter gives a [*ParamError].
func (p *Program[P, S]) Assemble(params P) (*solverio.Problem, error) {
	if err := p.usable(); err != nil {
		return nil, err
	}
	if p.assembly == nil {
		p.engine = engine.New(p.model)
		p.assembly = newAssembly(p.engine.Assembly)
	}
	a := p.assembly
	a.err, p.params = nil, params
	p.assemble(a, &p.params)
	var none P
	if p.params = none; a.err != nil {
		return nil, a.err
	}
	return &a.sdp.Problem, nil
}

// Solve solves the model for the given parameters, and verifies the answer. The
// error is nil only if the status is solved. Otherwise every value in the
// solution is NaN, and for an outcome [errors.Is] tells [ErrInfeasible],
// [ErrUnbounded], [ErrInaccurate] and [ErrUnsolved] apart.
func (p *Program[P, S]) Solve(ctx context.Context, params P, opts ...Option) (S, error) {
	return p.solve(ctx, nil, params, opts)
}

// SolveInto is [Program.Solve] for control loops. It overwrites *sol, and reuses the storage of
// its slices, matrices and polynomials, so a copy of an earlier *sol is no longer valid. With
// generated code, a small model that is verified at the first attempt allocates nothing.
func (p *Program[P, S]) SolveInto(ctx context.Context, sol *S, params P, opts ...Option) (err error) {
	own := (*sol).result().storage
	if own == nil {
		own = new(storage)
	}
	*sol, err = p.solve(ctx, own, params, opts)
	return err
}

// solve puts its solution in own, unless that is nil.
func (p *Program[P, S]) solve(ctx context.Context, own *storage, params P, opts []Option) (S, error) {
	err := p.current.forSolve(&p.options, opts)
	if err == nil {
		_, err = p.Assemble(params)
	}
	var answer engine.Answer
	if own != nil {
		p.current.solve.Into = &own.point
	}
	if err == nil {
		answer, err = p.engine.Solve(ctx, p.current.solve)
	}
	if err != nil {
		answer = engine.Failure(solverio.Unsolved, err.Error())
	}
	r := p.newResult(answer)
	if err == nil {
		err = r.err()
	}
	if p.usable() != nil {
		return unusable[S](r), err
	}
	if own != nil {
		own.keep(&r)
	}
	return p.read(r), err
}
