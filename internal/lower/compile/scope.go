package compile

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"slices"
	"sort"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// A symbol is a name of the model. Its value is computed at first use, so that
// fields may come in any order.
type symbol struct {
	kind    decl.Kind
	at      Place
	resolve func() (dpvar.Expr, error) // nil once it has run
	value   dpvar.Expr
	err     error
	// open marks a Let field with no tag, which Define may fill.
	open bool
	// text is that of a Let, unless Go code built it.
	text string
	// depth is its place in the chain of names being evaluated, from 1.
	depth int
}

// longestChain keeps the evaluation of names that use each other within the stack.
const longestChain = 50_000

type owner struct {
	first int
	name  string
}

// declare adds a name.
func (c *Compiler) declare(at Place, kind decl.Kind, resolve func() (dpvar.Expr, error)) error {
	name := at.Field
	switch old, taken := c.symbols[name]; {
	case taken && old.open && kind == decl.Let && old.resolve != nil:
		old.at, old.resolve, old.open = at, resolve, false
	case taken:
		return c.Errorf(at, "the name %s is taken by a model.%v; choose another", name, old.kind)
	case name == "" || kind != decl.Constraint && !token.IsIdentifier(name) && !token.IsKeyword(name):
		return c.Errorf(at, "%q cannot be a name; use letters, digits and _, and start with a letter", name)
	default:
		c.symbols[name] = &symbol{kind: kind, at: at, resolve: resolve}
		c.names = append(c.names, name)
	}
	return nil
}

// define declares a name and returns its value.
func (c *Compiler) define(at Place, kind decl.Kind, resolve func() (dpvar.Expr, error)) (dpvar.Expr, error) {
	if err := c.declare(at, kind, resolve); err != nil {
		return dpvar.Expr{}, err
	}
	return c.Lookup(at.Field)
}

// Lookup returns the value of a name.
func (c *Compiler) Lookup(name string) (dpvar.Expr, error) {
	s, ok := c.symbols[name]
	switch {
	case c.opts.opaque != nil && slices.Contains(*c.opts.opaque, name):
		return dpvar.Expr{}, errReported
	case !ok:
		return dpvar.Expr{}, eval.ErrUnknown
	case s.kind == decl.Constraint || s.kind == decl.Objective:
		return dpvar.Expr{}, fmt.Errorf("%s is a model.%v, which has no value; name its expression with a model.Let", name, s.kind)
	case s.resolve == nil:
		return s.value, s.err
	}
	if s.depth > 0 {
		cycle := strings.Join(append(slices.Clone(c.resolving[s.depth-1:]), name), " → ")
		return dpvar.Expr{}, c.Errorf(s.at, "%s is defined through itself (%s); break the cycle", name, cycle)
	}
	if len(c.resolving) == longestChain {
		s.resolve, s.err = nil, c.Errorf(s.at, "%s ends a chain of more than %d names that use each other; build it in Go, and name it with Bind", name, longestChain)
		return s.value, s.err
	}
	c.resolving = append(c.resolving, name)
	s.depth = len(c.resolving)
	s.err = c.guard(s.at, func() (err error) {
		s.value, err = s.resolve()
		return err
	})
	c.resolving, s.resolve = c.resolving[:len(c.resolving)-1], nil
	return s.value, s.err
}

// Names lists the names that an expression may use.
func (c *Compiler) Names() []string {
	return slices.DeleteFunc(slices.Clone(c.names), func(name string) bool { return c.symbols[name].kind >= decl.Constraint })
}

// Limits returns the limits on the algebra.
func (c *Compiler) Limits() budget.Limits { return c.opts.Limits }

// IsParam reports whether v stands for a parameter or a derived value.
func (c *Compiler) IsParam(v monomial.Var) bool {
	_, ok := c.forms.named[v]
	return ok
}

var operations = map[string]plan.Op{
	"inv": plan.Inv, "sqrt": plan.Sqrt, "exp": plan.Exp, "log": plan.Log, "sin": plan.Sin, "cos": plan.Cos, "abs": plan.Abs,
	"value": plan.Same, "invOrZero": plan.InvOrZero,
}

