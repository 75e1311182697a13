package sparse

import "github.com/sosgen/sosgen/internal/linalg/dense"

// Solve sets x = K⁻¹·x, where K is the matrix that Factorize saw, with any
// replaced pivots. If the dense context is cancelled, it leaves x undefined.
func (f *Factor) Solve(x []float64) {
	f.checkLength("x", x)
	for j, i := range f.a.perm {
		f.x[j] = x[i]
	}
	f.schedule.upwards((*Factor).forward)
	f.schedule.downwards((*Factor).backward)
	for j, i := range f.a.perm {
		x[i] = f.x[j]
	}
}

// blocks returns the triangle of a supernode and the rows under it.
func (f *Factor) blocks(s *supernode) (top, under dense.Matrix) {
	w, values := int(s.width), f.values[s.offset:]
	return dense.Of(w, w, values), dense.Of(int(s.below), w, values[w*w:])
}

// forward is one supernode's step of x = S·L⁻¹·x. It fetches what its descendants
// have left for it, so that no two subtrees write to one place.
func (f *Factor) forward(_ *dense.Context, _ *workspace, k int32) {
	for _, u := range f.updates.at(k) {
		src := &f.nodes[u.source]
		for i := u.lo; i < u.hi; i++ {
			f.x[src.rows[i]] -= src.vector[i]
		}
	}
	s := &f.nodes[k]
	top, under := f.blocks(s)
	x := f.x[s.first : s.first+s.width]
	dense.Trsv(dense.NoTrans, top, x)
	dense.Gemv(dense.NoTrans, 1, under, x, 0, s.vector)
	for j := s.positive; j < s.width; j++ {
		x[j] = -x[j]
	}
}

// backward is one supernode's step of x = L⁻ᵀ·x.
func (f *Factor) backward(_ *dense.Context, _ *workspace, k int32) {
	s := &f.nodes[k]
	top, under := f.blocks(s)
	x := f.x[s.first : s.first+s.width]
	for i, pivot := range s.rows {
		s.vector[i] = f.x[pivot]
	}
	dense.Gemv(dense.Trans, -1, under, s.vector, 1, x)
	dense.Trsv(dense.Trans, top, x)
}
