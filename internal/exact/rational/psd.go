package rational

import "math/big"

// IsPSD reports whether a symmetric matrix is positive semidefinite. Row i of
// lower holds its i+1 entries up to the diagonal.
func (a *Arith) IsPSD(lower [][]*big.Rat) bool {
	q, ok := dropZeroRows(lower)
	return ok && (a.isClearlyDefinite(q) || a.eliminates(q))
}

// IsDefinite reports whether lower is shown quickly to be positive definite,
// apart from rows of zeros. It says no if the matrix is within about 2^-250 of
// singular.
func (a *Arith) IsDefinite(lower [][]*big.Rat) bool {
	q, ok := dropZeroRows(lower)
	return ok && a.isClearlyDefinite(q)
}

// dropZeroRows returns the rows and columns with a positive diagonal. It reports
// false unless all the others are zero, as they are in a semidefinite matrix.
func dropZeroRows(lower [][]*big.Rat) ([][]*big.Rat, bool) {
	var kept [][]*big.Rat
	for i, row := range lower {
		var entries []*big.Rat
		for j, x := range row {
			if row[i].Sign() > 0 && lower[j][j].Sign() > 0 {
				entries = append(entries, x)
			} else if x.Sign() != 0 {
				return nil, false
			}
		}
		if entries != nil {
			kept = append(kept, entries)
		}
	}
	return kept, true
}

func (a *Arith) isClearlyDefinite(q [][]*big.Rat) bool { return a.factors(q, 62) || a.factors(q, 256) }

// factors reports whether a Cholesky factor of p-bit integers proves that q,
// whose diagonal is positive, is positive definite.
//
// Scaling rows and columns alike by powers of two gives a matrix A whose
// diagonal lies just under 4^p. Let n be its order. L is built with divisions
// and roots that round down, from ⌊A⌋ − n·2^p·I. Then R = A − LLᵀ has
// R[i,i] ≥ n·2^p and, for j < i, 0 ≤ R[i,j] < L[j,j] < 2^p. So R is diagonally
// dominant, and A = LLᵀ + R is positive definite.
func (a *Arith) factors(q [][]*big.Rat, p int) bool {
	n := len(q)
	shifts := make([]int, n)
	for i := range q {
		// q[i][i] < 2^size.
		size := q[i][i].Num().BitLen() - q[i][i].Denom().BitLen() + 1
		shifts[i] = p - (size+1)>>1
	}
	margin := new(big.Int).Lsh(big.NewInt(int64(n)), uint(p))
	l := make([][]big.Int, n)
	var product big.Int
	for i, row := range q {
		a.Spend(i+1, int64(i)*int64(10+p/16))
		l[i] = make([]big.Int, i+1)
		for j, x := range row {
			s := a.floorShifted(x, shifts[i]+shifts[j])
			for k := range j {
				s.Sub(s, product.Mul(&l[i][k], &l[j][k]))
			}
			if j < i {
				// A longer entry would make the pivot negative.
				if l[i][j].Div(s, &l[j][j]).BitLen() > p {
					return false
				}
				continue
			}
			if s.Sub(s, margin).Sign() <= 0 {
				return false
			}
			l[i][i].Sqrt(s)
		}
	}
	return true
}

// floorShifted returns ⌊x·2^shift⌋.
func (a *Arith) floorShifted(x *big.Rat, shift int) *big.Int {
	a.Spend(1, BitCost(Bits(x)+max(shift, -shift)))
	num := new(big.Int).Lsh(x.Num(), uint(max(shift, 0)))
	return num.Div(num, new(big.Int).Lsh(x.Denom(), uint(max(-shift, 0))))
}

// eliminates decides whether q is semidefinite by Bareiss's fraction-free LDLᵀ
// factorisation: no pivot may be negative, and a zero pivot needs a zero column.
func (a *Arith) eliminates(q [][]*big.Rat) bool {
	m := a.clearDenominators(q)
	previous := big.NewInt(1)
	var product big.Int
	for k := range m {
		pivot := m[k][k]
		if pivot.Sign() < 0 {
			return false
		}
		for i := k + 1; i < len(m); i++ {
			if pivot.Sign() == 0 {
				if m[i][k].Sign() != 0 {
					return false
				}
				continue
			}
			for j := k + 1; j <= i; j++ {
				x := m[i][j]
				a.Spend(1, BitCost(max(x.BitLen()+pivot.BitLen(), m[i][k].BitLen()+m[j][k].BitLen()))/2)
				x.Mul(x, pivot).Sub(x, product.Mul(m[i][k], m[j][k])).Quo(x, previous)
			}
		}
		if pivot.Sign() > 0 {
			previous = pivot
		}
	}
	return true
}

// clearDenominators returns q times the least common multiple of its
// denominators.
func (a *Arith) clearDenominators(q [][]*big.Rat) [][]*big.Int {
	multiple := big.NewRat(1, 1)
	for _, row := range q {
		for _, x := range row {
			multiple = a.Times(multiple, new(big.Rat).SetInt(a.Times(x, multiple).Denom()))
		}
	}
	m := make([][]*big.Int, len(q))
	for i, row := range q {
		for _, x := range row {
			m[i] = append(m[i], a.Times(x, multiple).Num())
		}
	}
	return m
}
