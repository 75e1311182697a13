package cone

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// nonneg is all the nonnegative elements. Its scaling is the diagonal x/z.
type nonneg struct {
	*Vectors
	// It has the places from first to before end, which are also its elements of x.
	first, end int
}

func newNonneg(d *conic.Data, v *Vectors) *nonneg { return &nonneg{v, d.Free, d.Scalars} }

func (c *nonneg) Degree() int { return c.end - c.first }

func (c *nonneg) Reset() {
	for k := c.first; k < c.end; k++ {
		c.X[k], c.Z[k] = 1, 1
	}
}

func (c *nonneg) AimInside() {
	for k := c.first; k < c.end; k++ {
		c.DX[k], c.DZ[k] = 1, 1
	}
}

func (c *nonneg) positive(v []float64) bool {
	return !slices.ContainsFunc(v[c.first:c.end], func(value float64) bool { return !(value > 0) })
}

func (c *nonneg) Try(la *dense.Context, alpha float64) bool {
	return c.Inside(la, alpha) && c.positive(c.In)
}

func (c *nonneg) DualInside(*dense.Context) bool { return c.positive(c.DZ) }

func (c *nonneg) Inside(_ *dense.Context, alpha float64) bool {
	for k := c.first; k < c.end; k++ {
		if !(c.X[k]+alpha*c.DX[k] > 0) {
			return false
		}
	}
	return true
}

func (c *nonneg) Accept(_ *dense.Context, alpha float64) {
	for k := c.first; k < c.end; k++ {
		c.X[k] += alpha * c.DX[k]
		c.Weight[k] = c.X[k] / c.Z[k]
	}
}

func (c *nonneg) LeastEigenvalue(_ *dense.Context, least float64) float64 {
	for k := c.first; k < c.end; k++ {
		if least*c.X[k] > c.DX[k] || least*c.Z[k] > c.DZ[k] {
			least = min(c.DX[k]/c.X[k], c.DZ[k]/c.Z[k])
		}
	}
	return least
}

func (c *nonneg) Scale(*dense.Context) {
	for k := c.first; k < c.end; k++ {
		c.Out[k] = c.Weight[k] * c.In[k]
	}
}

func (c *nonneg) AimAlong(share float64) { dense.ScaleTo(c.DX[c.first:c.end], share, c.X[c.first:]) }

func (c *nonneg) AimCentre(_ *dense.Context, mu float64) {
	for k := c.first; k < c.end; k++ {
		c.DX[k] = (mu-c.DX[k]*c.DZ[k])/c.Z[k] - c.X[k]
	}
}

func (c *nonneg) Advance(_ *dense.Context, shift float64, _ bool) {
	for k := c.first; k < c.end; k++ {
		c.DX[k] -= shift*c.X[k] + c.Weight[k]*c.In[k]
	}
}

func (c *nonneg) Store(x []float64, alpha float64) {
	floats.AddScaledTo(x[c.first:c.end], c.X[c.first:c.end], alpha, c.DX[c.first:c.end])
}

func (c *nonneg) ScaleExtended(_ *dense.Context, _ *ExtendedScratch, in, out dd.Vector, advance bool, shift float64) {
	for k := c.first; k < c.end; k++ {
		if out.Set(k, in.At(k).Mul(dd.Of(c.Weight[k]))); advance {
			c.DX[k] = advanced(c.DX[k], out.At(k), shift, c.X[k])
		}
	}
}

func (c *nonneg) AimCentreExtended(la *dense.Context, _ *ExtendedScratch, _ dd.Vector, mu float64) {
	c.AimCentre(la, mu)
}

// advanced returns dx − (scaled + shift·x), rounded once.
func advanced(dx float64, scaled dd.Number, shift, x float64) float64 {
	return dd.Of(dx).Add(scaled.AddMul(dd.Of(shift), dd.Of(x)).Neg()).Hi
}
