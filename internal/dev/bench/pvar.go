package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// A pvar is a scalar in the representation of SOSTOOLS 3: bᵀZ(x; ξ), where the
// decisions are variables of the monomials like any other. It shares package
// monomial with dpvar, so the two differ in the representation alone.
type pvar struct {
	z monomial.Basis
	b []float64
}

// collect adds up coefficients that fall on the same place of z.
func collect(z monomial.Basis, place []int32, b []float64) pvar {
	p := pvar{z, make([]float64, z.Len())}
	p.accumulate(place, b)
	return p
}

func (p pvar) accumulate(place []int32, b []float64) {
	for k, i := range place {
		p.b[i] += b[k]
	}
}

// toPvar converts a scalar. Decision d becomes the variable ξd.
func toPvar(e dpvar.Expr) pvar {
	// ξ sorts after the Latin letters, and Decisions increase, so vars is sorted.
	vars, decisions := slices.Clone(e.Vars()), e.Decisions()
	for _, d := range decisions {
		vars = append(vars, monomial.Var(fmt.Sprint("ξ", d)))
	}
	ptr := []int32{0}
	var factors []monomial.Factor
	var b []float64
	for t := range e.Terms(0, 0) {
		for _, d := range t.Decisions {
			factors = append(factors, e.Basis().Factors(t.Monomial)...)
			if k, ok := slices.BinarySearch(decisions, d); ok {
				factors = append(factors, monomial.Factor{Index: int32(len(e.Vars()) + k), Exp: 1})
			}
			ptr = append(ptr, int32(len(factors)))
		}
		b = append(b, t.Values...)
	}
	z, place := monomial.FromFactors(vars, ptr, factors)
	return collect(z, place, b)
}

func (p pvar) add(q pvar) pvar {
	z, ip, iq := monomial.Merge(p.z, q.z)
	sum := collect(z, ip, p.b)
	sum.accumulate(iq, q.b)
	return sum
}

func (p pvar) mul(q pvar) pvar {
	z, index := monomial.Product(p.z, q.z)
	product := pvar{z, make([]float64, z.Len())}
	for i, a := range p.b {
		for j, b := range q.b {
			product.b[index[i*len(q.b)+j]] += a * b
		}
	}
	return product
}

// rewrite replaces each xᵉ by c·xᶠ, where rule(e) gives c and f, and f is 0 if e is.
func (p pvar) rewrite(x monomial.Var, rule func(e int32) (c float64, f int32)) pvar {
	v, _ := slices.BinarySearchFunc(p.z.Vars(), x, monomial.Compare)
	ptr, b := make([]int32, 1, len(p.b)+1), make([]float64, 0, len(p.b))
	factors := make([]monomial.Factor, 0, 3*len(p.b))
	for k, coefficient := range p.b {
		start := len(factors)
		c, _ := rule(0)
		for _, f := range p.z.Factors(k) {
			if int(f.Index) == v {
				c, f.Exp = rule(f.Exp)
			}
			if f.Exp > 0 {
				factors = append(factors, f)
			}
		}
		if c == 0 {
			factors = factors[:start]
			continue
		}
		ptr, b = append(ptr, int32(len(factors))), append(b, c*coefficient)
	}
	z, place := monomial.FromFactors(p.z.Vars(), ptr, factors)
	return collect(z, place, b)
}

func (p pvar) diff(x monomial.Var) pvar {
	return p.rewrite(x, func(e int32) (float64, int32) { return float64(e), max(e-1, 0) })
}

func (p pvar) subs(x monomial.Var, value float64) pvar {
	return p.rewrite(x, func(e int32) (float64, int32) { return math.Pow(value, float64(e)), 0 })
}

// integrate integrates over [0, 1].
func (p pvar) integrate(x monomial.Var) pvar {
	return p.rewrite(x, func(e int32) (float64, int32) { return 1 / float64(e+1), 0 })
}
