package expr

import (
	"unicode"

	"github.com/sosgen/sosgen/internal/lang/budget"
)

// Parser parses within limits on length and nesting. The functions of the same
// names use the zero value, which has the default limits.
type Parser struct{ Limits budget.Limits }

// Parse parses one expression. Like those of the other parsers, its errors are
// of type *Error.
func Parse(text string) (Node, error) { return Parser{}.Parse(text) }

// ParseRelations parses one or more relations separated by commas.
func ParseRelations(text string) ([]Relation, error) { return Parser{}.ParseRelations(text) }

// Parse is the function Parse within c's limits.
func (c Parser) Parse(text string) (Node, error) { return parse(c, text, (*parser).sum) }

// ParseList parses one or more expressions separated by commas.
func (c Parser) ParseList(text string) ([]Node, error) {
	return parse(c, text, func(p *parser) []Node { return list(p, p.sum) })
}

// ParseRelations is the function ParseRelations within c's limits.
func (c Parser) ParseRelations(text string) ([]Relation, error) {
	return parse(c, text, func(p *parser) []Relation { return list(p, p.relation) })
}

// ParseRange parses "lo:hi", or "hi" alone, for which lo is nil.
func (c Parser) ParseRange(text string) (lo, hi Node, err error) {
	ends, err := parse(c, text, func(p *parser) [2]Node {
		first := p.sum()
		if p.accept(":") {
			return [2]Node{first, p.sum()}
		}
		if p.at(",") || p.tok.kind == number && p.tok.text[0] == '.' {
			p.fail(p.tok.From, "a range has a colon between its ends, as in 2:4")
		}
		return [2]Node{nil, first}
	})
	return ends[0], ends[1], err
}

// A parser descends recursively. After an error it sees only the end of the
// text, so every rule unwinds without checks of its own.
type parser struct {
	text      string
	prev, tok token
	depth     int
	maxDepth  int
	// inMatrix is set while the innermost open bracket is that of a matrix.
	inMatrix bool
	err      error
}

func parse[T any](c Parser, text string, rule func(*parser) T) (T, error) {
	var zero T
	limits := c.Limits.OrDefault()
	if len(text) > limits.ExpressionLength {
		return zero, Errorf(0, "the expression has %d bytes, and the ExpressionLength limit is %d; build it with package dpvar", len(text), limits.ExpressionLength)
	}
	p := &parser{text: text, maxDepth: limits.Nesting}
	p.next()
	if p.tok.kind == end {
		p.fail(0, "the expression is empty; write one such as X^2 + 1")
	}
	result := rule(p)
	if p.tok.kind != end {
		p.unexpected("an operator or the end")
	}
	if p.err != nil {
		return zero, p.err
	}
	return result, nil
}

func (p *parser) next() {
	if p.err == nil {
		p.prev = p.tok
		p.tok, p.err = scan(p.text, p.tok.To)
	}
}

func (p *parser) fail(offset int, format string, args ...any) {
	if p.err == nil {
		p.err, p.tok = Errorf(offset, format, args...), token{}
	}
}

func (p *parser) at(s string) bool { return p.tok.kind == symbol && p.tok.text == s }

func (p *parser) accept(s string) bool {
	found := p.at(s)
	if found {
		p.next()
	}
	return found
}

// since returns the span from offset to the end of the last token read.
func (p *parser) since(offset int) Span { return Span{offset, p.prev.To} }

// deeper enters a level of nesting. The caller restores p.depth.
func (p *parser) deeper() {
	if p.depth++; p.depth > p.maxDepth {
		p.fail(p.tok.From, "the expression is nested more than %d deep, the Nesting limit; name its parts with model.Let", p.maxDepth)
	}
}

// unexpected reports the current token, which follows a complete operand.
func (p *parser) unexpected(want string) {
	before, found := Excerpt(p.text, p.prev), Excerpt(p.text, p.tok)
	operand := p.tok.kind == number || p.tok.kind == name || p.at("(") || p.at("[")
	switch {
	case p.tok.kind == end:
		p.fail(p.tok.From, "the text ends after %s; add %s", before, want)
	case p.tok.kind == name && p.tok.text == "and", p.depth == 0 && p.at(";"):
		p.fail(p.tok.From, "unexpected %s after %s; separate relations with a comma, and put a matrix between [ and ]", found, before)
	case operand && p.inMatrix && p.prev.To < p.tok.From:
		p.fail(p.tok.From, "nothing joins %s and %s; separate the elements of a row with commas, or multiply with *", before, found)
	case operand:
		p.fail(p.tok.From, "no operator between %s and %s; write %[1]s*%[2]s to multiply", before, found)
	case p.at(">=") || p.at("<=") || p.at("=="):
		p.fail(p.tok.From, "unexpected %s in an expression; a relation belongs in a constraint or a domain, outside any brackets", found)
	case p.depth == 0 && (p.at(")") || p.at("]")):
		p.fail(p.tok.From, "%s closes nothing; remove it, or add the opening bracket", found)
	default:
		p.fail(p.tok.From, "unexpected %s after %s; write %s", found, before, want)
	}
}

func list[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}

// bracketed reads the opening bracket at hand, then body, then closer.
func (p *parser) bracketed(closer string, matrix bool, body func()) {
	open, outer := p.tok, p.inMatrix
	p.inMatrix = matrix
	p.next()
	body()
	if p.tok.kind == end {
		p.fail(open.From, "%s is never closed; add %s", open.text, closer)
	} else if !p.accept(closer) {
		p.unexpected("an operator or " + closer)
	}
	p.inMatrix = outer
}

