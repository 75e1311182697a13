package dpvar

import (
	"cmp"
	"errors"
	"fmt"
	"go/token"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/monomial"
)

// GoFunc returns the source of a Go function that evaluates p and needs no
// imports, but math if one of vars is an angle. Its argument is an array with a value for each of vars, which must
// include those of p; with no vars, they are p.Vars(). Its result is a float64,
// or [m]float64 for a column, or [m][n]float64. For the gradient, write out
// p.Jacobian(vars).T().
func (p Poly) GoFunc(name string, vars ...monomial.Var) (string, error) {
	m := p.get()
	if !token.IsIdentifier(name) || slices.Contains([]string{"init", "main", "float64"}, name) {
		return "", fmt.Errorf("%q cannot name this function; use a Go identifier such as Lyapunov", name)
	}
	vars, names, err := m.arguments("Go", vars)
	if err != nil {
		return "", err
	}
	result, target := "float64", func(int) string { return "y" }
	switch {
	case m.cols != 1:
		result = fmt.Sprintf("[%d][%d]float64", m.rows, m.cols)
		target = func(e int) string { return fmt.Sprintf("y[%d][%d]", e/m.cols, e%m.cols) }
	case m.rows != 1:
		result = fmt.Sprintf("[%d]float64", m.rows)
		target = func(e int) string { return fmt.Sprintf("y[%d]", e) }
	}
	value, _ := m.tapes(vars, false)
	body := value.source(goSyntax, target)
	return fmt.Sprintf("// %s evaluates a polynomial. x holds the values of %s.\nfunc %[1]s(x [%[3]d]float64) (y %s) {\n%s\treturn y\n}\n", name, names, len(vars), result, body), nil
}

var cName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)

var cReserved = strings.Fields(`auto break case char const continue default do double else enum extern float for goto if inline int
	long main register restrict return short signed sin cos sizeof static struct switch typedef union unsigned void volatile while`)

// CFunc returns the source of two C99 functions that need no heap, and no library but <math.h> for an angle.
// For a scalar p in n variables they are
//
//	double name(const double x[n]);
//	void name_gradient(const double x[n], double g[n]);
//
// For a matrix of m elements the first is void name(const double x[n], double y[m]), row by
// row, and g holds the gradient of each element in turn. vars is as for [Poly.GoFunc].
func (p Poly) CFunc(name string, vars ...monomial.Var) (string, error) {
	m := p.get()
	if !cName.MatchString(name) || slices.Contains(cReserved, name) {
		return "", fmt.Errorf("%q cannot name this function; use a C identifier such as lyapunov", name)
	}
	vars, names, err := m.arguments("C", vars)
	if err != nil {
		return "", err
	}
	// An array cannot be empty in C.
	x := fmt.Sprintf("const double x[%d]", max(len(vars), 1))
	body := func(t tape, target func(int) string) string {
		return "\t(void)x;\n" + t.source(cSyntax, target)
	}
	fill := func(function, result string, t tape) string {
		n := len(t.elem) - 1
		return fmt.Sprintf("void %s(%s, double %s[%d]) {\n\tfor (int i = 0; i < %d; i++) %[3]s[i] = 0;\n%[6]s}\n",
			function, x, result, max(n, 1), n, body(t, func(e int) string { return fmt.Sprintf("%s[%d]", result, e) }))
	}
	value, slope := m.tapes(vars, true)
	first := fill(name, "y", value)
	if m.isScalar() {
		first = fmt.Sprintf("double %s(%s) {\n\tdouble y = 0;\n%s\treturn y;\n}\n", name, x, body(value, func(int) string { return "y" }))
	}
	header := ""
	if slices.ContainsFunc(value.factors, func(f monomial.Factor) bool { return int(f.Index) >= len(vars) }) {
		header = "#include <math.h>\n\n"
	}
	return header + fmt.Sprintf("// %s evaluates a polynomial. x holds the values of %s.\n%s\n// %[1]s_gradient sets g to its derivatives by those.\n%[4]s",
		name, names, first, fill(name+"_gradient", "g", slope)), nil
}

