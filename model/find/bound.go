package find

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// BoundSettings shape the search for a lower bound. The zero value asks for a
// global bound.
type BoundSettings struct {
	// On is the domain, as in "-1 <= x <= 2, x^2 + y^2 == 1".
	On string
	// Degree is that of the certificate; a higher one may give a sharper bound.
	// Zero means the least even degree that holds the polynomial and the domain.
	Degree int
	// Products gives multipliers to the products of up to so many inequalities
	// of the domain. Zero means 1.
	Products int
	Sparsity model.Sparsity
	// Order and Chordal shape term sparsity, as those of a [model.Relation] do.
	Order   int
	Chordal bool
}

// Bound is a lower bound on a polynomial.
type Bound struct {
	// Value is NaN if there is no bound.
	Value float64
	// Minimizers holds points of the domain, checked by evaluation, at which the
	// bound is attained. With none, Value may lie below the minimum.
	Minimizers []map[monomial.Var]float64
	// Certificate shows that the polynomial less Value is nonnegative.
	Certificate *model.Certificate
	// Result has the status and the accuracy.
	Result model.Result
}

// LowerBound returns the greatest γ for which the scalar f − γ has a certificate
// of nonnegativity. The error is [model.ErrInfeasible] if no γ has one, and
// [model.ErrUnbounded] if all do, which shows that the domain is empty.
func LowerBound[P Polynomial](ctx context.Context, f P, s BoundSettings, opts ...model.Option) (Bound, error) {
	const constraint = "a lower bound"
	in := newInput(f, s.On)
	result, err := in.solve(ctx, opts, func(b *model.Builder, f dpvar.Poly) error {
		if rows, cols := f.Dims(); rows*cols != 1 {
			return fmt.Errorf("the polynomial is %d×%d; give a scalar", rows, cols)
		}
		if s.Degree > 0 && s.Degree < f.Degree() {
			return fmt.Errorf("the polynomial has degree %d, so no certificate of degree %d can hold it; raise the degree", f.Degree(), s.Degree)
		}
		gamma := in.unused("bound")
		b.Maximize(b.Free(gamma, model.Shape{}))
		r := b.Require(constraint, in.name+" >= "+gamma).On(s.On).Sparsity(s.Sparsity)
		if s.Degree != 0 {
			r.Degree(s.Degree)
		}
		if s.Products != 0 {
			r.Products(s.Products)
		}
		if s.Order != 0 {
			r.Order(s.Order)
		}
		if s.Chordal {
			r.Chordal()
		}
		return nil
	})
	bound := Bound{Value: math.NaN(), Result: result}
	if errors.Is(err, model.ErrUnbounded) {
		return bound, fmt.Errorf("%w: every number is a lower bound, since the domain is empty; check its relations", model.ErrUnbounded)
	}
	if err != nil {
		return bound, advise(err, s.remedy(len(in.relations) > 0))
	}
	if bound.Certificate, err = result.Certificate(constraint); err != nil {
		return bound, err
	}
	bound.Value, bound.Minimizers = result.Objective, bound.Certificate.Minimizers()
	return bound, nil
}

func (s BoundSettings) remedy(domain bool) string {
	text := "the polynomial may be unbounded below, and if it is not, give a bounded domain"
	if domain {
		text = "the polynomial may be unbounded below on the domain, and if it is not, raise the degree, or add a ball that holds the domain"
	}
	return text + sparsityRemedy(s.Sparsity)
}

func sparsityRemedy(s model.Sparsity) string {
	if s == "" || s == "none" {
		return ""
	}
	return ", or drop the sparsity, which can be conservative"
}
