package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// A model with products of decisions is compiled once for each turn, with the decisions of the other
// turns held as parameters. One that is found by bisection is held in all.

// A held is a decision that is a parameter in this compilation.
type held struct {
	at    Place
	shape Shape
	param int
}

// Each compiles a model, for each of its turns. define adds to the Compiler what tags do not say, and
// reports whether it came to its end. It may be nil. The error is a *decl.Diagnostics.
func Each(m *decl.Model, opts Options, define func(*Compiler) bool) (*plan.Plan, error) {
	// No turn has the name "", so the first compilation holds them all, and only learns what they are.
	c, whole := begin(m, opts, "", define)
	turns := c.turns()
	switch {
	case !whole || len(turns) > 0 && len(c.faults) > 0:
		return nil, c.Faults()
	case len(turns) == 0:
		return c.finish()
	}
	var first *plan.Plan
	next := &first
	for _, turn := range turns {
		c, whole := begin(m, opts, turn, define)
		if !whole {
			return nil, c.Faults()
		}
		p, err := c.finish()
		if err != nil {
			return nil, err
		}
		*next, next = p, &p.Next
	}
	return first, nil
}

// turns returns the turns in their order: that of the fields, from the one that has no start.
func (c *Compiler) turns() (turns []string) {
	var unstarted *held
	for k, h := range c.held {
		if h.shape.Turn != "" && !slices.Contains(turns, h.shape.Turn) {
			turns = append(turns, h.shape.Turn)
		}
		switch {
		case h.shape.Turn == "" || h.shape.Start != "":
		case unstarted == nil:
			unstarted = &c.held[k]
		case unstarted.shape.Turn != h.shape.Turn:
			_ = c.Errorf(h.at.tag("turn"), `neither %s nor %s has a start, and only one turn can go first; add start:"…" to each decision of one`, unstarted.at.Field, h.at.Field)
		}
	}
	if unstarted == nil {
		return turns
	}
	first := slices.Index(turns, unstarted.shape.Turn)
	return slices.Concat(turns[first:], turns[:first])
}

// Turn implements eval.Model.
func (c *Compiler) Turn(name string) string { return c.turnOf[name] }

// addDecision declares a Free or an SOS decision, or holds it.
func (c *Compiler) addDecision(at Place, s Shape, sos bool) (dpvar.Expr, error) {
	switch c.turnOf[at.Field] = s.Turn; {
	case s.Bisect != "" && (s.Turn != "" || s.Start != ""):
		return dpvar.Expr{}, c.Errorf(at.tag("bisect"), "a decision that is found by bisection is sought in every turn; drop turn and start")
	case s.Start != "" && s.Turn == "":
		return dpvar.Expr{}, c.Errorf(at.tag("start"), `a start is the value that a decision has until its turn; add turn:"…", or drop it`)
	case s.Bisect != "" || s.Turn != "" && s.Turn != c.plan.Turn:
		return c.hold(at, s, sos)
	case sos:
		return c.addSOS(at.Field, s)
	}
	return c.addFree(at.Field, s)
}

func (c *Compiler) hold(at Place, s Shape, sos bool) (dpvar.Expr, error) {
	if err := c.check(s); err != nil {
		return dpvar.Expr{}, err
	}
	if sos {
		// Its value is rounded, so that it is a sum of squares must be proved again.
		r := newRelation(at)
		if r.Require = at.Field + " >= 0"; len(s.Bases) > 1 {
			r.Sparsity = "correlative"
		}
		c.source.Relations, s.Sym, s.Bases = append(c.source.Relations, r), s.Rows == s.Cols, slices.Clone(s.Bases)
		for k, z := range s.Bases {
			s.Bases[k], _ = monomial.Product(z, z)
		}
	}
	z, _ := monomial.Union(s.Bases...)
	s.Bases = []monomial.Basis{z}
	x, err := c.addParam(at, s, dpvar.Const(0))
	if err != nil {
		return x, err
	}
	c.held = append(c.held, held{at, s, len(c.plan.Params) - 1})
	p := &c.plan.Params[len(c.plan.Params)-1]
	if p.Held = true; s.Bisect != "" {
		err = c.setRange(at.tag("bisect"), p, s.Bisect)
	}
	return x, err
}

func (c *Compiler) setRange(at Place, p *plan.Param, text string) error {
	const usage = `write bisect:"lo, hi" with two numbers, the lesser first`
	if p.Type.Form != decl.Number {
		return c.Errorf(at, "only a number can be found by bisection; declare it as a float64, or give it a turn")
	}
	nodes, err := c.parser().ParseList(text)
	if err != nil {
		return c.report(at, err)
	}
	for _, n := range nodes {
		x, err := c.evalNode(at, text, n)
		if err != nil {
			return err
		}
		known, _ := x.Known()
		end, ok := known.Float()
		if !ok || len(x.Decisions()) > 0 {
			return c.report(at, expr.Errorf(n.Pos(), "%s is not a number; %s", expr.Excerpt(text, n), usage))
		}
		p.Range = append(p.Range, end)
	}
	if len(p.Range) != 2 || p.Range[0] >= p.Range[1] {
		return c.Errorf(at, "%q is no range; %s", text, usage)
	}
	p.Default[0] = (p.Range[0] + p.Range[1]) / 2
	return nil
}

