package model_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/monomial"
)

// A randomBound is a polynomial in x − origin on a box or a ball.
type randomBound struct {
	z                      monomial.Basis
	coefs                  []float64
	origin, centre, radius []float64
	ball                   bool
}

func logUniform(rng *rand.Rand, lo, hi float64) float64 {
	return lo * math.Pow(hi/lo, rng.Float64())
}

func newRandomBound(rng *rand.Rand) *randomBound {
	vars := []monomial.Var{"x", "y", "z"}[:1+rng.IntN(3)]
	p := &randomBound{z: monomial.Degrees(vars, 0, 1+rng.IntN(8-len(vars))), ball: rng.IntN(2) == 0}
	local, far := rng.IntN(3) == 0, []float64{0, 1, 100}[rng.IntN(3)]
	for i := range vars {
		width := logUniform(rng, 1e-3, 1e3)
		if p.ball && i > 0 {
			width = 2 * p.radius[0]
		}
		p.radius, p.centre = append(p.radius, width/2), append(p.centre, far*width*(2*rng.Float64()-1))
		if p.origin = append(p.origin, 0); local {
			p.origin[i] = p.centre[i]
		}
	}
	common, mixed := logUniform(rng, 1e-6, 1e6), rng.IntN(2) == 0
	for k := range p.z.Len() {
		c := common * rng.NormFloat64()
		switch {
		case k < p.z.Len()-1 && rng.IntN(4) == 0:
			c = 0
		case mixed:
			c = math.Copysign(logUniform(rng, 1e-6, 1e6), c)
		case local:
			for _, f := range p.z.Factors(k) {
				c /= math.Pow(p.radius[f.Index], float64(f.Exp))
			}
		}
		p.coefs = append(p.coefs, c)
	}
	return p
}

func (p *randomBound) statement() statement {
	var terms, domain []string
	for k, c := range p.coefs {
		term := fmt.Sprint(c)
		for _, f := range p.z.Factors(k) {
			term += fmt.Sprintf("*(%s - %v)^%d", p.z.Vars()[f.Index], p.origin[f.Index], f.Exp)
		}
		terms = append(terms, term)
	}
	for i, v := range p.z.Vars() {
		if p.ball {
			domain = append(domain, fmt.Sprintf("(%s - %v)^2", v, p.centre[i]))
		} else {
			domain = append(domain, fmt.Sprintf("%v <= %s <= %v", p.centre[i]-p.radius[i], v, p.centre[i]+p.radius[i]))
		}
	}
	s := statement{require: strings.Join(terms, " + ") + " >= g", on: strings.Join(domain, ", "), max: "g"}
	if p.ball {
		s.on = fmt.Sprintf("%s <= %v^2", strings.Join(domain, " + "), p.radius[0])
	}
	return s
}

// sample returns the polynomial's value at a random point, often on the edge.
func (p *randomBound) sample(rng *rand.Rand) *big.Float {
	u, norm := make([]float64, len(p.centre)), 0.0
	for i := range u {
		u[i] = min(max(3*rng.Float64()-1.5, -1), 1)
		norm = math.Hypot(norm, u[i])
	}
	precise := func(x float64) *big.Float { return new(big.Float).SetPrec(200).SetFloat64(x) }
	sum := precise(0)
	for k, c := range p.coefs {
		term := precise(c)
		for _, f := range p.z.Factors(k) {
			step := u[f.Index] * p.radius[f.Index] * (1 - 1e-12)
			if p.ball {
				step /= max(norm, 1)
			}
			x := precise(p.centre[f.Index])
			x.Sub(x, precise(p.origin[f.Index])).Add(x, precise(step))
			for range f.Exp {
				term.Mul(term, x)
			}
		}
		sum.Add(sum, term)
	}
	return sum
}

func TestRandomBoundsAreSafe(t *testing.T) {
	rng, cases, solved := rand.New(rand.NewPCG(5, 3)), 300, 0
	if os.Getenv("SOSGEN_SLOW") != "" {
		cases = 3000
	}
	for range cases {
		p := newRandomBound(rng)
		lo := p.sample(rng)
		hi := lo
		for range 100 {
			if v := p.sample(rng); v.Cmp(lo) < 0 {
				lo = v
			} else if v.Cmp(hi) > 0 {
				hi = v
			}
		}
		r, err := p.statement().build(t).Solve(t.Context(), nil)
		if err != nil {
			t.Logf("%+v: %v", p.statement(), err)
			continue
		}
		solved++
		spread, _ := new(big.Float).Sub(hi, lo).Float64()
		above, _ := new(big.Float).Sub(big.NewFloat(r.Objective), lo).Float64()
		if above > 1e-6*spread {
			t.Errorf("%+v: the bound %v is %.2g above a value, in a range of %.2g", p.statement(), r.Objective, above, spread)
		}
		// A bound that is safe but far too low would be of no use.
		if -above > 2*spread+1e-13*math.Abs(r.Objective) {
			t.Errorf("%+v: the bound %v is %.2g below every value, in a range of %.2g", p.statement(), r.Objective, -above, spread)
		}
	}
	if t.Logf("solved %d of %d", solved, cases); solved*100 < cases*98 {
		t.Errorf("solved %d of %d, want 98%%", solved, cases)
	}
}
