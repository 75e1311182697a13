package cli

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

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
	if c.info.Sense != "" {
		text += fmt.Sprintf("  %simum = %s\n", c.info.Sense, rounded(a.result.Objective))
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

// describe returns what follows a decision's name in a report.
func describe(a *answer, f model.Field) string {
	if f.Rows > mostOrder || f.Cols > mostOrder || f.Polynomial && f.Rows*f.Cols > mostInline {
		return fmt.Sprintf(": %s, which -json prints\n", kindOf(f))
	}
	var rows [][]string
	for _, cells := range a.cells(f) {
		row := []string{""}
		for _, cell := range cells {
			text := rounded(cell)
			if terms := 1 + strings.Count(text, " + ") + strings.Count(text, " - "); terms > mostTerms {
				return fmt.Sprintf(": %s with more than %d terms, which -json prints\n", kindOf(f), mostTerms)
			}
			row = append(row, text)
		}
		rows = append(rows, row)
	}
	switch {
	case f.Rows == 1 && f.Cols == 1:
		return " = " + rows[0][1] + "\n"
	case f.Polynomial:
		return " =\n" + align(indented(rows), 0)
	}
	return " =\n" + align(rows, tabwriter.AlignRight)
}

func indented(rows [][]string) [][]string {
	for _, row := range rows {
		row[0] = "  "
	}
	return rows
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
		text += fmt.Sprintf(", %simum = %s", c.info.Sense, rounded(a.result.Objective))
	}
	shown := 0
	for _, f := range c.info.Decisions {
		if !f.Polynomial && f.Rows*f.Cols == 1 && shown < mostInline {
			text += fmt.Sprintf(", %s = %s", f.Name, rounded(a.result.Float(f.Name)))
			shown++
		}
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

var decimalFraction = regexp.MustCompile(`\d+\.\d+(e[+-]\d+)?`)

// rounded returns a number or a polynomial with the digits that can be trusted.
func rounded(cell any) string {
	if v, ok := cell.(float64); ok {
		return strconv.FormatFloat(v+0, 'g', digits, 64)
	}
	return decimalFraction.ReplaceAllStringFunc(fmt.Sprint(cell), func(text string) string {
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return text
		}
		return rounded(v)
	})
}
