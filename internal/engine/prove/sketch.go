package prove

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/certificate"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// A sketch is a certificate without its numbers. Its unknowns are the plan's
// decisions, counted from 0.
type sketch struct {
	model certificate.Model
	// decisions holds the unknowns of each of the model's decisions, in the order
	// of a certificate.Value.
	decisions [][]unknown
	arguments []argument
}

type argument struct {
	centre     []certificate.Shift
	divisors   []string
	identities []identity
}

type identity struct {
	squares   []part[certificate.Squares]
	multiples []part[certificate.Multiple]
}

// A part is a shape whose Gram entries or coefficients are the unknowns.
type part[T any] struct {
	shape    T
	unknowns []unknown
}

// A sketcher restates a compiled model in a certificate's terms.
type sketcher struct {
	sketch
	*namer
	// firsts holds the first of the plan's decisions in each of the model's.
	firsts []int
}

func newSketch(in Input) *sketcher {
	p, source := in.Plan, in.Plan.Source
	s := new(sketcher)
	s.model.Name = p.Name
	s.namer = newNamer(in, &s.model)
	s.addFields(p.Fields)
	for _, let := range source.Lets {
		if let.Text != "" {
			s.model.Lets = append(s.model.Lets, certificate.Definition{Name: let.Name, Is: let.Text})
		} else {
			s.addTable(let.Name, let.Value)
		}
	}
	for k := range source.Relations {
		s.addRelation(p.Constraints[k].Name, &source.Relations[k])
		s.addArgument(&p.Constraints[k])
	}
	if p.Sense != plan.Feasibility {
		o := &certificate.Objective{Sense: "min", Of: source.Objective.Text}
		if p.Sense == plan.Maximize {
			o.Sense = "max"
		}
		if o.Of == "" {
			o.Of = s.addTable(s.fresh("Objective"), source.Objective.Value)
		}
		s.model.Objective = o
	}
	for k, r := range source.Relations {
		for _, d := range r.Divisors {
			s.arguments[k].divisors, s.model.Constraints[d].On = append(s.arguments[k].divisors, p.Constraints[d].Name), s.model.Constraints[k].On
		}
	}
	s.addDesigns()
	return s
}

// addDesigns puts a parameter, with the numbers that were computed, in the place of each call of lqr and care.
func (s *sketcher) addDesigns() {
	m := &s.model
	// A call is listed after those in its arguments.
	for _, d := range slices.Backward(s.Plan.Source.Designs) {
		name := s.fresh(d.Call)
		var texts []*string
		for _, list := range [][]certificate.Definition{m.Parameters, m.Lets} {
			for k := range list {
				texts = append(texts, &list[k].Is)
			}
		}
		for k := range m.Constraints {
			texts = append(texts, &m.Constraints[k].Require, &m.Constraints[k].On)
		}
		if m.Objective != nil {
			texts = append(texts, &m.Objective.Of)
		}
		for _, text := range texts {
			*text = strings.ReplaceAll(*text, d.Call, name)
		}
		numbers := plan.Param{Shape: plan.Shape{Rows: d.Rows, Cols: d.Cols}, Basis: monomial.List(nil), First: d.First}
		m.Parameters = append(m.Parameters, certificate.Definition{Name: name, Is: s.parameter(&numbers)})
	}
}

// addEliminated adds the multiples of the equalities that eliminated variables, and returns the
// decisions x with their coefficients appended.
func (s *sketcher) addEliminated(x []*big.Rat) []*big.Rat {
	for k, con := range s.Plan.Constraints {
		for _, m := range s.Exact.EliminatedMultiples(s.Plan, s.values, k, x) {
			z, coefficients := s.Exact.Rationals(m.Value)
			place, from := 0, &s.Plan.Identities[m.Identity]
			for _, id := range s.Plan.Identities[con.First:m.Identity] {
				place += countIdentities(&id)
			}
			s.addMultiple(s.arguments[k].identities[place:], from, plan.Multiplier{Equality: m.Equality, Row: m.Row, Col: m.Col, First: len(x) + 1, Basis: z})
			x = append(x, coefficients...)
		}
	}
	return x
}

