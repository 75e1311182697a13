package dpvar

import (
	"iter"
	"math"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// Expr is a matrix of polynomials whose coefficients are affine in decisions.
type Expr struct{ m *matrix }

func (e Expr) get() *matrix { return Poly(e).get() }

// Known returns e as a Poly, at no cost, and whether it is free of decisions.
func (e Expr) Known() (Poly, bool) {
	if !e.get().known {
		return Poly{}, false
	}
	return Poly(e), true
}

// Decisions returns the decisions that e uses, in increasing order.
func (e Expr) Decisions() []Decision {
	m := e.get()
	if m.known {
		return nil
	}
	var list []Decision
	if top := int(slices.Max(m.dec)); top/32 > len(m.dec) {
		list = slices.Compact(slices.Sorted(slices.Values(m.dec)))
	} else {
		used := make([]bool, top+1)
		for _, d := range m.dec {
			used[d] = true
		}
		for d, ok := range used {
			if ok {
				list = append(list, Decision(d))
			}
		}
	}
	if list[0] == 0 {
		return list[1:]
	}
	return list
}

// String formats e as [Poly.String] does, with the decisions as ξ1, ξ2 and so on.
func (e Expr) String() string { return string(e.get().text()) }

// Dims returns the numbers of rows and columns.
func (e Expr) Dims() (rows, cols int) { return e.get().rows, e.get().cols }

// Basis returns the monomials that e uses.
func (e Expr) Basis() monomial.Basis { return e.get().z }

// Vars returns the variables that e uses, sorted by [monomial.Compare].
func (e Expr) Vars() []monomial.Var { return e.get().z.Vars() }

// Degree returns the highest degree of a monomial, or 0 if there is none.
func (e Expr) Degree() int { return e.get().degree() }

// Nonzeros returns the number of coefficients that e stores.
func (e Expr) Nonzeros() int { return len(e.get().val) }

// IsZero reports whether every element is zero.
func (e Expr) IsZero() bool { return len(e.get().val) == 0 }

// IsFinite reports whether no coefficient is NaN or infinite.
func (e Expr) IsFinite() bool { return e.get().finite() }

// Equal reports whether e and f have the same shape and exactly the same
// coefficients.
func (e Expr) Equal(f Expr) bool { return e.get().equal(f.get()) }

// Terms yields the terms of element (i,j) by increasing monomial. It does not
// allocate.
func (e Expr) Terms(i, j int) iter.Seq[Term] { return e.get().terms(i, j) }

// Add returns e + f. Shapes must match as in [Sum], which is faster for many terms.
func (e Expr) Add(f Expr) Expr { return Expr{e.get().plus(1, f.get())} }

// Sub returns e − f.
func (e Expr) Sub(f Expr) Expr { return Expr{e.get().plus(-1, f.get())} }

// PlusTranspose returns e + eᵀ + f for a square e, as in AᵀP + PA + Q. If f is
// symmetric or zero, it takes half the work of [Sum].
func (e Expr) PlusTranspose(f Expr) Expr { return Expr{e.get().plusTranspose(f.get())} }

// Neg returns −e.
func (e Expr) Neg() Expr { return e.Scale(-1) }

// Scale returns c·e.
func (e Expr) Scale(c float64) Expr { return Expr{e.get().scale(c)} }

// Mul returns the matrix product e·p. A 1×1 factor on either side scales the other.
func (e Expr) Mul(p Poly) Expr { return Expr{mul(e.get(), p.get())} }

// MulElem multiplies element by element. A 1×1 factor on either side scales the other.
func (e Expr) MulElem(p Poly) Expr { return Expr{mulElem(e.get(), p.get())} }

// Kron returns the Kronecker product e ⊗ p.
func (e Expr) Kron(p Poly) Expr { return Expr{kron(e.get(), p.get())} }

// Sum returns the sum of all the elements.
func (e Expr) Sum() Expr { return Expr{e.get().total(1)} }

// Trace returns the sum of the diagonal of a square matrix.
func (e Expr) Trace() Expr { return Expr{e.get().trace()} }

// T returns the transpose.
func (e Expr) T() Expr { return Expr{e.get().transpose()} }

// Reshape returns the same elements, read row by row, as a rows×cols matrix.
func (e Expr) Reshape(rows, cols int) Expr { return Expr{e.get().reshape(rows, cols)} }

// At returns element (i,j).
func (e Expr) At(i, j int) Expr { return Expr{e.get().at(i, j)} }

// Slice returns the rows i0 to i1-1 of the columns j0 to j1-1.
func (e Expr) Slice(i0, i1, j0, j1 int) Expr { return Expr{e.get().slice(i0, i1, j0, j1)} }

// Set returns a copy of e with block in the place of the elements from (i,j) on.
// To fill a whole matrix, [HCat] and [VCat] are faster.
func (e Expr) Set(i, j int, block Expr) Expr { return Expr{e.get().set(i, j, block.get())} }

// Diag returns the diagonal of a square matrix as a column, or the diagonal
// matrix made of a column or a row.
func (e Expr) Diag() Expr { return Expr{e.get().diag()} }

// Tril keeps the elements (i,j) with j−i ≤ k and makes the rest zero.
func (e Expr) Tril(k int) Expr { return Expr{e.get().band(math.MinInt, k)} }

// Triu keeps the elements (i,j) with j−i ≥ k and makes the rest zero.
func (e Expr) Triu(k int) Expr { return Expr{e.get().band(k, math.MaxInt)} }

// Diff differentiates each element by x.
func (e Expr) Diff(x monomial.Var) Expr { return Expr{e.get().diff(x)} }

// Jacobian returns the matrix whose element (i,j) is the derivative of element i
// of the column e by vars[j]. That of a scalar is its gradient, as a row.
func (e Expr) Jacobian(vars []monomial.Var) Expr { return Expr{e.get().jacobian(vars)} }

// Antiderivative returns the indefinite integral by x that is zero at x = 0.
func (e Expr) Antiderivative(x monomial.Var) Expr { return Expr{e.get().antiderivative(x)} }

// Integrate returns the integral by x from lo to hi, which are 1×1.
func (e Expr) Integrate(x monomial.Var, lo, hi Poly) Expr {
	return Expr{e.get().integrate(x, lo.get(), hi.get())}
}

// Subs replaces each of vars by the matching element of the column values, all
// at once.
func (e Expr) Subs(vars []monomial.Var, values Poly) Expr {
	return Expr{e.get().subs(vars, values.get())}
}

// Swap exchanges the variables x and y.
func (e Expr) Swap(x, y monomial.Var) Expr { return Expr{e.get().swap(x, y)} }

// Chop drops the coefficients whose magnitude is at most tol.
func (e Expr) Chop(tol float64) Expr { return Expr{e.get().chop(tol)} }

// Compress returns e in storage of exactly its size. Unused monomials and
// variables need no call: every operation drops them.
func (e Expr) Compress() Expr { return Expr{e.get().clone()} }
