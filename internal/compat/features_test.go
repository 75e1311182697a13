package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"
)

func TestFeaturesTellWhatBreaks(t *testing.T) {
	list := func(source string) []string {
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, "p.go", "package p; "+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return features(pkg)
	}
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int, f func(b int)) {}", "func F(c int, g func(d int)) {}; func G() {}", false},
		{"type T struct{ A, b int }", "type T struct{ A, C int }", false},
		{"func F() {}", "func f() {}", true},
		{"func F(a ...int) {}", "func F(a []int) {}", true},
		{"const C = 1", "const C = 2", true},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", true},
		{"type T struct{ A int `json:\"a\"` }", "type T struct{ A int }", true},
		{"type T struct{ u }; type u struct{ A int }", "type T struct{ u }; type u struct{}", true},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
		{"type c interface{ int | string }; func F[T c]() {}", "type c interface{ int }; func F[T c]() {}", true},
	} {
		if gone := without(list(c.before), list(c.after)); (len(gone) > 0) != c.breaks {
			t.Errorf("from %s to %s: lost %q, want a break: %t", c.before, c.after, gone, c.breaks)
		}
	}
}
