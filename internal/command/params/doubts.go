package params

import (
	"math"
	"regexp"
	"strings"
)

// doubts holds what the good rows so far say about two misreadings that are no faults:
// a total taken for a parameter set, and a thousands mark taken for a decimal one.
type doubts struct {
	rows    int
	columns []columnDoubts
	// totalLine is the line of the last row if that sums the others, and otherwise zero.
	totalLine int
}

type columnDoubts struct {
	// sum and size add up the values and their magnitudes; step led to the last value.
	sum, size, last, step float64
	// grouped is the first number like 1.200, found on groupedLine.
	grouped       string
	groupedLine   int
	whole, warned bool
}

var totalLabel = regexp.MustCompile(`(?i)\b((sub)?tota(l|ls|le|al)|sum|summ[ae]|som(me|ma|a)?|suma|gesamt\w*)\b`)

// watch takes in a good row.
func (t *table) watch(row Row, cells []string) {
	// A spreadsheet may round a total, and the values too, so one with a label gets more room.
	const exact, rounded = 1e-9, 1e-2
	d := &t.doubts
	if d.columns == nil {
		d.columns = make([]columnDoubts, len(t.columns))
	}
	all, telling, near := d.rows >= 2, false, false
	for i, c := range t.columns {
		v, ok := row.Values[c.Name].(float64)
		if !ok || !c.isNumeric() {
			continue
		}
		seen := &d.columns[i]
		off, step := math.Abs(v-seen.sum), v-seen.last
		all = all && off <= exact*seen.size
		near = near || seen.size > 0 && off <= rounded*seen.size
		// Even steps, as in 1, 2, 3, reach their sum by chance.
		telling = telling || math.Abs(step-seen.step) > exact*seen.size
		seen.sum, seen.size, seen.last, seen.step = seen.sum+v, seen.size+math.Abs(v), v, step
		t.watchGrouping(seen, c.Name, row.Line, trim(unguard(cells[i])))
	}
	d.rows++
	if d.totalLine = 0; all && telling || near && totalLabel.MatchString(row.ID) {
		d.totalLine = row.Line
	}
}

func (t *table) warnOfTotal() {
	if line := t.doubts.totalLine; line != 0 {
		t.warn(line, "the last row is the sum of those above it, and is solved like them; if it is a total, delete it")
	}
}

// watchGrouping warns once a column has shown both a whole number and one like 1.200,
// unless the user or another number has given the decimal mark.
func (t *table) watchGrouping(seen *columnDoubts, name string, line int, text string) {
	if t.decimal != 0 || seen.warned {
		return
	}
	if !strings.ContainsAny(text, ".,") {
		seen.whole = true
	} else if seen.grouped == "" {
		seen.grouped, seen.groupedLine = text, line
	}
	if seen.warned = seen.whole && seen.grouped != ""; !seen.warned {
		return
	}
	read, other := readings(seen.grouped)
	kept, changed := "point", "comma"
	if strings.Contains(seen.grouped, ",") {
		read, other, kept, changed = other, read, changed, kept
	}
	t.warn(seen.groupedLine, "%s: %s stands among whole numbers, and is read as %s; if it is %s, add -decimal %s, or else -decimal %s",
		name, quote(seen.grouped), strings.TrimSuffix(strings.TrimRight(read, "0"), "."), other, changed, kept)
}
