// Package structure reads a model's struct from go/types, for the generator and the analyzer. It
// gives what decl.FromReflect will give at run time.
package structure

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"github.com/sosgen/sosgen/internal/front/decl"
)

// Struct is a model, with the objects that declare it.
type Struct struct {
	*decl.Model
	// Vars holds each of its Fields. Roots holds the struct's own field that is it, or that embeds it.
	Vars, Roots []*types.Var
	// Defines holds its method Define, last, and those of the models that it embeds.
	Defines []*types.Func
}

// Read describes a type whose underlying type is a struct.
func Read(obj *types.TypeName) *Struct {
	s := &Struct{Model: &decl.Model{Name: obj.Name()}}
	s.add(obj.Type(), nil, nil)
	s.HasDefine = len(s.Defines) > 0
	return s
}

func (s *Struct) add(t types.Type, root *types.Var, within []string) {
	fields := t.Underlying().(*types.Struct)
	for i := range fields.NumFields() {
		v, top := fields.Field(i), root
		if top == nil {
			top = v
		}
		f := decl.Field{Name: v.Name(), Tag: fields.Tag(i), Embedded: v.Embedded(), Within: within}
		if f.Kind, f.Type = classify(v.Type()); f.Kind == decl.Data && f.Embedded && Nests(v.Type()) {
			s.add(v.Type(), top, append(slices.Clip(within), f.Name))
			continue
		}
		f.Nested = f.Kind == decl.Data && Nests(held(v.Type()))
		s.Fields, s.Vars, s.Roots = append(s.Fields, f), append(s.Vars, v), append(s.Roots, top)
	}
	if define := DefineOf(t); define != nil && !slices.Contains(s.Defines, define) {
		s.Defines = append(s.Defines, define)
	}
}

// Index returns the place of the field with the given name, or −1. One of the model's comes before plain data.
func (s *Struct) Index(name string) int {
	if i := slices.IndexFunc(s.Fields, func(f decl.Field) bool { return f.Name == name && f.Kind != decl.Data }); i >= 0 {
		return i
	}
	return slices.IndexFunc(s.Fields, func(f decl.Field) bool { return f.Name == name })
}

// Clash describes one of the model's Clashes, with both positions.
func (s *Struct) Clash(fset *token.FileSet, pair [2]int) string {
	first, second := pair[0], pair[1]
	return fmt.Sprintf("%s: the name is declared twice, as %s at %v and as %s at %v; rename one", s.Fields[first].Name,
		s.Selector(s.Fields[first]), fset.Position(s.Vars[first].Pos()), s.Selector(s.Fields[second]), fset.Position(s.Vars[second].Pos()))
}

// held returns the type that t points to or holds.
func held(t types.Type) types.Type {
	for range decl.MostWrappers {
		switch u := t.Underlying().(type) {
		case *types.Chan:
		case interface{ Elem() types.Type }:
			t = u.Elem()
		}
	}
	return t
}

// Nests reports whether t is a struct that has a field of a model's, at any depth.
func Nests(t types.Type) bool {
	fields, ok := t.Underlying().(*types.Struct)
	if !ok {
		return false
	}
	for f := range fields.Fields() {
		if kind, _ := classify(f.Type()); kind != decl.Data && kind != decl.Int || Nests(f.Type()) {
			return true
		}
	}
	return false
}

// DefineOf returns the method Define of a type, or nil.
func DefineOf(t types.Type) *types.Func {
	if method := types.NewMethodSet(types.NewPointer(t)).Lookup(nil, "Define"); method != nil {
		return method.Obj().(*types.Func).Origin()
	}
	return nil
}

// IsDefine reports whether s is the signature that Define must have.
func IsDefine(s *types.Signature) bool {
	return s.Params().Len() == 1 && s.Results().Len() == 0 && IsBuilder(s.Params().At(0).Type())
}

// IsBuilder reports whether t is *model.Builder.
func IsBuilder(t types.Type) bool { return isPointerTo(t, decl.ModelPackage, "Builder") }

func classify(t types.Type) (decl.Kind, decl.Type) {
	if types.Identical(t, types.Typ[types.Int]) {
		return decl.Int, decl.Type{}
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || !isNamed(named, decl.ModelPackage, named.Obj().Name()) {
		return decl.Data, decl.Type{}
	}
	kind := decl.KindOf(named.Obj().Name())
	if kind == decl.Data || named.TypeArgs().Len() == 0 {
		return kind, decl.Type{}
	}
	return kind, valueType(named.TypeArgs().At(0))
}

func valueType(t types.Type) decl.Type {
	number := types.Typ[types.Float64]
	switch {
	case types.Identical(t, number):
		return decl.Type{Form: decl.Number}
	case types.Identical(t, types.NewSlice(number)):
		return decl.Type{Form: decl.Slice}
	case isPointerTo(t, "gonum.org/v1/gonum/mat", "Dense"):
		return decl.Type{Form: decl.Dense}
	case isNamed(t, "github.com/sosgen/sosgen/dpvar", "Poly"):
		return decl.Type{Form: decl.Poly}
	}
	if array, ok := types.Unalias(t).(*types.Array); ok {
		switch element := valueType(array.Elem()); element.Form {
		case decl.Number:
			return decl.Type{Form: decl.Column, Rows: int(array.Len())}
		case decl.Column:
			return decl.Type{Form: decl.Array, Rows: int(array.Len()), Cols: element.Rows}
		}
	}
	return decl.Type{}
}

func isNamed(t types.Type, path, name string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == path
}

func isPointerTo(t types.Type, path, name string) bool {
	pointer, ok := types.Unalias(t).(*types.Pointer)
	return ok && isNamed(pointer.Elem(), path, name)
}
