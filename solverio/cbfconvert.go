package solverio

import (
	"slices"
	"sort"
)

// file turns the content of a CBF file into standard form.
func (c *cbf) file(s *scanner) *File {
	f := &File{Negated: c.maximise}
	if c.maximise {
		for i, e := range c.entries {
			if e.equality == constant {
				c.entries[i].value = -e.value
			}
		}
	}
	if c.dualIsSmaller() {
		c.dualise()
		f.Dual, f.Negated = true, !f.Negated
	}
	// Each constraint costs memory, which a short file must not be able to claim.
	if c.cons.len > len(c.entries)+1<<20 {
		s.failAt(1, "the header makes %d equalities, but the file lists only %d coefficients; check the header", c.cons.len, len(c.entries))
		return nil
	}
	var varAt, rowAt []int
	f.Problem, varAt, rowAt = c.problem(s)
	if f.Dual {
		f.scalars = stretches(c.cons.runs, rowAt, map[domain]float64{zero: 1, nonneg: 1, nonpos: 1, secondOrder: 1, rotated: 1})
	} else {
		f.scalars = stretches(c.vars.runs, varAt, map[domain]float64{free: 1, nonneg: 1, nonpos: -1, secondOrder: 1, rotated: 1})
	}
	return f
}

// dualIsSmaller reports whether the dual has fewer equalities. A conic inequality costs one for
// each of its entries, whereas in the dual it is a variable.
func (c *cbf) dualIsSmaller() bool {
	conic := slices.ContainsFunc(c.cons.runs, func(r run) bool { return r.domain == secondOrder || r.domain == rotated })
	return len(c.vars.matrices) == 0 && (len(c.cons.matrices) > 0 || conic && c.vars.len < c.cons.len)
}

func stretches(runs []run, starts []int, signs map[domain]float64) []stretch {
	var all []stretch
	for i, r := range runs {
		if r.domain != psd {
			all = append(all, stretch{starts[i], r.len, signs[r.domain]})
		}
	}
	return all
}

// dualise replaces min cᵀx + d with x in K and A x + b in L by
// min bᵀy − d with y in L* and c − Aᵀy in K*, whose value is the negative.
func (c *cbf) dualise() {
	c.vars, c.cons = c.cons, c.vars
	for _, runs := range [][]run{c.vars.runs, c.cons.runs} {
		for i, r := range runs {
			switch r.domain {
			case free:
				runs[i].domain = zero
			case zero:
				runs[i].domain = free
			}
		}
	}
	for i := range c.entries {
		e := &c.entries[i]
		e.equality, e.element = e.element, e.equality
		if (e.equality == constant) == (e.element == constant) {
			e.value = -e.value
		}
	}
}

// problem gives each inequality a slack, and drops the variables that are zero
// and the constraints that are free. It also returns the first element of each
// run of variables, and the first equality of each run of constraints.
func (c *cbf) problem(s *scanner) (p *Problem, varAt, rowAt []int) {
	p = &Problem{}
	vars, cons := c.vars.runs, c.cons.runs
	varAt, slackAt, rowAt := make([]int, len(vars)), make([]int, len(cons)), make([]int, len(cons))
	n := 0
	allot := func(runs []run, at []int, domains ...domain) {
		for i, r := range runs {
			if slices.Contains(domains, r.domain) {
				at[i] = n
				n += r.len
				switch r.domain {
				case secondOrder:
					p.Cone.SecondOrder = append(p.Cone.SecondOrder, r.len)
				case rotated:
					p.Cone.Rotated = append(p.Cone.Rotated, r.len)
				case psd:
					p.Cone.PSD = append(p.Cone.PSD, r.order)
				}
			}
		}
	}
	allot(vars, varAt, free)
	p.Cone.Free = n
	allot(vars, varAt, nonneg, nonpos)
	allot(cons, slackAt, nonneg, nonpos)
	p.Cone.Nonneg = n - p.Cone.Free
	for _, d := range []domain{secondOrder, rotated, psd} {
		allot(vars, varAt, d)
		allot(cons, slackAt, d)
	}

	var entries []entry
	m := 0
	for i, r := range cons {
		if r.domain == free {
			continue
		}
		rowAt[i] = m
		m += r.len
		for k := 0; k < r.len && r.domain != zero; k++ {
			entries = append(entries, entry{equality: int32(rowAt[i] + k), element: int32(slackAt[i] + k), value: -r.sign()})
		}
	}

	p.B, p.C = make([]float64, m), make([]float64, n)
	for _, e := range c.entries {
		if e.equality != constant {
			i, k := locate(cons, e.equality)
			if cons[i].domain == free {
				continue
			}
			e.equality = int32(rowAt[i] + k)
		}
		if e.element != constant {
			i, k := locate(vars, e.element)
			if vars[i].domain == zero {
				continue
			}
			e.element = int32(varAt[i] + k)
			e.value = vars[i].sign() * s.coefficient(e, vars[i].domain == psd && e.side != diagonal)
		}
		switch {
		case e.equality == constant && e.element == constant:
			p.Offset += e.value
		case e.equality == constant:
			p.C[e.element] += e.value
		case e.element == constant:
			p.B[e.equality] -= e.value
		default:
			entries = append(entries, e)
		}
	}
	p.At = compress(n, m, s.distinct(entries))
	return p, varAt, rowAt
}

// sign returns the factor that takes an element of x to an element of r.
func (r run) sign() float64 {
	if r.domain == nonpos {
		return -1
	}
	return 1
}

// locate returns the run that holds an element, and the element's place in it.
func locate(runs []run, element int32) (i, k int) {
	i = sort.Search(len(runs), func(i int) bool { return runs[i].start > int(element) }) - 1
	return i, int(element) - runs[i].start
}
