package compile

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// forms builds a plan's Coefficients. Equal values mostly share a slot: the
// caches are direct-mapped, and a miss only stores a value twice.
type forms struct {
	*plan.Coefficients
	named    map[monomial.Var]int32
	products map[[2]int32]int32
	// The caches hold slots, and Zero where empty.
	constants, combinations []plan.Slot
	// recent holds the last multiple of each term.
	recent []multiple
	// overflowed is set once a coefficient is not finite.
	overflowed bool
}

const (
	cacheBits = 12
	golden    = 0x9e3779b97f4a7c15
)

func newForms(c *plan.Coefficients) *forms {
	c.Constants, c.Terms, c.FormPtr = []float64{0}, []plan.Term{{Op: plan.One}}, []int32{0}
	return &forms{
		Coefficients: c,
		named:        make(map[monomial.Var]int32),
		products:     make(map[[2]int32]int32),
		constants:    make([]plan.Slot, 1<<cacheBits),
	}
}

// name adds a term that a variable stands for.
func (f *forms) name(t plan.Term) {
	f.named[monomial.Var(t.Name)] = int32(len(f.Terms))
	f.Terms = append(f.Terms, t)
}

// times returns the term a·b.
func (f *forms) times(a, b int32) int32 {
	key := [2]int32{min(a, b), max(a, b)}
	if key[0] == 0 {
		return key[1]
	}
	t, ok := f.products[key]
	if !ok {
		t = int32(len(f.Terms))
		f.products[key] = t
		f.Terms = append(f.Terms, plan.Term{Op: plan.Mul, A: key[0], B: key[1]})
	}
	return t
}

// power returns the term aⁿ for a positive n.
func (f *forms) power(a, n int32) int32 {
	if n == 1 {
		return a
	}
	if n%2 == 1 {
		return f.times(f.power(a, n-1), a)
	}
	half := f.power(a, n/2)
	return f.times(half, half)
}

// constant returns the slot of x.
func (f *forms) constant(x float64) plan.Slot {
	if s := f.constants[math.Float64bits(x)*golden>>(64-cacheBits)]; f.Constants[s] == x {
		return s
	}
	return f.newConstant(x)
}

func (f *forms) newConstant(x float64) plan.Slot {
	if x == 0 {
		return plan.Zero
	}
	f.overflowed = f.overflowed || x-x != 0
	s := plan.Slot(len(f.Constants))
	f.Constants = append(f.Constants, x)
	f.constants[math.Float64bits(x)*golden>>(64-cacheBits)] = s
	return s
}

// combination returns the slot of Σ coefs[k]·terms[k].
func (f *forms) combination(terms []int32, coefs []float64) plan.Slot {
	switch {
	case len(terms) == 0:
		return plan.Zero
	case len(terms) == 1 && terms[0] == 0:
		return f.constant(coefs[0])
	}
	var hash uint64
	for k, t := range terms {
		bits := math.Float64bits(coefs[k])
		hash = (hash ^ hash>>29 ^ bits ^ bits>>32 + uint64(t)) * golden
	}
	// The cache grows with the parameters, so that thousands of them still hit.
	if size := max(1<<cacheBits, 32*len(f.Terms)); len(f.combinations) < size/2 {
		f.combinations = make([]plan.Slot, size)
	}
	cached := &f.combinations[hash>>32*uint64(len(f.combinations))>>32]
	if *cached < 0 {
		if t, c := f.Form(^*cached); slices.Equal(t, terms) && slices.Equal(c, coefs) {
			return *cached
		}
	}
	for _, x := range coefs {
		f.overflowed = f.overflowed || x-x != 0
	}
	*cached = ^plan.Slot(f.Forms())
	f.FormTerm, f.FormCoef = append(f.FormTerm, terms...), append(f.FormCoef, coefs...)
	f.FormPtr = append(f.FormPtr, int32(len(f.FormTerm)))
	return *cached
}

// multiple returns the slot of coef·term.
func (f *forms) multiple(term int32, coef float64) plan.Slot {
	if term == 0 {
		return f.constant(coef)
	}
	if int(term) >= len(f.recent) {
		f.recent = append(f.recent, make([]multiple, len(f.Terms)-len(f.recent))...)
	}
	recent := &f.recent[term]
	if recent.coef != coef {
		*recent = multiple{coef, f.combination([]int32{term}, []float64{coef})}
	}
	return recent.slot
}

type multiple struct {
	coef float64
	slot plan.Slot
}

// sum collects a linear combination of terms.
type sum struct {
	terms []int32
	coefs []float64
}

