package algebra

import (
	"math"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

type function struct {
	least, most int
	apply       func(a *Arith, args []Matrix) Matrix
}

var functions = map[string]function{
	"diff":         {2, 2, diff},
	"grad":         {2, 2, grad},
	"jacobian":     {2, 2, jacobian},
	"hessian":      {2, 2, hessian},
	"subs":         {3, 3, subs},
	"integrate":    {4, 4, integrate},
	"dot":          {2, 2, dot},
	"sum":          {1, 1, total},
	"trace":        {1, 1, trace},
	"kron":         {2, 2, kron},
	"diag":         {1, 1, diag},
	"blkdiag":      {1, math.MaxInt, blkdiag},
	"eye":          {1, 1, func(a *Arith, args []Matrix) Matrix { return a.identity(integer(args[0])) }},
	"zeros":        filled(0),
	"ones":         filled(1),
	"tril":         triangle(func(offset, k int) bool { return offset <= k }),
	"triu":         triangle(func(offset, k int) bool { return offset >= k }),
	"ballintegral": {3, 3, ballIntegral},
	"inv":          {1, 1, inverse},
	"lyap":         {2, 2, lyap},
	"norm":         {1, 1, norm},
	"logdet":       {1, 1, logdet},
	"sqrt":         elementary("sqrt"),
	"abs":          elementary("abs"),
	"exp":          elementary("exp"),
	"log":          elementary("log"),
	"sin":          elementary("sin"),
	"cos":          elementary("cos"),
}

func (a *Arith) call(name string, args []Matrix) Matrix {
	f, ok := functions[name]
	if !ok {
		rational.Fail("unknown function")
	}
	if len(args) < f.least || len(args) > f.most {
		rational.Fail("wrong number of arguments")
	}
	return f.apply(a, args)
}

// elementary returns a function of each element of a scalar, a row or a column.
func elementary(name string) function {
	return function{1, 1, func(a *Arith, args []Matrix) Matrix {
		if !args[0].IsVector() {
			rational.Fail("the argument must be a scalar or a column, not %s", args[0].Shape())
		}
		return a.Map(args[0], func(p Poly) Poly { return a.function(name, p) })
	}}
}

// variables returns the distinct variables that m lists.
func (a *Arith) variables(m Matrix) []rational.Var {
	a.Spend(len(m.Data), elementCost)
	vars, seen := make([]rational.Var, len(m.Data)), map[rational.Var]bool{}
	for i, p := range m.Data {
		v, ok := p.Variable()
		if !ok || seen[v] || v >= FirstDivisor || a.IsCircular(v) || !m.IsVector() {
			rational.Fail("a variable or a column of distinct variables is needed")
		}
		vars[i], seen[v] = v, true
	}
	return vars
}

func (a *Arith) variable(m Matrix) rational.Var {
	scalar(m, "the variable")
	return a.variables(m)[0]
}

func diff(a *Arith, args []Matrix) Matrix {
	v := a.variable(args[1])
	return a.Map(args[0], func(p Poly) Poly { return a.derivative(p, v) })
}

func grad(a *Arith, args []Matrix) Matrix {
	scalar(args[0], "the first argument")
	return jacobian(a, args).column()
}

func jacobian(a *Arith, args []Matrix) Matrix {
	f, vars := args[0], a.variables(args[1])
	if f.Cols != 1 {
		rational.Fail("the first argument must be a column, not %s", f.Shape())
	}
	return a.Build(f.Rows, len(vars), func(i, j int) Poly { return a.derivative(f.Data[i], vars[j]) })
}

func hessian(a *Arith, args []Matrix) Matrix { return jacobian(a, []Matrix{grad(a, args), args[1]}) }

func subs(a *Arith, args []Matrix) Matrix {
	vars, values := a.variables(args[1]), args[2]
	if !values.IsScalar() && (!values.IsVector() || len(values.Data) != len(vars)) {
		rational.Fail("%d variables cannot take a %s value", len(vars), values.Shape())
	}
	images := make(map[rational.Var]Poly, len(vars))
	for i, v := range vars {
		images[v] = values.Data[i%len(values.Data)]
	}
	return a.substitute(args[0], images)
}

func dot(a *Arith, args []Matrix) Matrix {
	m, n := args[0], args[1]
	if m.IsVector() && n.IsVector() {
		m, n = m.column(), n.column()
	}
	if !m.sameShape(n) {
		rational.Fail("cannot pair the elements of a %s and a %s matrix", m.Shape(), n.Shape())
	}
	return total(a, []Matrix{a.mulElements(m, n)})
}

func total(a *Arith, args []Matrix) Matrix {
	a.Spend(len(args[0].Data), 20)
	sum := Poly{}
	for _, p := range args[0].Data {
		a.Add(sum, p)
	}
	return Scalar(sum)
}

func trace(a *Arith, args []Matrix) Matrix { return total(a, []Matrix{a.diagonal(args[0])}) }

func (a *Arith) diagonal(m Matrix) Matrix {
	if m.Rows != m.Cols {
		rational.Fail("the argument must be square, not %s", m.Shape())
	}
	return a.Build(m.Rows, 1, func(i, _ int) Poly { return m.At(i, i) })
}

func diag(a *Arith, args []Matrix) Matrix {
	m := args[0]
	if !m.IsVector() {
		return a.diagonal(m)
	}
	return a.Build(len(m.Data), len(m.Data), func(i, j int) Poly { return keep(i == j, m.Data[i]) })
}

func kron(a *Arith, args []Matrix) Matrix {
	m, n := args[0], args[1]
	a.Afford(len(m.Data), int64(len(n.Data))*elementCost)
	return a.Build(m.Rows*n.Rows, m.Cols*n.Cols, func(i, j int) Poly {
		return a.Mul(m.At(i/n.Rows, j/n.Cols), n.At(i%n.Rows, j%n.Cols))
	})
}

func blkdiag(a *Arith, args []Matrix) Matrix {
	rows, cols := 0, 0
	for _, b := range args {
		a.Spend(len(b.Data), 20)
		rows, cols = rows+b.Rows, cols+b.Cols
	}
	m := a.Build(rows, cols, func(int, int) Poly { return nil })
	top, left := 0, 0
	for _, b := range args {
		for i := range b.Rows {
			copy(m.Data[(top+i)*cols+left:], b.Data[i*b.Cols:(i+1)*b.Cols])
		}
		top, left = top+b.Rows, left+b.Cols
	}
	return m
}

func filled(n int) function {
	return function{2, 2, func(a *Arith, args []Matrix) Matrix {
		p := Int(n)
		return a.Build(integer(args[0]), integer(args[1]), func(int, int) Poly { return p })
	}}
}

// triangle returns a function that keeps element (i, j) if inside(j−i, k).
func triangle(inside func(offset, k int) bool) function {
	return function{1, 2, func(a *Arith, args []Matrix) Matrix {
		m, k := args[0], 0
		if len(args) == 2 {
			k = integer(args[1])
		}
		return a.Build(m.Rows, m.Cols, func(i, j int) Poly { return keep(inside(j-i, k), m.At(i, j)) })
	}}
}
