package gen

import (
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/gen/internal/source"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
)

// A target is a model type for which code is generated.
type target struct {
	pkg  *source.Package
	obj  *types.TypeName
	decl *decl.Model
	// vars holds the struct's fields, in the order of decl.Fields.
	vars []*types.Var
	// define is the Define method, or nil.
	define types.Object
	// plan is nil until the model has compiled.
	plan *plan.Plan
}

// describe finds the named model type. It gives what decl.FromReflect will
// give at run time, with the comments added.
func describe(pkg *source.Package, name string) (*target, Diagnostics) {
	obj, ok := pkg.Types.Scope().Lookup(name).(*types.TypeName)
	if !ok {
		return nil, Diagnostics{{Msg: noSuchType(pkg, name)}}
	}
	t := &target{pkg: pkg, obj: obj, decl: &decl.Model{Name: name, Doc: pkg.TypeDoc(obj)}}
	if list := pkg.DeclarationErrors(obj); len(list) > 0 {
		return nil, fromErrorList(list)
	}
	named, _ := obj.Type().(*types.Named)
	fields, isStruct := obj.Type().Underlying().(*types.Struct)
	switch {
	case obj.IsAlias():
		return nil, Diagnostics{t.at(obj.Pos(), "%s is an alias; give -type the name of the struct itself", name)}
	case !isStruct:
		return nil, Diagnostics{t.at(obj.Pos(), "%s is not a struct; a model is a struct with fields such as model.Var[float64]", name)}
	case named.TypeParams().Len() > 0:
		return nil, Diagnostics{t.at(obj.Pos(), "%s has type parameters; declare a type such as \"type Small %[1]s[…]\" and generate that", name)}
	}
	for i := range fields.NumFields() {
		v := fields.Field(i)
		f := decl.Field{Name: v.Name(), Tag: fields.Tag(i), Doc: pkg.FieldDoc(v), Embedded: v.Embedded()}
		if f.Kind, f.Type = classify(v.Type()); f.Kind == decl.Data {
			f.Nested = nests(held(v.Type()))
		}
		t.vars, t.decl.Fields = append(t.vars, v), append(t.decl.Fields, f)
	}
	if method := defineOf(obj); method != nil {
		t.define, t.decl.HasDefine = method.Obj().(*types.Func).Origin(), true
		if !isDefine(method.Type().(*types.Signature)) {
			return nil, Diagnostics{t.at(t.define.Pos(), "Define has the wrong signature; write func (m *%s) Define(b *model.Builder)", name)}
		}
	}
	return t, nil
}

func noSuchType(pkg *source.Package, name string) string {
	msg := fmt.Sprintf("package %s in %s declares no type %s", pkg.Types.Name(), pkg.Dir, name)
	models := modelTypes(pkg)
	if near := expr.Suggest(name, models); near != "" {
		return fmt.Sprintf("%s; did you mean %s?", msg, near)
	}
	if len(models) > 0 {
		return fmt.Sprintf("%s; its models are %s", msg, strings.Join(models, ", "))
	}
	return msg + "; run sosgen in the directory of the package that does"
}

// modelTypes returns the names of the package's types that look like models.
func modelTypes(pkg *source.Package) []string {
	return slices.DeleteFunc(pkg.Types.Scope().Names(), func(name string) bool {
		obj, ok := pkg.Types.Scope().Lookup(name).(*types.TypeName)
		return !ok || !nests(obj.Type()) && defineOf(obj) == nil
	})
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

// nests reports whether t is a struct that has a field of a model's, at any depth.
func nests(t types.Type) bool {
	fields, ok := t.Underlying().(*types.Struct)
	if !ok {
		return false
	}
	for f := range fields.Fields() {
		if kind, _ := classify(f.Type()); kind != decl.Data && kind != decl.Int || nests(f.Type()) {
			return true
		}
	}
	return false
}

func defineOf(obj *types.TypeName) *types.Selection {
	return types.NewMethodSet(types.NewPointer(obj.Type())).Lookup(obj.Pkg(), "Define")
}

func isDefine(s *types.Signature) bool {
	return s.Params().Len() == 1 && s.Results().Len() == 0 && isPointerTo(s.Params().At(0).Type(), decl.ModelPackage, "Builder")
}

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

// at returns a diagnostic at pos, or at the type if pos is in another package.
func (t *target) at(pos token.Pos, format string, args ...any) Diagnostic {
	if t.pkg.FileAt(pos) == nil {
		pos = t.obj.Pos()
	}
	return Diagnostic{Pos: t.pkg.Fset.Position(pos), Msg: fmt.Sprintf(format, args...)}
}

// field returns the struct's field of that name, or nil.
func (t *target) field(name string) *types.Var {
	if i := slices.IndexFunc(t.vars, func(v *types.Var) bool { return v.Name() == name }); i >= 0 {
		return t.vars[i]
	}
	return nil
}

// place gives one of the compiler's diagnostics its place in the source.
func (t *target) place(d decl.Diagnostic) Diagnostic {
	msg := d.Msg
	if d.Field != "" {
		msg = d.Field + ": " + msg
	}
	if d.File != "" {
		return t.atLine(d.File, d.Line, msg)
	}
	pos := t.obj.Pos()
	if v := t.field(d.Field); v != nil {
		pos = v.Pos()
		if syntax := t.pkg.Field(v); syntax != nil && syntax.Tag != nil && d.Tag != "" {
			pos = t.pkg.TagPos(syntax.Tag, d.Tag, d.Offset)
		}
	}
	return t.at(pos, "%s", msg)
}

// atLine returns a diagnostic at the first token of a line that the runtime named.
func (t *target) atLine(file string, line int, msg string) Diagnostic {
	pos := token.Position{Filename: filepath.FromSlash(file), Line: line}
	if dir := filepath.Dir(pos.Filename); dir == "." || dir == "command-line-arguments" {
		pos.Filename = filepath.Join(t.pkg.Dir, filepath.Base(pos.Filename)) // -trimpath has cut it
	}
	for _, f := range t.pkg.Files {
		if lines := strings.Split(string(f.Text), "\n"); f.Path == pos.Filename && 0 < line && line <= len(lines) {
			pos.Column = 1 + len(lines[line-1]) - len(strings.TrimLeft(lines[line-1], " \t"))
		}
	}
	return Diagnostic{Pos: pos, Msg: msg}
}
