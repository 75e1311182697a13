package cli

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/sosgen/sosgen/model"
)

const longestDefault = 72

func (c *command) help() string {
	var b strings.Builder
	b.WriteString(strings.TrimSpace(cmp.Or(c.info.Doc, c.title()+" is a sum-of-squares program.")) + "\n")
	listFields(&b, "Parameters, for -set and -params", c.info.Params, "default ")
	listFields(&b, "Fixed at generation, by sosgen -set", c.info.Ints, "is ")
	listFields(&b, "Results", c.info.Decisions, "")
	b.WriteString("\nFlags:\n")
	flags := new(options).flags()
	flags.SetOutput(&b)
	flags.PrintDefaults()
	b.WriteString("\nThe exit code is 0 if every solve ends solved, infeasible or unbounded,\n1 if one does not, and 2 after bad usage or input.\n")
	return b.String()
}

func listFields(b *strings.Builder, heading string, fields []model.FieldInfo, defaultLabel string) {
	if len(fields) == 0 {
		return
	}
	var rows [][]string
	for _, f := range fields {
		kind := kindOf(f)
		if value := []rune(f.Default); len(value) > longestDefault {
			kind += ", " + defaultLabel + string(value[:longestDefault]) + "…"
		} else if len(value) > 0 {
			kind += ", " + defaultLabel + f.Default
		}
		rows = append(rows, []string{"", f.Name, kind, strings.Join(strings.Fields(f.Doc), " ")})
	}
	fmt.Fprintf(b, "\n%s:\n%s", heading, align(rows, 0))
}

func kindOf(f model.FieldInfo) string {
	kind := "number"
	if f.Polynomial {
		kind = "polynomial"
	}
	switch {
	case f.Rows*f.Cols <= 1:
		return kind
	case f.Cols == 1:
		return fmt.Sprintf("%d %ss", f.Rows, kind)
	}
	return fmt.Sprintf("%d×%d %ss", f.Rows, f.Cols, kind)
}

// align sets cells in columns, with the given flags of package tabwriter.
func align(rows [][]string, flags uint) string {
	var padded, text strings.Builder
	w := tabwriter.NewWriter(&padded, 0, 0, 2, ' ', flags)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")+"\t")
	}
	_ = w.Flush() // A strings.Builder cannot fail.
	for line := range strings.Lines(padded.String()) {
		text.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return text.String()
}
