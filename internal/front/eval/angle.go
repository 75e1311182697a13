package eval

import (
	"fmt"
	"math"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/lang/derived"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/monomial"
)

// An angle is a variable like any other until it meets sin or cos, which turn it into two more.

func angle(v monomial.Var) derived.Angle[dpvar.Expr] {
	return derived.Angle[dpvar.Expr]{Theta: dpvar.Variable(v).Expr(), Cos: dpvar.Variable(monomial.Cos(v)).Expr(), Sin: dpvar.Variable(monomial.Sin(v)).Expr()}
}

// anglesIn returns those that x holds outside sin and cos.
func (e *evaluator) anglesIn(x dpvar.Expr) []monomial.Var {
	return e.those(x, func(v monomial.Var) bool { return e.model.IsAngle(v) })
}

// circular returns sin or cos of a known scalar.
func (e *evaluator) circular(name string, x value) dpvar.Poly {
	const most = 1000
	var multiples []derived.Multiple[dpvar.Expr]
	for _, v := range e.anglesIn(x.Expr) {
		k, ok := value{Expr: x.Diff(v)}.number()
		if !ok || k != math.Trunc(k) || math.Abs(k) > most {
			e.fail(x.from, "%v is no whole multiple of the angle %s, up to %d; for a fraction of it, declare that as the angle", x, v, most)
		}
		multiples = append(multiples, derived.Multiple[dpvar.Expr]{Angle: angle(v), Times: int(k)})
	}
	y, sin := derived.CosSin(e.algebra(x.from), x.Expr, multiples)
	if name == "sin" {
		y = sin
	}
	p, _ := y.Known()
	return p
}

// Arc returns, for an interval r whose middle is an angle or a column of them, a column that is nonnegative
// on just that arc. It reports false for any other relation. If only the parameters can tell whether the ends are in
// order, ordered is the text of the relation that says so.
func Arc(text string, r expr.Relation, s Model) (arc dpvar.Expr, ordered string, ok bool, err error) {
	if len(r.Ops) < 2 {
		return arc, "", false, nil
	}
	arc, err = run(text, r, s, func(e *evaluator) dpvar.Expr {
		x := e.eval(r.Sides[1])
		if ok = len(e.anglesIn(x.Expr)) > 0; !ok {
			return x.Expr
		}
		lo, hi := e.eval(r.Sides[0]), e.eval(r.Sides[2])
		if r.Ops[0] == expr.GE {
			lo, hi = hi, lo
		}
		for _, end := range []value{lo, hi} {
			e.parametric(e.scalar(end, "the end of an arc", "state one interval for each angle"), "the end of an arc", "use numbers and parameters")
		}
		if width, known := (value{Expr: hi.Sub(lo.Expr)}).number(); known && width < 0 {
			e.fail(r, "the arc %v is empty; put its lesser end first, and add 2*pi to the other to pass through pi", r)
		} else if !known {
			ordered = fmt.Sprintf("%s %v %s", text[r.Sides[0].Pos():r.Sides[0].End()], r.Ops[0], text[r.Sides[2].Pos():r.Sides[2].End()])
		}
		cos := func(x dpvar.Expr) dpvar.Expr { return e.circular("cos", value{x, r.Sides[1]}).Expr() }
		return e.mapElements(r, e.known(x, "an angle"), func(p dpvar.Poly) dpvar.Poly {
			for _, v := range e.anglesIn(p.Expr()) {
				// Modulo 2π, a multiple has several arcs, where a reader sees one.
				if k, known := (value{Expr: p.Expr().Diff(v)}).number(); known && math.Abs(k) != 1 {
					e.fail(r, "the arc %v is of a multiple of %s; divide it through, so that the angle stands alone", r, v)
				}
			}
			g, _ := derived.Arc(e.algebra(r), p.Expr(), lo.Expr, hi.Expr, cos).Known()
			return g
		})
	})
	return arc, ordered, ok, err
}
