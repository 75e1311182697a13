package cone

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// secondOrder is a second-order cone, plain or rotated, or a matrix of order 2. A change of
// its first coordinates makes each the Lorentz cone x₀ ≥ ‖x₁‖, in which all the work is done.
//
// The scaling is Nesterov and Todd's (1997). With a unit vector a, it has the eigenvalue
// η²·λ along (1, a), η²/λ along (1, −a), and η² on the rest. It is applied in that form, since
// the usual η²·(2wwᵀ − J) loses its least eigenvalue to cancellation near an optimum.
type secondOrder struct {
	*conic.Support
	*Vectors
	data *conic.Data

	// x and z are the iterate in Lorentz coordinates, and axis is (0, a). u, v and w are scratch.
	x, z, axis, u, v, w []float64
	eta2, lambda        float64
	// skew is a power of two. The change of coordinates first multiplies u in u·v ≥ ‖w‖² by it
	// and divides v, which keeps the cone, so that a small one is not lost beside the other.
	skew float64

	spans []rowSpan
	rows  []int32
	// Each row's first coefficients are in heads, in Lorentz coordinates. The others need no change.
	heads [headSize][]float64
	// along holds each row's product with the axis, and up and down those with (1, a) and (1, −a).
	along, up, down []float64
	columns         []sparseColumn // nil unless the cone is long and its rows are sparse
}

// headSize is the most coordinates that differ from Lorentz's.
const headSize = 3

func newSecondOrder(d *conic.Data, s *conic.Support, spans []rowSpan, v *Vectors) *secondOrder {
	c := &secondOrder{Support: s, Vectors: v, data: d, spans: spans, skew: 1}
	for _, part := range spans {
		c.rows = append(c.rows, part.row)
	}
	c.findColumns()
	return c
}

// Degree is 2, as for the matrix, so the identity is (√2, 0).
func (c *secondOrder) Degree() int   { return 2 }
func (c *secondOrder) Rows() []int32 { return c.rows }

func (c *secondOrder) Cost() Cost {
	rows, entries := float64(len(c.rows)), 0.0
	for _, part := range c.spans {
		entries += float64(part.hi - part.lo)
	}
	schur := rows * (2*rows + entries)
	extended := 10*schur + 100*float64(c.Places)
	if c.Places <= headSize && rows > vectorRows {
		schur = rows * (rows/2 + 2*vectorRows)
	}
	return Cost{Step: 40 + 3*float64(c.Places), Schur: schur, Extended: extended, Factors: c.Places, ExtendedOrder: int(math.Sqrt(float64(c.Places))) + 1}
}

func (c *secondOrder) Allocate() {
	n := c.Places
	storage := make([]float64, 6*n+6*len(c.rows))
	for _, v := range [...]*[]float64{&c.x, &c.z, &c.axis, &c.u, &c.v, &c.w} {
		*v, storage = storage[:n:n], storage[n:]
	}
	n = len(c.rows)
	for _, v := range [...]*[]float64{&c.heads[0], &c.heads[1], &c.heads[2], &c.along, &c.up, &c.down} {
		*v, storage = storage[:n:n], storage[n:]
	}
}

// second returns the place of v in u·v ≥ ‖w‖², where u is at place 0.
func (c *secondOrder) second() int {
	if c.Kind == layout.PSD {
		return 2
	}
	return 1
}

const rootHalf = 1 / math.Sqrt2

// toLorentz sets dst to v in Lorentz coordinates, and returns it. A matrix's entry off the
// diagonal is multiplied by entry.
func (c *secondOrder) toLorentz(dst, v []float64, skew, entry float64) []float64 {
	switch c.Kind {
	case layout.PSD:
		a, b := v[0]*skew, v[2]/skew
		dst[0], dst[1], dst[2] = (a+b)*rootHalf, (a-b)*rootHalf, entry*v[1]
	case layout.Rotated:
		a, b := v[0]*skew, v[1]/skew
		copy(dst, v)
		dst[0], dst[1] = (a+b)*rootHalf, (a-b)*rootHalf
	default:
		copy(dst, v)
	}
	return dst
}

