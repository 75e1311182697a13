package precise

import "math/big"

// Bits is the precision of every number. The Newton system's condition number grows
// as 1/μ², so this is enough to follow the central path down to lastMu.
const Bits = 448

type vector []big.Float

func newVector(n int) vector {
	v := make(vector, n)
	for k := range v {
		v[k].SetPrec(Bits)
	}
	return v
}

func number(x float64) *big.Float { return new(big.Float).SetPrec(Bits).SetFloat64(x) }

func sum(x, y *big.Float) *big.Float        { return number(0).Add(x, y) }
func difference(x, y *big.Float) *big.Float { return number(0).Sub(x, y) }
func product(x, y *big.Float) *big.Float    { return number(0).Mul(x, y) }
func quotient(x, y *big.Float) *big.Float   { return number(0).Quo(x, y) }
func negative(x *big.Float) *big.Float      { return number(0).Neg(x) }

func float(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// A calculator does the multiply-adds, and counts them.
type calculator struct {
	count           int
	term, temporary big.Float
}

// addProduct adds x·y to dst. It swaps storage, since big.Float allocates when a
// sum overwrites an operand.
func (c *calculator) addProduct(dst, x, y *big.Float) {
	if x.Sign() == 0 || y.Sign() == 0 {
		return
	}
	c.count++
	c.temporary.SetPrec(Bits).Add(dst, c.term.SetPrec(Bits).Mul(x, y))
	*dst, c.temporary = c.temporary, *dst
}

// axpy adds a·x to y, and returns y.
func (c *calculator) axpy(a *big.Float, x, y vector) vector {
	for k := range x {
		c.addProduct(&y[k], a, &x[k])
	}
	return y
}

func (c *calculator) scaled(a *big.Float, x vector) vector { return c.axpy(a, x, newVector(len(x))) }

func (c *calculator) dot(x, y vector) *big.Float {
	total := number(0)
	for k := range x {
		c.addProduct(total, &x[k], &y[k])
	}
	return total
}

// A matrix is square, and stored by rows.
type matrix struct {
	n    int
	data vector
}

func newMatrix(n int) matrix            { return matrix{n, newVector(n * n)} }
func (m matrix) at(i, j int) *big.Float { return &m.data[i*m.n+j] }
func (m matrix) row(i int) vector       { return m.data[i*m.n:][:m.n] }

func (c *calculator) multiply(a, b matrix) matrix {
	p := newMatrix(a.n)
	for i := range a.n {
		for k := range a.n {
			if a.at(i, k).Sign() != 0 {
				c.axpy(a.at(i, k), b.row(k), p.row(i))
			}
		}
	}
	return p
}

// eliminate overwrites m with its LU factors, by Gaussian elimination. If order is
// nil it takes the pivots from the diagonal, and reports whether all are positive.
// Otherwise it swaps rows, in order too, and reports whether no pivot is zero.
func (c *calculator) eliminate(m matrix, order []int) bool {
	var size, largest big.Float
	for k := range m.n {
		for i := k + 1; i < m.n && order != nil; i++ {
			if size.Abs(m.at(i, k)).Cmp(largest.Abs(m.at(k, k))) > 0 {
				for j := range m.n {
					*m.at(i, j), *m.at(k, j) = *m.at(k, j), *m.at(i, j)
				}
				order[i], order[k] = order[k], order[i]
			}
		}
		if sign := m.at(k, k).Sign(); sign == 0 || sign < 0 && order == nil {
			return false
		}
		inverse := quotient(number(-1), m.at(k, k))
		for i := k + 1; i < m.n; i++ {
			// The lower triangle holds minus the multipliers.
			if factor := m.at(i, k); factor.Sign() != 0 {
				c.axpy(factor.Mul(factor, inverse), m.row(k)[k+1:], m.row(i)[k+1:])
			}
		}
	}
	return true
}

// substitute solves with the factors that eliminate left, in place.
func (c *calculator) substitute(lu matrix, x vector) {
	for i := range lu.n {
		x[i].Add(&x[i], c.dot(lu.row(i)[:i], x))
	}
	for i := lu.n - 1; i >= 0; i-- {
		x[i].Quo(difference(&x[i], c.dot(lu.row(i)[i+1:], x[i+1:])), lu.at(i, i))
	}
}

// invert returns the inverse of a positive definite m, which it overwrites.
func (c *calculator) invert(m matrix) matrix {
	inverse := newMatrix(m.n)
	c.eliminate(m, nil)
	for i := range m.n {
		inverse.at(i, i).SetInt64(1)
		c.substitute(m, inverse.row(i))
	}
	return inverse
}
