package moment

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// atoms returns the points of the measure that f describes, or nil.
//
// In the orthonormal basis that the factor defines, multiplication by each
// variable is a symmetric matrix. Their common eigenvectors are the atoms.
func (f *factor) atoms() [][]float64 {
	shifts := make([]*mat.SymDense, len(f.axes))
	for k, i := range f.axes {
		shifts[k] = f.shift(i)
	}
	vectors := commonEigenvectors(shifts, len(f.pivots))
	if vectors == nil {
		return nil
	}
	points := make([][]float64, len(f.pivots))
	for j := range points {
		q := mat.Col(nil, j, vectors)
		if weight := q[0] * q[0]; weight < noiseFloor {
			return nil
		}
		points[j] = make([]float64, len(f.variables))
		for i, r := range f.variables {
			if r != nil {
				points[j][i] = floats.Dot(r.entries, q) / q[0]
			}
		}
		// A Rayleigh quotient is the more accurate, where there is one.
		for k, i := range f.axes {
			points[j][i] = mat.Inner(vectors.ColView(j), shifts[k], vectors.ColView(j))
		}
	}
	return points
}

// shift returns the matrix of multiplication by variable i.
func (f *factor) shift(i int) *mat.SymDense {
	n := len(f.pivots)
	rows := make([][]float64, n)
	for k, p := range f.pivots {
		rows[k] = append(rows[k], f.byName[times(p.monomial, f.z.Vars()[i]).String()].entries...)
		for j := range k {
			floats.AddScaled(rows[k], -p.entries[j], rows[j])
		}
		floats.Scale(1/p.entries[k], rows[k])
	}
	s := mat.NewSymDense(n, nil)
	for j := range n {
		for k := range j + 1 {
			s.SetSym(k, j, (rows[k][j]+rows[j][k])/2)
		}
	}
	return s
}

// commonEigenvectors diagonalises commuting matrices of order n through the one
// of a few fixed combinations whose eigenvalues lie furthest apart.
func commonEigenvectors(matrices []*mat.SymDense, n int) *mat.Dense {
	if n == 1 {
		return mat.NewDense(1, 1, []float64{1})
	}
	var best *mat.Dense
	widest := 0.0
	for try := range 6 {
		sum, term := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
		for k, m := range matrices {
			term.ScaleSym(math.Cos(float64((try+1)*(k+1)*(k+2))), m)
			sum.AddSym(sum, term)
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(sum, true) {
			continue
		}
		values, apart := eigen.Values(nil), math.Inf(1)
		for k := 1; k < n; k++ {
			apart = min(apart, values[k]-values[k-1])
		}
		if apart > widest {
			best, widest = new(mat.Dense), apart
			eigen.VectorsTo(best)
		}
	}
	return best
}
