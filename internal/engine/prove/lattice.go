package prove

import (
	"math"
	"math/big"
)

// largestLattice bounds the order of a matrix whose integer relations are sought.
// Past it the digits at hand could show only relations with tiny coefficients.
const largestLattice = 16

// relations returns a basis of the rational vectors in the range of [I; W].
//
// An irrational kernel, such as that of a polynomial's irrational zero, has rational
// vectors orthogonal to it, and the range of every rational solution lies among them.
// They are the short vectors of a lattice in which the kernel's equations weigh
// 1/tolerance, and lattice reduction finds them.
func (s *System) relations(f *factor, w [][]big.Float, rank int, tolerance float64) (b basis, ok bool) {
	n := len(f.order)
	if n > largestLattice {
		return b, false
	}
	lattice := make([][]*big.Int, n)
	for i := range lattice {
		for j := range n {
			lattice[i] = append(lattice[i], big.NewInt(0))
			if i == j {
				lattice[i][j].SetInt64(1)
			}
		}
	}
	for k, row := range w {
		// In the user's units, a vector v of the range has Σ equation[i]·v[i] = 0.
		equation, largest := make([]big.Float, n), 0.0
		for j := range row {
			equation[f.order[j]].Quo(&row[j], big.NewFloat(f.scale[f.order[j]]))
		}
		last := f.order[rank+k]
		equation[last].SetPrec(newFloat().Prec()).Quo(big.NewFloat(-1), big.NewFloat(f.scale[last]))
		for i := range equation {
			size, _ := equation[i].Float64()
			largest = max(largest, math.Abs(size))
		}
		for i := range equation {
			weighted, _ := newFloat().Quo(&equation[i], big.NewFloat(largest*tolerance)).Int(nil)
			if weighted == nil {
				return b, false
			}
			lattice[i] = append(lattice[i], weighted)
		}
	}
	s.reduceLattice(lattice)
	// With no relation at all, the vectors would be about this long.
	generic := math.Pow(tolerance, -float64(len(w))/float64(n))
	b.rows = make([][]term, n)
	for _, v := range lattice {
		if norm2, _ := innerProduct(v, v).Float64(); math.Sqrt(norm2) < generic/100 {
			for i, x := range v[:n] {
				if x.Sign() != 0 {
					b.rows[i] = append(b.rows[i], term{unknown(b.rank), new(big.Rat).SetInt(x)})
				}
			}
			b.rank++
		}
	}
	return b, b.rank > 0 && b.rank <= rank
}

func innerProduct(u, v []*big.Int) *big.Int {
	sum := new(big.Int)
	for i := range u {
		sum.Add(sum, new(big.Int).Mul(u[i], v[i]))
	}
	return sum
}

// reduceLattice makes independent vectors short and nearly orthogonal, by the
// algorithm of Lenstra, Lenstra and Lovász (1982). It keeps the Gram–Schmidt data in
// floating point, in high precision, and computes a vector's anew at each visit.
func (s *System) reduceLattice(b [][]*big.Int) {
	// Vector k is its orthogonal part, of squared length norm[k], plus mu[k][j] times
	// that of each earlier vector j.
	mu, norm := make([][]*big.Float, len(b)), make([]*big.Float, len(b))
	orthogonalise := func(k int) {
		s.Spend(k+1, int64(2*k+len(b[k]))*3*floatCost)
		mu[k] = mu[k][:0]
		for j := range k + 1 {
			x := newFloat().SetInt(innerProduct(b[k], b[j]))
			for i := range j {
				product := newFloat().Mul(mu[j][i], mu[k][i])
				x.Sub(x, product.Mul(product, norm[i]))
			}
			if j == k {
				norm[k] = x
			} else {
				mu[k] = append(mu[k], x.Quo(x, norm[j]))
			}
		}
	}
	for k := 0; k < len(b); {
		orthogonalise(k)
		for j := k - 1; j >= 0; j-- {
			q, _ := newFloat().Add(mu[k][j], big.NewFloat(0.5*float64(mu[k][j].Sign()))).Int(nil)
			if q.Sign() == 0 {
				continue
			}
			for i, x := range b[j] {
				b[k][i].Sub(b[k][i], new(big.Int).Mul(q, x))
			}
			factor := newFloat().SetInt(q)
			mu[k][j].Sub(mu[k][j], factor)
			for i := range j {
				mu[k][i].Sub(mu[k][i], newFloat().Mul(factor, mu[j][i]))
			}
		}
		if k == 0 {
			k++
			continue
		}
		const lovasz = 0.75
		last, _ := mu[k][k-1].Float64()
		if norm[k].Cmp(newFloat().Mul(norm[k-1], big.NewFloat(lovasz-last*last))) >= 0 {
			k++
		} else {
			b[k], b[k-1], k = b[k-1], b[k], k-1
		}
	}
}