// arguments returns the variables of a function in the given language, and their names for a comment.
func (m *matrix) arguments(language string, vars []monomial.Var) (_ []monomial.Var, list string, err error) {
	if len(vars) == 0 {
		vars = m.z.Vars()
	}
	if !m.held().finite() {
		return nil, "", errors.New("a polynomial with a NaN or infinite coefficient has no " + language + " form")
	}
	if k := slices.Index(inputs(m.z, vars), nowhere); k >= 0 {
		return nil, "", fmt.Errorf("the variable %s is not listed; list every variable of the polynomial", m.z.Vars()[k])
	}
	names := make([]string, len(vars))
	for k, v := range vars {
		// Quoting keeps a line break in a name from ending the comment.
		names[k] = strings.Trim(strconv.Quote(string(v)), `"`)
	}
	return vars, cmp.Or(strings.Join(names, ", "), "no variables"), nil
}

// A syntax is what Go and C write differently: the format of a local variable, the end of any
// other statement, and the cosine and the sine.
type syntax struct {
	declare, end string
	circular     [2]string
}

var (
	goSyntax = syntax{"\t%s := %s\n", "\n", [2]string{"math.Cos", "math.Sin"}}
	cSyntax  = syntax{"\tconst double %s = %s;\n", ";\n", [2]string{"cos", "sin"}}
)

// source returns the statements that add each element of t to its target.
func (t *tape) source(s syntax, target func(element int) string) string {
	powers := powerTable{tape: t, syntax: s, declared: make(map[monomial.Factor]bool)}
	var body strings.Builder
	for e := range len(t.elem) - 1 {
		for k := t.elem[e]; k < t.elem[e+1]; k++ {
			op, c := "+=", math.Abs(t.val[k])
			if t.val[k] < 0 {
				op = "-="
			}
			var factors []string
			if c != 1 || t.ptr[k] == t.ptr[k+1] {
				factors = append(factors, strconv.FormatFloat(c, 'g', -1, 64))
			}
			for _, f := range t.factors[t.ptr[k]:t.ptr[k+1]] {
				factors = append(factors, powers.name(f))
			}
			fmt.Fprintf(&body, "\t%s %s %s%s", target(e), op, strings.Join(factors, " * "), s.end)
		}
	}
	return powers.source.String() + body.String()
}

// A powerTable declares a local variable for each power, when it is first needed.
type powerTable struct {
	*tape
	syntax
	declared map[monomial.Factor]bool
	source   strings.Builder
}

func (p *powerTable) name(f monomial.Factor) string {
	x, name := fmt.Sprintf("x[%d]", f.Index), fmt.Sprintf("x%dp%d", f.Index, f.Exp)
	lower := func(exp int32) string { return p.name(monomial.Factor{Index: f.Index, Exp: exp}) }
	axis := p.axis(f.Index)
	if axis != nil {
		name = fmt.Sprintf("x%dT%d", f.Index, f.Exp)
	}
	var value string
	switch {
	case f.Exp == 0:
		return "1"
	case p.declared[f]:
		return name
	case f.Exp == 1 && int(f.Index) >= p.vars:
		past := int(f.Index) - p.vars
		value = fmt.Sprintf("%s(x[%d])", p.circular[past%2], past/2)
	case f.Exp == 1 && axis == nil:
		return x
	case axis == nil:
		value = lower(f.Exp-f.Exp/2) + " * " + lower(f.Exp/2)
	case f.Exp == 1:
		value = strings.Replace(axis.argument(x), "/", " / ", 1)
	default:
		value = "2*" + lower(1) + "*" + lower(f.Exp-1) + " - " + lower(f.Exp-2)
	}
	p.declared[f] = true
	fmt.Fprintf(&p.source, p.declare, name, value)
	return name
}
