package precise

import (
	"math"
	"math/big"

	"github.com/sosgen/sosgen/internal/conic/layout"
)

// An iterate is a point of the embedding, or a direction. Off the diagonal z holds
// twice the entries of Z, as a row of A does, so that xᵀz is the inner product.
type iterate struct {
	x, y, z    vector
	tau, kappa *big.Float
}

type solver struct {
	*Problem
	calculator
	iterate
	// Row r of A has the values rows[r], in the columns of A[r].
	rows           []vector
	b, c, identity vector
	degree         int
	// theta is the share of the first iterate's residuals that is left.
	theta float64

	// primal and inverse hold each matrix X and Z⁻¹. newton holds the LU factors of
	// the Newton system, with its rows in the given order.
	primal, inverse []matrix
	newton          matrix
	order           []int
}

func newSolver(p *Problem) *solver {
	s := &solver{Problem: p, b: newVector(len(p.B)), degree: 1, theta: 1}
	columns := p.Free
	s.eachBlock(func(_, n, first int) { columns, s.degree = first+layout.Triangle(n), s.degree+n })
	s.c, s.identity = newVector(columns), newVector(columns)
	s.eachBlock(func(_, n, first int) {
		for i := range n {
			s.identity[first+layout.Packed(i, i)].SetInt64(1)
		}
	})
	for r, row := range p.A {
		s.b[r].SetRat(p.B[r])
		s.rows = append(s.rows, newVector(len(row)))
		for k, e := range row {
			s.rows[r][k].SetRat(e.Value)
		}
	}
	for _, e := range p.C {
		s.c[e.Column].SetRat(e.Value)
	}
	s.iterate = iterate{s.copyOf(s.identity), newVector(len(p.B)), s.copyOf(s.identity), number(1), number(1)}
	return s
}

func (s *solver) copyOf(x vector) vector { return s.scaled(number(1), x) }

func (s *solver) mu() *big.Float {
	return quotient(sum(s.dot(s.x, s.z), product(s.tau, s.kappa)), number(float64(s.degree)))
}

// timesA returns A·x.
func (s *solver) timesA(x vector) vector {
	y := newVector(len(s.A))
	for r, row := range s.A {
		for k, e := range row {
			s.addProduct(&y[r], &s.rows[r][k], &x[e.Column])
		}
	}
	return y
}

// timesAt returns Aᵀ·y.
func (s *solver) timesAt(y vector) vector {
	z := newVector(len(s.c))
	for r, row := range s.A {
		for k, e := range row {
			s.addProduct(&z[e.Column], &s.rows[r][k], &y[r])
		}
	}
	return z
}

// unpack returns the matrix of order n at the start of v, with its entries off the
// diagonal times off.
func unpack(n int, v vector, off float64) matrix {
	m, factor := newMatrix(n), number(off)
	for j := range n {
		for i := range j {
			m.at(j, i).Set(m.at(i, j).Mul(&v[layout.Packed(i, j)], factor))
		}
		m.at(j, j).Set(&v[layout.Packed(j, j)])
	}
	return m
}

// definite reports whether each matrix of v, as unpack gives it, is positive definite.
func (s *solver) definite(v vector, off float64) bool {
	ok := true
	s.eachBlock(func(_, n, first int) { ok = ok && s.eliminate(unpack(n, v[first:], off), nil) })
	return ok
}

// sandwich returns the symmetric part of L·D·Z⁻¹ for each matrix, laid out as x. D is
// that of the linear form d, and left gives L.
func (s *solver) sandwich(left []matrix, d vector) vector {
	out, half := newVector(len(d)), number(0.5)
	s.eachBlock(func(k, n, first int) {
		zero := true
		for i := range layout.Triangle(n) {
			zero = zero && d[first+i].Sign() == 0
		}
		if zero {
			return
		}
		m := s.multiply(left[k], s.multiply(unpack(n, d[first:], 0.5), s.inverse[k]))
		for j := range n {
			for i := range j + 1 {
				entry := &out[first+layout.Packed(i, j)]
				entry.Mul(entry.Add(m.at(i, j), m.at(j, i)), half)
			}
		}
	})
	return out
}

func (s *solver) matrices(x vector) (list []matrix) {
	s.eachBlock(func(_, n, first int) { list = append(list, unpack(n, x[first:], 1)) })
	return list
}

// factor forms and factors [M, F; Fᵀ, 0], for the Schur complement M and the free
// columns F. A tiny regularisation deals with dependent rows and columns.
func (s *solver) factor() bool {
	s.primal, s.inverse = s.matrices(s.x), s.inverse[:0]
	s.eachBlock(func(_, n, first int) { s.inverse = append(s.inverse, s.invert(unpack(n, s.z[first:], 0.5))) })
	m, tiny := len(s.A), number(math.Ldexp(1, -Bits+32))
	s.newton, s.order = newMatrix(m+s.Free), s.order[:0]
	for r, row := range s.A {
		form := newVector(len(s.c))
		for k, e := range row {
			if form[e.Column].Set(&s.rows[r][k]); e.Column < s.Free {
				s.newton.at(m+e.Column, r).Set(s.newton.at(r, m+e.Column).Set(&s.rows[r][k]))
			}
		}
		copy(s.newton.row(r), s.timesA(s.sandwich(s.primal, form)))
		diagonal := s.newton.at(r, r)
		diagonal.Add(diagonal, product(tiny, sum(diagonal, number(1))))
	}
	for i := range m + s.Free {
		if s.order = append(s.order, i); i >= m {
			s.newton.at(i, i).Neg(tiny)
		}
	}
	return s.eliminate(s.newton, s.order)
}

