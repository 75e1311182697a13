package compile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/front/eval"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/internal/relax/sparsity"
)

// Relation is a constraint as stated.
type Relation struct {
	// At.Field is its name.
	At  Place
	Doc string
	// Require is its text. If that is empty it is Value ≥ 0, or Value = 0.
	Require  string
	Value    dpvar.Expr
	Equality bool
	// The domain is On, with Inequalities ≥ 0 and Equalities = 0 from Go code.
	On                       string
	Inequalities, Equalities []dpvar.Poly
	// Degree is negative, and Order 0, where they are not given.
	Degree, Products, Order int
	Cone, Sparsity, Closure string

	// evaluated is set between the front end and the lowering, unless there is a fault.
	*evaluated
	// divisors lists the relations that keep its divisors from zero, each of which has its divisor.
	// They are auxiliary, as are those of an epigraph.
	divisors  []*Relation
	divisor   dpvar.Poly
	auxiliary bool
}

func newRelation(at Place) *Relation { return &Relation{At: at, Degree: -1, Products: 1} }

// Relation declares a constraint, for the caller to fill in.
func (c *Compiler) Relation(at Place) (*Relation, error) {
	if err := c.declare(at, decl.Constraint, nil); err != nil {
		return nil, err
	}
	r := newRelation(at)
	c.source.Relations = append(c.source.Relations, r)
	return r, nil
}

// A comparison is value ≥ 0 or value = 0.
type comparison struct {
	value    dpvar.Expr
	equality bool
	// The value is greater − less, which are nil if it was built in Go.
	greater, less expr.Node
	// second marks the upper end of an interval, which follows its lower end.
	second bool
	// arc marks the inequality that stands for an interval of an angle.
	arc bool
	// ordered is the relation between the ends of an arc, if it depends on the parameters.
	ordered string
}

func (k comparison) offset() int {
	if k.greater == nil {
		return 0
	}
	return min(k.greater.Pos(), k.less.Pos())
}

// comparisons evaluates the relations in text.
func (c *Compiler) comparisons(at Place, text string) ([]comparison, error) {
	relations, err := c.parser().ParseRelations(text)
	if err != nil {
		return nil, c.report(at, err)
	}
	var list []comparison
	var fault error
	for _, r := range relations {
		if err := c.checkNames(at, text, r); err != nil {
			fault = err
			continue
		}
		if at.Tag == "on" && len(c.angles) > 0 {
			if g, ordered, isArc, err := eval.Arc(text, r, c); err != nil {
				fault = c.report(at, err)
				continue
			} else if isArc {
				list = append(list, comparison{value: g, arc: true, ordered: ordered})
				continue
			}
		}
		for i, op := range r.Ops {
			k := comparison{equality: op == expr.EQ, greater: r.Sides[i], less: r.Sides[i+1], second: i > 0}
			if op == expr.LE {
				k.greater, k.less = k.less, k.greater
			}
			if k.value, err = eval.Difference(text, k.greater, k.less, c); err != nil {
				fault = c.report(at, err)
				break
			}
			list = append(list, k)
		}
	}
	return list, fault
}

// requirements returns what r requires, with each inequality's shape checked.
func (c *Compiler) requirements(r *Relation) (list []comparison, err error) {
	at := r.At.tag("require")
	list = []comparison{{value: r.Value, equality: r.Equality}}
	if r.Require != "" {
		list, err = c.comparisons(at, r.Require)
	}
	for _, k := range list {
		var fault error
		switch rows, cols := k.value.Dims(); {
		case rows*cols == 0:
			fault = fmt.Errorf("the expression is %d×%d, so the constraint states nothing; leave it out, or give it an element", rows, cols)
		case k.equality || min(rows, cols) <= 1:
		case rows != cols:
			fault = fmt.Errorf("an inequality takes a scalar, a column or a square matrix, but this one is %d×%d; state it column by column", rows, cols)
		default:
			fault = checkSymmetric(k.value)
		}
		if fault != nil {
			err = c.report(at, expr.Errorf(k.offset(), "%v", fault))
		}
	}
	return list, err
}

