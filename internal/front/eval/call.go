package eval

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

type function struct {
	usage       string
	least, most int
	apply       func(e *evaluator, at expr.Node, args []value) dpvar.Expr
}

var functions = map[string]function{
	"diff":         {"diff(p, x)", 2, 2, (*evaluator).diff},
	"grad":         {"grad(p, X)", 2, 2, (*evaluator).grad},
	"jacobian":     {"jacobian(f, X)", 2, 2, (*evaluator).jacobian},
	"hessian":      {"hessian(p, X)", 2, 2, (*evaluator).hessian},
	"subs":         {"subs(p, X, v)", 3, 3, (*evaluator).subs},
	"integrate":    {"integrate(p, x, a, b)", 4, 4, (*evaluator).integrate},
	"dot":          {"dot(a, b)", 2, 2, (*evaluator).dot},
	"sum":          {"sum(A)", 1, 1, (*evaluator).total},
	"trace":        {"trace(A)", 1, 1, (*evaluator).trace},
	"kron":         {"kron(A, B)", 2, 2, (*evaluator).kron},
	"diag":         {"diag(A)", 1, 1, (*evaluator).diag},
	"blkdiag":      {"blkdiag(A, B, …)", 1, math.MaxInt, (*evaluator).blkdiag},
	"eye":          {"eye(n)", 1, 1, (*evaluator).eye},
	"zeros":        {"zeros(m, n)", 2, 2, (*evaluator).zeros},
	"ones":         {"ones(m, n)", 2, 2, (*evaluator).ones},
	"tril":         {"tril(A, k)", 1, 2, (*evaluator).tril},
	"triu":         {"triu(A, k)", 1, 2, (*evaluator).triu},
	"ballintegral": {"ballintegral(p, X, r)", 3, 3, (*evaluator).ballIntegral},
	"taylor":       {"taylor(e, X, d)", 3, 3, nil},
	"inv":          {"inv(A)", 1, 1, (*evaluator).inverse},
	"lyap":         {"lyap(A, Q)", 2, 2, (*evaluator).lyap},
	"lqr":          {"lqr(A, B, Q, R)", 4, 4, (*evaluator).riccati},
	"care":         {"care(A, B, Q, R)", 4, 4, (*evaluator).riccati},
	"norm":         {"norm(e)", 1, 1, (*evaluator).norm},
	"logdet":       {"logdet(P)", 1, 1, (*evaluator).logdet},
	"sqrt":         elementary("sqrt"),
	"exp":          elementary("exp"),
	"log":          elementary("log"),
	"sin":          elementary("sin"),
	"cos":          elementary("cos"),
	"abs":          elementary("abs"),
}

// elsewhere says what to write for functions that other tools have.
var elsewhere = map[string]string{
	"det":       "write logdet(P)",
	"transpose": "write A' to transpose",
	"pow":       "write X^n for a power",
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
	if n.Func == "taylor" {
		return e.taylor(n)
	}
	if outer := e.series; derived.NeedsPolynomial(n.Func) {
		e.series = nil
		defer func() { e.series = outer }()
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
func elementary(name string) function {
	return function{name + "(a)", 1, 1, func(e *evaluator, at expr.Node, args []value) dpvar.Expr {
		a := e.finite(args[0])
		if !a.isVector() {
			e.fail(a.from, "%s takes a scalar or a column, but %v is %s; compute the matrix in Go and pass it as a parameter", name, a, a.shape())
		}
		p, known := a.Known()
		switch {
		case known && e.series != nil && name != "abs":
			return e.mapElements(at, p, func(p dpvar.Poly) dpvar.Poly { return e.expanded(name, value{p.Expr(), a.from}) })
		case known && (name == "sin" || name == "cos") && len(e.anglesIn(a.Expr)) > 0:
			return e.mapElements(at, p, func(p dpvar.Poly) dpvar.Poly { return e.circular(name, value{p.Expr(), a.from}) })
		}
		remedy := "put the call directly inside taylor(…), with no Let or derivative between, or give the result a model.Var of its own and tie it down with relations in on"
		switch name {
		case "abs":
			remedy = "state each sign as a constraint of its own, with on"
		case "sin", "cos":
			remedy = "declare it as a model.Angle, or put the call inside taylor(…)"
		}
		return e.mapElements(at, e.parametric(a, "the argument of "+name, remedy), func(p dpvar.Poly) dpvar.Poly { return e.apply(at, name, p) })
	}}
}

var ofNumbers = map[string]func(float64) float64{
	"inv": func(x float64) float64 { return 1 / x }, "sqrt": math.Sqrt, "exp": math.Exp, "log": dense.Log, "abs": math.Abs,
	"sin": func(x float64) float64 { return atQuarterTurn(x, math.Sin(x)) },
	"cos": func(x float64) float64 { return atQuarterTurn(x, math.Cos(x)) },
}

// atQuarterTurn returns y, the sine or the cosine of x, or 0 if it is only the rounding of a multiple of π/2.
func atQuarterTurn(x, y float64) float64 {
	if size := math.Abs(x); size < 1e3 && math.Abs(y) < 0x1p-51*size {
		return 0
	}
	return y
}

// apply returns a function of a scalar that holds only numbers and parameters.
func (e *evaluator) apply(at expr.Node, name string, p dpvar.Poly) dpvar.Poly {
	c, ok := p.Float()
	if !ok {
		return e.scope.Derive(name, p)
	}
	y := ofNumbers[name](c)
	if name == "inv" && c == 0 {
		e.fail(at, "division by zero in %v; use a divisor that is not zero", at)
	} else if name != "inv" && (math.IsNaN(y) || math.IsInf(y, 0)) {
		e.fail(at, "%v is not finite: %s(%v) is %v; change the argument", at, name, c, y)
	}
	return dpvar.Const(y)
}
