package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A unit is the least piece of a package that is kept or dropped whole: a
// function, a method, a type, one var specification, or a const group, whose
// members depend on their places.
type unit struct {
	file *File
	node ast.Node
	// group is the declaration that holds a type or var specification.
	group   *ast.GenDecl
	methods []*unit
}

// split cuts the package into units.
func (p *Package) split() {
	p.declaredBy = map[types.Object]*unit{}
	add := func(u *unit, names ...*ast.Ident) {
		p.units = append(p.units, u)
		for _, name := range names {
			if obj := p.Info.Defs[name]; obj != nil {
				p.declaredBy[obj] = u
			}
		}
	}
	for _, f := range p.Files {
		for _, d := range f.Syntax.Decls {
			switch d := d.(type) {
			case *ast.FuncDecl:
				add(&unit{file: f, node: d}, d.Name)
			case *ast.GenDecl:
				var constants []*ast.Ident
				for _, spec := range d.Specs {
					switch spec := spec.(type) {
					case *ast.TypeSpec:
						add(&unit{file: f, node: spec, group: d}, spec.Name)
					case *ast.ValueSpec:
						if d.Tok == token.CONST {
							constants = append(constants, spec.Names...)
						} else {
							add(&unit{file: f, node: spec, group: d}, spec.Names...)
						}
					}
				}
				if constants != nil {
					add(&unit{file: f, node: d}, constants...)
				}
			}
		}
	}
	for _, u := range p.units {
		if owner := p.receiver(u); owner != nil {
			owner.methods = append(owner.methods, u)
		}
	}
}

// receiver returns the type that u is a method of, or nil.
func (p *Package) receiver(u *unit) *unit {
	fn, ok := u.node.(*ast.FuncDecl)
	if !ok || fn.Recv == nil || len(fn.Recv.List) == 0 {
		return nil
	}
	t := types.Unalias(p.Info.TypeOf(fn.Recv.List[0].Type))
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		return p.declaredBy[named.Obj()]
	}
	return nil
}

// identifiers returns every identifier under the nodes.
func identifiers(nodes ...ast.Node) []*ast.Ident {
	var ids []*ast.Ident
	for _, node := range nodes {
		for n := range ast.Preorder(node) {
			if id, ok := n.(*ast.Ident); ok {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// references returns the units that the nodes name.
func (p *Package) references(nodes ...ast.Node) []*unit {
	var units []*unit
	for _, id := range identifiers(nodes...) {
		obj := p.Info.Uses[id]
		if fn, ok := obj.(*types.Func); ok {
			obj = fn.Origin()
		}
		if u := p.declaredBy[obj]; u != nil {
			units = append(units, u)
		}
	}
	return units
}

// closure returns the nodes and the declarations that they name, directly or not.
func (p *Package) closure(nodes ...ast.Node) []ast.Node {
	nodes = slices.Clone(nodes)
	seen := map[ast.Node]bool{}
	for _, n := range nodes {
		seen[n] = true
	}
	for i := 0; i < len(nodes); i++ {
		for _, u := range p.references(nodes[i]) {
			if !seen[u.node] {
				seen[u.node] = true
				nodes = append(nodes, u.node)
			}
		}
	}
	return nodes
}

// isInitialiser reports whether u runs code when the program starts.
func (u *unit) isInitialiser() bool {
	switch n := u.node.(type) {
	case *ast.FuncDecl:
		return n.Recv == nil && n.Name.Name == "init"
	case *ast.ValueSpec:
		for child := range ast.Preorder(n) {
			if _, ok := child.(*ast.CallExpr); ok {
				return true
			}
		}
	}
	return false
}

// global returns the package-level variable, of any package, that id names.
func (p *Package) global(id *ast.Ident) *types.Var {
	v, ok := p.Info.Uses[id].(*types.Var)
	if !ok || v.Pkg() == nil || v.Parent() != v.Pkg().Scope() {
		return nil
	}
	return v
}

// mayChange returns the package-level variables whose contents the nodes could
// change: those assigned to or whose address is taken, and those of this
// package that hold references and are used at all.
func (p *Package) mayChange(nodes []ast.Node) []*types.Var {
	var vars []*types.Var
	for _, node := range nodes {
		for n := range ast.Preorder(node) {
			for _, e := range p.targets(n) {
				if v := p.rootVariable(e); v != nil {
					vars = append(vars, v)
				}
			}
			if id, ok := n.(*ast.Ident); ok {
				if v := p.global(id); v != nil && v.Pkg() == p.Types && holdsReferences(v.Type()) {
					vars = append(vars, v)
				}
			}
		}
	}
	return vars
}

// targets returns the expressions that n itself assigns to, or may let others change.
func (p *Package) targets(n ast.Node) []ast.Expr {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		return []ast.Expr{n.Key, n.Value}
	case *ast.SliceExpr:
		return []ast.Expr{n.X}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return []ast.Expr{n.X}
		}
	case *ast.SelectorExpr:
		if s := p.Info.Selections[n]; s != nil && s.Kind() == types.MethodVal {
			return []ast.Expr{n.X}
		}
	}
	return nil
}

// rootVariable returns the package-level variable that e is a part of, or nil.
func (p *Package) rootVariable(e ast.Expr) *types.Var {
	switch e := e.(type) {
	case *ast.Ident:
		return p.global(e)
	case *ast.SelectorExpr:
		if v := p.global(e.Sel); v != nil {
			return v
		}
		return p.rootVariable(e.X)
	case *ast.IndexExpr:
		return p.rootVariable(e.X)
	case *ast.StarExpr:
		return p.rootVariable(e.X)
	case *ast.ParenExpr:
		return p.rootVariable(e.X)
	}
	return nil
}

func holdsReferences(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	case *types.Array:
		return holdsReferences(t.Elem())
	case *types.Struct:
		for f := range t.Fields() {
			if holdsReferences(f.Type()) {
				return true
			}
		}
		return false
	}
	return true
}
