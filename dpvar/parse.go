package dpvar

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// Parse reads a polynomial matrix such as "(X - 1)^2/4" or "[X[0], 1; 1, X[1]]".
//
// The text holds numbers, + - * / ^ .* .^, the transpose ', parentheses,
// [a, b; c, d], zeros(m, n) and chebyshev(k, (X - c)/w), as [FromChebyshev] has it. Every name is a variable, and so is a name with
// whole numbers as subscripts. Divisors and exponents are constants. Text that
// would take too much time or memory to expand is refused with an estimate.
func Parse(text string) (Poly, error) { return parseWithin(budget.Limits{}, text) }

func parseWithin(limits budget.Limits, text string) (p Poly, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *expr.Error:
			err = locate(text, r)
		default:
			panic(r)
		}
	}()
	n, err := expr.Parser{Limits: limits}.Parse(text)
	if fault, ok := errors.AsType[*expr.Error](err); ok {
		return Poly{}, locate(text, fault)
	}
	r := reader{text: text, budget: budget.Budget{Limits: limits}, elements: map[monomial.Var]monomial.Power{}}
	m := r.read(n)
	if len(r.axes) > 0 {
		m = r.inChebyshev(n, m)
	}
	return Poly{m}, nil
}

// locate puts the place of a fault before its message.
func locate(text string, e *expr.Error) error {
	before := text[:e.Offset]
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	if line := 1 + strings.Count(before, "\n"); line > 1 {
		return fmt.Errorf("line %d, column %d: %w", line, column, e)
	}
	return fmt.Errorf("column %d: %w", column, e)
}

// MarshalText returns the text of [Poly.String], so that a Poly is a string in
// JSON. It fails if a coefficient is NaN or infinite.
func (p Poly) MarshalText() ([]byte, error) {
	if !p.IsFinite() {
		return nil, errors.New("a polynomial with a NaN or infinite coefficient has no text form")
	}
	return p.get().text(), nil
}

// UnmarshalText sets p to what [Parse] reads.
func (p *Poly) UnmarshalText(text []byte) error {
	q, err := Parse(string(text))
	if err == nil {
		*p = q
	}
	return err
}

// A reader gives a value to a tree in which every name is a variable. It panics
// with an *expr.Error.
type reader struct {
	text   string
	budget budget.Budget
	// Each Chebyshev polynomial is read as a variable, which elements maps to its axis and its degree.
	axes     []Axis
	elements map[monomial.Var]monomial.Power
}

// fail reports a fault whose message starts with the text of n.
func (r *reader) fail(n expr.Node, format string, args ...any) {
	panic(expr.Errorf(n.Pos(), "%s %s", expr.Excerpt(r.text, n), fmt.Sprintf(format, args...)))
}

func (r *reader) spend(n expr.Node, c budget.Cost) {
	if err := r.budget.Spend(c); err != nil {
		r.fail(n, "%v", err)
	}
}

func (r *reader) read(n expr.Node) *matrix {
	defer func() {
		// The algebra's own messages say what is wrong with shapes.
		switch fault := recover().(type) {
		case nil:
		case Error:
			r.fail(n, "has no value: %v", fault)
		default:
			panic(fault)
		}
	}()
	m := r.value(n)
	r.spend(n, budget.Cost{Rows: float64(m.rows), Cols: float64(m.cols), Terms: float64(len(m.val))})
	if !m.finite() {
		r.fail(n, "is not finite: a coefficient overflows a float64; rescale the problem")
	}
	return m
}

func (r *reader) value(n expr.Node) *matrix {
	switch n := n.(type) {
	case *expr.Number:
		return Const(n.Value).m
	case *expr.Ident:
		return Variable(monomial.Var(n.Name)).m
	case *expr.Index:
		return Variable(r.subscripted(n)).m
	case *expr.Paren:
		return r.read(n.X)
	case *expr.Transpose:
		return r.read(n.X).transpose()
	case *expr.Sign:
		if n.Minus {
			return r.read(n.X).scale(-1)
		}
		return r.read(n.X)
	case *expr.Sum:
		terms, signs := make([]*matrix, len(n.Terms)), make([]float64, len(n.Terms))
		for k, t := range n.Terms {
			if terms[k], signs[k] = r.read(t.X), 1; t.Minus {
				signs[k] = -1
			}
		}
		return sum(terms, signs)
	case *expr.Product:
		return r.product(n)
	case *expr.Power:
		return r.power(n)
	case *expr.Matrix:
		return r.blocks(n)
	case *expr.Call:
		if n.Func == "zeros" && len(n.Args) == 2 {
			rows, cols := r.whole(n.Args[0], "a size"), r.whole(n.Args[1], "a size")
			r.spend(n, budget.Cost{Rows: max(float64(rows), 1), Cols: max(float64(cols), 1)})
			return Zeros(rows, cols).m
		}
		if (n.Func == "cos" || n.Func == "sin") && len(n.Args) == 1 {
			if x := r.read(n.Args[0]); len(x.z.Vars()) == 1 && (Poly{x}).Equal(Variable(x.z.Vars()[0])) {
				return Variable(monomial.Var(n.Func) + "(" + x.z.Vars()[0] + ")").m
			}
		}
		if n.Func == "chebyshev" && len(n.Args) == 2 {
			return r.chebyshev(n)
		}
	}
	r.fail(n, "calls a function, which only the expressions of a model can; write out its value, or put * before the bracket")
	return nil
}