func (p *parser) comparison() (Op, bool) {
	for _, op := range []Op{GE, LE, EQ} {
		if p.accept(op.String()) {
			return op, true
		}
	}
	return 0, false
}

func (p *parser) relation() Relation {
	from := p.tok.From
	r := Relation{Sides: []Node{p.sum()}}
	for op, ok := p.comparison(); ok; op, ok = p.comparison() {
		if len(r.Ops) > 1 || len(r.Ops) == 1 && (op == EQ || op != r.Ops[0]) {
			p.fail(p.prev.From, "only an interval, a <= X <= b or b >= X >= a, chains comparisons; write separate relations")
		}
		r.Ops, r.Sides = append(r.Ops, op), append(r.Sides, p.sum())
	}
	if len(r.Ops) == 0 {
		if p.tok.kind == end || p.at(",") {
			p.fail(from, "%s is not a relation; compare it with >=, <= or ==, as in %[1]s >= 0", Excerpt(p.text, p.since(from)))
		}
		p.unexpected("an operator, >=, <= or ==")
	}
	return r
}

func (p *parser) sum() Node {
	from := p.tok.From
	first := p.product()
	if !p.at("+") && !p.at("-") {
		return first
	}
	terms := []Term{{X: first}}
	for p.at("+") || p.at("-") {
		op := p.tok
		// MATLAB reads [1 -2] as two elements, and this grammar would read one.
		if p.inMatrix && p.prev.To < op.From && op.To < len(p.text) && !unicode.IsSpace(rune(p.text[op.To])) {
			p.fail(op.From, "[a %sb] could be one element or two; write [a, %[1]sb] or [a %[1]s b]", op.text)
		}
		p.next()
		terms = append(terms, Term{Minus: op.text == "-", X: p.product()})
	}
	return &Sum{p.since(from), terms}
}

func (p *parser) product() Node {
	from := p.tok.From
	factors := []Factor{{X: p.signed(p.postfix)}}
	for p.accept("*") || p.accept("/") || p.accept(".*") || p.accept("./") {
		op := p.prev.text
		factors = append(factors, Factor{Divide: op[len(op)-1] == '/', ByElement: op[0] == '.', X: p.signed(p.postfix)})
	}
	if len(factors) == 1 {
		return factors[0].X
	}
	return &Product{p.since(from), factors}
}

// signed reads any signs, and then an operand. All recursion passes through it.
func (p *parser) signed(operand func() Node) Node {
	defer func(depth int) { p.depth = depth }(p.depth)
	p.deeper()
	sign := p.tok
	if p.accept("-") || p.accept("+") {
		x := p.signed(operand)
		return &Sign{p.since(sign.From), sign.text == "-", x}
	}
	return operand()
}

// postfix reads an operand with its subscripts, transposes and powers.
func (p *parser) postfix() Node {
	from := p.tok.From
	x := p.primary()
	for {
		switch {
		case p.at("["):
			x = p.index(from, x)
		case p.accept("'"):
			p.deeper()
			x = &Transpose{p.since(from), x}
		case p.at("^") || p.at(".^"):
			x = p.power(from, x)
		default:
			return x
		}
	}
}

// exponent is postfix without transposes, so that A^2' is (A^2)'.
func (p *parser) exponent() Node {
	from := p.tok.From
	x := p.primary()
	for p.at("[") {
		x = p.index(from, x)
	}
	if p.at("^") || p.at(".^") {
		x = p.power(from, x)
	}
	return x
}

func (p *parser) power(from int, base Node) Node {
	byElement := p.at(".^")
	p.deeper()
	p.next()
	exp := p.signed(p.exponent)
	return &Power{p.since(from), byElement, base, exp}
}

func (p *parser) index(from int, x Node) Node {
	if _, isNumber := x.(*Number); isNumber || p.inMatrix && p.prev.To < p.tok.From {
		p.unexpected("an operator")
	}
	p.deeper()
	var subs []Subscript
	p.bracketed("]", false, func() { subs = list(p, p.subscript) })
	if len(subs) > 2 {
		p.fail(subs[2].From, "%d subscripts are too many; write A[i] or A[i,j]", len(subs))
	}
	return &Index{p.since(from), x, subs}
}

func (p *parser) subscript() Subscript {
	from := p.tok.From
	var s Subscript
	if !p.at(":") {
		s.Lo = p.sum()
	}
	if s.Slice = p.accept(":"); s.Slice && !p.at(",") && !p.at("]") {
		s.Hi = p.sum()
	}
	s.Span = p.since(from)
	return s
}

func (p *parser) primary() Node {
	t := p.tok
	switch {
	case t.kind == number:
		p.next()
		return &Number{t.Span, t.text, t.value}
	case t.kind == name:
		if p.next(); !p.at("(") {
			return &Ident{t.Span, t.text}
		}
		var args []Node
		p.bracketed(")", false, func() {
			if !p.at(")") {
				args = list(p, p.sum)
			}
		})
		return &Call{p.since(t.From), t.text, args}
	case p.at("("):
		var x Node
		p.bracketed(")", false, func() { x = p.sum() })
		return &Paren{p.since(t.From), x}
	case p.at("["):
		var rows [][]Node
		p.bracketed("]", true, func() {
			for more := true; more; more = p.accept(";") {
				rows = append(rows, list(p, p.sum))
			}
		})
		return &Matrix{p.since(t.From), rows}
	case t.kind == end:
		p.fail(t.From, "the text ends after %s; add a number, a name or a bracket", p.prev.text)
	default:
		p.fail(t.From, "an operand is missing before %s; add a number, a name or a bracket", t.text)
	}
	return nil
}
