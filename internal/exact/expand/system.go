package expand

import (
	"cmp"
	"iter"
	"maps"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// System is the exact form of a plan's SDP, unscaled: each row is zero at a solution.
type System struct {
	// Rows starts with the plan's rows, in order. The rest are the equations that
	// the plan has left out, though they hold something.
	Rows []Row
	// Objective is what the SDP minimises.
	Objective Row
}

// Row is the coefficient of one monomial in one element of an identity.
type Row struct {
	Identity, Element int
	Monomial          rational.Monomial
	// Terms is sorted by column.
	Terms []Term
}

// Term is Coef times a product of symbols times a column of the SDP, or times 1
// if Column is plan.Constant.
type Term struct {
	Column  int32
	Symbols rational.Monomial
	Coef    *big.Rat
}

// Rounded yields each column of r with its rational coefficient, rounded.
func (r *Row) Rounded() iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		for _, t := range r.Terms {
			if value, _ := t.Coef.Float64(); t.Symbols == "" && value != 0 && !yield(t.Column, value) {
				return
			}
		}
	}
}

// Name returns the monomial of r as text.
func (e *Expander) Name(r *Row) string {
	return r.Monomial.Format(func(v rational.Var) string { return string(e.variables[v]) })
}

// System returns the equations of p, which is the Expander's plan or a restatement
// of it, about the centres that v gives. With the parameters open, v is not read.
func (e *Expander) System(p *plan.Plan, v plan.Values) *System {
	w := &systemWriter{Expander: e, plan: p, system: &System{Rows: make([]Row, len(p.B))}}
	p.EachColumn(p.Decisions, func(decision, column int, sign float64) {
		w.links = append(w.links, link{int32(decision), int32(column), sign < 0})
	})
	w.indexLinks()
	for k := range p.Constraints {
		con, stated := &p.Constraints[k], e.Eliminated(k)
		guard(con.Name, func() {
			for i, rest := range e.remainders(p, con, e.mapConstraint(stated, e.centring(con, v))) {
				w.addRows(con.First+i, rest)
			}
		})
	}
	sign := one
	if p.Sense == plan.Maximize {
		sign = minusOne
	}
	for m, row := range w.split(e.combine(sign, e.Objective(), one, nil)) {
		if w.system.Objective = *row; m != "" {
			rational.Fail("read exactly, the objective depends on a variable")
		}
	}
	return w.system
}

// centring returns the map from p(x) to p(x + con's centre), on con's axes. With the parameters open, v is not read.
func (e *Expander) centring(con *plan.Constraint, v plan.Values) func(Poly) Poly {
	centre := make(map[rational.Var]Poly)
	for i, x := range con.Centred {
		if e.terms == nil {
			centre[e.variable(x)] = e.slot(con.Centre[i])
		} else {
			centre[e.variable(x)] = term(e.decimal(v.At(con.Centre[i])), "")
		}
	}
	shift, images := e.translation(centre), make(map[rational.Var]Poly)
	for k, a := range con.Axes {
		if v := e.variable(a.Var); a != e.plan.Axes[k] {
			images[v] = e.combine(e.decimal(a.Width), term(one, rational.Power(v, 1)), one, term(e.decimal(a.Centre), ""))
		}
	}
	narrow := e.substitution(images)
	return func(p Poly) Poly { return narrow(shift(p)) }
}

// translation returns the map from p(x) to p(x + centre).
func (e *Expander) translation(centre map[rational.Var]Poly) func(Poly) Poly {
	images := make(map[rational.Var]Poly, len(centre))
	for v, at := range centre {
		if len(at) > 0 {
			images[v] = e.combine(one, term(one, rational.Power(v, 1)), one, at)
		}
	}
	return e.substitution(images)
}

type systemWriter struct {
	*Expander
	plan   *plan.Plan
	system *System
	// Decision d is the sum of links[first[d]:first[d+1]].
	links []link
	first []int32
}

// A link adds a column to a decision, or subtracts it.
type link struct {
	decision, column int32
	negative         bool
}

func (w *systemWriter) indexLinks() {
	slices.SortStableFunc(w.links, func(a, b link) int { return cmp.Compare(a.decision, b.decision) })
	w.first = make([]int32, w.plan.Decisions+2)
	for _, l := range w.links {
		w.first[l.decision+1]++
	}
	for d := range w.plan.Decisions + 1 {
		w.first[d+1] += w.first[d]
	}
}

