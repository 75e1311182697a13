package prove

import (
	"maps"
	"math"
	"math/big"
	"slices"
)

// A face holds a basis B for each matrix X of a System, and stands for X = B·Y·Bᵀ
// with Y semidefinite.
type face []basis

// A basis is a sparse matrix of the given number of columns, by rows.
type basis struct {
	rank int
	rows [][]term
}

// images returns each unknown of s as a combination of those of its face.
func (s *System) images(f face, inner *System) [][]term {
	images, grams := make([][]term, 0, len(s.unit)), inner.grams()
	for u := range s.free {
		images = append(images, []term{{unknown(u), one}})
	}
	for _, b := range f {
		for j, right := range b.rows {
			for _, left := range b.rows[:j+1] {
				var image []term
				for _, p := range left {
					for _, q := range right {
						image = append(image, term{unknown(grams[0].at(int(p.unknown), int(q.unknown))), s.times(p.coef, q.coef)})
					}
				}
				images = append(images, image)
			}
		}
		if b.rank > 0 {
			grams = grams[1:]
		}
	}
	return images
}

func (s *System) times(x, y *big.Rat) *big.Rat {
	if y == one {
		return x
	}
	return s.Times(x, y)
}

// restrict returns the System of the matrices Y, or nil if a row plainly cannot hold.
func (s *System) restrict(f face) *System {
	inner := &System{searcher: s.searcher, free: s.free, unit: slices.Clone(s.unit[:s.free])}
	for k, g := range s.grams() {
		// A column of B gets the unit that keeps each row of X within its own.
		scale := slices.Repeat([]float64{math.Inf(1)}, f[k].rank)
		for i, row := range f[k].rows {
			for _, t := range row {
				scale[t.unknown] = min(scale[t.unknown], math.Ldexp(1, math.Ilogb(math.Sqrt(s.unit[g.at(i, i)])/float(t.coef))))
			}
		}
		for j, right := range scale {
			for _, left := range scale[:j+1] {
				inner.unit = append(inner.unit, left*right)
			}
		}
		if len(scale) > 0 {
			inner.orders = append(inner.orders, len(scale))
		}
	}
	images := s.images(f, inner)
	convert := func(r row) row {
		sums := make(map[unknown]*big.Rat, len(r.terms))
		for _, t := range r.terms {
			for _, image := range images[t.unknown] {
				product := s.times(t.coef, image.coef)
				if old := sums[image.unknown]; old != nil {
					product = s.Plus(old, product)
				}
				sums[image.unknown] = product
			}
		}
		r.terms = nil
		for _, u := range slices.Sorted(maps.Keys(sums)) {
			if sums[u].Sign() != 0 {
				r.terms = append(r.terms, term{u, sums[u]})
			}
		}
		return r
	}
	for _, r := range s.rows {
		if r = convert(r); len(r.terms) > 0 {
			inner.rows = append(inner.rows, r)
		} else if r.constant.Sign() != 0 {
			return nil
		}
	}
	inner.goal = convert(s.goal)
	return inner
}

// lift returns the point of s that the point y of its face stands for.
func (s *System) lift(f face, inner *System, y []*big.Rat) (x []*big.Rat) {
	for _, image := range s.images(f, inner) {
		x = append(x, row{terms: image, constant: zero}.at(s.Arith, y))
	}
	return x
}