// partDecisions returns the lower triangle of a diagonal part of a Gram matrix.
func partDecisions(block plan.Block, part plan.Part) []int {
	var decisions []int
	for k, i := range part.Elements {
		for _, j := range part.Elements[:k+1] {
			decisions = append(decisions, block.First+layout.Packed(int(i), int(j)))
		}
	}
	return decisions
}

// unknowns returns those of count decisions in a row.
func (s *sketcher) unknowns(first, count int) []unknown {
	unknowns := make([]unknown, count)
	for k := range unknowns {
		unknowns[k] = unknown(first + k - 1)
	}
	return unknowns
}

func (s *sketcher) addDecision(d certificate.Decision, sos bool, first int) {
	if d.Kind = certificate.Free; sos {
		d.Kind, d.Symmetric = certificate.SOS, false
	}
	s.model.Decisions, s.firsts = append(s.model.Decisions, d), append(s.firsts, first)
	s.decisions = append(s.decisions, s.unknowns(first, d.Unknowns()))
}

func (s *sketcher) addFields(fields []plan.Field) {
	for len(fields) > 0 {
		n, first := 1, fields[0].Pieces[0]
		if first.Kind != plan.Quadratic {
			s.addField(fields[0])
		} else {
			for n < len(fields) && fields[n].Pieces[0].First == first.First {
				n++
			}
			s.addQuadratic(fields[:n])
		}
		fields = fields[n:]
	}
}

// addField states a field as a decision, or as the sum of one for each group.
func (s *sketcher) addField(f plan.Field) {
	names := make([]string, len(f.Pieces))
	for k, piece := range f.Pieces {
		if names[k] = f.Name; len(f.Pieces) > 1 {
			names[k] = s.fresh(fmt.Sprintf("%s_%d", f.Name, k))
		}
		d := certificate.Decision{Name: names[k], Rows: f.Rows, Cols: f.Cols, Symmetric: piece.Sym, Basis: s.basis(piece.Basis)}
		s.addDecision(d, f.SOS, piece.First)
	}
	if len(names) > 1 {
		s.model.Lets = append(s.model.Lets, certificate.Definition{Name: f.Name, Is: strings.Join(names, " + ")})
	}
}

// addQuadratic states the blocks of a quadratic decision, which come row by row,
// as a table on a matrix of numbers.
func (s *sketcher) addQuadratic(blocks []plan.Field) {
	last := blocks[len(blocks)-1]
	name, piece := declaredName(last), last.Pieces[0]
	q := certificate.Decision{
		Name: s.fresh(name + "_Q"), Symmetric: piece.Sym, Basis: []string{"1"},
		Rows: piece.Row + last.Rows*piece.Basis.Len(), Cols: piece.Col + last.Cols*piece.Right.Len(),
	}
	s.addDecision(q, last.SOS, piece.First)
	if len(blocks) == 1 && s.Plan.Source.Mentions(name) {
		// The Source has the blocks joined, if there are several.
		s.addTable(name, plan.NewTable(last.Expr()))
	}
}

// declaredName returns the name of f without the subscripts of a block.
func declaredName(f plan.Field) string {
	name, _, _ := strings.Cut(f.Name, "[")
	return name
}

// addTable states what Go code built, and returns its name.
func (s *sketcher) addTable(name string, x plan.Table) string {
	t, monomials := certificate.Table{Name: name, Rows: x.Rows, Cols: x.Cols}, s.basis(x.Basis)
	for element := range t.Rows * t.Cols {
		for k := x.Ptr[element]; k < x.Ptr[element+1]; k++ {
			term := certificate.Term{Row: element / t.Cols, Col: element % t.Cols, Coefficient: exactly(x.Values[k]), Monomial: monomials[x.Monomials[k]]}
			if d := int(x.Decisions[k]); d != 0 {
				after, _ := slices.BinarySearch(s.firsts, d+1)
				term.Decision, term.Unknown = s.model.Decisions[after-1].Name, d-s.firsts[after-1]
			}
			t.Terms = append(t.Terms, term)
		}
	}
	s.model.Tables = append(s.model.Tables, t)
	return name
}

