package expand

import (
	"math/big"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
)

// In a plan with Axes, the power k of an axis x stands for the Chebyshev polynomial T_k(u), with
// x = centre + width·u. The algebra is then done in that basis, where it stays sparse and small:
//
//	T_a·T_b = (T_{a+b} + T_{|a−b|})/2
//	T_k′ = 2k·(T_{k−1} + T_{k−3} + …), with half of T_0
//	∫T_k = T_{k+1}/(2k+2) − T_{k−1}/(2k−2)

// An axis is a plan.Axis, read exactly.
type axis struct{ centre, width *big.Rat }

func (e *Expander) declareAxes() {
	for _, a := range e.plan.Axes {
		e.axes[e.variable(a.Var)] = axis{e.decimal(a.Centre), e.decimal(a.Width)}
	}
}

// coordinate returns the polynomial that is the variable v itself.
func (e *Expander) coordinate(v rational.Var) Poly {
	x := term(one, rational.Power(v, 1))
	if a, ok := e.axes[v]; ok {
		return e.combine(a.width, x, a.centre, term(one, ""))
	}
	return x
}

// fromPowers returns the map that reads the exponents of its argument as plain powers.
func (e *Expander) fromPowers(images map[rational.Var]Poly) func(Poly) Poly {
	for v := range e.axes {
		images[v] = e.coordinate(v)
	}
	return e.replacement(images, false)
}

// eachProduct calls f with each term of the product of two elements of the basis. Each has the
// coefficient 2 to the minus halvings.
func (e *Expander) eachProduct(m, n rational.Monomial, f func(product rational.Monomial, halvings int)) {
	var split func(product, rest rational.Monomial, halvings int)
	split = func(product, rest rational.Monomial, halvings int) {
		for v, a := range rest.Factors() {
			_, b := n.Without(v)
			if _, ok := e.axes[v]; ok && b > 0 {
				_, rest = rest.Split(v + 1)
				split(product, rest, halvings+1)
				product, _ = product.Without(v)
				split(product.Times(rational.Power(v, max(a-b, b-a))), rest, halvings+1)
				return
			}
		}
		f(product, halvings)
	}
	split(m.Times(n), m, 0)
}

// addBasisProduct adds by·list times the product of two elements of the basis to dst.
func (e *Expander) addBasisProduct(dst Poly, m, n rational.Monomial, list []entry, by *big.Rat) {
	if len(e.axes) == 0 {
		e.addScaled(dst, m.Times(n), list, by)
		return
	}
	e.eachProduct(m, n, func(product rational.Monomial, halvings int) {
		e.addScaled(dst, product, list, e.sharedProduct(by, e.float(1/float64(int64(1)<<halvings))))
	})
}

// derivative returns that by v of its element k of the basis.
func (e *Expander) derivative(v rational.Var, k int) Poly {
	a, ok := e.axes[v]
	if !ok {
		return term(e.float(float64(k)), rational.Power(v, k-1))
	}
	p, slope := Poly{}, new(big.Rat).Quo(big.NewRat(int64(k), 1), a.width)
	twice := e.Times(slope, two)
	for j := k - 1; j >= 0; j -= 2 {
		if p[rational.Power(v, j)] = []entry{{coef: twice}}; j == 0 {
			p[""][0].coef = slope
		}
	}
	return p
}

// antiderivative returns one by v of its element k of the basis.
func (e *Expander) antiderivative(v rational.Var, k int) Poly {
	a, ok := e.axes[v]
	element := func(j int, denominator int) Poly {
		return term(big.NewRat(1, int64(denominator)), rational.Power(v, j))
	}
	switch {
	case !ok:
		return element(k+1, k+1)
	case k < 2:
		return e.combine(a.width, element(k+1, (k+1)*(k+1)), one, nil)
	}
	return e.combine(a.width, element(k+1, 2*k+2), a.width, element(k-1, 2-2*k))
}

// chebyshevAt returns the function that gives T_k(u) where the axis has the value x.
func (e *Expander) chebyshevAt(a axis, x Poly) func(k int) Poly {
	inverse := new(big.Rat).Inv(a.width)
	u := e.combine(inverse, x, new(big.Rat).Neg(inverse), term(a.centre, ""))
	known := []Poly{term(one, ""), u}
	return func(k int) Poly {
		for n := len(known); n <= k; n++ {
			known = append(known, e.combine(two, e.mul(u, known[n-1]), minusOne, known[n-2]))
		}
		return known[k]
	}
}

// field returns a named decision in terms of its unknowns.
func (e *Expander) field(f *plan.Field) Matrix {
	if !f.Chebyshev {
		return e.table(plan.NewTable(f.Expr()))
	}
	m := e.build(f.Rows, f.Cols, func(int, int) Poly { return Poly{} })
	for _, piece := range f.Pieces {
		z := e.monomials(piece.Basis)
		if piece.Kind == plan.Linear {
			t := plan.NewTable((&plan.Field{Shape: f.Shape, Pieces: []plan.Piece{piece}}).Expr())
			for element, p := range e.entries(t).Data {
				e.add(m.Data[element], p, one)
			}
			continue
		}
		order := len(z)
		if piece.Kind == plan.Gram {
			order *= f.Rows
		}
		for element, first := range piece.Starts(f.Shape) {
			for a := range order {
				for b := range order {
					unknown := []entry{{int32(first + layout.Packed(a, b)), one}}
					e.addBasisProduct(m.Data[element+a/len(z)*f.Cols+b/len(z)], z[a%len(z)], z[b%len(z)], unknown, one)
				}
			}
		}
	}
	return e.each(m, e.tidy)
}

// Series returns field k, which follows the axes, at the given values of the user's decisions.
// Its powers stand for Chebyshev polynomials.
func (e *Expander) Series(k int, decisions []float64) dpvar.Poly {
	return e.RoundMatrix(e.each(e.field(&e.plan.Fields[k]), func(p Poly) Poly { return e.Resolve(p, decisions) }))
}
