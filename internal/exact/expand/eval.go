package expand

import (
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
)

// Matrix is a matrix of polynomials, row by row.
type Matrix struct {
	Rows, Cols int
	Data       []Poly
}

// At returns element (i, j). A scalar stands for every element, as it does in a sum.
func (m Matrix) At(i, j int) Poly {
	if len(m.Data) == 1 {
		return m.Data[0]
	}
	return m.Data[i*m.Cols+j]
}

func scalar(p Poly) Matrix { return Matrix{1, 1, []Poly{p}} }

func (e *Expander) build(rows, cols int, element func(i, j int) Poly) Matrix {
	e.Spend(rows, int64(cols)*entryCost)
	m := Matrix{rows, cols, make([]Poly, rows*cols)}
	for k := range m.Data {
		m.Data[k] = element(k/cols, k%cols)
	}
	return m
}

func (e *Expander) each(m Matrix, f func(Poly) Poly) Matrix {
	return e.build(m.Rows, m.Cols, func(i, j int) Poly { return f(m.At(i, j)) })
}

// eval returns the value of n. The compiler has accepted the text, so its shapes
// agree, unless reading it exactly changes a size; Expander.guard reports that.
func (e *Expander) eval(n expr.Node) Matrix {
	switch n := n.(type) {
	case *expr.Number:
		return scalar(term(e.literal(n.Text), ""))
	case *expr.Ident:
		return e.lookup(n.Name)
	case *expr.Paren:
		return e.eval(n.X)
	case *expr.Sign:
		return e.sum(expr.Term{Minus: n.Minus, X: n.X})
	case *expr.Sum:
		return e.sum(n.Terms...)
	case *expr.Transpose:
		x := e.eval(n.X)
		return e.build(x.Cols, x.Rows, func(i, j int) Poly { return x.At(j, i) })
	case *expr.Product:
		return e.product(n.Factors)
	case *expr.Power:
		return e.power(e.eval(n.Base), e.eval(n.Exp).Data[0], n.ByElement)
	case *expr.Index:
		return e.index(e.eval(n.X), n.Subscripts)
	case *expr.Matrix:
		return e.join(n.Rows)
	case *expr.Call:
		return e.evalCall(n)
	}
	rational.Fail("this is not an expression")
	return Matrix{}
}

func (e *Expander) evalCall(n *expr.Call) Matrix {
	if m, ok := e.standIn(n); ok {
		return m
	}
	defer func(outer *derived.Series[Matrix]) { e.series = outer }(e.series)
	if n.Func == "taylor" {
		return e.taylor(n.Args)
	}
	if derived.NeedsPolynomial(n.Func) {
		e.series = nil
	}
	return e.call(n.Func, e.evalAll(n.Args))
}

func (e *Expander) evalAll(nodes []expr.Node) []Matrix {
	values := make([]Matrix, len(nodes))
	for k, n := range nodes {
		values[k] = e.eval(n)
	}
	return values
}

func (e *Expander) literal(text string) *big.Rat {
	x := e.literals[text]
	if x == nil {
		x = e.Number(text)
		e.literals[text] = x
	}
	return x
}

func (e *Expander) sum(terms ...expr.Term) Matrix {
	values, wide := make([]Matrix, len(terms)), Matrix{Rows: 1, Cols: 1}
	for k, t := range terms {
		if values[k] = e.eval(t.X); len(values[k].Data) > 1 {
			wide = values[k]
		}
	}
	return e.build(wide.Rows, wide.Cols, func(i, j int) Poly {
		total := Poly{}
		for k, t := range terms {
			sign := one
			if t.Minus {
				sign = minusOne
			}
			e.add(total, values[k].At(i, j), sign)
		}
		return e.tidy(total)
	})
}

func (e *Expander) product(factors []expr.Factor) Matrix {
	x := e.eval(factors[0].X)
	for _, f := range factors[1:] {
		y := e.eval(f.X)
		if f.Divide {
			y = e.function("inv", y)
		}
		if f.ByElement {
			x = e.mulElements(x, y)
		} else {
			x = e.mulMatrices(x, y)
		}
	}
	return x
}

func (e *Expander) mulElements(x, y Matrix) Matrix {
	return e.build(max(x.Rows, y.Rows), max(x.Cols, y.Cols), func(i, j int) Poly { return e.mul(x.At(i, j), y.At(i, j)) })
}

func (e *Expander) mulMatrices(x, y Matrix) Matrix {
	if len(x.Data) == 1 || len(y.Data) == 1 {
		return e.mulElements(x, y)
	}
	e.Spend(len(x.Data), int64(y.Cols))
	return e.build(x.Rows, y.Cols, func(i, j int) Poly {
		total := Poly{}
		for k := range x.Cols {
			e.addProduct(total, x.At(i, k), y.At(k, j))
		}
		return e.tidy(total)
	})
}

func (e *Expander) power(base Matrix, exponent Poly, byElement bool) Matrix {
	if c := exponent.number(); c == nil || !c.IsInt() {
		return scalar(e.fractionalPower(base.Data[0], exponent))
	}
	k := whole(exponent)
	if k < 0 {
		base, k = e.function("inv", base), -k
	}
	if byElement || len(base.Data) == 1 {
		return e.each(base, func(p Poly) Poly { return e.pow(p, k) })
	}
	return raise(e.identity(base.Rows), base, k, e.mulMatrices)
}

func whole(p Poly) int {
	c := p.number()
	if c == nil || !c.IsInt() || c.Num().BitLen() > 31 {
		rational.Fail("read exactly, a size, an index or an exponent is not a whole number")
	}
	return int(c.Num().Int64())
}

func (e *Expander) identity(n int) Matrix {
	return e.diagonalMatrix(slices.Repeat([]Poly{term(one, "")}, n))
}

func (e *Expander) diagonalMatrix(diagonal []Poly) Matrix {
	m := e.build(len(diagonal), len(diagonal), func(int, int) Poly { return nil })
	for i, p := range diagonal {
		m.Data[i*(m.Cols+1)] = p
	}
	return m
}

func (e *Expander) index(x Matrix, subscripts []expr.Subscript) Matrix {
	from, to := [2]int{}, [2]int{x.Rows, x.Cols}
	for axis, s := range subscripts {
		if len(subscripts) == 1 && x.Cols > 1 {
			axis = 1
		}
		if s.Lo != nil {
			from[axis] = whole(e.eval(s.Lo).Data[0])
		}
		if !s.Slice {
			to[axis] = from[axis] + 1
		} else if s.Hi != nil {
			to[axis] = whole(e.eval(s.Hi).Data[0])
		}
	}
	return e.build(to[0]-from[0], to[1]-from[1], func(i, j int) Poly { return x.At(from[0]+i, from[1]+j) })
}

func (e *Expander) join(rows [][]expr.Node) (m Matrix) {
	for _, row := range rows {
		blocks := e.evalAll(row)
		for i := range blocks[0].Rows {
			for _, b := range blocks {
				e.Spend(b.Cols, entryCost)
				m.Data = append(m.Data, b.Data[i*b.Cols:][:b.Cols]...)
			}
			m.Rows++
		}
	}
	m.Cols = len(m.Data) / m.Rows
	return m
}
