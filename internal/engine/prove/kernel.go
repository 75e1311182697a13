package prove

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"math/big"
	"slices"
)

// A factor is a Cholesky factorisation with pivoting, of a matrix in its units.
type factor struct {
	// order lists the matrix's rows by decreasing pivot. In that order it is L·D·Lᵀ,
	// with D = pivots and the strict lower triangle of L in lower.
	order  []int
	pivots []float64
	lower  [][]big.Float
	// scale is the root of the unit of each diagonal entry, by the matrix's rows.
	scale []float64
}

func (s *System) factorise(e *estimate, g gram) *factor {
	n, precision := g.order, uint(64+3*slices.Max(e.bits))
	f := &factor{order: make([]int, n), pivots: make([]float64, n), lower: make([][]big.Float, n), scale: make([]float64, n)}
	s.Spend(n*n, int64(n+3)*floatCost/3)
	m := make([][]big.Float, n)
	for i := range n {
		f.order[i], f.scale[i], m[i] = i, math.Sqrt(s.unit[g.at(i, i)]), make([]big.Float, i+1)
		for j := range i + 1 {
			m[i][j].SetPrec(precision).Quo(&e.x[g.at(i, j)], big.NewFloat(f.scale[i]))
			m[i][j].Quo(&m[i][j], big.NewFloat(f.scale[j]))
		}
	}
	at := func(a, b int) *big.Float { return &m[max(a, b)][min(a, b)] }
	var product big.Float
	for k := range n {
		for i := k + 1; i < n; i++ {
			if a, b := f.order[i], f.order[k]; at(a, a).Cmp(at(b, b)) > 0 {
				f.order[i], f.order[k], f.lower[i], f.lower[k] = b, a, f.lower[k], f.lower[i]
			}
		}
		p := f.order[k]
		if f.pivots[k], _ = at(p, p).Float64(); f.pivots[k] <= 0 {
			break
		}
		for i := k + 1; i < n; i++ {
			multiplier := new(big.Float).Quo(at(f.order[i], p), at(p, p))
			for _, b := range f.order[k+1 : i+1] {
				at(f.order[i], b).Sub(at(f.order[i], b), product.Mul(multiplier, at(b, p)))
			}
			f.lower[i] = append(f.lower[i], *multiplier)
		}
	}
	return f
}

// A cut takes the pivots below least for zeros. The greatest of them is the share
// ratio of least, so the kernels are known to about a root of that.
type cut struct{ least, ratio float64 }

// cuts returns the clearest gaps among the pivots that may stand for zeros.
func cuts(factors []*factor, a accuracy) []cut {
	const most, clear = 3, 1e-2
	pivots := []float64{1}
	for _, f := range factors {
		pivots = append(pivots, f.pivots...)
	}
	slices.Sort(pivots)
	top := pivots[len(pivots)-1]
	var list []cut
	for k, p := range pivots[:len(pivots)-1] {
		if ratio := max(p, a.noise*top) / max(pivots[k+1], a.noise*top); p < a.zero*top && ratio < clear {
			list = append(list, cut{pivots[k+1], ratio})
		}
	}
	slices.SortStableFunc(list, func(a, b cut) int { return cmp.Compare(a.ratio, b.ratio) })
	return list[:min(len(list), most)]
}

// faces yields the faces of the cone that e seems to lie on, the likeliest first.
func (s *System) faces(e *estimate) iter.Seq[face] {
	return func(yield func(face) bool) {
		var factors []*factor
		for _, g := range s.grams() {
			factors = append(factors, s.factorise(e, g))
		}
		tried := map[string]bool{}
		offer := func(f face) bool {
			key := fmt.Sprint(f)
			fresh := f != nil && !tried[key]
			tried[key] = true
			return !fresh || yield(f)
		}
		for _, c := range cuts(factors, e.accuracy) {
			// The error of a kernel is between the gap's ratio and its fourth root, by how
			// degenerate the problem is.
			for _, power := range []float64{0.75, 0.45, 0.25} {
				if !offer(s.guess(factors, c.least, math.Pow(c.ratio, power), e.relations)) {
					return
				}
				// The closest guess is seldom wrong. A looser one often is, and what is exposed never.
				if power == 0.75 && !offer(s.exposed(factors, c)) {
					return
				}
			}
		}
	}
}

