package compile

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/basis"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/sparsity"
	"github.com/sosgen/sosgen/monomial"
)

// moduloEqualities drops from a certificate the monomials that the last constraint's equalities
// make needless. A sparse certificate may lack the multiples that would stand in for them, so a
// clique uses only the equalities in its own variables, and term sparsity none.
func (l *lowering) moduloEqualities(kind sparsity.Kind, blocks []sparsity.Block, multipliers []sparsity.Multiplier) ([]sparsity.Block, []sparsity.Multiplier) {
	equalities := l.plan.Constraints[len(l.plan.Constraints)-1].Equalities
	if l.opts.NoReduce || kind == sparsity.Term || len(equalities) == 0 {
		return blocks, multipliers
	}
	top := func(z monomial.Basis) int { return z.Degree(z.Len() - 1) }
	var q *basis.Quotient
	if kind == sparsity.None {
		q = l.quotient(equalities)
		for k, m := range multipliers {
			var keep []int
			for i := range m.Basis.Len() {
				if q.InMultiplier(m.Equality, m.Basis.At(i), top(m.Basis)) {
					keep = append(keep, i)
				}
			}
			multipliers[k].Basis = m.Basis.Select(keep)
		}
	}
	for k, b := range blocks {
		if top(b.Basis) == 0 {
			continue
		}
		if kind != sparsity.None {
			q = l.quotient(slices.DeleteFunc(slices.Clone(equalities), func(h plan.Polynomial) bool {
				return slices.ContainsFunc(h.Basis.Vars(), func(v monomial.Var) bool { return !slices.Contains(b.Basis.Vars(), v) })
			}))
		}
		blocks[k] = b.Select(func(i int) bool { return q.InGramBasis(b.Basis.At(i), top(b.Basis)) })
	}
	return blocks, slices.DeleteFunc(multipliers, func(m sparsity.Multiplier) bool { return m.Basis.Len() == 0 })
}

func (l *lowering) quotient(equalities []plan.Polynomial) *basis.Quotient {
	list := make([]basis.Equality, len(equalities))
	for k, h := range equalities {
		list[k].Basis = h.Basis
		for _, s := range h.Slots {
			value := math.NaN()
			if s >= 0 {
				value = l.plan.Constants[s]
			}
			list[k].Coefficients = append(list[k].Coefficients, value)
		}
	}
	return basis.NewQuotient(list)
}
