package sparsity

import (
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/monomial"
)

// plain is the Weight of the sum of squares that multiplies nothing.
const plain = -1

// problem is an Input whose bases all index one list of variables.
type problem struct {
	Input
	vars   []monomial.Var
	ineq   []relation
	eq     []relation
	newton *newton // nil unless pruning
}

// relation is the support of one g or h.
type relation struct {
	terms []power
	vars  []int32
	// degree is that of the Gram basis for g and of the multiplier for h. It is
	// negative when nothing fits.
	degree int
}

func newProblem(in Input) (*problem, error) {
	if err := in.validate(); err != nil {
		return nil, err
	}
	if in.MaxBasis <= 0 {
		in.MaxBasis = 1e6
	}
	in.Minimal = in.Minimal && in.Size == 1
	p := &problem{Input: in}
	p.Support = in.Support.Trim()
	p.vars = slices.Clone(p.Support.Vars())
	domain := slices.Concat(in.Inequalities, in.Equalities)
	for k, b := range domain {
		domain[k] = b.Trim()
		p.vars = append(p.vars, domain[k].Vars()...)
	}
	slices.SortFunc(p.vars, monomial.Compare)
	p.vars = slices.Compact(p.vars)
	if len(p.vars) > len(p.Support.Vars()) {
		terms, _ := p.reindex(p.Support)
		ptr, factors := flatten(terms)
		p.Support, _ = monomial.FromFactors(p.vars, ptr, factors)
	}
	for k, b := range domain {
		r := relation{degree: -1}
		r.terms, r.vars = p.reindex(b)
		if b.Len() > 0 {
			r.degree = in.Degree - b.Degree(b.Len()-1)
		}
		if k < len(in.Inequalities) {
			r.degree >>= 1
			p.ineq = append(p.ineq, r)
		} else {
			p.eq = append(p.eq, r)
		}
	}
	if in.Prune && len(domain) == 0 {
		p.newton = newNewton(p)
	}
	return p, nil
}

func (in *Input) validate() error {
	if in.Size < 0 || in.Degree < 0 || in.Kind < None || in.Kind > Term {
		return fmt.Errorf("sparsity: size %d, degree %d or kind %d is out of range", in.Size, in.Degree, in.Kind)
	}
	for _, e := range in.Entries {
		if e.Row < 0 || e.Row > e.Col || e.Col >= in.Size {
			return fmt.Errorf("sparsity: entry [%d,%d] is outside the upper triangle of order %d", e.Row, e.Col, in.Size)
		}
	}
	return nil
}

// reindex returns the monomials and the variables of b as places in p.vars.
func (p *problem) reindex(b monomial.Basis) (terms []power, vars []int32) {
	for _, v := range b.Vars() {
		i, _ := slices.BinarySearchFunc(p.vars, v, monomial.Compare)
		vars = append(vars, int32(i))
	}
	terms = make([]power, b.Len())
	for i := range terms {
		terms[i] = slices.Clone(b.Factors(i))
		for k := range terms[i] {
			terms[i][k].Index = vars[terms[i][k].Index]
		}
	}
	return terms, vars
}

// names returns the variables at the given places.
func (p *problem) names(vars []int32) []monomial.Var {
	names := make([]monomial.Var, len(vars))
	for k, v := range vars {
		names[k] = p.vars[v]
	}
	return names
}

// basis returns the basis of terms, over the variables that they use, and the
// place of each in it.
func (p *problem) basis(terms []power) (monomial.Basis, []int32) {
	ptr, factors := flatten(terms)
	vars := power(factors).vars()
	slices.Sort(vars)
	vars = slices.Compact(vars)
	for k, f := range factors {
		i, _ := slices.BinarySearch(vars, f.Index)
		factors[k].Index = int32(i)
	}
	return monomial.FromFactors(p.names(vars), ptr, factors)
}

// checkOrder refuses a block of the given order if it is over the limit.
func (p *problem) checkOrder(order float64) error {
	if order > float64(p.MaxBasis) {
		return &SizeError{Estimate: order, Limit: p.MaxBasis}
	}
	return nil
}

// gramDegree returns the degree of the Gram basis that goes with a weight.
func (p *problem) gramDegree(weight int) int {
	if weight == plain {
		return p.Degree / 2
	}
	return p.ineq[weight].degree
}
