package algebra

import (
	"math"
	"math/big"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/expr"
)

// Evaluator gives parsed expressions their exact values.
//
// An expression has the meaning that package eval gives it, with the text of
// each number read exactly. An irrational number is carried as an indeterminate, with
// an interval that holds it.
type Evaluator struct {
	*Arith
	// Lookup returns the value of a name, or fails. It may evaluate other
	// expressions.
	Lookup func(name string) Matrix

	// open holds the expressions under evaluation, outermost first.
	open []source
}

type source struct {
	text string
	node expr.Node
}

// maxDepth bounds the stack, across names that stand for other expressions.
const maxDepth = 20_000

// Eval returns the value of n, which was parsed from text. A failure quotes the
// innermost expression at fault.
func (e *Evaluator) Eval(text string, n expr.Node) Matrix {
	// A name has one value, wherever it is used.
	defer func(outer *series) { e.series = outer }(e.series)
	if e.series = nil; len(e.open) > 0 {
		return e.eval(text, n)
	}
	m, err := func() (m Matrix, err error) {
		defer rational.Catch(&err)
		return e.eval(text, n), nil
	}()
	if err != nil {
		at := e.open[len(e.open)-1]
		e.open = nil
		rational.Fail("%s: %w", expr.Excerpt(at.text, at.node), err)
	}
	return m
}

// Text parses and evaluates one expression.
func (e *Evaluator) Text(text string) Matrix {
	e.Spend(len(text), 100)
	n, err := expr.Parse(text)
	if err != nil {
		rational.Fail("%.60q: %w", text, err)
	}
	return e.Eval(text, n)
}

func (e *Evaluator) eval(text string, n expr.Node) Matrix {
	if e.open = append(e.open, source{text, n}); len(e.open) > maxDepth {
		rational.Fail("the nesting of expressions and names is %w of %d", rational.ErrLimit, maxDepth)
	}
	var m Matrix
	switch n := n.(type) {
	case *expr.Number:
		m = Scalar(Const(e.Number(n.Text)))
	case *expr.Ident:
		m = e.Lookup(n.Name)
	case *expr.Paren:
		m = e.eval(text, n.X)
	case *expr.Sign:
		m = e.signed(text, n.X, n.Minus)
	case *expr.Transpose:
		m = e.transpose(e.eval(text, n.X))
	case *expr.Sum:
		terms := make([]Matrix, len(n.Terms))
		for i, t := range n.Terms {
			terms[i] = e.signed(text, t.X, t.Minus)
		}
		m = e.sum(terms...)
	case *expr.Product:
		m = e.product(text, n)
	case *expr.Power:
		m = e.power(e.eval(text, n.Base), number(e.eval(text, n.Exp), "an exponent"), n.ByElement)
	case *expr.Index:
		m = e.index(text, n)
	case *expr.Matrix:
		rows := make([][]Matrix, len(n.Rows))
		for i, row := range n.Rows {
			rows[i] = e.each(text, row)
		}
		m = e.join(rows)
	case *expr.Call:
		m = e.evalCall(text, n)
	default:
		rational.Fail("this is not an expression")
	}
	e.open = e.open[:len(e.open)-1]
	return m
}

func (e *Evaluator) evalCall(text string, n *expr.Call) Matrix {
	defer func(outer *series) { e.series = outer }(e.series)
	switch n.Func {
	case "diff", "grad", "jacobian", "hessian", "subs", "integrate", "ballintegral", "taylor":
		// A series that has been cut off has other derivatives, and other values, than its function.
		e.series = nil
	}
	if n.Func != "taylor" || len(n.Args) != 3 {
		return e.call(n.Func, e.each(text, n.Args))
	}
	x := e.eval(text, n.Args[1])
	if e.series = (&series{e.variables(x), integer(e.eval(text, n.Args[2]))}); e.HasAngle(x) {
		rational.Fail("a series cannot be in an angle")
	}
	e.Spend(max(e.series.degree, 0), termCost)
	return e.Map(e.eval(text, n.Args[0]), func(p Poly) Poly { return e.truncate(e.withoutFractions(p), e.series.degree) })
}