// solve returns the direction with A·dx = p, Aᵀ·dy + dz = d and dX + X·dZ·Z⁻¹ = target.
func (s *solver) solve(p, d, target vector) (u iterate) {
	minusOne, m := number(-1), len(s.A)
	side := s.axpy(number(1), p, s.timesA(s.axpy(minusOne, target, s.sandwich(s.primal, d))))
	side = append(side, s.copyOf(d[:s.Free])...)
	unknowns := make(vector, len(side))
	for i, r := range s.order {
		unknowns[i] = side[r]
	}
	s.substitute(s.newton, unknowns)
	u.y = unknowns[:m]
	u.z = s.axpy(minusOne, s.timesAt(u.y), s.copyOf(d))
	u.x = s.axpy(minusOne, s.sandwich(s.primal, u.z), s.copyOf(target))
	copy(u.x, unknowns[m:])
	copy(u.z, newVector(s.Free))
	return u
}

// direction returns the step that removes the share eta of the residuals, with the
// given targets for X·Z and τ·κ. along is the direction that goes with dτ = 1.
func (s *solver) direction(eta float64, target vector, scalarTarget *big.Float, along iterate) iterate {
	share, minusShare := number(eta), number(-eta)
	tau := product(share, s.tau)
	primal := s.axpy(minusShare, s.timesA(s.x), s.scaled(tau, s.b))
	dual := s.axpy(minusShare, s.z, s.axpy(minusShare, s.timesAt(s.y), s.scaled(tau, s.c)))
	u := s.solve(primal, dual, target)

	// The last equation is bᵀy − cᵀx = κ.
	gain := func(u iterate) *big.Float { return difference(s.dot(s.b, u.y), s.dot(s.c, u.x)) }
	wanted := sum(product(share, difference(s.kappa, gain(s.iterate))), quotient(scalarTarget, s.tau))
	u.tau = quotient(difference(wanted, gain(u)), sum(gain(along), quotient(s.kappa, s.tau)))
	u.kappa = quotient(difference(scalarTarget, product(s.kappa, u.tau)), s.tau)
	s.axpy(u.tau, along.x, u.x)
	s.axpy(u.tau, along.y, u.y)
	s.axpy(u.tau, along.z, u.z)
	return u
}

// moved returns the iterate after a step of length alpha.
func (s *solver) moved(d iterate, alpha float64) iterate {
	a := number(alpha)
	return iterate{
		s.axpy(a, d.x, s.copyOf(s.x)), s.axpy(a, d.y, s.copyOf(s.y)), s.axpy(a, d.z, s.copyOf(s.z)),
		sum(s.tau, product(a, d.tau)), sum(s.kappa, product(a, d.kappa)),
	}
}

// reach returns about the longest step, up to 1, that stays inside the cone.
func (s *solver) reach(d iterate) float64 {
	for _, alpha := range []float64{1, 0.95, 0.87, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005} {
		if u := s.moved(d, alpha); u.tau.Sign() > 0 && u.kappa.Sign() > 0 && s.definite(u.x, 1) && s.definite(u.z, 0.5) {
			return alpha
		}
	}
	return 0
}

// step takes one predictor-corrector step, and reports whether it could.
func (s *solver) step() bool {
	if !s.factor() {
		return false
	}
	minusOne := number(-1)
	along := s.solve(s.b, s.c, newVector(len(s.c)))
	target, scalarTarget := s.scaled(minusOne, s.x), negative(product(s.tau, s.kappa))
	copy(target, newVector(s.Free)) // A free column has no complementarity.
	affine := s.direction(1, target, scalarTarget, along)

	sigma := math.Pow(1-s.reach(affine), 2)
	centre := product(number(sigma), s.mu())
	s.axpy(minusOne, s.sandwich(s.matrices(affine.x), affine.z), target)
	s.eachBlock(func(k, n, first int) {
		for j := range n {
			s.axpy(centre, s.inverse[k].row(j)[:j+1], target[first+layout.Triangle(j):])
		}
	})
	d := s.direction(1-sigma, target, sum(scalarTarget, difference(centre, product(affine.tau, affine.kappa))), along)

	// Stopping short of the boundary keeps the iterate near the path.
	const fraction = 0.95
	alpha := fraction * s.reach(d)
	s.iterate, s.theta = s.moved(d, alpha), s.theta*(1-alpha*(1-sigma))
	return alpha > 0
}