// guess returns a rational basis for the range of each matrix, or nil.
func (s *System) guess(factors []*factor, least, tolerance float64, relations bool) face {
	guessed := make(face, len(factors))
	for k, f := range factors {
		rank := f.rank(least)
		w := f.dependence(rank)
		s.Spend(len(w)*rank, int64(rank+20)*floatCost)
		b, ok := f.fractions(w, rank, tolerance)
		if !ok && relations {
			b, ok = s.relations(f, w, rank, tolerance)
		}
		if guessed[k] = b; !ok {
			return nil
		}
	}
	return guessed
}

// dependence returns the W for which the range of the first rank columns is that of
// [I; W], in the factor's order and units.
func (f *factor) dependence(rank int) (w [][]big.Float) {
	var product big.Float
	for _, l := range f.lower[rank:] {
		row := make([]big.Float, rank)
		for j := rank - 1; j >= 0; j-- {
			row[j].Set(&l[j])
			for i := j + 1; i < rank; i++ {
				row[j].Sub(&row[j], product.Mul(&row[i], &f.lower[i][j]))
			}
		}
		w = append(w, row)
	}
	return w
}

// fractions returns [I; W] in the user's units, if W is made of simple fractions
// there. It is when the range is rational.
func (f *factor) fractions(w [][]big.Float, rank int, tolerance float64) (b basis, ok bool) {
	b = basis{rank, make([][]term, len(f.order))}
	columns := slices.Sorted(slices.Values(f.order[:rank]))
	for j, i := range columns {
		b.rows[i] = []term{{unknown(j), one}}
	}
	for k, row := range w {
		i := f.order[rank+k]
		for j := range row {
			unit := f.scale[i] / f.scale[f.order[j]]
			x, ok := simplest(newFloat().Mul(&row[j], big.NewFloat(unit)), tolerance*unit)
			if !ok {
				return b, false
			}
			if x.Sign() != 0 {
				b.rows[i] = append(b.rows[i], term{unknown(slices.Index(columns, f.order[j])), x})
			}
		}
	}
	return b, true
}

var one = big.NewRat(1, 1)

// simplest returns the first convergent of the continued fraction of x that lies
// within tolerance of it. It reports false if that is no simpler than any number has.
func simplest(x *big.Float, tolerance float64) (*big.Rat, bool) {
	size, _ := newFloat().Abs(x).Float64()
	if size <= tolerance {
		return zero, true
	}
	p, q, lastP, lastQ := big.NewInt(1), big.NewInt(0), big.NewInt(0), big.NewInt(1)
	for rest := newFloat().Abs(x); !rest.IsInf(); rest.Quo(big.NewFloat(1), rest) {
		whole, _ := rest.Int(nil)
		lastP, p = p, lastP.Add(lastP, new(big.Int).Mul(whole, p))
		lastQ, q = q, lastQ.Add(lastQ, new(big.Int).Mul(whole, q))
		fraction := new(big.Rat).SetFrac(p, q)
		if x.Sign() < 0 {
			fraction.Neg(fraction)
		}
		if miss, _ := newFloat().Sub(x, newFloat().SetRat(fraction)).Float64(); math.Abs(miss) <= tolerance {
			// Any number is within about 1/q² of a fraction with the denominator q.
			denominator, _ := q.Float64()
			return fraction, denominator == 1 || 100*denominator*denominator*math.Abs(miss) <= 1
		}
		rest.Sub(rest, newFloat().SetInt(whole))
	}
	return nil, false
}
