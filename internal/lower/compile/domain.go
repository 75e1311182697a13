package compile

import (
	"fmt"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// A domain is the set where every inequality is nonnegative and every equality
// is zero. Each is a scalar.
type domain struct {
	inequalities, equalities []dpvar.Poly
	// intervals pairs the two ends of each a ≤ x ≤ b, by place in inequalities.
	intervals [][]int32
}

func (d *domain) add(p dpvar.Poly, equality bool) error {
	rows, cols := p.Dims()
	if !equality && min(rows, cols) > 1 {
		return fmt.Errorf("a domain takes scalars and columns, but this inequality is %d×%d; list its elements or its minors", rows, cols)
	}
	for k := range rows * cols {
		if element := p.At(k/cols, k%cols); equality {
			d.equalities = append(d.equalities, element)
		} else {
			d.inequalities = append(d.inequalities, element)
		}
	}
	return nil
}

// conditions evaluates the relations of r's domain.
func (c *Compiler) conditions(r *Relation) (list []comparison, err error) {
	if r.On != "" {
		list, err = c.comparisons(r.At.tag("on"), r.On)
	}
	for _, p := range r.Inequalities {
		list = append(list, comparison{value: p.Expr()})
	}
	for _, p := range r.Equalities {
		list = append(list, comparison{value: p.Expr(), equality: true})
	}
	return list, err
}

// domainOf takes a domain's relations apart into scalars.
func (c *Compiler) domainOf(r *Relation, list []comparison) (d domain, err error) {
	at := r.At.tag("on")
	previous := 0
	for _, k := range list {
		start := len(d.inequalities)
		var fault error
		if p, ok := k.value.Known(); ok {
			fault = d.add(p, k.equality)
		} else {
			fault = fmt.Errorf(`a domain must be free of decisions, but this one holds %s; tag a number with bisect:"lo, hi", make it a model.Param, or write the multiplier out as a model.SOS of another turn`, c.Owner(k.value.Decisions()[0]))
		}
		if fault != nil {
			err = c.report(at, expr.Errorf(k.offset(), "%v", fault))
			continue
		}
		// One end may be a scalar where the other is a column.
		lower, upper := start-previous, len(d.inequalities)-start
		for i := 0; k.second && min(lower, upper) > 0 && i < max(lower, upper); i++ {
			d.intervals = append(d.intervals, []int32{int32(previous + i%lower), int32(start + i%upper)})
		}
		previous = start
	}
	return d, err
}

// mostWeights limits the products of a domain's inequalities.
const mostWeights = 100_000

// factors lists the products of inequalities that get a multiplier: each alone,
// the ends of each interval, and all of up to most factors that fit in degree.
// Inequality k has the degree degrees[k], which is negative if it is zero.
func (d *domain) factors(degrees []int, most, degree int) ([][]int32, error) {
	type product struct {
		factors []int32
		degree  int
	}
	var all [][]int32
	level := []product{{}}
	for size := 1; size <= most && len(level) > 0; size++ {
		var next []product
		for _, p := range level {
			first := 0
			if size > 1 {
				first = int(p.factors[size-2]) + 1
			}
			for k := first; k < len(degrees); k++ {
				if degrees[k] < 0 || size > 1 && p.degree+degrees[k] > degree {
					continue
				}
				q := product{append(slices.Clone(p.factors), int32(k)), p.degree + degrees[k]}
				if next, all = append(next, q), append(all, q.factors); size > 1 && len(all) > mostWeights {
					return nil, fmt.Errorf("the domain has more than %d products of inequalities; lower products", mostWeights)
				}
			}
		}
		level = next
	}
	for _, ends := range d.intervals {
		if a, b := degrees[ends[0]], degrees[ends[1]]; most < 2 && min(a, b) >= 0 && a+b <= degree {
			all = append(all, ends)
		}
	}
	return all, nil
}

// degreeIn returns the degree of z in the independent variables, or -1 if z is
// empty.
func (c *Compiler) degreeIn(z monomial.Basis) int {
	isParam := make([]bool, len(z.Vars()))
	for k, v := range z.Vars() {
		isParam[k] = c.IsParam(v)
	}
	most := -1
	for k := range z.Len() {
		degree := 0
		for _, f := range z.Factors(k) {
			if !isParam[f.Index] {
				degree += int(f.Exp)
			}
		}
		most = max(most, degree)
	}
	return most
}
