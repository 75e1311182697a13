// Package eval gives parsed expressions their values in the dpvar algebra.
//
// Parameters ride as extra variables, and integers are 1×1 constants. Shapes,
// affinity and size are checked before each operation, so that bad input gets
// an *expr.Error with a cause and a remedy, and never a panic.
package eval

import (
	"errors"
	"fmt"
	"math"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// Scope gives names their meaning.
type Scope interface {
	// Lookup returns the value of a name. ErrUnknown is reported with a
	// suggestion; any other error passes through unchanged.
	Lookup(name string) (dpvar.Expr, error)
	// Names lists the candidates for a suggestion.
	Names() []string
	// IsParam tells a parameter from an independent variable.
	IsParam(v monomial.Var) bool
	// Derive returns a parameter that stands for op(arg), where op is inv, sqrt,
	// exp, log, sin, cos or abs, and arg is 1×1, holds only parameters and is not
	// constant.
	Derive(op string, arg dpvar.Poly) dpvar.Poly
	// Owner names the field that a decision belongs to.
	Owner(d dpvar.Decision) string
}

// Limited is a Scope that sets its own limits. Any other has the defaults.
type Limited interface {
	Scope
	Limits() budget.Limits
}

// Model is the Scope of a whole model, which can give some things names of their own. In any
// other, there are no angles, and a divisor holds no variable.
type Model interface {
	Scope
	IsAngle(v monomial.Var) bool
	// Reciprocal returns a variable that stands for 1 over d, and Divisor is its inverse.
	Reciprocal(d Divisor) dpvar.Poly
	Divisor(v monomial.Var) (Divisor, bool)
	// Solve returns parameters that stand for the solution of an Equation.
	Solve(e Equation) []dpvar.Poly
	// Epigraph returns a decision that stands for the call of norm or logdet on a column or a
	// matrix of n rows, which has the given text.
	Epigraph(call, function, argument string, n int) (dpvar.Expr, error)
	// Turn returns that of the decision with the given name, or "".
	Turn(name string) string
}

// Divisor is a scalar that holds variables, with text that gives it.
type Divisor struct {
	Value dpvar.Poly
	Text  string
}

// ErrUnknown is what a Scope returns for a name that it does not have.
var ErrUnknown = errors.New("unknown name")

// Eval returns the value of n, which was parsed from text.
func Eval(text string, n expr.Node, s Scope) (dpvar.Expr, error) {
	return run(text, n, s, func(e *evaluator) dpvar.Expr {
		return e.finite(e.eval(n)).Expr
	})
}

// Difference returns a − b for the two sides of a relation. A scalar spreads
// over a row or a column, and zero over any matrix.
func Difference(text string, a, b expr.Node, s Scope) (dpvar.Expr, error) {
	// The sides may come in either order.
	both := expr.Span{From: min(a.Pos(), b.Pos()), To: max(a.End(), b.End())}
	return run(text, both, s, func(e *evaluator) dpvar.Expr {
		sides := []addend{{value: e.eval(a)}, {value: e.eval(b), minus: true}}
		return e.finite(value{e.add(both, "compare", sides), both}).Expr
	})
}

// Int returns the value of n, which must be a whole number that fits an int32.
func Int(text string, n expr.Node, s Scope) (int, error) {
	return run(text, n, s, func(e *evaluator) int { return e.integer(e.eval(n)) })
}

type evaluator struct {
	text   string
	scope  Scope
	budget budget.Budget
	last   lastProduct
	// model is the scope, or nil if that is no Model.
	model Model
	// series is set within a call of taylor.
	series *derived.Series[dpvar.Expr]
}

// A value remembers the text that it came from, for messages.
type value struct {
	dpvar.Expr
	from expr.Node
}

// A failure carries an error up to run.
type failure struct{ err error }

func run[T any](text string, n expr.Node, s Scope, f func(*evaluator) T) (result T, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.err
		default:
			err = expr.Errorf(n.Pos(), "cannot evaluate %s: %v", expr.Excerpt(text, n), r)
		}
	}()
	e := &evaluator{text: text, scope: s}
	e.model, _ = s.(Model)
	if s, ok := s.(Limited); ok {
		e.budget.Limits = s.Limits()
	}
	return f(e), nil
}

