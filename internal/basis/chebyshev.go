package basis

import (
	"math"
	"slices"
	"strconv"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// The monomials of degree d on an interval have a condition number of about 2.4^d, and a Gram
// matrix squares that of its basis. Chebyshev polynomials have one of about 1.

// NewAxis returns the axis of an interval, in as few digits as serve a polynomial of the given
// degree. One that is bounded on all but the share 1/degree² of an interval is so on the rest.
func NewAxis(v monomial.Var, lo, hi float64, degree int) plan.Axis {
	slack := (hi - lo) / 100 / float64(degree*degree)
	short := func(x float64) float64 {
		for digits := 1; math.Abs(x) > slack; digits++ {
			if y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64); math.Abs(y-x) <= slack {
				return y
			}
		}
		return 0
	}
	return plan.Axis{Var: v, Centre: short((lo + hi) / 2), Width: short((hi - lo) / 2)}
}

// WithAxes returns the declarations of p with the given axes, and those of each constraint. A field follows them if its
// Chebyshev polynomials span what its monomials do. Go code builds expressions on the entries of
// a Gram matrix in plain powers, so where there are such, only free fields follow.
func WithAxes(p *plan.Plan, axes []plan.Axis, own [][]plan.Axis) *plan.Plan {
	q := *p
	q.Axes, q.Fields, q.Constraints = axes, slices.Clone(p.Fields), slices.Clone(p.Constraints)
	for k := range own {
		q.Constraints[k].Axes = own[k]
	}
	tables := []plan.Table{p.Source.Objective.Value}
	for _, let := range p.Source.Lets {
		tables = append(tables, let.Value)
	}
	for _, r := range p.Source.Relations {
		tables = append(tables, r.Value)
	}
	built := slices.ContainsFunc(tables, func(t plan.Table) bool { return slices.ContainsFunc(t.Decisions, func(d int32) bool { return d > 0 }) })
	for k, f := range q.Fields {
		q.Fields[k].Chebyshev = (!f.SOS || !built) && slices.ContainsFunc(f.Pieces[0].Basis.Vars(), q.IsAxis) &&
			!slices.ContainsFunc(f.Pieces, func(piece plan.Piece) bool { return piece.Kind == plan.Quadratic || !closed(piece.Basis, axes) })
	}
	return &q
}

// closed reports whether z holds every power that its Chebyshev polynomials do. About the
// origin, those have the parity of their degree.
func closed(z monomial.Basis, axes []plan.Axis) bool {
	for k := range z.Len() {
		for i, f := range z.At(k) {
			a := slices.IndexFunc(axes, func(a plan.Axis) bool { return a.Var == f.Var })
			if a < 0 {
				continue
			}
			lower := z.At(k)
			if lower[i].Exp--; axes[a].Centre == 0 {
				lower[i].Exp--
			}
			if lower[i].Exp < 0 {
				continue
			}
			if _, ok := z.Index(lower); !ok {
				return false
			}
		}
	}
	return true
}
