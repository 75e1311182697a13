package moment

import (
	"math"
	"slices"

	"github.com/sosgen/sosgen/dpvar"
	"github.com/sosgen/sosgen/monomial"
)

// function is a scalar polynomial whose factors index a point.
type function []summand

type summand struct {
	coefficient float64
	factors     []monomial.Factor
}

// newFunctions returns each element of ps. It reports false if one uses a
// variable that is not in index.
func newFunctions(index map[monomial.Var]int32, ps ...dpvar.Poly) ([]function, bool) {
	var all []function
	for _, p := range ps {
		z := p.Basis()
		rows, cols := p.Dims()
		for k := range rows * cols {
			var f function
			for t := range p.Terms(k/cols, k%cols) {
				factors := slices.Clone(z.Factors(t.Monomial))
				for i := range factors {
					var ok bool
					if factors[i].Index, ok = index[z.Vars()[factors[i].Index]]; !ok {
						return nil, false
					}
				}
				f = append(f, summand{t.Values[0], factors})
			}
			all = append(all, f)
		}
	}
	return all, true
}

// derivative returns s at x, differentiated by its factors a and b; -1 is none.
func (s summand) derivative(x []float64, a, b int) float64 {
	v := s.coefficient
	for k, f := range s.factors {
		e := float64(f.Exp)
		for _, by := range [...]int{a, b} {
			if by == k {
				v, e = v*e, e-1
			}
		}
		if v == 0 {
			return 0
		}
		v *= math.Pow(x[f.Index], e)
	}
	return v
}

// at returns f(x), and a bound on its rounding error.
func (f function) at(x []float64) (value, rounding float64) {
	for _, s := range f {
		v := s.derivative(x, -1, -1)
		value, rounding = value+v, rounding+math.Abs(v)
	}
	return value, 1e-15 * rounding
}

// gradient returns ∇f(x) as a row.
func (f function) gradient(x []float64) sparse {
	var g sparse
	for _, s := range f {
		for a, by := range s.factors {
			g = append(g, cell{col: by.Index, value: s.derivative(x, a, -1)})
		}
	}
	slices.SortStableFunc(g, func(a, b cell) int { return int(a.col - b.col) })
	merged := g[:0]
	for _, c := range g {
		if n := len(merged); n > 0 && merged[n-1].col == c.col {
			merged[n-1].value += c.value
		} else {
			merged = append(merged, c)
		}
	}
	return merged
}

// addHessian appends weight·∇²f(x) to h.
func (f function) addHessian(h sparse, weight float64, x []float64) sparse {
	for _, s := range f {
		for a, row := range s.factors {
			for b, col := range s.factors {
				h = append(h, cell{row.Index, col.Index, weight * s.derivative(x, a, b)})
			}
		}
	}
	return h
}
