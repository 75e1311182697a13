package solverio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sosgen/sosgen/internal/platform/textfile"
)

// maxLine bounds the bytes of a line.
const maxLine = 1 << 26

// scanner splits a text file into lines of fields. It hides byte-order
// marks, UTF-16 and the kind of line end.
//
// The first error sticks. After it there are no more lines and every number is
// the least allowed, so a reader checks err only before it relies on a value.
type scanner struct {
	name   string
	limits Limits
	lines  *bufio.Scanner
	line   int
	fields []string // what is left of the current line
	store  []string // backs fields
	// unended reports that the last line has content but no line end.
	unended bool
	// comment, if set, sees each line that holds only a comment.
	comment func(text string)
	err     error
}

func newScanner(name string, in *bufio.Reader, limits Limits) *scanner {
	s := &scanner{name: name, limits: limits, lines: bufio.NewScanner(textfile.UTF8(in))}
	s.lines.Buffer(make([]byte, 1<<16), maxLine)
	s.lines.Split(s.splitLine)
	return s
}

// splitLine is a bufio.SplitFunc for lines that end in LF, CRLF or CR.
func (s *scanner) splitLine(data []byte, atEOF bool) (int, []byte, error) {
	i := bytes.IndexAny(data, "\r\n")
	switch {
	case i < 0 && atEOF && len(data) > 0:
		s.unended = len(bytes.TrimFunc(data, isSeparator)) > 0
		return len(data), data, nil
	case i < 0, data[i] == '\r' && i+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	}
	return i + 1, data[:i], nil
}

// next moves to the next line that is neither blank nor a comment.
func (s *scanner) next() bool {
	s.fields = nil
	for s.err == nil && s.lines.Scan() {
		s.line++
		if s.lines.Err() != nil {
			break // The line may be only what came before the failure.
		}
		s.store = s.store[:0]
		for f := range strings.FieldsFuncSeq(s.lines.Text(), isSeparator) {
			if isComment(f) {
				if s.comment != nil && len(s.store) == 0 {
					s.comment(s.lines.Text())
				}
				break
			}
			s.store = append(s.store, f)
		}
		if len(s.store) > 0 {
			s.fields = s.store
			return true
		}
	}
	if s.err == nil && s.lines.Err() != nil {
		s.failRead(s.lines.Err())
	}
	return false
}

func isSeparator(r rune) bool {
	switch r {
	case ' ', ',', '(', ')', '{', '}', '\ufeff', '\u200b', '\x1a':
		return true
	}
	return unicode.IsSpace(r)
}

func isComment(field string) bool {
	r, _ := utf8.DecodeRuneInString(field)
	return strings.ContainsRune(`"*#“`, r)
}

// need moves to the next line, which must exist and hold what.
func (s *scanner) need(what string) {
	if !s.next() {
		s.failf("the file ends before %s; it is truncated", what)
	}
}

// take removes the next field from the line.
func (s *scanner) take(what string) string {
	if len(s.fields) == 0 {
		s.failf("the line ends before %s; it is incomplete or the file is truncated", what)
		return ""
	}
	f := s.fields[0]
	s.fields = s.fields[1:]
	return f
}

// endLine checks that the line holds nothing after what.
func (s *scanner) endLine(what string) {
	if len(s.fields) > 0 {
		s.failf("unexpected %.40q after %s; put one entry on a line, and write decimals with a point", s.fields[0], what)
	}
}

// integer takes a whole number from lo to hi.
func (s *scanner) integer(what string, lo, hi int) int {
	f := s.take(what)
	if n, err := strconv.Atoi(f); err == nil && lo <= n && n <= hi {
		return n
	}
	v, ok := parseNumber(f)
	switch {
	case !ok || v != math.Trunc(v):
		s.failf("%s is %.40q; it must be a whole number", what, f)
	case v < float64(lo) || v > float64(hi):
		s.failf("%s is %.40s, out of the range %d to %d", what, f, lo, hi)
	default:
		return int(v)
	}
	return lo
}

// count takes a number of things that the file goes on to use.
func (s *scanner) count(what string, lo int) int {
	if len(s.fields) > 0 {
		if v, ok := parseNumber(s.fields[0]); ok && finite(v) {
			s.limit(what, v)
		}
	}
	return s.integer(what, lo, maxElements)
}

// limit refuses a header that promises too many elements.
func (s *scanner) limit(what string, elements float64) {
	if err := s.limits.admit(what, elements); err != nil {
		s.failf("%w", err)
	}
}

// number takes a finite number.
func (s *scanner) number(what string) float64 {
	f := s.take(what)
	v, ok := parseNumber(f)
	switch {
	case !ok:
		s.failf("%s is %.40q; it must be a number", what, f)
	case !finite(v):
		s.failf("%s is %.40s; it must be a finite number", what, f)
	default:
		return v
	}
	return 0
}

var numberSpellings = strings.NewReplacer("D", "e", "d", "e", "−", "-")

// parseNumber reads a decimal number, also with Fortran's exponent letter or a
// typeset minus sign. A number that overflows is infinite.
func parseNumber(f string) (float64, bool) {
	if strings.ContainsAny(f, "_xX") {
		return 0, false
	}
	v, err := strconv.ParseFloat(f, 64)
	if err != nil {
		v, err = strconv.ParseFloat(numberSpellings.Replace(f), 64)
	}
	return v, err == nil || errors.Is(err, strconv.ErrRange)
}

// finish returns the problems of the file, or the first error.
func (s *scanner) finish(files ...*File) ([]*File, error) {
	if s.err != nil {
		return nil, s.err
	}
	if last := files[len(files)-1]; s.unended {
		last.Warnings = append(last.Warnings, s.at(s.line)+"the last line has no line end; check that the file is not truncated")
	}
	return files, nil
}

func (s *scanner) at(line int) string { return fmt.Sprintf("%s:%d: ", s.name, max(line, 1)) }

func (s *scanner) failf(format string, args ...any) { s.failAt(s.line, format, args...) }

func (s *scanner) failAt(line int, format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%s%w", s.at(line), fmt.Errorf(format, args...))
	}
}

func (s *scanner) failRead(err error) {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		s.failf("the file is truncated: %w", err)
	case errors.Is(err, bufio.ErrTooLong):
		s.failAt(s.line+1, "the line is longer than %d MiB; break it, or check that this is a text file", maxLine>>20)
	default:
		s.failf("cannot read the file: %w", err)
	}
}
