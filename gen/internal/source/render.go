package source

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
)

// Files returns the slice as the files of a package main that lacks func main.
// Every kept token has the file name, line and column that it has in the source.
func (s *Slice) Files() [][]byte {
	imports := s.pkg.importsUsed(s.nodes())
	var files [][]byte
	for _, f := range s.pkg.Files {
		c := newCanvas(f)
		for _, d := range f.Syntax.Decls {
			group, ok := d.(*ast.GenDecl)
			if !ok || group.Tok != token.IMPORT {
				continue
			}
			for _, spec := range group.Specs {
				spec := spec.(*ast.ImportSpec)
				if slices.Contains(imports, spec) || s.pkg.importedForEffect(spec) {
					c.showSpec(group, spec.Doc, spec)
				}
			}
		}
		for _, u := range s.pkg.units {
			if u.file == f && (s.kept[u] || s.stubs[u]) {
				c.showUnit(u, s.stubs[u])
			}
		}
		if text := c.bytes(); text != nil {
			files = append(files, text)
		}
	}
	return files
}

// importedForEffect reports whether spec is a blank import that builds here.
func (p *Package) importedForEffect(spec *ast.ImportSpec) bool {
	if spec.Name == nil || spec.Name.Name != "_" {
		return false
	}
	return len(p.errorsIn([]ast.Node{spec}, nil)) == 0
}

// A canvas is a file blanked with spaces, on which parts are shown again.
type canvas struct {
	file *File
	text []byte
	// inserts holds text to add before given offsets, in order.
	inserts []insert
}

type insert struct {
	offset int
	text   string
}

func newCanvas(f *File) *canvas {
	text := bytes.Repeat([]byte(" "), len(f.Text))
	for i, b := range f.Text {
		if b == '\n' {
			text[i] = b
		}
	}
	return &canvas{file: f, text: text}
}

func (c *canvas) show(from, to token.Pos) {
	i, j := c.file.offset(from), c.file.offset(to)
	copy(c.text[i:j], c.file.Text[i:j])
}

// showLast shows a node with the explicit semicolon that may follow it.
func (c *canvas) showLast(from, to token.Pos) {
	rest := c.file.Text[c.file.offset(to):]
	if trimmed := bytes.TrimLeft(rest, " \t"); bytes.HasPrefix(trimmed, []byte(";")) {
		to += token.Pos(len(rest) - len(trimmed) + 1)
	}
	c.show(from, to)
}

// start includes the doc comment, which may hold a directive such as go:embed.
func start(doc *ast.CommentGroup, n ast.Node) token.Pos {
	if doc != nil {
		return doc.Pos()
	}
	return n.Pos()
}

func (c *canvas) showSpec(group *ast.GenDecl, doc *ast.CommentGroup, spec ast.Node) {
	c.show(start(group.Doc, group), group.TokPos+token.Pos(len(group.Tok.String())))
	if group.Lparen.IsValid() {
		c.show(group.Lparen, group.Lparen+1)
		c.showLast(group.Rparen, group.Rparen+1)
	}
	c.showLast(start(doc, spec), spec.End())
}

func (c *canvas) showUnit(u *unit, stub bool) {
	switch n := u.node.(type) {
	case *ast.TypeSpec:
		c.showSpec(u.group, nil, n)
	case *ast.ValueSpec:
		c.showSpec(u.group, n.Doc, n)
	case *ast.GenDecl:
		c.showLast(n.Pos(), n.End())
	case *ast.FuncDecl:
		if !stub || n.Body == nil {
			c.showLast(n.Pos(), n.End())
			return
		}
		c.show(n.Pos(), n.Body.Lbrace+1)
		c.showLast(n.Body.Rbrace, n.Body.Rbrace+1)
		msg := fmt.Sprintf("the method %s uses generated code, so Define cannot call it; move that use out of the method", n.Name.Name)
		c.inserts = append(c.inserts, insert{c.file.offset(n.Body.Lbrace + 1), fmt.Sprintf("panic(%q)", msg)})
	}
}

// bytes returns the finished file, or nil if nothing is shown.
func (c *canvas) bytes() []byte {
	if len(bytes.TrimSpace(c.text)) == 0 {
		return nil
	}
	out := fmt.Appendf(nil, "package main\n\n//line %s:1:1\n", c.file.Path)
	done := 0
	for _, in := range c.inserts {
		out = append(append(out, c.text[done:in.offset]...), in.text...)
		done = in.offset
	}
	return append(out, c.text[done:]...)
}
