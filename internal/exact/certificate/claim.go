package certificate

import (
	"slices"

	"github.com/sosgen/sosgen/internal/exact/certificate/algebra"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/expr"
)

// Claim says that a symmetric matrix, often 1×1, is positive semidefinite on the
// domain or, if Zero, that a scalar is zero there.
type Claim struct {
	algebra.Matrix
	Zero bool
}

// Domain is the set where each inequality is nonnegative and each equality zero.
type Domain struct{ Inequalities, Equalities []algebra.Poly }

// Expand returns what c claims and where, with the origin moved to centre. The claims
// are cleared of the given divisors, which must be positive there.
//
// Both follow the text: relation by relation, the two comparisons of an interval
// in turn, and the elements of each row by row.
func (s *scope) Expand(c Constraint, centre []Shift, divisors []algebra.Poly) ([]Claim, Domain) {
	move := s.translation(centre)
	var domain Domain
	if c.On != "" {
		s.known("the domain", func() {
			for _, claim := range s.relations(c.On, move, nil, true) {
				switch {
				case !claim.IsScalar():
					rational.Fail("the domain holds a matrix inequality; list scalar ones")
				case claim.Zero:
					domain.Equalities = append(domain.Equalities, claim.Data[0])
				default:
					domain.Inequalities = append(domain.Inequalities, claim.Data[0])
				}
			}
		})
	}
	return s.relations(c.Require, move, divisors, false), domain
}

// translation returns the map from p(x) to p(x + centre). It is one to one on
// points, so a claim holds on its domain if it does when both are moved.
func (s *scope) translation(centre []Shift) func(algebra.Poly) algebra.Poly {
	images := map[rational.Var]algebra.Poly{}
	for _, shift := range centre {
		x := s.factor(shift.Variable)
		v, ok := x.Variable()
		if !ok || v >= algebra.FirstDivisor || images[v] != nil {
			rational.Fail("the centre lists %.60q, which is not a variable or comes twice", shift.Variable)
		}
		images[v] = algebra.Poly{}
		s.Add(images[v], x)
		s.AddTerm(images[v], s.Number(shift.At), "")
	}
	return s.Substitution(images)
}

func (s *scope) parseRelations(text string) []expr.Relation {
	s.Spend(len(text), parseCost)
	relations, err := expr.ParseRelations(text)
	if err != nil {
		rational.Fail("%.60q: %w", text, err)
	}
	return relations
}

// positive returns g, for a constraint that says g >= ε with a positive number ε.
func (s *scope) positive(c Constraint) algebra.Poly {
	if r := s.parseRelations(c.Require); len(r) == 1 && slices.Equal(r[0].Ops, []expr.Op{expr.GE}) {
		g, least := s.Eval(c.Require, r[0].Sides[0]), s.Eval(c.Require, r[0].Sides[1])
		if g.IsScalar() && least.IsScalar() && !s.HasFraction(g.Data[0]) && s.Value(least.Data[0]).Lo.Sign() > 0 {
			return g.Data[0]
		}
	}
	rational.Fail("%s does not say that a polynomial is at least some positive number", label(c.Name))
	return nil
}

// arc returns what follows from r for a cosine, if it is an interval of an angle.
func (s *scope) arc(text string, r expr.Relation) (_ algebra.Matrix, ok bool) {
	if len(r.Ops) < 2 || len(s.Angles) == 0 || !s.HasAngle(s.Eval(text, r.Sides[1])) {
		return algebra.Matrix{}, false
	}
	lo, hi := s.Eval(text, r.Sides[0]), s.Eval(text, r.Sides[2])
	if r.Ops[0] == expr.GE {
		lo, hi = hi, lo
	}
	return s.Arc(s.Eval(text, r.Sides[1]), lo, hi), true
}

func (s *scope) relations(text string, move func(algebra.Poly) algebra.Poly, divisors []algebra.Poly, isDomain bool) []Claim {
	var claims []Claim
	for _, r := range s.parseRelations(text) {
		if isDomain {
			if g, ok := s.arc(text, r); ok {
				claims = append(claims, mapSlice(g.Data, func(p algebra.Poly) Claim { return Claim{Matrix: algebra.Scalar(move(p))} })...)
				continue
			}
		}
		for k, op := range r.Ops {
			greater, less := s.Eval(text, r.Sides[k]), s.Eval(text, r.Sides[k+1])
			if op == expr.LE {
				greater, less = less, greater
			}
			m := s.Difference(greater, less)
			for _, g := range divisors {
				m = s.Clear(m, g)
			}
			if slices.ContainsFunc(m.Data, s.HasFraction) {
				rational.Fail("it divides by a polynomial that is not shown to keep its sign")
			}
			m = s.Map(m, move)
			if op != expr.EQ && !m.IsVector() {
				mustBeSymmetric(m)
				claims = append(claims, Claim{Matrix: m})
				continue
			}
			for _, p := range m.Data {
				claims = append(claims, Claim{algebra.Scalar(p), op == expr.EQ})
			}
		}
	}
	return claims
}

func mustBeSymmetric(m algebra.Matrix) {
	if m.Rows != m.Cols {
		rational.Fail("an inequality needs a column or a square matrix, not a %s one", m.Shape())
	}
	for i := range m.Rows {
		for j := range i {
			if !m.At(i, j).Equal(m.At(j, i)) {
				rational.Fail("the matrix is not exactly symmetric: elements [%d,%d] and [%[2]d,%[1]d] differ; write (M + M')/2", j, i)
			}
		}
	}
}

// Weight returns the product of the listed inequalities of d.
func (s *scope) Weight(d Domain, factors []int) algebra.Poly {
	w := algebra.Int(1)
	for _, k := range factors {
		if !inRange(k, len(d.Inequalities)) {
			rational.Fail("the weight uses inequality %d, and the domain has %d, numbered from 0", k, len(d.Inequalities))
		}
		w = s.Mul(w, d.Inequalities[k])
	}
	return w
}

// Goal returns the value of the objective's expression.
func (s *scope) Goal(o *Objective) algebra.Poly {
	if o.Sense != "min" && o.Sense != "max" {
		rational.Fail(`the sense is %.20q; write "min" or "max"`, o.Sense)
	}
	m := s.Text(o.Of)
	if !m.IsScalar() {
		rational.Fail("it is %s, and must be a scalar", m.Shape())
	}
	return m.Data[0]
}
