package dpvar

import (
	"cmp"
	"errors"
	"fmt"
	"go/token"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/monomial"
)

// GoFunc returns the source of a Go function that evaluates p and needs no
// imports. Its argument is an array with a value for each of vars, which must
// include those of p; with no vars, they are p.Vars(). Its result is a float64,
// or [m]float64 for a column, or [m][n]float64. For the gradient, write out
// p.Jacobian(vars).T().
func (p Poly) GoFunc(name string, vars ...monomial.Var) (string, error) {
	m := p.get()
	if len(vars) == 0 {
		vars = m.z.Vars()
	}
	if !token.IsIdentifier(name) || slices.Contains([]string{"init", "main", "float64"}, name) {
		return "", fmt.Errorf("%q cannot name this function; use a Go identifier such as Lyapunov", name)
	}
	if !m.finite() {
		return "", errors.New("a polynomial with a NaN or infinite coefficient has no Go form")
	}
	if k := slices.Index(positions(m.z, vars), nowhere); k >= 0 {
		return "", fmt.Errorf("the variable %s is not listed; list every variable of the polynomial", m.z.Vars()[k])
	}
	names := make([]string, len(vars))
	for k, v := range vars {
		// Quoting keeps a line break in a name from ending the comment.
		names[k] = strings.Trim(strconv.Quote(string(v)), `"`)
	}
	t := newTape(m, vars)

	result, target := "float64", func(int) string { return "y" }
	switch {
	case m.cols != 1:
		result = fmt.Sprintf("[%d][%d]float64", m.rows, m.cols)
		target = func(e int) string { return fmt.Sprintf("y[%d][%d]", e/m.cols, e%m.cols) }
	case m.rows != 1:
		result = fmt.Sprintf("[%d]float64", m.rows)
		target = func(e int) string { return fmt.Sprintf("y[%d]", e) }
	}

	powers := powerTable{declared: make(map[monomial.Factor]bool)}
	var body strings.Builder
	for e := range m.size() {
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
			fmt.Fprintf(&body, "\t%s %s %s\n", target(e), op, strings.Join(factors, " * "))
		}
	}
	return fmt.Sprintf("// %s evaluates a polynomial. x holds the values of %s.\nfunc %[1]s(x [%[3]d]float64) (y %s) {\n%s%s\treturn y\n}\n",
		name, cmp.Or(strings.Join(names, ", "), "no variables"), len(vars), result, powers.source.String(), body.String()), nil
}

// A powerTable declares a local variable for each power, when it is first needed.
type powerTable struct {
	declared map[monomial.Factor]bool
	source   strings.Builder
}

func (p *powerTable) name(f monomial.Factor) string {
	if f.Exp == 1 {
		return fmt.Sprintf("x[%d]", f.Index)
	}
	name := fmt.Sprintf("x%dp%d", f.Index, f.Exp)
	if !p.declared[f] {
		p.declared[f] = true
		a := p.name(monomial.Factor{Index: f.Index, Exp: f.Exp - f.Exp/2})
		b := p.name(monomial.Factor{Index: f.Index, Exp: f.Exp / 2})
		fmt.Fprintf(&p.source, "\t%s := %s * %s\n", name, a, b)
	}
	return name
}
