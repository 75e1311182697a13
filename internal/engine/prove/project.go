package prove

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/sosgen/sosgen/internal/exact/rational"
)

// project moves x a little, so that every row is exactly zero. If the rows contradict
// each other, it returns one of them and false.
//
// Most rows own unknowns that no other row has: the entries of the plain sum of
// squares. Those absorb the row's residual, once elimination has met the rest.
func (s *System) project(e *estimate, x []*big.Rat) (row, bool) {
	uses := countUses(s.rows, len(x))
	var coupled []row
	owned := make([][]term, len(s.rows))
	for i, r := range s.rows {
		// An unknown can absorb no more than a small share of its room.
		const share = 0.1
		reach := 0.0
		for _, t := range r.terms {
			if uses[t.unknown] == 1 && e.role[t.unknown] != objective && e.reach(t) > 0 {
				owned[i], reach = append(owned[i], t), max(reach, e.reach(t))
			}
		}
		if owned[i] == nil || math.Abs(float(r.at(s.Arith, x))) > share*reach {
			r.terms = slices.DeleteFunc(slices.Clone(r.terms), func(t term) bool { return e.room[t.unknown] == 0 })
			owned[i], coupled = nil, append(coupled, r)
		}
	}
	if r, ok := eliminate(s.Arith, e, x, coupled); !ok {
		return r, false
	}
	for i, r := range s.rows {
		if owned[i] != nil {
			absorb(s.Arith, e, x, r, owned[i])
		}
	}
	return row{}, true
}

func countUses(rows []row, size int) []int {
	uses := make([]int, size)
	for _, r := range rows {
		for _, t := range r.terms {
			uses[t.unknown]++
		}
	}
	return uses
}

// reach returns how far t can move its row.
func (e *estimate) reach(t term) float64 {
	reach := math.Abs(float(t.coef)) * e.room[t.unknown]
	if e.role[t.unknown] == objective {
		return 1e-6 * reach
	}
	return reach
}

// absorb makes r zero by the least change to the owned unknowns, each measured
// against its room. All shares but the largest are rounded, to keep x short.
func absorb(a *rational.Arith, e *estimate, x []*big.Rat, r row, owned []term) {
	residual := r.at(a, x)
	if residual.Sign() == 0 {
		return
	}
	widest := slices.MaxFunc(owned, func(s, t term) int { return cmp.Compare(e.reach(s), e.reach(t)) })
	most, norm := e.reach(widest), 0.0
	weights := make([]float64, len(owned))
	for k, t := range owned {
		w := e.reach(t) / most
		weights[k], norm = w*w, norm+w*w
	}
	whole := float(residual)
	for k, t := range owned {
		const shareBits = 8
		if u := t.unknown; u != widest.unknown {
			share := -whole * weights[k] / norm / float(t.coef)
			if share-share != 0 {
				continue
			}
			step := dyadic(big.NewFloat(share), max(math.Abs(whole)/most, math.Ldexp(1, shareBits-slices.Max(e.bits)))*e.room[u], shareBits)
			x[u], residual = a.Plus(x[u], step), a.Plus(residual, a.Times(t.coef, step))
		}
	}
	x[widest.unknown] = a.Plus(x[widest.unknown], a.Times(residual, minusInverse(widest.coef)))
}

func minusInverse(x *big.Rat) *big.Rat {
	y := new(big.Rat).Inv(x)
	return y.Neg(y)
}

// A pivot says that the step in an unknown is an affine function of the steps
// in unknowns that were not pivots before it.
type pivot struct {
	unknown unknown
	step    row
}

// eliminate makes the rows zero by sparse Gaussian elimination, changing only the
// pivots' unknowns. If the rows contradict each other, it returns one of them
// and false.
func eliminate(a *rational.Arith, e *estimate, x []*big.Rat, rows []row) (row, bool) {
	slices.SortStableFunc(rows, func(r, s row) int { return cmp.Compare(len(r.terms), len(s.terms)) })
	uses := countUses(rows, len(x))
	var pivots []pivot
	place := map[unknown]int{}
	for _, original := range rows {
		r := row{terms: original.terms, constant: original.at(a, x)}
		for {
			// Replacing the earliest pivot brings in later ones alone.
			earliest := len(pivots)
			for _, t := range r.terms {
				if k, ok := place[t.unknown]; ok {
					earliest = min(earliest, k)
				}
			}
			if earliest == len(pivots) {
				break
			}
			r = substitute(a, r, pivots[earliest])
		}
		if len(r.terms) > 0 {
			p := solveFor(a, r, e.choosePivot(r, uses))
			place[p.unknown], pivots = len(pivots), append(pivots, p)
		} else if r.constant.Sign() != 0 {
			return original, false
		}
	}
	steps := slices.Repeat([]*big.Rat{zero}, len(x))
	for _, p := range slices.Backward(pivots) {
		steps[p.unknown] = p.step.at(a, steps)
		x[p.unknown] = a.Plus(x[p.unknown], steps[p.unknown])
	}
	return row{}, true
}

// choosePivot returns the least used of the terms that reach about the furthest.
func (e *estimate) choosePivot(r row, uses []int) term {
	const threshold = 0.1
	best := slices.MaxFunc(r.terms, func(s, t term) int { return cmp.Compare(e.reach(s), e.reach(t)) })
	enough := threshold * e.reach(best)
	for _, t := range r.terms {
		if uses[t.unknown] < uses[best.unknown] && e.reach(t) >= enough {
			best = t
		}
	}
	return best
}

// solveFor rearranges r = 0 to give the unknown of t.
func solveFor(a *rational.Arith, r row, t term) pivot {
	factor := minusInverse(t.coef)
	step := row{constant: a.Times(r.constant, factor)}
	for _, other := range r.terms {
		if other.unknown != t.unknown {
			step.terms = append(step.terms, term{other.unknown, a.Times(other.coef, factor)})
		}
	}
	return pivot{t.unknown, step}
}

// substitute replaces the unknown of p in r. Terms stay sorted.
func substitute(a *rational.Arith, r row, p pivot) row {
	a.Spend(len(r.terms), 50)
	k := slices.IndexFunc(r.terms, func(t term) bool { return t.unknown == p.unknown })
	factor, old := r.terms[k].coef, slices.Concat(r.terms[:k], r.terms[k+1:])
	sum := row{constant: a.Plus(r.constant, a.Times(factor, p.step.constant))}
	for _, t := range p.step.terms {
		for len(old) > 0 && old[0].unknown < t.unknown {
			sum.terms, old = append(sum.terms, old[0]), old[1:]
		}
		t.coef = a.Times(factor, t.coef)
		if len(old) > 0 && old[0].unknown == t.unknown {
			t.coef, old = a.Plus(t.coef, old[0].coef), old[1:]
		}
		if t.coef.Sign() != 0 {
			sum.terms = append(sum.terms, t)
		}
	}
	sum.terms = append(sum.terms, old...)
	return sum
}
