package prove

import (
	"math/big"

	"github.com/sosgen/sosgen/internal/certificate"
	"github.com/sosgen/sosgen/internal/rational"
)

// file fills the sketch with x, and returns the objective's value too. It leaves
// out the parts of identities that are zero, on which nothing rests.
func (s *system) file(x []*big.Rat) (f *certificate.File, bound *big.Rat) {
	f = &certificate.File{Format: certificate.Format, Version: certificate.Version, Model: s.sketch.model}
	if o := f.Model.Objective; o != nil {
		bound = new(big.Rat).Set(s.goal.at(s.Arith, x))
		f.Model.Objective = &certificate.Objective{Sense: o.Sense, Of: o.Of, Bound: rational.Format(bound)}
	}
	for i, d := range f.Model.Decisions {
		f.Proof.Decisions = append(f.Proof.Decisions, decisionValue(x, d, s.sketch.decisions[i]))
	}
	for i, arg := range s.sketch.arguments {
		filled := certificate.Argument{Name: f.Model.Constraints[i].Name, Centre: arg.centre}
		for _, id := range arg.identities {
			filled.Identities = append(filled.Identities, id.fill(x))
		}
		f.Proof.Constraints = append(f.Proof.Constraints, filled)
	}
	return f, bound
}

func decisionValue(x []*big.Rat, d certificate.Decision, unknowns []unknown) certificate.Value {
	v := certificate.Value{Name: d.Name}
	if d.Kind == certificate.Free {
		for _, u := range unknowns {
			v.Coefficients = append(v.Coefficients, rational.Format(value(x, u)))
		}
	}
	for _, g := range gramsOf(d, unknowns) {
		all := make([]int, g.order)
		for i := range all {
			all[i] = i
		}
		v.Grams = append(v.Grams, g.format(x, all))
	}
	return v
}

// format returns the part of g on the given rows and columns.
func (g gram) format(x []*big.Rat, rows []int) certificate.Gram {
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
		g, q := gram{len(part.shape.Basis), part.unknowns}, certificate.Squares{Weight: part.shape.Weight}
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
