package eigen

import (
	"cmp"
	"math"
	"slices"

	"github.com/sosgen/sosgen/internal/linalg/dense"
)

const epsilon = 0x1p-53

// leafOrder is the largest that is solved by the QL algorithm.
const leafOrder = 12

// divide solves the rows of T from lo to before hi, as if they were joined to no others. With
// oneSide set it returns the sign that fewer eigenvalues have, and forms only their vectors.
func (s *Solver) divide(lo, hi int, oneSide bool) (sign float64) {
	if hi-lo <= leafOrder {
		ql(s.values[lo:hi], s.beside[lo:hi], s.vectors.View(lo, lo, hi-lo, hi-lo))
		return fewer(s.values[lo:hi])
	}
	// T is two halves plus |β|·u·uᵀ, where u is 1 and ±1 at the rows that β joins.
	middle := (lo + hi) / 2
	beta := s.beside[middle-1]
	s.values[middle-1] -= math.Abs(beta)
	s.values[middle] -= math.Abs(beta)
	s.divide(lo, middle, false)
	if s.divide(middle, hi, false); s.la.Canceled() {
		return 1
	}
	return s.merge(s.values[lo:hi], s.vectors.View(lo, lo, hi-lo, hi-lo), middle-lo, beta, oneSide)
}

// ql diagonalises a tridiagonal matrix by implicit QL steps with Wilkinson's shift. It
// overwrites the last element of e, and sets the rows of q, which is zero, to the eigenvectors.
func ql(d, e []float64, q dense.Matrix) {
	n := len(d)
	for i := range n {
		q.Set(i, i, 1)
	}
	e[n-1] = 0
	for l, steps := 0, 0; l < n && steps < 60*n; steps++ {
		m := l
		for m < n-1 && math.Abs(e[m]) > epsilon*(math.Abs(d[m])+math.Abs(d[m+1])+epsilon) {
			m++
		}
		if m == l {
			l++
			continue
		}
		g := (d[l+1] - d[l]) / (2 * e[l])
		g = d[m] - d[l] + e[l]/(g+math.Copysign(math.Sqrt(g*g+1), g))
		sin, cos, change, i := 1.0, 1.0, 0.0, m-1
		for ; i >= l; i-- {
			f, b := sin*e[i], cos*e[i]
			r := math.Sqrt(f*f + g*g)
			if e[i+1] = r; r == 0 {
				break
			}
			sin, cos, g = f/r, g/r, d[i+1]-change
			r = (d[i]-g)*sin + 2*cos*b
			change = sin * r
			d[i+1], g = g+change, cos*r-b
			rotate(q.Row(i), q.Row(i+1), cos, -sin)
		}
		if e[m] = 0; i >= l {
			d[i+1] -= change
		} else {
			d[l], e[l] = d[l]-change, g
		}
	}
}

// rotate replaces (x, y) by (cos·x + sin·y, cos·y − sin·x).
func rotate(x, y []float64, cos, sin float64) {
	for k, u := range x {
		x[k], y[k] = cos*u+sin*y[k], cos*y[k]-sin*u
	}
}

// A merger finds the eigenpairs of diag(d) + rho·z·zᵀ.
type merger struct {
	z []float64
	// order sorts d. kept lists the rows that are not deflated, whose d and z are poles and weights.
	order, kept    []int
	poles, weights []float64
	halves         []half
	rho            float64
	// roots are the new eigenvalues, and row i of gaps holds the poles less root i.
	roots []float64
	gaps  dense.Matrix
}

// A half says where a row of the two halves' eigenvectors is not zero.
type half uint8

const (
	firstHalf half = iota
	bothHalves
	secondHalf
)

