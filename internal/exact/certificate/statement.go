package certificate

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// statement says in words what a checked model claims. The model's texts appear
// in full, since the claim is nothing without them.
func (s *scope) statement(m *Model) string {
	var b strings.Builder
	if m.Name != "" {
		fmt.Fprintf(&b, "In the model %s:\n", label(m.Name))
	}
	section := func(heading string, lines []string) {
		if len(lines) > 0 {
			fmt.Fprintf(&b, "%s\n  %s\n", heading, strings.Join(lines, "\n  "))
		}
	}
	section("Given", givens(m))
	section("there are decisions", mapSlice(m.Decisions, s.describe))
	heading := "such that"
	if len(m.Decisions) == 0 {
		heading = "it is true that"
	}
	if len(m.Variables) > 0 {
		heading += ", for all real " + strings.Join(mapSlice(m.Variables, describeVariable), ", ") + ","
	}
	section(heading, mapSlice(m.Constraints, describeConstraint))
	if len(m.Constraints) == 0 {
		b.WriteString("There is no constraint, so nothing is claimed of any variable.\n")
	}
	if o := m.Objective; o != nil {
		extreme, side := "maximum", "at least"
		if o.Sense == "min" {
			extreme, side = "minimum", "at most"
		}
		bound := rational.Round(s.Number(o.Bound), 15, o.Sense == "min")
		fmt.Fprintf(&b, "So the %s of %s is %s %s.\n", extreme, oneLine(o.Of), side, bound)
	}
	return b.String()
}

func givens(m *Model) []string {
	lines := mapSlice(m.Ints, func(n Int) string { return fmt.Sprintf("%s = %d", n.Name, n.Value) })
	for _, d := range slices.Concat(m.Parameters, m.Lets) {
		lines = append(lines, d.Name+" = "+oneLine(d.Is))
	}
	for _, t := range m.Tables {
		lines = append(lines, fmt.Sprintf("%s = the %d×%d table of %d terms in the file", t.Name, t.Rows, t.Cols, len(t.Terms)))
	}
	return lines
}

func describeVariable(v Variable) string {
	if v.Rows*v.Cols == 1 {
		return v.Name
	}
	return fmt.Sprintf("%s (%d×%d)", v.Name, v.Rows, v.Cols)
}

func describeConstraint(c Constraint) string {
	line := label(c.Name) + ": " + oneLine(c.Require)
	if c.On != "" {
		line += " wherever " + oneLine(c.On)
	}
	return line
}

// describe says what kind of thing d is, and gives its value if that is short.
func (s *scope) describe(d Decision) string {
	lo, hi, vars := 0, 0, map[rational.Var]bool{}
	for i, z := range s.Basis(d.Basis) {
		if hi = max(hi, z.Degree()); i == 0 || z.Degree() < lo {
			lo = z.Degree()
		}
		for v := range z.Factors() {
			vars[v] = true
		}
	}
	kind := "a number"
	switch {
	case d.Kind == SOS && hi > 0:
		kind, lo, hi = "a sum of squares", 2*lo, 2*hi
	case d.Kind == SOS:
		kind = "a nonnegative number"
	case hi > 0:
		kind = "a polynomial"
	}
	if hi > 0 {
		kind += fmt.Sprintf(" of degrees %d to %d in %s", lo, hi, strings.Join(mapSlice(slices.Sorted(maps.Keys(vars)), s.Name), ", "))
	}
	switch {
	case d.Rows*d.Cols == 1:
		if value := s.lookup(d.Name).Data[0]; len(value) <= 6 {
			if text := value.Format(s.Name); len(text) <= 100 {
				return fmt.Sprintf("%s = %s, %s", d.Name, text, kind)
			}
		}
		return d.Name + ", " + kind
	case d.Kind == SOS && d.Rows == d.Cols && hi == 0:
		return fmt.Sprintf("%s, a positive semidefinite %d×%d matrix", d.Name, d.Rows, d.Cols)
	case d.Kind == SOS && d.Rows == d.Cols:
		return fmt.Sprintf("%s, a %d×%d matrix that is %s", d.Name, d.Rows, d.Cols, kind)
	case d.Kind != SOS && hi == 0 && d.Symmetric:
		return fmt.Sprintf("%s, a symmetric %d×%d matrix", d.Name, d.Rows, d.Cols)
	case d.Symmetric:
		return fmt.Sprintf("%s, a symmetric %d×%d matrix, each element %s", d.Name, d.Rows, d.Cols, kind)
	}
	return fmt.Sprintf("%s, a %d×%d matrix, each element %s", d.Name, d.Rows, d.Cols, kind)
}

// oneLine returns a text that has parsed, which only its spaces could disguise.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// label returns a name that no expression uses, quoted if it could pass for
// part of the statement.
func label(name string) string {
	plain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_.[]#", r)
	}
	if name != "" && strings.TrimFunc(name, plain) == "" {
		return name
	}
	return strconv.Quote(name)
}

func mapSlice[T, U any](items []T, f func(T) U) []U {
	images := make([]U, len(items))
	for i, item := range items {
		images[i] = f(item)
	}
	return images
}
