package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/engine"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// Certificate is why a constraint holds. Its greater side less its lesser is, up
// to the Result's Residual,
//
//	Σ Grams[k].Weight · Grams[k].Poly() + Σ Multipliers[k].Equality · Multipliers[k].Value.
type Certificate struct {
	Grams       []Gram
	Multipliers []Multiplier

	result Result
	// identity is -1 for an SOS decision.
	identity int
	values   plan.Values
	// vars − centre are the variables that the identity was solved in.
	vars   []monomial.Var
	centre dpvar.Poly
	// Each of eliminated equals its element of images, and is none of those.
	eliminated []monomial.Var
	images     dpvar.Poly
	// centred is the certificate in those variables.
	centred *Certificate
}

// Gram is the sum of squares Basisᵀ·Matrix·Basis.
type Gram struct {
	// Weight is 1, an inequality of the domain, or a product of them.
	Weight dpvar.Poly
	// Basis has a column for each row of the constraint. Its elements are
	// monomials, taken about the domain's centre if that is not the origin, or at a high
	// degree Chebyshev polynomials.
	Basis dpvar.Poly
	// Matrix is positive semidefinite.
	Matrix *mat.SymDense
}

// Multiplier is the polynomial Value that multiplies an Equality of the domain.
type Multiplier struct{ Equality, Value dpvar.Poly }

// Poly returns the sum of squares, expanded.
func (g Gram) Poly() dpvar.Poly { return g.Basis.T().Mul(dpvar.FromMatrix(g.Matrix).Mul(g.Basis)) }

// Squares returns H with HᵀH = g.Poly(), the largest row first. For a scalar
// constraint it is the column of the polynomials that are squared.
func (g Gram) Squares() dpvar.Poly {
	// The rows may differ in size by many orders, so they are evened out first.
	n := g.Matrix.SymmetricDim()
	size, even := make([]float64, n), mat.NewSymDense(n, nil)
	for b := range n {
		size[b] = math.Sqrt(g.Matrix.At(b, b))
		for a := range b + 1 {
			if d := size[a] * size[b]; d > 0 {
				even.SetSym(a, b, g.Matrix.At(a, b)/d)
			}
		}
	}
	_, cols := g.Basis.Dims()
	var eigen mat.EigenSym
	if !eigen.Factorize(even, true) {
		return unknown(1, cols)
	}
	var rows []float64
	for k, value := range slices.Backward(eigen.RawValues()) {
		for a := 0; a < n && value > 1e-14*float64(n); a++ {
			rows = append(rows, math.Sqrt(value)*eigen.RawQ().At(a, k)*size[a])
		}
	}
	if rows == nil {
		return dpvar.Zeros(1, cols)
	}
	return dpvar.FromMatrix(mat.NewDense(len(rows)/n, n, rows)).Mul(g.Basis)
}

// Poly returns the sum that c stands for.
func (c *Certificate) Poly() dpvar.Poly {
	terms := []dpvar.Poly{{}}
	if c.identity >= 0 {
		id := &c.result.point.Plan.Identities[c.identity]
		terms[0] = dpvar.Zeros(id.Rows, id.Cols)
	}
	for _, g := range c.Grams {
		terms = append(terms, g.Poly().Mul(g.Weight))
	}
	for _, m := range c.Multipliers {
		terms = append(terms, m.Value.Mul(m.Equality))
	}
	return dpvar.Sum(terms...)
}

// Certificate returns the certificate of a constraint, or the Gram matrices of
// an SOS decision. A constraint on a column, or with several comparisons, has
// one for each, named "Name[0]", "Name[1]" and so on.
func (r Result) Certificate(name string) (*Certificate, error) {
	if r.point == nil {
		return nil, fmt.Errorf("model: there is no certificate: %w", r.err())
	}
	p := r.point.Plan
	var names []string
	for k := range p.Identities {
		if names = append(names, p.Label(k)); names[k] == name {
			return r.identityCertificate(k)
		}
	}
	for _, f := range p.Fields {
		if f.Pieces[0].Kind != plan.Gram {
			continue
		}
		if names = append(names, f.Name); f.Name == name {
			return r.fieldCertificate(&f), nil
		}
	}
	return nil, fmt.Errorf("model: %s has no certificate; %s", name, choices(name, names))
}

func (r Result) fieldCertificate(f *plan.Field) *Certificate {
	c := &Certificate{result: r, identity: -1}
	for _, piece := range f.Pieces {
		s := plan.Square{Basis: piece.Basis}
		s.Block = slices.IndexFunc(r.point.Plan.Blocks, func(b plan.Block) bool { return b.First == piece.First })
		for a := range int32(f.Rows * piece.Basis.Len()) {
			s.Rows, s.Monomials = append(s.Rows, a/int32(piece.Basis.Len())), append(s.Monomials, a%int32(piece.Basis.Len()))
		}
		c.addGram(&s, dpvar.Const(1), f.Rows, r.point.Decisions, func(z dpvar.Poly) dpvar.Poly {
			if f.Chebyshev {
				return dpvar.FromChebyshev(z, r.point.Plan.Axes...)
			}
			return z
		})
	}
	return c
}

