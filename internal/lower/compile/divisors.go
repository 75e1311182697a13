package compile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Reciprocal implements eval.Model.
func (c *Compiler) Reciprocal(d eval.Divisor) dpvar.Poly {
	w := monomial.Var("1/(" + abridge(d.Value.String()) + ")")
	if _, known := c.divisors[w]; !known {
		c.divisors[w] = d
	}
	return dpvar.Variable(w)
}

// Divisor implements eval.Model.
func (c *Compiler) Divisor(v monomial.Var) (eval.Divisor, bool) {
	d, ok := c.divisors[v]
	return d, ok
}

// DivisorIn returns the text of a divisor of x that holds variables, or "".
func (c *Compiler) DivisorIn(x dpvar.Expr) string {
	for _, v := range x.Vars() {
		if d, ok := c.divisors[v]; ok {
			return d.Text
		}
	}
	return ""
}

// clearDivisors multiplies what r requires by its divisors. For each, it adds the relation that
// the divisor keeps its sign on r's domain.
func (c *Compiler) clearDivisors(r *Relation, v *evaluated) error {
	for _, k := range v.conditions {
		if text := c.DivisorIn(k.value); text != "" {
			return c.report(r.At.tag("on"), expr.Errorf(k.offset(), "the domain divides by %s; multiply its relation by that, and state the sign of it too", text))
		}
	}
	negative := make(map[monomial.Var]bool)
	for i := range v.required {
		k := &v.required[i]
		for _, w := range k.value.Vars() {
			d, ok := c.divisors[w]
			if !ok {
				continue
			}
			var err error
			if _, seen := negative[w]; !seen {
				negative[w], err = c.requireSign(r, d, v.conditions, k.offset())
			}
			if err == nil {
				k.value, err = eval.Clear(r.Require, k.greater, c, k.value, w, negative[w])
			}
			if err != nil {
				return c.report(r.At.tag("require"), err)
			}
		}
	}
	return nil
}

// requireSign adds the relation that keeps a divisor of r from zero, and reports whether it is negative.
func (c *Compiler) requireSign(r *Relation, d eval.Divisor, conditions []comparison, offset int) (negative bool, err error) {
	// A proof needs a margin. This is its share of a typical value.
	const share = 1e-9
	typical, doubt := c.sample(d.Value, conditions)
	if doubt != "" {
		if at := strings.Index(r.Require, d.Text); at >= 0 {
			offset = at
		}
		return false, expr.Errorf(offset, "the divisor %s may vanish: it is %s; narrow the domain with on", d.Text, doubt)
	}
	sign, side := "", ">"
	if negative = typical < 0; negative {
		sign, side = "-", "<"
	}
	own := *r
	own.At.Field, own.Doc = plan.Premise+fmt.Sprintf("%s's divisor %s %s 0", r.At.Field, d.Text, side), ""
	own.Require = fmt.Sprintf("%s(%s) >= 1e%d", sign, d.Text, int(math.Floor(math.Log10(share*math.Abs(typical)))))
	own.divisor, own.divisors, own.auxiliary = d.Value, nil, true
	r.divisors, c.source.Relations = append(r.divisors, &own), append(c.source.Relations, &own)
	return negative, nil
}

// sample returns the value of q at a point in or near the domain, at the default parameters. That is only a
// guess of its sign, which a solve has to prove. If the samples show that no solve can, doubt says how.
func (c *Compiler) sample(q dpvar.Poly, conditions []comparison) (typical float64, doubt string) {
	polys, certain := []dpvar.Poly{q}, true
	var equalities []bool
	for _, k := range conditions {
		if p, known := k.value.Known(); known {
			rows, cols := p.Dims()
			polys, equalities = append(polys, p.Reshape(rows*cols, 1)), append(equalities, slices.Repeat([]bool{k.equality}, rows*cols)...)
		}
	}
	all, defaults := dpvar.VCat(polys...), c.defaultTerms()
	var vars []monomial.Var
	for _, v := range all.Vars() {
		if term, isParam := c.forms.named[v]; isParam {
			all, certain = all.Subs([]monomial.Var{v}, dpvar.Const(defaults[term])), false
		} else if !c.IsAngle(v.Angle()) {
			vars = append(vars, v)
		} else if !slices.Contains(vars, v.Angle()) {
			vars = append(vars, v.Angle())
		}
	}
	evaluator, values := all.Evaluator(vars...), make([]float64, 1+len(equalities))
	violation := func(x []float64) (sum float64) {
		evaluator.Values(values, x)
		for k, equality := range equalities {
			if equality || !(values[k+1] >= 0) {
				sum += math.Abs(values[k+1])
			}
		}
		return sum
	}
	// A random walk from the origin, with steps of all sizes, takes each step that leads no further out.
	const steps = 4000
	rng, x, least := rand.New(rand.NewPCG(1, 1)), make([]float64, len(vars)), math.Inf(1)
	typical, first := 1, ""
	for step := 0; step < steps && len(x) > 0; step++ {
		k := rng.IntN(len(x))
		old := x[k]
		x[k] += float64(min(step, 1)) * rng.NormFloat64() * math.Pow(10, 6*rng.Float64()-3)
		outside := violation(x)
		if !(outside <= least) || math.IsInf(values[0], 0) || math.IsNaN(values[0]) {
			x[k] = old
			continue
		}
		// Far out, terms of q may cancel to rounding.
		if outside == 0 && certain && slices.Max(x) < 10 && slices.Min(x) > -10 {
			here := fmt.Sprintf("%.3g at %v = %.3g", values[0], vars, x)
			switch {
			case values[0] == 0:
				return 0, here
			case first == "":
				first, typical = here, values[0]
			case values[0]*typical < 0:
				return 0, first + ", and " + here
			}
		}
		if outside < least && values[0] != 0 {
			typical = values[0]
		}
		least = outside
	}
	return typical, ""
}

// defaultTerms returns the plan's terms at the default parameters, with 1 for any that has no value.
func (c *Compiler) defaultTerms() []float64 {
	terms := make([]float64, len(c.plan.Terms))
	for _, p := range c.plan.Params {
		for k := range p.Rows * p.Cols {
			copy(terms[p.Input(k/p.Cols, k%p.Cols):], p.Default[k*p.Basis.Len():][:p.Basis.Len()])
		}
	}
	c.plan.Derive(terms)
	for k, x := range terms {
		if x-x != 0 {
			terms[k] = 1
		}
	}
	return terms
}