// merge joins the eigenpairs (d, q) of two halves, of which the first has the given order.
func (s *Solver) merge(d []float64, q dense.Matrix, first int, beta float64, oneSide bool) (sign float64) {
	n := len(d)
	for i := range n {
		if s.order[i], s.halves[i], s.z[i] = i, firstHalf, q.At(i, first-1)/math.Sqrt2; i >= first {
			s.halves[i], s.z[i] = secondHalf, math.Copysign(1, beta)*q.At(i, first)/math.Sqrt2
		}
	}
	s.rho = 2 * math.Abs(beta)
	kept := s.deflate(d, q)
	k := len(kept)
	s.gaps = dense.Of(k, k, s.storage[1][:k*k])
	s.la.Parallel((k+rootsPerTask-1)/rootsPerTask, &s.merger)
	for j, i := range kept {
		d[i] = s.roots[j]
	}
	sign = fewer(d)
	s.correctWeights()

	// The old rows are gathered by half, so that the products skip their zeros.
	old, place := dense.Of(k, n, s.storage[2][:k*n]), s.order[:0]
	var ends [3]int
	for h := range ends {
		for j, i := range kept {
			if s.halves[i] == half(h) {
				copy(old.Row(len(place)), q.Row(i))
				place = append(place, j)
			}
		}
		ends[h] = len(place)
	}
	wanted, u := 0, s.z[:k]
	for j, i := range kept {
		if oneSide && d[i]*sign <= 0 {
			continue
		}
		gaps := s.gaps.Row(j)
		for c, pole := range place {
			u[c] = s.weights[pole] / gaps[pole]
		}
		dense.ScaleTo(s.gaps.Row(wanted), 1/math.Sqrt(dense.Dot(u, u)), u)
		kept[wanted], wanted = i, wanted+1
	}
	// The new rows go first to the top of q, in the place of rows that move to the old ones' places.
	s.makeRoom(d, q, kept[:wanted])
	s.la.Gemm(dense.NoTrans, dense.NoTrans, 1, s.gaps.View(0, 0, wanted, ends[bothHalves]), old.View(0, 0, ends[bothHalves], first), 0, q.View(0, 0, wanted, first))
	rest := k - ends[firstHalf]
	s.la.Gemm(dense.NoTrans, dense.NoTrans, 1, s.gaps.View(0, ends[firstHalf], wanted, rest), old.View(ends[firstHalf], first, rest, n-first), 0, q.View(0, first, wanted, n-first))
	return sign
}

// makeRoom moves the eigenvalues of the given rows to the top of d, in order. The pairs that
// were there, and are not among them, move to the places that this frees.
func (s *Solver) makeRoom(d []float64, q dense.Matrix, rows []int) {
	taken, values := s.halves[:len(d)], s.roots[:len(rows)]
	clear(taken)
	for j, i := range rows {
		taken[i], values[j] = bothHalves, d[i]
	}
	free := len(rows)
	for i := range rows {
		if taken[i] == bothHalves {
			continue
		}
		for taken[free] != bothHalves {
			free++
		}
		copy(q.Row(free), q.Row(i))
		d[free], free = d[i], free+1
	}
	copy(d, values)
}

// deflate sets aside each pair that the update leaves as it is: one whose z is negligible, or
// becomes so by a rotation with a neighbour of nearly its eigenvalue. It returns the others.
func (m *merger) deflate(d []float64, q dense.Matrix) (kept []int) {
	order, z := m.order[:len(d)], m.z
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(d[a], d[b]), a-b) })
	tolerance := 8 * epsilon * max(dense.NormInf(d), 1)
	kept = m.kept[:0]
	for _, i := range order {
		if m.rho*math.Abs(z[i]) <= tolerance {
			continue
		}
		if n := len(kept); n > 0 {
			j := kept[n-1]
			norm := math.Sqrt(z[i]*z[i] + z[j]*z[j])
			if cos, sin := z[i]/norm, -z[j]/norm; math.Abs((d[i]-d[j])*cos*sin) <= tolerance {
				rotate(q.Row(j), q.Row(i), cos, sin)
				d[j], d[i] = d[j]*cos*cos+d[i]*sin*sin, d[j]*sin*sin+d[i]*cos*cos
				if z[i], kept = norm, kept[:n-1]; m.halves[i] != m.halves[j] {
					m.halves[i] = bothHalves
				}
			}
		}
		kept = append(kept, i)
	}
	for j, i := range kept {
		m.poles[j], m.weights[j] = d[i], z[i]
	}
	return kept
}