func (s *sketcher) addRelation(name string, r *plan.Relation) {
	c := certificate.Constraint{Name: name, Require: r.Require}
	table := func(role string, x plan.Table) string { return s.addTable(s.fresh(c.Name+"_"+role), x) }
	if c.Require == "" {
		name := table("value", r.Value)
		switch {
		case r.Equality:
			c.Require = name + " == 0"
		case r.Value.Rows == r.Value.Cols && !r.Value.Symmetric():
			// Rounding has left the two triangles a little apart.
			c.Require = fmt.Sprintf("(%s + %[1]s')/2 >= 0", name)
		default:
			c.Require = name + " >= 0"
		}
	}
	var on []string
	if r.On != "" {
		on = append(on, r.On)
	}
	for k, g := range r.Inequalities {
		on = append(on, table(fmt.Sprint("g", k), g)+" >= 0")
	}
	for k, h := range r.Equalities {
		on = append(on, table(fmt.Sprint("h", k), h)+" == 0")
	}
	c.On = strings.Join(on, ", ")
	s.model.Constraints = append(s.model.Constraints, c)
}

func (s *sketcher) addArgument(c *plan.Constraint) {
	var arg argument
	for k, v := range c.Centred {
		if at := s.values.At(c.Centre[k]); at != 0 {
			arg.centre = append(arg.centre, certificate.Shift{Variable: s.variable(v), At: shortest(at)})
		}
	}
	for _, from := range s.Plan.Identities[c.First:c.End] {
		arg.identities = append(arg.identities, s.identities(c, &from)...)
	}
	s.arguments = append(s.arguments, arg)
}

// countIdentities returns one for an inequality, and one for each element of an equality.
func countIdentities(from *plan.Identity) int {
	if from.Equality {
		return from.Rows * from.Cols
	}
	return 1
}

func (s *sketcher) identities(c *plan.Constraint, from *plan.Identity) []identity {
	ids := make([]identity, countIdentities(from))
	for _, square := range from.Squares {
		ids[0].squares = append(ids[0].squares, s.squares(c, square, from.Rows > 1)...)
	}
	for _, m := range from.Multipliers {
		s.addMultiple(ids, from, m)
	}
	return ids
}

// addMultiple adds m to the right one of the identities that stand for from.
func (s *sketcher) addMultiple(ids []identity, from *plan.Identity, m plan.Multiplier) {
	id, shape := &ids[0], certificate.Multiple{Equality: m.Equality, Basis: s.basis(m.Basis)}
	if from.Equality {
		id = &ids[m.Row*from.Cols+m.Col]
	} else {
		shape.Row, shape.Col = m.Row, m.Col
	}
	id.multiples = append(id.multiples, part[certificate.Multiple]{shape, s.unknowns(m.First, m.Basis.Len())})
}

// squares returns a sum of squares for each diagonal part of a Gram matrix.
func (s *sketcher) squares(c *plan.Constraint, square plan.Square, isMatrix bool) []part[certificate.Squares] {
	var weight []int
	if square.Weight >= 0 {
		for _, k := range c.Factors[square.Weight] {
			weight = append(weight, int(k))
		}
	}
	block, monomials := s.Plan.Blocks[square.Block], s.basis(square.Basis)
	parts := make([]part[certificate.Squares], len(block.Parts))
	for k, from := range block.Parts {
		q := &parts[k]
		q.shape.Weight = weight
		for _, e := range from.Elements {
			if q.shape.Basis = append(q.shape.Basis, monomials[square.Monomials[e]]); isMatrix {
				q.shape.Rows = append(q.shape.Rows, int(square.Rows[e]))
			}
		}
		for _, d := range partDecisions(block, from) {
			q.unknowns = append(q.unknowns, unknown(d-1))
		}
	}
	return parts
}
