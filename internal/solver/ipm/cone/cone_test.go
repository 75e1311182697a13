package cone

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/dev/planted"
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/linalg/dense"
	"github.com/sosgen/sosgen/solverio"
)

// A fixture is one cone at a random iterate, with random rows of A.
type fixture struct {
	*Product
	Vectors
	data *conic.Data
	rng  *rand.Rand
}

func (f *fixture) random(size float64) []float64 {
	v := make([]float64, len(f.X))
	for k := range v {
		v[k] = size * f.rng.NormFloat64()
	}
	return v
}

// newFixture takes rows of A, or makes some that are dense and some that have one entry.
func newFixture(t *testing.T, cone solverio.Cone, rows ...[]float64) *fixture {
	t.Helper()
	f, n := &fixture{rng: rand.New(rand.NewPCG(1, 2))}, cone.Len()
	dense.Allocate(n, &f.X, &f.Z, &f.DX, &f.DZ, &f.In, &f.Out, &f.Weight)
	for k := len(rows); k < 6; k++ {
		if rows = append(rows, f.random(1)); k%2 == 0 {
			clear(rows[k])
			rows[k][f.rng.IntN(n)] = 1
		}
	}
	p, la := planted.Problem(cone, make([]float64, n), make([]float64, len(rows)), rows...), dense.NewContext(1)
	f.data = conic.NewData(p)
	f.data.Load(la, p, true, false)
	f.Product = NewProduct(f.data, &f.Vectors, la)
	for _, b := range f.Blocks {
		b.Allocate()
		b.Load()
	}
	for c := range f.All() {
		c.Reset()
	}
	f.move(t, 0)
	if got := floats.Dot(f.X, f.Z); math.Abs(got-float64(f.Degree)) > 1e-12 {
		t.Errorf("at the identity xᵀz is %v, and the degree %d", got, f.Degree)
	}
	for range 3 {
		f.direct()
		f.move(t, -0.7/f.LeastEigenvalue(-1))
	}
	return f
}

// direct sets a random direction.
func (f *fixture) direct() {
	f.AimAlong(0)
	copy(f.In, f.random(1))
	f.Advance(0, false)
	copy(f.DZ, f.random(1))
}

func (f *fixture) try(alpha float64) bool {
	floats.AddScaledTo(f.In, f.Z, alpha, f.DZ)
	return f.Try(alpha)
}

func (f *fixture) move(t *testing.T, alpha float64) {
	t.Helper()
	if !f.try(alpha) {
		t.Fatalf("a step of %v leaves the cone", alpha)
	}
	copy(f.Z, f.In)
	f.Accept(alpha)
}

func (f *fixture) scaled(v []float64) []float64 {
	copy(f.In, v)
	f.Scale()
	return slices.Clone(f.Out)
}

func (f *fixture) row(i int32) []float64 {
	v := make([]float64, len(f.X))
	places, values := f.data.Row(int(i))
	for e, k := range places {
		v[k] = values[e]
	}
	return v
}

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, math.Inf(1)) <= tolerance*(1+dense.NormInf(want))) {
		t.Errorf("%s: got %.6g, want %.6g", what, got, want)
	}
}

// Add a new cone to this list.
func TestConformance(t *testing.T) {
	for _, cone := range []solverio.Cone{
		{Nonneg: 4}, {SecondOrder: []int{1}}, {SecondOrder: []int{2}}, {SecondOrder: []int{7}}, {Rotated: []int{2}}, {Rotated: []int{6}},
		{PSD: []int{1}}, {PSD: []int{2}}, {PSD: []int{6}},
	} {
		t.Run(fmt.Sprint(cone), func(t *testing.T) {
			f := newFixture(t, cone)
			u, v := f.random(1), f.random(1)
			agree(t, "H(z)", f.scaled(f.Z), f.X, 1e-11)
			agree(t, "the symmetry of H", []float64{floats.Dot(u, f.scaled(v))}, []float64{floats.Dot(v, f.scaled(u))}, 1e-11)
			if !(floats.Dot(u, f.scaled(u)) > 0) {
				t.Error("H is not positive")
			}
			checkAdvance(t, f, u)
			checkSchur(t, f)
			checkStep(t, f)
			checkCentring(t, f)
		})
	}
}

