package find

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/solver/ipm"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
	"github.com/sosgen/sosgen/solverio"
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
	// Log receives the [model.Program.Summary] of each program before it is solved. It may be nil.
	Log io.Writer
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
	// Sparsity is that of the certificate.
	Sparsity model.Sparsity

	program *program
}

// Prove proves the bound in exact arithmetic, as [model.Program.Prove] does.
func (b Bound) Prove(ctx context.Context) (*model.Proof, error) {
	if b.program == nil {
		return nil, fmt.Errorf("%w: there is no bound", model.ErrNoProof)
	}
	return b.program.Clone().Prove(ctx, nil)
}

// LowerBound returns the greatest γ for which the scalar f − γ has a certificate
// of nonnegativity. The error is [model.ErrInfeasible] if no γ has one, and
// [model.ErrUnbounded] if all do, which shows that the domain is empty. Text may be a
// fraction, and a name that it has only within sin and cos is an angle.
//
// With correlative and term sparsity, Chordal and no Degree, a large problem first gets
// [model.MinimalSparsity]. That bound is returned if it is attained, or if the full certificate
// would take minutes.
func LowerBound[P Polynomial](ctx context.Context, f P, s BoundSettings, opts ...model.Option) (Bound, error) {
	full, err := buildBound(f, s, opts)
	if _, large := errors.AsType[sizeError](err); err != nil && !large {
		return Bound{Value: math.NaN()}, err
	}
	if words := string(s.Sparsity); s.Chordal && s.Degree == 0 && strings.Contains(words, "correlative") && strings.Contains(words, "term") {
		// These are estimates for one iteration, in nanoseconds.
		const quick, slow = 1e7, 5e8
		if cost := iterationCost(ctx, full, slow); cost > quick {
			lean := s
			lean.Sparsity = model.MinimalSparsity
			if p, err := buildBound(f, lean, opts); err == nil {
				if bound, err := lean.solve(ctx, p); err == nil && len(bound.Minimizers) > 0 || cost >= slow && !errors.Is(err, model.ErrInfeasible) {
					return bound, err
				}
			}
		}
	}
	if err != nil {
		return Bound{Value: math.NaN()}, err
	}
	return s.solve(ctx, full)
}

// iterationCost estimates the interior-point solver's on p, which is nil if it was too large to compile.
func iterationCost(ctx context.Context, p *program, enough float64) float64 {
	if p == nil {
		return math.Inf(1)
	}
	problem, err := p.Assemble(nil)
	if err != nil {
		return 0
	}
	set, _ := conic.NewSettings(ctx, solverio.Effort{}, 0, 0) // The defaults are valid.
	cost, err := new(ipm.Workspace).Cost(ctx, problem, set, enough)
	if err != nil {
		return math.Inf(1)
	}
	return cost
}

// boundConstraint names the one constraint of a bound.
const boundConstraint = "a lower bound"

func buildBound[P Polynomial](f P, s BoundSettings, opts []model.Option) (*program, error) {
	in := newInput(f, s.On)
	in.general = true
	return in.build(opts, func(b *model.Builder, f dpvar.Poly) error {
		if rows, cols := f.Dims(); rows*cols != 1 {
			return fmt.Errorf("the polynomial is %d×%d; give a scalar", rows, cols)
		}
		if s.Degree > 0 && s.Degree < f.Degree() {
			return fmt.Errorf("the polynomial has degree %d, so no certificate of degree %d can hold it; raise the degree", f.Degree(), s.Degree)
		}
		gamma := in.unused("bound")
		b.Maximize(b.Free(gamma, model.Shape{}))
		r := b.Require(boundConstraint, in.name+" >= "+gamma).On(s.On).Sparsity(s.Sparsity)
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
}

// solve solves the program of a bound.
func (s BoundSettings) solve(ctx context.Context, p *program) (Bound, error) {
	if s.Log != nil {
		_, _ = io.WriteString(s.Log, p.Summary()) // A log that fails stops no solve.
	}
	result, err := p.Solve(ctx, nil)
	bound := Bound{Value: math.NaN(), Result: result, Sparsity: s.Sparsity, program: p}
	if errors.Is(err, model.ErrUnbounded) {
		return bound, fmt.Errorf("%w: every number is a lower bound, since the domain is empty; check its relations", model.ErrUnbounded)
	}
	if err != nil {
		return bound, advise(withoutTags(err), s.remedy(strings.TrimSpace(s.On) != ""))
	}
	if bound.Certificate, err = result.Certificate(boundConstraint); err != nil {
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
