package verify

import (
	"slices"

	"github.com/sosgen/sosgen/internal/exact/ball"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/solverio"
)

// Refutes reports whether it can prove that p has no solution, for any data within
// the radii, from a ray y with its slack z ≈ −Aᵀy, laid out as a point. It moves y as Verify does.
//
// By Farkas's lemma it is enough that bᵀy = 1 and Aᵀy + z = 0 have an exact solution
// with z in the cone and zero in the free columns. That is a problem for Verify.
func (v *Verifier) Refutes(p *Problem, y, z []float64) bool {
	for _, s := range p.Strays {
		if s.Row != plan.InObjective {
			return false
		}
	}
	type entry struct {
		row  int
		slot plan.Slot
	}
	byColumn := make([][]entry, len(z))
	for r := range p.B {
		columns, slots := p.row(r)
		for k, column := range columns {
			byColumn[column] = append(byColumn[column], entry{r, slots[k]})
		}
	}
	// Off the diagonal, the coefficient of an entry of X is twice that of Z.
	diagonal := make([]bool, len(z))
	for column := range p.Leaders() {
		diagonal[column] = true
	}
	b := NewBuilder(plan.SDP{Cone: solverio.Cone{Free: len(y), Nonneg: p.Cone.Nonneg, PSD: p.Cone.PSD}})
	for column, entries := range byColumn {
		for _, e := range entries {
			b.Add(e.row, p.At(e.slot))
		}
		if slack := len(y) + column - p.Cone.Free; !diagonal[column] {
			b.Add(slack, ball.Ball{Mid: 2})
		} else if column >= p.Cone.Free {
			b.Add(slack, ball.Ball{Mid: 1})
		}
		b.Equals(ball.Ball{})
	}
	gain := 0.0
	for r, slot := range p.B {
		b.Add(r, p.At(slot))
		gain += p.Values.At(slot) * y[r]
	}
	// Any positive right-hand side will do, so it is the one that y gives.
	b.Equals(ball.Ball{Mid: gain})
	x := slices.Concat(y, z[p.Cone.Free:])
	proved := gain > 0 && v.Verify(&b.Problem, x).Proved
	copy(y, x)
	return proved
}