func (s *sum) reset() { s.terms, s.coefs = s.terms[:0], s.coefs[:0] }

func (s *sum) push(term int32, coef float64) {
	s.terms, s.coefs = append(s.terms, term), append(s.coefs, coef)
}

// add adds coef·term to the like term, if there is one.
func (s *sum) add(term int32, coef float64) {
	k := slices.Index(s.terms, term)
	if k < 0 {
		s.push(term, coef)
	} else if s.coefs[k] += coef; s.coefs[k] == 0 {
		s.terms, s.coefs = slices.Delete(s.terms, k, k+1), slices.Delete(s.coefs, k, k+1)
	}
}

// linear returns the slot of Σ factors[k]·slots[k].
func (f *forms) linear(slots []plan.Slot, factors ...float64) plan.Slot {
	if len(slots) == 1 && slots[0] >= 0 {
		return f.constant(factors[0] * f.Constants[slots[0]])
	}
	var s sum
	for k, slot := range slots {
		if slot >= 0 {
			s.add(0, factors[k]*f.Constants[slot])
			continue
		}
		terms, coefs := f.Form(^slot)
		for i, t := range terms {
			if k == 0 {
				s.push(t, factors[k]*coefs[i])
			} else {
				s.add(t, factors[k]*coefs[i])
			}
		}
	}
	return f.combination(s.terms, s.coefs)
}

// scaled returns the slot of factor·s.
func (f *forms) scaled(s plan.Slot, factor float64) plan.Slot {
	return f.linear([]plan.Slot{s}, factor)
}

// A split factors each monomial of a basis into a monomial in x and a term.
type split struct {
	x monomial.Basis
	// Monomial k of the basis is monomial place[k] of x times the term term[k].
	place, term []int32
}

func (f *forms) split(z monomial.Basis) split {
	// role is a variable's term if it is a parameter, else ^ its place in free.
	role := make([]int32, len(z.Vars()))
	var free []monomial.Var
	for k, v := range z.Vars() {
		var isParam bool
		if role[k], isParam = f.named[v]; !isParam {
			role[k], free = ^int32(len(free)), append(free, v)
		}
	}
	s := split{x: z, term: make([]int32, z.Len())}
	if len(free) == len(role) {
		s.place = upTo(z.Len())
		return s
	}
	// The monomials with no parameter stay in order, so only the others are sorted.
	var count, size [2]int
	for k := range s.term {
		factors := z.Factors(k)
		for _, factor := range factors {
			if r := role[factor.Index]; r >= 0 {
				s.term[k] = f.times(s.term[k], f.power(r, factor.Exp))
			}
		}
		half := min(s.term[k], 1)
		count[half], size[half] = count[half]+1, size[half]+len(factors)
	}
	var halves [2]monomial.Basis
	var places, merged [2][]int32
	for half := range int32(2) {
		ptr, factors := make([]int32, 1, count[half]+1), make([]monomial.Factor, 0, size[half])
		for k, term := range s.term {
			if min(term, 1) != half {
				continue
			}
			for _, factor := range z.Factors(k) {
				if r := role[factor.Index]; r < 0 {
					factors = append(factors, monomial.Factor{Index: ^r, Exp: factor.Exp})
				}
			}
			ptr = append(ptr, int32(len(factors)))
		}
		halves[half], places[half] = monomial.FromFactors(free, ptr, factors)
	}
	s.x, merged[0], merged[1] = monomial.Merge(halves[0], halves[1])
	s.place = make([]int32, len(s.term))
	for k, term := range s.term {
		half := min(term, 1)
		s.place[k], places[half] = merged[half][places[half][0]], places[half][1:]
	}
	return s
}

// polynomial returns the scalar p as a polynomial in x alone.
func (f *forms) polynomial(p dpvar.Poly) plan.Polynomial {
	s := f.split(p.Basis())
	sums := make([]sum, s.x.Len())
	for t := range p.Terms(0, 0) {
		sums[s.place[t.Monomial]].push(s.term[t.Monomial], t.Values[0])
	}
	slots := make([]plan.Slot, len(sums))
	for k := range sums {
		slots[k] = f.combination(sums[k].terms, sums[k].coefs)
	}
	return plan.Polynomial{Basis: s.x.Trim(), Slots: slots}
}

// scalar returns the slot of p, which holds parameters alone.
func (f *forms) scalar(p dpvar.Poly) plan.Slot {
	if slots := f.polynomial(p).Slots; len(slots) > 0 {
		return slots[0]
	}
	return plan.Zero
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
