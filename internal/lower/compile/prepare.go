package compile

import (
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/basis"
	"github.com/sosgen/sosgen/internal/exact/expand"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/sparsity"
	"github.com/sosgen/sosgen/monomial"
)

// A lowering turns constraints into an SDP in two passes. The first chooses
// every certificate, so that the columns and the size are known, and a model
// that is too large is refused, before the second writes any row.
type lowering struct {
	*Compiler
	// targets is parallel to the plan's Identities.
	targets []target
	// nonzeros bounds the size of the SDP from above.
	nonzeros float64
	// Before reduction the free decisions have the first columns, and then each
	// block has those from blockColumn on.
	blockColumn []int32
	// zeros has one for each user decision, once knownPart has needed them.
	zeros []float64
	exact *basis.Shifter
	// original is the plan whose degrees Restate keeps, or nil.
	original *plan.Plan
	// series expands that plan, if it has axes.
	series *expand.Expander
}

// A target is the part of an expression that one identity matches.
type target struct {
	value dpvar.Expr
	split split
	// The identity's element (i, j) is element (row+i, col+j) of value.
	row, col int
	// support lists, in increasing order, the places in split.x that it uses.
	support []int32
	// basis holds those monomials.
	basis monomial.Basis
}

// prepare chooses the certificates of r, which has been evaluated.
func (l *lowering) prepare(r *Relation) (err error) {
	required, conditions, d, in, cone := r.required, r.conditions, r.domain, r.in, r.cone
	r.evaluated = nil
	con := plan.Constraint{Name: r.At.Field, Doc: r.Doc, Cone: r.Cone, Sparsity: r.Sparsity, First: len(l.plan.Identities)}
	if slices.ContainsFunc(d.equalities, dpvar.Poly.IsZero) {
		return l.Errorf(r.At.tag("on"), "an equality of the domain holds everywhere; remove it")
	}
	// Term sparsity and the cheaper cones depend on the basis, so another one would change what they can prove.
	if cone == plan.PSD && in.Kind != sparsity.Term {
		if d, err = l.changeVariables(&con, r, d, required, conditions, &in); err != nil {
			return err
		}
	}
	// On an arc, a polynomial of degree n is s₀ + g·s₁ for an s₁ of degree n − 1.
	for _, k := range required {
		if slices.ContainsFunc(conditions, func(k comparison) bool { return k.arc }) {
			in.Degree = max(in.Degree, l.degreeIn(k.value.Basis())+1)
		}
	}
	return l.addConstraint(con, r, d, required, in, cone)
}

// addConstraint chooses the certificates of r, which requires the given comparisons on d.
func (l *lowering) addConstraint(con plan.Constraint, r *Relation, d domain, required []comparison, in sparsity.Input, cone plan.Cone) error {
	least, err := l.setDomain(&con, r, d, required, in.Kind == sparsity.None, in.Degree)
	if err != nil {
		return err
	}
	for _, g := range con.Inequalities {
		in.Inequalities = append(in.Inequalities, g.Basis)
	}
	for _, h := range con.Equalities {
		in.Equalities = append(in.Equalities, h.Basis)
	}
	l.plan.Constraints = append(l.plan.Constraints, con)
	for _, k := range required {
		if err := l.addIdentities(k, in, cone, r.Degree, least); err != nil {
			return err
		}
	}
	l.plan.Constraints[len(l.plan.Constraints)-1].End = len(l.plan.Identities)
	return nil
}

// checkOwn refuses an expression from Go code with a decision that the model lacks.
func checkOwn(x dpvar.Expr, declared int) error {
	rows, cols := x.Dims()
	for k := range rows * cols {
		for t := range x.Terms(k/cols, k%cols) {
			if d := t.Decisions[len(t.Decisions)-1]; int(d) > declared {
				return fmt.Errorf("decision %d is not one of this model's; build expressions from the model's own fields and Builder", d)
			}
		}
	}
	return nil
}

