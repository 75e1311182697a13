package analyzer

import (
	"go/ast"
	"go/constant"
	"go/types"
	"regexp"
	"slices"

	"github.com/sosgen/sosgen/gen/internal/structure"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
)

var names = regexp.MustCompile(`[\pL_][\pL\pN_]*`)

// mentions returns the names in the values of a field's tags.
func mentions(f decl.Field) (list []string) {
	tags, _ := decl.ParseTag(f.Tag) // the front end reports that
	for _, tag := range tags {
		if !decl.Foreign(tag.Key) {
			list = append(list, names.FindAllString(tag.Value, -1)...)
		}
	}
	return list
}

// isPart reports whether m states no problem, as a plant that is there to be embedded.
func (m model) isPart() bool {
	return !m.HasDefine && !slices.ContainsFunc(m.Fields, func(f decl.Field) bool { return f.Kind >= decl.Constraint })
}

// A definition is what the syntax shows of a model's Define methods.
type definition struct {
	// texts holds the names in their constant strings, and objects what their code refers to.
	texts   []string
	objects map[types.Object]bool
	// whole is set if they can give or use no other name.
	whole bool
}

func (m model) definition() definition {
	d, seen := definition{objects: make(map[types.Object]bool), whole: true}, 0
	m.inspect(func(n ast.Node) {
		if f, ok := n.(*ast.FuncDecl); ok && f.Body != nil && slices.ContainsFunc(m.Defines, func(define *types.Func) bool { return m.TypesInfo.Defs[f.Name] == define }) {
			seen++
			m.read(&d, f.Body)
		}
	})
	d.whole = d.whole && seen == len(m.Defines)
	return d
}

func (m model) read(d *definition, body ast.Node) {
	for n := range ast.Preorder(body) {
		switch n := n.(type) {
		case *ast.Ident:
			d.objects[m.TypesInfo.Uses[n]] = true
		case *ast.CallExpr:
			var ours bool
			if method, ok := n.Fun.(*ast.SelectorExpr); ok {
				obj := m.TypesInfo.Uses[method.Sel]
				ours = obj != nil && obj.Pkg() != nil && obj.Pkg().Path() == decl.ModelPackage
			}
			for _, arg := range n.Args {
				switch value := m.TypesInfo.Types[arg]; {
				case value.Value != nil && value.Value.Kind() == constant.String:
					d.texts = append(d.texts, names.FindAllString(constant.StringVal(value.Value), -1)...)
				case value.Type == nil || structure.IsBuilder(value.Type) || ours && types.Identical(value.Type, types.Typ[types.String]):
					d.whole = false
				}
			}
			// Another method of the model, or a function that gets it, may use any field.
			d.whole = d.whole && !m.passesModel(n)
		}
	}
}

func (m model) passesModel(call *ast.CallExpr) bool {
	operands := slices.Clone(call.Args)
	if method, ok := call.Fun.(*ast.SelectorExpr); ok {
		operands = append(operands, method.X)
	}
	return slices.ContainsFunc(operands, func(e ast.Expr) bool {
		t := m.TypesInfo.TypeOf(e)
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem()
		}
		return t != nil && structure.Nests(t)
	})
}

// opaqueNames returns the names whose values come from outside the tags.
func (m model) opaqueNames() (opaque []string) {
	var declared []string
	for _, f := range m.Fields {
		declared = append(declared, f.Name)
	}
	d := m.definition()
	for _, f := range m.Fields {
		tags, _ := decl.ParseTag(f.Tag)
		has := func(key string) bool { return slices.ContainsFunc(tags, func(t decl.Tag) bool { return t.Key == key }) }
		if f.Kind == decl.Int && !f.HasValue && !has("default") || f.Kind == decl.Let && m.HasDefine && !has("is") {
			opaque = append(opaque, f.Name)
		}
		for _, name := range mentions(f) {
			// What embeds a part may declare what it lacks.
			given := m.HasDefine && (!d.whole || slices.Contains(d.texts, name)) || m.isPart() && (len(name) < 3 || expr.Suggest(name, declared) == "")
			if given && !slices.Contains(declared, name) && name != "pi" {
				opaque = append(opaque, name)
			}
		}
	}
	return opaque
}

// checkUses reports each decision that no constraint or objective reaches.
func (m model) checkUses() {
	d := m.definition()
	if m.isPart() || !d.whole {
		return
	}
	used := make(map[string]bool)
	var use func(name string)
	use = func(name string) {
		if i := m.Index(name); i >= 0 && !used[name] {
			used[name] = true
			for _, other := range mentions(m.Fields[i]) {
				use(other)
			}
		}
	}
	for i, f := range m.Fields {
		if f.Kind >= decl.Constraint || d.objects[m.Vars[i]] || slices.Contains(d.texts, f.Name) {
			use(f.Name)
		}
	}
	for i, f := range m.Fields {
		if (f.Kind == decl.Free || f.Kind == decl.SOS) && !used[f.Name] && m.Vars[i] == m.Roots[i] {
			m.report(m.Vars[i].Pos(), f.Name+": no constraint or objective uses this decision, so its value means nothing; use it, or remove it")
		}
	}
}
