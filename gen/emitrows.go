package gen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// maxProducts is the most products of a constraint that get a line each.
const maxProducts = 40

// A rowWriter writes the function of each constraint of one plan.
type rowWriter struct {
	*emitter
	equations
	products [][]plan.Product
}

func newRowWriter(e *emitter, p *plan.Plan) *rowWriter {
	w := &rowWriter{emitter: e, equations: newEquations(p)}
	if w.products, _ = p.Products(); e.written {
		w.nameColumns(w.products)
	}
	return w
}

// usesTerms reports whether the code of the given rows reads the terms.
func (w *rowWriter) usesTerms(first, end int) bool {
	return w.written && slices.ContainsFunc(w.p.Slots[w.p.Ptr[first]:w.p.Ptr[end]], func(s plan.Slot) bool { return s < 0 })
}

// nameBasis returns the Go name of z, and declares it with the given doc if it is new. It returns ""
// if the model is not written out, or if the names of z's variables would not be read back.
func (e *emitter) nameBasis(z monomial.Basis, suffix, doc string) string {
	if !e.written || z.Len() == 0 || slices.ContainsFunc(z.Vars(), func(v monomial.Var) bool { return v == "1" || strings.ContainsAny(string(v), "*^") }) {
		return ""
	}
	if k := slices.IndexFunc(e.bases, func(named monomial.Basis) bool { return plan.SameMonomials(named, z) }); k >= 0 {
		return e.basisNames[k]
	}
	name := e.names.free(unexport(e.Name) + suffix)
	e.bases, e.basisNames = append(e.bases, z), append(e.basisNames, name)
	monomials := make([]string, z.Len())
	for k := range monomials {
		monomials[k] = strconv.Quote(z.At(k).String())
	}
	e.declare(paragraph("%s %s.", name, doc)).Var().Id(name).Op("=").Qual(monomialPath, "Named").Call(filled(monomials))
	return name
}

// filled joins pieces of code with commas, on as many lines as they need.
func filled(pieces []string) jen.Code {
	const width = 90
	var text strings.Builder
	line := 0
	for k, piece := range pieces {
		switch {
		case k == 0:
		case line+len(piece) > width:
			text.WriteString(",\n")
			line = 0
		default:
			text.WriteString(", ")
		}
		text.WriteString(piece)
		line += len(piece) + len(", ")
	}
	return jen.Id(text.String())
}

func (e *emitter) basesField() jen.Code {
	if len(e.bases) == 0 {
		return jen.Null()
	}
	return keyed("Bases", jen.Index().Qual(monomialPath, "Basis").Values(filled(e.basisNames)))
}

// declareDecisions names the bases of the polynomial decisions.
func (w *rowWriter) declareDecisions() {
	for _, f := range w.p.Fields {
		for _, piece := range f.Pieces {
			switch {
			case len(piece.Basis.Vars()) == 0:
			case piece.Kind == plan.Linear:
				w.nameBasis(piece.Basis, upperFirst(f.Name)+"Basis", "holds the monomials of the decision "+excerpt(f.Name))
			default:
				w.nameBasis(piece.Basis, upperFirst(f.Name)+"Basis", "is the Gram basis of the decision "+excerpt(f.Name))
			}
		}
	}
}

// describe returns a line for each product of constraint k, and names their bases.
func (w *rowWriter) describe(k int) []string {
	con := &w.p.Constraints[k]
	texts := []string{"the expression, in the model's own decisions"}
	for n, product := range w.products[k][1:] {
		label, factor, z, format := productLabel(product, n), "1", monomial.Basis{}, "(%s) * %s, a free polynomial on %s"
		if s := product.Square; s != nil {
			if z, format = s.Basis, "(%s) * z'*%s*z, for z in %s"; s.Weight >= 0 {
				factor = w.polynomial(con.Inequalities[s.Weight])
			}
		} else {
			z, factor = product.Multiplier.Basis, w.polynomial(con.Equalities[product.Multiplier.Equality])
		}
		name := w.nameBasis(z, upperFirst(con.Name)+label+"Basis", fmt.Sprintf("is the basis of %s in %s", label, excerpt(con.Name)))
		if name == "" {
			name = fmt.Sprintf("%s up to degree %d", count(z.Len(), "monomial", "monomials"), z.Degree(z.Len()-1))
		}
		texts = append(texts, strings.TrimPrefix(fmt.Sprintf(format, excerpt(factor), label, name), "(1) * "))
	}
	return texts
}

// constraint writes the function of constraint k.
func (w *rowWriter) constraint(name string, k int) {
	doc, con := w.constraintDoc(name, w.p, k), &w.p.Constraints[k]
	params := []jen.Code{jen.Id("rows").Op("*").Qual(dpvarPath, "Table")}
	if !w.written {
		w.declare(doc).Func().Id(name).Params(params...).BlockFunc(func(g *jen.Group) { w.addProducts(g, k) })
		return
	}
	for _, id := range w.p.Identities[con.First:con.End] {
		if len(id.Basis.Vars()) > 0 {
			w.nameBasis(id.Basis, upperFirst(con.Name)+"Terms", "holds the monomials of "+excerpt(con.Name)+". One that has no row matches by itself")
		}
	}
	if parts := w.describe(k)[1:]; len(parts) > 0 {
		doc += "\n\n" + paragraph("The greater side less the lesser, less each of these parts, must be zero. Each row says that of one "+
			"coefficient. Each Q is positive semidefinite, and its entries that no row mentions are zero.") + "\n\n\t" + strings.Join(parts, "\n\t")
	}
	for _, pivot := range con.Pivots {
		doc += "\n\n" + paragraph("An equality of the domain has eliminated %s.", pivot.Var)
	}
	if len(con.Centred) > 0 {
		doc += "\n\n" + paragraph("Each of %v stands for its distance from the centre of the domain.", con.Centred)
	}
	if w.usesTerms(w.p.Rows(k)) {
		params = append(params, jen.Id("t").Index().Float64())
	}
	w.declare(doc).Func().Id(name).Params(params...).BlockFunc(func(g *jen.Group) { w.addRows(g, k) })
}

func (w *rowWriter) addProducts(g *jen.Group, k int) {
	if n := len(w.products[k]); n > maxProducts {
		g.Qual(dpvarPath, "Gather").Call(jen.Id("rows")).Add(lineComment(count(n, "product", "products") + " of a known polynomial and a block of decisions"))
		return
	}
	for n, text := range w.describe(k) {
		g.Qual(dpvarPath, "Multiply").Call(jen.Id("rows").Dot("Product").Call(jen.Lit(n))).Add(lineComment(text))
	}
}

func (w *rowWriter) addRows(g *jen.Group, k int) {
	first, end := w.p.Rows(k)
	for r := first; r < end; r++ {
		addComment(g, strings.ReplaceAll(paragraph("%s", w.equation(k, r)), string(glue), " "))
		args := []string{strconv.Itoa(r - first)}
		for _, s := range w.p.Slots[w.p.Ptr[r]:w.p.Ptr[r+1]] {
			if s >= 0 {
				args = append(args, number(w.p.Constants[s]).GoString())
			} else {
				args = append(args, form(&w.p.Coefficients, ^s).GoString())
			}
		}
		g.Id("rows").Dot("SetRow").Call(filled(args))
	}
}
