// Package decl describes a model struct as plain data. The generator fills it
// from go/types and the runtime from reflect, so both compile the same thing.
package decl

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"slices"
	"strings"
)

// Kind is what a field declares.
type Kind uint8

// The kinds of field. Data is any other field, which only Define reads.
const (
	Data Kind = iota
	Int
	Var
	Angle
	Param
	Free
	SOS
	Let
	Constraint
	Objective
)

var kindNames = [...]string{"data", "int", "Var", "Angle", "Param", "Free", "SOS", "Let", "Constraint", "Objective"}

// String returns the name of the kind's type in package model.
func (k Kind) String() string { return kindNames[k] }

// KindOf returns the kind of the type with the given name in package model, or
// Data if that is not the type of a field.
func KindOf(name string) Kind {
	for k := Var; k <= Objective; k++ {
		if kindNames[k] == name {
			return k
		}
	}
	return Data
}

// Form is the Go type of a value.
type Form uint8

// The forms of a field's type argument.
const (
	Unsupported Form = iota
	Number           // float64
	Column           // [Rows]float64
	Array            // [Rows][Cols]float64
	Slice            // []float64
	Dense            // *mat.Dense
	Poly             // dpvar.Poly
)

// Type is the type argument of a Var, Param, Free or SOS field.
type Type struct {
	Form Form
	// Rows is set for Column and Array, and Cols for Array.
	Rows, Cols int
}

// String returns the type as Go writes it.
func (t Type) String() string {
	switch t.Form {
	case Column:
		return fmt.Sprintf("[%d]float64", t.Rows)
	case Array:
		return fmt.Sprintf("[%d][%d]float64", t.Rows, t.Cols)
	default:
		return [...]string{Unsupported: "?", Number: "float64", Slice: "[]float64", Dense: "*mat.Dense", Poly: "dpvar.Poly"}[t.Form]
	}
}

// Field is one field of a model struct.
type Field struct {
	Name string
	Kind Kind
	Type Type
	// Tag is the whole struct tag, unquoted.
	Tag string
	// Doc is the doc comment, which only the generator knows.
	Doc      string
	Embedded bool
	// Within names the embedded structs that lead to the field, from the outermost.
	Within []string
	// Nested marks a Data field that is or holds a struct with a model's fields in it.
	Nested bool
	// Value overrides the default of an Int if HasValue is set.
	Value    int
	HasValue bool
}

// Model is a model struct, with every field in order. Those of an embedded model stand in its place.
type Model struct {
	Name, Doc string
	Fields    []Field
	// HasDefine is set if it or an embedded model has that method.
	HasDefine bool
}

// Selector returns the full name of a field, such as Region.Plant.X.
func (m *Model) Selector(f Field) string {
	return strings.Join(slices.Concat([]string{m.Name}, f.Within, []string{f.Name}), ".")
}

// Clashes returns the places of each two fields of the model that have one name.
func (m *Model) Clashes() (pairs [][2]int) {
	first := make(map[string]int)
	for k, f := range m.Fields {
		earlier, taken := first[f.Name]
		switch {
		case f.Kind == Data || !token.IsExported(f.Name):
		case taken:
			pairs = append(pairs, [2]int{earlier, k})
		default:
			first[f.Name] = k
		}
	}
	return pairs
}

// Fingerprint digests the fields and tags that generated code depends on. It
// leaves out comments, the values of ints, data fields and other tools' tags.
func (m *Model) Fingerprint() string {
	h := sha256.New()
	fmt.Fprintf(h, "%t\n", m.HasDefine)
	for _, f := range m.Fields {
		if f.Kind == Data && !f.Nested {
			continue
		}
		fmt.Fprintf(h, "%q %v %v", f.Name, f.Kind, f.Type)
		tags, err := ParseTag(f.Tag)
		if err != nil {
			fmt.Fprintf(h, " %q", f.Tag)
		}
		for _, t := range tags {
			if !Foreign(t.Key) {
				fmt.Fprintf(h, " %q=%q", t.Key, t.Value)
			}
		}
		fmt.Fprintln(h)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:12])
}

// Diagnostic is a fault in a model. It lies in a field's tag or, if File is
// set, in Go code.
type Diagnostic struct {
	// Field names the field or constraint at fault, if any.
	Field string
	// Tag is the key of the tag at fault, or "" for the field as a whole.
	Tag string
	// Offset counts bytes into the tag's value. It is -1 for the key itself.
	Offset int
	File   string
	Line   int
	// Msg gives the cause and the remedy.
	Msg string
}

// Diagnostics is the error that lists every fault of a model.
type Diagnostics struct {
	Model string
	List  []Diagnostic
}

// Error returns a line for each fault.
func (ds *Diagnostics) Error() string {
	lines := make([]string, len(ds.List))
	for i, d := range ds.List {
		place := ds.Model
		switch {
		case d.File != "":
			place = strings.TrimSuffix(fmt.Sprintf("%s:%d: %s", d.File, d.Line, d.Field), ": ")
		case d.Tag != "" && d.Offset >= 0:
			place += fmt.Sprintf(".%s: tag %s, column %d", d.Field, d.Tag, d.Offset+1)
		case d.Field != "":
			place += "." + d.Field
		}
		lines[i] = place + ": " + d.Msg
	}
	return strings.Join(lines, "\n")
}
