package prove

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// file fills the sketch with the decisions x and the objective's value. It leaves out
// the parts of identities that are zero, on which nothing rests.
func (s *sketch) file(x []*big.Rat, bound *big.Rat) *certificate.File {
	f := &certificate.File{Format: certificate.Format, Version: 1, Model: s.model}
	if o := f.Model.Objective; o != nil {
		o.Bound = rational.Format(bound)
	}
	for i, d := range f.Model.Decisions {
		f.Proof.Decisions = append(f.Proof.Decisions, decisionValue(x, d, s.decisions[i]))
	}
	for i, arg := range s.arguments {
		filled := certificate.Argument{Name: f.Model.Constraints[i].Name, Centre: arg.centre, Divisors: arg.divisors}
		for _, id := range arg.identities {
			filled.Identities = append(filled.Identities, id.fill(x))
		}
		f.Proof.Constraints = append(f.Proof.Constraints, filled)
	}
	return f
}

// dropEpigraphs takes out of f what stood in for norm and logdet, which the checker evaluates
// itself. It leaves them if Go code may have used their decisions.
func dropEpigraphs(f *certificate.File, source *plan.Source) {
	for _, t := range f.Model.Tables {
		if slices.ContainsFunc(t.Terms, func(t certificate.Term) bool { return t.Decision != "" }) {
			return
		}
	}
	for _, e := range slices.Backward(source.Epigraphs) {
		f.Model.Constraints, f.Proof.Constraints = slices.Delete(f.Model.Constraints, e.Relation, e.Relation+1), slices.Delete(f.Proof.Constraints, e.Relation, e.Relation+1)
	}
	f.Model.Decisions = slices.DeleteFunc(f.Model.Decisions, func(d certificate.Decision) bool { return source.IsAuxiliary(d.Name) })
	f.Proof.Decisions = slices.DeleteFunc(f.Proof.Decisions, func(v certificate.Value) bool { return source.IsAuxiliary(v.Name) })
}

func decisionValue(x []*big.Rat, d certificate.Decision, unknowns []unknown) certificate.Value {
	v := certificate.Value{Name: d.Name}
	if d.Kind == certificate.Free {
		for _, u := range unknowns {
			v.Coefficients = append(v.Coefficients, rational.Format(value(x, u)))
		}
	}
	count, order := d.Grams()
	for k := 0; k < count && d.Kind == certificate.SOS; k++ {
		all := make([]int, order)
		for i := range all {
			all[i] = i
		}
		v.Grams = append(v.Grams, triangle(unknowns[k*layout.Triangle(order):]).format(x, all))
	}
	return v
}

// value returns a decision, which is zero if the SDP has no column for it.
func value(x []*big.Rat, u unknown) *big.Rat { return cmp.Or(x[u], zero) }

// A triangle is the packed decisions of a Gram matrix.
type triangle []unknown

func (g triangle) at(i, j int) unknown { return g[layout.Packed(i, j)] }

// format returns the part of g on the given rows and columns.
func (g triangle) format(x []*big.Rat, rows []int) certificate.Gram {
	lower := make(certificate.Gram, len(rows))
	for a, i := range rows {
		for _, j := range rows[:a+1] {
			lower[a] = append(lower[a], rational.Format(value(x, g.at(i, j))))
		}
	}
	return lower
}

func (id identity) fill(x []*big.Rat) certificate.Identity {
	var filled certificate.Identity
	for _, part := range id.squares {
		g, q := triangle(part.unknowns), certificate.Squares{Weight: part.shape.Weight}
		var live []int
		for i, z := range part.shape.Basis {
			if value(x, g.at(i, i)).Sign() == 0 {
				continue
			}
			if live, q.Basis = append(live, i), append(q.Basis, z); part.shape.Rows != nil {
				q.Rows = append(q.Rows, part.shape.Rows[i])
			}
		}
		if q.Gram = g.format(x, live); live != nil {
			filled.Squares = append(filled.Squares, q)
		}
	}
	for _, part := range id.multiples {
		m := part.shape
		m.Basis = nil
		for k, u := range part.unknowns {
			if c := value(x, u); c.Sign() != 0 {
				m.Basis, m.Coefficients = append(m.Basis, part.shape.Basis[k]), append(m.Coefficients, rational.Format(c))
			}
		}
		if m.Basis != nil {
			filled.Multiples = append(filled.Multiples, m)
		}
	}
	return filled
}
