package params

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	// maxTitleLines is the most lines of text above a header.
	maxTitleLines = 50
	// enough is the number of cells by which a line is judged.
	enough = 1000
)

// A heading is a line that may be the header, split at its likeliest separator.
type heading struct {
	line      int
	separator byte
	cells     []string
	// known counts the cells that name something, near those that nearly do.
	known, near, numbers int
	// commented is set if the cells follow a #, and quoted if the first is in quotes.
	commented, quoted bool
}

// A candidate is the table that a heading would make.
type candidate struct {
	*table
	// fault is why the heading cannot be the header, or nil.
	fault error
	// after is the place in headerSearch.held of the text that follows the heading.
	after int
}

// A headerSearch finds the header, and takes the lines above it for a title.
//
// The header is the first line that names a parameter or the id, unless a better one
// follows before any row does. A line that names them only after a #, as NumPy writes, or
// between spaces, reads like a title. It is the header only if a row comes next and no
// plain header follows.
type headerSearch struct {
	*Reader
	separators []byte
	// plain is the best plain heading. loose is one of the other kind that a row has
	// followed, and pending one that still waits for it.
	plain, loose, pending *candidate
	// likeliest is the line to blame if there is no candidate.
	likeliest, previous heading
	// held is the text read since the first candidate, and last its last line.
	held []byte
	last string
}

// run reads up to the first row, and returns the table.
func (s *headerSearch) run() (*table, error) {
	for titles := 0; titles < maxTitleLines && len(s.held) < lookAheadBytes; {
		line := s.src.line
		text, err := s.src.readLine(s.opts.Limit)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		start := len(s.held)
		if s.plain != nil || s.loose != nil {
			s.hold(text)
		}
		if s.plain != nil && s.plain.fault == nil {
			if s.settles(line, text) {
				break
			}
			continue
		}
		if len(text) > s.opts.Limit {
			if s.loose != nil {
				break
			}
			return nil, &lineError{line, s.tooLong()}
		}
		if err := checkComment(line, text); err != nil {
			return nil, err
		}
		if hint, ok := strings.CutPrefix(strings.Trim(text, byteOrderMark+`" `), "sep="); ok && hint != "" {
			s.separators = []byte{hint[0]}
			continue
		}
		if isComment(trim(text)) {
			s.comment(line, text)
		} else if h := s.weigh(line, text, s.separators); !empty(h.cells) {
			if s.consider(h, text, start) {
				break
			}
			if h.known == 0 || s.plain.fault != nil {
				titles++
			}
		}
	}
	return s.finish()
}

func (s *headerSearch) hold(text string) {
	s.held, s.last = append(append(s.held, text...), '\n'), text
}

// comment notes a comment that may be the header.
func (s *headerSearch) comment(line int, text string) {
	if text, ok := strings.CutPrefix(trim(text), "#"); ok && s.loose == nil && len(text) < s.opts.Limit {
		h := s.weigh(line, strings.TrimLeft(text, "#"), append(slices.Clip(s.separators), ' '))
		if h.commented = true; h.known+h.near == 0 {
			return
		}
		if c := s.candidate(h); s.pending == nil || s.pending.fault != nil || c.fault == nil {
			s.pending = c
		}
	}
}

// consider takes a line that comes before any good plain heading, and reports whether
// the search is over. If the line is held, it is at start.
func (s *headerSearch) consider(h heading, text string, start int) (over bool) {
	if c := s.pending; c != nil && c.opensWith(text) {
		if s.loose, c.after = c, start; len(s.held) == start {
			s.hold(text)
		}
		over = s.opts.Live
	}
	s.pending = nil
	if h.known > 0 {
		c := s.candidate(h)
		if c.fault == nil {
			s.plain = c
			return false
		}
		if s.plain == nil || h.known+h.near > s.plain.heading.known+s.plain.heading.near && !s.plain.hasRow(text) {
			s.plain = c
			return over
		}
	}
	if c := s.plain; c != nil && s.loose == nil {
		over = c.hasRow(text) || s.opts.Live && (h.numbers > 0 || len(h.cells) == len(c.header))
	}
	if s.loose == nil {
		if spaced := s.weigh(h.line, text, []byte{' '}); spaced.known > h.known {
			s.pending = s.candidate(spaced)
		}
	}
	// What nearly names a parameter, or else what stands above the first
	// numbers, was meant as the header.
	if s.likeliest.near == 0 && h.near > 0 {
		s.likeliest = h
	} else if s.likeliest.line == 0 && h.numbers > 0 && s.previous.numbers == 0 {
		s.likeliest = s.previous
	}
	s.previous = h
	return over || s.opts.Live && h.numbers > 0 && (s.likeliest.near > 0 || h.numbers == len(h.cells))
}

