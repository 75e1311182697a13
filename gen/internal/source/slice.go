package source

import (
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"slices"
)

// A Slice is the part of a package that a type needs in order to run.
type Slice struct {
	pkg *Package
	// pending holds the names that generation has yet to declare.
	pending []string
	kept    map[*unit]bool
	// stubs are methods that are kept without their bodies.
	stubs  map[*unit]bool
	errors scanner.ErrorList
}

// DeclarationErrors returns the errors that bear on the declaration of the
// type obj, leaving out its methods.
func (p *Package) DeclarationErrors(obj *types.TypeName) scanner.ErrorList {
	return p.errorsIn(p.closure(p.declaredBy[obj].node), nil)
}

// Slice keeps the roots that this package declares, the declarations that they
// reach, the methods of every type among them, and the initialisers that may
// change a variable among them. It returns the errors found in what it keeps.
//
// Code that uses a pending name cannot be compiled yet. That is an error
// unless it is a method that no kept code names. Such a method panics if it is
// called through an interface. If its very signature is pending, no interface
// that compiles can ask for it, and it is left out.
func (p *Package) Slice(roots []types.Object, pending []string) (*Slice, scanner.ErrorList) {
	s := &Slice{pkg: p, pending: pending, kept: map[*unit]bool{}, stubs: map[*unit]bool{}}
	for _, root := range roots {
		if u := p.declaredBy[root]; u != nil {
			s.keep(u)
		}
	}
	for s.keepInitialiser() {
	}
	if u := p.declaredBy[p.Types.Scope().Lookup("main")]; s.kept[u] {
		s.errors.Add(p.Fset.Position(u.node.Pos()), "Define reaches main, which cannot run during generation; move what it needs to a declaration of another name")
	}
	return s, append(s.errors, p.errorsIn(s.nodes(), pending)...)
}

func (s *Slice) keep(u *unit) {
	if s.kept[u] {
		return
	}
	s.kept[u] = true
	delete(s.stubs, u)
	for _, used := range s.pkg.references(u.node) {
		s.keep(used)
	}
	for _, method := range u.methods {
		switch {
		case s.kept[method]:
		case s.pendingName(method.node) == nil:
			s.keep(method)
		case s.pendingName(signature(method)...) == nil:
			s.stubs[method] = true
			for _, used := range s.pkg.references(signature(method)...) {
				s.keep(used)
			}
		}
	}
}

func signature(method *unit) []ast.Node {
	fn := method.node.(*ast.FuncDecl)
	return []ast.Node{fn.Recv, fn.Type}
}

// pendingName returns a use of a pending name that the nodes reach, or nil.
func (s *Slice) pendingName(nodes ...ast.Node) *ast.Ident {
	for _, id := range identifiers(s.pkg.closure(nodes...)...) {
		if s.pkg.isPending(id, s.pending) {
			return id
		}
	}
	return nil
}

func (p *Package) isPending(id *ast.Ident, pending []string) bool {
	return slices.Contains(pending, id.Name) && p.Info.Uses[id] == nil && p.Info.Defs[id] == nil
}

// keepInitialiser keeps one more initialiser that may change a variable that
// the kept code uses, and reports whether it did.
func (s *Slice) keepInitialiser() bool {
	p := s.pkg
	used := map[*types.Var]bool{}
	for _, id := range identifiers(s.nodes()...) {
		if v := p.global(id); v != nil {
			used[v] = true
		}
	}
	s.errors = nil
	for _, u := range p.units {
		if s.kept[u] || !u.isInitialiser() {
			continue
		}
		changed := p.mayChange(p.closure(u.node))
		i := slices.IndexFunc(changed, func(v *types.Var) bool { return used[v] })
		if i < 0 {
			continue
		}
		id := s.pendingName(u.node)
		if id == nil {
			s.keep(u)
			return true
		}
		s.errors.Add(p.Fset.Position(u.node.Pos()), fmt.Sprintf(
			"this initialiser may change %s, which Define uses, but it cannot run before %s is generated; split it in two, or move the use of %[2]s into a function that runs later",
			changed[i].Name(), id.Name))
	}
	return false
}

// nodes returns the syntax that the slice holds, in the order of the source.
func (s *Slice) nodes() []ast.Node {
	var nodes []ast.Node
	for _, u := range s.pkg.units {
		if s.kept[u] {
			nodes = append(nodes, u.node)
		} else if s.stubs[u] {
			nodes = append(nodes, signature(u)...)
		}
	}
	return nodes
}

// errorsIn returns the type errors inside the nodes and the imports they use.
func (p *Package) errorsIn(nodes []ast.Node, pending []string) scanner.ErrorList {
	early := map[token.Pos]string{}
	for _, id := range identifiers(nodes...) {
		if p.isPending(id, pending) {
			early[id.Pos()] = id.Name
		}
	}
	places := slices.Clone(nodes)
	for _, spec := range p.importsUsed(nodes) {
		places = append(places, spec)
	}
	var list scanner.ErrorList
	for _, e := range p.typeErrors {
		if !slices.ContainsFunc(places, func(n ast.Node) bool { return n.Pos() <= e.Pos && e.Pos < n.End() }) {
			continue
		}
		msg := e.Msg + remedy(e.Msg)
		if name, ok := early[e.Pos]; ok {
			msg = fmt.Sprintf("Define reaches %s, which is generated from the model and so cannot help to define it; move this use out of Define's reach", name)
		}
		list.Add(p.Fset.Position(e.Pos), msg)
	}
	return list
}

// importsUsed returns the imports that the nodes refer to.
func (p *Package) importsUsed(nodes []ast.Node) []*ast.ImportSpec {
	var specs []*ast.ImportSpec
	for _, f := range p.Files {
		named, dotted := map[types.Object]bool{}, map[*types.Package]bool{}
		qualified := map[*ast.Ident]bool{}
		for _, node := range nodes {
			if p.FileAt(node.Pos()) != f {
				continue
			}
			for n := range ast.Preorder(node) {
				switch n := n.(type) {
				case *ast.SelectorExpr:
					qualified[n.Sel] = true
				case *ast.Ident:
					obj := p.Info.Uses[n]
					named[obj] = true
					if obj != nil && !qualified[n] && obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope() {
						dotted[obj.Pkg()] = true
					}
				}
			}
		}
		for _, spec := range f.Syntax.Imports {
			name := p.Info.PkgNameOf(spec)
			if name != nil && (named[name] || name.Name() == "." && dotted[name.Imported()]) {
				specs = append(specs, spec)
			}
		}
	}
	return specs
}
