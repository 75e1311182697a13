package params

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxTitleLines is the most lines of text above a header.
const maxTitleLines = 50

// A heading is a line that may be the header, split at its likeliest separator.
type heading struct {
	line      int
	separator byte
	cells     []string
	// known counts the cells that name something, near those that nearly do.
	known, near, numbers int
}

// readHeader finds the first line that names a parameter or the id, and takes
// the lines above it for a title.
func (t *table) readHeader() error {
	separators := []byte(",;\t")
	var likeliest, previous heading
	for titles := 0; titles < maxTitleLines; {
		line := t.src.line
		text, err := t.src.readLine(t.opts.Limit)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if len(text) > t.opts.Limit {
			return &lineError{line, t.tooLong()}
		}
		if err := checkComment(line, text); err != nil {
			return err
		}
		if hint, ok := strings.CutPrefix(strings.Trim(text, byteOrderMark+`" `), "sep="); ok && hint != "" {
			separators = []byte{hint[0]}
			continue
		}
		h := t.weigh(line, text, separators)
		if isComment(trim(text)) || empty(h.cells) {
			continue
		}
		if h.known > 0 {
			return t.setHeader(h)
		}
		// What nearly names a parameter, or else what stands above the first
		// numbers, was meant as the header.
		if likeliest.near == 0 && h.near > 0 {
			likeliest = h
		} else if likeliest.line == 0 && h.numbers > 0 && previous.numbers == 0 {
			likeliest = previous
		}
		if t.opts.Live && h.numbers > 0 && (likeliest.near > 0 || h.numbers == len(h.cells)) {
			break
		}
		previous = h
		titles++
	}
	if likeliest.line != 0 {
		return t.setHeader(likeliest)
	}
	return fmt.Errorf("no header row names a parameter; start the table with a row like %s",
		strings.Join(append([]string{"id"}, t.names.list()[:min(len(t.names.fields), 3)]...), ","))
}

// weigh splits text at the separator that yields the most names, then the most cells.
func (t *table) weigh(line int, text string, separators []byte) heading {
	const enough = 1000 // cells to judge a line by
	best := heading{line: line, cells: []string{text}}
	for _, separator := range separators {
		cells, err := split(text, separator)
		if err != nil {
			continue
		}
		h := heading{line: line, separator: separator, cells: cells}
		for _, cell := range cells[:min(len(cells), enough)] {
			c, err := t.names.column(cell)
			unknown, isUnknown := errors.AsType[*unknownError](err)
			point, comma := readings(cell)
			switch {
			case point != "" || comma != "":
				h.numbers++
			case err == nil && c.role >= identifier:
				h.known++
			case err != nil && (!isUnknown || unknown.suggestion != ""):
				h.near++
			}
		}
		if best.separator == 0 || slices.Compare([]int{h.known, h.near, len(cells)}, []int{best.known, best.near, len(best.cells)}) > 0 {
			best = h
		}
	}
	return best
}

func (t *table) setHeader(h heading) error {
	t.header, t.separator = h.cells, h.separator
	seen := map[string]int{}
	for i, name := range h.cells {
		c, err := t.names.column(name)
		if err != nil {
			return errorAt(h.line, "column %d: %w", i+1, err)
		}
		if first := seen[c.Name]; first != 0 && c.role >= identifier {
			return errorAt(h.line, "columns %d and %d both give %s; keep one", first, i+1, c.Name)
		}
		seen[c.Name] = i + 1
		t.columns = append(t.columns, c)
	}
	if h.known == 0 {
		return errorAt(h.line, "the header names no parameter")
	}
	t.decimal, t.stated = t.opts.Decimal, t.opts.Decimal != 0
	if len(h.cells) == 1 && t.decimal == ',' && t.separator == ',' {
		t.separator = ';'
	}
	if t.opts.Live || t.stated {
		return nil
	}
	return t.lookAhead()
}