// settles takes a line below a good plain heading, and reports whether it shows that
// heading to be the header. A line with more names, which is no row, takes its place.
func (s *headerSearch) settles(line int, text string) bool {
	cells, err := s.src.split(text, s.plain.separator)
	switch {
	case len(text) > s.opts.Limit, errors.Is(err, errOpenQuote):
		return true
	case err == nil && s.plain.skips(cells):
		return false
	case s.plain.hasRow(text):
		return true
	}
	h := s.weigh(line, text, s.separators)
	if c := s.candidate(h); h.known > s.plain.heading.known && c.fault == nil {
		s.plain = c
		return false
	}
	return s.opts.Live
}

// finish puts back what was read past the header.
func (s *headerSearch) finish() (*table, error) {
	c := s.plain
	if c == nil || c.fault != nil && s.loose != nil {
		c = s.loose
	}
	if c == nil && s.likeliest.line != 0 {
		c = s.candidate(s.likeliest)
	}
	if c == nil {
		return nil, fmt.Errorf("no header row names a parameter; start the table with a row like %s",
			strings.Join(append([]string{"id"}, s.names.list()[:min(len(s.names.fields), 3)]...), ","))
	}
	if c.fault != nil {
		return nil, c.fault
	}
	s.src.unread(string(s.held[c.after:]))
	if c.after == len(s.held) {
		return c.table, c.lookAhead("")
	}
	return c.table, c.lookAhead(s.last)
}

// hasRow reports whether text is a row of c, good or bad, and so no part of a title.
func (c *candidate) hasRow(text string) bool {
	cells, err := c.src.split(text, c.separator)
	switch {
	case err != nil, c.heading.numbers > 0:
		return false
	case c.fault == nil && c.accepts(cells):
		return true
	case c.fault != nil && len(cells) < len(c.header) && !empty(c.header[len(cells):]):
		return false
	}
	for i, cell := range cells[:min(len(cells), len(c.columns))] {
		if c.columns[i].role == parameter && isNumber(cell) {
			return true
		}
	}
	return false
}

// opensWith reports whether text is a row with as many cells as the header asks for.
func (c *candidate) opensWith(text string) bool {
	cells, err := c.src.split(text, c.separator)
	if err == nil && c.checkWidth(cells) == nil {
		return c.hasRow(text)
	}
	if c.fault != nil {
		return false
	}
	named, _ := c.withRowNames(text)
	return named != nil
}

// weigh splits text at the separator that yields the most names, then the most cells.
func (r *Reader) weigh(line int, text string, separators []byte) heading {
	best := heading{line: line, cells: []string{text}}
	for _, separator := range separators {
		cells, err := r.src.split(text, separator)
		if err != nil {
			continue
		}
		h := heading{line: line, separator: separator, cells: cells, quoted: strings.HasPrefix(trim(text), `"`)}
		for _, cell := range cells[:min(len(cells), enough)] {
			c, err := r.names.column(cell)
			unknown, isUnknown := errors.AsType[*unknownError](err)
			switch {
			case isNumber(cell):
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

// candidate returns the table under h, which is the last line held, if any is.
func (s *headerSearch) candidate(h heading) *candidate {
	t := &table{Reader: s.Reader, heading: h, header: h.cells}
	t.notation = notation{separator: h.separator, decimal: s.opts.Decimal, stated: s.opts.Decimal != 0}
	if len(h.cells) == 1 && t.decimal == ',' && t.separator == ',' {
		t.separator = ';'
	}
	var fault error
	seen := map[string]int{}
	for i, name := range h.cells {
		c, err := t.names.column(name)
		switch first := seen[c.Name]; {
		case err != nil && i == 0 && name == "Unnamed: 0": // pandas's name for an index that it has read back
			c = column{role: blank}
		case err != nil:
			// The column still tells a row from a title, by its numbers.
			c.role, fault = parameter, cmp.Or(fault, errorAt(h.line, "column %d: %w", i+1, err))
		case first != 0 && c.role >= identifier:
			fault = cmp.Or(fault, errorAt(h.line, "columns %d and %d both give %s; keep one", first, i+1, c.Name))
		}
		seen[c.Name] = i + 1
		if t.columns = append(t.columns, c); fault != nil && i >= enough {
			t.header = h.cells[:i+1]
			break
		}
	}
	if h.known == 0 {
		fault = cmp.Or(fault, errorAt(h.line, "the header names no parameter"))
	}
	t.nameRows()
	return &candidate{table: t, fault: fault, after: len(s.held)}
}