// checkVariables refuses an independent variable that has the name of a decision
// or an int, as dpvar.Parse gives where Builder.Expr was meant.
func (c *Compiler) checkVariables(x dpvar.Expr) error {
	for _, v := range x.Vars() {
		if s := c.symbols[string(v)]; s != nil && !c.IsParam(v) && (s.kind == decl.Free || s.kind == decl.SOS || s.kind == decl.Int) {
			return fmt.Errorf("the independent variable %s has the name of the model's %v %[1]s; read text with the Builder's Expr, or rename one of them", v, s.kind)
		}
	}
	return nil
}

// knownDegree returns the degree of x if that is over a limit that is not
// negative, and no decision or parameter can cancel the excess. Else it returns limit.
func (c *Compiler) knownDegree(x dpvar.Expr, limit int) int {
	if limit < 0 || c.degreeIn(x.Basis()) <= limit {
		return limit
	}
	s := c.forms.split(x.Basis())
	rows, cols := x.Dims()
	for k := range rows * cols {
		for t := range x.Terms(k/cols, k%cols) {
			if s.x.Degree(int(s.place[t.Monomial])) > limit && (s.term[t.Monomial] != 0 || t.Decisions[len(t.Decisions)-1] != 0) {
				return limit
			}
		}
	}
	return s.x.Degree(s.x.Len() - 1)
}

func even(degree int) int { return degree + degree%2 }

// setDomain stores d with its products in con, and returns d's degree, or least if that is more.
func (l *lowering) setDomain(con *plan.Constraint, r *Relation, d domain, required []comparison, dense bool, least int) (_ int, err error) {
	degrees := make([]int, len(d.inequalities))
	for k, g := range d.inequalities {
		degrees[k] = l.degreeIn(g.Basis())
		least = max(least, degrees[k])
	}
	for _, h := range d.equalities {
		least = max(least, l.degreeIn(h.Basis()))
		con.Equalities = append(con.Equalities, l.forms.polynomial(h))
	}
	degree := r.Degree
	for _, k := range required {
		if r.Degree < 0 && len(degrees) > 0 {
			degree = max(degree, even(max(least, l.degreeIn(k.value.Basis()))))
		}
	}
	if con.Factors, err = d.factors(degrees, r.Products, degree); err == nil && r.Products > 1 {
		err = l.checkProducts(d, degrees, con.Factors, degree, dense)
	}
	if err != nil {
		return 0, l.report(r.At.tag("products"), err)
	}
	for _, factors := range con.Factors {
		g := d.inequalities[factors[0]]
		for _, k := range factors[1:] {
			g = g.Mul(d.inequalities[k])
		}
		con.Inequalities = append(con.Inequalities, l.forms.polynomial(g))
	}
	return least, nil
}

// addIdentities adds the identities of one comparison to the last constraint.
// A negative degree stands for the least even one that holds least as well.
func (l *lowering) addIdentities(k comparison, in sparsity.Input, cone plan.Cone, degree, least int) error {
	rows, cols := k.value.Dims()
	id := plan.Identity{Constraint: len(l.plan.Constraints) - 1, Rows: rows, Cols: cols, Equality: k.equality}
	count := 1
	if !k.equality && rows != cols {
		id.Rows, id.Cols, count = 1, 1, rows*cols
	}
	if err := l.checkApart("inequality", float64(count), "elements"); err != nil {
		return err
	}
	s := l.forms.split(k.value.Basis())
	l.nonzeros += float64(k.value.Nonzeros())
	for element := range count {
		t := target{value: k.value, split: s, row: element / cols, col: element % cols}
		if count == 1 && in.Kind == sparsity.None && !in.Prune {
			// The full basis does not depend on where the terms are.
			t.support = upTo(s.x.Len())
		} else {
			t.support, in.Entries = t.entries(&id)
		}
		t.setBasis()
		in.Size, in.Support = id.Rows, t.basis
		if id.Degree = degree; degree < 0 {
			id.Degree = even(least)
			if n := t.basis.Len(); n > 0 {
				id.Degree = even(max(least, t.basis.Degree(n-1)))
			}
		}
		if l.original != nil {
			id.Degree = l.original.Identities[len(l.plan.Identities)].Degree
		}
		in.Degree = id.Degree
		chosen, err := l.choose(id, in, cone)
		if err != nil {
			return err
		}
		l.plan.Identities, l.targets = append(l.plan.Identities, chosen), append(l.targets, t)
	}
	return nil
}

