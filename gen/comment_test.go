package gen

import (
	"bytes"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"strings"
	"testing"

	"github.com/dave/jennifer/jen"
)

func FuzzTextStaysComment(f *testing.F) {
	for _, seed := range []string{
		"*/ func init() {} /*", "a\nfunc init() {}", "a\rvar x int", "+build ignore", "\t+build ignore", "a\n\n  +build ignore",
		"go:embed x", "//go:embed x", "line a.go:1", "\x00\xff\ufeff\u2028", "`\"\\", "export f", " - +build x",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file := jen.NewFile("p")
		addComment(file.Group, text)
		file.Type().Id("T").StructFunc(func(g *jen.Group) {
			addComment(g, text)
			g.Id("F").Int().Add(lineComment(excerpt(text)))
		})
		var code bytes.Buffer
		if err := file.Render(&code); err != nil {
			t.Fatal(err)
		}
		syntax, err := parser.ParseFile(token.NewFileSet(), "", code.Bytes(), parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for n := range ast.Preorder(syntax) {
			if id, ok := n.(*ast.Ident); ok {
				names = append(names, id.Name)
			}
		}
		if strings.Join(names, " ") != "p T F int" {
			t.Errorf("text became code:\n%s", &code)
		}
		for _, group := range syntax.Comments {
			for _, c := range group.List {
				plain := c.Text == "//" || strings.HasPrefix(c.Text, "// ") || strings.HasPrefix(c.Text, "//\t")
				if !plain || constraint.IsPlusBuild(c.Text) {
					t.Errorf("text became a directive:\n%s", &code)
				}
			}
		}
	})
}