// setStarts evaluates the starts, and turns the range of a bisection to begin at its easy end.
func (c *Compiler) setStarts() {
	for _, h := range c.held {
		p := &c.plan.Params[h.param]
		if at := h.at.tag("start"); h.shape.Start != "" {
			_ = c.guard(at, func() error { return c.setStart(at, p, h.shape.Start) })
		}
		goal, _ := c.source.Objective.Value.Known()
		switch {
		case p.Range == nil:
		case strings.TrimSpace(c.source.Objective.Text) != p.Name && !goal.Equal(dpvar.Variable(monomial.Var(p.Name))):
			_ = c.Errorf(h.at.tag("bisect"), `a decision that is found by bisection must be the objective; write max:"%s" or min:"%[1]s"`, p.Name)
		case c.plan.Sense == plan.Minimize:
			slices.Reverse(p.Range)
		}
	}
}

func (c *Compiler) setStart(at Place, p *plan.Param, text string) error {
	x, err := c.Eval(at, text)
	if err != nil {
		return err
	}
	value, known := x.Known()
	if !known || c.holds(x) {
		return fmt.Errorf("the start holds a decision; use numbers, parameters and variables alone")
	}
	if rows, cols := value.Dims(); rows*cols == 1 && (min(p.Rows, p.Cols) == 1 || value.IsZero()) {
		value = dpvar.Ones(p.Rows, p.Cols).Mul(value)
	} else if rows != p.Rows || cols != p.Cols {
		return fmt.Errorf("the start %w", p.WrongShape(rows, cols))
	}
	if p.Sym && checkSymmetric(value.Expr()) != nil {
		return fmt.Errorf("the start is not symmetric; write (M + M')/2")
	}
	p.Start = make([]plan.Slot, len(p.Default))
	for k := range p.Rows * p.Cols {
		element := c.forms.polynomial(c.ontoBasis(value.At(k/p.Cols, k%p.Cols), p.Basis))
		for i, slot := range element.Slots {
			place, ok := p.Basis.Index(element.Basis.At(i))
			if !ok {
				return fmt.Errorf("the start has a term in %v, outside the declared basis; drop the term, or widen the field's vars, deg or basis", element.Basis.At(i))
			}
			p.Start[k*p.Basis.Len()+place] = slot
		}
	}
	return nil
}

// ontoBasis replaces each sin² in p by 1 − cos², if z has none.
func (c *Compiler) ontoBasis(p dpvar.Poly, z monomial.Basis) dpvar.Poly {
	for _, theta := range c.angles {
		sin, cos := monomial.Sin(theta), dpvar.Variable(monomial.Cos(theta))
		if _, ok := z.Index(monomial.Monomial{{Var: sin, Exp: 2}}); ok {
			continue
		}
		var terms []dpvar.Poly
		for k := range max(p.Degree(), 0) + 1 {
			coefficient, _ := p.Expr().Coefficient(sin, k).Known()
			terms = append(terms, coefficient.Mul(dpvar.Const(1).Sub(cos.Pow(2)).Pow(k/2)).Mul(dpvar.Variable(sin).Pow(k%2)))
		}
		p = dpvar.Sum(terms...)
	}
	return p
}

// holds reports whether x depends on a decision that waits for its turn.
func (c *Compiler) holds(x dpvar.Expr) bool {
	var terms []int32
	for _, v := range x.Vars() {
		if term, ok := c.forms.named[v]; ok {
			terms = append(terms, term)
		}
	}
	names := strings.Split(c.plan.Behind(terms...), ", ")
	return slices.ContainsFunc(c.held, func(h held) bool { return h.shape.Turn != "" && slices.Contains(names, h.at.Field) })
}

// dropHeldEqualities leaves out each constraint that has no free decision and an equality of held ones,
// which their rounded values need not meet.
func (c *Compiler) dropHeldEqualities() {
	c.source.Relations = slices.DeleteFunc(c.source.Relations, func(r *Relation) bool {
		drop := r.evaluated != nil && c.plan.Turn != "" &&
			!slices.ContainsFunc(r.required, func(k comparison) bool { return len(k.value.Decisions()) > 0 }) &&
			slices.ContainsFunc(r.required, func(k comparison) bool { return k.equality && c.holds(k.value) })
		c.plan.Partial = c.plan.Partial || drop
		return drop
	})
}