func (r Result) identityCertificate(k int) (*Certificate, error) {
	p := r.point.Plan
	con := &p.Constraints[p.Identities[k].Constraint]
	c := &Certificate{result: r, identity: k, values: p.NewValues(), vars: con.Centred}
	p.Combine(c.values, r.point.Terms)
	centre := make([]float64, len(c.vars))
	for i, slot := range con.Centre {
		centre[i] = c.values.At(slot)
	}
	c.centre = dpvar.FromCoefficients(monomial.List(nil), len(centre), 1, centre)
	var domain engine.Restored
	for _, g := range con.Inequalities {
		domain.Weights = append(domain.Weights, c.polynomial(g))
	}
	for _, h := range con.Equalities {
		domain.Equalities = append(domain.Equalities, c.polynomial(h))
	}
	user := *c
	c.fill(domain, func(p dpvar.Poly) dpvar.Poly { return p })
	if c.centred, user.centred = c, c; len(c.vars)+len(con.Pivots) == 0 {
		return c, nil
	}
	back := func(p dpvar.Poly) dpvar.Poly {
		if len(c.vars) == 0 {
			return p
		}
		return p.Subs(c.vars, dpvar.Variables(c.vars...).Sub(c.centre))
	}
	for _, list := range [][]dpvar.Poly{domain.Weights, domain.Equalities} {
		for i := range list {
			list[i] = back(list[i])
		}
	}
	if len(con.Pivots) > 0 {
		var err error
		if domain, err = r.point.Restore(k); err != nil {
			return nil, fmt.Errorf("model: the certificate of %s cannot be written in all its variables: %w", p.Label(k), err)
		}
		user.eliminated, user.images = domain.Eliminated, domain.Images
	}
	user.fill(domain, back)
	return &user, nil
}

// fill sets the parts of c on the given domain, with move of their bases.
func (c *Certificate) fill(domain engine.Restored, move func(dpvar.Poly) dpvar.Poly) {
	p := c.result.point.Plan
	id, decisions := &p.Identities[c.identity], p.Expand(c.result.point.X, p.Decisions)
	for i := range id.Squares {
		weight := dpvar.Const(1)
		if w := id.Squares[i].Weight; w >= 0 {
			weight = domain.Weights[w]
		}
		c.addGram(&id.Squares[i], weight, id.Rows, decisions, func(z dpvar.Poly) dpvar.Poly { return move(c.inAxes(z)) })
	}
	var multiples []engine.Multiple
	for _, m := range id.Multipliers {
		value := move(c.inAxes(dpvar.FromCoefficients(m.Basis, 1, 1, decisions[m.First-1:][:m.Basis.Len()])))
		multiples = append(multiples, engine.Multiple{Row: m.Row, Col: m.Col, Equality: m.Equality, Value: value})
	}
	for _, m := range append(multiples, domain.Multiples...) {
		element := m.Value
		value := dpvar.Zeros(id.Rows, id.Cols).Set(m.Row, m.Col, element)
		if !id.Equality {
			value = value.Set(m.Col, m.Row, element)
		}
		c.Multipliers = append(c.Multipliers, Multiplier{domain.Equalities[m.Equality], value})
	}
}

// inAxes reads the powers of series as the constraint's axes say.
func (c *Certificate) inAxes(series dpvar.Poly) dpvar.Poly {
	return dpvar.FromChebyshev(series, c.result.point.Plan.AxesOf(c.identity)...)
}

func (c *Certificate) polynomial(p plan.Polynomial) dpvar.Poly {
	coefs := make([]float64, len(p.Slots))
	for k, slot := range p.Slots {
		coefs[k] = c.values.At(slot)
	}
	return c.inAxes(dpvar.FromCoefficients(p.Basis, 1, 1, coefs))
}

// addGram adds the rows of s that reduction has kept, if there are any.
func (c *Certificate) addGram(s *plan.Square, weight dpvar.Poly, cols int, decisions []float64, read func(dpvar.Poly) dpvar.Poly) {
	block := &c.result.point.Plan.Blocks[s.Block]
	var kept []int32
	for _, part := range block.Parts {
		kept = append(kept, part.Elements...)
	}
	if slices.Sort(kept); len(kept) == 0 {
		return
	}
	monomials, rows := dpvar.Monomials(s.Basis), make([]dpvar.Poly, len(kept))
	q := mat.NewSymDense(len(kept), nil)
	for b, eb := range kept {
		rows[b] = dpvar.Zeros(1, cols).Set(0, int(s.Rows[eb]), monomials.At(int(s.Monomials[eb]), 0))
		for a, ea := range kept[:b+1] {
			q.SetSym(a, b, decisions[block.First-1+layout.Packed(int(ea), int(eb))])
		}
	}
	c.Grams = append(c.Grams, Gram{weight, read(dpvar.VCat(rows...)), q})
}