// Derive returns a parameter that stands for op(arg).
func (c *Compiler) Derive(op string, arg dpvar.Poly) dpvar.Poly {
	name := monomial.Var(op + "(" + abridge(arg.String()) + ")")
	if !c.IsParam(name) {
		c.forms.name(plan.Term{Op: operations[op], A: ^c.forms.scalar(arg), Name: string(name)})
	}
	return dpvar.Variable(name)
}

// abridge replaces the end of a long text by its digest. Derived values are named
// after their arguments, so nesting them could double a name at each level.
func abridge(text string) string {
	const longest = 200
	if len(text) <= longest {
		return text
	}
	digest := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%.40s… %x", text, digest[:16])
}

// Owner names the field that a decision belongs to.
func (c *Compiler) Owner(d dpvar.Decision) string {
	i := sort.Search(len(c.owners), func(i int) bool { return c.owners[i].first > int(d) })
	if i == 0 {
		return "?"
	}
	return c.owners[i-1].name
}

// Eval returns the value of text.
func (c *Compiler) Eval(at Place, text string) (dpvar.Expr, error) {
	n, err := c.parser().Parse(text)
	if err != nil {
		return dpvar.Expr{}, c.report(at, err)
	}
	return c.evalNode(at, text, n)
}

func (c *Compiler) evalNode(at Place, text string, n expr.Node) (dpvar.Expr, error) {
	if err := c.checkNames(at, text, n); err != nil {
		return dpvar.Expr{}, err
	}
	x, err := eval.Eval(text, n, c)
	return x, c.report(at, err)
}

func (c *Compiler) parser() expr.Parser { return expr.Parser{Limits: c.opts.Limits} }

// checkNames reports every unknown name in n, where evaluation would stop at
// the first.
func (c *Compiler) checkNames(at Place, text string, n expr.Node) (err error) {
	const most = 10
	var seen []string
	for _, id := range expr.Names(n) {
		if _, ok := c.symbols[id.Name]; ok || id.Name == "pi" || len(seen) == most || slices.Contains(seen, id.Name) {
			continue
		}
		seen = append(seen, id.Name)
		err = c.report(at, c.unknownName(text, id))
	}
	return err
}

func (c *Compiler) unknownName(text string, id *expr.Ident) error {
	for _, f := range c.model.Fields {
		switch {
		case f.Name == id.Name:
			return expr.Errorf(id.Pos(), "%s is a plain Go field, which tags cannot see; declare it as a model.Param[float64], a model.Free[float64] or an exported int", f.Name)
		case f.Kind > decl.Int && !token.IsExported(f.Name) && strings.EqualFold(f.Name, id.Name):
			// Exporting the field, as its own fault asks, mends this too.
			return errReported
		}
	}
	_, err := eval.Eval(text, id, c)
	return err
}

// integers returns the whole numbers that text lists with commas.
func (c *Compiler) integers(at Place, text string) ([]int, error) {
	nodes, err := c.parser().ParseList(text)
	if err != nil {
		return nil, c.report(at, err)
	}
	values := make([]int, len(nodes))
	for i, n := range nodes {
		if values[i], err = eval.Int(text, n, c); err != nil {
			return nil, c.report(at, err)
		}
	}
	return values, nil
}

// integer returns the whole number that text gives, which must be least or more.
func (c *Compiler) integer(at Place, text string, least int) (int, error) {
	values, err := c.integers(at, text)
	switch {
	case err != nil:
		return 0, err
	case len(values) != 1:
		return 0, c.Errorf(at, "%s lists %d numbers; give one", at.Tag, len(values))
	case values[0] < least:
		return 0, c.Errorf(at, "%s is %d; use %d or more", at.Tag, values[0], least)
	}
	return values[0], nil
}

// Let names the expression in text. It is evaluated at first use.
func (c *Compiler) Let(at Place, text string) error {
	return c.declare(at, decl.Let, func() (dpvar.Expr, error) {
		x, err := c.Eval(at, text)
		c.source.Lets, c.symbols[at.Field].text = append(c.source.Lets, Formula{at.Field, text, x}), text
		return x, err
	})
}

// Bind names an expression built in Go.
func (c *Compiler) Bind(at Place, x dpvar.Expr) error {
	_, err := c.define(at, decl.Let, func() (dpvar.Expr, error) {
		c.source.Lets = append(c.source.Lets, Formula{Name: at.Field, Value: x})
		return x, checkOwn(x, c.plan.Decisions)
	})
	return err
}
