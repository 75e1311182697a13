package rational

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// congruent returns L·diag(d)·Lᵀ for a random invertible L with badly scaled
// rows. By Sylvester's law it has the signs of d.
func congruent(r *rand.Rand, d []*big.Rat) [][]*big.Rat {
	l := make([][]*big.Rat, len(d))
	for i, place := range r.Perm(len(d)) {
		scale := big.NewRat(1<<r.IntN(40), 1+r.Int64N(3)<<r.IntN(40))
		for j := range d {
			x := int64(0)
			if j == i {
				x = 5
			} else if j < i {
				x = r.Int64N(5) - 2
			}
			l[place] = append(l[place], new(big.Rat).Mul(scale, big.NewRat(x, 1)))
		}
	}
	q := make([][]*big.Rat, len(d))
	for i := range q {
		for j := range i + 1 {
			sum := new(big.Rat)
			for k := range d {
				term := new(big.Rat).Mul(l[i][k], l[j][k])
				sum.Add(sum, term.Mul(term, d[k]))
			}
			q[i] = append(q[i], sum)
		}
	}
	return q
}

func TestPSDFollowsInertia(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 5))
	a := NewArith(t.Context(), DefaultWork)
	for trial := range 3000 {
		d := make([]*big.Rat, 1+r.IntN(7))
		psd, clear := true, true
		for k := range d {
			d[k] = big.NewRat(1+r.Int64N(9), 7)
			if r.IntN(4) == 0 {
				// Sizes on both sides of each precision, and zero.
				sign := r.Int64N(3) - 1
				d[k].SetFrac(big.NewInt(sign), new(big.Int).Lsh(big.NewInt(1), uint(r.IntN(600))))
				psd, clear = psd && sign >= 0, false
			}
		}
		q := congruent(r, d)
		if got := a.IsPSD(q); got != psd {
			t.Fatalf("trial %d: IsPSD is %v with the pivots %v", trial, got, d)
		}
		if got := a.IsDefinite(q); got && !psd || clear && !got {
			t.Fatalf("trial %d: IsDefinite is %v with the pivots %v", trial, got, d)
		}
	}
}

// At a few bits the rounding errors are as large as the entries, so a margin
// that is too small would show.
func TestFactorsIsSoundAtLowPrecision(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 7))
	a := NewArith(t.Context(), DefaultWork)
	accepted := 0
	for range 30000 {
		q := make([][]*big.Rat, 2+r.IntN(3))
		for i := range q {
			for range i {
				q[i] = append(q[i], big.NewRat(r.Int64N(201)-100, 77))
			}
			q[i] = append(q[i], big.NewRat(1+r.Int64N(200), 77))
		}
		if a.factors(q, 3+r.IntN(4)) {
			if accepted++; !a.eliminates(q) {
				t.Fatalf("%v was accepted", q)
			}
		}
	}
	if accepted < 1000 {
		t.Errorf("only %d were accepted", accepted)
	}
}

func TestZeroDiagonalNeedsZeroRow(t *testing.T) {
	if NewArith(t.Context(), DefaultWork).IsPSD([][]*big.Rat{{new(big.Rat)}, {one, one}}) {
		t.Error("[0, 1; 1, 1] was accepted")
	}
}

func BenchmarkIsPSD200(b *testing.B) {
	r := rand.New(rand.NewPCG(8, 9))
	q := make([][]*big.Rat, 200)
	for i := range q {
		for range i {
			q[i] = append(q[i], big.NewRat(r.Int64N(1<<40), 1<<40))
		}
		q[i] = append(q[i], big.NewRat(200, 1))
	}
	for b.Loop() {
		if !NewArith(b.Context(), DefaultWork).IsPSD(q) {
			b.Fatal("a diagonally dominant matrix was refused")
		}
	}
}

var one = big.NewRat(1, 1)
