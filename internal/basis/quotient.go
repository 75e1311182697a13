package basis

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/monomial"
)

// Equality is a polynomial that is zero on a domain. A coefficient that depends on parameters is NaN.
type Equality struct {
	Basis        monomial.Basis
	Coefficients []float64
}

// A Quotient tells which monomials the equalities of a domain can rewrite as lower ones, in a
// graded order. Such a monomial adds nothing to a Gram basis but a kernel: its square differs
// from that of the rewritten one by multiples of the equalities, of no higher degree (Parrilo,
// 2005). Nor does it add anything to the multiplier of a later equality (Faugère, 2002).
//
// Each equality is divided by those before it, but no Gröbner basis is completed, since that
// would pass the certificate's degree.
type Quotient struct {
	// number gives each variable its place in the order. The lower number is eliminated first.
	number map[monomial.Var]rational.Var
	rules  []rule
	// turn holds each equality's place in the order of division.
	turn []int
}

// A rule rewrites its leading monomial. It is a combination of multiples of the equalities up
// to its turn, of the given degree. A nil remainder says that the equality follows from those before it.
type rule struct {
	lead         rational.Monomial
	remainder    polynomial
	degree, turn int
}

type polynomial map[rational.Monomial]float64

// cancelled is the share of its terms below which a sum counts as zero.
const cancelled = 1e-12

// mostDivision bounds the terms that all the divisions may form. Later equalities then give no rule.
const mostDivision = 1e6

// NewQuotient returns the Quotient by the given equalities.
func NewQuotient(equalities []Equality) *Quotient {
	q := &Quotient{number: eliminationOrder(equalities), turn: make([]int, len(equalities))}
	degree := func(k int) int {
		if z := equalities[k].Basis; z.Len() > 0 {
			return z.Degree(z.Len() - 1)
		}
		return 0
	}
	order := make([]int, len(equalities))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return degree(a) - degree(b) })
	work := 0
	for turn, k := range order {
		q.turn[k] = turn
		p := polynomial{}
		for i, c := range equalities[k].Coefficients {
			m, _ := q.monomial(equalities[k].Basis.At(i))
			p[m] = c
		}
		if r, ok := q.divide(p, degree(k), &work); ok {
			r.turn = turn
			q.rules = append(q.rules, r)
		}
	}
	return q
}

// eliminationOrder puts first the variable with the largest coefficient in each linear equality,
// as partial pivoting does, and then the rest from the last.
func eliminationOrder(equalities []Equality) map[monomial.Var]rational.Var {
	number := make(map[monomial.Var]rational.Var)
	add := func(v monomial.Var) {
		if _, ok := number[v]; !ok {
			number[v] = rational.Var(len(number))
		}
	}
	var all []monomial.Var
	for _, h := range equalities {
		all = append(all, h.Basis.Vars()...)
		var pivot monomial.Var
		for i, largest := 0, 0.0; i < h.Basis.Len() && h.Basis.Degree(h.Basis.Len()-1) == 1; i++ {
			for _, f := range h.Basis.At(i) {
				if _, taken := number[f.Var]; !taken && math.Abs(h.Coefficients[i]) >= largest {
					pivot, largest = f.Var, math.Abs(h.Coefficients[i])
				}
			}
		}
		if pivot != "" {
			add(pivot)
		}
	}
	slices.SortFunc(all, monomial.Compare)
	for _, v := range slices.Backward(all) {
		add(v)
	}
	return number
}

// monomial returns the part of m in the equalities' variables, and the degree of m.
func (q *Quotient) monomial(m monomial.Monomial) (part rational.Monomial, degree int) {
	for _, f := range m {
		if n, ok := q.number[f.Var]; ok {
			part = part.Times(rational.Power(n, f.Exp))
		}
	}
	return part, m.Degree()
}

// graded is the graded lexicographic order.
func graded(a, b rational.Monomial) int {
	order := a.Degree() - b.Degree()
	for v := range a.Times(b).Factors() {
		_, inA := a.Without(v)
		_, inB := b.Without(v)
		order = cmp.Or(order, inA-inB)
	}
	return order
}

// cofactor returns m over r's leading monomial, if that divides it and the multiple of r stays within the degree.
func (r *rule) cofactor(m rational.Monomial, room int) (rational.Monomial, bool) {
	if r.remainder == nil || r.degree-r.lead.Degree() > room {
		return "", false
	}
	for v, k := range r.lead.Factors() {
		rest, has := m.Without(v)
		if has < k {
			return "", false
		}
		m = rest.Times(rational.Power(v, has-k))
	}
	return m, true
}

// divide cancels the leading terms of p, of the given degree, while a rule can. It reports false if
// what is left leads with a parameter or a number.
func (q *Quotient) divide(p polynomial, degree int, work *int) (rule, bool) {
	for len(p) > 0 && *work < mostDivision {
		lead := slices.MaxFunc(slices.Collect(maps.Keys(p)), graded)
		var by *rule
		var cofactor rational.Monomial
		for k := range q.rules {
			if m, ok := q.rules[k].cofactor(lead, degree-lead.Degree()); ok && by == nil {
				by, cofactor = &q.rules[k], m
			}
		}
		if *work += len(p) + len(q.rules); by == nil {
			return rule{lead: lead, remainder: p, degree: degree}, lead != "" && !math.IsNaN(p[lead])
		}
		factor := p[lead] / by.remainder[by.lead]
		for m, c := range by.remainder {
			m = m.Times(cofactor)
			if p[m] -= factor * c; m == lead || math.Abs(p[m]) <= cancelled*math.Abs(factor*c) {
				delete(p, m)
			}
		}
	}
	return rule{}, len(p) == 0
}

// rewrites reports whether a rule before the given turn rewrites m, within the degree.
func (q *Quotient) rewrites(m monomial.Monomial, degree, turn int) bool {
	part, own := q.monomial(m)
	return slices.ContainsFunc(q.rules, func(r rule) bool {
		_, ok := r.cofactor(part, degree-own)
		return ok && r.turn < turn
	})
}

// InGramBasis reports whether a Gram basis of the given degree needs m.
func (q *Quotient) InGramBasis(m monomial.Monomial, degree int) bool {
	return !q.rewrites(m, degree, len(q.turn))
}

// InMultiplier reports whether the multiplier of equality k, of the given degree, needs m.
func (q *Quotient) InMultiplier(k int, m monomial.Monomial, degree int) bool {
	implied := slices.ContainsFunc(q.rules, func(r rule) bool { return r.turn == q.turn[k] && r.remainder == nil })
	return !implied && !q.rewrites(m, degree, q.turn[k])
}
