package model

import (
	"errors"
	"fmt"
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
	return dynamic(o, func() (*plan.Plan, error) {
		working := saved
		return compileStruct(reflect.ValueOf(&working), o)
	})
}

// Build compiles the model that define states, with no struct. [Program.Prove]
// calls define again, and needs the same model from it.
func Build(define func(b *Builder), opts ...Option) (*Program[Values, Result], error) {
	o := options{}.with(opts)
	if define == nil || len(o.ints) > 0 {
		return nil, errors.New("model: Build takes a function that states the model, and has no int field to Set")
	}
	return dynamic(o, func() (*plan.Plan, error) {
		return finish(&Builder{compiler: compile.New(&decl.Model{Name: "model"}, o.compile)}, define)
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
		assemble:  assembleValues,
		read:      func(r Result) Result { return r },
	}, nil
}

func finish(b *Builder, define func(*Builder)) (*plan.Plan, error) {
	c := b.compiler
	if !b.run(define) {
		return nil, c.Faults()
	}
	return c.Finish()
}

// compileStruct compiles the struct that m points to, and fills in its fields.
func compileStruct(m reflect.Value, o options) (*plan.Plan, error) {
	d, fields := decl.FromReflect(m.Elem().Type()), m.Elem()
	var ints []string
	for i := range d.Fields {
		if f := &d.Fields[i]; f.Kind == decl.Int && fields.Field(i).CanSet() {
			f.Value = int(fields.Field(i).Int())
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
	b := &Builder{compiler: compile.New(d, o.compile)}
	return finish(b, func(b *Builder) {
		if !d.HasDefine {
			return
		}
		definer, ok := m.Interface().(interface{ Define(*Builder) })
		if !ok {
			b.must(b.compiler.Errorf(compile.Place{}, "Define has the wrong signature; write func (m *%s) Define(b *model.Builder)", d.Name))
		}
		for i, f := range d.Fields {
			if !fields.Field(i).CanSet() {
				continue
			}
			if field, ok := fields.Field(i).Addr().Interface().(interface{ bind(*Builder, string) }); ok {
				field.bind(b, f.Name)
			} else if f.Kind == decl.Int {
				value, _ := symbol{b, f.Name}.known().Float()
				fields.Field(i).SetInt(int64(value))
			}
		}
		definer.Define(b)
	})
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