// fail ends the evaluation. Arguments that are nodes or values print as their text.
func (e *evaluator) fail(at expr.Node, format string, args ...any) {
	for i, arg := range args {
		switch arg := arg.(type) {
		case value:
			args[i] = expr.Excerpt(e.text, arg.from)
		case expr.Node:
			args[i] = expr.Excerpt(e.text, arg)
		}
	}
	panic(failure{expr.Errorf(at.Pos(), format, args...)})
}

func (e *evaluator) spend(n expr.Node, c budget.Cost) {
	if err := e.budget.Spend(c); err != nil {
		e.fail(n, "%v %v", n, err)
	}
}

// copying pays for one pass over x, and returns it.
func (e *evaluator) copying(at expr.Node, x dpvar.Expr) dpvar.Expr {
	m, n := x.Dims()
	e.spend(at, budget.Cost{Rows: float64(m), Cols: float64(n), Terms: float64(x.Nonzeros())})
	return x
}

func (e *evaluator) eval(n expr.Node) value {
	var x dpvar.Expr
	switch n := n.(type) {
	case *expr.Number:
		x = constant(n.Value)
	case *expr.Ident:
		x = e.lookup(n)
	case *expr.Paren:
		x = e.eval(n.X).Expr
	case *expr.Sign:
		if x = e.eval(n.X).Expr; n.Minus {
			x = e.copying(n, x).Neg()
		}
	case *expr.Transpose:
		x = e.copying(n, e.eval(n.X).Expr).T()
	case *expr.Sum:
		x = e.sum(n)
	case *expr.Product:
		var mirrored bool
		if x, mirrored = e.product(n, false); mirrored {
			x = x.T()
		}
	case *expr.Power:
		x = e.power(n)
	case *expr.Index:
		x = e.index(n)
	case *expr.Matrix:
		x = e.matrix(n)
	case *expr.Call:
		x = e.call(n)
	default:
		e.fail(n, "%v is not an expression; evaluate each side of a relation", n)
	}
	return value{x, n}
}

func (e *evaluator) lookup(id *expr.Ident) dpvar.Expr {
	x, err := e.scope.Lookup(id.Name)
	if err == nil {
		return x
	}
	if !errors.Is(err, ErrUnknown) {
		panic(failure{err})
	}
	if id.Name == "pi" {
		return constant(math.Pi)
	}
	e.fail(id, "unknown name %v; %s", id, e.unknownName(id))
	return x
}

func constant(c float64) dpvar.Expr { return dpvar.Const(c).Expr() }

// number returns the value of a 1×1 constant.
func (v value) number() (float64, bool) {
	if p, ok := v.Known(); ok {
		return p.Float()
	}
	return 0, false
}

func (v value) isScalar() bool {
	m, n := v.Dims()
	return m == 1 && n == 1
}

// isSquare reports whether v is square and not a scalar.
func (v value) isSquare() bool {
	m, n := v.Dims()
	return m == n && n > 1
}

func (v value) isVector() bool {
	m, n := v.Dims()
	return m == 1 || n == 1
}

// column returns a row or a column as a column.
func (v value) column() value {
	if _, n := v.Dims(); n > 1 {
		v.Expr = v.T()
	}
	return v
}

func (v value) shape() string {
	m, n := v.Dims()
	return fmt.Sprintf("%d×%d", m, n)
}

func (v value) sameShape(w value) bool {
	m, n := v.Dims()
	p, q := w.Dims()
	return m == p && n == q
}

// each calls f for every term of every element.
func (v value) each(f func(i, j int, t dpvar.Term)) {
	m, n := v.Dims()
	for i := range m {
		for j := range n {
			for t := range v.Terms(i, j) {
				f(i, j, t)
			}
		}
	}
}

// finite returns v, unless a coefficient has overflowed.
func (e *evaluator) finite(v value) value {
	if !v.IsFinite() {
		e.fail(v.from, "%v is not finite: a coefficient overflows a float64; rescale the problem", v)
	}
	return v
}
