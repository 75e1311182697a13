package compile

import (
	"fmt"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/sparsity"
	"github.com/sosgen/sosgen/monomial"
)

// Cheaper is the remedy for a constraint that is too large.
const Cheaper = `lower deg, or use a cheaper certificate: sparsity:"correlative", sparsity:"term" (cheapest with closure:"chordal"), cone:"sdsos" or cone:"dsos"`

func (c *Compiler) mostNonzeros() float64 {
	return min(float64(c.opts.Limits.Nonzeros), math.MaxInt32/2)
}

// reserve refuses n more decisions if they would pass the limit.
func (c *Compiler) reserve(n float64) error {
	if total := float64(c.plan.Decisions) + n; total > c.mostNonzeros() {
		return fmt.Errorf("the model would have %.3g decisions, over the limit of %.3g; lower the degree or the size, or split the variables with groups", total, c.mostNonzeros())
	}
	return nil
}

// checkApart refuses too many things that each have a name or a Gram matrix of
// their own, and so cost far more than a monomial.
func (c *Compiler) checkApart(whole string, n float64, things string) error {
	basis := c.opts.Limits.Basis
	if most := min(basis, max(basis, budget.MaxMonomials)/10); n > float64(most) {
		return fmt.Errorf("the %s has %.3g %s, over the limit of %d; make it smaller, or raise the Basis limit", whole, n, things, most)
	}
	return nil
}

// squareTerms bounds the number of products of two monomials of z, if that may
// pass the limit.
func (c *Compiler) squareTerms(z monomial.Basis) float64 {
	pairs := triangle(float64(z.Len()))
	if pairs <= float64(c.opts.Limits.Basis) {
		return pairs
	}
	return min(pairs, monomial.Count(len(z.Vars()), 2*z.Degree(0), 2*z.Degree(z.Len()-1)))
}

func triangle(n float64) float64 { return n * (n + 1) / 2 }

// count adds a certificate's nonzeros to the total, and refuses too many.
func (l *lowering) count(in sparsity.Input, blocks []sparsity.Block, multipliers []sparsity.Multiplier, cone plan.Cone) error {
	largest, copies := 0, [...]float64{plan.PSD: 1, plan.SDD: 3, plan.DD: 6}[cone]
	spread := 0.0
	for _, b := range blocks {
		n, terms := float64(len(b.Elements)), 1
		if b.Weight >= 0 {
			terms = in.Inequalities[b.Weight].Len()
		}
		entries := triangle(n) * float64(terms)
		l.nonzeros, spread = l.nonzeros+entries, spread+(copies-1)*entries
		largest = max(largest, len(b.Elements))
		if rows := l.squareTerms(b.Basis); rows > float64(l.opts.Limits.Basis) {
			l.nonzeros = 0
			return fmt.Errorf("the certificate would have about %.3g monomials and a Gram matrix of order %d, over the limit of %d monomials; %s",
				rows, len(b.Elements), l.opts.Limits.Basis, Cheaper)
		}
	}
	for _, m := range multipliers {
		l.nonzeros += float64(m.Basis.Len()) * float64(in.Equalities[m.Equality].Len())
	}
	if total := l.nonzeros + spread; total > l.mostNonzeros() {
		l.nonzeros = 0 // so that later constraints are judged on their own
		return fmt.Errorf("the SDP would have %.3g nonzeros (about %.3g GB) and a Gram matrix of order %d, over the limit of %.3g nonzeros; %s",
			total, total*bytesPerNonzero/1e9, largest, l.mostNonzeros(), Cheaper)
	}
	return nil
}

// bytesPerNonzero is about what a plan and one assembled SDP take.
const bytesPerNonzero = 24

// worthShifting reports false for a constraint of high degree whose certificate
// looks too large. Moving its origin could take longer than any refusal should,
// and leaving it in place is always correct.
func (l *lowering) worthShifting(required []comparison, d domain, in sparsity.Input, degree int) bool {
	// A monomial of this degree expands to at most 1024.
	const cheap = 10
	highest, bases := 0, []monomial.Basis{}
	for _, k := range required {
		highest, bases = max(highest, l.degreeIn(k.value.Basis())), append(bases, k.value.Basis())
	}
	for _, g := range slices.Concat(d.inequalities, d.equalities) {
		highest = max(highest, l.degreeIn(g.Basis()))
	}
	if highest <= cheap {
		return true
	}
	for _, g := range d.inequalities {
		in.Inequalities = append(in.Inequalities, l.inVariables(g.Basis()))
	}
	for _, h := range d.equalities {
		in.Equalities = append(in.Equalities, l.inVariables(h.Basis()))
	}
	all, _ := monomial.Union(bases...)
	in.Size, in.Support, in.Degree = 1, l.inVariables(all), max(degree, even(highest))
	in.Entries = []sparsity.Entry{{Monomials: upTo(in.Support.Len())}}
	_, _, err := sparsity.Choose(in)
	return err == nil
}

// inVariables returns the monomials of z without their parameters.
func (c *Compiler) inVariables(z monomial.Basis) monomial.Basis { return c.forms.split(z).x }

// checkProducts refuses the products of d's inequalities before they are
// expanded, if they or their multipliers in a certificate of the given degree
// would be far too large.
func (c *Compiler) checkProducts(d domain, degrees []int, products [][]int32, degree int, dense bool) error {
	var all []monomial.Var
	for _, g := range d.inequalities {
		all = append(all, g.Vars()...)
	}
	slices.Sort(all)
	all = slices.Compact(all)
	withParams := len(all)
	variables := len(slices.DeleteFunc(all, c.IsParam))
	var terms, nonzeros float64
	for _, factors := range products {
		n, inX, whole := 1.0, 0, 0
		for _, k := range factors {
			g := d.inequalities[k]
			n, inX, whole = n*float64(g.Nonzeros()), inX+degrees[k], whole+g.Degree()
		}
		if terms += min(n, monomial.Count(withParams, 0, whole)); dense && inX <= degree {
			nonzeros += min(n, monomial.Count(variables, 0, inX)) * triangle(monomial.Count(variables, 0, (degree-inX)/2))
		}
	}
	// Like terms may cancel or merge, so only a bound far past a limit is refused.
	const slack = 4
	switch {
	case terms > slack*float64(c.opts.Limits.Basis):
		return fmt.Errorf("the domain's %d products would have about %.3g terms, over the limit of %d; lower products", len(products), terms, c.opts.Limits.Basis)
	case nonzeros > slack*c.mostNonzeros():
		return fmt.Errorf("the domain's %d products would bring about %.3g nonzeros, over the limit of %.3g; lower products or deg", len(products), nonzeros, c.mostNonzeros())
	}
	return nil
}
