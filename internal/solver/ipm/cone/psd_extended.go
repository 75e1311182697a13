package cone

import (
	"github.com/sosgen/sosgen/internal/conic"
	"github.com/sosgen/sosgen/internal/linalg/dd"
	"github.com/sosgen/sosgen/internal/linalg/dense"
)

// ExtendedScratch is one thread's workspace for double-double products with a cone's scaling.
type ExtendedScratch struct {
	v, g, weights dd.Vector
	zeros         []float64 // the low half of a float64 matrix
	slot          []int32

	// The operands of a multiplication.
	n                int
	dst, left, right dd.Vector
}

// NewExtendedScratch returns a workspace for blocks of the given ExtendedOrder.
func NewExtendedScratch(n int) ExtendedScratch {
	return ExtendedScratch{
		v: dd.NewVector(n * n), g: dd.NewVector(n * n), weights: dd.NewVector(n),
		zeros: make([]float64, n*n), slot: make([]int32, n),
	}
}

// symmetric returns an entry of the symmetric part of the product in s.g.
func (s *ExtendedScratch) symmetric(at conic.Cell, n int) dd.Number {
	return s.g.At(int(at.R)*n + int(at.C)).Add(s.g.At(int(at.C)*n + int(at.R))).Half()
}

// addDivided adds to s.v the rows r and c of E·Z⁻¹, where E is the symmetric
// matrix with one coefficient.
func (s *ExtendedScratch) addDivided(b *psd, at conic.Cell, value dd.Number, r, c int32) {
	n, zinv, weight := b.n, dd.Vector{Hi: b.zinv.Data, Lo: s.zeros}, s.weights.Slice(0, 1)
	weight.Set(0, value)
	if at.R != at.C {
		weight.Set(0, value.Half())
		s.v.Row(int(c), n).Combine(weight, zinv.Row(int(at.R), n), n)
	}
	s.v.Row(int(r), n).Combine(weight, zinv.Row(int(at.C), n), n)
}

func (b *psd) AddSchurRowExtended(s *ExtendedScratch, j int, out *dd.LDL) {
	seg := &b.segments[j]
	n, lines := b.n, b.lines[seg.lineLo:seg.lineHi]
	for i, line := range lines {
		s.slot[line] = int32(i)
	}
	s.v.Slice(0, len(lines)*n).Zero()
	for e := seg.lo; e < seg.hi; e++ {
		at := b.entries[e].Cell
		s.addDivided(b, at, dd.Of(b.values[e]), s.slot[at.R], s.slot[at.C])
	}
	// Below this share of the entries, the whole product is not worth forming.
	whole := 12*int(seg.hi) > n*n
	if whole {
		s.g.Slice(0, n*n).Zero()
		for r := range n {
			for i, line := range lines {
				s.weights.Hi[i] = b.x.At(int(line), r)
			}
			s.g.Row(r, n).Combine(dd.Vector{Hi: s.weights.Hi[:len(lines)], Lo: s.zeros[:len(lines)]}, s.v, n)
		}
	}
	for i, other := range b.segments[:j+1] {
		var sum dd.Sum
		for e := other.lo; e < other.hi; e++ {
			r, c, value := int(b.entries[e].R), int(b.entries[e].C), b.values[e]
			if whole {
				sum = sum.AddMul(value, s.g.At(r*n+c)).AddMul(value, s.g.At(c*n+r))
				continue
			}
			var entry dd.Sum
			for k, line := range lines {
				entry = entry.AddMul(b.x.At(int(line), r), s.v.At(k*n+c)).AddMul(b.x.At(int(line), c), s.v.At(k*n+r))
			}
			sum = sum.AddMul(value, entry.Total())
		}
		out.Add(int(b.rows[i]), int(seg.row), sum.Total().Half())
	}
}

// product sets s.g = left·V·Z⁻¹ for the dual vector v.
func (s *ExtendedScratch) product(la *dense.Context, b *psd, left dense.Matrix, v dd.Vector) {
	n := b.n
	if b.Sparse {
		s.v.Slice(0, n*n).Zero()
		for k, at := range b.Cells {
			s.addDivided(b, at, v.At(b.Offset+k), at.R, at.C)
		}
	} else {
		for k, at := range b.Cells {
			entry := v.At(b.Offset + k)
			if at.R != at.C {
				entry = entry.Half()
			}
			s.g.Set(int(at.R)*n+int(at.C), entry)
			s.g.Set(int(at.C)*n+int(at.R), entry)
		}
		s.multiply(la, n, s.v, s.g, dd.Vector{Hi: b.zinv.Data, Lo: s.zeros})
	}
	s.multiply(la, n, s.g, dd.Vector{Hi: left.Data, Lo: s.zeros}, s.v)
}

// multiply sets dst to the product of two matrices of order n.
func (s *ExtendedScratch) multiply(la *dense.Context, n int, dst, left, right dd.Vector) {
	s.n, s.dst, s.left, s.right = n, dst, left, right
	dst.Slice(0, n*n).Zero()
	if n <= dd.Panel {
		s.Do(0, 0)
		return
	}
	la.Parallel((n+dd.Panel-1)/dd.Panel, s)
}

// Do finds a panel of rows of the product.
func (s *ExtendedScratch) Do(_, i int) {
	n := s.n
	for k := 0; k < n; k += dd.Panel {
		for r := i * dd.Panel; r < min(n, (i+1)*dd.Panel); r++ {
			s.dst.Row(r, n).Combine(s.left.Row(r, n).Slice(k, min(n, k+dd.Panel)), s.right.Slice(k*n, n*n), n)
		}
	}
}

// ScaleExtended takes X and Z⁻¹ as exact.
func (b *psd) ScaleExtended(la *dense.Context, s *ExtendedScratch, in, out dd.Vector, advance bool, shift float64) {
	s.product(la, b, b.x, in)
	for k, at := range b.Cells {
		out.Set(b.Offset+k, s.symmetric(at, b.n))
	}
	if advance {
		b.setDirection(s, func(r, c int, scaled dd.Number) float64 { return advanced(b.dx.At(r, c), scaled, shift, b.x.At(r, c)) })
	}
}

func (b *psd) AimCentreExtended(la *dense.Context, s *ExtendedScratch, dz dd.Vector, mu float64) {
	s.product(la, b, b.dx, dz)
	b.setDirection(s, func(r, c int, term dd.Number) float64 { return mu*b.zinv.At(r, c) - term.Hi - b.x.At(r, c) })
}

// setDirection sets each entry of dX from that of the last product's symmetric part.
func (b *psd) setDirection(s *ExtendedScratch, entry func(r, c int, product dd.Number) float64) {
	for r := range b.n {
		for c := range r + 1 {
			b.dx.Set(r, c, entry(r, c, s.symmetric(conic.Cell{R: int32(r), C: int32(c)}, b.n)))
		}
	}
	b.dx.MirrorLower()
	b.gather(b.DX, b.dx.Data)
}
