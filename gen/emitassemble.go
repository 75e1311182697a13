package gen

import (
	"fmt"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
)

// maxConstraints is the most constraints that get a function each. With more,
// one loop keeps the code small.
const maxConstraints = 100

// assembly calls a method of the model.Assembly.
func assembly(method string, args ...jen.Code) *jen.Statement {
	return jen.Id("a").Dot(method).Call(args...)
}

func assemblyParam() jen.Code { return jen.Id("a").Op("*").Qual(modelPath, "Assembly") }

// assembleFuncs writes the function with the given name for one turn, and those of its constraints.
func (e *emitter) assembleFuncs(p *plan.Plan, assemble string) {
	var funcs []string
	for k := 0; k < len(p.Constraints) && len(p.Constraints) <= maxConstraints; k++ {
		funcs = append(funcs, e.names.free(assemble+upperFirst(p.Constraints[k].Name)))
	}
	rows := newRowWriter(e, p)
	doc := assemble + " writes the SDP for the parameters p."
	if p.Turn != "" {
		doc += fmt.Sprintf(" It is that of the turn %q, in which the decisions of other turns are parameters too.", p.Turn)
	}
	e.declare(paragraph("%s", doc)).
		Func().Id(assemble).Params(assemblyParam(), jen.Id("p").Op("*").Id(e.params)).BlockFunc(func(g *jen.Group) {
		for k, param := range p.Given() {
			g.Add(setParam(k, param))
		}
		addTerms(g, &p.Coefficients, len(funcs) > 0 && rows.usesTerms(0, len(p.B)))
		g.Add(assembly("Combine"))
		for k, name := range funcs {
			args := []jen.Code{assembly("Table", jen.Lit(k))}
			if rows.usesTerms(p.Rows(k)) {
				args = append(args, jen.Id("t"))
			}
			g.Id(name).Call(args...)
		}
		if len(funcs) < len(p.Constraints) {
			g.For(jen.Id("k").Op(":=").Range().Lit(len(p.Constraints))).Block(jen.Qual(dpvarPath, "Gather").Call(assembly("Table", jen.Id("k"))))
		}
	})
	rows.declareDecisions()
	for k, name := range funcs {
		rows.constraint(name, k)
	}
}

func setParam(k int, p *plan.Param) jen.Code {
	field, whole := jen.Id("p").Dot(p.Name), jen.Index(jen.Empty(), jen.Empty())
	switch p.Type.Form {
	case decl.Number:
		return assembly("Number", jen.Lit(k), field)
	case decl.Column:
		return assembly("Column", jen.Lit(k), field.Add(whole))
	case decl.Slice:
		return assembly("Column", jen.Lit(k), field)
	case decl.Array:
		return jen.For(jen.Id("i").Op(":=").Range().Add(field)).Block(
			assembly("Row", jen.Lit(k), jen.Id("i"), field.Clone().Index(jen.Id("i")).Add(whole)),
		)
	case decl.Dense:
		return assembly("Matrix", jen.Lit(k), field)
	default:
		return assembly("Poly", jen.Lit(k), field)
	}
}

// constraintDoc quotes constraint k of p, which the function with the given name writes.
func (e *emitter) constraintDoc(name string, p *plan.Plan, k int) string {
	c := &p.Constraints[k]
	first, end := p.Rows(k)
	var doc strings.Builder
	doc.WriteString(paragraph("%s writes the %s of the constraint %s.", name, count(end-first, "row", "rows"), excerpt(c.Name)))
	for _, f := range e.Fields {
		if f.Name != c.Name || f.Kind != decl.Constraint {
			continue
		}
		doc.WriteString("\n")
		tags, _ := decl.ParseTag(f.Tag) // the compiler has checked it
		for _, tag := range tags {
			if !decl.Foreign(tag.Key) {
				fmt.Fprintf(&doc, "\n\t%s %s", tag.Key, excerpt(tag.Value))
			}
		}
	}
	if c.Doc != "" {
		doc.WriteString("\n\n" + c.Doc)
	}
	return doc.String()
}
