package compat

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

var update = flag.Bool("update", false, "rewrite testdata/api.txt")

const modulePath = "github.com/sosgen/sosgen"

// load returns every package of this module.
func load(t *testing.T, mode packages.LoadMode) []*packages.Package {
	t.Helper()
	return loadPatterns(t, mode, modulePath+"/...")
}

func loadPatterns(t *testing.T, mode packages.LoadMode, patterns ...string) []*packages.Package {
	t.Helper()
	pkgs, err := packages.Load(&packages.Config{Context: t.Context(), Mode: mode | packages.NeedName}, patterns...)
	if err != nil || len(pkgs) == 0 || packages.PrintErrors(pkgs) > 0 {
		t.Fatalf("cannot load %v: %v", patterns, err)
	}
	return pkgs
}

func shortPath(path string) string { return strings.TrimPrefix(path, modulePath+"/") }

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func isPublic(pkg *packages.Package) bool { return pkg.Name != "main" && !isInternal(pkg.PkgPath) }

func TestAPI(t *testing.T) {
	const path = "testdata/api.txt"
	var public, now []string
	for _, pkg := range load(t, 0) {
		if isPublic(pkg) {
			public = append(public, pkg.PkgPath)
		}
	}
	for _, pkg := range loadPatterns(t, packages.NeedTypes, public...) {
		now = append(now, features(pkg.Types)...)
	}
	slices.Sort(now)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if gone := without(promised, now); len(gone) > 0 {
		t.Errorf("removed or changed, which breaks users' code:\n%s", strings.Join(gone, "\n"))
	}
	if added := without(now, promised); *update {
		// An update only adds, so that no released line can vanish in one.
		all := slices.Sorted(slices.Values(append(promised, added...)))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if len(added) > 0 {
		t.Errorf("not listed yet; to keep these for ever, run go test ./internal/compat -run TestAPI -update:\n%s", strings.Join(added, "\n"))
	}
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

// features returns a line for each thing in pkg that another package can rely on.
func features(pkg *types.Package) []string {
	l := &listing{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		obj := pkg.Scope().Lookup(name)
		if !obj.Exported() {
			continue
		}
		switch obj := obj.(type) {
		case *types.Const:
			l.add("const %s %s = %s", name, l.spell(obj.Type()), obj.Val().ExactString())
		case *types.Var:
			l.add("var %s %s", name, l.spell(obj.Type()))
		case *types.Func:
			l.add("func %s%s%s", name, l.typeParams(obj.Signature().TypeParams()), l.signature(obj.Signature()))
		case *types.TypeName:
			l.addType(obj)
		}
	}
	return l.lines
}

type listing struct {
	pkg   *types.Package
	lines []string
}

func (l *listing) add(format string, args ...any) {
	l.lines = append(l.lines, shortPath(l.pkg.Path())+": "+fmt.Sprintf(format, args...))
}

func (l *listing) addType(obj *types.TypeName) {
	name, t := obj.Name(), types.Unalias(obj.Type())
	declared := name
	if generic, ok := obj.Type().(interface{ TypeParams() *types.TypeParamList }); ok {
		declared += l.typeParams(generic.TypeParams())
	}
	// An internal type behind an alias is listed under the alias.
	if named, ok := t.(*types.Named); obj.IsAlias() && (!ok || named.Obj().Pkg() == nil || !isInternal(named.Obj().Pkg().Path())) {
		l.add("type %s = %s", declared, l.spell(t))
		return
	}
	switch u := t.Underlying().(type) {
	case *types.Interface:
		// One line holds it all, since a new method breaks those who implement it.
		var parts []string
		for m := range u.Methods() {
			if m.Exported() {
				parts = append(parts, m.Name()+l.signature(m.Signature()))
			} else if !slices.Contains(parts, "unexported methods") {
				parts = append(parts, "unexported methods")
			}
		}
		for embedded := range u.EmbeddedTypes() {
			if !types.IsInterface(embedded) {
				parts = append(parts, l.spell(embedded))
			}
		}
		l.add("type %s interface{%s}", declared, strings.Join(parts, "; "))
		return
	case *types.Struct:
		l.add("type %s struct", declared)
		l.addFields(name, u)
		if types.Comparable(t) {
			l.add("type %s is comparable", name)
		}
	default:
		l.add("type %s %s", declared, l.spell(u))
	}
	onValue := types.NewMethodSet(t)
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		receiver := name
		if onValue.Lookup(m.Obj().Pkg(), m.Obj().Name()) == nil {
			receiver = "*" + name
		}
		if m.Obj().Exported() {
			l.add("method (%s) %s%s", receiver, m.Obj().Name(), l.signature(m.Type().(*types.Signature)))
		}
	}
}

func (l *listing) addFields(owner string, s *types.Struct) {
	for i := range s.NumFields() {
		f := s.Field(i)
		if f.Exported() {
			line := fmt.Sprintf("field %s.%s %s %s", owner, f.Name(), l.spell(f.Type()), s.Tag(i))
			if line = strings.TrimSpace(line); f.Embedded() {
				line += " embedded"
			}
			l.add("%s", line)
		} else if inner, ok := f.Type().Underlying().(*types.Struct); ok && f.Embedded() {
			l.addFields(owner, inner)
		}
	}
}

func (l *listing) typeParams(list *types.TypeParamList) string {
	var parts []string
	for p := range list.TypeParams() {
		constraint := p.Constraint()
		if named, ok := constraint.(*types.Named); ok && named.Obj().Pkg() != nil && !named.Obj().Exported() {
			constraint = constraint.Underlying()
		}
		parts = append(parts, p.Obj().Name()+" "+l.spell(constraint))
	}
	if parts == nil {
		return ""
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func (l *listing) signature(s *types.Signature) string {
	return strings.TrimPrefix(l.spell(s), "func")
}

func (l *listing) spell(t types.Type) string {
	return types.TypeString(unnamed(t), func(p *types.Package) string {
		if p == l.pkg {
			return ""
		}
		return p.Name()
	})
}

// unnamed drops the names of a function's parameters, which are free to change.
func unnamed(t types.Type) types.Type {
	s, ok := t.(*types.Signature)
	if !ok {
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(0, nil, "", unnamed(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(s.Params()), strip(s.Results()), s.Variadic())
}