// remainders returns each claim of a constraint of p less its certificate, not yet tidied.
func (e *Expander) remainders(p *plan.Plan, con *plan.Constraint, stated *Constraint) (remainders []Matrix) {
	// Each weight and equality is negated, since an identity subtracts its multiples.
	negated := func(factors ...Poly) Poly {
		product := term(minusOne, "")
		for _, f := range factors {
			product = e.mul(product, f)
		}
		return product
	}
	weights, equalities := []Poly{negated()}, []Poly{}
	for _, factors := range con.Factors {
		var list []Poly
		for _, k := range factors {
			list = append(list, stated.Inequalities[k])
		}
		weights = append(weights, negated(list...))
	}
	for _, h := range stated.Equalities {
		equalities = append(equalities, negated(h))
	}
	if len(stated.Claims) != con.End-con.First {
		rational.Fail("it makes %d claims, and the program has %d identities", len(stated.Claims), con.End-con.First)
	}
	for k, claim := range stated.Claims {
		id := &p.Identities[con.First+k]
		if claim.Rows != id.Rows || claim.Cols != id.Cols {
			rational.Fail("read exactly, its sizes do not agree")
		}
		rest := e.build(id.Rows, id.Cols, func(i, j int) Poly {
			element := Poly{}
			if i < id.Height(j) {
				e.add(element, claim.At(i, j), one)
			}
			return element
		})
		for i := range id.Squares {
			e.addSquare(rest, &id.Squares[i], &p.Blocks[id.Squares[i].Block], weights[id.Squares[i].Weight+1])
		}
		for _, m := range id.Multipliers {
			multiplier := Poly{}
			for i, z := range e.monomials(m.Basis) {
				multiplier[z] = []entry{{int32(m.First + i), one}}
			}
			e.addProduct(rest.At(m.Row, m.Col), multiplier, equalities[m.Equality])
		}
		remainders = append(remainders, rest)
	}
	return remainders
}

// addSquare adds weight·ZᵀQZ to the upper triangle of dst.
func (e *Expander) addSquare(dst Matrix, s *plan.Square, block *plan.Block, weight Poly) {
	z, form := e.monomials(s.Basis), make(map[int]Poly)
	for _, part := range block.Parts {
		for k, b := range part.Elements {
			for _, a := range part.Elements[:k+1] {
				element, coef := int(s.Rows[a])*dst.Cols+int(s.Rows[b]), one
				if a != b && s.Rows[a] == s.Rows[b] {
					coef = two
				}
				if form[element] == nil {
					form[element] = Poly{}
				}
				unknown := [1]entry{{int32(block.First + layout.Packed(int(a), int(b))), coef}}
				e.addBasisProduct(form[element], z[s.Monomials[a]], z[s.Monomials[b]], unknown[:], one)
			}
		}
	}
	for element, p := range form {
		e.addProduct(dst.Data[element], p, weight)
	}
}

// addRows stores the rows of identity k, given its claim less its certificate.
func (w *systemWriter) addRows(k int, rest Matrix) {
	id, elements := &w.plan.Identities[k], make([]map[rational.Monomial]*Row, len(rest.Data))
	for i, p := range rest.Data {
		elements[i] = w.split(p)
	}
	monomials := w.monomials(id.Basis)
	for r := id.First; r < id.End; r++ {
		rows, m := elements[w.plan.RowEntry[r]], monomials[w.plan.RowMonomial[r]]
		if w.system.Rows[r] = (Row{Identity: k, Monomial: m}); rows[m] != nil {
			w.system.Rows[r].Terms = rows[m].Terms
			delete(rows, m)
		}
	}
	for element, rows := range elements {
		for _, m := range slices.Sorted(maps.Keys(rows)) {
			w.system.Rows = append(w.system.Rows, Row{k, element, m, rows[m].Terms})
		}
	}
}

// split returns the coefficient of each monomial of p in the variables, if it is
// not zero, with the SDP's columns in place of the decisions. p need not be tidy.
func (w *systemWriter) split(p Poly) map[rational.Monomial]*Row {
	rows := make(map[rational.Monomial]*Row, len(p))
	for m, list := range p {
		variables, symbols := m.Split(firstSymbol)
		row := rows[variables]
		if row == nil {
			row = new(Row)
			rows[variables] = row
		}
		row.Terms = slices.Grow(row.Terms, len(list))
		for _, t := range list {
			if t.unknown == 0 {
				row.Terms = append(row.Terms, Term{plan.Constant, symbols, t.coef})
			}
			for _, l := range w.links[w.first[t.unknown]:w.first[t.unknown+1]] {
				coef := t.coef
				if l.negative {
					coef = w.sharedProduct(coef, minusOne)
				}
				row.Terms = append(row.Terms, Term{l.column, symbols, coef})
			}
		}
	}
	for m, row := range rows {
		if row.Terms = w.collect(row.Terms); len(row.Terms) == 0 {
			delete(rows, m)
		}
	}
	return rows
}

// collect sorts terms, and adds up like ones.
func (e *Expander) collect(terms []Term) []Term {
	order := func(s, t Term) int {
		if s.Column != t.Column {
			return cmp.Compare(s.Column, t.Column)
		}
		return cmp.Compare(s.Symbols, t.Symbols)
	}
	slices.SortFunc(terms, order)
	merged := terms[:0]
	for _, t := range terms {
		if n := len(merged); n > 0 && order(merged[n-1], t) == 0 {
			merged[n-1].Coef = e.Plus(merged[n-1].Coef, t.Coef)
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t Term) bool { return t.Coef.Sign() == 0 })
}
