package sparse

import "github.com/sosgen/sosgen/internal/dense"

// Solve sets x = K⁻¹·x, where K is the matrix that Factorize saw, with any
// replaced pivots.
func (f *Factor) Solve(x []float64) {
	f.checkLength("x", x)
	for j, i := range f.a.perm {
		f.x[j] = x[i]
	}
	for k := range f.nodes {
		f.forward(&f.nodes[k])
	}
	for k := len(f.nodes) - 1; k >= 0; k-- {
		f.backward(&f.nodes[k])
	}
	for j, i := range f.a.perm {
		x[i] = f.x[j]
	}
}

// blocks returns the triangle of a supernode and the rows under it.
func (f *Factor) blocks(s *supernode) (top, under dense.Matrix) {
	w, values := int(s.width), f.values[s.offset:]
	return dense.Of(w, w, values), dense.Of(int(s.below), w, values[w*w:])
}

// forward is one supernode's step of x = S·L⁻¹·x.
func (f *Factor) forward(s *supernode) {
	top, under := f.blocks(s)
	x := f.x[s.first : s.first+s.width]
	dense.Trsv(dense.NoTrans, top, x)
	if s.below > 0 {
		y := f.work[0].gathered[:s.below]
		dense.Gemv(dense.NoTrans, 1, under, x, 0, y)
		for i, pivot := range s.rows {
			f.x[pivot] -= y[i]
		}
	}
	for j := s.positive; j < s.width; j++ {
		x[j] = -x[j]
	}
}

// backward is one supernode's step of x = L⁻ᵀ·x.
func (f *Factor) backward(s *supernode) {
	top, under := f.blocks(s)
	x := f.x[s.first : s.first+s.width]
	if s.below > 0 {
		y := f.work[0].gathered[:s.below]
		for i, pivot := range s.rows {
			y[i] = f.x[pivot]
		}
		dense.Gemv(dense.Trans, -1, under, y, 1, x)
	}
	dense.Trsv(dense.Trans, top, x)
}
