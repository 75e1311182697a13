package params

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sosgen/sosgen/internal/lang/expr"
)

// Names resolves the names that users type to a model's parameters.
type Names struct {
	fields    []Field
	fixed     []string
	decisions []string
	ignored   []string
}

// NewNames returns the names of the given parameters. Those in fixed are the
// model's integers; they and the decisions are refused with the way to set them.
func NewNames(fields []Field, fixed, decisions []string) *Names {
	return &Names{fields: fields, fixed: fixed, decisions: decisions}
}

func (n *Names) ignoring(names []string) *Names {
	m := *n
	m.ignored = nil
	for _, name := range names {
		m.ignored = append(m.ignored, fold(name))
	}
	return &m
}

// Assignment reads Name=value, where the name may be that of one element and the
// value any text of the tag language. It returns an entry as of Row.Values.
//
// Here as in files, letter case, spaces, hyphens and underscores in a name matter
// only where two parameters differ in nothing else.
func (n *Names) Assignment(text string) (name string, value any, err error) {
	name, text, found := strings.Cut(text, "=")
	c, err := n.parameter(name)
	if err != nil {
		return "", nil, err
	}
	if text = trim(text); !found || text == "" {
		return "", nil, fmt.Errorf("%[1]s has no value; write %[1]s=VALUE, with no space around the =", c.Name)
	}
	if err := notOneValue(c.Name, text); err != nil {
		return "", nil, err
	}
	if point, _ := readings(text); point == text && c.Rows*c.Cols == 1 {
		value, err = (&notation{}).value(c.Field, text)
		return c.Name, value, err
	}
	return c.Name, literal(c.Field, text), nil
}

var (
	twoAssignments = regexp.MustCompile(`[,; ]\s*\pL\w*(\[[\d, ]*\])?\s*=`)
	numberList     = regexp.MustCompile(`^[-+\d.eE ]+([,:][-+\d.eE ]+)+$`)
	fileName       = regexp.MustCompile(`(?i)\.(csv|tsv|txt|jsonl?|mat|npy|xlsx)$`)
)

// notOneValue explains the usual texts that are more than one value, or none.
func notOneValue(name, text string) error {
	switch {
	case twoAssignments.MatchString(text):
		return fmt.Errorf("%s holds a second assignment; give each its own -set", quote(name+"="+text))
	case numberList.MatchString(text):
		return fmt.Errorf("%s is not one value of %s; write decimals with a point and a matrix as [1,2;3,4], and sweep over several values with -params", quote(text), name)
	case fileName.MatchString(text):
		return fmt.Errorf("%s is not read from a file; write its value, or name a file of parameter sets with -params", name)
	}
	return nil
}

type role int

const (
	blank role = iota // a column with no name
	ignored
	rowName // a first column with no name, in a table with no id
	identifier
	parameter
)

// A column is what a column or a key stands for. For one element of a parameter,
// Field has the element's name and the shape 1×1.
type column struct {
	role role
	Field
}

// isNumeric reports whether each cell of the column is one number.
func (c column) isNumeric() bool { return c.role == parameter && !c.Polynomial && c.Rows*c.Cols == 1 }

func (n *Names) column(name string) (column, error) {
	folded := fold(name)
	switch {
	case trim(name) == "":
		return column{role: blank}, nil
	case slices.Contains(n.ignored, folded):
		return column{role: ignored}, nil
	case folded == "id" && !slices.ContainsFunc(n.fields, func(f Field) bool { return f.Name == trim(name) }):
		return column{role: identifier, Field: Field{Name: "id"}}, nil
	}
	c, err := n.parameter(name)
	if _, ok := errors.AsType[*unknownError](err); ok {
		err = fmt.Errorf("%w (to pass over it, add -ignore %s)", err, quote(trim(name)))
	}
	return c, err
}

