package compile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// IsAngle implements eval.Model.
func (c *Compiler) IsAngle(v monomial.Var) bool { return slices.Contains(c.angles, v) }

// circular returns vars with the cosine and the sine in the place of each angle.
func (c *Compiler) circular(vars []monomial.Var) []monomial.Var {
	if len(c.angles) == 0 {
		return vars
	}
	var list []monomial.Var
	for _, v := range vars {
		if c.IsAngle(v) {
			list = append(list, monomial.Cos(v), monomial.Sin(v))
		} else {
			list = append(list, v)
		}
	}
	return list
}

// withoutSineSquares drops from z, which has all monomials up to some degree, those that sin² = 1 − cos² makes needless.
func (c *Compiler) withoutSineSquares(z monomial.Basis) monomial.Basis {
	if len(c.angles) == 0 {
		return z
	}
	var keep []int
	for k := range z.Len() {
		if !slices.ContainsFunc(z.At(k), func(f monomial.Power) bool {
			return f.Exp > 1 && c.IsAngle(f.Var.Angle()) && f.Var == monomial.Sin(f.Var.Angle())
		}) {
			keep = append(keep, k)
		}
	}
	return z.Select(keep)
}

// addCircles adds cos² + sin² = 1 to the domain of r, for each angle that it or its divisors hold.
func (c *Compiler) addCircles(r *Relation, v *evaluated) (err error) {
	if len(c.angles) == 0 {
		return nil
	}
	var used []monomial.Var
	for n, k := range slices.Concat(v.required, v.conditions) {
		at, remedy := r.At.tag("require"), "use sin(%[1]s) or 1 - cos(%[1]s), or declare it as a model.Var and use taylor"
		if n >= len(v.required) {
			at, remedy = r.At.tag("on"), "write an interval, such as -1 <= %[1]s <= 1"
		}
		if i := slices.IndexFunc(k.value.Vars(), c.IsAngle); i >= 0 {
			return c.report(at, expr.Errorf(k.offsetOf(k.value.Vars()[i]), "the angle %s stands outside sin and cos; "+remedy, k.value.Vars()[i]))
		}
		used = append(used, k.value.Vars()...)
	}
	for _, d := range r.divisors {
		used = append(used, d.divisor.Vars()...)
	}
	var circles []string
	for _, theta := range c.angles {
		if slices.Contains(used, monomial.Cos(theta)) || slices.Contains(used, monomial.Sin(theta)) {
			circles = append(circles, fmt.Sprintf("cos(%s)^2 + sin(%[1]s)^2 == 1", theta))
		}
	}
	if len(circles) == 0 || r.auxiliary {
		return nil
	}
	for n, k := range v.conditions {
		if k.ordered != "" {
			ends := newRelation(Place{Field: fmt.Sprintf("%s%s's domain has an arc with %s in place %d", plan.Premise, r.At.Field, k.ordered, n+1)})
			ends.Require = k.ordered
			c.source.Relations = append(c.source.Relations, ends)
		}
	}
	r.On = strings.TrimPrefix(r.On+", "+strings.Join(circles, ", "), ", ")
	for _, d := range r.divisors {
		d.On = r.On
	}
	v.conditions, err = c.conditions(r)
	return err
}

// offsetOf returns the place where k names the angle v outside a call, or else its own.
func (k comparison) offsetOf(v monomial.Var) int {
	for _, side := range []expr.Node{k.greater, k.less} {
		for _, id := range expr.NamesOutside(side, "sin", "cos") {
			if name, _, _ := strings.Cut(string(v), "["); id.Name == name {
				return id.Pos()
			}
		}
	}
	return k.offset()
}

// rest returns the cosines of a constraint's angles, and their values, if all that it requires vanishes where
// those angles are all 0 or all π and the other variables 0. Its Gram matrices are singular there, and
// reduction removes that only in a basis centred there.
func (c *Compiler) rest(required []comparison) (cosines []monomial.Var, centre []dpvar.Poly) {
	var others []monomial.Var
	for k := 0; k < len(required) && len(c.angles) > 0; k++ {
		for _, v := range required[k].value.Vars() {
			if c.IsAngle(v.Angle()) && v == monomial.Cos(v.Angle()) {
				cosines = append(cosines, v)
			} else if !c.IsParam(v) {
				others = append(others, v)
			}
		}
	}
	cosines, others = slices.Compact(slices.SortedFunc(slices.Values(cosines), monomial.Compare)), slices.Compact(slices.Sorted(slices.Values(others)))
	for _, cos := range []float64{1, -1} {
		at := dpvar.VCat(dpvar.Ones(len(cosines), 1).Scale(cos), dpvar.Zeros(len(others), 1))
		if len(cosines) > 0 && !slices.ContainsFunc(required, func(k comparison) bool {
			return !k.value.Subs(slices.Concat(cosines, others), at).Chop(residue(k.value)).IsZero()
		}) {
			return cosines, slices.Repeat([]dpvar.Poly{dpvar.Const(cos)}, len(cosines))
		}
	}
	return nil, nil
}

// residue returns what rounding may leave of terms of x that cancel.
func residue(x dpvar.Expr) (size float64) {
	rows, cols := x.Dims()
	for k := range rows * cols {
		for t := range x.Terms(k/cols, k%cols) {
			for _, value := range t.Values {
				size = max(size, math.Abs(value))
			}
		}
	}
	return 1e-14 * size
}
