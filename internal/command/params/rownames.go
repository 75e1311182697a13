package params

import (
	"slices"
	"strings"
	"unicode"
)

// nameRows takes a first column with no name for the index of pandas or the row names
// of R. They are the id, unless the table has one.
func (t *table) nameRows() {
	switch {
	case t.columns[0].role != blank:
	case t.hasID():
		t.columns[0].role = ignored
	default:
		t.columns[0].role = rowName
	}
}

func (t *table) hasID() bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.role == identifier })
}

// findRowNames adds the first column that R's write.table leaves out of its header,
// if the first row of text needs it and no row does without it.
func (t *table) findRowNames(text string) {
	var named *table
	var sure bool
	for line := range strings.Lines(text) {
		cells, err := t.src.split(line, t.separator)
		switch {
		case err == nil && t.skips(cells):
		case sure && t.heading.quoted && len(cells) > len(t.header): // Its last value may be missing.
		case err == nil && t.accepts(cells):
			return
		case named == nil:
			if named, sure = t.withRowNames(line); named == nil {
				return
			}
		}
	}
	if named == nil {
		return
	}
	if *t = *named; !sure {
		t.warn(t.heading.line, "the rows have one cell more than the header, so the first is read as the row's name; if it is a value, name every column")
	}
}

// withRowNames returns the table in which line is a good row that starts with its name,
// or nil. One cell too many may also come of a decimal comma or of a forgotten heading,
// so sure reports that the first cell cannot be a value.
func (t *table) withRowNames(line string) (named *table, sure bool) {
	separators := []byte{t.separator}
	if len(t.header) == 1 {
		separators = append(separators, ",;\t "...) // One heading shows none.
	}
	for _, separator := range separators {
		cells, err := t.src.split(line, separator)
		if err != nil || len(cells) != len(t.header)+1 || t.heading.commented || trim(t.header[0]) == "" || t.hasID() && !isDigits(cells[0]) {
			continue
		}
		sure = t.heading.quoted && strings.HasPrefix(trim(line), `"`) ||
			t.columns[0].isNumeric() && strings.IndexFunc(cells[0], unicode.IsLetter) == 0
		if !sure && (!isDigits(cells[0]) || separator == ',' && t.opts.Decimal != '.') {
			continue
		}
		wider := *t
		wider.separator = separator
		wider.header, wider.columns = append([]string{""}, t.header...), append([]column{{}}, t.columns...)
		if wider.nameRows(); wider.accepts(cells) {
			return &wider, sure
		}
	}
	return nil, false
}