func (n *Names) parameter(name string) (column, error) {
	name = trim(name)
	base, subscripts, indexed := strings.Cut(name, "[")
	f, err := n.field(trim(base), name)
	if err != nil || !indexed {
		return column{parameter, f}, err
	}
	at, ok := parseSubscripts(subscripts)
	if len(at) == 1 && f.Cols == 1 {
		at = append(at, 0)
	} else if len(at) == 1 && f.Rows == 1 {
		at = []int{0, at[0]}
	}
	if !ok || len(at) != 2 || at[0] >= f.Rows || at[1] >= f.Cols {
		return column{}, fmt.Errorf("%s is not an element of %s, whose elements run from %s to %s",
			quote(name), f.Name, Element(f, 0, 0), Element(f, f.Rows-1, f.Cols-1))
	}
	return column{parameter, Field{Element(f, at[0], at[1]), 1, 1, f.Polynomial}}, nil
}

// Element returns the name of element (i, j) of f: R, V[2] or A[0,1].
func Element(f Field, i, j int) string {
	switch {
	case f.Rows == 1 && f.Cols == 1:
		return f.Name
	case f.Cols == 1:
		return fmt.Sprintf("%s[%d]", f.Name, i)
	}
	return fmt.Sprintf("%s[%d,%d]", f.Name, i, j)
}

// parseSubscripts reads what follows the first bracket: "0,1]" or "0][1]".
func parseSubscripts(text string) (at []int, ok bool) {
	text, ok = strings.CutSuffix(text, "]")
	for part := range strings.SplitSeq(strings.NewReplacer("][", ",", ";", ",").Replace(text), ",") {
		i, err := strconv.Atoi(trim(part))
		if err != nil || i < 0 {
			return nil, false
		}
		at = append(at, i)
	}
	return at, ok
}

func (n *Names) field(base, typed string) (Field, error) {
	if i := slices.IndexFunc(n.fields, func(f Field) bool { return f.Name == base }); i >= 0 {
		return n.fields[i], nil
	}
	folded := fold(base)
	var alike []Field
	for _, f := range n.fields {
		if fold(f.Name) == folded && !slices.Contains(n.fixed, base) {
			alike = append(alike, f)
		}
	}
	if len(alike) == 1 {
		return alike[0], nil
	}
	if len(alike) > 1 {
		return Field{}, fmt.Errorf("%s could be %s or %s; spell it as the model does", quote(typed), alike[0].Name, alike[1].Name)
	}
	for _, name := range n.fixed {
		if fold(name) == folded {
			return Field{}, fmt.Errorf("%[1]s is an int field, fixed when the code was generated; "+
				"to change it, generate again with sosgen -set %[1]s=VALUE and rebuild", name)
		}
	}
	return Field{}, &unknownError{typed, expr.Suggest(base, n.list()), n}
}

func (n *Names) list() []string {
	names := make([]string, len(n.fields))
	for i, f := range n.fields {
		names[i] = f.Name
	}
	return names
}

// An unknownError is a name that the model does not have.
type unknownError struct {
	name, suggestion string
	names            *Names
}

func (e *unknownError) Error() string {
	known := e.names.list()
	stem, _, called := strings.Cut(e.name, "(")
	switch {
	case slices.Contains(e.names.decisions, e.name):
		return fmt.Sprintf("%s is a decision, which the solver finds; to give it a value, declare it as a model.Param", e.name)
	case called && slices.Contains(known, stem):
		return fmt.Sprintf("unknown parameter %s; write an element as %s[i] or %[2]s[i,j], counting from 0", quote(e.name), stem)
	case e.suggestion != "":
		return fmt.Sprintf("unknown parameter %s; did you mean %s?", quote(e.name), e.suggestion)
	case len(known) == 0:
		return fmt.Sprintf("unknown parameter %s; the model has no parameters", quote(e.name))
	case len(known) == 1:
		return fmt.Sprintf("unknown parameter %s; did you mean %s, the only parameter?", quote(e.name), known[0])
	case len(known) > 12:
		return fmt.Sprintf("unknown parameter %s; -help lists the parameters", quote(e.name))
	}
	return fmt.Sprintf("unknown parameter %s; the parameters are %s", quote(e.name), strings.Join(known, ", "))
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if isSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

func trim(text string) string { return strings.TrimFunc(text, isSpace) }
