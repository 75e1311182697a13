package expand

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// Poly is a polynomial whose coefficients are affine in the unknowns. Once tidied,
// each list is sorted by unknown, is not empty, and holds no zero. A tidied Poly
// never changes, so polynomials share their lists and their numbers.
type Poly map[rational.Monomial][]entry

// An entry is coef times an unknown. Unknown 0 stands for 1.
type entry struct {
	unknown int32
	coef    *big.Rat
}

var one, minusOne, two, half = big.NewRat(1, 1), big.NewRat(-1, 1), big.NewRat(2, 1), big.NewRat(1, 2)

// The work of storing a monomial's list and an entry, in package rational's steps.
const monomialCost, entryCost = 300, 20

func term(c *big.Rat, m rational.Monomial) Poly {
	if c.Sign() == 0 {
		return nil
	}
	return Poly{m: {{coef: c}}}
}

// Known reports whether p holds no unknown.
func (p Poly) Known() bool {
	for _, list := range p {
		if list[len(list)-1].unknown != 0 {
			return false
		}
	}
	return true
}

// equal reports whether p and q, both tidy, are the same polynomial.
func (p Poly) equal(q Poly) bool {
	same := func(s, t entry) bool { return s.unknown == t.unknown && (s.coef == t.coef || s.coef.Cmp(t.coef) == 0) }
	return maps.EqualFunc(p, q, func(a, b []entry) bool { return slices.EqualFunc(a, b, same) })
}

// number returns the value of p, or nil if it is not a rational constant.
func (p Poly) number() *big.Rat {
	if len(p) == 0 {
		return new(big.Rat)
	}
	if list := p[""]; len(p) == 1 && len(list) == 1 && list[0].unknown == 0 {
		return list[0].coef
	}
	return nil
}

// addScaled adds by·list·m to dst, which is yet to be tidied.
func (e *Expander) addScaled(dst Poly, m rational.Monomial, list []entry, by *big.Rat) {
	e.Spend(1, monomialCost+entryCost*int64(len(list)))
	sum := dst[m]
	if list[0].unknown == 0 {
		if c := e.times(list[0].coef, by); len(sum) > 0 && sum[0].unknown == 0 {
			sum[0].coef = e.Plus(sum[0].coef, c)
		} else {
			sum = append(sum, entry{0, c})
		}
		list = list[1:]
	}
	// Unknowns have few distinct coefficients, so each product is made only once.
	var factor, product *big.Rat
	sum = slices.Grow(sum, len(list))
	for _, t := range list {
		if t.coef != factor {
			factor, product = t.coef, e.sharedProduct(t.coef, by)
		}
		sum = append(sum, entry{t.unknown, product})
	}
	dst[m] = sum
}

func (e *Expander) times(x, y *big.Rat) *big.Rat {
	switch one {
	case x:
		return y
	case y:
		return x
	}
	return e.Times(x, y)
}

func (e *Expander) sharedProduct(x, y *big.Rat) *big.Rat {
	if x == one || y == one {
		return e.times(x, y)
	}
	key := [2]*big.Rat{x, y}
	p := e.products[key]
	if p == nil {
		p = e.Times(x, y)
		e.products[key] = p
	}
	return p
}

// add adds by·p to dst.
func (e *Expander) add(dst, p Poly, by *big.Rat) {
	for m, list := range p {
		e.addScaled(dst, m, list, by)
	}
}

// addProduct adds p·q to dst.
func (e *Expander) addProduct(dst, p, q Poly) {
	if len(p) == 0 || len(q) == 0 {
		return
	}
	if !q.Known() {
		if p, q = q, p; !q.Known() {
			rational.Fail("read exactly, it is not affine in the decisions")
		}
	}
	e.Afford(len(p), int64(len(q))*monomialCost)
	for n, factor := range q {
		for m, list := range p {
			e.addBasisProduct(dst, m, n, list, factor[0].coef)
		}
	}
}

// tidy collects like terms in p, and returns it.
func (e *Expander) tidy(p Poly) Poly {
	for m, list := range p {
		slices.SortFunc(list, func(s, t entry) int { return cmp.Compare(s.unknown, t.unknown) })
		merged := list[:1]
		for _, t := range list[1:] {
			if last := &merged[len(merged)-1]; last.unknown == t.unknown {
				last.coef = e.Plus(last.coef, t.coef)
			} else {
				merged = append(merged, t)
			}
		}
		if merged = slices.DeleteFunc(merged, func(t entry) bool { return t.coef.Sign() == 0 }); len(merged) == 0 {
			delete(p, m)
		} else if len(merged) < len(list) {
			p[m] = merged
		}
	}
	return p
}

func (e *Expander) mul(p, q Poly) Poly {
	product := Poly{}
	e.addProduct(product, p, q)
	return e.tidy(product)
}

// combine returns a·p + b·q.
func (e *Expander) combine(a *big.Rat, p Poly, b *big.Rat, q Poly) Poly {
	sum := Poly{}
	e.add(sum, p, a)
	e.add(sum, q, b)
	return e.tidy(sum)
}

// raise returns unit·xᵏ under the given product, for k ≥ 0.
func raise[T any](unit, x T, k int, mul func(T, T) T) T {
	switch {
	case k == 0:
		return unit
	case k == 1:
		return x
	case k%2 == 1:
		return mul(raise(unit, x, k-1, mul), x)
	}
	root := raise(unit, x, k/2, mul)
	return mul(root, root)
}

func (e *Expander) pow(p Poly, k int) Poly { return raise(term(one, ""), p, k, e.mul) }

// compose replaces each monomial of p by its image, which holds no unknown.
func (e *Expander) compose(p Poly, image func(rational.Monomial) Poly) Poly {
	result := Poly{}
	for m, list := range p {
		for n, factor := range image(m) {
			e.addScaled(result, n, list, factor[0].coef)
		}
	}
	return e.tidy(result)
}

// substitution returns the function that replaces variables by their images, all
// at once.
func (e *Expander) substitution(images map[rational.Var]Poly) func(Poly) Poly {
	return e.replacement(images, true)
}

// replacement is substitution. With inBasis set, the powers of an axis that it replaces stand
// for Chebyshev polynomials, as they do in the result.
func (e *Expander) replacement(images map[rational.Var]Poly, inBasis bool) func(Poly) Poly {
	if len(images) == 0 {
		return func(p Poly) Poly { return p }
	}
	known := map[rational.Monomial]Poly{"": term(one, "")}
	series := make(map[rational.Var]func(int) Poly)
	for v, a := range e.axes {
		if x, replaced := images[v]; replaced && inBasis {
			series[v] = e.chebyshevAt(a, x)
		}
	}
	var image func(m rational.Monomial) Poly
	image = func(m rational.Monomial) Poly {
		p, ok := known[m]
		if ok {
			return p
		}
		for v, k := range m.Factors() {
			first, rest := m.Split(v + 1)
			if base, replaced := images[v]; rest != "" {
				p = e.mul(image(first), image(rest))
			} else if series[v] != nil {
				p = series[v](k)
			} else if p = term(one, m); len(base) > 1 && k > 1 {
				// The lower powers are mostly needed too, and each costs one short product.
				e.Afford(k, int64(k)*monomialCost)
				p = e.mul(image(rational.Power(v, k-1)), base)
			} else if replaced {
				p = e.pow(base, k)
			}
			break
		}
		known[m] = p
		return p
	}
	return func(p Poly) Poly { return e.compose(p, image) }
}