// correctWeights replaces the weights by those for which the computed roots are exact, which
// keeps the eigenvectors orthogonal (Löwner's formula).
func (m *merger) correctWeights() {
	k := m.gaps.Rows
	poles, squares := m.poles[:k], m.z[:k]
	for j := range squares {
		squares[j] = m.gaps.At(j, j)
	}
	for i, pole := range poles {
		gaps := m.gaps.Row(i)[:k]
		for j, other := range poles {
			if j != i {
				squares[j] *= gaps[j] / (other - pole)
			}
		}
	}
	for j, square := range squares {
		m.weights[j] = math.Copysign(math.Sqrt(math.Abs(square)), m.weights[j])
	}
}

const rootsPerTask = 48

// Do finds some roots of the secular equation.
func (m *merger) Do(_, task int) {
	for i := task * rootsPerTask; i < min((task+1)*rootsPerTask, m.gaps.Rows); i++ {
		m.roots[i] = m.root(i, m.gaps.Row(i))
	}
}

// sums returns Σ w²/gap and its derivative, with each gap the pole less origin less offset.
func sums(poles, weights, gaps []float64, origin, offset float64) (value, slope float64) {
	weights, gaps = weights[:len(poles)], gaps[:len(poles)]
	for j, pole := range poles {
		gaps[j] = (pole - origin) - offset
		ratio := weights[j] / gaps[j]
		value, slope = value+weights[j]*ratio, slope+ratio*ratio
	}
	return value, slope
}

// root returns the root of 1/rho + Σ w²/(pole − λ) that follows pole i, and sets the gaps. It is
// held as an offset from the nearer pole, so that even a tiny gap is accurate. Each step solves
// a model with the two nearest poles (Li, 1994), or else bisects.
func (m *merger) root(i int, gaps []float64) float64 {
	k := len(gaps)
	poles, weights := m.poles[:k], m.weights[:k]
	if k == 1 {
		gaps[0] = -m.rho * weights[0] * weights[0]
		return poles[0] - gaps[0]
	}
	split, origin, lo, hi := min(i+1, k-1), poles[i], 0.0, m.rho
	offset := hi / 2
	if i < k-1 {
		hi = (poles[i+1] - origin) / 2
		offset = hi
	}
	for steps := 0; ; steps++ {
		below, slopeBelow := sums(poles[:split], weights, gaps, origin, offset)
		above, slopeAbove := sums(poles[split:], weights[split:], gaps[split:], origin, offset)
		f := 1/m.rho + below + above
		if math.Abs(f) <= 8*epsilon*(1/m.rho+math.Abs(below)+math.Abs(above)) || steps == 200 {
			return origin + offset
		}
		if steps == 0 && i < k-1 && f < 0 {
			origin, offset, hi = poles[i+1], -gaps[i+1], 0
		}
		if f < 0 {
			lo = offset
		} else {
			hi = offset
		}
		p, q := gaps[split-1], gaps[split]
		c, b, a := f-p*slopeBelow-q*slopeAbove, p*q*f, (p+q)*f-p*q*(slopeBelow+slopeAbove)
		// The step solves c·t² − a·t + b = 0. The last root lies past both poles.
		root := math.Sqrt(math.Abs(a*a - 4*b*c))
		if i == k-1 {
			root = -root
		}
		step := 2 * b / (a + root)
		if a*root < 0 {
			step = (a - root) / (2 * c)
		}
		next := offset + step
		if !(lo < next && next < hi) {
			next = (lo + hi) / 2
		}
		if next == offset {
			return origin + offset
		}
		offset = next
	}
}
