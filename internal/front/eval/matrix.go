package eval

import (
	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
)

func (e *evaluator) index(n *expr.Index) dpvar.Expr {
	x := e.eval(n.X)
	rows, cols := x.Dims()
	i0, i1, j0, j1 := 0, rows, 0, cols
	switch s := n.Subscripts; {
	case len(s) == 2:
		i0, i1 = e.subscript(n, s[0], rows, "rows")
		j0, j1 = e.subscript(n, s[1], cols, "columns")
	case cols == 1:
		i0, i1 = e.subscript(n, s[0], rows, "elements")
	case rows == 1:
		j0, j1 = e.subscript(n, s[0], cols, "elements")
	default:
		e.fail(n, "%v is %s and needs two subscripts; write %[1]v[i,j] for an element or %[1]v[i,:] for a row", x, x.shape())
	}
	return e.copying(n, x.Slice(i0, i1, j0, j1))
}

// subscript returns the half-open range that s selects from size things.
func (e *evaluator) subscript(n *expr.Index, s expr.Subscript, size int, things string) (lo, hi int) {
	lo, hi = 0, size
	if s.Lo != nil {
		lo = e.integer(e.eval(s.Lo))
	}
	if s.Hi != nil {
		hi = e.integer(e.eval(s.Hi))
	}
	if !s.Slice {
		hi = lo + 1
	}
	if lo < 0 || hi < 0 || lo > size || hi > size {
		e.fail(s, "%v is out of range; the %s of %v are numbered from 0 to %d", n, things, n.X, size-1)
	}
	if lo >= hi {
		e.fail(s, "%v is empty; a range lo:hi leaves out hi, so it needs lo < hi, and this is %d:%d", n, lo, hi)
	}
	return lo, hi
}

func (e *evaluator) matrix(n *expr.Matrix) dpvar.Expr {
	rows := make([]dpvar.Expr, len(n.Rows))
	var cost budget.Cost
	for i, nodes := range n.Rows {
		blocks := make([]dpvar.Expr, len(nodes))
		height, width := 0, 0.0
		for j, node := range nodes {
			b := e.eval(node)
			m, k := b.Dims()
			if j > 0 && m != height {
				e.fail(node, "%v is %s, but the blocks beside it have height %d; give them one height, with zeros(m,n) for a block of zeros", b, b.shape(), height)
			}
			blocks[j], height, width = b.Expr, m, width+float64(k)
			cost.Terms += float64(b.Nonzeros())
		}
		if i > 0 && width != cost.Cols {
			row := expr.Span{From: nodes[0].Pos(), To: nodes[len(nodes)-1].End()}
			e.fail(row, "the row %v has width %v, but the rows above it have width %v; give them one width, with zeros(m,n) for a block of zeros", row, width, cost.Cols)
		}
		cost.Rows, cost.Cols = cost.Rows+float64(height), width
		if e.budget.Limits.Check(cost) != nil {
			break
		}
		rows[i] = dpvar.HCat(blocks...)
	}
	e.spend(n, cost)
	return dpvar.VCat(rows...)
}

// size returns the dimensions that two arguments give to a new matrix.
func (e *evaluator) size(at expr.Node, rows, cols value) (m, n int) {
	positive := func(v value) int {
		k := e.integer(v)
		if k < 1 {
			e.fail(v.from, "a size in %v is %d; make it at least 1", at, k)
		}
		return k
	}
	m, n = positive(rows), positive(cols)
	e.spend(at, budget.Cost{Rows: float64(m), Cols: float64(n)})
	return m, n
}

func (e *evaluator) eye(at expr.Node, args []value) dpvar.Expr {
	n, _ := e.size(at, args[0], args[0])
	return dpvar.Eye(n).Expr()
}

func (e *evaluator) zeros(at expr.Node, args []value) dpvar.Expr {
	return dpvar.Zeros(e.size(at, args[0], args[1])).Expr()
}

func (e *evaluator) ones(at expr.Node, args []value) dpvar.Expr {
	return dpvar.Ones(e.size(at, args[0], args[1])).Expr()
}

// diagonal returns the optional second argument of tril and triu.
func (e *evaluator) diagonal(args []value) int {
	if len(args) < 2 {
		return 0
	}
	return e.integer(args[1])
}

func (e *evaluator) tril(_ expr.Node, args []value) dpvar.Expr {
	return args[0].Tril(e.diagonal(args))
}

func (e *evaluator) triu(_ expr.Node, args []value) dpvar.Expr {
	return args[0].Triu(e.diagonal(args))
}

func (e *evaluator) total(_ expr.Node, args []value) dpvar.Expr { return args[0].Sum() }

func (e *evaluator) trace(_ expr.Node, args []value) dpvar.Expr {
	a := args[0]
	if m, n := a.Dims(); m != n {
		e.fail(a.from, "trace needs a square matrix, but %v is %s; sum adds all the elements", a, a.shape())
	}
	return a.Trace()
}

func (e *evaluator) diag(at expr.Node, args []value) dpvar.Expr {
	a := args[0]
	m, n := a.Dims()
	if a.isVector() {
		e.spend(at, budget.Cost{Rows: float64(m * n), Cols: float64(m * n)})
		return a.column().Diag()
	}
	if m != n {
		e.fail(a.from, "diag needs a column or a square matrix, but %v is %s; take a square part, as in A[:n,:n]", a, a.shape())
	}
	return a.Diag()
}

func (e *evaluator) blkdiag(at expr.Node, args []value) dpvar.Expr {
	blocks := make([]dpvar.Expr, len(args))
	var cost budget.Cost
	for i, a := range args {
		m, n := a.Dims()
		blocks[i], cost.Rows, cost.Cols = a.Expr, cost.Rows+float64(m), cost.Cols+float64(n)
		cost.Terms += float64(a.Nonzeros())
	}
	e.spend(at, cost)
	return dpvar.BlockDiag(blocks...)
}

func (e *evaluator) dot(at expr.Node, args []value) dpvar.Expr {
	a, b := args[0], args[1]
	if a.isVector() && b.isVector() {
		a, b = a.column(), b.column()
	}
	if !a.sameShape(b) {
		e.fail(at, "dot pairs the elements of %v, which is %s, and %v, which is %s; give them the same shape", a, args[0].shape(), b, args[1].shape())
	}
	m, n := a.Dims()
	a.Expr, b.Expr = a.Reshape(1, m*n), b.Reshape(m*n, 1)
	return e.multiply(at, a, b).Expr
}

func (e *evaluator) kron(at expr.Node, args []value) dpvar.Expr {
	a, b := args[0], args[1]
	known, right := e.knownFactor(at, a, b)
	e.spend(at, kronCost(a, b))
	if right {
		return a.Kron(known)
	}
	return known.KronExpr(b.Expr)
}
