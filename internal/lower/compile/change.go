package compile

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/basis"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/sparsity"
	"github.com/sosgen/sosgen/monomial"
)

// changeVariables eliminates the variables that d's linear equalities fix, and centres the rest.
// It rewrites the comparisons, records the change in con, and returns the new domain. An
// elimination may lower a degree, so it leaves the stated one in in.Degree.
func (l *lowering) changeVariables(con *plan.Constraint, r *Relation, d domain, required, conditions []comparison, in *sparsity.Input) (_ domain, err error) {
	stated := slices.Concat(required, conditions)
	var change basis.Change
	apply := func() {
		for i, k := range stated {
			if k.value = l.shifter().Apply(&change, k.value, k.greater, k.less); i < len(required) {
				required[i] = k
			} else {
				conditions[i-len(required)] = k
			}
		}
		d, err = l.domainOf(r, conditions)
	}
	isLinear := func(h dpvar.Poly) bool { return l.degreeIn(h.Basis()) == 1 }
	if !l.opts.NoReduce && in.Kind == sparsity.None && slices.ContainsFunc(d.equalities, isLinear) && l.worthShifting(required, d, *in, r.Degree) {
		if change = l.shifter().Eliminate(slices.Index(l.source.Relations, r), l.preference(d)); len(change.Pivots) > 0 {
			for _, k := range stated {
				in.Degree = max(in.Degree, l.degreeIn(k.value.Basis()))
			}
			con.Pivots = change.Pivots
			apply()
		}
	}
	if l.opts.NoScale || err != nil {
		return d, err
	}
	vars, centre := l.rest(required)
	atRest := len(vars) > 0
	if !atRest {
		vars, centre = l.centreOf(d)
	}
	if len(vars) > 0 && (atRest || !l.keepsOrigin(required, d, vars, centre)) && l.worthShifting(required, d, *in, r.Degree) {
		con.Centred, change.Centred, change.Centre = vars, vars, dpvar.VCat(centre...)
		for _, x := range centre {
			con.Centre = append(con.Centre, l.forms.scalar(x))
		}
		apply()
	}
	for i := 0; atRest && i < len(required); i++ {
		required[i].value = required[i].value.Chop(residue(required[i].value))
	}
	return d, err
}

func (l *lowering) shifter() *basis.Shifter {
	if l.exact == nil {
		l.exact = basis.NewShifter(l.plan)
	}
	return l.exact
}

// preference says how gladly each variable is eliminated. One that has bounds of its own is
// better kept, since those give it a centre and a scale.
func (c *Compiler) preference(d domain) func(monomial.Var) float64 {
	const bound = 0.1
	shares := make(map[monomial.Var]float64)
	for _, g := range d.inequalities {
		if vars := c.inVariables(g.Basis()).Trim().Vars(); len(vars) == 1 {
			shares[vars[0]] += float64(min(c.degreeIn(g.Basis()), 2))
		}
	}
	return func(v monomial.Var) float64 {
		if c.IsParam(v) {
			return 0
		}
		return math.Pow(bound, min(shares[v], 2))
	}
}
