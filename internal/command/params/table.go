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
	header  []string
	columns []column
}

// lookAhead learns the decimal mark from the first rows, and puts them back.
func (t *table) lookAhead() error {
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
	for line := range strings.Lines(text) {
		if cells, err := split(line, t.separator); err == nil {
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
		if err != nil || fault != nil {
			return Row{Line: line, Err: fault}, err
		}
		// Files that were joined repeat their header.
		if !empty(cells) && !slices.Equal(cells, t.header) && !t.isComment(cells) {
			return t.row(line, cells), nil
		}
	}
}

// isComment tells a comment from a row that starts with an id such as #7, or
// with a spreadsheet's #N/A.
func (t *table) isComment(cells []string) bool {
	if empty(cells[1:]) && strings.HasPrefix(cells[0], "```") {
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
	if cells, fault = split(first, t.separator); !errors.Is(fault, errOpenQuote) || t.opts.Live {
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
		if cells, fault = split(text, t.separator); fault == nil {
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
		switch c := t.columns[i]; {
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
