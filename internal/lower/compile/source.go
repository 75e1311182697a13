package compile

import (
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/plan"
)

// plain returns s as data that tables can hold. It keeps no value that text gives.
func (s *statements) plain() *plan.Source {
	source := &plan.Source{Variables: s.Variables, Objective: s.Objective.plain(), Designs: s.Designs}
	for _, e := range s.Epigraphs {
		source.Epigraphs = append(source.Epigraphs, plan.Epigraph{Call: e.call, Name: e.name, Relation: slices.Index(s.Relations, e.relation)})
	}
	for _, r := range s.Relations {
		stated := plan.Relation{
			Require: r.Require, Equality: r.Equality, On: r.On, Inequalities: tables(r.Inequalities), Equalities: tables(r.Equalities),
			Products: r.Products, Order: r.Order, Closure: r.Closure,
		}
		for _, d := range r.divisors {
			stated.Divisors = append(stated.Divisors, slices.Index(s.Relations, d))
		}
		if r.Require == "" {
			stated.Value = plan.NewTable(r.Value)
		}
		source.Relations = append(source.Relations, stated)
	}
	for _, let := range s.Lets {
		if let.Text != "" {
			source.Lets = append(source.Lets, let.plain())
		}
	}
	for _, let := range s.Lets {
		if let.Text == "" && source.Mentions(let.Name) {
			source.Lets = append(source.Lets, let.plain())
		}
	}
	return source
}

func (f Formula) plain() plan.Formula {
	if f.Text != "" {
		return plan.Formula{Name: f.Name, Text: f.Text}
	}
	return plan.Formula{Name: f.Name, Value: plan.NewTable(f.Value)}
}

func tables(polys []dpvar.Poly) (list []plan.Table) {
	for _, p := range polys {
		list = append(list, plan.NewTable(p.Expr()))
	}
	return list
}
