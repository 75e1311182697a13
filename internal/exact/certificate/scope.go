package certificate

import (
	"fmt"

	"github.com/sosgen/sosgen/internal/exact/certificate/algebra"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/expr"
)

// scope gives a model's names their exact values. Its methods fail as those of
// package rational do.
type scope struct {
	algebra.Evaluator
	names map[string]*binding
	// variables names each scalar variable, by number.
	variables []string
	// unknowns holds the scalar unknowns of each decision.
	unknowns  map[string][]algebra.Poly
	monomials map[string]algebra.Matrix
	// reads counts the uses of names that depend on decisions.
	reads int
	// extended is set from version 2 on.
	extended bool
}

// A binding is evaluated at its first use, so that a definition with no exact
// value stops only the proofs that need it.
type binding struct {
	define              func() algebra.Matrix
	value               algebra.Matrix
	started, isDecision bool
}

// newScope declares every name of m. The decisions have no values until Assign
// gives them.
func newScope(a *rational.Arith, m *Model) *scope {
	s := &scope{names: map[string]*binding{}, unknowns: map[string][]algebra.Poly{}, monomials: map[string]algebra.Matrix{}}
	s.Arith, s.Lookup = &algebra.Arith{Arith: a}, s.lookup
	for _, n := range m.Ints {
		s.declare(n.Name, func() algebra.Matrix { return algebra.Scalar(algebra.Int(n.Value)) })
	}
	for _, v := range m.Variables {
		s.declareVariable(v)
	}
	for _, p := range m.Parameters {
		n := s.parse(p)
		s.declare(p.Name, func() (value algebra.Matrix) {
			s.known("the parameter "+p.Name, func() { value = s.Eval(p.Is, n) })
			return value
		})
	}
	for _, d := range m.Decisions {
		s.declare(d.Name, func() algebra.Matrix { return s.decision(d) })
	}
	for _, let := range m.Lets {
		n := s.parse(let)
		s.declare(let.Name, func() algebra.Matrix { return s.Eval(let.Is, n) })
	}
	for _, t := range m.Tables {
		s.declare(t.Name, func() algebra.Matrix { return s.table(t) })
	}
	if s.names["pi"] == nil {
		s.declare("pi", func() algebra.Matrix { return algebra.Scalar(s.Pi()) })
	}
	return s
}

// IsName reports whether text is a name that expressions can use.
func IsName(text string) bool {
	n, _ := expr.Parse(text)
	id, ok := n.(*expr.Ident)
	return ok && id.Name == text
}

func (s *scope) declare(name string, define func() algebra.Matrix) {
	if !IsName(name) {
		rational.Fail("%.60q is not a name; use letters, digits and _", name)
	}
	if s.names[name] != nil {
		rational.Fail("the name %s is declared twice", name)
	}
	s.names[name] = &binding{define: define}
}

// parseCost is the charge for a byte of text, which covers its tree.
const parseCost = 500

func (s *scope) parse(d Definition) expr.Node {
	s.Spend(len(d.Is), parseCost)
	n, err := expr.Parse(d.Is)
	if err != nil {
		rational.Fail("%s: %w", label(d.Name), err)
	}
	return n
}

func (s *scope) declareVariable(v Variable) {
	var value algebra.Matrix
	s.declare(v.Name, func() algebra.Matrix { return value })
	rational.Within("variable "+v.Name, func() {
		s.Afford(v.Rows, int64(min(v.Cols, 1<<30))*variableCost)
		value = s.Build(v.Rows, v.Cols, func(i, j int) algebra.Poly {
			s.Spend(1, variableCost+15*int64(len(v.Name)))
			name := v.Name
			if v.Cols > 1 {
				name = fmt.Sprintf("%s[%d,%d]", name, i, j)
			} else if v.Rows > 1 {
				name = fmt.Sprintf("%s[%d]", name, i)
			}
			x := s.Variables()
			if s.variables = append(s.variables, name); v.Angle {
				s.variables, s.Angles = append(s.variables, "cos("+name+")", "sin("+name+")"), append(s.Angles, algebra.Angle{Theta: x, Cos: x + 1, Sin: x + 2})
			}
			return algebra.MonomialPoly(rational.Power(x, 1))
		})
	})
}

const variableCost = 10_000

// Variables returns the number of scalar variables, which are numbered from 0.
func (s *scope) Variables() rational.Var { return rational.Var(len(s.variables)) }

// Name returns the name of a variable, such as X[2].
func (s *scope) Name(v rational.Var) string {
	if v >= algebra.FirstDivisor {
		return s.Describe(v)
	}
	return s.variables[v]
}

func (s *scope) lookup(name string) algebra.Matrix {
	b := s.names[name]
	switch {
	case b == nil:
		rational.Fail("unknown name")
	case b.value.Data != nil:
	case b.started:
		rational.Fail("the name is defined through itself")
	default:
		b.started = true
		before := s.reads
		b.value = b.define()
		b.isDecision = s.reads > before
	}
	if b.isDecision {
		s.reads++
	}
	return b.value
}

// known runs f, which must read no decision; what names the thing it evaluates.
func (s *scope) known(what string, f func()) {
	before := s.reads
	if f(); s.reads > before {
		rational.Fail("%s must be free of decisions", what)
	}
}

// factor returns the value of text, a scalar that is free of decisions.
func (s *scope) factor(text string) algebra.Poly {
	m, ok := s.monomials[text]
	if !ok {
		s.known("a monomial", func() { m = s.Text(text) })
		s.monomials[text] = m
	}
	if !m.IsScalar() {
		rational.Fail("%.60q is %s, not a monomial", text, m.Shape())
	}
	return m.Data[0]
}

// Basis reads a list of monomials.
func (s *scope) Basis(texts []string) []rational.Monomial {
	basis := make([]rational.Monomial, len(texts))
	for i, text := range texts {
		var ok bool
		basis[i], ok = s.factor(text).Monomial()
		if _, other := basis[i].Split(algebra.FirstDivisor); !ok || other != "" {
			rational.Fail("%.60q is not a monomial; write one as 1 or X^2*Y", text)
		}
	}
	return basis
}

func (s *scope) zeros(rows, cols int) algebra.Matrix {
	return s.Build(rows, cols, func(int, int) algebra.Poly { return algebra.Poly{} })
}

func (s *scope) table(t Table) algebra.Matrix {
	m := s.zeros(t.Rows, t.Cols)
	for k, term := range t.Terms {
		if !inRange(term.Row, t.Rows) || !inRange(term.Col, t.Cols) {
			rational.Fail("term %d lies outside the %s table", k, m.Shape())
		}
		c := algebra.Const(s.Number(term.Coefficient))
		if term.Decision != "" || term.Unknown != 0 {
			unknowns := s.unknowns[term.Decision]
			if !inRange(term.Unknown, len(unknowns)) {
				rational.Fail("term %d uses unknown %d of %.60q, which has %d", k, term.Unknown, term.Decision, len(unknowns))
			}
			c = s.Mul(c, unknowns[term.Unknown])
			s.reads++
		}
		s.AddProduct(m.At(term.Row, term.Col), c, s.factor(term.Monomial))
	}
	return m
}

func inRange(i, n int) bool { return 0 <= i && i < n }
