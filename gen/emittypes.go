package gen

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/plan"
)

// maxLiteral is the most numbers that a default is written out with.
const maxLiteral = 64

func goType(t decl.Type) *jen.Statement {
	switch t.Form {
	case decl.Dense:
		return jen.Op("*").Qual(matPath, "Dense")
	case decl.Poly:
		return jen.Qual(dpvarPath, "Poly")
	default:
		return jen.Id(t.String())
	}
}

// addField adds a field with the user's comment, and its shape if the type hides that.
func addField(g *jen.Group, s *plan.Shape) {
	addComment(g, s.Doc)
	field := g.Id(s.Name).Add(goType(s.Type))
	switch form := s.Type.Form; {
	case form == decl.Slice:
		field.Add(lineComment(count(s.Rows, "element", "elements")))
	case form == decl.Dense, form == decl.Poly && s.Rows*s.Cols > 1:
		field.Add(lineComment(fmt.Sprintf("%d×%d", s.Rows, s.Cols)))
	}
}

func (e *emitter) paramsType() {
	e.declare(paragraph("%s holds the parameters of [%s].", e.params, e.Name)).Type().Id(e.params).StructFunc(func(g *jen.Group) {
		for _, p := range e.plan.Given() {
			addField(g, &p.Shape)
		}
	})
}

func (e *emitter) defaultsFunc() {
	var fields []jen.Code
	long := false
	for _, p := range e.plan.Given() {
		if long = long || p.Type.Form == decl.Poly || len(p.Default) > maxLiteral; !long {
			fields = append(fields, keyed(p.Name, defaultLiteral(*p)))
		}
	}
	value := jen.Id(e.params).Custom(lines, fields...)
	if long {
		value = jen.Id(e.code).Dot("Defaults").Call()
	}
	e.declare(paragraph("%s returns the defaults that [%s] states.", e.defaults, e.Name)).
		Func().Id(e.defaults).Params().Id(e.params).Block(jen.Return(value))
}

// number returns the shortest literal that gives x exactly.
func number(x float64) *jen.Statement { return jen.Id(strconv.FormatFloat(x, 'g', -1, 64)) }

func numbers(xs []float64) (list []jen.Code) {
	for _, x := range xs {
		list = append(list, number(x))
	}
	return list
}

func defaultLiteral(p plan.Param) jen.Code {
	var rows []jen.Code
	switch p.Type.Form {
	case decl.Number:
		return number(p.Default[0])
	case decl.Array:
		for row := range slices.Chunk(p.Default, p.Cols) {
			rows = append(rows, jen.Values(numbers(row)...))
		}
		return goType(p.Type).Custom(lines, rows...)
	case decl.Dense:
		for row := range slices.Chunk(p.Default, p.Cols) {
			rows = append(rows, jen.List(numbers(row)...))
		}
		return jen.Qual(matPath, "NewDense").Call(jen.Lit(p.Rows), jen.Lit(p.Cols), jen.Index().Float64().Custom(lines, rows...))
	default:
		return goType(p.Type).Values(numbers(p.Default)...)
	}
}

// decisions returns those that are fields of the solution. Result has the rest by name.
func (e *emitter) decisions() []*plan.Shape {
	return slices.DeleteFunc(e.plan.Outputs(), func(s *plan.Shape) bool { return !isField(s.Name) })
}

func (e *emitter) solutionType() {
	doc := paragraph("%s is the outcome of solving [%s]. Unless the status is solved, its values are NaN.", e.solution, e.Name)
	e.declare(doc).Type().Id(e.solution).StructFunc(func(g *jen.Group) {
		g.Qual(modelPath, "Result")
		for k, s := range e.decisions() {
			if k == 0 {
				g.Line()
			}
			addField(g, s)
		}
	})
}

var resultMethods = map[decl.Form]string{
	decl.Number: "Float", decl.Column: "Column", decl.Slice: "Column", decl.Array: "Matrix", decl.Dense: "Matrix", decl.Poly: "Poly",
}

func (e *emitter) readFunc() {
	fields := []jen.Code{keyed("Result", jen.Id("r"))}
	var loops []jen.Code
	for _, s := range e.decisions() {
		value := jen.Id("r").Dot(resultMethods[s.Type.Form]).Call(jen.Lit(s.Name))
		switch s.Type.Form {
		case decl.Array:
			row := goType(decl.Type{Form: decl.Column, Rows: s.Cols}).Call(jen.Id("m").Dot("RawRowView").Call(jen.Id("i")))
			loops = append(loops, jen.For(
				jen.List(jen.Id("i"), jen.Id("m")).Op(":=").List(jen.Lit(0), value), jen.Id("i").Op("<").Lit(s.Rows), jen.Id("i").Op("++"),
			).Block(jen.Id("s").Dot(s.Name).Index(jen.Id("i")).Op("=").Add(row)))
		case decl.Column:
			fields = append(fields, keyed(s.Name, goType(s.Type).Call(value)))
		default:
			fields = append(fields, keyed(s.Name, value))
		}
	}
	literal := jen.Id(e.solution).Custom(lines, fields...)
	body := []jen.Code{jen.Return(literal)}
	if len(loops) > 0 {
		body = slices.Concat([]jen.Code{jen.Id("s").Op(":=").Add(literal)}, loops, []jen.Code{jen.Return(jen.Id("s"))})
	}
	e.declare(paragraph("%s gives each decision its Go type.", e.read)).
		Func().Id(e.read).Params(jen.Id("r").Qual(modelPath, "Result")).Id(e.solution).Block(body...)
}
