package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/internal/front/decl"
	"github.com/sosgen/sosgen/internal/lang/expr"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

// A norm is replaced by a decision that is at least as large, and a log-determinant by one that is
// at most as large. That proves the model as written wherever a larger norm, or a smaller
// log-determinant, can only hurt.

type epigraph struct {
	call, name string
	concave    bool
	decision   dpvar.Decision
	relation   *Relation
}

// Epigraph implements eval.Model.
func (c *Compiler) Epigraph(call, function, argument string, n int) (dpvar.Expr, error) {
	if k := slices.IndexFunc(c.source.Epigraphs, func(e epigraph) bool { return e.call == call }); k >= 0 {
		return c.Lookup(c.source.Epigraphs[k].name)
	}
	e := epigraph{call: call, name: fmt.Sprint("_", function, len(c.source.Epigraphs)), concave: function == "logdet", decision: dpvar.Decision(c.plan.Decisions + 1)}
	matrix := func(name string, rows, cols int) (dpvar.Expr, error) {
		x, err := c.Free(Place{Field: name}, Shape{Type: decl.Type{Form: decl.Dense}, Rows: rows, Cols: cols, Bases: []monomial.Basis{monomial.List(nil)}})
		if err == nil {
			c.owners[len(c.owners)-1].name = call
		}
		return x, err
	}
	x, err := matrix(e.name, 1, 1)
	e.relation = newRelation(Place{Field: call})
	e.relation.Require = fmt.Sprintf("[%s, %s'; %[2]s, %[1]s*eye(%[3]d)] >= 0", e.name, argument, n)
	if e.concave && err == nil {
		_, err = matrix(e.name+"Parts", n, n+roots+1)
		e.relation.Require = logdetBound(e.name, argument, n)
	} else if n > longNorm {
		e.relation.Sparsity = "correlative"
	}
	e.relation.auxiliary = true
	c.source.Epigraphs, c.source.Relations = append(c.source.Epigraphs, e), append(c.source.Relations, e.relation)
	return x, err
}

// longNorm is the length past which a norm's arrow matrix is split into blocks of order 2.
const longNorm = 8

// roots is the number of square roots that a logarithm goes through. The bound on log z then lies
// within (log z)⁴/10¹¹ of it.
const roots = 10

// logdetBound returns relations that keep the decision t below log det P, for P of order n.
//
// If [P, Z; Zᵀ, diag Z] ⪰ 0 for a triangular Z, then det P ≥ Π Zᵢᵢ. For each z = Zᵢᵢ, a chain of
// matrices of order 2 keeps uⱼ below 2ʲ·(z^(1/2ʲ) − 1). With N = 2ʲ at its end, log z is at least
// N·log(1 + u/N), and Radau's rule with two points bounds that from below by
// u − ¾·u²/(3N + u) − ¼·u²/(N + u) (Fawzi, Saunderson and Parrilo, 2019).
func logdetBound(t, p string, n int) string {
	parts := t + "Parts"
	z := fmt.Sprintf("tril(%s[:,:%d])", parts, n)
	list := []string{fmt.Sprintf("[%s, %s; %[2]s', diag(diag(%[2]s))] >= 0", p, z), fmt.Sprintf("%s <= sum(%s[:,%d])", t, parts, n+roots)}
	for i := range n {
		u := fmt.Sprintf("%s[%d,%[2]d] - 1", parts, i)
		for j := range roots {
			next := fmt.Sprintf("%s[%d,%d]", parts, i, n+j)
			list, u = append(list, fmt.Sprintf("[%s - %s, %[2]s; %[2]s, %d] >= 0", u, next, 4<<j)), next
		}
		list = append(list, fmt.Sprintf("[%s - %s[%d,%d], 3*%[1]s, %[1]s; 3*%[1]s, 12*(%[5]d + %[1]s), 0; %[1]s, 0, 4*(%[6]d + %[1]s)] >= 0", u, parts, i, n+roots, 3<<roots, 1<<roots))
	}
	return strings.Join(list, ", ")
}

func (c *Compiler) checkConvexity(r *Relation, v *evaluated) (err error) {
	for _, k := range v.required {
		if err = c.checkSides(r.At.tag("require"), r.Require, k, r); err != nil {
			break
		}
	}
	return err
}

// checkSides reports a norm or a log-determinant on the wrong side of k, which has the given text. The
// value of k is to be nonnegative, or as large as can be. owner is its relation, or nil for the objective.
func (c *Compiler) checkSides(at Place, text string, k comparison, owner *Relation) error {
	for _, e := range c.source.Epigraphs {
		if !slices.Contains(k.value.Decisions(), e.decision) || owner == e.relation {
			continue
		}
		unit := make([]float64, c.plan.Decisions)
		unit[e.decision-1] = 1
		linear := k.value.Sub(k.value.Resolve(make([]float64, c.plan.Decisions)).Expr())
		weight, right := linear.Resolve(unit), "maximised, or on the greater side of an inequality"
		if !e.concave {
			weight, right = weight.Neg(), "minimised, or on the lesser side of an inequality"
		}
		fail := func(format string, args ...any) error {
			offset := strings.Index(text, e.call)
			if offset < 0 {
				offset = k.offset()
			}
			return c.report(at, expr.Errorf(offset, "%s %s", e.call, fmt.Sprintf(format, args...)))
		}
		switch rows, cols := k.value.Dims(); {
		case k.equality || min(rows, cols) > 1 || owner != nil && owner.auxiliary:
			return fail("is not affine, so it cannot stand in an equality, a matrix inequality or another such call; bound it by a decision of its own, and use that")
		case c.degreeIn(k.value.Basis()) > 0:
			return fail("cannot stand in a constraint that has variables; bound it by a decision of its own, and use that")
		case len(weight.Vars()) > 0:
			// Only a solve can know the sign.
			sign := newRelation(Place{Field: plan.Premise + at.Field + " is convex in " + e.call})
			sign.Value = weight.Expr()
			c.source.Relations = append(c.source.Relations, sign)
		case slices.Min(weight.Eval(nil).RawMatrix().Data) < 0:
			return fail("is on the wrong side, where the model is not convex; it can only be %s", right)
		}
	}
	return nil
}
