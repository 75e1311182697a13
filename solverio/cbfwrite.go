package solverio

import (
	"bufio"
	"fmt"
	"iter"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/conic/standard"
)

// term is the coefficient of an element of x in an equality or the objective.
type term struct {
	equality int // −1 in the objective
	element  int
	value    float64
}

// writeCBF writes p as it stands, with its equalities as A x − B in the zero cone.
func writeCBF(w *bufio.Writer, p *Problem) error {
	c, m := layout.Cone(p.Cone), len(p.B)
	positions := c.Positions()
	scalars := len(p.C) - len(positions)
	head := []byte("# Written by sosgen.\nVER\n1\n\nOBJSENSE\nMIN\n")
	if len(c.PSD) > 0 {
		head = fmt.Appendf(head, "\nPSDVAR\n%d\n", len(c.PSD))
		for _, order := range c.PSD {
			head = standard.AppendLine(head, order)
		}
	}
	if scalars > 0 {
		head = fmt.Appendf(head, "\nVAR\n%d %d\n", scalars, min(c.Free, 1)+min(c.Nonneg, 1)+len(c.SecondOrder)+len(c.Rotated))
		if c.Free > 0 {
			head = fmt.Appendf(head, "F %d\n", c.Free)
		}
		if c.Nonneg > 0 {
			head = fmt.Appendf(head, "L+ %d\n", c.Nonneg)
		}
		for _, n := range c.SecondOrder {
			head = fmt.Appendf(head, "Q %d\n", n)
		}
		for _, n := range c.Rotated {
			head = fmt.Appendf(head, "QR %d\n", n)
		}
	}
	if m > 0 {
		head = fmt.Appendf(head, "\nCON\n%d 1\nL= %d\n", m, m)
	}
	_, _ = w.Write(head)

	write := func(t term) {
		indices := make([]int, 0, 4)
		if t.equality >= 0 {
			indices = append(indices, t.equality)
		}
		if t.element < scalars {
			standard.WriteEntry(w, t.value, append(indices, t.element)...)
			return
		}
		at := positions[t.element-scalars]
		standard.WriteEntry(w, at.Entry(t.value), append(indices, int(at.Block), int(at.J), int(at.I))...)
	}
	writeCBFSection(w, "OBJFCOORD", p.objectiveTerms(scalars, len(p.C)), write)
	writeCBFSection(w, "OBJACOORD", p.objectiveTerms(0, scalars), write)
	if p.Offset != 0 {
		_, _ = w.WriteString("\nOBJBCOORD\n")
		standard.WriteEntry(w, p.Offset)
	}
	writeCBFSection(w, "FCOORD", p.equalityTerms(scalars, len(p.C)), write)
	writeCBFSection(w, "ACOORD", p.equalityTerms(0, scalars), write)
	if m > 0 {
		// Zeros are listed too: a reader takes constraints with no data for a truncated file.
		_, _ = fmt.Fprintf(w, "\nBCOORD\n%d\n", m)
		for j, b := range p.B {
			standard.WriteEntry(w, -b, j)
		}
	}
	return nil
}

// writeCBFSection writes a keyword, a count and the terms, if there are any.
func writeCBFSection(w *bufio.Writer, keyword string, terms iter.Seq[term], write func(term)) {
	n := 0
	for range terms {
		n++
	}
	if n == 0 {
		return
	}
	_, _ = fmt.Fprintf(w, "\n%s\n%d\n", keyword, n)
	for t := range terms {
		write(t)
	}
}

// objectiveTerms yields the nonzero costs of elements lo to hi−1.
func (p *Problem) objectiveTerms(lo, hi int) iter.Seq[term] {
	return func(yield func(term) bool) {
		for i := lo; i < hi; i++ {
			if p.C[i] != 0 && !yield(term{-1, i, p.C[i]}) {
				return
			}
		}
	}
}

// equalityTerms yields the nonzero coefficients of elements lo to hi−1.
func (p *Problem) equalityTerms(lo, hi int) iter.Seq[term] {
	return func(yield func(term) bool) {
		for j := range p.B {
			rows, values := p.At.Column(j)
			for k, i := range rows {
				if lo <= int(i) && int(i) < hi && values[k] != 0 && !yield(term{j, int(i), values[k]}) {
					return
				}
			}
		}
	}
}
