package dpvar

import (
	"math"
	"slices"
	"strconv"

	"github.com/sosgen/sosgen/internal/lang/budget"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// chebyshev reads chebyshev(k, (X − centre)/width) as a variable of its own.
func (r *reader) chebyshev(n *expr.Call) *matrix {
	k, argument, width := r.whole(n.Args[0], "a degree"), n.Args[1], 1.0
	// The width is read apart, since a division would round the centre.
	if p, ok := argument.(*expr.Product); ok && len(p.Factors) == 2 && p.Factors[1].Divide {
		argument = p.Factors[0].X
		width, _ = r.read(p.Factors[1].X).number()
	}
	m := r.read(argument)
	vars := m.z.Vars()
	if !m.isScalar() || len(vars) != 1 || m.degree() != 1 || m.val[len(m.val)-1] != 1 || !(width > 0) || r.elements[vars[0]].Var != "" {
		r.fail(n.Args[1], "cannot be the argument here; write X, X/2 or (X - 1)/2")
	}
	axis := Axis{Var: vars[0], Width: width}
	if len(m.val) == 2 {
		axis.Centre = -m.val[0]
	}
	if known, ok := (&series{axes: r.axes}).axis(axis.Var); !ok {
		r.axes = append(r.axes, axis)
	} else if known != axis {
		r.fail(n.Args[1], "is another interval than %s had before; use one", axis.Var)
	}
	name := monomial.Var("\x00" + strconv.Itoa(len(r.elements)))
	r.elements[name] = monomial.Power{Var: axis.Var, Exp: k}
	return Variable(name).m
}

// inChebyshev returns m, the value of n, with its stand-ins replaced.
func (r *reader) inChebyshev(n expr.Node, m *matrix) *matrix {
	// A product of series fills in, and so do their plain powers.
	terms := 0.0
	for k := range m.z.Len() {
		size := 1.0
		for _, f := range m.z.At(k) {
			size *= 1 + float64(f.Exp)*float64(max(r.elements[f.Var].Exp, 1))
		}
		terms += size * math.Sqrt(size)
	}
	r.spend(n, budget.Cost{Terms: terms * float64(m.size()), Monomials: terms / 4})
	slices.SortFunc(r.axes, func(a, b Axis) int { return monomial.Compare(a.Var, b.Var) })
	s := &series{axes: r.axes}
	s.m = m.mapPowers("", func(f monomial.Power) (_ monomial.Var, coefs []float64) {
		e, ok := r.elements[f.Var]
		if !ok {
			return s.ofPower(f)
		}
		for range f.Exp {
			coefs = seriesProduct(coefs, element(e.Exp))
		}
		return e.Var, coefs
	})
	return s.expanded(true)
}
