// Package compile turns a model into a plan: it evaluates the declarations in
// the dpvar algebra, chooses a certificate for each constraint, lowers them to
// an SDP whose values are functions of the parameters, and reduces that.
//
// Parameters ride through the algebra as extra variables. Lowering splits each
// monomial into the part in x, which picks the row, and the part in the
// parameters, which picks the term.
package compile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Revision tells plans of this compiler from those of earlier releases. It goes up
// with any release that compiles some model to another plan.
const Revision = 2

// Options change a compilation. The zero value is the default.
type Options struct {
	NoReduce bool
	// NoScale leaves domains where they are, and marks the plan as not to be scaled.
	NoScale bool
	Limits  budget.Limits
	// opaque is set by Check. It is a pointer so that Options can be compared.
	opaque *[]string
}

// Run compiles a model that has tags alone. Its error is a *decl.Diagnostics.
func Run(m *decl.Model, opts Options) (*plan.Plan, error) { return Each(m, opts, nil) }

// Check is the front end of Run: it evaluates the declarations, and makes no SDP. It passes over
// whatever uses one of the opaque names, whose values are not known.
func Check(m *decl.Model, limits budget.Limits, opaque []string) error {
	_, err := Run(m, Options{Limits: limits, opaque: &opaque})
	return err
}

// Compiler collects a model's declarations. A method that meets a fault records
// it and returns an error, and the compilation reports them all.
type Compiler struct {
	model  *decl.Model
	opts   Options
	plan   *plan.Plan
	source statements
	faults []decl.Diagnostic

	symbols map[string]*symbol
	names   []string
	// resolving is the chain of names being evaluated, to report a cycle.
	resolving []string
	forms     *forms
	// variables holds the declared independent variables.
	variables, angles []monomial.Var
	// divisors holds what each variable that stands for a reciprocal is the reciprocal of.
	divisors map[monomial.Var]eval.Divisor
	// held lists the decisions that are parameters in this turn, and turnOf has the turn of each decision.
	held   []held
	turnOf map[string]string
	// owners lists the first decision of each named decision, in order.
	owners    []owner
	objective *Place
}

// statements is what the user has stated. The plan's Source is made of it.
type statements struct {
	Variables []plan.Variables
	Lets      []Formula
	Relations []*Relation
	Objective Formula
	Epigraphs []epigraph
	Designs   []plan.Design
}

// Formula is an expression given as Text or, if that is empty, built in Go.
// Value may hold the variables that stand for the plan's terms.
type Formula struct {
	Name, Text string
	Value      dpvar.Expr
}

// Place is where something was stated: in a field's tag, or in Go code.
type Place struct {
	Field, Tag string
	File       string
	Line       int
}

func (p Place) tag(key string) Place {
	p.Tag = key
	return p
}

// errReported stands for a fault that has been recorded already, so that what
// depends on a faulty field adds no noise.
var errReported = errors.New("compile: the model has faults")

func newCompiler(m *decl.Model, opts Options) *Compiler {
	p := &plan.Plan{Revision: Revision, Name: m.Name, Doc: m.Doc, NoReduce: opts.NoReduce, NoScale: opts.NoScale}
	opts.Limits = opts.Limits.OrDefault()
	return &Compiler{
		model: m, opts: opts, plan: p, symbols: make(map[string]*symbol), forms: newForms(&p.Coefficients),
		divisors: make(map[monomial.Var]eval.Divisor), turnOf: make(map[string]string),
	}
}

// begin declares a model for one turn, and reports whether that came to its end.
func begin(m *decl.Model, opts Options, turn string, define func(*Compiler) bool) (_ *Compiler, whole bool) {
	c := newCompiler(m, opts)
	for _, pair := range m.Clashes() {
		first, second := m.Fields[pair[0]], m.Fields[pair[1]]
		_ = c.Errorf(Place{Field: second.Name}, "the name is declared twice, as %s and as %s; rename one", m.Selector(first), m.Selector(second))
	}
	if c.plan.Turn = turn; len(c.faults) > 0 {
		return c, false
	}
	c.declareFields()
	return c, define == nil || define(c)
}

// Errorf records a fault at a place as a whole.
func (c *Compiler) Errorf(at Place, format string, args ...any) error {
	return c.report(at, fmt.Errorf(format, args...))
}

// report records err, if it is new. An *expr.Error points into the tag's text.
func (c *Compiler) report(at Place, err error) error {
	if err == nil || errors.Is(err, errReported) {
		return err
	}
	d := decl.Diagnostic{Field: at.Field, Tag: at.Tag, File: at.File, Line: at.Line, Msg: err.Error()}
	if e, ok := errors.AsType[*expr.Error](err); ok {
		d.Offset = e.Offset
	}
	c.faults = append(c.faults, d)
	return errReported
}

// guard runs f, and records its error or its misuse of the algebra.
func (c *Compiler) guard(at Place, f func() error) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case dpvar.Error:
			err = c.report(at, r)
		default:
			panic(r)
		}
	}()
	return c.report(at, f())
}

// finish returns the plan, or a *decl.Diagnostics.
func (c *Compiler) finish() (*plan.Plan, error) {
	if c.evaluate(); c.opts.opaque != nil && len(c.faults) > 0 {
		return nil, c.Faults()
	} else if c.opts.opaque != nil {
		return c.plan, nil
	}
	c.plan.UserDecisions = c.plan.Decisions
	c.plan.Source = c.source.plain()
	l := &lowering{Compiler: c}
	for _, r := range c.source.Relations {
		if r.evaluated != nil {
			_ = c.guard(r.At, func() error { return l.prepare(r) })
		}
	}
	return l.finish()
}

// finish writes and reduces the SDP of the constraints that have been prepared.
func (l *lowering) finish() (*plan.Plan, error) {
	if len(l.faults) == 0 && len(l.plan.Axes) > 0 {
		l.buildSeries()
	} else if len(l.faults) == 0 {
		l.build()
	}
	if len(l.faults) > 0 {
		return nil, l.Faults()
	}
	l.arrange()
	l.plan.Probe = probe(l.plan)
	return l.plan, nil
}

// Faults returns the faults so far, in the order of the fields.
func (c *Compiler) Faults() error {
	rank := func(d decl.Diagnostic) int {
		if i := slices.IndexFunc(c.model.Fields, func(f decl.Field) bool { return f.Name == d.Field }); i >= 0 && d.File == "" {
			return i
		}
		return len(c.model.Fields)
	}
	slices.SortStableFunc(c.faults, func(a, b decl.Diagnostic) int { return rank(a) - rank(b) })
	return &decl.Diagnostics{Model: c.model.Name, List: c.faults}
}
