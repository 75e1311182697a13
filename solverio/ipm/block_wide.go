package ipm

import "github.com/sosgen/sosgen/internal/linalg/dense"

// wideScratch is one thread's workspace for the wide products of a block.
type wideScratch struct {
	v, g, weights wideVector
	zeros         []float64 // the low half of a float64 matrix
	slot          []int32

	// The operands of a multiplication.
	n                int
	dst, left, right wideVector
}

func newWideScratch(n int) wideScratch {
	return wideScratch{
		v: newWideVector(n * n), g: newWideVector(n * n), weights: newWideVector(n),
		zeros: make([]float64, n*n), slot: make([]int32, n),
	}
}

// symmetric returns an entry of the symmetric part of the product in s.g.
func (s *wideScratch) symmetric(at cell, n int) wide {
	return s.g.at(int(at.r)*n + int(at.c)).add(s.g.at(int(at.c)*n + int(at.r))).half()
}

// addDivided adds to s.v the rows r and c of E·Z⁻¹, where E is the symmetric
// matrix with one coefficient.
func (s *wideScratch) addDivided(b *block, at cell, value wide, r, c int32) {
	n, zinv, weight := b.n, wideVector{b.zinv.Data, s.zeros}, s.weights.slice(0, 1)
	weight.set(0, value)
	if at.r != at.c {
		weight.set(0, value.half())
		s.v.row(int(c), n).combine(weight, zinv.row(int(at.r), n), n)
	}
	s.v.row(int(r), n).combine(weight, zinv.row(int(at.c), n), n)
}

// addSchurRow adds ⟨Aᵢ, X·Aⱼ·Z⁻¹⟩ to the entry of out for each row i ≤ j.
func (s *wideScratch) addSchurRow(b *block, j int32, out *wideLDL) {
	seg := &b.segments[j]
	n, lines := b.n, b.lines[seg.lineLo:seg.lineHi]
	for i, line := range lines {
		s.slot[line] = int32(i)
	}
	s.v.slice(0, len(lines)*n).zero()
	for e := seg.lo; e < seg.hi; e++ {
		at := b.entries[e].cell
		s.addDivided(b, at, widen(b.values[e]), s.slot[at.r], s.slot[at.c])
	}
	// Below this share of the entries, the whole product is not worth forming.
	whole := 12*int(seg.hi) > n*n
	if whole {
		s.g.slice(0, n*n).zero()
		for r := range n {
			for i, line := range lines {
				s.weights.hi[i] = b.x.At(int(line), r)
			}
			s.g.row(r, n).combine(wideVector{s.weights.hi[:len(lines)], s.zeros[:len(lines)]}, s.v, n)
		}
	}
	for i, other := range b.segments[:j+1] {
		var sum wideSum
		for e := other.lo; e < other.hi; e++ {
			r, c, value := int(b.entries[e].r), int(b.entries[e].c), b.values[e]
			if whole {
				sum = sum.addMul(value, s.g.at(r*n+c)).addMul(value, s.g.at(c*n+r))
				continue
			}
			var entry wideSum
			for k, line := range lines {
				entry = entry.addMul(b.x.At(int(line), r), s.v.at(k*n+c)).addMul(b.x.At(int(line), c), s.v.at(k*n+r))
			}
			sum = sum.addMul(value, entry.total())
		}
		out.add(int(b.rows[i]), int(seg.row), sum.total().half())
	}
}

// product sets s.g = left·V·Z⁻¹ for the dual vector v.
func (s *wideScratch) product(la *dense.Context, b *block, left dense.Matrix, v wideVector) {
	n := b.n
	if b.sparse {
		s.v.slice(0, n*n).zero()
		for k, at := range b.cells {
			s.addDivided(b, at, v.at(b.offset+k), at.r, at.c)
		}
	} else {
		for k, at := range b.cells {
			entry := v.at(b.offset + k)
			if at.r != at.c {
				entry = entry.half()
			}
			s.g.set(int(at.r)*n+int(at.c), entry)
			s.g.set(int(at.c)*n+int(at.r), entry)
		}
		s.multiply(la, n, s.v, s.g, wideVector{b.zinv.Data, s.zeros})
	}
	s.multiply(la, n, s.g, wideVector{left.Data, s.zeros}, s.v)
}

// multiply sets dst to the product of two matrices of order n.
func (s *wideScratch) multiply(la *dense.Context, n int, dst, left, right wideVector) {
	s.n, s.dst, s.left, s.right = n, dst, left, right
	dst.slice(0, n*n).zero()
	if n <= widePanel {
		s.Do(0, 0)
		return
	}
	la.Parallel((n+widePanel-1)/widePanel, s)
}

// widePanel is the number of rows in a task of a multiplication, and of the
// rows of the right factor that the task keeps in cache.
const widePanel = 32

// Do finds a panel of rows of the product.
func (s *wideScratch) Do(_, i int) {
	n := s.n
	for k := 0; k < n; k += widePanel {
		for r := i * widePanel; r < min(n, (i+1)*widePanel); r++ {
			s.dst.row(r, n).combine(s.left.row(r, n).slice(k, min(n, k+widePanel)), s.right.slice(k*n, n*n), n)
		}
	}
}