// primal and dual convert the cone's part of a vector of that kind.
func (c *secondOrder) primal(dst, v []float64) []float64 {
	return c.toLorentz(dst, c.Part(v), c.skew, math.Sqrt2)
}
func (c *secondOrder) dual(dst, v []float64) []float64 {
	return c.toLorentz(dst, c.Part(v), 1/c.skew, rootHalf)
}

// fromLorentz turns a primal vector back, in place, and returns it.
func (c *secondOrder) fromLorentz(v []float64) []float64 {
	if c.Kind != layout.SecondOrder {
		a, b := (v[0]+v[1])*rootHalf/c.skew, (v[0]-v[1])*rootHalf*c.skew
		if c.Kind == layout.PSD {
			v[1] = v[2] * rootHalf
		}
		v[0], v[c.second()] = a, b
	}
	return v
}

// tailDot returns the inner product of all coordinates but the first.
func tailDot(u, v []float64) (sum float64) {
	for k := 1; k < len(u); k++ {
		sum += u[k] * v[k]
	}
	return sum
}

// determinant returns v₀² − ‖v₁‖², or 0 unless v is inside the cone.
func determinant(v []float64) float64 {
	norm := math.Sqrt(tailDot(v, v))
	if d := (v[0] - norm) * (v[0] + norm); v[0] > norm && dense.Finite(d) {
		return d
	}
	return 0
}

func (c *secondOrder) Reset() {
	c.skew = 1
	c.setIdentity(c.X, c.Z)
}

func (c *secondOrder) AimInside() { c.setIdentity(c.DX, c.DZ) }

// setIdentity sets the cone's parts of x and z, which are clear, to the identity.
func (c *secondOrder) setIdentity(x, z []float64) {
	for _, v := range [...][]float64{c.Part(x), c.Part(z)} {
		if v[0] = math.Sqrt2; c.Kind != layout.SecondOrder {
			v[0], v[c.second()] = 1, 1
		}
	}
}

func (c *secondOrder) Inside(_ *dense.Context, alpha float64) bool {
	c.storeTo(c.v, alpha)
	return determinant(c.toLorentz(c.u, c.v, c.skew, math.Sqrt2)) > 0
}

func (c *secondOrder) DualInside(*dense.Context) bool { return determinant(c.dual(c.u, c.DZ)) > 0 }

func (c *secondOrder) Try(la *dense.Context, alpha float64) bool {
	return c.Inside(la, alpha) && determinant(c.dual(c.u, c.In)) > 0
}

func (c *secondOrder) NearlySingular(dual bool) bool {
	v := c.x
	if dual {
		v = c.z
	}
	return math.Sqrt(determinant(v)) < nearlySingular*v[0]
}

func (c *secondOrder) storeTo(dst []float64, alpha float64) {
	x, dx := c.Part(c.X), c.Part(c.DX)
	for k := range dst {
		dst[k] = x[k] + alpha*dx[k]
	}
}

func (c *secondOrder) Store(x []float64, alpha float64) { c.storeTo(c.Of(x), alpha) }

