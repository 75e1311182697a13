package compile

import (
	"context"
	"math/big"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/monomial"
)

// A shifter rewrites relations in u = x − centre, keeping the variables' names.
//
// Far from the origin the terms of an expanded polynomial cancel, so that
// (X−1000)⁶ has no correct digit left in float64 on a unit interval. The part
// of a relation that is free of decisions is therefore evaluated again from its
// text in rational arithmetic, shifted exactly, and rounded once.
type shifter struct {
	*lowering
	vars   []monomial.Var
	images dpvar.Poly

	number map[monomial.Var]rational.Var
	named  []monomial.Var
	// values holds the exact value of each name so far. All constraints share it.
	values map[string]rational.Matrix
}

// exactWork bounds one exact evaluation to about a second.
const exactWork = 1_000_000_000

// knownPart returns x with every decision at zero.
func (l *lowering) knownPart(x dpvar.Expr) dpvar.Poly {
	if l.zeros == nil {
		l.zeros = make([]float64, l.plan.UserDecisions)
	}
	return x.Resolve(l.zeros)
}

// shifterTo returns the lowering's shifter, set to the given centre.
func (l *lowering) shifterTo(vars []monomial.Var, centre []dpvar.Poly) *shifter {
	if l.shifter == nil {
		l.shifter = &shifter{
			lowering: l,
			number:   make(map[monomial.Var]rational.Var),
			values:   make(map[string]rational.Matrix),
		}
	}
	l.shifter.vars, l.shifter.images = vars, dpvar.Variables(vars...).Add(dpvar.VCat(centre...))
	return l.shifter
}

// shift rewrites each comparison in list, all from the same text.
func (s *shifter) shift(text string, list []comparison) {
	for i, k := range list {
		known := s.knownPart(k.value)
		moved, err := s.exactly(func(a *rational.Arith) rational.Matrix { return s.fromText(a, text, k) })
		if err != nil {
			// Go code built it, or it holds a value such as sqrt(2) or 1/M.
			moved, err = s.exactly(func(a *rational.Arith) rational.Matrix { return s.exact(a, known) })
		}
		if err != nil {
			moved = known.Subs(s.vars, s.images)
		}
		list[i].value = k.value.Sub(known.Expr()).Subs(s.vars, s.images).Add(moved.Expr())
	}
}

// exactly returns the shift of what value gives, rounded.
func (s *shifter) exactly(value func(*rational.Arith) rational.Matrix) (p dpvar.Poly, err error) {
	defer rational.Catch(&err)
	a := rational.NewArith(context.Background(), exactWork)
	m, all := value(a), s.exact(a, s.images)
	images := make(map[rational.Var]rational.Poly, len(s.vars))
	for i, v := range s.vars {
		images[s.variable(v)] = all.At(i, 0)
	}
	m = a.Map(m, a.Substitution(images))
	p, _ = fromElements(m.Rows, m.Cols, func(i, j int) dpvar.Poly { return s.rounded(m.At(i, j)) }).Known()
	return p, nil
}

// fromText evaluates k with every decision at zero.
func (s *shifter) fromText(a *rational.Arith, text string, k comparison) rational.Matrix {
	if k.greater == nil {
		rational.Fail("no text")
	}
	e := &rational.Evaluator{Arith: a}
	e.Lookup = func(name string) rational.Matrix {
		if m, ok := s.values[name]; ok {
			return m
		}
		if symbol := s.symbols[name]; symbol.text != "" {
			s.values[name] = e.Text(symbol.text)
		} else {
			s.values[name] = s.exact(a, s.knownPart(symbol.value))
		}
		return s.values[name]
	}
	m := a.Difference(e.Eval(text, k.greater), e.Eval(text, k.less))
	if rows, cols := k.value.Dims(); rows != m.Rows || cols != m.Cols {
		rational.Fail("another shape")
	}
	return m
}

func (s *shifter) variable(v monomial.Var) rational.Var {
	n, ok := s.number[v]
	if !ok {
		n = rational.Var(len(s.named))
		s.number[v], s.named = n, append(s.named, v)
	}
	return n
}

func (s *shifter) exact(a *rational.Arith, p dpvar.Poly) rational.Matrix {
	rows, cols := p.Dims()
	return a.Build(rows, cols, func(i, j int) rational.Poly {
		sum := make(rational.Poly)
		for t := range p.Terms(i, j) {
			var m rational.Monomial
			for _, f := range p.Basis().At(t.Monomial) {
				m = m.Times(rational.Power(s.variable(f.Var), f.Exp))
			}
			c := new(big.Rat).SetFloat64(t.Values[0])
			if c == nil {
				rational.Fail("not finite")
			}
			a.AddTerm(sum, c, m)
		}
		return sum
	})
}

func (s *shifter) rounded(p rational.Poly) dpvar.Poly {
	keys := p.Monomials()
	list := make([]monomial.Monomial, len(keys))
	for k, m := range keys {
		for v, exp := range m.Factors() {
			list[k] = append(list[k], monomial.Power{Var: s.named[v], Exp: exp})
		}
	}
	z, c := monomial.List(list...), make([]float64, len(keys))
	for k, m := range keys {
		place, _ := z.Index(list[k])
		c[place], _ = p[m].Float64()
	}
	return dpvar.FromCoefficients(z, 1, 1, c)
}
