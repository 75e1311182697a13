package model

import (
	"context"
	"errors"
	"sync"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/check"
	"github.com/sosgen/sosgen/internal/compile"
	"github.com/sosgen/sosgen/internal/kernel"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/scale"
	"github.com/sosgen/sosgen/solverio"
	"github.com/sosgen/sosgen/solverio/ipm"
)

// Program is a compiled model with the parameters P and the solution S. It owns
// a workspace, so it serves one goroutine; Clone, Info and Params serve any
// number. Its results never depend on earlier calls.
type Program[P any, S Solution] struct {
	engine
	assemble func(*Assembly, *P)
	read     func(Result) S
	// params keeps the argument of assemble off the heap.
	params P
}

// An engine is the part of a Program that does not depend on its types. Its
// workspaces are made at first use.
type engine struct {
	*compiled
	err     error
	options options

	assembly *Assembly
	checker  *check.Checker
	embedded ipm.Solver
	// view is the problem as the solver gets it.
	view solverio.Problem
}

// compiled is what all programs of one model share. It is immutable.
type compiled struct {
	plan     *plan.Plan
	analysis *scale.Analysis
	// runs covers, for each constraint, the entries that depend on parameters.
	runs [][]kernel.Run
	// fields finds a decision by name, and exprs holds each one's expression.
	fields map[string]int
	exprs  []func() dpvar.Expr
	// recompile runs the compilation again, for the source that it does not keep.
	recompile func() (*plan.Plan, *compile.Source, error)
}

func newCompiled(p *plan.Plan, recompile func() (*plan.Plan, *compile.Source, error)) *compiled {
	c := &compiled{plan: p, analysis: scale.Analyse(p), recompile: recompile, fields: make(map[string]int)}
	c.runs = make([][]kernel.Run, len(p.Constraints))
	for k := 0; k < len(c.runs) && p.Forms() > 0; k++ {
		first, end := p.Rows(k)
		c.runs[k] = kernel.Runs(p.Ptr, p.Slots, first, end)
	}
	for k := range p.Fields {
		c.fields[p.Fields[k].Name], c.exprs = k, append(c.exprs, sync.OnceValue(p.Fields[k].Expr))
	}
	return c
}

func (e *engine) usable() error {
	if e.err == nil && e.compiled == nil {
		return errors.New("model: the Program is empty; get one from generated code, Compile or Build")
	}
	return e.err
}

// Clone returns a Program for another goroutine. It shares p's tables, and has a
// clone of p's solver if that has a method Clone() solverio.Solver.
func (p *Program[P, S]) Clone() *Program[P, S] {
	o := p.options
	if s, ok := o.solver.(interface{ Clone() solverio.Solver }); ok {
		o.solver = s.Clone()
	}
	return &Program[P, S]{engine: engine{compiled: p.compiled, err: p.err, options: o}, assemble: p.assemble, read: p.read}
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
		p.assembly = newAssembly(p.compiled)
	}
	a := p.assembly
	a.err, p.params = nil, params
	p.assemble(a, &p.params)
	var none P
	if p.params = none; a.err != nil {
		return nil, a.err
	}
	a.matrix.Stale = false
	return &a.problem, nil
}

// Solve solves the model for the given parameters, and checks the answer. The
// error is nil only if the status is solved. Otherwise every value in the
// solution is NaN, and for an outcome [errors.Is] tells [ErrInfeasible],
// [ErrUnbounded], [ErrInaccurate] and [ErrUnsolved] apart.
func (p *Program[P, S]) Solve(ctx context.Context, params P, opts ...Option) (S, error) {
	o, err := p.options.forSolve(opts)
	if err == nil {
		_, err = p.Assemble(params)
	}
	r := Result{}
	if err == nil {
		r, err = p.solve(ctx, o)
	}
	if err != nil {
		r = p.failure(solverio.Unsolved, err.Error())
	} else {
		err = r.err()
	}
	if p.usable() != nil {
		return unusable[S](r), err
	}
	return p.read(r), err
}
