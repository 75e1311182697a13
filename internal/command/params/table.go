package params

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// maxRecordLines is the most lines over which quoted cells may carry a row.
	maxRecordLines = 32
	// lookAheadBytes is how far a table is searched for its decimal mark.
	lookAheadBytes = 64 << 10
)

// A table reads delimited text under a header row.
type table struct {
	*Reader
	notation
	heading heading
	// header has a cell for each of columns, which heading lacks for R's row names.
	header  []string
	columns []column
	doubts  doubts
}

// lookAhead learns from the first rows whether they have names and what their
// decimal mark is, and puts them back. Of a live input it sees only first.
func (t *table) lookAhead(first string) error {
	if t.opts.Live {
		t.findRowNames(first)
		return nil
	}
	var seen []byte
	for len(seen) < lookAheadBytes {
		c, err := t.src.readByte()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		seen = append(seen, c)
	}
	text := string(seen)
	t.src.unread(text)
	if len(text) == lookAheadBytes {
		text = text[:strings.LastIndexByte(text, '\n')+1]
	}
	t.findRowNames(cmp.Or(text, first))
	for line := range strings.Lines(text) {
		if cells, err := t.src.split(line, t.separator); err == nil {
			t.learnFrom(cells)
		}
	}
	return nil
}

func (t *table) learnFrom(cells []string) {
	for i, cell := range cells[:min(len(cells), len(t.columns))] {
		if t.columns[i].role == parameter {
			t.learn(trim(cell))
		}
	}
}

func (t *table) read() (Row, error) {
	for {
		line := t.src.line
		cells, fault, err := t.record()
		if errors.Is(err, io.EOF) {
			t.warnOfTotal()
		}
		if err != nil || fault != nil {
			return Row{Line: line, Err: fault}, err
		}
		if !t.skips(cells) {
			row := t.row(line, cells)
			if row.Err == nil {
				t.watch(row, cells)
			}
			return row, nil
		}
	}
}

// skips reports whether a record is no row. Files that were joined repeat their header.
func (t *table) skips(cells []string) bool {
	return empty(cells) || slices.Equal(cells, t.heading.cells) || t.isComment(cells)
}

// accepts reports whether cells make a good row. It learns nothing from them.
func (t *table) accepts(cells []string) bool {
	trial := *t
	return trial.row(0, cells).Err == nil
}

// isComment tells a comment from a row that starts with an id such as #7, or
// with a spreadsheet's #N/A.
func (t *table) isComment(cells []string) bool {
	if empty(cells[1:]) && strings.HasPrefix(cells[0], "```") || t.heading.commented && strings.HasPrefix(cells[0], "#") || t.separator == ' ' && cells[0] == "#" {
		return true
	}
	return strings.HasPrefix(cells[0], "# ") && (t.columns[0].role != identifier || empty(cells[1:]))
}

// record returns the cells of the next row. A quote that is never closed spoils
// only its own line: the lines after it are read again.
func (t *table) record() (cells []string, fault, err error) {
	first, err := t.src.readLine(t.opts.Limit)
	if err != nil {
		return nil, nil, err
	}
	if len(first) > t.opts.Limit {
		return nil, t.tooLong(), nil
	}
	if cells, fault = t.src.split(first, t.separator); !errors.Is(fault, errOpenQuote) || t.opts.Live {
		return cells, fault, nil
	}
	text := first + "\n"
	for range maxRecordLines - 1 {
		more, err := t.src.readLine(t.opts.Limit)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, nil, err
		}
		if text += more + "\n"; len(text) > t.opts.Limit+1 {
			break
		}
		if cells, fault = t.src.split(text, t.separator); fault == nil {
			return cells, nil, nil
		}
		if !errors.Is(fault, errOpenQuote) {
			break
		}
	}
	t.src.unread(text[len(first)+1:])
	return nil, errOpenQuote, nil
}

func (t *table) row(line int, cells []string) Row {
	row := Row{Line: line, Values: make(map[string]any, len(t.columns)), Err: t.checkWidth(cells)}
	if row.Err == nil {
		t.learnFrom(cells)
	}
	for i, cell := range cells[:min(len(cells), len(t.columns))] {
		var err error
		c := t.columns[i]
		if c.role == rowName && trim(cell) != "" {
			c.role = identifier
		}
		switch {
		case c.role == blank && trim(cell) != "":
			err = fmt.Errorf("column %d holds %s but has no name; name it in the header, or empty it", i+1, quote(cell))
		case c.role == identifier && !utf8.ValidString(cell):
			err = fmt.Errorf("id: %w", errEncoding)
		case c.role == identifier:
			row.ID = unguard(cell)
		case c.role == parameter:
			if row.Values[c.Name], err = t.value(c.Field, unguard(cell)); err != nil {
				err = fmt.Errorf("%s: %w", c.Name, err)
			}
		}
		row.Err = cmp.Or(row.Err, err)
	}
	return row
}

// checkWidth lets a row differ from the header only in empty, nameless cells at its end.
func (t *table) checkWidth(cells []string) error {
	n := len(t.columns)
	switch {
	case len(cells) <= n && empty(t.header[len(cells):]), len(cells) > n && empty(cells[n:]):
		return nil
	case len(cells) < n:
		return fmt.Errorf("the row ends after %d of the %d columns; separate its cells with %q", len(cells), n, t.separator)
	case t.separator == ',' && n == 1:
		return fmt.Errorf("the row has %d cells under a header of one; if its comma is a decimal mark, add -decimal comma", len(cells))
	case t.separator == ',':
		return fmt.Errorf("the row has %d cells and the header %d; put quotes around a cell that holds a comma, or write decimals with a point", len(cells), n)
	}
	return fmt.Errorf("the row has %d cells and the header %d; put quotes around a cell that holds %q", len(cells), n, t.separator)
}

func empty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return trim(cell) != "" })
}
