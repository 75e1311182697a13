package sparsity

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// maxTerms limits the terms of the free multipliers, and the terms and edges that
// term sparsity may form.
const maxTerms = 20_000_000

// blocks returns one block for each site of c.
func (p *problem) blocks(c *cover) ([]Block, error) {
	sites := c.sites()
	build := p.prunedBlock
	if p.newton == nil {
		build = p.fullBlock
		var largest, nonzeros float64
		for _, s := range sites {
			q := c.cliques[s.clique]
			n, terms := float64(len(q.rows))*monomial.Count(len(q.vars), 0, p.gramDegree(s.weight)), 1
			if s.weight != plain {
				terms = len(p.ineq[s.weight].terms)
			}
			largest, nonzeros = max(largest, n), nonzeros+n*(n+1)/2*float64(terms)
		}
		if err := p.checkOrder(largest); err != nil {
			return nil, err
		}
		if p.MaxNonzeros > 0 && nonzeros > float64(p.MaxNonzeros) {
			return nil, &SizeError{Estimate: largest, Limit: p.MaxNonzeros, Nonzeros: nonzeros}
		}
	}
	var blocks []Block
	for _, s := range sites {
		b, err := build(s.weight, c.cliques[s.clique])
		if err != nil {
			return nil, err
		}
		if len(b.Elements) > 0 {
			blocks = append(blocks, b)
		}
	}
	return blocks, nil
}

// fullBlock gives each row of q every monomial that fits.
func (p *problem) fullBlock(weight int, q clique) (Block, error) {
	b := Block{Weight: weight}
	if len(q.rows) == 0 {
		return b, nil
	}
	b.Basis = monomial.Degrees(p.names(q.vars), 0, p.gramDegree(weight))
	b.Elements = make([]Element, 0, len(q.rows)*b.Basis.Len())
	for _, row := range q.rows {
		for m := range int32(b.Basis.Len()) {
			b.Elements = append(b.Elements, Element{row, m})
		}
	}
	return b, nil
}

// prunedBlock gives each row of q the monomials that its Newton polytope allows.
func (p *problem) prunedBlock(weight int, q clique) (Block, error) {
	var rows []int32
	var terms []power
	for k, row := range q.rows {
		half, err := p.newton.half(row, q.vars)
		if err == nil && len(terms)+len(half) > p.MaxBasis {
			err = p.checkOrder(float64(len(terms) + len(half)*(len(q.rows)-k)))
		}
		if err != nil {
			return Block{}, err
		}
		terms = append(terms, half...)
		for range half {
			rows = append(rows, row)
		}
	}
	return p.block(weight, rows, terms), nil
}

// block returns the block whose elements pair rows with terms.
func (p *problem) block(weight int, rows []int32, terms []power) Block {
	basis, place := p.basis(terms)
	elements := make([]Element, len(rows))
	for k, row := range rows {
		elements[k] = Element{row, place[k]}
	}
	slices.SortFunc(elements, func(a, b Element) int {
		return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Monomial, b.Monomial))
	})
	return Block{weight, basis, elements}
}

// position is an entry in the upper triangle.
type position struct{ row, col int32 }

// byColumns returns the keys of m by column, then by row.
func byColumns[T any](m map[position]T) []position {
	return slices.SortedFunc(maps.Keys(m), func(a, b position) int {
		return cmp.Or(cmp.Compare(a.col, b.col), cmp.Compare(a.row, b.row))
	})
}

// multipliers gives each equality every monomial that fits in one of its cliques.
func (p *problem) multipliers(c *cover) ([]Multiplier, error) {
	var all []Multiplier
	total := 0.0
	for k, cliques := range c.eq {
		bases := make(map[position][]monomial.Basis)
		for _, i := range cliques {
			q := c.cliques[i]
			entries := float64(len(q.rows)) * float64(len(q.rows)+1) / 2
			if total += entries * monomial.Count(len(q.vars), 0, p.eq[k].degree); total > maxTerms {
				return nil, &SizeError{Estimate: total, Limit: maxTerms, Total: true}
			}
			basis := monomial.Degrees(p.names(q.vars), 0, p.eq[k].degree)
			for j, col := range q.rows {
				for _, row := range q.rows[:j+1] {
					bases[position{row, col}] = append(bases[position{row, col}], basis)
				}
			}
		}
		for _, at := range byColumns(bases) {
			basis := bases[at][0]
			if len(bases[at]) > 1 {
				basis, _ = monomial.Union(bases[at]...)
			}
			all = append(all, Multiplier{k, int(at.row), int(at.col), basis})
		}
	}
	return all, nil
}
