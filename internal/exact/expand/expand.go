// Package expand expands a model as it was written, in exact arithmetic.
//
// The compiler works in float64, and is not trusted. This package starts again
// from the plan's Source and the shape of its certificates, and writes out the
// exact equations on the SDP's columns. From those come the plan's Enclosure, which
// verification needs, and the system that exact proofs solve.
//
// Text is read exactly, a parameter is its shortest decimal, and what Go code
// built keeps its float64 coefficients. A number with no rational value is carried
// as a symbol. The evaluator shares nothing with that of the certificate's checker,
// so that each is a test of the other.
//
// Methods fail as those of package rational do, by a panic that rational.Catch
// turns into an error.
package expand

import (
	"math"
	"math/big"
	"runtime"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Expander expands one model. It serves one goroutine.
type Expander struct {
	*rational.Arith
	plan *plan.Plan
	// terms holds the plan's terms at the given parameters, or is nil if those are open.
	terms []float64
	// knownPart is set if each decision is zero, and each named term of the plan a variable.
	knownPart bool

	// names holds the definition of each name, and values those evaluated so far.
	names  map[string]func() Matrix
	values map[string]Matrix
	// stated holds the constraints evaluated so far, and eliminated those without their pivots.
	stated, eliminated map[int]*Constraint
	// axes holds the variables whose powers stand for Chebyshev polynomials.
	axes              map[rational.Var]axis
	plainCoefficients map[int32][]entry

	// Extended is set once the text has used anything that certificates of version 1 lack.
	Extended bool
	// text is that of the nodes being evaluated, and series is set within a call of taylor.
	text     string
	series   *derived.Series[Matrix]
	angles   []monomial.Var
	divisors []divisor

	variables  []monomial.Var
	variableOf map[monomial.Var]rational.Var
	termOf     map[monomial.Var]int32
	termValues map[int32]Poly
	symbols    []symbol
	symbolOf   map[string]rational.Var

	// Equal numbers mostly share their storage, so products can be found by address.
	literals map[string]*big.Rat
	floats   map[float64]*big.Rat
	products map[[2]*big.Rat]*big.Rat
}

// New returns an Expander of p's Source, whose unknowns are the plan's decisions.
// terms holds the plan's terms at some parameters; with nil they are left open.
func New(a *rational.Arith, p *plan.Plan, terms []float64) *Expander {
	e := &Expander{
		Arith: a, plan: p, terms: terms, angles: p.Source.Angles(),
		names: map[string]func() Matrix{}, values: map[string]Matrix{}, stated: map[int]*Constraint{}, eliminated: map[int]*Constraint{}, axes: map[rational.Var]axis{},
		variableOf: map[monomial.Var]rational.Var{}, termOf: map[monomial.Var]int32{}, termValues: map[int32]Poly{}, symbolOf: map[string]rational.Var{},
		literals: map[string]*big.Rat{"1": one}, floats: map[float64]*big.Rat{1: one, -1: minusOne, 2: two}, products: map[[2]*big.Rat]*big.Rat{},
	}
	for k, t := range p.Terms {
		if t.Name != "" {
			e.termOf[monomial.Var(t.Name)] = int32(k)
		}
	}
	e.declareAxes()
	e.declare()
	return e
}

func (e *Expander) declare() {
	p := e.plan
	e.names["pi"] = func() Matrix { return e.algebra().Pi() }
	for _, n := range p.Ints {
		e.names[n.Name] = func() Matrix { return scalar(term(e.float(float64(n.Value)), "")) }
	}
	for _, v := range p.Source.Variables {
		e.names[v.Name] = func() Matrix {
			return e.build(v.Rows, v.Cols, func(i, j int) Poly { return e.coordinate(e.variable(v.Vars[i*v.Cols+j])) })
		}
	}
	for k := range p.Params {
		e.names[p.Params[k].Name] = func() Matrix { return e.parameter(&p.Params[k]) }
	}
	for k := range p.Fields {
		e.names[p.Fields[k].Name] = func() Matrix {
			if e.knownPart {
				return e.build(p.Fields[k].Rows, p.Fields[k].Cols, func(_, _ int) Poly { return nil })
			}
			return e.field(&p.Fields[k])
		}
	}
	for _, let := range p.Source.Lets {
		e.names[let.Name] = func() Matrix { return e.formula(let) }
	}
}

func (e *Expander) lookup(name string) Matrix {
	m, ok := e.values[name]
	if !ok {
		m = e.names[name]()
		e.values[name] = m
	}
	return m
}

func (e *Expander) variable(v monomial.Var) rational.Var {
	n, ok := e.variableOf[v]
	if !ok {
		n = rational.Var(len(e.variables))
		e.variableOf[v], e.variables = n, append(e.variables, v)
	}
	return n
}

// monomials returns the monomials of a basis in the variables alone.
func (e *Expander) monomials(z monomial.Basis) []rational.Monomial {
	numbers, list := make([]rational.Var, len(z.Vars())), make([]rational.Monomial, z.Len())
	for i, v := range z.Vars() {
		numbers[i] = e.variable(v)
	}
	for k := range list {
		for _, f := range z.Factors(k) {
			list[k] = list[k].Times(rational.Power(numbers[f.Index], int(f.Exp)))
		}
	}
	return list
}

func (e *Expander) parameter(p *plan.Param) Matrix {
	monomials, fromPowers := e.monomials(p.Basis), e.fromPowers(map[rational.Var]Poly{})
	return e.build(p.Rows, p.Cols, func(i, j int) Poly {
		sum := Poly{}
		for k, m := range monomials {
			e.addProduct(sum, e.planTerm(int32(p.Input(i, j)+k)), term(one, m))
		}
		return fromPowers(e.tidy(sum))
	})
}

// table returns the value of t, whose basis holds plain monomials in the variables and the plan's terms.
func (e *Expander) table(t plan.Table) Matrix {
	images := make(map[rational.Var]Poly)
	for _, v := range t.Basis.Vars() {
		if k, isTerm := e.termOf[v]; isTerm && !e.knownPart {
			images[e.variable(v)] = e.planTerm(k)
		}
	}
	m := e.entries(t)
	if series := e.coefficientsInSeries(); len(series) > 0 {
		m = e.each(m, func(p Poly) Poly {
			replaced := Poly{}
			for z, list := range p {
				for k, t := range list {
					if unknowns := series[t.unknown]; unknowns != nil {
						e.addScaled(replaced, z, unknowns, t.coef)
					} else {
						e.addScaled(replaced, z, list[k:k+1], one)
					}
				}
			}
			return e.tidy(replaced)
		})
	}
	return e.each(m, e.fromPowers(images))
}

// entries returns t with its basis as it stands.
func (e *Expander) entries(t plan.Table) Matrix {
	monomials := e.monomials(t.Basis)
	e.Spend(len(t.Values), entryCost)
	return e.build(t.Rows, t.Cols, func(i, j int) Poly {
		p := Poly{}
		for k := t.Ptr[i*t.Cols+j]; k < t.Ptr[i*t.Cols+j+1]; k++ {
			m := monomials[t.Monomials[k]]
			if t.Decisions[k] == 0 || !e.knownPart {
				p[m] = append(p[m], entry{t.Decisions[k], e.float(t.Values[k])})
			}
		}
		return p
	})
}

// parser has no limits, since the compiler has applied the user's.
var parser = expr.Parser{Limits: budget.Limits{ExpressionLength: math.MaxInt32, Nesting: math.MaxInt32}}

func (e *Expander) formula(f plan.Formula) Matrix {
	if f.Text == "" {
		return e.table(f.Value)
	}
	n, err := parser.Parse(f.Text)
	if err != nil {
		rational.Fail("%w", err)
	}
	defer e.reading(f.Text)()
	return e.eval(n)
}

// reading starts on new text, outside any series, and returns the function that goes back.
func (e *Expander) reading(text string) (back func()) {
	oldText, oldSeries := e.text, e.series
	e.text, e.series = text, nil
	return func() { e.text, e.series = oldText, oldSeries }
}

// guard runs f, and puts place before the text of its failure. The evaluator
// checks no shapes, so a size that rounding had changed shows as an index out of range.
func guard(place string, f func()) {
	rational.Within(place, func() {
		defer func() {
			r := recover()
			if _, ok := r.(runtime.Error); ok {
				rational.Fail("read exactly, its sizes do not agree")
			} else if r != nil {
				panic(r)
			}
		}()
		f()
	})
}

// Objective returns the expression of the objective, which is zero if there is none.
func (e *Expander) Objective() (p Poly) {
	if e.plan.Sense != plan.Feasibility {
		guard("the objective", func() { p = e.formula(e.plan.Source.Objective).Data[0] })
	}
	return p
}
