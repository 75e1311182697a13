package gen

import (
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/gen/internal/source"
	"github.com/sosgen/sosgen/gen/internal/structure"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
)

// A target is a model type for which code is generated.
type target struct {
	pkg *source.Package
	obj *types.TypeName
	*structure.Struct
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
	t := &target{pkg: pkg, obj: obj}
	if list := pkg.DeclarationErrors(obj); len(list) > 0 {
		return nil, fromErrorList(list)
	}
	named, _ := obj.Type().(*types.Named)
	_, isStruct := obj.Type().Underlying().(*types.Struct)
	switch {
	case obj.IsAlias():
		return nil, Diagnostics{t.at(obj.Pos(), "%s is an alias; give -type the name of the struct itself", name)}
	case !isStruct:
		return nil, Diagnostics{t.at(obj.Pos(), "%s is not a struct; a model is a struct with fields such as model.Var[float64]", name)}
	case named.TypeParams().Len() > 0:
		return nil, Diagnostics{t.at(obj.Pos(), "%s has type parameters; declare a type such as \"type Small %[1]s[…]\" and generate that", name)}
	}
	t.Struct = structure.Read(obj)
	t.Doc = pkg.TypeDoc(obj)
	for i, v := range t.Vars {
		t.Fields[i].Doc = pkg.FieldDoc(v)
	}
	var faults Diagnostics
	for _, pair := range t.Clashes() {
		faults = append(faults, t.at(t.Roots[pair[1]].Pos(), "%s", t.Clash(pkg.Fset, pair)))
	}
	for _, define := range t.Defines {
		if !structure.IsDefine(define.Signature()) {
			faults = append(faults, t.at(define.Pos(), "Define has the wrong signature; write func (m *%s) Define(b *model.Builder)", name))
		}
	}
	if faults != nil {
		return nil, faults
	}
	return t, nil
}

// define returns the last Define method that runs. There must be one.
func (t *target) define() types.Object { return t.Defines[len(t.Defines)-1] }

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
		return !ok || !structure.Nests(obj.Type()) && structure.DefineOf(obj.Type()) == nil
	})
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
	if i := t.Index(name); i >= 0 {
		return t.Vars[i]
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
		if syntax := t.pkg.Field(v); syntax == nil {
			pos, msg = t.Roots[t.Index(d.Field)].Pos(), fmt.Sprintf("%s (declared at %v)", msg, t.pkg.Fset.Position(pos))
		} else if syntax.Tag != nil && d.Tag != "" {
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
