package cli

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/command/params"
	"github.com/sosgen/sosgen/model"
)

// Text for people shows what fits on a screen. The other formats show all.
const (
	digits        = 7 // about as many as a solve gets right
	mostDecisions = 20
	mostOrder     = 8
	mostTerms     = 30
	mostInline    = 4
)

// report describes one solve in a few lines.
func (c *command) report(a *answer) string {
	text := fmt.Sprintf("%s: %v\n", c.title(), a.result.Status)
	if !a.solved() {
		return text + "  " + a.result.Reason + "\n"
	}
	if !a.result.Verified {
		text += "  " + a.result.Reason + "\n"
	}
	if c.info.Sense != "" {
		text += "  " + c.objective(a) + "\n"
	}
	shown := c.info.Decisions[:min(len(c.info.Decisions), mostDecisions)]
	for _, f := range shown {
		text += "  " + f.Name + describe(a, f)
	}
	if more := len(c.info.Decisions) - len(shown); more > 0 {
		text += fmt.Sprintf("  and %d more decisions, which -json prints\n", more)
	}
	return text
}

// objective shows as zero a value that is no larger than its own error.
func (c *command) objective(a *answer) string {
	label := map[string]string{"min": "minimum", "max": "maximum"}[c.info.Sense]
	if v, gap := math.Abs(a.result.Objective), a.result.Gap; 0 < v && v <= gap {
		return fmt.Sprintf("%s = 0 (within about %.0e)", label, gap)
	}
	return label + " = " + rounded(a.result.Objective)
}

// describe returns what follows a decision's name in a report.
func describe(a *answer, f model.FieldInfo) string {
	p := a.result.Poly(f.Name)
	if f.Rows > mostOrder || f.Cols > mostOrder || f.Polynomial && f.Rows*f.Cols > mostInline {
		return fmt.Sprintf(": %s, which -json prints\n", kindOf(f))
	}
	if f.Rows == 1 && f.Cols == 1 {
		return " = " + roundedPoly(p) + "\n"
	}
	text := " =\n"
	rows := make([][]string, f.Rows)
	for i := range rows {
		rows[i] = []string{""}
		for j := range f.Cols {
			cell := roundedPoly(p.At(i, j))
			rows[i] = append(rows[i], cell)
			text += fmt.Sprintf("    %s = %s\n", params.Element(shapeOf(f), i, j), cell)
		}
	}
	if f.Polynomial {
		return text
	}
	return " =\n" + align(rows, tabwriter.AlignRight)
}

// summary describes one solve of a sweep in one line.
func (c *command) summary(a *answer) string {
	parts := []string{fmt.Sprintf("row %d", a.row)}
	if a.from.ID != "" {
		parts[0] = printable(a.from.ID)
	}
	if given := a.from.Values; len(given) <= mostInline {
		for _, name := range slices.Sorted(maps.Keys(given)) {
			if v, ok := given[name].(float64); ok {
				parts = append(parts, fmt.Sprintf("%s=%v", name, v))
			}
		}
	}
	text := strings.Join(parts, " ") + ": " + a.result.Status.String()
	switch {
	case a.invalid != nil:
		return text + fmt.Sprintf(", bad input on line %d\n", a.from.Line)
	case !a.solved():
		return text + ", " + printable(a.result.Reason) + "\n"
	case c.info.Sense != "":
		text += ", " + c.objective(a)
	}
	shown := 0
	for _, f := range c.info.Decisions {
		if !f.Polynomial && f.Rows*f.Cols == 1 && shown < mostInline {
			text += fmt.Sprintf(", %s = %s", f.Name, rounded(a.result.Float(f.Name)))
			shown++
		}
	}
	if !a.result.Verified {
		text += ", " + printable(a.result.Reason)
	}
	return text + "\n"
}

// printable quotes text that would break a line or drive a terminal.
func printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

func rounded(v float64) string { return strconv.FormatFloat(v+0, 'g', digits, 64) }

// roundedPoly rounds the coefficients of a 1×1 polynomial. It counts the terms
// that vanish beside the largest, since on a wide domain they may still matter.
func roundedPoly(p dpvar.Poly) string {
	if v, ok := p.Float(); ok {
		return rounded(v)
	}
	c := make([]float64, p.Basis().Len())
	for t := range p.Terms(0, 0) {
		c[t.Monomial] = t.Values[0]
	}
	floor := floats.Norm(c, math.Inf(1)) * math.Pow10(-digits)
	shown, small, largestSmall := 0, 0, 0.0
	for k, v := range c {
		if math.Abs(v) >= floor {
			c[k], _ = strconv.ParseFloat(rounded(v), 64) // What was just formatted parses.
			shown++
		} else if v != 0 {
			c[k], small, largestSmall = 0, small+1, max(largestSmall, math.Abs(v))
		}
	}
	if shown > mostTerms {
		return fmt.Sprintf("a polynomial of degree %d with %d terms, which -json prints", p.Degree(), shown+small)
	}
	text := dpvar.FromCoefficients(p.Basis(), 1, 1, c).String()
	if small > 0 {
		text += fmt.Sprintf(" + … (%d more, with coefficients up to %.0e)", small, largestSmall)
	}
	return text
}
