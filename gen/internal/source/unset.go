package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// ReadUnset returns a place where one of fns, or code that they reach, reads a field of
// the struct owner although none of that code can have set it. In doubt it
// returns no position.
func (p *Package) ReadUnset(fns []types.Object, owner types.Type, field *types.Var) token.Pos {
	var nodes []ast.Node
	for _, fn := range fns {
		u := p.declaredBy[fn]
		if u == nil {
			return token.NoPos
		}
		nodes = append(nodes, p.closure(u.node)...)
	}
	sets := func(e ast.Expr) bool {
		_, indirect := e.(*ast.StarExpr)
		return indirect && types.Identical(p.Info.TypeOf(e), owner) || p.isPartOf(e, field)
	}
	// Another package may fill the struct by reflection, as a decoder does.
	lends := func(n ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			return false
		}
		_, selected := call.Fun.(*ast.SelectorExpr)
		return selected && slices.ContainsFunc(call.Args, func(arg ast.Expr) bool {
			return types.Identical(p.Info.TypeOf(arg), types.NewPointer(owner))
		})
	}
	for _, node := range nodes {
		for n := range ast.Preorder(node) {
			if lends(n) || slices.ContainsFunc(p.targets(n), sets) {
				return token.NoPos
			}
		}
	}
	for _, id := range identifiers(nodes...) {
		if p.Info.Uses[id] == field {
			return id.Pos()
		}
	}
	return token.NoPos
}

// isPartOf reports whether e is the field, or lies within the field's own memory.
func (p *Package) isPartOf(e ast.Expr, field *types.Var) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		return p.Info.Uses[e.Sel] == field || p.isPartOf(e.X, field)
	case *ast.IndexExpr:
		_, array := field.Type().Underlying().(*types.Array)
		_, nested := field.Type().Underlying().(*types.Struct)
		return (array || nested) && p.isPartOf(e.X, field)
	}
	return false
}
