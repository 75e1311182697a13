package eval

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

type function struct {
	usage       string
	least, most int
	apply       func(e *evaluator, at expr.Node, args []value) dpvar.Expr
}

var functions = map[string]function{
	"diff":      {"diff(p, x)", 2, 2, (*evaluator).diff},
	"grad":      {"grad(p, X)", 2, 2, (*evaluator).grad},
	"jacobian":  {"jacobian(f, X)", 2, 2, (*evaluator).jacobian},
	"hessian":   {"hessian(p, X)", 2, 2, (*evaluator).hessian},
	"subs":      {"subs(p, X, v)", 3, 3, (*evaluator).subs},
	"integrate": {"integrate(p, x, a, b)", 4, 4, (*evaluator).integrate},
	"dot":       {"dot(a, b)", 2, 2, (*evaluator).dot},
	"sum":       {"sum(A)", 1, 1, (*evaluator).total},
	"trace":     {"trace(A)", 1, 1, (*evaluator).trace},
	"kron":      {"kron(A, B)", 2, 2, (*evaluator).kron},
	"diag":      {"diag(A)", 1, 1, (*evaluator).diag},
	"blkdiag":   {"blkdiag(A, B, …)", 1, math.MaxInt, (*evaluator).blkdiag},
	"eye":       {"eye(n)", 1, 1, (*evaluator).eye},
	"zeros":     {"zeros(m, n)", 2, 2, (*evaluator).zeros},
	"ones":      {"ones(m, n)", 2, 2, (*evaluator).ones},
	"tril":      {"tril(A, k)", 1, 2, (*evaluator).tril},
	"triu":      {"triu(A, k)", 1, 2, (*evaluator).triu},
	"sqrt":      elementary("sqrt", math.Sqrt),
	"exp":       elementary("exp", math.Exp),
	"log":       elementary("log", dense.Log),
	"sin":       elementary("sin", math.Sin),
	"cos":       elementary("cos", math.Cos),
	"abs":       elementary("abs", math.Abs),
}

// elsewhere says what to write for functions that other tools have.
var elsewhere = map[string]string{
	"norm":      "write dot(X, X) for the squared norm",
	"transpose": "write A' to transpose",
	"pow":       "write X^n for a power",
	"inv":       "write 1/M for a scalar, or pass an inverse matrix as a parameter",
	"gradient":  "write grad(p, X)",
	"int":       "write integrate(p, x, a, b)",
	"ln":        "write log",
	"tan":       "write sin(T)/cos(T)",
}

func (e *evaluator) call(n *expr.Call) dpvar.Expr {
	f, ok := functions[n.Func]
	if !ok {
		e.unknownFunction(n)
	}
	if len(n.Args) < f.least || len(n.Args) > f.most {
		e.fail(n, "%v has the wrong number of arguments; write %s", n, f.usage)
	}
	args := make([]value, len(n.Args))
	for i, arg := range n.Args {
		args[i] = e.eval(arg)
		e.copying(n, args[i].Expr)
	}
	return f.apply(e, n, args)
}

func (e *evaluator) unknownFunction(n *expr.Call) {
	name := expr.Span{From: n.From, To: n.From + len(n.Func)}
	if slices.Contains(e.scope.Names(), n.Func) {
		e.fail(n, "%v is not a function; %s", name, e.notFunction(n.Func))
	}
	names := slices.Sorted(maps.Keys(functions))
	remedy := "the functions are " + strings.Join(names, ", ")
	if advice, ok := elsewhere[n.Func]; ok {
		remedy = advice
	} else if near := expr.Suggest(n.Func, names); near != "" {
		remedy = "did you mean " + near + "?"
	}
	e.fail(n, "unknown function %v; %s", name, remedy)
}

// elementary returns a function of numbers and parameters that acts on each
// element of a scalar, a row or a column.
func elementary(name string, f func(float64) float64) function {
	return function{name + "(a)", 1, 1, func(e *evaluator, at expr.Node, args []value) dpvar.Expr {
		a := e.finite(args[0])
		if !a.isVector() {
			e.fail(a.from, "%s takes a scalar or a column, but %v is %s; compute the matrix in Go and pass it as a parameter", name, a, a.shape())
		}
		p := e.parametric(a, "the argument of "+name, "give the result a model.Var of its own, and tie it down with relations in on")
		return e.mapElements(at, p, func(p dpvar.Poly) dpvar.Poly {
			c, ok := p.Float()
			if !ok {
				return e.scope.Derive(name, p)
			}
			y := f(c)
			if math.IsNaN(y) || math.IsInf(y, 0) {
				e.fail(at, "%v is not finite: %s(%v) is %v; change the argument", at, name, c, y)
			}
			return dpvar.Const(y)
		})
	}}
}