func (e *Evaluator) each(text string, nodes []expr.Node) []Matrix {
	values := make([]Matrix, len(nodes))
	for i, n := range nodes {
		values[i] = e.eval(text, n)
	}
	return values
}

func (e *Evaluator) signed(text string, n expr.Node, minus bool) Matrix {
	if minus {
		return e.negate(e.eval(text, n))
	}
	return e.eval(text, n)
}

func (e *Evaluator) product(text string, n *expr.Product) Matrix {
	x := e.eval(text, n.Factors[0].X)
	for _, f := range n.Factors[1:] {
		y := e.eval(text, f.X)
		if f.Divide {
			if !f.ByElement {
				scalar(y, "a divisor")
			}
			y = e.Map(y, func(p Poly) Poly { return e.function("inv", p) })
		}
		if f.ByElement {
			x = e.mulElements(x, y)
		} else {
			x = e.mul(x, y)
		}
	}
	return x
}

func (a *Arith) power(base Matrix, exponent *big.Rat, byElement bool) Matrix {
	k := whole(new(big.Rat).SetInt(exponent.Num()))
	if !exponent.IsInt() {
		if x, ok := scalar(base, "the base of a fractional power").Constant(); ok {
			if root := a.Root(x, whole(new(big.Rat).SetInt(exponent.Denom()))); root != nil {
				return Scalar(Const(a.Raise(root, k)))
			}
		}
		return Scalar(a.ofNumber("exp", a.Mul(Const(exponent), a.ofNumber("log", base.Data[0]))))
	}
	if !byElement && !base.IsScalar() {
		if base.Rows != base.Cols || k < 0 {
			rational.Fail("cannot raise a %s matrix to the power %d", base.Shape(), k)
		}
		return repeat(a.identity(base.Rows), base, k, a.mul)
	}
	return a.Map(base, func(p Poly) Poly {
		if c, isRational := p.Constant(); isRational {
			return Const(a.Raise(c, k))
		} else if k < 0 {
			return a.pow(a.function("inv", p), -k)
		}
		return a.pow(p, k)
	})
}

func (e *Evaluator) index(text string, n *expr.Index) Matrix {
	x := e.eval(text, n.X)
	i0, i1, j0, j1 := 0, x.Rows, 0, x.Cols
	switch s := n.Subscripts; {
	case len(s) == 2:
		i0, i1 = e.subscript(text, s[0], x.Rows)
		j0, j1 = e.subscript(text, s[1], x.Cols)
	case x.Cols == 1:
		i0, i1 = e.subscript(text, s[0], x.Rows)
	case x.Rows == 1:
		j0, j1 = e.subscript(text, s[0], x.Cols)
	default:
		rational.Fail("a %s matrix needs two subscripts", x.Shape())
	}
	return e.Build(i1-i0, j1-j0, func(i, j int) Poly { return x.At(i0+i, j0+j) })
}

// subscript returns the half-open range that s selects from size things.
func (e *Evaluator) subscript(text string, s expr.Subscript, size int) (lo, hi int) {
	lo, hi = 0, size
	if s.Lo != nil {
		lo = integer(e.eval(text, s.Lo))
	}
	if s.Hi != nil {
		hi = integer(e.eval(text, s.Hi))
	}
	if !s.Slice {
		hi = lo + 1
	}
	if lo < 0 || lo >= hi || hi > size {
		rational.Fail("the range %d:%d is empty or outside 0:%d", lo, hi, size)
	}
	return lo, hi
}

// scalar returns the one element of m; role says what it is for.
func scalar(m Matrix, role string) Poly {
	if !m.IsScalar() {
		rational.Fail("%s must be a scalar, not %s", role, m.Shape())
	}
	return m.Data[0]
}

func number(m Matrix, role string) *big.Rat {
	c, ok := scalar(m, role).Constant()
	if !ok {
		rational.Fail("%s may hold only numbers and parameters", role)
	}
	return c
}

func integer(m Matrix) int { return whole(number(m, "a size or an index")) }

func whole(c *big.Rat) int {
	if !c.IsInt() || c.Num().CmpAbs(big.NewInt(math.MaxInt32)) > 0 {
		rational.Fail("a whole number within ±%d is needed, not %.40s", math.MaxInt32, c.RatString())
	}
	return int(c.Num().Int64())
}
