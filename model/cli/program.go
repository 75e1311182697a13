package cli

import (
	"context"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
)

// A program is a model.Program whose parameters and results go by name, so that
// the rest of the command need not be generic.
type program interface {
	clone() program
	summary() string
	check(model.Values) error
	assemble(model.Values) (*solverio.Problem, error)
	solve(context.Context, model.Values, []model.Option) (model.Result, error)
	prove(context.Context, model.Values, []model.Option) (*model.Proof, error)
}

type typed[P any, S model.Solution] struct{ prog *model.Program[P, S] }

func (t typed[P, S]) clone() program { return typed[P, S]{t.prog.Clone()} }

func (t typed[P, S]) summary() string { return t.prog.Summary() }

func (t typed[P, S]) check(values model.Values) error {
	_, err := t.prog.Params(values)
	return err
}

func (t typed[P, S]) assemble(values model.Values) (*solverio.Problem, error) {
	p, err := t.prog.Params(values)
	if err != nil {
		return nil, err
	}
	return t.prog.Assemble(p)
}

func (t typed[P, S]) solve(ctx context.Context, values model.Values, opts []model.Option) (model.Result, error) {
	p, err := t.prog.Params(values)
	if err != nil {
		return model.Result{}, err
	}
	sol, err := t.prog.Solve(ctx, p, opts...)
	return model.ResultOf(sol), err
}

func (t typed[P, S]) prove(ctx context.Context, values model.Values, opts []model.Option) (*model.Proof, error) {
	p, err := t.prog.Params(values)
	if err != nil {
		return nil, err
	}
	return t.prog.Prove(ctx, p, opts...)
}
