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

func gather(table jen.Code) jen.Code {
	return jen.Qual(dpvarPath, "Gather").Call(assembly("Table", table))
}

func (e *emitter) assembleFuncs() {
	constraints := e.plan.Constraints
	var funcs []string
	for k := 0; k < len(constraints) && len(constraints) <= maxConstraints; k++ {
		funcs = append(funcs, e.names.free(e.assemble+upperFirst(constraints[k].Name)))
	}
	e.declare(paragraph("%s writes the parts of the SDP that depend on p.", e.assemble)).
		Func().Id(e.assemble).Params(assemblyParam(), jen.Id("p").Op("*").Id(e.params)).BlockFunc(func(g *jen.Group) {
		for k := range e.plan.Params {
			g.Add(setParam(k, &e.plan.Params[k]))
		}
		addTerms(g, &e.plan.Coefficients)
		g.Add(assembly("Combine"))
		for _, name := range funcs {
			g.Id(name).Call(jen.Id("a"))
		}
		if len(funcs) < len(constraints) {
			g.For(jen.Id("k").Op(":=").Range().Lit(len(constraints))).Block(gather(jen.Id("k")))
		}
	})
	for k, name := range funcs {
		e.declare(e.constraintDoc(name, k)).Func().Id(name).Params(assemblyParam()).Block(gather(jen.Lit(k)))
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

func (e *emitter) constraintDoc(name string, k int) string {
	c := &e.plan.Constraints[k]
	first, end := e.plan.Rows(k)
	var doc strings.Builder
	doc.WriteString(paragraph("%s writes the %s of the constraint %s.", name, count(end-first, "row", "rows"), excerpt(c.Name)))
	for _, f := range e.decl.Fields {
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