// entries returns the support of t, and that of each of the identity's nonzero
// elements by place in it.
func (t *target) entries(id *plan.Identity) (support []int32, entries []sparsity.Entry) {
	if rows, cols := t.value.Dims(); rows*cols == 1 && t.split.x.Len() > 0 {
		support = upTo(t.split.x.Len())
		return support, []sparsity.Entry{{Monomials: support}}
	}
	for j := range id.Cols {
		for i := range id.Height(j) {
			var places []int32
			for term := range t.value.Terms(t.row+i, t.col+j) {
				if place := t.split.place[term.Monomial]; len(places) == 0 || places[len(places)-1] != place {
					places = append(places, place)
				}
			}
			if slices.Sort(places); len(places) > 0 {
				entries = append(entries, sparsity.Entry{Row: i, Col: j, Monomials: slices.Compact(places)})
			}
		}
	}
	if rows, cols := t.value.Dims(); rows*cols == id.Rows*id.Cols {
		return upTo(t.split.x.Len()), entries
	}
	if len(entries) > 0 {
		support, entries[0].Monomials = entries[0].Monomials, upTo(len(entries[0].Monomials))
	}
	return support, entries
}

func (t *target) setBasis() {
	if t.basis = t.split.x; len(t.support) == t.basis.Len() {
		return
	}
	keep := make([]int, len(t.support))
	for k, place := range t.support {
		keep[k] = int(place)
	}
	t.basis = t.basis.Select(keep).Trim()
}

// choose returns id with its squares and multipliers.
func (l *lowering) choose(id plan.Identity, in sparsity.Input, cone plan.Cone) (plan.Identity, error) {
	if id.Equality {
		if len(in.Equalities) == 0 {
			return id, nil
		}
		// An equality takes multipliers of the domain's equalities alone, and every
		// element gets those of a scalar with the whole support.
		in.Size, in.Inequalities = 1, nil
		in.Entries = []sparsity.Entry{{Monomials: upTo(in.Support.Len())}}
	}
	blocks, multipliers, err := sparsity.Choose(in)
	if err != nil {
		return id, fmt.Errorf("the constraint %w; %s", err, Cheaper)
	}
	if cone == plan.PSD {
		blocks, multipliers = l.moduloEqualities(in.Kind, blocks, multipliers)
	}
	if id.Equality {
		scalar := multipliers
		blocks, multipliers = nil, nil
		for k := range id.Rows * id.Cols {
			for _, m := range scalar {
				m.Row, m.Col = k/id.Cols, k%id.Cols
				multipliers = append(multipliers, m)
			}
		}
	}
	if err := l.count(in, blocks, multipliers, cone); err != nil {
		return id, err
	}
	for _, m := range multipliers {
		id.Multipliers = append(id.Multipliers, plan.Multiplier{Equality: m.Equality, Row: m.Row, Col: m.Col, Basis: m.Basis, First: l.newFree(m.Basis.Len())})
	}
	for _, b := range blocks {
		s := plan.Square{Weight: b.Weight, Block: len(l.plan.Blocks), Basis: b.Basis}
		s.Rows, s.Monomials = make([]int32, len(b.Elements)), make([]int32, len(b.Elements))
		for a, e := range b.Elements {
			s.Rows[a], s.Monomials[a] = e.Row, e.Monomial
		}
		l.newBlock(len(b.Elements), cone)
		id.Squares = append(id.Squares, s)
	}
	return id, nil
}

// knownPart returns x with every decision at zero.
func (l *lowering) knownPart(x dpvar.Expr) dpvar.Poly {
	if l.zeros == nil {
		l.zeros = make([]float64, l.plan.UserDecisions)
	}
	return x.Resolve(l.zeros)
}
