package source

import (
	"cmp"
	"go/ast"
	"go/build/constraint"
	"go/types"
	"strings"
)

// Field returns the syntax that declares a struct's field, or nil if it is in
// another package.
func (p *Package) Field(v *types.Var) *ast.Field {
	f := p.FileAt(v.Pos())
	if f == nil {
		return nil
	}
	var innermost *ast.Field
	ast.Inspect(f.Syntax, func(n ast.Node) bool {
		if n == nil || v.Pos() < n.Pos() || n.End() <= v.Pos() {
			return false
		}
		if field, ok := n.(*ast.Field); ok {
			innermost = field
		}
		return true
	})
	return innermost
}

// FieldDoc returns the comment above a field, or else the one after it.
func (p *Package) FieldDoc(v *types.Var) string {
	field := p.Field(v)
	if field == nil {
		return ""
	}
	return commentText(field.Doc, field.Comment)
}

// TypeDoc returns the doc comment of one of this package's types.
func (p *Package) TypeDoc(obj *types.TypeName) string {
	u := p.declaredBy[obj]
	own := u.node.(*ast.TypeSpec).Doc
	if len(u.group.Specs) > 1 {
		return commentText(own, nil)
	}
	return commentText(own, u.group.Doc)
}

// commentText leaves out directives such as go:generate.
func commentText(first, second *ast.CommentGroup) string {
	return strings.TrimSpace(cmp.Or(first.Text(), second.Text()))
}

// BuildConstraint returns the go:build condition of the file that declares obj,
// or nil.
func (p *Package) BuildConstraint(obj types.Object) constraint.Expr {
	file := p.FileAt(obj.Pos()).Syntax
	for _, group := range file.Comments {
		for _, c := range group.List {
			if c.Pos() < file.Package && constraint.IsGoBuild(c.Text) {
				expr, _ := constraint.Parse(c.Text) // the go command has read it
				return expr
			}
		}
	}
	return nil
}
