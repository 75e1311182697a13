package prove

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// A namer writes the algebra's variables as text, and declares in the model
// whatever that text needs.
type namer struct {
	Input
	declared *certificate.Model
	taken    map[string]bool
	texts    map[monomial.Var]string
	// terms finds the plan's term that a variable stands for.
	terms map[monomial.Var]int32
}

// newNamer declares the ints, variables and parameters.
func newNamer(in Input, m *certificate.Model) *namer {
	n := &namer{Input: in, declared: m, taken: map[string]bool{"pi": true}, texts: map[monomial.Var]string{}, terms: map[monomial.Var]int32{}}
	for k, t := range in.Plan.Terms {
		n.terms[monomial.Var(t.Name)] = int32(k)
	}
	delete(n.terms, "")
	for _, f := range in.Plan.Fields {
		n.taken[declaredName(f)] = true
	}
	for _, let := range in.Plan.Source.Lets {
		n.taken[let.Name] = true
	}
	for _, p := range in.Plan.Params {
		n.taken[p.Name] = true
	}
	for _, k := range in.Plan.Ints {
		n.taken[k.Name], m.Ints = true, append(m.Ints, certificate.Int{Name: k.Name, Value: k.Value})
	}
	for _, v := range in.Plan.Source.Variables {
		n.taken[v.Name], m.Variables = true, append(m.Variables, certificate.Variable{Name: v.Name, Rows: v.Rows, Cols: v.Cols, Angle: v.Angle})
		for _, x := range v.Vars {
			if n.texts[x] = string(x); v.Angle {
				n.texts[monomial.Cos(x)], n.texts[monomial.Sin(x)] = string(monomial.Cos(x)), string(monomial.Sin(x))
			}
		}
	}
	for _, p := range in.Plan.Params {
		m.Parameters = append(m.Parameters, certificate.Definition{Name: p.Name, Is: n.parameter(&p)})
	}
	return n
}

// fresh returns a name like hint that nothing else has.
func (n *namer) fresh(hint string) string {
	words := strings.FieldsFunc(hint, func(r rune) bool { return !unicode.IsDigit(r) && !certificate.IsName(string(r)) })
	base := strings.Join(words, "_")
	if !certificate.IsName(base) {
		base = "_" + base
	}
	name := base
	for k := 2; n.taken[name]; k++ {
		name = fmt.Sprintf("%s_%d", base, k)
	}
	n.taken[name] = true
	return name
}

func (n *namer) parameter(p *plan.Param) string {
	monomials, rows := n.basis(p.Basis), make([]string, p.Rows)
	for i := range rows {
		row := make([]string, p.Cols)
		for j := range row {
			row[j] = combination(n.Terms[p.Input(i, j):], monomials, shortest)
		}
		rows[i] = strings.Join(row, ", ")
	}
	if p.Rows*p.Cols == 1 {
		return rows[0]
	}
	return "[" + strings.Join(rows, "; ") + "]"
}

// combination writes the sum of coefficients[k]·factors[k].
func combination(coefficients []float64, factors []string, number func(float64) string) string {
	var terms []string
	for k, factor := range factors {
		switch c := coefficients[k]; {
		case c == 0:
		case c == 1:
			terms = append(terms, factor)
		case factor == "1":
			terms = append(terms, number(c))
		default:
			terms = append(terms, number(c)+"*"+factor)
		}
	}
	if terms == nil {
		return "0"
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// shortest writes the shortest decimal that reads as x.
func shortest(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// exactly writes the value of x as a certificate's number.
func exactly(x float64) string { return rational.Format(new(big.Rat).SetFloat64(x)) }

// exactExpression writes the value of x with no literal beyond a float64's range.
func exactExpression(x float64) string {
	if text := exactly(x); len(text) < 300 {
		return text
	}
	fraction, exponent := math.Frexp(x)
	return fmt.Sprintf("%s*2^%d", exactly(fraction), exponent)
}

func (n *namer) basis(z monomial.Basis) []string {
	texts := make([]string, z.Len())
	for k := range texts {
		m := z.At(k)
		for i := range m {
			m[i].Var = monomial.Var(n.variable(m[i].Var))
		}
		texts[k] = m.String()
	}
	return texts
}

// variable returns an operand that stands for v.
func (n *namer) variable(v monomial.Var) string {
	text, ok := n.texts[v]
	if ok {
		return text
	}
	if t, isTerm := n.terms[v]; isTerm {
		text = n.namedTerm(t)
	} else {
		// Go code may use a variable that it never declared.
		text = n.fresh(string(v))
		n.declared.Variables = append(n.declared.Variables, certificate.Variable{Name: text, Rows: 1, Cols: 1})
	}
	n.texts[v] = text
	return text
}

var functionNames = map[plan.Op]string{
	plan.Inv: "1/", plan.Sqrt: "sqrt", plan.Exp: "exp", plan.Log: "log", plan.Sin: "sin", plan.Cos: "cos", plan.Abs: "abs",
}

func (n *namer) namedTerm(k int32) string {
	t := n.Plan.Terms[k]
	if t.Op == plan.Solve || t.Op == plan.Input && !strings.Contains(t.Name, "{") {
		return t.Name
	}
	// A polynomial parameter's coefficient and a derived value get names of their own.
	d := certificate.Definition{Name: n.fresh(t.Name)}
	if t.Op == plan.Input || t.Op == plan.Riccati {
		d.Is = shortest(n.Terms[k])
	} else {
		terms, coefficients := n.Plan.Form(t.A)
		factors := make([]string, len(terms))
		for i, term := range terms {
			factors[i] = n.term(term)
		}
		d.Is = functionNames[t.Op] + "(" + combination(coefficients, factors, exactExpression) + ")"
	}
	n.declared.Parameters = append(n.declared.Parameters, d)
	return d.Name
}

func (n *namer) term(k int32) string {
	switch t := n.Plan.Terms[k]; {
	case t.Op == plan.One:
		return "1"
	case t.Op != plan.Mul:
		return n.variable(monomial.Var(t.Name))
	case t.A == t.B:
		return "(" + n.term(t.A) + ")^2"
	default:
		return n.term(t.A) + "*" + n.term(t.B)
	}
}
