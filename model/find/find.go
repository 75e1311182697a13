// Package find answers three common questions in one call each: whether a
// polynomial is a sum of squares, how low it can go, and whether a system has a
// Lyapunov function.
//
// Answers are checked as those of package model are. An error is either bad
// input, or an outcome that errors.Is matches with [model.ErrInfeasible],
// [model.ErrUnbounded], [model.ErrInaccurate] or [model.ErrUnsolved]. To solve
// many problems of one shape, compile a model with parameters instead.
package find

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
)

// Polynomial is a polynomial matrix, as a value or as text in the language of
// tags. In text every name is a variable, and so is a name with whole numbers as
// subscripts. On a domain far from the origin text is the more accurate, since
// it is moved there before it is expanded.
type Polynomial interface{ string | dpvar.Poly }

// SOS returns H with HᵀH = p, up to the solver's accuracy. For a scalar p, H is
// the column of the polynomials whose squares add up to it. A matrix p must be
// symmetric. If p is not a sum of squares, the error is [model.ErrInfeasible].
func SOS[P Polynomial](ctx context.Context, p P, opts ...model.Option) (h dpvar.Poly, err error) {
	const constraint = "the polynomial"
	in := newInput(p, "")
	var order int
	result, err := in.solve(ctx, opts, func(b *model.Builder, p dpvar.Poly) error {
		rows, cols := p.Dims()
		if order = rows; rows != cols {
			return fmt.Errorf("the polynomial is %d×%d; give a scalar or a symmetric matrix", rows, cols)
		}
		b.Require(constraint, in.name+" >= 0")
		return nil
	})
	if err != nil {
		return dpvar.Poly{}, advise(err, "it is not a sum of squares, though it may still be nonnegative")
	}
	certificate, err := result.Certificate(constraint)
	if err != nil {
		return dpvar.Poly{}, err
	}
	if len(certificate.Grams) == 0 {
		return dpvar.Zeros(1, order), nil
	}
	squares := make([]dpvar.Poly, len(certificate.Grams))
	for k, g := range certificate.Grams {
		squares[k] = g.Squares()
	}
	return dpvar.VCat(squares...), nil
}

// advise replaces the remedy of an infeasible outcome, which speaks of tags.
func advise(err error, remedy string) error {
	if !errors.Is(err, model.ErrInfeasible) {
		return err
	}
	if strings.Contains(err.Error(), " is false") {
		remedy = "no sum of squares is negative"
	}
	cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), model.ErrInfeasible.Error()), "; ")
	return fmt.Errorf("%w%s; %s", model.ErrInfeasible, cause, remedy)
}
