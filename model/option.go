package model

import (
	"errors"
	"fmt"

	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Option changes a compilation or a solve. An option for solving that is given
// to [Compile] or [Build] holds for every solve.
type Option func(*options)

type options struct {
	compile compile.Options
	ints    []plan.Int
	solve   engine.Settings
}

func (o options) with(opts []Option) options {
	o.apply(opts)
	return o
}

func (o *options) apply(opts []Option) {
	for _, opt := range opts {
		if opt != nil {
			opt(o)
		}
	}
}

// forSolve sets o to base with the options of one solve.
func (o *options) forSolve(base *options, opts []Option) error {
	*o = *base
	o.apply(opts)
	if o.compile != base.compile || len(o.ints) != len(base.ints) {
		return errors.New("model: NoReduce, NoScale, Set and WithLimits change the compilation; give them to Compile or Build")
	}
	return o.check()
}

func (o *options) check() error {
	if !(o.solve.Margin >= 0 && o.solve.Margin < 1 && o.solve.Backoff >= 0 && o.solve.Backoff < 1) {
		return fmt.Errorf("model: the margin is %v and the back-off %v; use values from 0 to below 1", o.solve.Margin, o.solve.Backoff)
	}
	if !(o.solve.AcceptGap >= 0) {
		return fmt.Errorf("model: the accepted gap is %v; use a share of at least 0, or +Inf", o.solve.AcceptGap)
	}
	return nil
}

// NoReduce compiles the SDP as stated, with no monomial, row or block removed.
func NoReduce() Option { return func(o *options) { o.compile.NoReduce = true } }

// NoScale compiles the SDP in the user's units, neither centred nor scaled. The
// answer is verified as ever, so it is more often inaccurate.
func NoScale() Option { return func(o *options) { o.compile.NoScale = true } }

// Set gives an int field a value at compilation, as sosgen's flag -set does.
// Unlike the struct's own field, it can replace a default with 0.
func Set(name string, value int) Option {
	return func(o *options) {
		o.ints = append(o.ints[:len(o.ints):len(o.ints)], plan.Int{Name: name, Value: value})
	}
}

// Limits bounds what a model may ask for. Past a limit, compilation is refused
// with an estimate before the work starts. A field that is 0 takes its default.
type Limits struct {
	// Degree bounds the degree of a polynomial. The default is 1e6.
	Degree int
	// Basis bounds the number of monomials of a polynomial. The default is 1e7.
	Basis int
	// Nonzeros bounds the coefficients of an expression and of the SDP. The
	// default is 1e8.
	Nonzeros int
	// ExpressionLength bounds the bytes of an expression. The default is 16 MiB.
	ExpressionLength int
	// Nesting bounds the depth of brackets, signs and powers. The default is 200.
	Nesting int
}

// WithLimits replaces the limits on a compilation.
func WithLimits(l Limits) Option { return func(o *options) { o.compile.Limits = budget.Limits(l) } }

// WithSolver replaces the embedded solver.
func WithSolver(s solverio.Solver) Option { return func(o *options) { o.solve.Solver = s } }

// Margin keeps the eigenvalues of every Gram matrix at m or more, in the scaled
// units where the data have size 1, so that the solution stays feasible when it
// is rounded. A model with no interior is infeasible with a margin.
func Margin(m float64) Option { return func(o *options) { o.solve.Margin = m } }

// Backoff gives up the given share of the objective, to return a point from the
// interior of the feasible set and not from its edge. It costs a second solve.
func Backoff(share float64) Option { return func(o *options) { o.solve.Backoff = share } }

// Strict makes an answer that is not verified inaccurate, so that a nil error from
// Solve is a proof.
func Strict() Option { return func(o *options) { o.solve.Strict = true } }

// AcceptGap makes a verified point solved if its Gap is within the given share of its
// objective, or of 1 if that is smaller. The default is 1e-6, and +Inf takes any.
func AcceptGap(share float64) Option { return func(o *options) { o.solve.AcceptGap = share } }

// Warm lets an embedded solver start from the program's last solution, which is faster when the
// parameters have changed little. It starts cold if that does not work. The answer is verified as
// ever, but its last digits, and its choice among equally good solutions, depend on earlier solves.
func Warm() Option { return func(o *options) { o.solve.Warm = true } }
