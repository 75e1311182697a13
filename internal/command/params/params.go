// Package params reads files of parameter sets: JSON, JSON Lines, and tables
// separated by commas, semicolons, tabs or spaces.
//
// A Reader holds a bounded part of its input, whatever the size of the file. A
// fault in one set spoils that Row alone. Nothing is guessed: what could be read
// in two ways is a fault, with the cause and the remedy. docs/commands.md
// describes the format, and the remedies name the flags of package cli.
package params

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

const (
	// Version is the version of the format, which a file may state.
	Version = 1
	// DefaultLimit is the default of Options.Limit.
	DefaultLimit = 16 << 20

	versionKey = "sosgen-params"
)

// Field is a parameter that a file may set.
type Field struct {
	Name       string
	Rows, Cols int
	Polynomial bool
}

// Options adjusts a Reader. The zero value works.
type Options struct {
	// Name stands for the input in errors.
	Name string
	// Limit is the most bytes in one parameter set. Zero means DefaultLimit.
	Limit int
	// Decimal is the decimal mark of a table, '.' or ','. Zero means the one
	// that the table shows.
	Decimal byte
	// Ignore lists the columns or keys to pass over.
	Ignore []string
	// Live says that the writer may wait for the answer to each line, so the
	// Reader never looks past the line that ends a set.
	Live bool
	// Warn, if not nil, is told of what was read in one way but may have been meant
	// in another. Next calls it, at most once for each column and twice more.
	Warn func(text string)
}

// Row is one parameter set.
type Row struct {
	// Line is the line on which the set starts, from 1.
	Line int
	// ID is the text of the id, or empty.
	ID string
	// NumericID reports that the id was a JSON number.
	NumericID bool
	// Values maps names such as R, V[2] and A[0,1] to a float64, a []float64, a
	// [][]float64, or text in the tag language. It is nil if Err is not.
	Values map[string]any
	// Err is the first fault of the set. It does not state the place.
	Err error
}

// Reader reads the parameter sets of one input, in order.
type Reader struct {
	opts  Options
	names *Names
	src   *source
	next  func() (Row, error)
	table *table
	err   error
}

// NewReader returns a Reader of r, which it does not touch until the first Next.
func NewReader(r io.Reader, names *Names, opts Options) *Reader {
	opts.Limit = cmp.Or(opts.Limit, DefaultLimit)
	rd := &Reader{opts: opts, names: names.ignoring(opts.Ignore)}
	rd.next = func() (Row, error) { return rd.start(r) }
	return rd
}

// Next returns the next set. The error is io.EOF at the end; any other means
// that the rest of the input cannot be read, and states the place.
func (r *Reader) Next() (Row, error) {
	if r.err != nil {
		return Row{}, r.err
	}
	row, err := r.next()
	if err == nil {
		if row.Err != nil {
			row.Values = nil
		}
		return row, nil
	}
	if at, ok := errors.AsType[*lineError](err); ok {
		err = fmt.Errorf("%s:%d: %w", r.opts.Name, at.line, at.err)
	} else if !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s: %w", r.opts.Name, err)
	}
	r.err = err
	return Row{}, err
}

// Columns returns the parameters and elements that the header of a table names,
// and whether the input is a table. It is valid after the first Next.
func (r *Reader) Columns() (names []string, isTable bool) {
	if r.table == nil {
		return nil, false
	}
	for _, c := range r.table.columns {
		if c.role == parameter {
			names = append(names, c.Name)
		}
	}
	return names, true
}

// start tells JSON from a table by the first text that is not a comment.
func (r *Reader) start(in io.Reader) (Row, error) {
	var err error
	if r.src, err = newSource(in); err != nil {
		return Row{}, err
	}
	search := headerSearch{Reader: r, separators: []byte(",;\t")}
	isJSON, err := r.src.skipPreamble(r.opts.Limit, search.comment)
	if err != nil {
		return Row{}, err
	}
	if isJSON {
		r.next = (&objects{Reader: r}).read
	} else {
		if r.table, err = search.run(); err != nil {
			return Row{}, err
		}
		r.next = r.table.read
	}
	return r.next()
}

func (r *Reader) warn(line int, format string, args ...any) {
	if r.opts.Warn != nil {
		r.opts.Warn(fmt.Sprintf("%s:%d: warning: %s", r.opts.Name, line, fmt.Sprintf(format, args...)))
	}
}

// A lineError ends the reading at a line.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return e.err.Error() }

func errorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Errorf(format, args...)}
}

func (r *Reader) tooLong() error {
	return fmt.Errorf("the parameter set is longer than %d bytes; raise -row-limit if it is meant to be", r.opts.Limit)
}

// checkVersion accepts the versions of the format that this package reads.
func checkVersion(line int, text string) error {
	if strings.Trim(text, " \t:=,;\"") == strconv.Itoa(Version) {
		return nil
	}
	return errorAt(line, "the file has format version %s, and this program reads version %d; rebuild it with a newer sosgen",
		quote(strings.TrimSpace(text)), Version)
}

// quote makes a user's text short and safe to print.
func quote(text string) string {
	const most = 40
	count := 0
	for i := range text {
		if count++; count > most {
			return strconv.Quote(text[:i] + "…")
		}
	}
	return strconv.Quote(text)
}
