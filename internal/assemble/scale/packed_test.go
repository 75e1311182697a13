package scale

import (
	"math/rand/v2"
	"testing"

	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/monomial"
)

func TestPackedRowsMeasureTheirMonomials(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	all := []monomial.Var{"a", "b", "c", "d", "e", "f", "g", "h", "i"}
	for _, c := range []struct {
		vars, degree int
		fits         bool
	}{{3, 85, true}, {9, 8, true}, {3, 86, false}, {9, 9, false}} {
		z := monomial.Degrees(all[:c.vars], 0, c.degree)
		p, sizes, widths := new(plan.Plan), make([]float64, z.Len()), make([]float64, c.vars)
		for k := range z.Len() {
			p.RowMonomial = append(p.RowMonomial, int32(k))
		}
		for v := range widths {
			widths[v] = float64(rng.IntN(200)-100) / 8
		}
		packed := pack(p, &plan.Identity{Basis: z, End: z.Len()})
		if (packed.words != nil) != c.fits {
			t.Fatalf("%+v: got %d words", c, len(packed.words))
		}
		packed.measure(sizes, widths)
		for k := range packed.words {
			want := 0.0
			for _, f := range z.Factors(k) {
				want += float64(f.Exp) * widths[f.Index]
			}
			if sizes[k] != want {
				t.Fatalf("%v: got %v, want %v", z.At(k), sizes[k], want)
			}
		}
	}
}
