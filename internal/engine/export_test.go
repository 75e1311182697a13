package engine

import (
	"context"
	"math/big"

	"github.com/sosgen/sosgen/internal/engine/prove"
	"github.com/sosgen/sosgen/internal/exact/expand"
)

// Remedies lists the names of the remedies, in order.
func Remedies() (names []string) {
	for _, r := range remedies {
		names = append(names, r.name)
	}
	return names
}

// SolveWithout is Solve with some remedies left out.
func (e *Engine) SolveWithout(ctx context.Context, set Settings, without ...string) (Answer, error) {
	s := search{Engine: e, Settings: set, without: without}
	defer s.end()
	if err := s.run(ctx); err != nil {
		return Answer{}, err
	}
	return s.answer(), nil
}

// Certify rounds the point of a solved answer to an exact solution, and has the
// certificate's checker confirm that.
func (e *Engine) Certify(ctx context.Context, a Answer) (exact []*big.Rat, found *prove.Found, err error) {
	s := search{Engine: e, budget: budget{timed: ctx}}
	failure := s.exactly(func(exp *expand.Expander) {
		system := s.system(exp, &s.home, solveWork)
		if exact = system.Round(a.Point.X); exact == nil {
			err = system.Reason
			return
		}
		found, err = prove.Certify(ctx, prove.Input{Plan: e.home.Plan, Terms: e.home.Terms, Exact: exp}, exact, system.Objective(exact))
	})
	if failure != nil {
		return nil, nil, failure
	}
	return exact, found, err
}
