package model

import (
	"errors"
	"fmt"
	"go/token"
	"reflect"
	"slices"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/lower/compile"
	"github.com/sosgen/sosgen/internal/plan"
)

// Compile compiles the model m at run time, to the same SDP as generated code.
// An int field that is 0 takes its default. Define runs on a copy of m. The
// error lists every fault of the model, one on each line.
func Compile[T any](m *T, opts ...Option) (*Program[Values, Result], error) {
	if m == nil || reflect.TypeFor[T]().Kind() != reflect.Struct {
		return nil, errors.New("model: Compile takes a pointer to a model struct, as in Compile(&T{})")
	}
	saved, o := *m, options{}.with(opts)
	return dynamic(o, func() (*plan.Plan, error) { return compileStruct(reflect.ValueOf(saved), o) })
}

// Build compiles the model that define states, with no struct. Each turn and
// [Program.Prove] call define again, and need the same model from it.
func Build(define func(b *Builder), opts ...Option) (*Program[Values, Result], error) {
	o := options{}.with(opts)
	if define == nil || len(o.ints) > 0 {
		return nil, errors.New("model: Build takes a function that states the model, and has no int field to Set")
	}
	return dynamic(o, func() (*plan.Plan, error) {
		return compile.Each(&decl.Model{Name: "model"}, o.compile, func(c *compile.Compiler) bool { return newBuilder(c).run(define) })
	})
}

func dynamic(o options, run func() (*plan.Plan, error)) (*Program[Values, Result], error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	p, err := run()
	if err != nil {
		return nil, err
	}
	return &Program[Values, Result]{
		workspace: workspace{compiled: newCompiled(p, run), options: o},
		assemble:  slices.Repeat([]func(*Assembly, *Values){assembleValues}, len(slices.Collect(p.Turns()))),
		read:      func(r Result) Result { return r },
	}, nil
}

// compileStruct compiles the struct m. Define runs on copies of it.
func compileStruct(m reflect.Value, o options) (*plan.Plan, error) {
	d, fields, definers := decl.Reflect(m.Type())
	var ints []string
	for i := range d.Fields {
		if f := &d.Fields[i]; f.Kind == decl.Int && token.IsExported(f.Name) {
			f.Value = int(m.FieldByIndex(fields[i]).Int())
			f.HasValue, ints = f.Value != 0, append(ints, f.Name)
		}
	}
	for _, set := range o.ints {
		if !slices.Contains(ints, set.Name) {
			return nil, fmt.Errorf("model: %s has no int field %s; %s", d.Name, set.Name, choices(set.Name, ints))
		}
		f := &d.Fields[slices.IndexFunc(d.Fields, func(f decl.Field) bool { return f.Name == set.Name })]
		f.Value, f.HasValue = set.Value, true
	}
	for {
		s := structure{Model: d, fields: fields, definers: definers, repeated: -1}
		p, err := compile.Each(d, o.compile, func(c *compile.Compiler) bool {
			return !d.HasDefine || newBuilder(c).run(func(b *Builder) { s.define(b, m) })
		})
		if s.repeated < 0 {
			return p, err
		}
		definers = slices.Delete(definers, s.repeated, s.repeated+1)
	}
}

// choices is the remedy for a name that is not among known.
func choices(name string, known []string) string {
	const most = 12
	switch near := expr.Suggest(name, known); {
	case near != "":
		return "did you mean " + near + "?"
	case len(known) == 0:
		return "there are none"
	case len(known) > most:
		return fmt.Sprintf("use one of %v and %d more", known[:most], len(known)-most)
	}
	return fmt.Sprintf("use one of %v", known)
}
