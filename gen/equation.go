package gen

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/plan"
)

// equations writes the rows of a plan as a person would, for the comments of generated code.
type equations struct {
	p     *plan.Plan
	terms termNames
	// columns holds the name of each column of the SDP.
	columns []string
}

func newEquations(p *plan.Plan) equations {
	return equations{p: p, terms: termNames{terms: p.Terms, powers: map[int32]map[int32]int{}}}
}

// glue stands for a space at which a comment's line must not break.
const glue = '\x00'

// productLabel names product n+1 of a constraint: Q for a Gram matrix, and T for a multiplier.
func productLabel(product plan.Product, n int) string {
	if product.Square != nil {
		return "Q" + strconv.Itoa(n)
	}
	return "T" + strconv.Itoa(n)
}

// nameColumns names a coefficient as V{X^2}, and an entry of a Gram matrix by its two monomials, as Q0[X,Y].
func (q *equations) nameColumns(products [][]plan.Product) {
	decisions := make([]string, q.p.Decisions+1)
	for k := range q.p.Fields {
		nameField(decisions, &q.p.Fields[k])
	}
	for _, list := range products {
		for n, product := range list[1:] {
			label := productLabel(product, n)
			if m := product.Multiplier; m != nil {
				for k := range m.Basis.Len() {
					decisions[m.First+k] = fmt.Sprintf("%s{%v}", label, m.Basis.At(k))
				}
				continue
			}
			s := product.Square
			nameGram(decisions[q.p.Blocks[s.Block].First:], label, len(s.Monomials), func(a int) string {
				return gramRow(s.Basis.At(int(s.Monomials[a])).String(), int(s.Rows[a]), q.p.Identities[product.Identity].Rows)
			})
		}
	}
	q.columns = make([]string, q.p.Columns())
	q.p.EachColumn(q.p.Decisions, func(decision, column int, _ float64) {
		q.columns[column] = cmp.Or(decisions[decision], fmt.Sprint("ξ", decision))
	})
	// In a cheaper cone an entry is a sum of columns, so those go by their numbers.
	for _, b := range q.p.Blocks {
		for _, part := range b.Parts {
			for k := 0; b.Cone != plan.PSD && len(part.Elements) > 1 && k < b.Cone.Width(len(part.Elements)); k++ {
				matrix, _, _ := strings.Cut(q.columns[part.Column+k], "[")
				q.columns[part.Column+k] = fmt.Sprintf("%s.%d", matrix, part.Column+k)
			}
		}
	}
}

func nameField(decisions []string, f *plan.Field) {
	for _, piece := range f.Pieces {
		z := piece.Basis
		for n, first := range piece.Starts(f.Shape) {
			switch piece.Kind {
			case plan.Gram:
				nameGram(decisions[first:], f.Name, f.Rows*z.Len(), func(a int) string { return gramRow(z.At(a%z.Len()).String(), a/z.Len(), f.Rows) })
			case plan.GramElements:
				nameGram(decisions[first:], f.Element(n/f.Cols, n%f.Cols), z.Len(), func(a int) string { return z.At(a).String() })
			case plan.Linear:
				i, j := n/f.Cols, n%f.Cols
				if piece.Sym {
					for i, j = n, 0; i > j; j++ {
						i -= j + 1
					}
				}
				for k := range z.Len() {
					if decisions[first+k] = f.Element(i, j); len(z.Vars()) > 0 {
						decisions[first+k] += fmt.Sprintf("{%v}", z.At(k))
					}
				}
			}
		}
	}
}

func nameGram(decisions []string, name string, order int, row func(int) string) {
	for b := range order {
		for a := range b + 1 {
			decisions[layout.Packed(a, b)] = fmt.Sprintf("%s[%s,%s]", name, row(a), row(b))
		}
	}
}

// gramRow names a row of a Gram matrix by its monomial and, for a matrix of that many rows, by the row of that.
func gramRow(monomial string, row, rows int) string {
	switch {
	case rows == 1:
		return monomial
	case monomial == "1":
		return strconv.Itoa(row)
	}
	return fmt.Sprintf("%d:%s", row, monomial)
}

// A summand is a number times a name, which may be "1".
type summand struct {
	coefficient float64
	name        string
}

func sumText(summands []summand) string {
	var text strings.Builder
	for k, s := range summands {
		size := strings.TrimPrefix(strconv.FormatFloat(s.coefficient, 'g', -1, 64), "-")
		switch {
		case k > 0 && s.coefficient < 0:
			text.WriteString(" -" + string(glue))
		case k > 0:
			text.WriteString(" +" + string(glue))
		case s.coefficient < 0:
			text.WriteString("-")
		}
		text.WriteString(times(size, s.name))
	}
	return cmp.Or(text.String(), "0")
}

func times(a, b string) string {
	switch {
	case a == "1":
		return b
	case b == "1":
		return a
	}
	return a + "*" + b
}

// summands returns the value of a slot.
func (q *equations) summands(s plan.Slot) (list []summand) {
	if s >= 0 {
		return []summand{{q.p.Constants[s], "1"}}
	}
	terms, coefs := q.p.Form(^s)
	for k, t := range terms {
		list = append(list, summand{coefs[k], cmp.Or(strings.ReplaceAll(q.terms.of(t), " * ", "*"), "1")})
	}
	return list
}

// multiple returns a slot times a name.
func (q *equations) multiple(s plan.Slot, name string) summand {
	list := q.summands(s)
	if len(list) == 1 {
		return summand{list[0].coefficient, times(list[0].name, name)}
	}
	return summand{1, times("("+sumText(list)+")", name)}
}

func (q *equations) polynomial(p plan.Polynomial) string {
	var list []summand
	for k, s := range p.Slots {
		list = append(list, q.multiple(s, p.Basis.At(k).String()))
	}
	return strings.ReplaceAll(sumText(list), string(glue), " ")
}

// equation returns row r, of constraint k, after the monomial whose coefficients it matches.
func (q *equations) equation(k, r int) string {
	con := &q.p.Constraints[k]
	i := con.First
	for q.p.Identities[i].End <= r {
		i++
	}
	id := &q.p.Identities[i]
	place := id.Basis.At(int(q.p.RowMonomial[r])).String()
	if entry := int(q.p.RowEntry[r]); id.Rows*id.Cols > 1 {
		place += fmt.Sprintf(" in element [%d,%d]", entry/id.Cols, entry%id.Cols)
	}
	if con.End-con.First > 1 {
		place += " in " + q.p.Label(i)
	}
	var left []summand
	for e := q.p.Ptr[r]; e < q.p.Ptr[r+1]; e++ {
		left = append(left, q.multiple(q.p.Slots[e], q.columns[q.p.Index[e]]))
	}
	return fmt.Sprintf("%s: %s =%c%s", place, sumText(left), glue, sumText(q.summands(q.p.B[r])))
}
