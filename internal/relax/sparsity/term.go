package sparsity

import (
	"math/rand/v2"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// termSearch grows the graphs of term sparsity from the support. Two elements of
// a Gram basis are joined when their product, times a term of the weight, is in
// the support. Elements arise only by splitting terms, so the dense basis is
// never listed, and those that no term reaches could add nothing.
//
// Once the support stops growing under block closure, each equation involves
// either only kept entries or none, and the shape loses nothing.
type termSearch struct {
	p     *problem
	cover *cover
	table table

	support []term
	known   map[term]bool
	done    int // support[:done] has been split

	sites   []termSite
	sources []map[int32][]source // by clique and first variable, then by falling reach
	free    []freeTerm
	isFree  map[freeTerm]bool

	// Each term of the support is an equation of the SDP, so maxSupport stops a
	// search whose result no solver could take. So do as many Gram rows.
	work, rows, maxSupport int
	err                    error
}

// term is a monomial, by its number in the table, in one entry.
type term struct {
	position
	monomial int32
}

// freeTerm is a term of an equality's multiplier.
type freeTerm struct {
	equality int
	term
}

// source is one term of a site's weight or, with no site, of an equality.
type source struct {
	site     *termSite
	equality int
	factor   power
	// reach is the highest degree of its products with the multiplier.
	reach int
}

// noVariable is the first variable of the monomial 1.
const noVariable = -1

// termSite is the graph of one site. An Element's Monomial is a number in the table.
type termSite struct {
	site
	nodes  []Element
	index  map[Element]int32
	edges  [][]int32
	blocks [][]int32
}

func (p *problem) termShape(c *cover) ([]Block, []Multiplier, error) {
	s := &termSearch{
		p: p, cover: c, known: make(map[term]bool), isFree: make(map[freeTerm]bool),
		sources: make([]map[int32][]source, len(c.cliques)),
	}
	s.maxSupport = max(250_000, p.MaxBasis/40)
	for _, e := range p.Entries {
		s.maxSupport += 20 * len(e.Monomials)
	}
	s.seed()
	for order := 1; ; order++ {
		for ; s.done < len(s.support) && s.err == nil; s.done++ {
			s.split(s.support[s.done])
		}
		s.extend()
		if order < p.Order {
			s.multiply()
		}
		if s.err != nil {
			return nil, nil, s.err
		}
		if s.done == len(s.support) {
			return s.blocks(), s.multipliers(), nil
		}
	}
}

// seed starts the support with P, and with each relation on the diagonal.
func (s *termSearch) seed() {
	for _, e := range s.p.Entries {
		for _, m := range e.Monomials {
			s.add(int32(e.Row), int32(e.Col), s.p.Support.Factors(int(m)))
		}
	}
	for k := 0; s.p.Minimal && s.p.Degree >= 2 && k < len(s.cover.cliques); k++ {
		products, _ := s.p.reindex(monomial.Degrees(s.p.names(s.cover.cliques[k].vars), 2, 2))
		s.addProducts(0, 0, nil, products)
	}
	for _, at := range s.cover.sites() {
		s.sites = append(s.sites, termSite{site: at, index: make(map[Element]int32)})
	}
	for k := range s.sites {
		at := &s.sites[k]
		s.addSources(at.clique, source{site: at}, s.weight(at), 2*s.p.gramDegree(at.weight))
		if at.weight != plain {
			for _, row := range s.cover.cliques[at.clique].rows {
				s.node(at, row, nil)
			}
		}
	}
	for k, cliques := range s.cover.eq {
		for _, i := range cliques {
			s.addSources(i, source{equality: k}, s.p.eq[k].terms, s.p.eq[k].degree)
			for _, row := range s.cover.cliques[i].rows {
				s.addFree(k, position{row, row}, nil)
			}
		}
	}
	for _, byFirst := range s.sources {
		for _, list := range byFirst {
			slices.SortStableFunc(list, func(a, b source) int { return b.reach - a.reach })
		}
	}
}

// addSources lists in a clique the terms of a relation whose multiplier has the
// given degree.
func (s *termSearch) addSources(clique int32, src source, terms []power, degree int) {
	if s.sources[clique] == nil {
		s.sources[clique] = make(map[int32][]source)
	}
	for _, t := range terms {
		first := int32(noVariable)
		if len(t) > 0 {
			first = t[0].Index
		}
		src.factor, src.reach = t, t.degree()+degree
		s.sources[clique][first] = append(s.sources[clique][first], src)
	}
}

// spend counts one step, and reports whether the search may go on.
func (s *termSearch) spend() bool {
	switch s.work++; {
	case s.err != nil:
	case s.work > maxTerms:
		s.err = &SizeError{Estimate: float64(s.work), Limit: maxTerms, Total: true}
	case max(len(s.support), s.rows) > s.maxSupport:
		s.err = &SizeError{Estimate: float64(max(len(s.support), s.rows)), Limit: s.maxSupport, Total: true}
	}
	return s.err == nil
}

func (s *termSearch) add(row, col int32, m power) {
	t := term{position{min(row, col), max(row, col)}, s.table.id(m)}
	if s.spend() && !s.known[t] {
		s.known[t] = true
		s.support = append(s.support, t)
	}
}

// addProducts adds m times each of terms.
func (s *termSearch) addProducts(row, col int32, m power, terms []power) {
	for _, t := range terms {
		s.add(row, col, m.times(t))
	}
}

func (s *termSearch) weight(at *termSite) []power {
	if at.weight == plain {
		return []power{nil}
	}
	return s.p.ineq[at.weight].terms
}

// node returns the number of an element. A new one adds its square to the support.
func (s *termSearch) node(at *termSite, row int32, m power) int32 {
	e := Element{row, s.table.id(m)}
	k, ok := at.index[e]
	if !ok {
		k = int32(len(at.nodes))
		at.index[e], at.nodes = k, append(at.nodes, e)
		s.rows++
		s.addProducts(row, row, m.times(m), s.weight(at))
	}
	return k
}

// addFree gives an equality's multiplier the monomial m. A square acts at once,
// like the diagonal of a Gram matrix; the others wait for the next order.
func (s *termSearch) addFree(equality int, at position, m power) {
	t := freeTerm{equality, term{at, s.table.id(m)}}
	if !s.spend() || s.isFree[t] {
		return
	}
	s.isFree[t], s.free = true, append(s.free, t)
	if at.row == at.col && m.even() {
		s.addProducts(at.row, at.col, m, s.p.eq[equality].terms)
	}
}

// split finds every way in which the certificate can produce t.
func (s *termSearch) split(t term) {
	m := s.table.powers[t.monomial]
	vars, degree := m.vars(), m.degree()
	for _, i := range s.cover.holding(vars, t.row, t.col) {
		for _, v := range append(vars, noVariable) {
			for _, src := range s.sources[i][v] {
				if src.reach < degree {
					break
				}
				rest, ok := m.over(src.factor)
				switch {
				case !ok:
				case src.site != nil:
					s.join(src.site, t.position, rest)
				default:
					s.addFree(src.equality, t.position, rest)
				}
			}
		}
	}
}

// join adds an edge for each pair of elements whose product is m in the entry.
func (s *termSearch) join(at *termSite, entry position, m power) {
	edge := func(left, right power) {
		a, b := s.node(at, entry.row, left), s.node(at, entry.col, right)
		if a < b || entry.row != entry.col {
			at.edges = append(at.edges, []int32{a, b})
		}
	}
	if s.p.newton == nil {
		d := s.p.gramDegree(at.weight)
		m.divisors(nil, m.degree()-d, d, func(left power) bool {
			right, _ := m.over(left)
			edge(left, right)
			return s.spend()
		})
		return
	}
	lefts, rights := s.half(entry.row, m), s.half(entry.col, m)
	allowed := make(map[int32]bool)
	for _, right := range rights {
		if _, ok := m.over(right); ok {
			allowed[s.table.id(right)] = true
		}
	}
	for _, left := range lefts {
		if right, ok := m.over(left); ok && s.spend() && allowed[s.table.id(right)] {
			edge(left, right)
		}
	}
}

// half returns the monomials in the variables of m that a row can use.
func (s *termSearch) half(row int32, m power) []power {
	half, err := s.p.newton.half(row, m.vars())
	if s.err == nil {
		s.err = err
	}
	return half
}

// extend finds the blocks of each graph.
func (s *termSearch) extend() {
	for k := 0; k < len(s.sites) && s.err == nil; k++ {
		at := &s.sites[k]
		if g := newGraph(len(at.nodes), at.edges); s.p.Chordal {
			at.blocks = g.cliques()
		} else {
			at.blocks = g.components()
		}
		largest := 0
		for _, b := range at.blocks {
			largest = max(largest, len(b))
		}
		s.err = s.p.checkOrder(float64(largest))
		for _, b := range at.blocks {
			if s.err == nil && s.overflows(at, b) {
				s.err = &SizeError{Estimate: float64(len(b)) * float64(len(b)+1) / 2, Limit: s.maxSupport, Total: true}
			}
		}
	}
}

// overflows reports whether one block has more distinct products than the
// support may hold. Block closure can join most of the elements in one.
func (s *termSearch) overflows(at *termSite, block []int32) bool {
	if len(block)*(len(block)+1)/2 <= s.maxSupport {
		return false
	}
	// A monomial's digest is linear in its exponents, so a product's is a sum.
	digests := make([]uint64, len(block))
	weight := func(k int32) uint64 { return rand.NewPCG(uint64(k), 1).Uint64() }
	for k, i := range block {
		digests[k] = weight(^at.nodes[i].Row)
		for _, f := range s.table.powers[at.nodes[i].Monomial] {
			digests[k] += uint64(f.Exp) * weight(f.Index)
		}
	}
	products := make(map[uint64]bool)
	for j := 0; j < len(block) && j*j/2 < maxTerms && len(products) <= s.maxSupport; j++ {
		for _, d := range digests[:j+1] {
			products[d+digests[j]] = true
		}
	}
	return len(products) > s.maxSupport
}

// multiply adds to the support all that the blocks and multipliers produce.
func (s *termSearch) multiply() {
	for k := range s.sites {
		at := &s.sites[k]
		for _, block := range at.blocks {
			for j := 0; j < len(block) && s.err == nil; j++ {
				b := at.nodes[block[j]]
				for _, i := range block[:j] {
					a := at.nodes[i]
					s.addProducts(a.Row, b.Row, s.table.powers[a.Monomial].times(s.table.powers[b.Monomial]), s.weight(at))
				}
			}
		}
	}
	for _, t := range s.free {
		s.addProducts(t.row, t.col, s.table.powers[t.monomial], s.p.eq[t.equality].terms)
	}
}

// blocks returns the blocks of all sites. Overlapping cliques often find the
// same block, or a part of one, which is left out.
func (s *termSearch) blocks() []Block {
	var blocks []Block
	for lo, hi := 0, 0; lo < len(s.sites); lo = hi {
		var sets [][]Element
		for ; hi < len(s.sites) && s.sites[hi].weight == s.sites[lo].weight; hi++ {
			for _, block := range s.sites[hi].blocks {
				set := make([]Element, len(block))
				for k, i := range block {
					set[k] = s.sites[hi].nodes[i]
				}
				sets = append(sets, set)
			}
		}
		for _, set := range maximal(sets) {
			rows, terms := make([]int32, len(set)), make([]power, len(set))
			for k, e := range set {
				rows[k], terms[k] = e.Row, s.table.powers[e.Monomial]
			}
			blocks = append(blocks, s.p.block(s.sites[lo].weight, rows, terms))
		}
	}
	return blocks
}

// maximal returns the sets that no other holds, and the first of equal ones.
func maximal(sets [][]Element) [][]Element {
	holders := make(map[Element][]int)
	for k, set := range sets {
		for _, e := range set {
			holders[e] = append(holders[e], k)
		}
	}
	var kept [][]Element
	for k, set := range sets {
		rarest := slices.MinFunc(set, func(a, b Element) int { return len(holders[a]) - len(holders[b]) })
		covers := func(i int) bool {
			return (len(sets[i]) > len(set) || i < k) && !slices.ContainsFunc(set, func(e Element) bool {
				_, ok := slices.BinarySearch(holders[e], i)
				return !ok
			})
		}
		if !slices.ContainsFunc(holders[rarest], covers) {
			kept = append(kept, set)
		}
	}
	return kept
}

func (s *termSearch) multipliers() []Multiplier {
	terms := make([]map[position][]power, len(s.p.eq))
	for _, t := range s.free {
		if terms[t.equality] == nil {
			terms[t.equality] = make(map[position][]power)
		}
		terms[t.equality][t.position] = append(terms[t.equality][t.position], s.table.powers[t.monomial])
	}
	var all []Multiplier
	for k, entries := range terms {
		for _, at := range byColumns(entries) {
			basis, _ := s.p.basis(entries[at])
			all = append(all, Multiplier{k, int(at.row), int(at.col), basis})
		}
	}
	return all
}
