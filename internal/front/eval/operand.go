package eval

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// owners names the fields whose decisions v holds.
func (e *evaluator) owners(v value) string {
	const most = 3
	var names []string
	for _, d := range v.Decisions() {
		if name := e.scope.Owner(d); !slices.Contains(names, name) {
			if len(names) == most {
				return strings.Join(names, ", ") + ", …"
			}
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// known returns v, which must be free of decisions; role says what it is for.
func (e *evaluator) known(v value, role string) dpvar.Poly {
	p, ok := v.Known()
	if !ok {
		e.fail(v.from, "%s must be free of decisions, but %v holds %s; make that a model.Param", role, v, e.owners(v))
	}
	return p
}

// parametric returns v, which must hold only numbers and parameters.
func (e *evaluator) parametric(v value, role, remedy string) dpvar.Poly {
	const format = "%s may hold only numbers and parameters, but %v holds the %s %s; %s"
	p, ok := v.Known()
	if !ok {
		e.fail(v.from, format, role, v, "decision", e.owners(v), `tag that with bisect:"lo, hi" or a turn, or make it a model.Param`)
	}
	for _, x := range p.Vars() {
		if !e.scope.IsParam(x) {
			e.fail(v.from, format, role, v, "variable", x, remedy)
		}
	}
	return p
}

// fixed returns v, which must be a number known at generation; want says what kind.
func (e *evaluator) fixed(v value, want string) float64 {
	if c, ok := v.number(); ok {
		e.finite(v)
		return c
	}
	p, known := v.Known()
	var cause string
	switch {
	case !v.isScalar():
		cause = "is " + v.shape()
	case !known:
		cause = "holds the decision " + e.owners(v)
	case e.scope.IsParam(p.Vars()[0]):
		cause = "depends on a parameter, which is known only at each solve"
	default:
		cause = fmt.Sprint("holds the variable ", p.Vars()[0])
	}
	e.fail(v.from, "%s is needed here, but %v %s; use a number or an int field", want, v, cause)
	return 0
}

func (e *evaluator) integer(v value) int {
	c := e.fixed(v, "a whole number")
	if c != math.Trunc(c) {
		e.fail(v.from, "a whole number is needed here, but %v is %v; division does not round", v, c)
	}
	if math.Abs(c) > math.MaxInt32 {
		e.fail(v.from, "%v is too large for a size, an index or a degree; the limit is %d", v, math.MaxInt32)
	}
	return int(c)
}

// variables returns the distinct independent variables that v lists.
func (e *evaluator) variables(v value) []monomial.Var {
	if _, ok := v.Known(); !ok {
		e.fail(v.from, "a variable is needed here, but %v holds the decision %s; name a model.Var", v, e.owners(v))
	}
	if !v.isVector() {
		e.fail(v.from, "a variable or a column of them is needed here, but %v is %s; take one column, as in A[:,0]", v, v.shape())
	}
	v = v.column()
	n, _ := v.Dims()
	vars := make([]monomial.Var, n)
	seen := make(map[monomial.Var]bool, n)
	for i := range vars {
		terms := 0
		for t := range v.Terms(i, 0) {
			if terms++; t.Values[0] == 1 && v.Basis().Degree(t.Monomial) == 1 {
				vars[i] = v.Basis().At(t.Monomial)[0].Var
			}
		}
		switch x := vars[i]; {
		case terms != 1 || x == "":
			e.fail(v.from, "%v is not a variable or a column of them; name a model.Var, or join several as [X; Y]", v)
		case e.scope.IsParam(x):
			e.fail(v.from, "a variable is needed here, but %v is a parameter; name a model.Var", v)
		case e.model != nil && (e.model.IsAngle(x.Angle()) || len(e.reciprocalsIn(v.Expr)) > 0):
			e.fail(v.from, "a variable is needed here, but %v holds %s; name a model.Var or a model.Angle", v, x)
		case seen[x]:
			e.fail(v.from, "%v holds the variable %s twice; list each once", v, x)
		}
		seen[vars[i]] = true
	}
	return vars
}

// variable returns the one independent variable that v is.
func (e *evaluator) variable(v value, remedy string) monomial.Var {
	vars := e.variables(v)
	if len(vars) != 1 {
		e.fail(v.from, "one variable is needed here, but %v holds %d; %s", v, len(vars), remedy)
	}
	return vars[0]
}

func (e *evaluator) scalar(v value, role, remedy string) value {
	if !v.isScalar() {
		e.fail(v.from, "%s must be a scalar, but %v is %s; %s", role, v, v.shape(), remedy)
	}
	return v
}
