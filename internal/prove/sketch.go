package prove

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/certificate"
	"github.com/sosgen/sosgen/internal/compile"
	"github.com/sosgen/sosgen/internal/plan"
)

// A sketch is a certificate without its numbers.
type sketch struct {
	model certificate.Model
	// decisions holds the unknowns of each of the model's decisions, in the order
	// of a certificate.Value.
	decisions [][]unknown
	arguments []argument
}

// An unknown is a plan's decision less one, which is its place in a Point.
type unknown int32

// fixed stands for a decision that reduction has made zero.
const fixed unknown = -1

type argument struct {
	centre     []certificate.Shift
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
	// live tells the decisions that the SDP holds.
	live []bool
}

func newSketch(in Input) *sketch {
	p, source := in.Plan, in.Source
	s := &sketcher{live: liveDecisions(p)}
	s.model.Name = p.Name
	s.namer = newNamer(in, &s.model)
	s.addFields(p.Fields)
	for _, let := range source.Lets {
		if let.Text != "" {
			s.model.Lets = append(s.model.Lets, certificate.Definition{Name: let.Name, Is: let.Text})
		} else if mentions(source, let.Name) {
			s.addTable(let.Name, let.Value)
		}
	}
	for k, r := range source.Relations {
		s.addRelation(r)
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
	return &s.sketch
}

// mentions reports whether some text of the model may use name.
func mentions(source *compile.Source, name string) bool {
	return strings.Contains(source.Objective.Text, name) ||
		slices.ContainsFunc(source.Lets, func(f compile.Formula) bool { return strings.Contains(f.Text, name) }) ||
		slices.ContainsFunc(source.Relations, func(r *compile.Relation) bool {
			return strings.Contains(r.Require, name) || strings.Contains(r.On, name)
		})
}

func liveDecisions(p *plan.Plan) []bool {
	live := make([]bool, p.Decisions+1)
	for _, d := range p.Free {
		live[d] = true
	}
	for _, block := range p.Blocks {
		for _, part := range block.Parts {
			for _, d := range partDecisions(block, part) {
				live[d] = true
			}
		}
	}
	return live
}

// partDecisions returns the lower triangle of a diagonal part of a Gram matrix.
func partDecisions(block plan.Block, part plan.Part) []int {
	var decisions []int
	for k, i := range part.Elements {
		for _, j := range part.Elements[:k+1] {
			decisions = append(decisions, block.First+plan.Packed(int(i), int(j)))
		}
	}
	return decisions
}

// unknowns returns those of count decisions in a row.
func (s *sketcher) unknowns(first, count int) []unknown {
	unknowns := slices.Repeat([]unknown{fixed}, count)
	for k := range unknowns {
		if s.live[first+k] {
			unknowns[k] = unknown(first + k - 1)
		}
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
	var rows []dpvar.Expr
	for _, b := range blocks {
		if b.Pieces[0].Col == 0 {
			rows = append(rows, b.Expr())
		} else {
			rows[len(rows)-1] = dpvar.HCat(rows[len(rows)-1], b.Expr())
		}
	}
	if mentions(s.Source, name) {
		s.addTable(name, dpvar.VCat(rows...))
	}
}

// declaredName returns the name of f without the subscripts of a block.
func declaredName(f plan.Field) string {
	name, _, _ := strings.Cut(f.Name, "[")
	return name
}

// addTable states what Go code built, and returns its name.
func (s *sketcher) addTable(name string, x dpvar.Expr) string {
	t, monomials := certificate.Table{Name: name}, s.basis(x.Basis())
	t.Rows, t.Cols = x.Dims()
	for k := range t.Rows * t.Cols {
		i, j := k/t.Cols, k%t.Cols
		for sum := range x.Terms(i, j) {
			for n, d := range sum.Decisions {
				term := certificate.Term{Row: i, Col: j, Coefficient: exactly(sum.Values[n]), Monomial: monomials[sum.Monomial]}
				if d != 0 {
					after, _ := slices.BinarySearch(s.firsts, int(d)+1)
					term.Decision, term.Unknown = s.model.Decisions[after-1].Name, int(d)-s.firsts[after-1]
				}
				t.Terms = append(t.Terms, term)
			}
		}
	}
	s.model.Tables = append(s.model.Tables, t)
	return name
}

func (s *sketcher) addRelation(r *compile.Relation) {
	c := certificate.Constraint{Name: r.At.Field, Require: r.Require}
	table := func(role string, x dpvar.Expr) string { return s.addTable(s.fresh(c.Name+"_"+role), x) }
	if c.Require == "" {
		name := table("value", r.Value)
		switch rows, cols := r.Value.Dims(); {
		case r.Equality:
			c.Require = name + " == 0"
		case rows == cols && !r.Value.Sub(r.Value.T()).IsZero():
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
		on = append(on, table(fmt.Sprint("g", k), g.Expr())+" >= 0")
	}
	for k, h := range r.Equalities {
		on = append(on, table(fmt.Sprint("h", k), h.Expr())+" == 0")
	}
	c.On = strings.Join(on, ", ")
	s.model.Constraints = append(s.model.Constraints, c)
}

func (s *sketcher) addArgument(c *plan.Constraint) {
	var arg argument
	for k, v := range c.Centred {
		if at := s.Values.At(c.Centre[k]); at != 0 {
			arg.centre = append(arg.centre, certificate.Shift{Variable: s.variable(v), At: shortest(at)})
		}
	}
	for _, from := range s.Plan.Identities[c.First:c.End] {
		arg.identities = append(arg.identities, s.identities(c, &from)...)
	}
	s.arguments = append(s.arguments, arg)
}

// identities returns one for an inequality, and one for each element of an equality.
func (s *sketcher) identities(c *plan.Constraint, from *plan.Identity) []identity {
	ids := make([]identity, 1)
	if from.Equality {
		ids = make([]identity, from.Rows*from.Cols)
	}
	for _, square := range from.Squares {
		ids[0].squares = append(ids[0].squares, s.squares(c, square, from.Rows > 1)...)
	}
	for _, m := range from.Multipliers {
		id, shape := &ids[0], certificate.Multiple{Equality: m.Equality, Basis: s.basis(m.Basis)}
		if from.Equality {
			id = &ids[m.Row*from.Cols+m.Col]
		} else {
			shape.Row, shape.Col = m.Row, m.Col
		}
		id.multiples = append(id.multiples, part[certificate.Multiple]{shape, s.unknowns(m.First, m.Basis.Len())})
	}
	return ids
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
