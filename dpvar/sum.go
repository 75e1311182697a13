package dpvar

import "github.com/sosgen/sosgen/monomial"

// Sum returns the sum of matrices of one shape, in one pass. A 1×1 zero counts
// as a zero of any shape, and is the sum of nothing.
func Sum[M Matrix](terms ...M) M { return M{sum(unwrap(terms), nil)} }

// sum returns the sum of each term times its weight. Nil weights are all 1.
func sum(terms []*matrix, weights []float64) *matrix {
	shape := zero
	parts, scales := make([]*matrix, 0, len(terms)), make([]float64, 0, len(terms))
	total := 0
	for k, m := range terms {
		switch {
		case m.isScalar() && len(m.val) == 0:
			continue
		case shape == zero:
			shape = m
		case !m.sameShape(shape):
			fail("cannot add a %d×%d matrix and a %d×%d matrix; give them the same shape", shape.rows, shape.cols, m.rows, m.cols)
		}
		if len(m.val) == 0 {
			continue
		}
		w := 1.0
		if weights != nil {
			w = weights[k]
		}
		parts, scales, total = append(parts, m), append(scales, w), total+len(m.val)
	}
	switch len(parts) {
	case 0:
		return shape
	case 1:
		return parts[0].scale(scales[0])
	}
	z, places := union(parts)
	sources := make([]source, len(parts))
	for k, m := range parts {
		sources[k] = source{m, places[k]}
	}
	b := newBuilder(shape.rows, shape.cols, z, float64(total), byMonomial, sources...)
	for e := range shape.size() {
		for k := range sources {
			b.addElement(k, e, scales[k])
		}
		b.endElement(e)
	}
	return b.finish()
}

func (m *matrix) plus(weight float64, b *matrix) *matrix {
	return sum([]*matrix{m, b}, []float64{1, weight})
}

// plusTranspose returns m + mᵀ + s. If s is symmetric, only the upper triangle is
// added up.
func (m *matrix) plusTranspose(s *matrix) *matrix {
	if m.rows != m.cols {
		fail("cannot add a %d×%d matrix and its transpose; give a square matrix", m.rows, m.cols)
	}
	if s.isScalar() && len(s.val) == 0 {
		s = Zeros(m.rows, m.cols).m
	}
	if !s.sameShape(m) || !s.symmetric() {
		return sum([]*matrix{m, m.transpose(), s}, nil)
	}
	z, inM, inS := monomial.Merge(m.z, s.z)
	b := newBuilder(m.rows, m.cols, z, float64(2*len(m.val)+len(s.val)), byMonomial, source{m, inM}, source{s, inS})
	for i := range m.rows {
		for j := range m.cols {
			e, mirror := i*m.cols+j, j*m.cols+i
			if j < i {
				_, inM := m.count(int32(e))
				_, inMirror := m.count(int32(mirror))
				_, inS := s.count(int32(e))
				b.repeatElement(e, mirror, inM+inMirror+inS)
				continue
			}
			b.addElement(0, e, 1)
			b.addElement(0, mirror, 1)
			b.addElement(1, e, 1)
			b.endElement(e)
		}
	}
	return b.finish()
}

// symmetric reports whether the square matrix m equals its transpose.
func (m *matrix) symmetric() bool { return m.equal(m.transpose()) }

// union merges the bases of ms.
func union(ms []*matrix) (monomial.Basis, [][]int32) {
	bases := make([]monomial.Basis, len(ms))
	for k, m := range ms {
		bases[k] = m.z
	}
	return monomial.Union(bases...)
}

// identity returns 0, 1, ..., n-1.
func identity(n int) []int32 {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(i)
	}
	return index
}

// total adds up the elements 0, stride, 2·stride and so on.
func (m *matrix) total(stride int) *matrix {
	if m.isScalar() {
		return m
	}
	entries := 0
	for e := 0; e < m.size(); e += stride {
		_, n := m.count(int32(e))
		entries += n
	}
	b := newBuilder(1, 1, m.z, float64(entries), byMonomial, source{m, identity(m.z.Len())})
	for e := 0; e < m.size(); e += stride {
		b.addElement(0, e, 1)
	}
	b.endElement(0)
	return b.finish()
}

func (m *matrix) trace() *matrix {
	if m.rows != m.cols {
		fail("a %d×%d matrix has no trace; take a square part with Slice", m.rows, m.cols)
	}
	return m.total(m.cols + 1)
}
