package expand

import (
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/plan"
)

var elementary = map[string]plan.Op{"sqrt": plan.Sqrt, "exp": plan.Exp, "log": plan.Log, "sin": plan.Sin, "cos": plan.Cos, "abs": plan.Abs}

// call applies a function of the language of tags.
func (e *Expander) call(name string, args []Matrix) Matrix {
	x, last := args[0], args[len(args)-1]
	switch name {
	case "diff":
		return Matrix{x.Rows, x.Cols, e.jacobian(x.Data, last).Data}
	case "grad":
		return column(e.jacobian(x.Data, last).Data)
	case "jacobian":
		return e.jacobian(x.Data, last)
	case "hessian":
		return e.jacobian(e.jacobian(x.Data, last).Data, last)
	case "subs":
		return e.substitute(x, e.images(args[1], last))
	case "integrate":
		return e.integral(x, args[1], args[2].Data[0], last.Data[0])
	case "ballintegral":
		e.mustIntegrate(x, args[1])
		var each []Matrix
		for _, p := range args[1].Data {
			each = append(each, scalar(p))
		}
		return derived.BallIntegral(e.algebra(), x, args[1], each, last)
	case "inv":
		return e.inverse(x)
	case "lyap":
		return e.lyapunov(x, last)
	case "norm":
		return e.apply(plan.Sqrt, e.call("dot", []Matrix{x, x}))
	case "dot":
		return e.mulMatrices(Matrix{1, len(x.Data), x.Data}, column(last.Data))
	case "sum":
		return e.total(x.Data)
	case "trace":
		return e.total(diagonal(x))
	case "diag":
		if min(x.Rows, x.Cols) == 1 {
			return e.diagonalMatrix(x.Data)
		}
		return column(diagonal(x))
	case "kron":
		return e.build(x.Rows*last.Rows, x.Cols*last.Cols, func(i, j int) Poly {
			return e.mul(x.At(i/last.Rows, j/last.Cols), last.At(i%last.Rows, j%last.Cols))
		})
	case "blkdiag":
		return e.blockDiagonal(args)
	case "eye":
		return e.identity(whole(x.Data[0]))
	case "zeros":
		return e.build(whole(x.Data[0]), whole(last.Data[0]), func(int, int) Poly { return nil })
	case "ones":
		return e.build(whole(x.Data[0]), whole(last.Data[0]), func(int, int) Poly { return term(one, "") })
	case "tril", "triu":
		return e.triangle(name == "triu", args)
	}
	if _, ok := elementary[name]; !ok {
		rational.Fail("%s has no exact form", name)
	}
	return e.function(name, x)
}

func column(elements []Poly) Matrix { return Matrix{len(elements), 1, elements} }

func diagonal(m Matrix) (elements []Poly) {
	for i := range m.Rows {
		elements = append(elements, m.At(i, i))
	}
	return elements
}

func (e *Expander) total(terms []Poly) Matrix {
	sum := Poly{}
	for _, p := range terms {
		e.add(sum, p, one)
	}
	return scalar(e.tidy(sum))
}

// variableIn returns the variable that p is.
func (e *Expander) variableIn(p Poly) rational.Var {
	for m := range p {
		for v := range m.Factors() {
			if v < firstSymbol && p.equal(e.coordinate(v)) {
				return v
			}
		}
	}
	rational.Fail("read exactly, an argument that must be a variable is not one")
	return 0
}

// partials returns the derivatives of the functions by the variables, in one pass, with all others fixed.
func (e *Expander) partials(functions []Poly, variables Matrix) Matrix {
	place := make(map[rational.Var]int, len(variables.Data))
	for j, p := range variables.Data {
		place[e.variableIn(p)] = j
	}
	m := e.build(len(functions), len(place), func(int, int) Poly { return nil })
	for i, f := range functions {
		row := m.Data[i*m.Cols:][:m.Cols]
		for z, list := range f {
			for v, k := range z.Factors() {
				j, wanted := place[v]
				if !wanted {
					continue
				}
				if row[j] == nil {
					row[j] = Poly{}
				}
				rest, _ := z.Without(v)
				for lower, slope := range e.derivative(v, k) {
					e.addScaled(row[j], rest.Times(lower), list, slope[0].coef)
				}
			}
		}
	}
	if len(e.axes) > 0 {
		// Only then can two terms have one derivative.
		return e.each(m, e.tidy)
	}
	return m
}

func (e *Expander) integrate(x Matrix, v rational.Var, from, to Poly) Matrix {
	lower, upper := e.substitution(map[rational.Var]Poly{v: from}), e.substitution(map[rational.Var]Poly{v: to})
	return e.each(x, func(p Poly) Poly {
		return e.compose(p, func(m rational.Monomial) Poly {
			rest, k := m.Without(v)
			primitive := e.antiderivative(v, k)
			return e.mul(term(one, rest), e.combine(one, upper(primitive), minusOne, lower(primitive)))
		})
	})
}

func (e *Expander) blockDiagonal(blocks []Matrix) Matrix {
	rows, cols := 0, 0
	for _, b := range blocks {
		rows, cols = rows+b.Rows, cols+b.Cols
	}
	m := e.build(rows, cols, func(int, int) Poly { return nil })
	for _, b := range slices.Backward(blocks) {
		rows, cols = rows-b.Rows, cols-b.Cols
		for k, p := range b.Data {
			m.Data[(rows+k/b.Cols)*m.Cols+cols+k%b.Cols] = p
		}
	}
	return m
}

func (e *Expander) triangle(upper bool, args []Matrix) Matrix {
	x, offset := args[0], 0
	if len(args) > 1 {
		offset = whole(args[1].Data[0])
	}
	return e.build(x.Rows, x.Cols, func(i, j int) Poly {
		if j-i == offset || (j-i > offset) == upper {
			return x.At(i, j)
		}
		return nil
	})
}
