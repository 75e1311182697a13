package gen

import (
	"cmp"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// A Diagnostic is one fault in the user's package.
type Diagnostic struct {
	// Pos has an absolute file name. It is zero if the fault has no place.
	Pos token.Position
	// Msg gives the cause and the remedy.
	Msg string
}

// String returns "file:line:col: message", as far as the place is known.
func (d Diagnostic) String() string {
	if d.Pos.Filename == "" {
		return d.Msg
	}
	return d.Pos.String() + ": " + d.Msg
}

// Diagnostics is the error that lists every fault found in one run, in the
// order of the source.
type Diagnostics []Diagnostic

// Error returns one line for each diagnostic.
func (ds Diagnostics) Error() string {
	lines := make([]string, len(ds))
	for i, d := range ds {
		lines[i] = d.String()
	}
	return strings.Join(lines, "\n")
}

// sorted orders ds by place and drops repeats.
func (ds Diagnostics) sorted() Diagnostics {
	slices.SortStableFunc(ds, func(a, b Diagnostic) int {
		return cmp.Or(
			cmp.Compare(a.Pos.Filename, b.Pos.Filename),
			cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Pos.Column, b.Pos.Column),
		)
	})
	return slices.Compact(ds)
}

func fromErrorList(list scanner.ErrorList) Diagnostics {
	var ds Diagnostics
	for _, e := range list {
		ds = append(ds, Diagnostic{Pos: e.Pos, Msg: e.Msg})
	}
	return ds
}
