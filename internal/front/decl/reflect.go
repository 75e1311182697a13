package decl

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sosgen/sosgen/dpvar"
)

// ModelPackage is the import path of the package that has the field types.
const ModelPackage = "github.com/sosgen/sosgen/model"

// FromReflect describes the struct type t.
func FromReflect(t reflect.Type) *Model {
	m, _, _ := Reflect(t)
	return m
}

// Reflect also returns the index in t of each field, and of each struct that has a method Define,
// with t's own last.
func Reflect(t reflect.Type) (_ *Model, fields, definers [][]int) {
	r := reflector{Model: &Model{Name: cmp.Or(t.Name(), "model")}}
	r.add(t, nil, nil)
	r.HasDefine = len(r.definers) > 0
	return r.Model, r.fields, r.definers
}

type reflector struct {
	*Model
	fields, definers [][]int
}

func (r *reflector) add(t reflect.Type, index []int, within []string) {
	for f := range t.Fields() {
		field := Field{Name: f.Name, Tag: string(f.Tag), Embedded: f.Anonymous, Within: within}
		switch {
		case f.Type == reflect.TypeFor[int]():
			field.Kind = Int
		case f.Type.PkgPath() == ModelPackage:
			name, _, generic := strings.Cut(f.Type.Name(), "[")
			if field.Kind = KindOf(name); generic && field.Kind != Data {
				// Each generic field type starts with a [0]T.
				field.Type = typeOf(f.Type.Field(0).Type.Elem())
			}
		case f.Anonymous && nests(f.Type):
			r.add(f.Type, slices.Concat(index, f.Index), append(slices.Clip(within), f.Name))
			continue
		default:
			field.Nested = nests(held(f.Type))
		}
		r.Fields, r.fields = append(r.Fields, field), append(r.fields, slices.Concat(index, f.Index))
	}
	if _, ok := reflect.PointerTo(t).MethodByName("Define"); ok {
		r.definers = append(r.definers, index)
	}
}

// MostWrappers bounds the pointers, arrays, slices and maps around a nested struct
// that are looked through. A type may be made of those alone, without end.
const MostWrappers = 8

// held returns the type that t points to or holds.
func held(t reflect.Type) reflect.Type {
	for range MostWrappers {
		switch t.Kind() {
		case reflect.Pointer, reflect.Array, reflect.Slice, reflect.Map:
			t = t.Elem()
		}
	}
	return t
}

// nests reports whether t is a struct that has a field of a model's, at any depth.
func nests(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	for f := range t.Fields() {
		name, _, _ := strings.Cut(f.Type.Name(), "[")
		if f.Type.PkgPath() == ModelPackage && KindOf(name) != Data || nests(f.Type) {
			return true
		}
	}
	return false
}

func typeOf(t reflect.Type) Type {
	number := reflect.TypeFor[float64]()
	array := func(t reflect.Type) bool { return t.Kind() == reflect.Array && t.Name() == "" }
	switch {
	case t == number:
		return Type{Form: Number}
	case t == reflect.TypeFor[[]float64]():
		return Type{Form: Slice}
	case t == reflect.TypeFor[*mat.Dense]():
		return Type{Form: Dense}
	case t == reflect.TypeFor[dpvar.Poly]():
		return Type{Form: Poly}
	case array(t) && t.Elem() == number:
		return Type{Form: Column, Rows: t.Len()}
	case array(t) && array(t.Elem()) && t.Elem().Elem() == number:
		return Type{Form: Array, Rows: t.Len(), Cols: t.Elem().Len()}
	}
	return Type{}
}
