package expand

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// The methods of this file take exact polynomials back to float64. They need an
// Expander whose parameters are given.

// Point gives values to variables. Each stands for its shortest decimal, as it is printed.
type Point = map[monomial.Var]float64

// Shift returns the map from p(x) to p(x + centre).
func (e *Expander) Shift(centre Point) func(Poly) Poly {
	at := make(map[rational.Var]Poly, len(centre))
	for _, v := range slices.Sorted(maps.Keys(centre)) {
		at[e.variable(v)] = term(e.decimal(centre[v]), "")
	}
	return e.translation(at)
}

// At returns the map from p, which holds no unknown, to its value at a point.
func (e *Expander) At(point Point) func(Poly) ball.Ball {
	evaluate := e.evaluation(point)
	return func(p Poly) ball.Ball { return e.coefficients(evaluate(p))[""] }
}

func (e *Expander) evaluation(point Point) func(Poly) Poly {
	images := make(map[rational.Var]Poly, len(point))
	for _, v := range slices.Sorted(maps.Keys(point)) {
		images[e.variable(v)] = term(e.decimal(point[v]), "")
	}
	return e.substitution(images)
}

// Terms returns the sum of the sizes of p's known part and of each decision's part at a point.
func (e *Expander) Terms(p Poly, decisions []float64, point Point) (size float64) {
	parts, values := make([]float64, len(decisions)+1), e.evaluation(point)(p)
	for _, symbols := range slices.Sorted(maps.Keys(values)) {
		for _, t := range values[symbols] {
			parts[t.unknown] += e.value(t.coef, symbols).Mid
		}
	}
	for k, value := range decisions {
		size += math.Abs(parts[k+1] * value)
	}
	return size + math.Abs(parts[0])
}

// Variables returns those that the polynomials use, sorted.
func (e *Expander) Variables(polys ...Poly) (vars []monomial.Var) {
	used := make(map[rational.Var]bool)
	for _, p := range polys {
		for m := range p {
			z, _ := m.Split(firstSymbol)
			for v := range z.Factors() {
				used[v] = true
			}
		}
	}
	for v := range used {
		vars = append(vars, e.variables[v])
	}
	slices.SortFunc(vars, monomial.Compare)
	return vars
}

// Resolve returns p with decisions[d−1] in the place of each decision d.
func (e *Expander) Resolve(p Poly, decisions []float64) Poly {
	return e.resolve(p, func(d int32) *big.Rat { return e.float(decisions[d-1]) })
}

// resolve takes a decision whose value is nil for zero.
func (e *Expander) resolve(p Poly, value func(decision int32) *big.Rat) Poly {
	known := Poly{}
	for m, list := range p {
		for _, t := range list {
			by := one
			if t.unknown > 0 {
				by = value(t.unknown)
			}
			if by != nil {
				e.addScaled(known, m, []entry{{coef: t.coef}}, by)
			}
		}
	}
	return e.tidy(known)
}

// Combination returns the sum of the elements of m, each times its weight.
func (e *Expander) Combination(m Matrix, weight func(i, j int) (a, b float64)) Poly {
	sum := Poly{}
	for k, p := range m.Data {
		a, b := weight(k/m.Cols, k%m.Cols)
		e.add(sum, p, e.times(e.float(a), e.float(b)))
	}
	return e.tidy(sum)
}

// Enclosed is a polynomial in the variables, with a ball for each coefficient.
type Enclosed struct {
	Basis monomial.Basis
	Coefs []ball.Ball
}

// Poly returns the polynomial of the midpoints.
func (p Enclosed) Poly() dpvar.Poly {
	coefs := make([]float64, len(p.Coefs))
	for k, c := range p.Coefs {
		coefs[k] = c.Mid
	}
	return dpvar.FromCoefficients(p.Basis, 1, 1, coefs)
}

// Round encloses p, which holds no unknown.
func (e *Expander) Round(p Poly) Enclosed {
	sums := e.coefficients(p)
	z, places := e.basis(slices.Sorted(maps.Keys(sums)))
	rounded := Enclosed{z, make([]ball.Ball, z.Len())}
	for m, c := range sums {
		rounded.Coefs[places[m]] = c
	}
	return rounded
}

// RoundMatrix returns the midpoints of m, which holds no unknown.
func (e *Expander) RoundMatrix(m Matrix) dpvar.Poly {
	elements, rows := make([]dpvar.Poly, len(m.Data)), make([]dpvar.Poly, m.Rows)
	for k, p := range m.Data {
		elements[k] = e.Round(p).Poly()
	}
	for i := range rows {
		rows[i] = dpvar.HCat(elements[i*m.Cols:][:m.Cols]...)
	}
	return dpvar.VCat(rows...)
}

// Monomial returns m, which holds no symbol, by the names of its variables.
func (e *Expander) Monomial(m rational.Monomial) (named monomial.Monomial) {
	for v, exp := range m.Factors() {
		named = append(named, monomial.Power{Var: e.variables[v], Exp: exp})
	}
	return named
}

// Rationals returns the terms of p, which holds no unknown. It fails if one is irrational.
func (e *Expander) Rationals(p Poly) (monomial.Basis, []*big.Rat) {
	monomials := slices.Sorted(maps.Keys(p))
	for _, m := range monomials {
		_, symbols := m.Split(firstSymbol)
		e.MustBeRational(symbols)
	}
	z, places := e.basis(monomials)
	coefs := make([]*big.Rat, z.Len())
	for m, list := range p {
		coefs[places[m]] = list[0].coef
	}
	return z, coefs
}

// basis returns the given monomials in the variables, and the place of each.
func (e *Expander) basis(monomials []rational.Monomial) (monomial.Basis, map[rational.Monomial]int32) {
	list, places := make([]monomial.Monomial, len(monomials)), make(map[rational.Monomial]int32, len(monomials))
	for k, m := range monomials {
		list[k] = e.Monomial(m)
	}
	z := monomial.List(list...)
	for k, m := range monomials {
		place, _ := z.Index(list[k])
		places[m] = int32(place)
	}
	return z, places
}

// Table returns move of each element of m, with each coefficient rounded once.
func (e *Expander) Table(m Matrix, move func(Poly) Poly) plan.Table {
	type item struct {
		element int
		z       rational.Monomial
		unknown int32
		value   float64
	}
	var items []item
	used := make(map[rational.Monomial]bool)
	for element, p := range e.each(m, move).Data {
		for _, key := range slices.Sorted(maps.Keys(p)) {
			z, symbols := key.Split(firstSymbol)
			for _, t := range p[key] {
				if symbols == "" {
					used[z], items = true, append(items, item{element, z, t.unknown, ball.Rat(t.coef).Mid})
				}
			}
		}
	}
	slices.SortStableFunc(items, func(a, b item) int {
		return cmp.Or(cmp.Compare(a.element, b.element), cmp.Compare(a.z, b.z), cmp.Compare(a.unknown, b.unknown))
	})
	z, places := e.basis(slices.Sorted(maps.Keys(used)))
	t := plan.Table{Rows: m.Rows, Cols: m.Cols, Basis: z, Ptr: make([]int32, len(m.Data)+1)}
	for _, it := range items {
		t.Monomials, t.Decisions, t.Values = append(t.Monomials, places[it.z]), append(t.Decisions, it.unknown), append(t.Values, it.value)
		t.Ptr[it.element+1]++
	}
	for k := range m.Data {
		t.Ptr[k+1] += t.Ptr[k]
	}
	return t
}
