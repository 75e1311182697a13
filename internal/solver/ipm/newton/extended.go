package newton

import (
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/solver/ipm/kkt"
)

// extended solves the Newton system in double-double arithmetic.
//
// The condition of the Schur complement grows as 1/μ² on a degenerate problem, so float64
// loses the direction near μ = 1e-8, long before it loses the iterate. Here the cones'
// scalings are taken as exact, and nothing is rounded between them and the direction.
type extended struct {
	*System
	reduced *kkt.Extended

	in, out, hrd    dd.Vector // on the support
	column, last, u dd.Vector // as unit, row and u in refinement
	pivot           dd.Number
}

func newExtended(w *System, like kkt.Factorisation) *extended {
	places, size := len(w.Element), w.Rows+w.Free
	return &extended{
		System: w, reduced: w.kkt.NewExtended(like),
		in: dd.NewVector(places), out: dd.NewVector(places), hrd: dd.NewVector(places),
		column: dd.NewVector(size), last: dd.NewVector(size), u: dd.NewVector(size),
	}
}

// scale sets out = H(n.in). If advance is set, it also subtracts that and shift·x from dx.
func (n *extended) scale(out dd.Vector, advance bool, shift float64) {
	out.Zero()
	for c := range n.Cones.All() {
		c.ScaleExtended(n.la, &n.reduced.Scratch[0], n.in, out, advance, shift)
	}
}

func (n *extended) aimCentre(mu float64) {
	n.in.Zero()
	copy(n.in.Hi, n.DZ)
	for c := range n.Cones.All() {
		c.AimCentreExtended(n.la, &n.reduced.Scratch[0], n.in, mu)
	}
}

func (n *extended) factor() {
	w := n.System
	n.reduced.Factor()
	n.in.Zero()
	copy(n.in.Hi[w.Free:], w.Dual[w.Free:])
	n.scale(n.hrd, false, 0)
	n.out.Zero()
	copy(n.out.Hi[w.Free:], w.X[w.Free:])
	for i, r := range w.Primal {
		ahrd := n.rowDot(i, n.hrd)
		n.last.Set(i, ahrd.Neg().Add(dd.Of(r)))
		n.column.Set(i, ahrd.Add(dd.Of(r)).AddMul(dd.Of(2), n.rowDot(i, n.out)))
	}
	for k, r := range w.Dual[:w.Free] {
		n.last.Set(w.Rows+k, dd.Of(-r))
		n.column.Set(w.Rows+k, dd.Of(r))
	}
	n.reduced.Solve(n.column)
	n.pivot = n.last.Dot(n.column).Add(dd.Of(w.Complementarity)).AddMul(dd.Of(2), n.in.Dot(n.out)).Add(n.in.Dot(n.hrd))
	if least := w.Tau * w.Kappa; !(n.pivot.Hi > least) {
		n.pivot = dd.Of(least)
	}
}

// rowDot returns element i of A·x.
func (n *extended) rowDot(i int, x dd.Vector) dd.Number {
	w := n.System
	var sum dd.Sum
	for e := w.Ptr[i]; e < w.Ptr[i+1]; e++ {
		sum = sum.AddMul(w.Values[e], x.At(int(w.Index[e])))
	}
	return sum.Total()
}

func (n *extended) solve(aim Aim, _ float64) float64 {
	w := n.System
	last := dd.Of(w.rhs[w.Rows+w.Free])
	for k, target := range w.DX {
		n.out.Set(k, dd.Of(target).AddMul(dd.Of(-aim.Dual), n.hrd.At(k)))
		last = last.AddMul(dd.Of(w.Dual[k]), n.out.At(k))
	}
	for i := range w.Rows {
		n.u.Set(i, dd.Of(w.rhs[i]).Add(n.rowDot(i, n.out).Neg()))
	}
	for k := w.Rows; k < w.Rows+w.Free; k++ {
		n.u.Set(k, dd.Of(w.rhs[k]))
	}
	n.reduced.Solve(n.u)
	var t dd.Number
	if !w.frozen {
		t = last.Add(n.last.Dot(n.u).Neg()).Div(n.pivot)
	}
	for i := range n.u.Hi {
		n.u.AddMul(i, t, n.column.At(i))
	}

	share := t.Add(dd.Of(aim.Dual))
	for k, r := range w.Dual {
		n.in.Set(k, share.Mul(dd.Of(r)))
	}
	for i := range w.Rows {
		for e := w.Ptr[i]; e < w.Ptr[i+1]; e++ {
			n.in.AddMul(int(w.Index[e]), dd.Of(-w.Values[e]), n.u.At(i))
		}
	}
	n.scale(n.out, true, t.Hi)
	for k := range w.Free {
		w.DX[k] = n.u.At(w.Rows+k).AddMul(t, dd.Of(w.X[k])).Hi
	}
	copy(w.DZ[w.Free:], n.in.Hi[w.Free:])
	copy(w.sum, n.u.Hi)
	w.sum[w.Rows+w.Free] = t.Hi
	return 0
}
