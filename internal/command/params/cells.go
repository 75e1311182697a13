package params

import (
	"errors"
	"strings"
)

var (
	errOpenQuote  = errors.New(`a quoted cell is not closed; add the missing "`)
	errAfterQuote = errors.New(`text follows a closing quote; inside a quoted cell, write each " twice`)
)

// split returns the cells of a record, as RFC 4180 has them, with two additions
// for files typed by hand: spaces around a cell are dropped, and a separator
// inside square brackets, as in A[0,1], belongs to its cell. If the separator
// is a space, so is any run of them.
func split(record string, separator byte) ([]string, error) {
	var cells []string
	if separator == ' ' {
		record = trim(record)
	}
	for {
		rest := strings.TrimLeftFunc(record, func(r rune) bool { return isSpace(r) && (r != rune(separator) || r == ' ') })
		var cell string
		if strings.HasPrefix(rest, `"`) {
			var closed bool
			if cell, rest, closed = cutQuoted(rest[1:]); !closed {
				return nil, errOpenQuote
			}
			after, _, _ := strings.Cut(rest, string(separator))
			if trim(after) != "" {
				return nil, errAfterQuote
			}
			rest = rest[len(after):]
		} else {
			end := cellEnd(rest, separator)
			cell, rest = trim(rest[:end]), rest[end:]
		}
		if cells = append(cells, cell); rest == "" {
			return cells, nil
		}
		record = rest[1:]
	}
}

// cutQuoted returns the text before the closing quote, and the rest after it.
func cutQuoted(text string) (cell, rest string, closed bool) {
	for i := 0; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return strings.ReplaceAll(text[:i], `""`, `"`), text[i+1:], true
		}
		i++
	}
	return "", "", false
}

// cellEnd returns the place of the first separator outside brackets. A bracket
// that is never closed, or is opened deeper than any matrix needs, is plain text.
func cellEnd(text string, separator byte) int {
	const deepest = 8
	depth := 0
	for i := 0; i < len(text) && depth <= deepest; i++ {
		switch c := text[i]; {
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case c == separator && (depth == 0 || c == '\t'):
			return i
		}
	}
	if i := strings.IndexByte(text, separator); depth > 0 && i >= 0 {
		return i
	}
	return len(text)
}

// formulaStarts holds the characters with which a spreadsheet starts a formula.
const formulaStarts = "=+-@\t\r\n"

// Text returns text as a quoted CSV cell that a spreadsheet will not run as a
// formula: an apostrophe goes before one that it would. A Reader drops that
// apostrophe again.
func Text(text string) string {
	if likeFormula(text) {
		text = "'" + text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

func likeFormula(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte(formulaStarts, text[0]) >= 0
}

// unguard undoes the apostrophe of Text.
func unguard(cell string) string {
	if likeFormula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}
