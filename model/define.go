package model

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lower/compile"
)

// A structure runs the Define methods of a model: those of the structs that it embeds, and then its own.
//
// Its own may be an embedded one that Go has promoted, or may call one. Reflection cannot tell, so the
// stack is watched, and the compilation starts again without the method that would run twice.
type structure struct {
	*decl.Model
	// fields and definers hold the index of each field, and of each struct that has the method.
	fields, definers [][]int
	// repeated is the place in definers of a method that has run twice, or −1.
	repeated int
}

// define fills in the fields of a copy of m, and runs the methods on that.
func (s *structure) define(b *Builder, m reflect.Value) {
	working := reflect.New(m.Type()).Elem()
	working.Set(m)
	for i, f := range s.Fields {
		value := working.FieldByIndex(s.fields[i])
		if !value.CanSet() {
			continue
		}
		if field, ok := value.Addr().Interface().(interface{ bind(*Builder, string) }); ok {
			field.bind(b, f.Name)
		} else if f.Kind == decl.Int {
			n, _ := symbol{b, f.Name}.known().Float()
			value.SetInt(int64(n))
		}
	}
	// ran holds the name of the function that each method has turned out to be.
	ran := make([]string, len(s.definers))
	for k, index := range s.definers {
		// An embedded struct need not be exported.
		value := working.FieldByIndex(index)
		pointer := reflect.NewAt(value.Type(), value.Addr().UnsafePointer())
		definer, ok := pointer.Interface().(interface{ Define(*Builder) })
		if !ok {
			b.must(b.compiler.Errorf(compile.Place{}, "Define has the wrong signature; write func (m *%s) Define(b *model.Builder)", value.Type().Name()))
		}
		if len(s.definers) > 1 {
			b.notes.watch = func() { s.watch(ran[:k+1]) }
		}
		definer.Define(b)
	}
}

// watch names the last of the methods from the stack, and stops it if it has called an earlier one.
func (s *structure) watch(ran []string) {
	last, outermost := len(ran)-1, ""
	for frame := range stack() {
		if strings.HasSuffix(frame.Function, "/model.(*structure).define") {
			ran[last] = outermost
			return
		}
		if k := slices.Index(ran[:last], frame.Function); k >= 0 {
			s.repeated = k
			panic(stopped{})
		}
		outermost = frame.Function
	}
}