func (c *secondOrder) Accept(_ *dense.Context, alpha float64) {
	c.storeTo(c.Part(c.X), alpha)
	if c.Kind != layout.SecondOrder {
		x, z, k := c.Part(c.X), c.Part(c.Z), c.second()
		if skew := math.Ldexp(1, math.Ilogb(x[k]/x[0]*z[0]/z[k])/4); skew != c.skew && skew > 0 && dense.Finite(skew) {
			c.skew = skew
			c.Load()
		}
	}
	x, z := c.primal(c.x, c.X), c.dual(c.z, c.Z)
	sizeX, sizeZ := math.Sqrt(determinant(x)), math.Sqrt(determinant(z))
	// The scaling point is w = (x̄ + J·z̄)/2γ, for x̄ and z̄ of determinant 1.
	twoGamma := math.Sqrt(2 + 2*(x[0]*z[0]+tailDot(x, z))/(sizeX*sizeZ))
	for k := 1; k < len(x); k++ {
		c.axis[k] = x[k]/sizeX - z[k]/sizeZ
	}
	norm := math.Sqrt(tailDot(c.axis, c.axis))
	for k := 1; k < len(x) && norm > 0; k++ {
		c.axis[k] /= norm
	}
	root := (x[0]/sizeX + z[0]/sizeZ + norm) / twoGamma
	c.eta2, c.lambda = sizeX/sizeZ, root*root
	for j := range c.along {
		c.along[j] = c.rowDot(j, c.axis)
		c.up[j], c.down[j] = c.heads[0][j]+c.along[j], c.heads[0][j]-c.along[j]
	}
}

// apply multiplies v in place by the map whose eigenvalues are factor·lambda, factor/lambda and factor.
func (c *secondOrder) apply(v []float64, factor, lambda float64) []float64 {
	along := tailDot(c.axis, v)
	up, down := lambda*(v[0]+along)/2, (v[0]-along)/2/lambda
	v[0] = factor * (up + down)
	for k := 1; k < len(v); k++ {
		v[k] = factor * (v[k] - along*c.axis[k] + (up-down)*c.axis[k])
	}
	return v
}

func (c *secondOrder) scaledIn() []float64 {
	return c.fromLorentz(c.apply(c.dual(c.u, c.In), c.eta2, c.lambda))
}

func (c *secondOrder) Scale(*dense.Context) { copy(c.Part(c.Out), c.scaledIn()) }

func (c *secondOrder) AimAlong(share float64) { dense.ScaleTo(c.Part(c.DX), share, c.Part(c.X)) }

func (c *secondOrder) Advance(_ *dense.Context, shift float64, _ bool) {
	x, dx := c.Part(c.X), c.Part(c.DX)
	for k, scaled := range c.scaledIn() {
		dx[k] -= scaled + shift*x[k]
	}
}

// AimCentre finds the second-order term as W·y, where W = √H and y solves (W·z)∘y = (W⁻¹·dx)∘(W·dz)
// in the Jordan product u∘v = (uᵀv, u₀·v₁ + v₀·u₁).
func (c *secondOrder) AimCentre(_ *dense.Context, mu float64) {
	eta, root, detZ := math.Sqrt(c.eta2), math.Sqrt(c.lambda), determinant(c.z)
	y, v, scaled := c.apply(c.primal(c.u, c.DX), 1/eta, 1/root), c.apply(c.dual(c.v, c.DZ), eta, root), c.w
	copy(scaled, c.z)
	c.apply(scaled, eta, root)
	head := y[0]*v[0] + tailDot(y, v)
	for k := 1; k < len(y); k++ {
		y[k] = y[0]*v[k] + v[0]*y[k]
	}
	y[0] = (scaled[0]*head - tailDot(scaled, y)) / (c.eta2 * detZ)
	for k := 1; k < len(y); k++ {
		y[k] = (y[k] - y[0]*scaled[k]) / scaled[0]
	}
	c.apply(y, eta, root)
	// With the identity (√2, 0), z⁻¹ is 2·J·z over its determinant.
	y[0] = 2*mu*c.z[0]/detZ - y[0]
	for k := 1; k < len(y); k++ {
		y[k] = -2*mu*c.z[k]/detZ - y[k]
	}
	floats.SubTo(c.Part(c.DX), c.fromLorentz(y), c.Part(c.X))
}

func (c *secondOrder) LeastEigenvalue(_ *dense.Context, least float64) float64 {
	return min(least, leastRelative(c.x, c.primal(c.u, c.DX)), leastRelative(c.z, c.dual(c.v, c.DZ)))
}

