package sparsity

import "slices"

// clique is a set of variables and a set of rows, both sorted.
type clique struct{ vars, rows []int32 }

// cover is a list of cliques, with the domain's relations placed in them.
type cover struct {
	cliques []clique
	// ineq and eq list the cliques of each relation's multiplier.
	ineq, eq [][]int32
	// byVar and byRow list the cliques that hold each variable and row.
	byVar, byRow [][]int32
}

// wholeCover returns the cover with one clique.
func (p *problem) wholeCover() *cover {
	return p.newCover([]clique{{upTo(len(p.vars)), upTo(p.Size)}})
}

// correlativeCover returns the cliques of a chordal graph in which each term
// and each relation of the domain is a clique. A matrix P is read as wᵀPw, so
// its rows are nodes too.
func (p *problem) correlativeCover() *cover {
	n := len(p.vars)
	var groups [][]int32
	for _, r := range slices.Concat(p.ineq, p.eq) {
		switch {
		case p.constantMultiplier(r) || p.Minimal:
			for _, t := range r.terms {
				groups = append(groups, t.vars())
			}
		case r.degree >= 0:
			groups = append(groups, r.vars)
		}
	}
	rows := 0
	if p.Size > 1 {
		rows = p.Size
		groups = append(groups, p.rowGroups(groups)...)
	}
	for _, e := range p.Entries {
		for _, m := range e.Monomials {
			group := power(p.Support.Factors(int(m))).vars()
			if rows > 0 {
				group = append(group, int32(n+e.Row), int32(n+e.Col))
			}
			groups = append(groups, group)
		}
	}
	var cliques []clique
	for _, nodes := range newGraph(n+rows, groups).cliques() {
		k, _ := slices.BinarySearch(nodes, int32(n))
		c := clique{nodes[:k], nodes[k:]}
		for i := range c.rows {
			c.rows[i] -= int32(n)
		}
		if rows == 0 {
			c.rows = upTo(p.Size)
		}
		if len(c.rows) > 0 {
			cliques = append(cliques, c)
		}
	}
	if len(cliques) == 0 {
		return p.wholeCover()
	}
	return p.newCover(cliques)
}

// constantMultiplier reports whether r's multiplier is one number, which ties
// together only the variables of each term.
func (p *problem) constantMultiplier(r relation) bool { return r.degree == 0 && p.Size == 1 }

// rowGroups joins each relation, given by its variables, to the rows that use
// one of them. A variable that no row uses passes on the rows that reach it.
func (p *problem) rowGroups(relations [][]int32) [][]int32 {
	n := len(p.vars)
	inRelations := make([][]int32, n)
	for k, vars := range relations {
		for _, v := range vars {
			inRelations[v] = append(inRelations[v], int32(k))
		}
	}
	inRow, used := make([][]int32, p.Size), make([]bool, n)
	for _, e := range p.Entries {
		for _, m := range e.Monomials {
			for _, f := range p.Support.Factors(int(m)) {
				used[f.Index] = true
				inRow[e.Row] = append(inRow[e.Row], f.Index)
				inRow[e.Col] = append(inRow[e.Col], f.Index)
			}
		}
	}
	var groups [][]int32
	seenVar, seenRelation := make([]int, n), make([]int, len(relations))
	for row, queue := range inRow {
		for i := 0; i < len(queue); i++ {
			if seenVar[queue[i]] == row+1 {
				continue
			}
			seenVar[queue[i]] = row + 1
			for _, k := range inRelations[queue[i]] {
				if seenRelation[k] == row+1 {
					continue
				}
				seenRelation[k] = row + 1
				groups = append(groups, append(slices.Clone(relations[k]), int32(n+row)))
				for _, v := range relations[k] {
					if !used[v] {
						queue = append(queue, v)
					}
				}
			}
		}
	}
	return groups
}

func (p *problem) newCover(cliques []clique) *cover {
	c := &cover{cliques: cliques, byVar: make([][]int32, len(p.vars)), byRow: make([][]int32, p.Size)}
	for k, q := range cliques {
		for _, v := range q.vars {
			c.byVar[v] = append(c.byVar[v], int32(k))
		}
		for _, r := range q.rows {
			c.byRow[r] = append(c.byRow[r], int32(k))
		}
	}
	place := func(relations []relation) [][]int32 {
		places := make([][]int32, len(relations))
		for k, r := range relations {
			switch {
			case p.constantMultiplier(r):
				places[k] = []int32{0}
			case r.degree >= 0:
				places[k] = c.holding(r.vars)
			}
			switch {
			case !p.Minimal || r.degree <= 0:
			case len(places[k]) == 0:
				relations[k].degree, places[k] = 0, []int32{0}
			default:
				places[k] = []int32{slices.MinFunc(places[k], func(a, b int32) int { return len(cliques[a].vars) - len(cliques[b].vars) })}
			}
		}
		return places
	}
	c.ineq, c.eq = place(p.ineq), place(p.eq)
	return c
}

// holding returns the cliques that hold all the given variables and rows.
func (c *cover) holding(vars []int32, rows ...int32) []int32 {
	lists := make([][]int32, 0, 8)
	for _, v := range vars {
		lists = append(lists, c.byVar[v])
	}
	for _, r := range rows {
		lists = append(lists, c.byRow[r])
	}
	if len(lists) == 0 {
		return upTo(len(c.cliques))
	}
	shortest := slices.MinFunc(lists, func(a, b []int32) int { return len(a) - len(b) })
	return slices.DeleteFunc(slices.Clone(shortest), func(k int32) bool {
		return slices.ContainsFunc(lists, func(list []int32) bool {
			_, ok := slices.BinarySearch(list, k)
			return !ok
		})
	})
}

// site is the place of one Gram matrix: a weight in a clique.
type site struct {
	weight int
	clique int32
}

// sites lists the weighted sites, then the plain ones.
func (c *cover) sites() []site {
	var sites []site
	for weight, cliques := range c.ineq {
		for _, k := range cliques {
			sites = append(sites, site{weight, k})
		}
	}
	for k := range c.cliques {
		sites = append(sites, site{plain, int32(k)})
	}
	return sites
}
