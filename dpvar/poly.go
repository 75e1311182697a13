package dpvar

import (
	"cmp"
	"iter"
	"math"

	"github.com/sosgen/sosgen/monomial"
)

// Poly is a matrix of polynomials with known coefficients.
type Poly struct{ m *matrix }

// Matrix is either kind of polynomial matrix.
type Matrix interface {
	Poly | Expr
	get() *matrix
}

func unwrap[M Matrix](list []M) []*matrix {
	ms := make([]*matrix, len(list))
	for k, x := range list {
		ms[k] = x.get()
	}
	return ms
}

func (p Poly) get() *matrix {
	if p.m == nil {
		return zero
	}
	return p.m
}

// Expr returns p as an expression, at no cost.
func (p Poly) Expr() Expr { return Expr(p) }

// Float returns the value of p, and whether p is a 1×1 constant.
func (p Poly) Float() (float64, bool) { return p.get().number() }

// MulExpr is [Poly.Mul] with an expression on the right.
func (p Poly) MulExpr(e Expr) Expr { return Expr{mul(p.get(), e.get())} }

// KronExpr is [Poly.Kron] with an expression on the right.
func (p Poly) KronExpr(e Expr) Expr { return Expr{kron(p.get(), e.get())} }

// Pow returns the nth power of a scalar or a square matrix, for n ≥ 0.
func (p Poly) Pow(n int) Poly { return Poly{p.get().pow(n)} }

// String formats p like 1 - 2*X^2 or [X, 0; 0, Y], in the order of the basis.
// [Parse] reads it back exactly.
func (p Poly) String() string { return string(p.get().text()) }

// Dims returns the numbers of rows and columns.
func (p Poly) Dims() (rows, cols int) { return p.get().rows, p.get().cols }

// Basis returns the monomials that p uses.
func (p Poly) Basis() monomial.Basis { return p.get().z }

// Vars returns the variables that p uses, sorted by [monomial.Compare].
func (p Poly) Vars() []monomial.Var { return p.get().z.Vars() }

// Degree returns the highest degree of a monomial, or 0 if there is none.
func (p Poly) Degree() int { return p.get().degree() }

// Nonzeros returns the number of coefficients that p stores.
func (p Poly) Nonzeros() int { return len(p.get().val) }

// IsZero reports whether every element is zero.
func (p Poly) IsZero() bool { return len(p.get().val) == 0 }

// IsFinite reports whether no coefficient is NaN or infinite.
func (p Poly) IsFinite() bool { return p.get().held().finite() }

// Equal reports whether p and q have the same shape and exactly the same
// coefficients.
func (p Poly) Equal(q Poly) bool { return p.get().equal(q.get()) }

// Terms yields the terms of element (i,j) by increasing monomial. It does not
// allocate.
func (p Poly) Terms(i, j int) iter.Seq[Term] { return p.get().terms(i, j) }

// Add returns p + q. Shapes must match as in [Sum], which is faster for many terms.
func (p Poly) Add(q Poly) Poly { return p.plus(1, q) }

// Sub returns p − q.
func (p Poly) Sub(q Poly) Poly { return p.plus(-1, q) }

// PlusTranspose returns p + pᵀ + q for a square p, as in AᵀP + PA + Q. If q is
// symmetric or zero, it takes half the work of [Sum].
func (p Poly) PlusTranspose(q Poly) Poly { return Poly{p.get().plusTranspose(q.get())} }

// Neg returns −p.
func (p Poly) Neg() Poly { return p.Scale(-1) }

// Scale returns c·p.
func (p Poly) Scale(c float64) Poly {
	return p.linear(func(m *matrix) *matrix { return m.scale(c) })
}

// Mul returns the matrix product p·q. A 1×1 factor on either side scales the other.
func (p Poly) Mul(q Poly) Poly {
	if s := cmp.Or(p.get().series, q.get().series); s != nil {
		return s.times(p.get(), q.get())
	}
	return Poly{mul(p.get(), q.get())}
}

// MulElem multiplies element by element. A 1×1 factor on either side scales the other.
func (p Poly) MulElem(q Poly) Poly { return Poly{mulElem(p.get(), q.get())} }