// checkSymmetric returns an error unless x is symmetric up to rounding.
func checkSymmetric(x dpvar.Expr) error {
	n, _ := x.Dims()
	var upper []dpvar.Term
	for j := range n {
		for i := range j {
			upper = slices.AppendSeq(upper[:0], x.Terms(i, j))
			k, same := 0, true
			for t := range x.Terms(j, i) {
				same = same && k < len(upper) && t.Monomial == upper[k].Monomial &&
					slices.Equal(t.Decisions, upper[k].Decisions) && slices.EqualFunc(t.Values, upper[k].Values, nearlyEqual)
				k++
			}
			if same && k == len(upper) || differsByRounding(x, i, j) {
				continue
			}
			return fmt.Errorf(`the matrix is not symmetric: its entry [%d,%d] differs from [%d,%d]; write (M + M')/2, or add sym:"true" to a matrix in it`, i, j, j, i)
		}
	}
	return nil
}

func nearlyEqual(a, b float64) bool { return math.Abs(a-b) <= plan.Asymmetry*math.Abs(a) }

// differsByRounding judges entries (i, j) and (j, i) of x where a sum cancelled,
// so that a coefficient's own size says nothing. Each is measured against the
// largest that its decision, or its constant part, has in rows i and j.
func differsByRounding(x dpvar.Expr, i, j int) bool {
	size := make(map[dpvar.Decision]float64)
	for _, at := range [][2]int{{i, j}, {j, i}, {i, i}, {j, j}} {
		for t := range x.Terms(at[0], at[1]) {
			for k, d := range t.Decisions {
				size[d] = max(size[d], math.Abs(t.Values[k]))
			}
		}
	}
	for t := range x.At(i, j).Sub(x.At(j, i)).Terms(0, 0) {
		for k, d := range t.Decisions {
			if math.Abs(t.Values[k]) > plan.Asymmetry/100*size[d] {
				return false
			}
		}
	}
	return true
}

// certificate returns the choices that r makes, but for its supports and degree.
func (c *Compiler) certificate(r *Relation) (in sparsity.Input, cone plan.Cone, err error) {
	var faults []error
	fail := func(key, format string, args ...any) {
		faults = append(faults, c.Errorf(r.At.tag(key), format, args...))
	}
	if cone, err = coneOf(r.Cone); err != nil {
		fail("cone", "%v", err)
	}
	switch strings.ReplaceAll(r.Sparsity, " ", "") {
	case "", "none":
	case "correlative":
		in.Kind = sparsity.Correlative
	case "term":
		in.Kind = sparsity.Term
	case "correlative,term", "term,correlative":
		in.Kind, in.Cliques = sparsity.Term, true
	case "minimal":
		in.Kind, in.Cliques, in.Minimal = sparsity.Term, true, true
	default:
		fail("sparsity", "unknown sparsity %q; use none, correlative, term, or correlative,term, or minimal", r.Sparsity)
		in.Kind = sparsity.Term
	}
	switch {
	case r.Closure != "" && r.Closure != "block" && r.Closure != "chordal":
		fail("closure", "unknown closure %q; use block or chordal", r.Closure)
	case r.Closure != "" && in.Kind != sparsity.Term:
		fail("closure", `closure serves term sparsity alone; add sparsity:"term", or drop it`)
	case r.Order != 0 && in.Kind != sparsity.Term:
		fail("order", `order serves term sparsity alone; add sparsity:"term", or use deg for the certificate's degree`)
	case r.Degree > c.opts.Limits.Degree:
		fail("deg", "the degree %d is over the limit of %d; lower it", r.Degree, c.opts.Limits.Degree)
	}
	in.Order, in.Chordal = max(r.Order, 1), r.Closure == "chordal" || in.Minimal && r.Closure == ""
	in.Prune, in.MaxBasis, in.MaxNonzeros = !c.opts.NoReduce, c.opts.Limits.Basis, int(c.mostNonzeros())
	if in.Kind != sparsity.Term {
		// A larger block has too many entries, so it is refused before it is listed.
		in.MaxBasis = min(in.MaxBasis, int(math.Sqrt(2*c.mostNonzeros())))
	}
	return in, cone, errors.Join(faults...)
}
