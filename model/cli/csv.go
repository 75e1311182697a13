package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/command/params"
)

// csvFormat has a column for each given parameter, and for each element of each
// decision. What is not known stays empty.
func (c *command) csvFormat(given []string) format {
	header := append([]string{"row", "id"}, given...)
	header = append(header, "status", "objective")
	elements := 0
	for _, f := range c.info.Decisions {
		for k := range f.Rows * f.Cols {
			header = append(header, params.Element(shapeOf(f), k/f.Cols, k%f.Cols))
			elements++
		}
	}
	header = append(header, "iterations", "reason", "verified")
	for i, name := range header {
		if strings.Contains(name, ",") {
			header[i] = params.Text(name)
		}
	}
	return format{strings.Join(header, ",") + "\n", func(a *answer) string {
		row := []string{strconv.Itoa(max(a.row, 1)), csvCell(a.from.ID)}
		for _, name := range given {
			row = append(row, csvCell(a.values[name]))
		}
		row = append(row, a.result.Status.String())
		if a.solved() {
			row = append(row, csvCell(a.result.Objective))
			for _, f := range c.info.Decisions {
				for _, cell := range slices.Concat(a.cells(f)...) {
					row = append(row, csvCell(cell))
				}
			}
		} else {
			row = append(row, make([]string, 1+elements)...)
		}
		if a.invalid != nil {
			row = append(row, "", csvCell(fmt.Sprintf("line %d: %v", a.from.Line, a.invalid)))
		} else {
			row = append(row, strconv.Itoa(a.result.Iterations), csvCell(a.result.Reason))
		}
		return strings.Join(append(row, strconv.FormatBool(a.result.Verified)), ",") + "\n"
	}}
}

func csvCell(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64)
	case string:
		if v == "" {
			return ""
		}
		return params.Text(v)
	}
	return params.Text(strings.TrimSpace(jsonLine(v)))
}
