package model

import (
	"context"
	"errors"
	"slices"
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
	// assemble holds a function for each turn. A model with no products of decisions has one.
	assemble []func(*Assembly, *P)
	read     func(Result) S
	// params keeps the argument of assemble off the heap.
	params P
}

// A workspace is the part of a Program that does not depend on its types.
type workspace struct {
	*compiled
	err error
	// options holds those of the compilation, and current those of the solve in progress.
	options, current options
	// assemblies holds that of each turn. They are made at first use.
	assemblies []*Assembly
}

// compiled is what all programs of one model share.
type compiled struct {
	plan  *plan.Plan
	model *engine.Model
	// fields finds a decision by name, and exprs holds the expression of each that is free. Those
	// that are held follow, in the order of held.
	fields map[string]int
	exprs  []func() dpvar.Expr
	held   []*plan.Param
	// turns holds it and the turns after it.
	turns []*compiled
	// recompile runs the compilation again.
	recompile func() (*plan.Plan, error)
}

func newCompiled(p *plan.Plan, recompile func() (*plan.Plan, error)) *compiled {
	c := &compiled{plan: p, model: engine.NewModel(p), recompile: recompile, fields: make(map[string]int)}
	for k := range p.Fields {
		c.fields[p.Fields[k].Name], c.exprs = k, append(c.exprs, sync.OnceValue(p.Fields[k].Expr))
	}
	for k := range p.Params {
		if param := &p.Params[k]; param.Held {
			c.fields[param.Name], c.held = len(c.exprs)+len(c.held), append(c.held, param)
		}
	}
	if c.turns = []*compiled{c}; p.Next != nil {
		c.turns = append(c.turns, newCompiled(p.Next, nil).turns...)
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
// A bad parameter gives a [*ParamError]. With products of decisions, it is the first SDP of the loop.
func (p *Program[P, S]) Assemble(params P) (*solverio.Problem, error) {
	if err := p.usable(); err != nil {
		return nil, err
	}
	start, err := p.start(params)
	if err != nil {
		return nil, err
	}
	e, err := p.assembleTurn(0, params, start)
	if err != nil {
		return nil, err
	}
	return &e.Assembly.Problem, nil
}

// start returns the values that the first turn holds, or nil if it holds none.
func (p *Program[P, S]) start(params P) (engine.Held, error) {
	if len(p.held) == 0 {
		return nil, nil
	}
	// This computes the terms. The decisions are not yet set, so only a fault of the parameters themselves counts.
	_, _ = p.assembleTurn(0, params, nil)
	return p.assemblies[0].start()
}

func (p *Program[P, S]) assembleTurn(turn int, params P, held engine.Held) (*engine.Engine, error) {
	for len(p.assemblies) <= turn {
		p.assemblies = append(p.assemblies, newAssembly(engine.New(p.turns[len(p.assemblies)].model)))
	}
	a := p.assemblies[turn]
	a.hold(held)
	a.err, p.params = nil, params
	p.assemble[turn](a, &p.params)
	var none P
	p.params = none
	return a.engine, a.err
}

// iterate solves the model, with its loop if it has products of decisions.
func (p *Program[P, S]) iterate(ctx context.Context, params P) (it engine.Iterate, err error) {
	if err := p.usable(); err != nil {
		return it, err
	}
	if len(p.held) == 0 && p.plan.Turn == "" {
		e, err := p.assembleTurn(0, params, nil)
		if err == nil {
			it.Answer, err = e.Solve(ctx, p.current.solve)
		}
		return it, err
	}
	return p.loop(ctx, params)
}

func (p *Program[P, S]) loop(ctx context.Context, params P) (engine.Iterate, error) {
	start, err := p.start(params)
	if err != nil {
		return engine.Iterate{}, err
	}
	loop := engine.Loop{
		Plans:    slices.Collect(p.plan.Turns()),
		Assemble: func(turn int, held engine.Held) (*engine.Engine, error) { return p.assembleTurn(turn, params, held) },
	}
	return loop.Solve(ctx, start, p.current.solve)
}

// Solve solves the model for the given parameters, and verifies the answer. The
// error is nil only if the status is solved. Otherwise every value in the
// solution is NaN, and for an outcome [errors.Is] tells [ErrInfeasible],
// [ErrUnbounded], [ErrInaccurate] and [ErrUnsolved] apart.
//
// For a model with the tags bisect or turn, it runs their loop and returns the best verified iterate.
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
	if own != nil {
		p.current.solve.Into = &own.point
	}
	var it engine.Iterate
	if err == nil {
		it, err = p.iterate(ctx, params)
	}
	if err != nil {
		it = engine.Iterate{Answer: engine.Failure(solverio.Unsolved, err.Error())}
	}
	r := p.newResult(it.Turn, it.Answer)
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