func checkAdvance(t *testing.T, f *fixture, in []float64) {
	t.Helper()
	scaled, want := f.scaled(in), floats.ScaleTo(make([]float64, len(in)), 1.5, f.X)
	floats.Sub(want, scaled)
	f.AimAlong(2)
	f.Advance(0.5, true)
	agree(t, "Advance", f.DX, want, 1e-11)

	wide, out, scratch := dd.NewVector(len(in)), dd.NewVector(len(in)), NewExtendedScratch(f.Cost.ExtendedOrder)
	copy(wide.Hi, in)
	f.AimAlong(2)
	stored := make([]float64, len(in))
	for c := range f.All() {
		c.ScaleExtended(f.la, &scratch, wide, out, true, 0.5)
		c.Store(stored, 1)
	}
	agree(t, "ScaleExtended", out.Hi, scaled, 1e-11)
	floats.Add(want, f.X)
	agree(t, "Store", stored, want, 1e-11)
}

func checkSchur(t *testing.T, f *fixture) {
	t.Helper()
	scratch, extended := f.NewScratch(), NewExtendedScratch(f.Cost.ExtendedOrder)
	for _, b := range f.Blocks {
		for j, last := range b.Rows() {
			got, want, image := make([]float64, j+1), make([]float64, j+1), f.scaled(f.row(last))
			for i := range want {
				want[i] = floats.Dot(f.row(b.Rows()[i]), image)
			}
			b.AddSchurRow(f.la, &scratch, got)
			agree(t, "AddSchurRow", got, want, 1e-11)
			matrix := dd.NewLDL(f.data.Rows, f.data.Rows, nil)
			b.AddSchurRowExtended(&extended, j, matrix)
			agree(t, "AddSchurRowExtended", []float64{matrix.Diagonal(int(last))}, want[j:], 1e-11)
		}
	}
}

func checkStep(t *testing.T, f *fixture) {
	t.Helper()
	for range 10 {
		f.direct()
		const none = -1e-9
		if least := f.LeastEigenvalue(none); least < none && (f.try(-1.01/least) || !f.try(-0.99/least)) {
			t.Errorf("the boundary is not at the step %v", -1/least)
		}
		f.move(t, 0)
	}
	copy(f.DZ, f.Z)
	inside := f.DualInside()
	if floats.Scale(-1, f.DZ); !inside || f.DualInside() {
		t.Error("DualInside does not tell z from −z")
	}
}

// With z fixed, the target for μ is the x of the central path. The second-order term of a
// direction (dx, dz) has the inner product dxᵀdz with z.
func checkCentring(t *testing.T, f *fixture) {
	t.Helper()
	const mu = 0.3
	f.direct()
	want := mu*float64(f.Degree) - floats.Dot(f.X, f.Z) - floats.Dot(f.DX, f.DZ)
	f.AimCentre(mu)
	agree(t, "zᵀ·target", []float64{floats.Dot(f.Z, f.DX)}, []float64{want}, 1e-10)

	clear(f.DZ)
	f.AimCentre(mu)
	f.move(t, 1)
	f.AimCentre(mu)
	agree(t, "the target on the path", f.DX, make([]float64, len(f.DX)), 1e-9)
}

// Each row fills one line of the matrix, as in the derivative of a Lyapunov inequality.
func TestSchurFormulas(t *testing.T) {
	const n = 12
	var rows [][]float64
	for line := range 3 {
		rows = append(rows, make([]float64, layout.Triangle(n)))
		for i := range n {
			rows[line][layout.Packed(i, 4*line)] = float64(1 + i)
		}
	}
	f := newFixture(t, solverio.Cone{PSD: []int{n}}, rows...)
	b := f.Blocks[0].(*psd)
	if !slices.ContainsFunc(b.segments, func(s segment) bool { return s.hubs > 0 }) {
		t.Error("no segment has hubs")
	}
	f.Cost.Factors, f.Cost.Order = 3*n*n, n
	for _, formula := range []formula{byPairs, byLines, byProduct} {
		for j := range b.segments {
			b.segments[j].formula = formula
		}
		checkSchur(t, f)
	}
}