// leastRelative returns the least eigenvalue of d after the automorphism that takes x to (1, 0).
func leastRelative(x, d []float64) float64 {
	size := math.Sqrt(determinant(x))
	head := (x[0]*d[0] - tailDot(x, d)) / size
	share, norm2 := (head+d[0])/(x[0]+size), 0.0
	for k := 1; k < len(x); k++ {
		norm2 += (d[k] - share*x[k]) * (d[k] - share*x[k])
	}
	return (head - math.Sqrt(norm2)) / size
}

// The extended methods take the axis and the eigenvalues as exact.

// scaleExtended replaces the dual vector v, in the cone's own coordinates, by H(v).
func (c *secondOrder) scaleExtended(v dd.Vector) {
	second, half := c.second(), dd.Of(rootHalf)
	mix := func() {
		if c.Kind != layout.SecondOrder {
			a, b := v.At(0), v.At(second)
			v.Set(0, a.Add(b).Mul(half))
			v.Set(second, a.Add(b.Neg()).Mul(half))
		}
		if c.Kind == layout.PSD {
			v.Set(1, v.At(1).Mul(half))
		}
	}
	unskew := func() {
		if c.Kind != layout.SecondOrder {
			v.Set(0, v.At(0).Mul(dd.Of(1/c.skew)))
			v.Set(second, v.At(second).Mul(dd.Of(c.skew)))
		}
	}
	// place returns where v holds a Lorentz coordinate.
	place := func(k int) int {
		if c.Kind == layout.PSD {
			return 3 - k
		}
		return k
	}
	unskew()
	mix()
	var along dd.Number
	for k := 1; k < c.Places; k++ {
		along = along.AddMul(dd.Of(c.axis[k]), v.At(place(k)))
	}
	up, down := v.At(0).Add(along).Half().Mul(dd.Of(c.lambda)), v.At(0).Add(along.Neg()).Half().Div(dd.Of(c.lambda))
	v.Set(0, up.Add(down).Mul(dd.Of(c.eta2)))
	for k, change := 1, up.Add(down.Neg()).Add(along.Neg()); k < c.Places; k++ {
		v.Set(place(k), v.At(place(k)).AddMul(change, dd.Of(c.axis[k])).Mul(dd.Of(c.eta2)))
	}
	mix()
	unskew()
}

func (c *secondOrder) ScaleExtended(_ *dense.Context, _ *ExtendedScratch, in, out dd.Vector, advance bool, shift float64) {
	copy(c.Part(out.Hi), c.Part(in.Hi))
	copy(c.Part(out.Lo), c.Part(in.Lo))
	c.scaleExtended(out.Slice(c.Offset, c.Offset+c.Places))
	for k := c.Offset; advance && k < c.Offset+c.Places; k++ {
		c.DX[k] = advanced(c.DX[k], out.At(k), shift, c.X[k])
	}
}

func (c *secondOrder) AimCentreExtended(la *dense.Context, _ *ExtendedScratch, _ dd.Vector, mu float64) {
	c.AimCentre(la, mu)
}

func (c *secondOrder) AddSchurRowExtended(s *ExtendedScratch, j int, out *dd.LDL) {
	v, d := s.v.Slice(0, c.Places), c.data
	v.Zero()
	for e := c.spans[j].lo; e < c.spans[j].hi; e++ {
		v.Hi[int(d.Index[e])-c.Offset] = d.Values[e]
	}
	c.scaleExtended(v)
	for _, part := range c.spans[:j+1] {
		var sum dd.Sum
		for e := part.lo; e < part.hi; e++ {
			sum = sum.AddMul(d.Values[e], v.At(int(d.Index[e])-c.Offset))
		}
		out.Add(int(part.row), int(c.rows[j]), sum.Total())
	}
}
