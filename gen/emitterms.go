package gen

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/sosgen/sosgen/internal/plan"
)

// maxOperands bounds the straight-line code for the terms. Past it, a loop over
// the tables builds faster and runs as fast.
const maxOperands = 400

var mathFuncs = map[plan.Op]string{
	plan.Sqrt: "Sqrt", plan.Exp: "Exp", plan.Log: "Log", plan.Sin: "Sin", plan.Cos: "Cos", plan.Abs: "Abs",
}

// addTerms adds the code that computes the products and functions of the
// parameters. It rounds just as [plan.Coefficients.Derive] does. If needed is set, it leaves them in t.
func addTerms(g *jen.Group, c *plan.Coefficients, needed bool) {
	if n := operands(c); n == 0 || n > maxOperands {
		if needed {
			g.Id("t").Op(":=").Add(assembly("Terms"))
		}
		g.Add(assembly("Derive"))
		return
	}
	g.Line()
	g.Id("t").Op(":=").Add(assembly("Terms"))
	names := termNames{terms: c.Terms, powers: map[int32]map[int32]int{}}
	for i, step := range c.Terms {
		k := int32(i)
		if step.Op < plan.Mul {
			continue
		}
		name := lineComment(excerpt(names.of(k)))
		assign := term(k).Op("=")
		if step.Op != plan.Mul {
			// A comment after a sum would push those of the other lines far out.
			if terms, _ := c.Form(step.A); len(terms) > 1 {
				g.Add(name)
				name = jen.Null()
			}
		}
		switch step.Op {
		case plan.Mul:
			g.Add(assign, term(step.A), jen.Op("*"), term(step.B), name)
		case plan.Same:
			g.Add(assign, form(c, step.A), name)
		case plan.Inv:
			divisor := form(c, step.A)
			if terms, coefs := c.Form(step.A); len(terms) > 1 || math.Abs(coefs[0]) != 1 {
				divisor = jen.Parens(divisor)
			}
			g.Add(assign, jen.Lit(1), jen.Op("/"), divisor, name)
		case plan.InvOrZero:
			g.Add(assign, form(c, step.A), name)
			g.If(term(k).Op("!=").Lit(0)).Block(term(k).Op("=").Lit(1).Op("/").Add(term(k)))
		default:
			g.Add(assign, jen.Qual("math", mathFuncs[step.Op]).Call(form(c, step.A)), name)
		}
	}
	g.Line()
}

// operands returns the size of the straight-line code, or 0 if there is none.
func operands(c *plan.Coefficients) (n int) {
	for _, step := range c.Terms {
		switch {
		case step.Op > plan.Abs:
			return 0
		case step.Op == plan.Mul:
			n += 2
		case step.Op > plan.Mul:
			terms, _ := c.Form(step.A)
			if len(terms) == 0 {
				return 0
			}
			n += len(terms)
		}
	}
	return n
}

func term(k int32) *jen.Statement { return jen.Id("t").Index(jen.Lit(int(k))) }

// form returns a sum of multiples of terms. A conversion around each product,
// even one that an earlier line stored, forbids a fused multiply-add.
func form(c *plan.Coefficients, f int32) *jen.Statement {
	terms, coefs := c.Form(f)
	sum := jen.Null()
	for i, k := range terms {
		if coefs[i] < 0 {
			sum.Op("-")
		} else if i > 0 {
			sum.Op("+")
		}
		size, op := math.Abs(coefs[i]), c.Terms[k].Op
		operand := term(k)
		if size != 1 {
			operand = number(size).Op("*").Add(operand)
		}
		switch {
		case len(terms) == 1:
			sum.Add(operand)
		case op == plan.One && !slices.Contains(terms[:i], k):
			// Go would add two literals exactly, so there is only one.
			sum.Add(number(size))
		case size != 1 || op == plan.Mul || op == plan.Same:
			sum.Float64().Call(operand)
		default:
			sum.Add(operand)
		}
	}
	return sum
}

// termNames spells terms as products of the named ones.
type termNames struct {
	terms  []plan.Term
	powers map[int32]map[int32]int
}

func (n termNames) factors(k int32) map[int32]int {
	if n.powers[k] != nil {
		return n.powers[k]
	}
	powers := map[int32]int{k: 1}
	if step := n.terms[k]; step.Op == plan.Mul {
		powers = maps.Clone(n.factors(step.A))
		for factor, power := range n.factors(step.B) {
			powers[factor] += power
		}
	}
	n.powers[k] = powers
	return powers
}

func (n termNames) of(k int32) string {
	powers := n.factors(k)
	var words []string
	for _, factor := range slices.Sorted(maps.Keys(powers)) {
		word := n.terms[factor].Name
		if powers[factor] > 1 {
			word = fmt.Sprintf("%s^%d", word, powers[factor])
		}
		words = append(words, word)
	}
	return strings.Join(words, " * ")
}