// Kron returns the Kronecker product p ⊗ q.
func (p Poly) Kron(q Poly) Poly { return Poly{kron(p.get(), q.get())} }

// Sum returns the sum of all the elements.
func (p Poly) Sum() Poly { return Poly{p.get().total(1)} }

// Trace returns the sum of the diagonal of a square matrix.
func (p Poly) Trace() Poly { return Poly{p.get().trace()} }

// T returns the transpose.
func (p Poly) T() Poly {
	return p.linear(func(m *matrix) *matrix { return m.transpose() })
}

// Reshape returns the same elements, read row by row, as a rows×cols matrix.
func (p Poly) Reshape(rows, cols int) Poly { return Poly{p.get().reshape(rows, cols)} }

// At returns element (i,j).
func (p Poly) At(i, j int) Poly {
	return p.linear(func(m *matrix) *matrix { return m.at(i, j) })
}

// Slice returns the rows i0 to i1-1 of the columns j0 to j1-1.
func (p Poly) Slice(i0, i1, j0, j1 int) Poly {
	return p.linear(func(m *matrix) *matrix { return m.slice(i0, i1, j0, j1) })
}

// Set returns a copy of p with block in the place of the elements from (i,j) on.
// To fill a whole matrix, [HCat] and [VCat] are faster.
func (p Poly) Set(i, j int, block Poly) Poly { return Poly{p.get().set(i, j, block.get())} }

// Diag returns the diagonal of a square matrix as a column, or the diagonal
// matrix made of a column or a row.
func (p Poly) Diag() Poly { return Poly{p.get().diag()} }

// Tril keeps the elements (i,j) with j−i ≤ k and makes the rest zero.
func (p Poly) Tril(k int) Poly { return Poly{p.get().band(math.MinInt, k)} }

// Triu keeps the elements (i,j) with j−i ≥ k and makes the rest zero.
func (p Poly) Triu(k int) Poly { return Poly{p.get().band(k, math.MaxInt)} }

// Diff differentiates each element by x.
func (p Poly) Diff(x monomial.Var) Poly {
	if s := p.get().series; s != nil {
		return s.with(s.diff(x))
	}
	return Poly{p.get().diff(x)}
}

// Jacobian returns the matrix whose element (i,j) is the derivative of element i
// of the column p by vars[j]. That of a scalar is its gradient, as a row.
func (p Poly) Jacobian(vars []monomial.Var) Poly {
	if m := p.get(); m.series != nil && m.cols == 1 {
		return m.series.with(m.series.derivatives(vars).m)
	}
	return Poly{p.get().jacobian(vars)}
}

// Antiderivative returns the indefinite integral by x that is zero at x = 0.
func (p Poly) Antiderivative(x monomial.Var) Poly { return Poly{p.get().antiderivative(x)} }

// Integrate returns the integral by x from lo to hi, which are 1×1.
func (p Poly) Integrate(x monomial.Var, lo, hi Poly) Poly {
	from, isFrom := lo.Float()
	if to, isTo := hi.Float(); p.get().series != nil && isFrom && isTo {
		return p.get().series.integrate(x, from, to)
	}
	return Poly{p.get().integrate(x, lo.get(), hi.get())}
}

// Subs replaces each of vars by the matching element of the column values, all
// at once.
func (p Poly) Subs(vars []monomial.Var, values Poly) Poly {
	if v := values.get(); p.get().series != nil && v.degree() == 0 && v.rows == len(vars) && v.cols == 1 && v.rows > 0 {
		return p.get().series.at(vars, values.Eval(nil).RawMatrix().Data)
	}
	return Poly{p.get().subs(vars, values.get())}
}

// Swap exchanges the variables x and y.
func (p Poly) Swap(x, y monomial.Var) Poly { return Poly{p.get().swap(x, y)} }

// Chop drops the coefficients whose magnitude is at most tol.
func (p Poly) Chop(tol float64) Poly { return Poly{p.get().chop(tol)} }

// Compress returns p in storage of exactly its size. Unused monomials and
// variables need no call: every operation drops them.
func (p Poly) Compress() Poly { return Poly{p.get().clone()} }
