package find

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/monomial"
)

// LyapunovSettings shape the search for a Lyapunov function. The zero value asks
// for a quadratic one that holds everywhere.
type LyapunovSettings struct {
	// On is the domain, as in "x^2 + y^2 <= 1". It must hold the origin.
	On string
	// Degree is that of V, and is even. Zero means 2.
	Degree int
	// Rate is how fast V must decay. Zero asks only that V never grow.
	Rate float64
	// Sparsity also makes V a sum of polynomials, each in one state and the
	// states that drive it.
	Sparsity model.Sparsity
}

// Lyapunov returns a V for the system ẋ = f(x), with V(0) = 0 and, on the domain,
//
//	V(x) ≥ |x|²  and  ∇V·f ≤ −Rate·V(x).
//
// If the origin is interior to the domain, that shows it stable, and
// exponentially stable if Rate is positive. Trajectories are confined by the
// level sets of V that lie within the domain, not by the domain itself. With a
// Rate of 0, growth that is slower than the solver's accuracy goes unseen.
//
// The column f has an element for each of states, and vanishes where they do.
// Any other variable in f is an uncertain parameter, which V does not depend on
// and the domain may bound. If there is no such V of the given degree, the error
// is [model.ErrInfeasible].
func Lyapunov[P Polynomial](ctx context.Context, f P, states []monomial.Var, s LyapunovSettings, opts ...model.Option) (dpvar.Poly, error) {
	if err := s.check(states); err != nil {
		return dpvar.Poly{}, err
	}
	in := newInput(f, s.On)
	in.polynomial.what = "vector field"
	var name string
	result, err := in.solve(ctx, opts, func(b *model.Builder, f dpvar.Poly) error {
		if err := checkEquilibrium(f, states); err != nil {
			return err
		}
		groups, err := s.groups(f, states)
		if err != nil {
			return err
		}
		name = in.unused("V")
		x, v := dpvar.Variables(states...), b.Free(name, model.Shape{Groups: groups})
		decrease := v.Jacobian(states).Mul(f).Add(v.Scale(s.Rate)).Neg()
		b.Nonnegative("the positivity of V", v.Sub(x.T().Mul(x).Expr())).On(s.On).Sparsity(s.Sparsity)
		b.Nonnegative("the decrease of V", decrease).On(s.On).Sparsity(s.Sparsity)
		return in.checkOrigin(b, states)
	})
	if err != nil {
		remedy := "the origin may be unstable, and if it is not, raise the degree, or use a smaller domain"
		if s.Rate > 0 {
			remedy += " or rate"
		}
		return dpvar.Poly{}, advise(err, remedy+sparsityRemedy(s.Sparsity))
	}
	return result.Poly(name), nil
}

func (s LyapunovSettings) check(states []monomial.Var) error {
	switch {
	case s.Degree < 0 || s.Degree%2 != 0:
		return fmt.Errorf("a Lyapunov function cannot have degree %d; use an even one, 2 or more", s.Degree)
	case !(s.Rate >= 0) || math.IsInf(s.Rate, 1):
		return fmt.Errorf("the rate is %v; use a finite one, 0 or more", s.Rate)
	case len(states) == 0:
		return errors.New("there are no states; name one for each element of the vector field")
	}
	sorted := slices.Sorted(slices.Values(states))
	for k, v := range sorted[1:] {
		if v == sorted[k] {
			return fmt.Errorf("the state %s is named twice; name one for each element of the vector field", v)
		}
	}
	return nil
}

func checkEquilibrium(f dpvar.Poly, states []monomial.Var) error {
	if rows, cols := f.Dims(); rows != len(states) || cols != 1 {
		return fmt.Errorf("the vector field is %d×%d; give a column with an element for each of the %d states", rows, cols, len(states))
	}
	rest := f.Subs(states, dpvar.Zeros(len(states), 1))
	for i, v := range states {
		if e := rest.At(i, 0); !e.IsZero() {
			return fmt.Errorf("the origin is not an equilibrium, since the derivative of %s is %v there; name every state, and shift them so that it is 0", v, e)
		}
	}
	return nil
}

// groups returns the bases whose polynomials add up to V.
func (s LyapunovSettings) groups(f dpvar.Poly, states []monomial.Var) ([]monomial.Basis, error) {
	const mostMonomials = 1e7
	sets := [][]monomial.Var{states}
	if sparsityRemedy(s.Sparsity) != "" {
		sets = nil
		for i, v := range states {
			drivers := slices.DeleteFunc(slices.Clone(f.At(i, 0).Vars()), func(u monomial.Var) bool { return u == v || !slices.Contains(states, u) })
			sets = append(sets, append(drivers, v))
		}
	}
	degree, count := cmp.Or(s.Degree, 2), 0.0
	for _, vars := range sets {
		count += monomial.Count(len(vars), 2, degree)
	}
	if count > mostMonomials {
		return nil, fmt.Errorf("a Lyapunov function of degree %d would have %.3g terms, over the limit of %.3g; lower the degree, or use sparsity", degree, count, mostMonomials)
	}
	groups := make([]monomial.Basis, len(sets))
	for k, vars := range sets {
		groups[k] = monomial.Degrees(vars, 2, degree)
	}
	return groups, nil
}

// checkOrigin refuses a domain that is seen to leave out the origin, since a
// function on it says nothing of stability.
func (in *input) checkOrigin(b *model.Builder, states []monomial.Var) error {
	origin := dpvar.Zeros(len(states), 1)
	for _, r := range in.relations {
		for k, op := range r.Ops {
			side := func(n expr.Node) string { return "(" + in.domain.text[n.Pos():n.End()] + ")" }
			slack := b.Poly(side(r.Sides[k])+" - "+side(r.Sides[k+1])).Subs(states, origin)
			rows, cols := slack.Dims()
			for i := range rows * cols {
				if x, known := slack.At(i/cols, i%cols).Float(); known && (x < 0 && op != expr.LE || x > 0 && op != expr.GE) {
					return in.domain.errorAt(r.Pos(), expr.Excerpt(in.domain.text, r)+" does not hold at the origin; give a domain around the equilibrium")
				}
			}
		}
	}
	return nil
}
