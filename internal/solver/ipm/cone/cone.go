// Package cone holds the cones of the interior-point solver, each in files named for it.
//
// At an iterate (x, z), each cone has a scaling H: a positive definite map from dual to
// primal vectors with H(z) = x. A Newton step satisfies dx + H(dz) = target, where the target
// says what the step should do to the complementarity of x and z. That is all the solver
// needs to know of a cone, beside how far it may step. All values are equilibrated.
package cone

import (
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// Vectors are those that all cones share, on the support. A cone reads and writes only its own part.
type Vectors struct {
	// X and Z are the iterate, and DX and DZ its direction.
	X, Z, DX, DZ []float64
	// In is a dual vector and Out a primal one, for the operations that say so.
	In, Out []float64
	// Weight is H on the nonnegative elements. The Newton system uses its free part.
	Weight []float64
}

// Cone is one factor of the problem's cone. Different cones may work at the same time.
type Cone interface {
	// Degree is that of the barrier: xᵀz = Degree·μ on the central path.
	Degree() int
	// Reset sets x and z to the identity. The caller has cleared the Vectors.
	Reset()
	// AimInside sets dx and dz to a central pair of size 1. The caller has cleared DX and DZ.
	AimInside()
	// Try reports whether x + α·dx and the trial z in In are inside the cone.
	Try(la *dense.Context, alpha float64) bool
	// Accept moves x to the point last tried, and finds H. The caller has moved Z.
	Accept(la *dense.Context, alpha float64)
	// Inside reports whether x + α·dx is inside the cone, and DualInside whether dz is.
	Inside(la *dense.Context, alpha float64) bool
	DualInside(la *dense.Context) bool
	// LeastEigenvalue returns the least of bound, which is negative, and the eigenvalues of dx
	// relative to x and of dz relative to z. The longest step is minus its reciprocal. It may overwrite In.
	LeastEigenvalue(la *dense.Context, bound float64) float64

	// Scale sets Out = H(In).
	Scale(la *dense.Context)
	// AimAlong sets dx to the target share·x.
	AimAlong(share float64)
	// AimCentre sets dx to Mehrotra's target for the central point at μ: μ·z⁻¹ − x, less the
	// second-order term of the present dx and dz.
	AimCentre(la *dense.Context, mu float64)
	// Advance subtracts H(In) + shift·x from dx. With careful set, x is nearly singular.
	Advance(la *dense.Context, shift float64, careful bool)
	// Store writes x + α·dx to its elements of a Solution's X, still equilibrated.
	Store(x []float64, alpha float64)

	// ScaleExtended sets out = H(in) in double-double arithmetic. If advance is set, it also does what Advance does.
	ScaleExtended(la *dense.Context, s *ExtendedScratch, in, out dd.Vector, advance bool, shift float64)
	// AimCentreExtended is AimCentre as accurately as the cone can. dz holds DZ.
	AimCentreExtended(la *dense.Context, s *ExtendedScratch, dz dd.Vector, mu float64)
}

// Block is a Cone whose H is not diagonal. It adds a dense clique to the Schur complement A·H·Aᵀ.
type Block interface {
	Cone
	// Rows lists the rows of A that touch the block, in increasing order. Aⱼ is its part of the j-th.
	Rows() []int32
	Cost() Cost
	// Allocate makes the block's storage, once its Cost has been accepted, and Load copies its values of A.
	Allocate()
	Load()
	// NearlySingular reports whether x, or z if dual is set, is so near the boundary that rounding may hide its error.
	NearlySingular(dual bool) bool
	// AddSchurRow adds Aᵢ·H·Aⱼᵀ to out[i] for each i ≤ j, where j = len(out) − 1.
	AddSchurRow(la *dense.Context, s *Scratch, out []float64)
	// AddSchurRowExtended adds the same to the entries of out in the rows of A.
	AddSchurRowExtended(s *ExtendedScratch, j int, out *dd.LDL)
}

// LowRank is a Block whose H may be a diagonal plus a term of rank two. Then its share of the Schur
// complement is Σ cₖcₖᵀ + ppᵀ − qqᵀ, with sparse columns cₖ, and Σ cₖcₖᵀ − qqᵀ is positive semidefinite.
type LowRank interface {
	Block
	// Columns counts the cₖ. It is 0 if the clique is the better form.
	Columns() int
	// ColumnRows lists the rows of cₖ, in increasing order, and Column sets dst to its values.
	ColumnRows(k int) []int32
	Column(k int, dst []float64)
	// RankTwo returns the elements of p and q in the block's j-th row.
	RankTwo(j int) (added, removed float64)
}

// Cost is what a block expects to need.
type Cost struct {
	// Step and Schur are the time of one operation and of the clique, in nanoseconds.
	Step, Schur float64
	// Extended counts the multiplications of an iteration in double-double arithmetic.
	Extended float64
	// Large is set if the threads should share the block's own kernels.
	Large bool
	// Factors and Order size the Scratch, and ExtendedOrder the ExtendedScratch.
	Factors, Order, ExtendedOrder int
}

// Scratch is one thread's workspace for the Schur complement.
type Scratch struct {
	factors, product []float64
	slot             []int32
	// Row has room for a row of any block's clique.
	Row []float64
}

// A matrix is nearly singular if a pivot of its Cholesky factor is below this share of the pivot's row.
const nearlySingular = 1e-6

// A rowSpan is the entries of one row of A in one block: those of Data.Values from lo to before hi.
type rowSpan struct{ row, lo, hi int32 }
