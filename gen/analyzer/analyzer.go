// Package analyzer reports the mistakes in sosgen models, at their places inside the tags.
//
// It is the front end of the compiler, under tight limits on its algebra. It runs none of the
// package's code, so it passes over whatever depends on a name that a Define method gives, or on
// an int whose value it cannot see. Run it as sosgen vet, as go vet -vettool=sosgen, or in any
// other driver of go/analysis.
package analyzer

import (
	"cmp"
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/sosgen/sosgen/gen/internal/source"
	"github.com/sosgen/sosgen/gen/internal/structure"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lower/compile"
)

// Analyzer reports bad syntax, unknown names and tags, wrong shapes, products of decisions,
// decisions that nothing uses, and stale generated code.
var Analyzer = &analysis.Analyzer{
	Name: "sosgen",
	Doc:  "report mistakes in the tags of sosgen models, and generated code that is stale",
	// A package does not compile while its generated code is missing.
	RunDespiteErrors: true,
	Run:              func(pass *analysis.Pass) (any, error) { run(pass); return nil, nil },
}

// limits keeps the algebra of one expression to some milliseconds. What is past them is not checked.
var limits = budget.Limits{Basis: 50_000, Nonzeros: 500_000}

// A checker holds what is known of one package.
type checker struct {
	*analysis.Pass
	// fields holds the syntax of each field that the package declares.
	fields map[types.Object]*ast.Field
	found  []analysis.Diagnostic
}

// A model is one struct that is being checked.
type model struct {
	*checker
	*structure.Struct
	obj *types.TypeName
}

func run(pass *analysis.Pass) {
	c := &checker{Pass: pass, fields: make(map[types.Object]*ast.Field)}
	var models []model
	c.inspect(func(n ast.Node) {
		switch n := n.(type) {
		case *ast.Field:
			for _, name := range n.Names {
				c.fields[pass.TypesInfo.Defs[name]] = n
			}
		case *ast.TypeSpec:
			if obj, ok := pass.TypesInfo.Defs[n.Name].(*types.TypeName); ok && !obj.IsAlias() && n.TypeParams == nil && structure.Nests(obj.Type()) {
				models = append(models, model{c, structure.Read(obj), obj})
			}
		}
	})
	for _, m := range models {
		m.check()
	}
	// A fault in an embedded struct shows in each model that has it.
	slices.SortStableFunc(c.found, func(a, b analysis.Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Pos, b.Pos), cmp.Compare(a.Message, b.Message))
	})
	for _, d := range slices.CompactFunc(c.found, func(a, b analysis.Diagnostic) bool { return a.Pos == b.Pos && a.Message == b.Message }) {
		pass.Report(d)
	}
}

func (c *checker) inspect(visit func(ast.Node)) {
	for _, file := range c.Files {
		for n := range ast.Preorder(file) {
			visit(n)
		}
	}
}

func (c *checker) report(at token.Pos, message string) {
	c.found = append(c.found, analysis.Diagnostic{Pos: at, Message: message})
}

func (m model) check() {
	for _, pair := range m.Clashes() {
		m.report(m.Roots[pair[1]].Pos(), m.Clash(m.Fset, pair))
	}
	// A struct that only holds models is no model, nor is one with a field whose type is in error.
	ownsNone := !slices.ContainsFunc(m.Fields, func(f decl.Field) bool { return f.Kind > decl.Int })
	if len(m.Clashes()) > 0 || ownsNone || slices.ContainsFunc(m.Vars, func(v *types.Var) bool { return strings.Contains(v.Type().String(), "invalid type") }) {
		return
	}
	before := len(m.found)
	m.checkGenerated()
	for _, d := range m.frontEnd() {
		// The user's own limits may be wider.
		if !strings.Contains(d.Msg, "the limit") {
			m.place(d)
		}
	}
	if !slices.ContainsFunc(m.found[before:], func(d analysis.Diagnostic) bool { return d.Category == "" }) {
		m.checkUses()
	}
}

// frontEnd returns the compiler's own diagnostics.
func (m model) frontEnd() []decl.Diagnostic {
	if faults, ok := errors.AsType[*decl.Diagnostics](compile.Check(m.Model, limits, m.opaqueNames())); ok {
		return faults.List
	}
	return nil
}

var (
	suggestion = regexp.MustCompile(`did you mean ([\pL\pN_]+)\?$`)
	word       = regexp.MustCompile(`^[\pL\pN_]+`)
)

// place reports d at its place in a tag, with its suggestion as a fix.
func (m model) place(d decl.Diagnostic) {
	found, i := analysis.Diagnostic{Pos: m.obj.Pos(), Message: strings.TrimPrefix(d.Field+": "+d.Msg, ": ")}, m.Index(d.Field)
	switch {
	case i < 0:
	case m.fields[m.Vars[i]] == nil:
		found.Pos = m.Roots[i].Pos()
	case d.Tag == "" || m.fields[m.Vars[i]].Tag == nil:
		found.Pos = m.Vars[i].Pos()
	default:
		tag := m.fields[m.Vars[i]].Tag
		offset := source.TagOffset(tag.Value, d.Tag, d.Offset)
		found.Pos = tag.Pos() + token.Pos(offset)
		found.End = found.Pos + token.Pos(len(word.FindString(tag.Value[offset:])))
		if near := suggestion.FindStringSubmatch(d.Msg); near != nil && found.End > found.Pos {
			found.SuggestedFixes = []analysis.SuggestedFix{{Message: "Write " + near[1], TextEdits: []analysis.TextEdit{{Pos: found.Pos, End: found.End, NewText: []byte(near[1])}}}}
		}
	}
	m.found = append(m.found, found)
}
