package eval

import (
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/linalg/control"
)

// Equation is a matrix equation in parameters, as package control takes it.
type Equation struct {
	// Call is the text that asks for it.
	Call    string
	Riccati bool
	// It has N unknown rows and M right-hand sides, or N states and M inputs.
	N, M int
	Data []dpvar.Poly
	// Names holds text for each element of its solution, or "" for one that the call does not return.
	Names []string
}

// numbers returns the elements of v, which holds only numbers and parameters, row by row.
func (e *evaluator) numbers(at expr.Node, v value, rows, cols int) (elements []dpvar.Poly) {
	p := e.parametric(e.finite(v), "an argument of "+at.(*expr.Call).Func, "put in a value for it with subs")
	if m, n := p.Dims(); m != rows || n != cols {
		e.fail(v.from, "%v is %s, and %v needs it to be %d×%d; check the order of the arguments", v, v.shape(), at, rows, cols)
	}
	// Solving takes about this many operations.
	e.spend(at, budget.Cost{Terms: float64(rows) * float64(cols) * float64(100+rows)})
	for k := range rows * cols {
		elements = append(elements, p.At(k/cols, k%cols))
	}
	return elements
}

// mustBeSymmetric fails unless v is, up to rounding.
func (e *evaluator) mustBeSymmetric(at expr.Node, v value) {
	largest := 0.0
	v.each(func(_, _ int, t dpvar.Term) { largest = max(largest, slices.Max(t.Values), -slices.Min(t.Values)) })
	if m, n := v.Dims(); m != n || !v.Sub(v.T()).Chop(1e-13*largest).IsZero() {
		e.fail(v.from, `%v needs %v to be symmetric; write (M + M')/2, or add sym:"true" to a matrix in it`, at, v)
	}
}

// solve returns the rows×cols matrix whose element (i, j) is the one at place(i, j) of the solution
// of an equation. If that holds only numbers, failure says why it may have none.
func (e *evaluator) solve(at expr.Node, eq Equation, rows, cols int, place func(i, j int) int, failure string) dpvar.Expr {
	var data, values []float64
	for _, p := range eq.Data {
		if c, ok := p.Float(); ok {
			data = append(data, c)
		}
	}
	fixed := len(data) == len(eq.Data)
	if eq.Call, eq.Names = e.source(at), make([]string, eq.N*eq.M); eq.Riccati {
		eq.Names = make([]string, eq.N*(eq.N+eq.M))
	}
	if fixed && eq.Riccati {
		values = control.Riccati(eq.N, eq.M, data)
	} else if fixed {
		values = control.Solve(control.Floats, eq.N, data)
	}
	if fixed && values == nil {
		e.fail(at, "%v has no value: %s", at, failure)
	}
	var solution []dpvar.Poly
	if e.model != nil && (!fixed || eq.Riccati) {
		for k := range rows * cols {
			eq.Names[place(k/cols, k%cols)] = fmt.Sprintf("%s[%d,%d]", eq.Call, k/cols, k%cols)
		}
		solution = e.model.Solve(eq)
	} else {
		for _, x := range values {
			solution = append(solution, dpvar.Const(x))
		}
	}
	k := -1
	return e.mapElements(at, dpvar.Zeros(rows, cols), func(dpvar.Poly) dpvar.Poly {
		k++
		return solution[place(k/cols, k%cols)]
	})
}

func (e *evaluator) inverse(at expr.Node, args []value) dpvar.Expr {
	a := args[0]
	if a.isScalar() {
		return e.reciprocal(a).Expr
	}
	n, _ := a.Dims()
	eq, symmetric := Equation{N: n, M: n}, a.Equal(a.T())
	for i, row := range slices.Collect(slices.Chunk(e.numbers(at, a, n, n), n)) {
		eq.Data = append(append(eq.Data, row...), make([]dpvar.Poly, n)...)
		eq.Data[len(eq.Data)-n+i] = dpvar.Const(1)
	}
	return e.solve(at, eq, n, n, func(i, j int) int {
		if symmetric {
			i, j = min(i, j), max(i, j)
		}
		return i*n + j
	}, "the matrix is singular; change it")
}

func (e *evaluator) lyap(at expr.Node, args []value) dpvar.Expr {
	n, _ := args[0].Dims()
	a, q := e.numbers(at, args[0], n, n), e.numbers(at, args[1], n, n)
	e.mustBeSymmetric(at, args[1])
	eq := Equation{N: n * (n + 1) / 2, M: 1}
	e.spend(at, budget.Cost{Terms: float64(eq.N) * float64(eq.N) * float64(100+eq.N)})
	of := func(m []dpvar.Poly) func(i, j int) dpvar.Expr {
		return func(i, j int) dpvar.Expr { return m[i*n+j].Expr() }
	}
	for _, x := range derived.Lyapunov(e.algebra(at), n, of(a), of(q)) {
		p, _ := x.Known()
		eq.Data = append(eq.Data, p)
	}
	return e.solve(at, eq, n, n, derived.Upper, "its equations are singular, since two eigenvalues of the matrix add up to zero; use a stable matrix")
}

// riccati serves lqr and care.
func (e *evaluator) riccati(at expr.Node, args []value) dpvar.Expr {
	n, _ := args[0].Dims()
	_, m := args[1].Dims()
	eq := Equation{Riccati: true, N: n, M: m}
	eq.Data = slices.Concat(e.numbers(at, args[0], n, n), e.numbers(at, args[1], n, m), e.numbers(at, args[2], n, n), e.numbers(at, args[3], m, m))
	e.mustBeSymmetric(at, args[2])
	e.mustBeSymmetric(at, args[3])
	const failure = "no gain stabilises the plant at that cost; check that B can stabilise A, that Q sees each undamped mode, and that R is positive definite"
	if at.(*expr.Call).Func == "lqr" {
		return e.solve(at, eq, m, n, func(i, j int) int { return (n+i)*n + j }, failure)
	}
	return e.solve(at, eq, n, n, func(i, j int) int { return min(i, j)*n + max(i, j) }, failure)
}

func (e *evaluator) norm(at expr.Node, args []value) dpvar.Expr {
	v := args[0]
	if !v.isVector() {
		e.fail(v.from, "norm takes a column, but %v is %s; for its largest singular value, bound T by [T*eye(m), A; A', T*eye(n)] >= 0", v, v.shape())
	}
	if _, known := v.Known(); known {
		square := e.parametric(value{e.dot(at, []value{v, v}), v.from}, "the argument of norm", "write dot(X, X) for the squared norm")
		return e.apply(at, "sqrt", square).Expr()
	}
	text := "(" + e.source(v.from) + ")"
	if _, cols := v.Dims(); cols > 1 {
		text += "'"
	}
	return e.epigraph(at.(*expr.Call), v.column(), text)
}

func (e *evaluator) logdet(at expr.Node, args []value) dpvar.Expr {
	e.mustBeSymmetric(at, args[0])
	return e.epigraph(at.(*expr.Call), args[0], "("+e.source(args[0].from)+")")
}

func (e *evaluator) epigraph(call *expr.Call, v value, text string) dpvar.Expr {
	for _, x := range v.Vars() {
		if !e.scope.IsParam(x) {
			e.fail(v.from, "the argument of %s must be free of variables, but %v holds %s; remove it with subs or integrate, or write dot(e, e) for a squared norm", call.Func, v, x)
		}
	}
	if e.model == nil {
		e.fail(call, "%v needs a model around it", call)
	}
	n, _ := v.Dims()
	x, err := e.model.Epigraph(e.source(call), call.Func, text, n)
	if err != nil {
		panic(failure{err})
	}
	return x
}