func (r *reader) blocks(n *expr.Matrix) *matrix {
	rows := make([]*matrix, len(n.Rows))
	elements := 0.0
	for i, nodes := range n.Rows {
		blocks := make([]*matrix, len(nodes))
		for j, node := range nodes {
			blocks[j] = r.read(node)
			elements += float64(blocks[j].size())
			if err := r.budget.Limits.Check(budget.Cost{Rows: elements, Cols: 1}); err != nil {
				r.fail(n, "%v", err)
			}
		}
		rows[i] = join(blocks, false, true)
	}
	return join(rows, true, false)
}

// whole returns the value of n, which plays a role that needs a whole number.
func (r *reader) whole(n expr.Node, role string) int {
	c, ok := r.read(n).number()
	return r.checkWhole(n, c, ok, role)
}

func (r *reader) checkWhole(n expr.Node, c float64, isNumber bool, role string) int {
	if !isNumber || c < 0 || c != math.Trunc(c) || c > math.MaxInt32 {
		r.fail(n, "cannot be %s here; write a whole number from 0 to %d", role, math.MaxInt32)
	}
	return int(c)
}

// subscripted returns the variable that n names, such as X[0] or A[1,2].
func (r *reader) subscripted(n *expr.Index) monomial.Var {
	id, ok := n.X.(*expr.Ident)
	subscripts := make([]string, len(n.Subscripts))
	for k, s := range n.Subscripts {
		number, isNumber := s.Lo.(*expr.Number)
		if !ok || s.Slice || !isNumber || number.Value != math.Trunc(number.Value) || number.Value > math.MaxInt32 {
			r.fail(n, "is not a variable; write a name with whole numbers as subscripts, such as X[0]")
		}
		subscripts[k] = strconv.Itoa(int(number.Value))
	}
	return monomial.Var(id.Name + "[" + strings.Join(subscripts, ",") + "]")
}

func (r *reader) product(n *expr.Product) *matrix {
	m := r.read(n.Factors[0].X)
	for _, f := range n.Factors[1:] {
		if !f.Divide {
			m = r.multiply(n, m, r.read(f.X), f.ByElement)
			continue
		}
		c, ok := r.read(f.X).number()
		if !ok || c == 0 {
			r.fail(f.X, "cannot be a divisor; divide only by a number that is not zero")
		}
		r.spend(n, budget.Cost{Terms: float64(len(m.val))})
		val := make([]float64, len(m.val))
		for k, v := range m.val {
			val[k] = v / c
		}
		m = m.withValues(val)
	}
	return m
}

func (r *reader) multiply(at expr.Node, a, b *matrix, byElement bool) *matrix {
	op := mul
	cost := budget.Cost{Rows: float64(a.rows), Cols: float64(b.cols), Degree: float64(a.degree()) + float64(b.degree())}
	cost.Vars = float64(len(b.z.Vars()))
	for _, v := range places(b.z, a.z.Vars()) {
		if v == nowhere {
			cost.Vars++
		}
	}
	terms := func(m *matrix, e int) float64 { return float64(m.elem[e+1] - m.elem[e]) }
	switch {
	case a.isScalar() || b.isScalar():
		cost.Rows, cost.Cols = float64(a.rows)*float64(b.rows), float64(a.cols)*float64(b.cols)
		cost.Terms = float64(len(a.val)) * float64(len(b.val))
	case byElement:
		op, cost.Cols = mulElem, float64(a.cols)
		for e := range min(a.size(), b.size()) {
			cost.Terms += terms(a, e) * terms(b, e)
		}
	default:
		for e := range a.size() {
			if k := e % a.cols; k < b.rows {
				cost.Terms += terms(a, e) * float64(b.elem[(k+1)*b.cols]-b.elem[k*b.cols])
			}
		}
	}
	cost.Monomials = min(cost.Terms, float64(a.z.Len())*float64(b.z.Len()))
	r.spend(at, cost)
	return op(a, b)
}

func (r *reader) power(n *expr.Power) *matrix {
	base := r.read(n.Base)
	c, ok := r.read(n.Exp).number()
	if b, isNumber := base.number(); isNumber && ok {
		if y := math.Pow(b, c); !math.IsNaN(y) {
			return Const(y).m
		}
	}
	k := r.checkWhole(n.Exp, c, ok, "an exponent")
	for e := 0; e < base.size() && (n.ByElement || base.isScalar()); e++ {
		if terms, _ := base.count(int32(e)); terms > 1 {
			p := base.at(e/base.cols, e%base.cols)
			if err := r.budget.Limits.Check(budget.Poly{Terms: terms, Vars: len(p.z.Vars()), Degree: p.degree()}.Power(k)); err != nil {
				r.fail(n, "%v", err)
			}
		}
	}
	if k == 0 && n.ByElement {
		return Ones(base.rows, base.cols).m
	}
	if k == 0 || !n.ByElement && base.rows != base.cols {
		return base.pow(k)
	}
	m := base
	for bit := bits.Len(uint(k)) - 2; bit >= 0; bit-- {
		if m = r.multiply(n, m, m, n.ByElement); k>>bit&1 == 1 {
			m = r.multiply(n, m, base, n.ByElement)
		}
	}
	return m
}
